// Package compare judges other people's numbers against proved values. [File] checks a
// file of results, and [Eta] a single float64. [Points] reads a file for drawing.
package compare

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/ordered"
	"github.com/exactrisk/exact/internal/progress"
	"github.com/exactrisk/exact/internal/read/records"
	"github.com/exactrisk/exact/root"
)

// Options adjust [File]. The zero value is ready to use.
type Options struct {
	Defaults    bigrec.Parameters // for the parameters that the file has no column for
	Tolerance   Tolerance         // the zero value is a relative 1e-12
	FloatInputs bool              // round the parameters to float64 first
	Jobs        int               // workers; 0 means one for each core

	// Columns names the columns in order, as in "N,-,eta", or renames some, as in
	// "K=N,c_K=risk". A "-" skips its column.
	Columns string
	// AtLeast takes the values as guarantees of some method. One passes unless it is
	// better than the optimum by more than the tolerance.
	AtLeast bool
	// Cumulative takes row k of a step matrix to start from x₀, and not from x_{k−1}.
	Cumulative bool
	// Form is "incremental", "cumulative", "schedule" or "coordinates", in place of Cumulative.
	// A column "form" of the file comes first.
	Form string
	// Take names the variable, array, sheet or JSON field to read, in a file that has several.
	Take string
}

// File checks the values in r against proved ones. Wrong values are in the report.
// An error means that the file could not be read whole, and names the line. Rows of
// text are judged as they come and are not kept, except in LaTeX.
//
// The file is CSV, TSV, JSON, .npy, .npz, .mat, .xlsx or any long format that package tables writes. Its
// parameter columns are N; q, kappa, or mu and L; wx, wf, wg; and for the risk R. Its value
// columns are eta, theta = η^(−1/2), and risk = (L/2)·η·R², which is the guarantee on f − f*.
// With a column k, the coefficients of ITEM-w are values too. With k and i, so is the step h.
// A file without a header is a step matrix, unless the options name its columns. Such a matrix may have 2000 rows.
func File(ctx context.Context, r io.Reader, options Options) (*Report, error) {
	f, err := newFile(r, options, 0, records.Known)
	if err := cmp.Or(options.Tolerance.check(), err); err != nil {
		return nil, err
	}
	c := &comparer{file: f, tallies: map[string]*tally{}}
	report := &Report{Tolerance: options.Tolerance.String(), AtLeast: options.AtLeast}
	err = ordered.Pipeline[[]*cell]{
		Jobs:    options.Jobs,
		Produce: c.read,
		Consume: func(row []*cell) error { c.count(report, row); return nil },
		Tick:    func() error { return progress.Report(ctx, "rows", report.Rows, 0) },
	}.Run(ctx)
	switch {
	case err != nil:
		return nil, err
	case len(c.tallies) == 0:
		return nil, fault.Invalid.Errorf("there are no rows to compare")
	case report.Failed == 0 && len(c.coverage.onlyZeros) > 0:
		return nil, c.coverage.errOnlyZeros()
	}
	return report, c.finish(ctx, report)
}

// Eta checks one float64 value of η*, as a Go test would.
func Eta(ctx context.Context, p bigrec.Problem, eta float64, tolerance Tolerance) (*Report, error) {
	if err := p.Err(); err != nil {
		return nil, err
	}
	return File(ctx, strings.NewReader("eta\n"+strconv.FormatFloat(eta, 'g', -1, 64)), Options{
		Defaults:  bigrec.Parameters{N: p.N(), Q: p.Q(), W: p.W()},
		Tolerance: tolerance,
		Jobs:      1,
	})
}

// A comparer holds the state of one call of File.
type comparer struct {
	*file
	truthCache
	tallies  map[string]*tally
	coverage coverage
	latest   *setting // of the last value read

	hasRowForStart bool // the matrix without a header seems to have a row for x₀
}

// A cell is one value of the file and, once judged, its verdict.
type cell struct {
	place   records.Place
	written *setting // the problem, with its parameters as the file has them
	asked   query    // what the value is compared with; FloatInputs rounds its parameters
	value   value

	truth *interval.Interval
	measurement
}

// read submits a task for each row.
func (c *comparer) read(ctx context.Context, submit func(ordered.Task[[]*cell]) error) error {
	submitRow := func(row []*cell) error {
		if err := c.proveConvex(ctx, row); err != nil {
			return err
		}
		return submit(func(ctx context.Context) ([]*cell, error) {
			for _, x := range row {
				if err := c.judge(ctx, x); err != nil {
					return nil, fmt.Errorf("%v: %w", x.place, err)
				}
			}
			return row, nil
		})
	}
	err := c.each(func(record records.Record, entries []entry) (err error) {
		row := make([]*cell, len(entries))
		for j, e := range entries {
			row[j], err = c.newCell(record, e)
			if err != nil {
				return err
			}
		}
		return submitRow(row)
	})
	if err == nil && c.grid.Rows != nil {
		return c.readGrid(submitRow)
	}
	return err
}

// proveConvex finds the true values at q = 0 in the order of the rows, before the workers get them. The value
// at N follows from that at N − 1 in one step of a recurrence, which is cheap only if they come in order.
func (c *comparer) proveConvex(ctx context.Context, row []*cell) (err error) {
	for _, x := range row {
		if slices.Contains(scalarNames, x.asked.column) && x.asked.problem.Q().Sign() == 0 {
			x.truth, err = c.truth(ctx, x.asked, c.Tolerance.prec(x.value))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// newCell works out what one value of a record is to be compared with.
func (c *comparer) newCell(record records.Record, e entry) (*cell, error) {
	if err := c.checkKind(e.column, measureOf(record)); err != nil {
		return nil, err
	}
	params, asked, err := c.parseQuery(record, e.column)
	if err != nil {
		return nil, err
	}
	x := &cell{place: record.Place, value: e.value, asked: asked}
	x.written, err = c.latest.next(params)
	x.asked.setting, c.latest = x.written, x.written
	if err == nil && c.FloatInputs {
		x.asked.setting, err = x.written.rounded()
	}
	return x, err
}

// judge measures the error of x. If the error cannot be told from the tolerance, it tries again at four
// times the precision. If it still cannot, x passes: that is the case of an exact value at a tolerance of 0.
func (c *comparer) judge(ctx context.Context, x *cell) (err error) {
	first := c.Tolerance.prec(x.value)
	for _, prec := range []uint{first, min(4*first, root.MaxPrec)} {
		if x.truth == nil || x.undecided {
			x.truth, err = c.truth(ctx, x.asked, prec)
		}
		switch {
		case err != nil:
			return err
		case x.value.notFinite:
			x.failed = true
		case c.AtLeast:
			x.measurement = c.Tolerance.measureShortfall(x.value, x.truth, prec, x.asked.column == "theta")
		default:
			x.measurement = c.Tolerance.measure(x.value, x.truth, prec)
		}
		if x.asked.isAboveDiagonal() { // no method can use a gradient that it does not have yet
			x.failed, x.undecided, x.asPrinted, x.underflow = !x.value.isZero(), false, false, false
		}
		if !x.undecided {
			break
		}
	}
	return nil
}

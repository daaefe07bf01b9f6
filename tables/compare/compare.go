// Package compare judges other people's numbers against proved values. [File] checks a
// file of results, and [Eta] a single float64.
package compare

import (
	"cmp"
	"context"
	"errors"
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
	"github.com/exactrisk/exact/internal/records"
	"github.com/exactrisk/exact/root"
)

// Options adjust [File]. The zero value is ready to use.
type Options struct {
	Defaults    bigrec.Parameters // for the parameters that the file has no column for
	Tolerance   Tolerance
	FloatInputs bool // round the parameters to float64 first
	Jobs        int  // workers; 0 means one for each core
}

const valueColumnsHint = "eta, theta or risk; a, b, c or d with k; or h with k and i"

// File checks the values in r against proved ones, in memory that does not grow
// with the number of rows. Wrong values are in the report. An error means that
// the file could not be read whole, and names the line.
//
// The file is CSV, TSV, JSON Lines or any format that package tables writes. Its
// parameter columns are N, q or mu and L, wx, wf, wg, and for the risk R. Its value
// columns are eta, theta and risk; with k, those of a coefficient table; with k and i, h.
func File(ctx context.Context, r io.Reader, options Options) (*Report, error) {
	if err := options.Tolerance.check(); err != nil {
		return nil, err
	}
	c := &comparer{Options: options, in: records.NewReader(r, schema), tallies: map[string]*tally{}}
	report := &Report{Tolerance: options.Tolerance.String()}
	err := ordered.Pipeline[[]*cell]{
		Jobs:    options.Jobs,
		Produce: c.read,
		Consume: func(row []*cell) error { c.count(report, row); return nil },
		Tick:    func() error { return progress.Report(ctx, "rows", report.Rows, 0) },
	}.Run(ctx)
	switch {
	case errors.Is(err, records.ErrNoHeader):
		return nil, fmt.Errorf("%w (%s)", err, valueColumnsHint)
	case err != nil:
		return nil, err
	case report.Rows == 0:
		return nil, fault.Invalid.Errorf("there are no rows to compare")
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

type comparer struct {
	Options
	oracle
	in        *records.Reader
	tallies   map[string]*tally
	unused    []string // value columns that lack their indices
	overrides []string // notes on parameters that were not used
	blanks    int
}

// A cell is one value of the file and, once judged, its verdict.
type cell struct {
	line    int
	written query // with the parameters as written
	asked   query // as compared
	value   value

	truth *interval.Interval
	measurement
}

// read submits a task for each row.
func (c *comparer) read(ctx context.Context, submit func(ordered.Task[[]*cell]) error) error {
	for {
		record, err := c.in.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		row, err := c.cells(record)
		if err != nil {
			return fmt.Errorf("line %d: %w", record.Line, err)
		}
		var task ordered.Task[[]*cell] = func(ctx context.Context) ([]*cell, error) {
			for _, x := range row {
				if err := c.judge(ctx, x); err != nil {
					return nil, fmt.Errorf("line %d: %w", x.line, err)
				}
			}
			return row, nil
		}
		if q := cmp.Or(row[0].asked.params.Q, row[0].asked.params.Mu); q == nil || q.Sign() == 0 {
			task = task.Now(ctx) // these rows share one sweep, which is quickest in order
		}
		if err := submit(task); err != nil {
			return err
		}
	}
}

func (c *comparer) cells(record records.Record) (row []*cell, err error) {
	for _, note := range overridden(record, c.Defaults) {
		if !slices.Contains(c.overrides, note) {
			c.overrides = append(c.overrides, note)
		}
	}
	blanks := 0
	for _, column := range valueNames {
		text, ok := record.Cells[column]
		switch {
		case !ok:
		case !applies(column, record):
			if name := strconv.Quote(column); !slices.Contains(c.unused, name) {
				c.unused = append(c.unused, name)
			}
		case text == "":
			blanks++
		default:
			x := &cell{line: record.Line}
			if x.written, err = newQuery(column, record, c.Defaults); err != nil {
				return nil, err
			}
			if x.asked = x.written; c.FloatInputs {
				if x.asked, err = x.written.rounded(); err != nil {
					return nil, err
				}
			}
			if x.value, err = parseValue(text); err != nil {
				return nil, fmt.Errorf("%s: %w", column, err)
			}
			row = append(row, x)
		}
	}
	switch c.blanks += blanks; {
	case row == nil && blanks > 0:
		return nil, fault.Invalid.Errorf("the row has no value: its cell is blank")
	case row == nil:
		return nil, fault.Invalid.Errorf("there is no value column (%s)", valueColumnsHint)
	}
	return row, nil
}

// judge measures the error of x. A value that stays on the very edge of the tolerance
// at four times the precision, as an exact one does at a tolerance of 0, passes.
func (c *comparer) judge(ctx context.Context, x *cell) (err error) {
	first := c.Tolerance.prec(x.value)
	for _, prec := range []uint{first, min(4*first, root.MaxPrec)} {
		if x.truth, err = c.truth(ctx, x.asked, prec); err != nil {
			return err
		}
		if x.value.notFinite {
			x.failed = true
			return nil
		}
		if x.measurement = c.Tolerance.measure(x.value, x.truth, prec); !x.open {
			break
		}
	}
	return nil
}

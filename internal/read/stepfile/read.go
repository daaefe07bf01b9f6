// Package stepfile reads step matrices from files.
package stepfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/big"
	"slices"
	"strconv"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/read/records"
	"github.com/exactrisk/exact/internal/read/stated"
	"github.com/exactrisk/exact/internal/steps"
)

// Options say how to read a file of steps.
type Options struct {
	MaxN          int
	Form          steps.Form
	Columns, Take string            // as in [records.Options]
	Defaults      bigrec.Parameters // for what the file does not state
	SpareLastRow  bool              // the last row has no effect, so it is no sign of a mistake
	IsProx        bool              // the matrix wanted is that of the proximal points, if the file is a result with both

	isResult bool // the steps have been proved as they stand, so they are no mistake
}

// A File is a method, and the problem that its file and the defaults state.
type File struct {
	Steps      steps.Matrix // with no entry missing
	Form       steps.Form   // Incremental or Cumulative
	Parameters bigrec.Parameters
	Measure    string       // if the file is a result
	ProxSteps  steps.Matrix // incremental, if it is the result of a proximal method
	// StatesQ and StatesW say that the file has a q or weights of its own, which have replaced the defaults.
	StatesQ, StatesW bool
	Warnings         []string // what may make an answer mislead
	Notes            []string // what was passed over
}

// schema knows the parameters, and of the values only the steps.
func schema(folded string) (string, records.Role) {
	name, role := records.Known(folded)
	if name == "k" || name == "i" || name == "h" || role == records.Parameter && name != "R" && name != "R2" {
		return name, role
	}
	return "", records.Ignored
}

func readMatrix(r io.Reader, options Options) (*File, error) {
	in, err := records.Open(r, records.Options{Schema: schema, Columns: options.Columns, Take: options.Take, IsList: options.Form == steps.Schedule})
	if err != nil {
		return nil, err
	}
	problem := stated.Reader{Reader: in, Defaults: options.Defaults}
	f, grid := new(File), Grid{MaxN: options.MaxN, Form: options.Form}
	var shared map[string]string // the cells that all rows must have alike
	firstK, entries := 0, 0
	err = in.Each(func(record records.Record) error {
		if _, err := problem.Lift(record); err != nil {
			return err
		}
		own := record.Cells
		record.Cells = maps.Clone(own)
		maps.DeleteFunc(record.Cells, func(name, _ string) bool {
			return record.Numbers == nil && slices.Contains([]string{"k", "i", "h"}, name)
		})
		if shared == nil {
			var errForm error
			shared = record.Cells
			f.Form, errForm = FormOf(options.Form, records.Record{Cells: own, Numbers: record.Numbers}, &in.Account)
			f.StatesQ, f.StatesW = stated.HasQ(record), stated.HasW(record)
			f.Parameters, err = problem.Parameters(record, false)
			if err := cmp.Or(errForm, err); err != nil {
				return err
			}
		}
		switch h, hasH := own["h"]; {
		case !maps.Equal(record.Cells, shared) || record.Numbers != nil && f.Steps != nil:
			return errOneMatrix
		case record.Numbers == nil && hasH && f.Form == steps.Schedule:
			if k, ok := own["k"]; ok && k != strconv.Itoa(len(grid.Rows)+firstK) {
				if firstK = 1; k != "1" || grid.Rows != nil {
					return fault.Invalid.Errorf("in a schedule, k must count up from 0 or 1; if it is something else, give --columns k=-")
				}
			}
			record.Numbers = []string{h}
		case record.Numbers == nil:
			entries++
			return enter(&f.Steps, own, options.MaxN)
		}
		return grid.Add(record, &in.Account)
	})
	if err != nil && !errors.Is(err, ErrShape) {
		return nil, err
	}
	if err := cmp.Or(f.fill(&grid), f.checkWhole(shared)); err != nil {
		return nil, err
	}
	for _, name := range []string{"k", "i"} {
		if _, ok := shared[name]; ok { // a scalar beside a matrix
			in.Ignore(name)
		}
	}
	if slices.Contains(problem.Assumed, stated.Assumption{Name: "L", Value: "1"}) {
		in.Warn("assumed L = 1 (give --L to change that)")
	}
	if unknown := problem.Unknown(); unknown != nil {
		in.Warn("not read: " + records.QuoteAll(unknown) + " (see --columns and --take)")
		if slices.Contains(unknown, "measure") {
			in.Warn("only the flags set the measure here, and whether the method is proximal; a certificate would be read whole")
		}
	}
	used := f.Steps
	if options.isResult {
		used = nil
	} else if options.SpareLastRow {
		used = used[:len(used)-1]
	}
	f.Warnings, f.Notes = slices.Concat(in.Warnings, f.likelyMistakes(used, &grid)), in.Notes()
	if extra := int64(entries) - steps.Entries(len(f.Steps)); extra > 0 {
		f.Notes = append(f.Notes, fmt.Sprint("rows passed over as zeros above the diagonal, or blank: ", extra))
	}
	return f, nil
}

// fill takes the steps from the rows of a grid, if it has any.
func (f *File) fill(grid *Grid) error {
	if len(grid.Rows) == 0 {
		return nil
	}
	if f.Steps != nil {
		return errOneMatrix
	}
	if err := grid.Finish(); err != nil {
		return err
	}
	f.Form = grid.Form
	grow(&f.Steps, len(grid.Rows))
	for j, row := range grid.Rows {
		for i, cell := range row.Numbers {
			if err := set(f.Steps, j+1, i, cell); err != nil {
				return row.Locate(err)
			}
		}
	}
	return nil
}

func (f *File) checkWhole(cells map[string]string) error {
	n := f.Parameters.N
	if f.Steps == nil {
		return fault.Invalid.Errorf("there is no step matrix in the file")
	}
	if _, ok := cells["N"]; ok && n != len(f.Steps) {
		return fault.Invalid.Errorf("the file states N = %d, and its steps are for N = %d", n, len(f.Steps))
	}
	for k, row := range f.Steps {
		if i := slices.Index(row, nil); i >= 0 {
			return fault.Invalid.Errorf("the matrix has missing entries (%d), the first at k = %d, i = %d; write 0 for a step of zero", f.Steps.Missing(), k+1, i)
		}
	}
	f.Parameters.N = len(f.Steps)
	return nil
}

// likelyMistakes warns of steps that look as if they were saved in the wrong sign, scale or form. Such a
// matrix is still a valid method, so it cannot be refused, but it is seldom the one that the user meant.
func (f *File) likelyMistakes(h steps.Matrix, grid *Grid) (hints []string) {
	n := len(h)
	var uphill, tiny, huge, summed, unsummed int // counts of rows
	for k, row := range h {
		last, _ := row[k].Float64()
		count := func(counter *int, condition bool) {
			if condition {
				*counter++
			}
		}
		count(&uphill, last < 0)
		count(&tiny, 0 < last && last < 0.05)
		count(&huge, last > 20)
		if k > 0 && h[k-1][k-1].Sign() > 0 { // in a cumulative matrix the step from g_{k−1} stays, and most methods add to it
			count(&summed, row[k-1].Cmp(h[k-1][k-1]) >= 0)
			count(&unsummed, new(big.Rat).Add(row[k-1], row[k-1]).Cmp(h[k-1][k-1]) < 0)
		}
	}
	add := func(condition bool, hint string) {
		if condition && n > 0 {
			hints = append(hints, hint)
		}
	}
	add(grid.HasRowForStart(), "the first row seems to stand for x₀: if so, drop it and the column of zeros")
	add(grid.looksLikeCoordinates(), coordinatesHint)
	add(uphill == n, "the signs seem reversed: h multiplies −∇f/L, so a step downhill is positive")
	add(tiny == n || huge == n, "the steps seem off by a common factor: h is in units of 1/L")
	add(n > 1 && summed == n-1 && f.Form == steps.Incremental, "the rows seem to start from x₀: if so, give --form cumulative")
	add(n > 1 && unsummed == n-1 && f.Form == steps.Cumulative, "the rows seem to start from x_{k−1}: if so, give --form incremental")
	add(n > 1 && h[n-1][n-1].Sign() == 0 && h[n-2][n-2].Sign() != 0, "the last gradient is not used, so the last step may be missing")
	return hints
}

// enter stores one row with the columns k, i and h.
func enter(h *steps.Matrix, cells map[string]string, maxN int) error {
	for _, name := range []string{"k", "i", "h"} {
		if _, ok := cells[name]; !ok {
			return fault.Invalid.Errorf("there is no column %s: the long form of a step matrix has k, i and h", name)
		}
	}
	index := func(name string, least int) (int, error) {
		n, err := number.Typed.Int(cells[name], least, maxN)
		if errors.Is(err, fault.Limit) {
			return 0, errTooLarge(maxN)
		} else if err != nil {
			return 0, fmt.Errorf("%s: %w", name, err)
		}
		return n, nil
	}
	k, errK := index("k", 1)
	i, errI := index("i", 0)
	if err := cmp.Or(errK, errI); err != nil {
		return err
	}
	grow(h, k)
	return set(*h, k, i, cells["h"])
}

// grow adds rows of missing entries until there are n.
func grow(h *steps.Matrix, n int) {
	for k := len(*h) + 1; k <= n; k++ {
		*h = append(*h, make([]*big.Rat, k))
	}
}

// set stores h_{k,i}.
func set(h steps.Matrix, k, i int, cell string) error {
	if cell == "" {
		return nil
	}
	value, err := records.Rat(cell, number.Typed)
	switch {
	case err != nil:
		return fmt.Errorf("%w (at k = %d, i = %d)", err, k, i)
	case i >= k && value.Sign() != 0:
		return fault.Invalid.Errorf("the entry at k = %d, i = %d is above the diagonal and is not 0; is the matrix transposed, or does i count from 1?", k, i)
	case i >= k:
	case h[k-1][i] != nil:
		return fault.Invalid.Errorf("the entry at k = %d, i = %d is given twice: the file must hold one matrix", k, i)
	default:
		h[k-1][i] = value
	}
	return nil
}

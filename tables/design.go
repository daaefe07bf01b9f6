package tables

import (
	"cmp"
	"io"
	"math/big"
	"slices"
	"strings"

	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/read/records"
	"github.com/exactrisk/exact/tables/internal/sheet"
)

// A Design is the method that a search has found for one row of worst cases. Its numbers are exact.
type Design struct {
	Optimal  string   // proved, local or stopped
	Reason   string   // why the search stopped, if it did; no column holds it
	Step     []string // of a family or a schedule
	Momentum string
	Steps    [][]string // the incremental rows
	Note     string     // what else the user should know of the search; no column holds it
}

// Warning says that the search has stopped, and why. It is empty if it has not.
func (d *Design) Warning() string {
	if d == nil || d.Optimal != stopped {
		return ""
	}
	return strings.TrimSuffix("the search for better steps stopped early: "+d.Reason, ": ")
}

const stopped = "stopped"

// TypesetSteps writes incremental steps as a LaTeX table for one of two columns. They are exact unless
// v has fewer digits than they do. A line above them says which, since a bound holds only for the exact ones.
func (v View) TypesetSteps(w io.Writer, steps [][]*big.Rat) error {
	caption := []string{records.StepsFormula, records.StepsExact}
	out := latexMatrixLayout(w, len(steps), caption)
	var err error
	for k, row := range steps {
		for i, h := range row {
			if v.Digits > 0 {
				shown, _ := new(big.Rat).SetString(new(big.Float).SetPrec(uint(4*v.Digits+64)).SetRat(h).Text('e', v.Digits-1))
				if shown.Cmp(h) != 0 {
					h, caption[1] = shown, records.StepsRounded
				}
			}
			err = cmp.Or(err, out.record(k+1, i, []string{number.Format(h)}))
		}
	}
	return cmp.Or(err, out.close())
}

// Designs says whether the rows of worst cases have a [Design], and which of its columns.
type Designs int

// The kinds of rows.
const (
	NoDesigns    Designs = iota
	OfMatrices           // optimal and steps
	OfParameters         // step and momentum too
)

func (d Designs) columns() []sheet.Column {
	return pick(d, sheet.Column{Name: "optimal", Kind: sheet.Word}, sheet.Column{Name: "step", Kind: sheet.List},
		sheet.Column{Name: "momentum"}, sheet.Column{Name: "steps", Kind: sheet.Matrix})
}

// cells returns a cell for each of the columns. They are blank if found is nil, as it is in a row that has failed.
func (d Designs) cells(found *Design) []string {
	if found == nil {
		found = new(Design)
	}
	var rows []string
	for _, row := range found.Steps {
		rows = append(rows, strings.Join(row, " "))
	}
	return pick(d, found.Optimal, strings.Join(found.Step, " "), found.Momentum, strings.Join(rows, ";"))
}

// pick returns those of its arguments for which a row of this kind has a column.
func pick[T any](d Designs, optimal, step, momentum, steps T) []T {
	return [][]T{NoDesigns: nil, OfMatrices: {optimal, steps}, OfParameters: {optimal, step, momentum, steps}}[d]
}

// designsOf infers the kind of a row from the columns that it has.
func designsOf(has func(name string) bool) Designs {
	switch {
	case has("step"):
		return OfParameters
	case has("optimal"):
		return OfMatrices
	}
	return NoDesigns
}

// check tests that the cells of a design need no escaping in any format.
func (d Designs) check(cells []string) error {
	for i, cell := range cells[:len(d.columns())] {
		if i == 0 && !slices.Contains([]string{"", "proved", "local", stopped}, cell) || i > 0 && strings.Trim(cell, "0123456789+-./e ;") != "" {
			return fault.Invalid.Errorf("%s is not part of a design", fault.Quote(cell))
		}
	}
	return nil
}

package tables

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"

	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/tables/internal/sheet"
)

func (g grid) writeWide(ctx context.Context, w io.Writer, format Format) error {
	if err := sheet.CheckFormat(string(format)); err != nil { // before the work
		return err
	}
	p, err := newPivot(g.subject, g.Value)
	if err != nil {
		return err
	}
	p.byKappa = g.Q.hasReciprocals()
	if err := solveRows(ctx, g, 0, g.cells(), p.add, nil); err != nil {
		return err
	}
	return p.write(w, format)
}

// checkWide refuses the options that conflict with Wide, and a Value without it.
func (g grid) checkWide() error {
	switch {
	case !g.Wide && g.Value != "":
		return fault.Invalid.Blame("value", "only a wide table holds a single value; add --wide")
	case !g.Wide:
		return nil
	case g.isShard():
		return fault.Invalid.Blame("wide", "a shard cannot be wide; merge the shards with --wide")
	case g.Float64:
		return fault.Invalid.Blame("wide", "a wide table holds values only, so it has no float64 columns")
	case g.Worst != nil && g.Value == "excess" && slices.Contains(g.lacksOptimumAt(g.Q.extremes()[0]), true):
		return errNoExcess
	}
	_, err := newPivot(g.subject, g.Value)
	return cmp.Or(err, checkWideSize(g.rows, g.Prec))
}

var errNoExcess = fault.Invalid.Blame("value", "with q = 0 and w_x = 0 there is no η*, and so no excess")

func checkWideSize(values int, prec uint) error {
	return checkHeldSize("wide", "wide table", values, prec)
}

// checkLaTeXSize refuses too large a table if its format is LaTeX, and accepts any in the other formats.
func checkLaTeXSize(format Format, values int, prec uint) error {
	if format != LaTeX {
		return nil
	}
	return checkHeldSize("format", "LaTeX table", values, prec)
}

// checkHeldSize bounds a table that is held in memory until it is whole. The error blames the parameter that makes it so.
func checkHeldSize(parameter, what string, values int, prec uint) error {
	const (
		maxBytes = 1 << 30
		overhead = 64 // bytes for each value, beside its digits
	)
	if float64(values)*float64(root.Digits(prec)+overhead) > maxBytes {
		return fault.Limit.Blame(parameter, "a %s of %d values of %d digits is past the limit of 1 GiB", what, values, root.Digits(prec))
	}
	return budget.CheckRoom("the "+what, 2*float64(values)*float64(root.Digits(prec)+overhead)) // with as much again for garbage
}

// A pivot turns the rows of a table into a wide table. It has one line for each N and
// one column for each heading, in the order in which they first come.
type pivot struct {
	value, r2 int    // the indices of the value and of R2; r2 is −1 unless the value is the risk
	label     string // the name of the value for the heads; empty for eta and upper
	measure   int    // the index of the measure, or −1
	counter   *rowCounter

	headings []heading
	columnOf map[heading]int
	lines    [][]string // N, and then a value for each heading so far
	lineOf   map[string]int
	byKappa  bool // whether the heads give L/μ in place of q
}

// A heading is the cells that the rows of one column share.
type heading struct {
	q       string
	w       [3]string
	r2      string // empty unless the value is the risk
	measure string // of a worst case; empty for f
}

// newPivot returns the pivot that holds the named column of l, or for "" the default one.
func newPivot(l layout, value string) (*pivot, error) {
	columns := l.columns()
	values := slices.DeleteFunc(l.values(), func(name string) bool { return place(columns, name) < 0 })
	switch {
	case value == "" && slices.Contains(values, "risk"):
		value = "risk"
	case value == "":
		value = values[0]
	case !slices.Contains(values, value):
		return nil, fault.Invalid.Blame("value", "these rows have no %s for a wide table, only %s", fault.Quote(value), strings.Join(values, ", "))
	}
	p := &pivot{value: place(columns, value), r2: -1, measure: place(columns, "measure"), counter: newRowCounter(l), columnOf: map[heading]int{}, lineOf: map[string]int{}}
	if value != values[0] {
		p.label = value
	}
	if value == "risk" {
		p.r2 = place(columns, "R2")
	}
	return p, nil
}

func (p *pivot) add(cells []string) error {
	h, value := heading{q: cells[cellQ], w: [3]string(cells[cellWx:])}, cells[p.value]
	if value == "" {
		return errNoExcess
	}
	if p.measure >= 0 && cells[p.measure] != string(proof.F) {
		h.measure = cells[p.measure]
	}
	if p.r2 >= 0 {
		h.r2 = cells[p.r2]
	}
	if p.counter.add(cells) {
		value += sheet.Mark
	}
	column, known := p.columnOf[h]
	if !known {
		p.headings = append(p.headings, h)
		column = len(p.headings)
		p.columnOf[h] = column
	}
	line, known := p.lineOf[cells[cellN]]
	if !known {
		line = len(p.lines)
		p.lines, p.lineOf[cells[cellN]] = append(p.lines, []string{cells[cellN]}), line
	}
	if len(p.lines[line]) == column { // otherwise the row is a repeat, or an earlier one is missing, which write reports
		p.lines[line] = append(p.lines[line], value)
	}
	return nil
}

func (p *pivot) write(w io.Writer, format Format) error {
	for _, line := range p.lines {
		if len(line) != 1+len(p.headings) {
			return fault.Invalid.Errorf("the rows do not form a grid: N = %s is missing for some q and w", line[0])
		}
	}
	return cmp.Or(sheet.Wide{Index: "N", Heads: p.heads(), Rows: p.lines}.Write(w, string(format)), p.counter.err())
}

// heads labels the columns. They name w unless it is x throughout, and R2 only if nothing
// else tells two of them apart, as with w = 1,1,1 and w = 2,2,2.
func (p *pivot) heads() [][]sheet.Label {
	withW, classes := false, map[heading]bool{}
	for _, h := range p.headings {
		withW = withW || h.w[0] != "1"
		classes[heading{q: h.q, w: h.w}] = true
	}
	heads := make([][]sheet.Label, len(p.headings))
	for i, h := range p.headings {
		if p.label != "" {
			heads[i] = append(heads[i], sheet.Label{Name: p.label})
		}
		if h.measure != "" {
			heads[i] = append(heads[i], sheet.Label{Name: "measure", Values: []string{h.measure}})
		}
		heads[i] = append(heads[i], p.classLabel(h.q))
		if withW {
			heads[i] = append(heads[i], sheet.Label{Name: "w", Values: weightsLabel(h.w)})
		}
		if len(classes) < len(p.headings) {
			heads[i] = append(heads[i], sheet.Label{Name: "R2", Values: []string{h.r2}})
		}
	}
	return heads
}

// classLabel labels a column with q, or with kappa if the axis was given that way.
func (p *pivot) classLabel(q string) sheet.Label {
	if !p.byKappa {
		return sheet.Label{Name: "q", Values: []string{q}}
	}
	kappa := "inf"
	if r, err := number.Stored.Rat(q); err == nil && r.Sign() != 0 {
		kappa = number.Format(r.Inv(r))
	}
	return sheet.Label{Name: "kappa", Values: []string{kappa}}
}

// weightsLabel returns x, f or g if that weight is 1, and otherwise all three weights.
func weightsLabel(w [3]string) []string {
	if i := slices.Index(w[:], "1"); i >= 0 {
		return []string{"xfg"[i : i+1]}
	}
	return w[:]
}

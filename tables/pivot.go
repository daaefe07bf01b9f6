package tables

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/tables/internal/methodid"
	"github.com/exactrisk/exact/tables/internal/sheet"
)

// A pivot turns rows into a wide table, with a line for each N and a column for each problem and method.
type pivot struct {
	value   string // the name of the column of the rows that the cells hold
	view    View
	byKappa bool // whether the heads give L/μ in place of q
	counter rowCounter

	calls    []string // the N of each line, in the order in which they first come
	lineOf   map[string]int
	methods  []method // likewise; none in a table of η*
	columns  []*column
	columnOf map[heading]*column
}

// A problem is what must be the same in two values for them to be compared.
type problem struct {
	q       string
	w       [3]string
	measure string    // empty in a table of η*
	scale   [2]string // L and R2, if the value is the risk
}

// A heading tells a column from the others.
type heading struct {
	problem
	method   method
	proximal bool
}

type column struct {
	heading
	cells []string // one for each line, of which those at the end may be missing
	ids   []string // for each cell, the method of its row
}

// newPivot returns the pivot that holds the named value of rows with these layouts, or for "" the default one.
func newPivot(value string, view View, layouts ...layout) (*pivot, error) {
	values := layouts[0].values()
	for _, l := range layouts {
		values = slices.DeleteFunc(values, func(name string) bool { return place(l.columns(), name) < 0 })
	}
	switch {
	case value == "" && slices.Contains(values, "risk"):
		value = "risk"
	case value == "":
		value = values[0]
	case !slices.Contains(values, value):
		return nil, fault.Invalid.Blame("value", "these rows have no %s for a wide table, only %s", fault.Quote(value), strings.Join(values, ", "))
	}
	return &pivot{value: value, view: view, lineOf: map[string]int{}, columnOf: map[heading]*column{}}, nil
}

// adder returns the function that enters a row of l. For a row of worst cases, methodOf says whose column it belongs to.
func (p *pivot) adder(l layout, methodOf func(id string) method) func(cells []string) error {
	columns, round := l.columns(), p.view.rounder(l)
	valueAt, methodAt := place(columns, p.value), place(columns, "method")
	p.counter.note = place(columns, "note")
	return func(cells []string) error {
		h, id := heading{problem: problem{q: cells[cellQ], w: [3]string(cells[cellWx:])}}, ""
		if methodAt >= 0 {
			id = cells[methodAt]
			h.measure, h.method, h.proximal = cells[cellMeasure], methodOf(id), methodid.IsProximal(id)
			if !slices.Contains(p.methods, h.method) {
				p.methods = append(p.methods, h.method)
			}
		}
		if p.value == "risk" {
			h.scale = [2]string(scaleOf(columns, cells))
		}
		value := round(cells)[valueAt]
		if value == "" {
			return errNoExcess
		}
		if p.counter.add(cells) {
			value += sheet.Mark
		}
		line, isKnown := p.lineOf[cells[cellN]]
		if !isKnown {
			line = len(p.calls)
			p.calls, p.lineOf[cells[cellN]] = append(p.calls, cells[cellN]), line
		}
		return p.enter(h, line, value, id)
	}
}

// enter fills one cell. Of two values of the same method it keeps the first, unless that is marked.
func (p *pivot) enter(h heading, line int, value, id string) error {
	c := p.columnOf[h]
	if c == nil {
		c = &column{heading: h}
		p.columns, p.columnOf[h] = append(p.columns, c), c
	}
	for len(c.cells) <= line {
		c.cells, c.ids = append(c.cells, ""), append(c.ids, "")
	}
	switch old := c.cells[line]; {
	case old != "" && c.ids[line] != id:
		return fault.Invalid.Errorf("%s stands for two methods at N = %s, q = %s; each needs a file and a label of its own", fault.Quote(h.method.name), p.calls[line], h.q)
	case old == "" || strings.HasSuffix(old, sheet.Mark) && !strings.HasSuffix(value, sheet.Mark):
		c.cells[line], c.ids[line] = value, id
	}
	return nil
}

// write writes the table. It names the methods and adds η* if isNamed says so, or there are labels or several methods.
// A method may then lack some N. Otherwise the rows must form a grid.
func (p *pivot) write(ctx context.Context, w io.Writer, format Format, isNamed bool) error {
	if isNamed = isNamed || len(p.methods) > 1 || len(p.view.Labels) > 0; isNamed {
		if err := p.nameColumns(); err != nil {
			return err
		}
		if err := p.addOptima(ctx); err != nil {
			return err
		}
	}
	table := sheet.Wide{Index: "N", Heads: p.heads(isNamed, format), Quantity: p.quantity()}
	for i, n := range p.calls {
		row := append(make([]string, 0, 1+len(p.columns)), n)
		for _, c := range p.columns {
			if row = append(row, ""); i < len(c.cells) {
				row[len(row)-1] = c.cells[i]
			}
		}
		if !isNamed && slices.Contains(row, "") {
			return fault.Invalid.Errorf("the rows do not form a grid: N = %s is missing for some q and w", n)
		}
		table.Rows = append(table.Rows, row)
	}
	if isNamed { // each file may have brought other N
		slices.SortFunc(table.Rows, func(a, b []string) int { return exactly(a[0]).Cmp(exactly(b[0])) })
	}
	return cmp.Or(table.Write(w, string(format)), p.counter.err())
}

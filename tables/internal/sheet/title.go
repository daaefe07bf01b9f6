package sheet

import (
	"slices"
	"strconv"
)

// This file decides what a LaTeX table says once, in its title, and what needs a column.

// A latexTable is a whole table, before it is fitted to the page.
type latexTable struct {
	title    []Label       // what holds for every row and column
	caption  []string      // lines above the title
	keys     []latexColumn // they name a row, so each panel repeats them
	columns  []latexColumn
	rows     int
	comment  string // a line for [ReadWide], or ""
	quantity string // see [Wide]
	isNarrow bool   // it is fitted to one of two columns, and not to the page
	gap      int    // between columns, in hundredths of an em
	textRoom int    // the width at which text from a user goes on in the next line
	isGrid   bool   // a panel may leave out a row in which it has only blanks
}

type latexColumn struct {
	head []Label
	kind Kind
	cell func(row int) string
}

// longTable moves each parameter that is the same in all rows to the title, and drops blank columns.
// The parameters that are left at the start of a row are the keys.
func longTable(columns []Column, rows [][]string) latexTable {
	t := latexTable{rows: len(rows), gap: 100, textRoom: maxKeysWidth / 2}
	for j, c := range columns {
		column := latexColumn{[]Label{{Name: c.Name}}, c.Kind, func(i int) string { return rows[i][j] }}
		// A single row keeps its first cell, so that something names it.
		isConstant := len(rows) > 0 && (j > 0 || len(rows) > 1) && !slices.ContainsFunc(rows, func(row []string) bool { return row[j] != rows[0][j] })
		switch {
		case isConstant && rows[0][j] == "":
		case isConstant && c.Parameter && c.Kind != Text:
			t.title = append(t.title, Label{Name: c.Name, Values: []string{rows[0][j]}})
		case c.Parameter && t.columns == nil:
			t.keys = append(t.keys, column)
		default:
			t.columns = append(t.columns, column)
		}
	}
	if t.keys == nil || t.keysWidth() > maxKeysWidth {
		rowNumber := latexColumn{[]Label{{Name: "row"}}, Literal, func(i int) string { return strconv.Itoa(i + 1) }}
		t.keys, t.columns = []latexColumn{rowNumber}, append(t.keys, t.columns...)
	}
	return t
}

// latexTable moves the labels that all heads share to the title. A lone column keeps those that have a value.
func (t Wide) latexTable() latexTable {
	column := func(j int, head []Label, kind Kind) latexColumn {
		return latexColumn{head, kind, func(i int) string { return t.Rows[i][j] }}
	}
	out := latexTable{rows: len(t.Rows), gap: 100, isGrid: true, keys: []latexColumn{column(0, []Label{{Name: t.Index}}, Literal)}}
	out.caption, out.isNarrow = t.Caption, t.Caption != nil || namesMethod(t.Heads[0])
	if out.quantity = t.Quantity; t.Quantity != "" {
		out.comment = headsComment + Header(t.columns("csv"))
	}
	for _, label := range t.Heads[0] {
		lacksIt := func(head []Label) bool { return !slices.ContainsFunc(head, label.equals) }
		if !label.IsText && !slices.ContainsFunc(t.Heads, lacksIt) && (len(t.Heads) > 1 || namesMethod(t.Heads[0]) || label.isOfQuantity() || len(label.Values) == 0 && len(t.Heads[0]) > 1) {
			out.title = append(out.title, label)
		}
	}
	for j, head := range t.Heads {
		own := slices.DeleteFunc(slices.Clone(head), func(l Label) bool { return slices.ContainsFunc(out.title, l.equals) })
		kind := Number
		if out.isNarrow {
			kind = compact
		}
		out.columns = append(out.columns, column(j+1, own, kind))
	}
	out.title = slices.DeleteFunc(out.title, Label.isOfQuantity)
	return out
}

func (l Label) isOfQuantity() bool { return l.Name == Measure || l.Name == Composite }

func (l Label) equals(other Label) bool {
	return l.Name == other.Name && l.IsText == other.IsText && slices.Equal(l.Values, other.Values)
}

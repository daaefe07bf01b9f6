package tables

import (
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"github.com/exactrisk/exact/tables/internal/sheet"
)

// A rowWriter takes the cells of whole rows, as a CSV file holds them, and writes what a format and a view show of them.
type rowWriter struct {
	*sheet.Writer
	round  func(cells []string) []string
	shown  int // how many cells of a row are written
	matrix int // the index of a cell among those that is too long for people, or −1
	json   bool
	afterW []string // the cells that JSON adds after w

	method int               // the index of the cell that holds the method
	names  map[string]string // for each such cell, the name that starts the row; nil if the rows are not named
}

func newRowWriter(w io.Writer, format Format, l layout, columns []sheet.Column, view View, methods []method, continued bool) (out rowWriter, err error) {
	names, err := view.names(methods)
	if err != nil {
		return out, err
	}
	out = rowWriter{round: view.rounder(l), matrix: -1, json: format == JSON, method: place(columns, "method")}
	isWhole := format == CSV && !view.isSet()
	if !isWhole {
		columns = slices.Clone(columns[:l.shown()])
	}
	out.shown = len(columns)
	for i, c := range columns {
		if view.Digits > 0 && slices.Contains([]string{"lower", "upper", "eta", "excess", "risk"}, c.Name) {
			columns[i].Width = min(c.Width, view.Digits+len("0.000"))
		}
	}
	if i := place(columns, "steps"); i >= 0 && format != CSV && !out.json {
		out.matrix, columns = i, slices.Delete(columns, i, i+1)
	}
	if out.json {
		var added []sheet.Column
		added, out.afterW = l.inJSON()
		columns = slices.Concat(columns[:cellWx], []sheet.Column{{Name: "w", Kind: sheet.Literal}}, added, columns[cellResults:])
	}
	if !isWhole && (len(methods) > 1 || len(view.Labels) > 0) {
		first := sheet.Column{Name: "method", Kind: sheet.Text, Parameter: true}
		out.names = map[string]string{}
		for i, m := range methods {
			out.names[m.id], first.Width = names[i], max(first.Width, utf8.RuneCountInString(names[i]))
		}
		columns = slices.Insert(columns, 0, first)
	}
	out.Writer, err = sheet.NewWriter(w, string(format), columns, continued)
	return out, err
}

func (w rowWriter) row(whole []string) error {
	cells := w.round(whole)[:w.shown]
	if w.json {
		weights := fmt.Sprintf("[%q, %q, %q]", cells[cellWx], cells[cellWx+1], cells[cellWx+2])
		cells = slices.Concat(cells[:cellWx], []string{weights}, w.afterW, cells[cellResults:])
	} else if w.matrix >= 0 {
		cells = slices.Concat(cells[:w.matrix], cells[w.matrix+1:])
	}
	if w.names != nil {
		cells = append([]string{w.names[whole[w.method]]}, cells...)
	}
	return w.Row(cells)
}

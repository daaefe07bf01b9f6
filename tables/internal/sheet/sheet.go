// Package sheet writes rows of numbers as CSV, JSON, Markdown, LaTeX or aligned text. LaTeX is
// fitted to the page, so it is written once all rows are known. The others are written row by row.
// Text from a user is escaped for each format. All other cells are numbers or fixed words, and need no escaping.
package sheet

import (
	"bufio"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/exactrisk/exact/internal/fault"
)

// A Kind says how the cells of a column are written.
type Kind int

// The kinds of column.
const (
	Number  Kind = iota // a string in JSON, which leaves out a blank one, and mathematics in LaTeX
	Literal             // as it is in JSON: an integer or a list
	Word                // a string in JSON, and text in LaTeX
	List                // numbers with spaces between them; a list of strings in JSON
	Text                // from a user; one line of printable characters
	Matrix              // lists with semicolons between them; a list of lists in JSON
	compact             // a Number that LaTeX sets with a dot before the power of ten, to save room
)

// A Column describes one cell of each row.
type Column struct {
	Name      string
	Kind      Kind
	Width     int  // the least, in aligned text
	Parameter bool // it states the problem, so LaTeX says it once if it is the same in every row
}

// A style is a format that is written row by row. It gives the text before the rows, of row i, and after them.
type style struct {
	head func(columns []Column) string
	row  func(columns []Column, i int, cells []string) string
	tail string
	text func(string) string // escapes text from a user; nil if row does that
}

var styles = map[string]style{
	"csv": {
		head: func(c []Column) string { return Header(c) + "\n" },
		row:  func(_ []Column, _ int, cells []string) string { return strings.Join(cells, ",") + "\n" },
		text: csvText,
	},
	"json": {head: func([]Column) string { return "[" }, row: jsonRow, tail: "\n]\n"},
	"markdown": {
		head: func(c []Column) string {
			return markdownRow(c, 0, names(c)) + strings.Repeat("| --- ", len(c)) + "|\n"
		},
		row: markdownRow, text: markdownText,
	},
	"text": {head: func(c []Column) string { return textRow(c, 0, names(c)) }, row: textRow, text: plainText},
}

const latex = "latex"

// CheckFormat returns an error for an unknown format.
func CheckFormat(format string) error {
	if _, ok := styles[format]; !ok && format != latex {
		return fault.Invalid.Blame("format", "%s is not one of text, csv, json, markdown and latex", fault.Quote(format))
	}
	return nil
}

// A Writer writes one table. The first failed write is returned by every later call.
type Writer struct {
	out     *bufio.Writer
	style   style
	columns []Column
	rows    int

	isLaTeX bool
	held    [][]string // the rows of LaTeX, until Close
}

// NewWriter starts a table in the named format. It leaves out the head if the
// table is being continued.
func NewWriter(w io.Writer, format string, columns []Column, continued bool) (*Writer, error) {
	if err := CheckFormat(format); err != nil {
		return nil, err
	}
	s, out := styles[format], bufio.NewWriterSize(w, 64<<10)
	if format == latex {
		return &Writer{out: out, columns: columns, isLaTeX: true}, nil
	}
	var err error
	if !continued {
		_, err = out.WriteString(s.head(columns))
	}
	return &Writer{out: out, style: s, columns: columns}, err
}

// Row writes one row.
func (w *Writer) Row(cells []string) error {
	if w.isLaTeX {
		w.held = append(w.held, slices.Clone(cells))
		return nil
	}
	for j, c := range w.columns {
		if c.Kind == Text && w.style.text != nil {
			cells = slices.Clone(cells)
			cells[j] = w.style.text(cells[j])
		}
	}
	w.rows++
	return WriteWhole(w.out, w.style.row(w.columns, w.rows-1, cells))
}

// WriteWhole writes a row so that no part of it goes out without the rest, whatever fails later.
func WriteWhole(out *bufio.Writer, row string) error {
	fits := len(row) <= out.Available()
	if _, err := out.WriteString(row); err != nil || fits {
		return err
	}
	return out.Flush()
}

// Flush writes out the rows so far, except in LaTeX.
func (w *Writer) Flush() error { return w.out.Flush() }

// Close ends the table and flushes it.
func (w *Writer) Close() error {
	if w.isLaTeX {
		return longTable(w.columns, w.held).write(w.out)
	}
	if _, err := w.out.WriteString(w.style.tail); err != nil {
		return err
	}
	return w.Flush()
}

// Header returns the first line of a CSV table, without its newline.
func Header(columns []Column) string { return strings.Join(names(columns), ",") }

func names(columns []Column) []string {
	out := make([]string, len(columns))
	for i, c := range columns {
		out[i] = c.Name
	}
	return out
}

func jsonRow(columns []Column, i int, cells []string) string {
	fields := make([]string, 0, len(cells))
	for j, cell := range cells {
		switch kind := columns[j].Kind; {
		case cell == "" && kind != Word && kind != Literal:
			continue
		case kind == List:
			cell = jsonList(cell)
		case kind == Matrix:
			cell = "[" + strings.ReplaceAll(jsonList(cell), ";", `"], ["`) + "]"
		case kind != Literal:
			cell = strconv.Quote(cell)
		}
		fields = append(fields, strconv.Quote(columns[j].Name)+": "+cell)
	}
	row := "\n{" + strings.Join(fields, ", ") + "}"
	if i > 0 {
		return "," + row
	}
	return row
}

func jsonList(cell string) string { return `["` + strings.ReplaceAll(cell, " ", `", "`) + `"]` }

func markdownRow(_ []Column, _ int, cells []string) string {
	return "| " + strings.Join(cells, " | ") + " |\n"
}

// textRow aligns a row. A cell that does not fit widens its column for all later rows.
func textRow(columns []Column, _ int, cells []string) string {
	var line strings.Builder
	for j, cell := range cells {
		width := utf8.RuneCountInString(cell)
		columns[j].Width = max(columns[j].Width, width)
		line.WriteString(cell + strings.Repeat(" ", columns[j].Width-width+2))
	}
	return strings.TrimRight(line.String(), " ") + "\n"
}

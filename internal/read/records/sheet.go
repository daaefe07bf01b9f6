package records

import (
	"archive/zip"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
)

// This file turns a sheet of an Excel workbook into lines with tabs, which are then read like any text.
// Line n is row n.

// A sheet holds what those lines do not show.
type sheet struct {
	margin int      // the empty columns at the left, which the lines leave out
	hidden listing  // rows and columns
	merged []string // ranges of cells, such as A2:A3

	lines  []string
	filled int // of the lines, those that are not empty
	size   int // bytes in their cells
	width  int // the index of the last column
}

type xlsxCell struct {
	Name    string   `xml:"r,attr"`
	Type    string   `xml:"t,attr"`
	Style   uint     `xml:"s,attr"`
	Value   string   `xml:"v"`
	Formula *string  `xml:"f"`
	Inline  xlsxText `xml:"is"`
}

type xlsxRow struct {
	Number   int        `xml:"r,attr"`
	IsHidden bool       `xml:"hidden,attr"`
	Cells    []xlsxCell `xml:"c"`
}

// read returns the lines of the sheet to take, or else of the only one with any cells.
func (s *sheet) read(archive *zip.Reader, take string) (text []byte, _ error) {
	b, err := openBook(archive)
	if err == nil && (b.names != nil || take != "") {
		if take, err = pick(b.names, take); err == nil {
			err = s.scan(b, b.partOf[take])
		}
	}
	if err != nil {
		return nil, damaged("workbook", err)
	}
	for _, line := range s.lines {
		if line != "" { // a header must not be shorter than its rows for ending in a blank
			text = append(append(text, line[s.margin:]...), strings.Repeat("\t", s.width-strings.Count(line, "\t"))...)
		}
		text = append(text, '\n')
	}
	s.lines = nil
	return text, nil
}

func (s *sheet) scan(b *book, part string) error {
	type columns struct {
		From     int  `xml:"min,attr"`
		To       int  `xml:"max,attr"`
		IsHidden bool `xml:"hidden,attr"`
	}
	type merge struct {
		Range string `xml:"ref,attr"`
	}
	var hidden []columns
	s.margin = maxColumns
	err := b.scan(part, on("row", func(r xlsxRow) error { return s.addRow(b, r) }),
		on("mergeCell", func(m merge) error { s.merged = append(s.merged, m.Range); return nil }),
		on("col", func(c columns) error {
			if c.IsHidden {
				hidden = append(hidden, c)
			}
			return nil
		}))
	for _, c := range hidden {
		if from, to := max(c.From-1, s.margin), min(c.To-1, s.width); from == to {
			s.hidden.add("column " + columnName(from))
		} else if from < to {
			s.hidden.add("columns " + columnName(from) + " to " + columnName(to))
		}
	}
	return err
}

func (s *sheet) addRow(b *book, r xlsxRow) error {
	const maxRows = 1 << 20 // Excel's own limit
	if r.Number > maxRows || r.Number != 0 && r.Number <= len(s.lines) {
		return errors.New("the rows are out of order")
	}
	number := max(r.Number, len(s.lines)+1)
	var line []byte
	column, tabs := -1, 0
	for _, c := range r.Cells {
		at := 0
		for _, letter := range strings.TrimRight(c.Name, digits) {
			at = min(26*at+int(letter-'A')+1, maxColumns+1)
		}
		if column++; c.Name != "" && (at <= column || at > maxColumns) {
			return errors.New("the cells are out of order")
		}
		column = max(column, at-1)
		text, err := c.text(b)
		if err != nil {
			return err
		} else if text == "" && c.Type != "inlineStr" { // an empty inlineStr is pandas' NaN, which must count in the width
			continue
		} else if text == dateCell || text == formulaCell {
			text += columnName(column) + strconv.Itoa(number) + ">"
		}
		if s.size += len(text); s.size+(s.filled+1)*max(s.width, column) > maxUnpacked { // each line gets a tab for each column
			return errTooLarge
		}
		if s.width = max(s.width, column); text != "" {
			line, tabs, s.margin = append(append(line, strings.Repeat("\t", column-tabs)...), text...), column, min(s.margin, column)
		}
	}
	if line != nil {
		if s.filled++; r.IsHidden {
			s.hidden.add(fmt.Sprint("row ", number))
		}
	}
	s.lines = append(append(s.lines, make([]string, number-1-len(s.lines))...), string(line))
	return nil
}

// columnName returns A for 0, and AA for 26.
func columnName(index int) (name string) {
	for ; index >= 0; index = index/26 - 1 {
		name = string(rune('A'+index%26)) + name
	}
	return name
}

// A cell whose saved number is not what the user typed is written as in <date:A2>. That counts as a number
// for the layout. It is harmless in a column that is not read, and is refused in any other.
const (
	dateCell    = "<date:"
	formulaCell = "<formula:"
)

// errOfCell returns the error for such a cell, and nil for any other.
func errOfCell(cell string) error {
	if name, ok := strings.CutPrefix(cell, dateCell); ok {
		return fault.Invalid.Errorf("the cell %s is a date or a time, as a spreadsheet makes of 1/4; format it as a number and type =1/4", fault.Quote(strings.TrimSuffix(name, ">")))
	}
	if name, ok := strings.CutPrefix(cell, formulaCell); ok {
		return fault.Invalid.Errorf("the cell %s has a formula but no computed value; recalculate the workbook in a spreadsheet and save it", fault.Quote(strings.TrimSuffix(name, ">")))
	}
	return nil
}

// text returns a cell as it was typed. A number is a float64, and Excel writes 0.1 with 17 digits.
func (c xlsxCell) text(b *book) (string, error) {
	isNumeric := c.Type == "" || c.Type == "n"
	f, errNumber := strconv.ParseFloat(c.Value, 64)
	switch {
	case c.Formula != nil && (b.isStale || isNumeric && errNumber != nil):
		return formulaCell, nil
	case c.Type == "d", isNumeric && errNumber == nil && c.Style < uint(len(b.isDate)) && b.isDate[c.Style]:
		return dateCell, nil
	case isNumeric && errNumber == nil:
		return strconv.FormatFloat(f, 'g', -1, 64), nil
	case c.Type == "s":
		i, err := strconv.Atoi(c.Value)
		if err != nil || i < 0 || i >= len(b.strings) {
			return "", errors.New("a string is missing")
		}
		return b.strings[i], nil
	case c.Type == "inlineStr":
		return c.Inline.String(), nil
	case c.Type == "b":
		return strconv.FormatBool(c.Value == "1"), nil
	}
	return xlsxText{Plain: c.Value}.String(), nil
}

// explain adds to an error in a row that cells of it are merged with those above, if that is so. s may be nil.
func (s *sheet) explain(err error, row int) error {
	if s == nil || !errors.Is(err, fault.Invalid) {
		return err
	}
	rowOf := func(cell string) int {
		number, _ := strconv.Atoi(strings.TrimLeft(cell, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")) // 0 is in no range
		return number
	}
	for _, cells := range s.merged {
		if from, to, _ := strings.Cut(cells, ":"); rowOf(from) < row && row <= rowOf(to) {
			return fmt.Errorf("%w; of the merged cells %s only the first has a value, so fill each, or save with merge_cells=False", err, fault.Quote(cells))
		}
	}
	return err
}

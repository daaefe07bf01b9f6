package records

import (
	"encoding/csv"
	"errors"
	"io"
	"iter"
	"strings"
	"unicode"

	"github.com/exactrisk/exact/internal/fault"
)

const maxColumns = 20_000 // more than a spreadsheet has

var errTooWide = fault.Limit.Errorf("a line is past the limit of %d cells", maxColumns)

// separators are tried in this order. A space stands for any run of white space, and
// the tab comes first so that a single column may have decimal commas.
const separators = "\t,;|& "

// splitRow splits a line, and reads on while a quoted cell is open.
func (r *Reader) splitRow(line string) ([]string, error) {
	separator := r.header.separator
	if !opensQuote(line, separator) {
		return split(line, separator)
	}
	text := []byte(line)
	for open := true; open && len(text) <= MaxLine; {
		more, err := r.lines.next()
		if errors.Is(err, io.EOF) {
			return nil, fault.Invalid.Errorf("a quotation mark is never closed")
		} else if err != nil {
			return nil, err
		}
		text, open = append(append(text, '\n'), more...), strings.Count(more, `"`)%2 == 0
	}
	if len(text) > MaxLine {
		return nil, ErrLongLine
	}
	if !isStrictCSV(string(text), separator) {
		return nil, fault.Invalid.Errorf("a quotation mark is not closed where its cell ends")
	}
	return split(string(text), separator)
}

// isStrictCSV reports whether text starts with a record by the standard. Only such a one
// may span lines, so that a stray quotation mark swallows no rows.
func isStrictCSV(text string, separator rune) bool {
	in := csv.NewReader(strings.NewReader(text))
	in.Comma = separator
	_, err := in.Read()
	return err == nil
}

// opensQuote reports whether line ends inside a quoted cell.
func opensQuote(line string, separator rune) bool {
	inside, start := false, true // start: a quotation mark here opens a cell, or reopens it
	for _, c := range line {
		switch {
		case c == '"' && (inside || start):
			inside, start = !inside, inside
		case !inside:
			start = c == separator || start && c == ' '
		}
	}
	return inside
}

// split returns the trimmed cells of one record.
func split(line string, separator rune) (cells []string, err error) {
	switch separator {
	case '|':
		line = strings.TrimSuffix(strings.TrimPrefix(strings.TrimSpace(line), "|"), "|")
	case '&':
		if !strings.ContainsAny(line, `\$`) {
			break
		}
		line = latexMarkup().ReplaceAllString(latexPower().ReplaceAllString(line, "e"), "")
	case ' ':
		line = strings.TrimSpace(strings.ReplaceAll(closeUp(line), "\t", " "))
	}
	if countCells(line, separator) > maxColumns {
		return nil, errTooWide
	}
	switch {
	case strings.Contains(line, `"`):
		in := csv.NewReader(strings.NewReader(paddedQuote().ReplaceAllString(line, `"$1`)))
		in.Comma, in.LazyQuotes, in.TrimLeadingSpace = separator, true, separator != '\t'
		if cells, err = in.Read(); err != nil {
			return nil, fault.Invalid.Errorf("its quotation marks do not match")
		}
	case separator == ' ':
		cells = strings.Fields(line)
	default:
		cells = strings.Split(line, string(separator))
	}
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(cell)
	}
	return cells, nil
}

// words yields what stands between the separators of line, whichever they are.
func words(line string) iter.Seq[string] {
	line = closeUp(strings.ReplaceAll(line, `\\`, " "))
	return strings.FieldsFuncSeq(line, func(c rune) bool { return unicode.IsSpace(c) || strings.ContainsRune(`,;|&"`, c) })
}

func countCells(line string, separator rune) (n int) {
	if separator != ' ' {
		return strings.Count(line, string(separator)) + 1
	}
	for range strings.FieldsSeq(line) {
		n++
	}
	return n
}

var (
	paddedQuote = pattern(`" +([,;\t|]|$)`)
	latexPower  = pattern(`\s*\\(times|cdot)\s*10\^\{?`)
	latexMarkup = pattern(`[}$]|\\\\|\\(hline|toprule|midrule|bottomrule)`)
)

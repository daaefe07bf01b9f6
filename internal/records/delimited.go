package records

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/exactrisk/exact/internal/fault"
)

const maxColumns = 20_000 // more than a spreadsheet has

// separators are tried in this order. A space stands for any run of white space, and
// the tab comes first so that a single column may have decimal commas.
const separators = "\t,;|& "

// A header is a line that names columns.
type header struct {
	line      int
	separator rune
	written   []string
	names     []string // "" for an unknown column
	sure      bool     // too well formed to be a title that mentions a column
}

// parseHeader returns the reading of text that finds the most known columns, or nil
// if none finds a value column. A row of numbers with a note such as "a" is no header.
func (r *Reader) parseHeader(text string, commented bool) *header {
	var best *header
	most := 0
	for _, separator := range separators {
		cells, err := split(text, separator)
		if err != nil {
			continue
		}
		h := &header{line: r.lines.number, separator: separator, written: cells, names: make([]string, len(cells))}
		known, values, numbers := 0, 0, 0
		for i, cell := range cells {
			if isNumber(cell) {
				numbers++
			}
			if name, role := r.column(cell); role != Ignored {
				if h.names[i], known = name, known+1; role == Value {
					values++
				}
			}
		}
		if values > 0 && known > max(most, numbers) && (separator != ' ' || numbers == 0) {
			h.sure = !commented && (known == len(cells) || separator != ' ' && known > 1)
			best, most = h, known
		}
	}
	return best
}

// fits reports whether line has a number in one of the known columns, and the right length.
func (h *header) fits(line string) bool {
	cells, err := split(line, h.separator)
	if err != nil || len(cells) != len(h.names) {
		return false
	}
	for i, name := range h.names {
		if name != "" && isNumber(cells[i]) {
			return true
		}
	}
	return false
}

// looksLikeData reports whether more than half of the words of line are numbers.
func looksLikeData(line string) bool {
	balance := 0
	for word := range strings.FieldsFuncSeq(line, func(c rune) bool { return unicode.IsSpace(c) || strings.ContainsRune(`,;|&"`, c) }) {
		if balance--; isNumber(word) {
			balance += 2
		}
	}
	return balance > 0
}

// adopt settles on h.
func (r *Reader) adopt(h *header) error {
	seen := map[string]string{}
	for _, written := range h.written {
		if _, err := r.claim(seen, written, ""); err != nil {
			return fmt.Errorf("in the header on line %d, %w", h.line, err)
		}
	}
	return nil
}

func (r *Reader) nextRow() (Record, error) {
	h := r.header
	for {
		line, err := r.line()
		if err != nil {
			return Record{}, err
		}
		if isBlank(line) {
			continue
		}
		if _, commented := r.cutComment(line); commented || isRule(line) {
			r.skip(r.lines.number)
			continue
		}
		record := Record{Line: r.lines.number, Cells: make(map[string]string, len(h.names))}
		cells, err := r.splitRow(line)
		if err != nil {
			return record, err
		}
		if slices.Equal(cells, h.written) { // as where files were concatenated
			r.skip(record.Line)
			continue
		}
		// Spreadsheets add and drop empty cells at the end.
		common := min(len(cells), len(h.names))
		if strings.Join(cells[common:], "") != "" || strings.Join(h.names[common:], "") != "" {
			hint := ""
			if h.separator == ',' && len(cells) > common {
				hint = "; is there a decimal comma?"
			}
			return record, fault.Invalid.Errorf("the header on line %d has %d cells, and this row %d%s", h.line, len(h.names), len(cells), hint)
		}
		for i, name := range h.names[:common] {
			if name != "" {
				record.Cells[name] = cells[i]
			}
		}
		return record, nil
	}
}

// splitRow splits a line, and reads on while a quoted cell is open.
func (r *Reader) splitRow(line string) ([]string, error) {
	separator := r.header.separator
	if !opensQuote(line, separator) {
		return split(line, separator)
	}
	text := []byte(line)
	for open := true; open; {
		more, err := r.line()
		if errors.Is(err, io.EOF) || len(text) > MaxLine {
			return nil, fault.Invalid.Errorf("a quotation mark is never closed")
		} else if err != nil {
			return nil, err
		}
		text, open = append(append(text, '\n'), more...), strings.Count(more, `"`)%2 == 0
	}
	// A stray quotation mark must not swallow rows, so only strict CSV may span lines.
	in := csv.NewReader(bytes.NewReader(text))
	if in.Comma = separator; len(text) > MaxLine {
		return nil, ErrLongLine
	}
	if _, err := in.Read(); err != nil {
		return nil, fault.Invalid.Errorf("a quotation mark is not closed where its cell ends")
	}
	return split(string(text), separator)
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
		line = strings.TrimSpace(strings.ReplaceAll(line, "\t", " "))
	}
	if countCells(line, separator) > maxColumns {
		return nil, fault.Limit.Errorf("it is past the limit of %d cells", maxColumns)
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

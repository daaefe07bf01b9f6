package records

import (
	"bytes"
	"encoding/csv"
	"io"
	"iter"
	"slices"
	"strings"
	"unicode"

	"github.com/exactrisk/exact/internal/fault"
)

const maxColumns = 20_000 // more than a spreadsheet has

var errTooWide = fault.Limit.Errorf("a line is past the limit of %d cells", maxColumns)

// separators are tried in this order. A space stands for any run of white space, and
// the tab comes first so that a single column may have decimal commas.
const separators = "\t,;|& "

// bareSeparators are tried in this order where no header tells them apart. The comma comes
// late, since it may be a decimal one.
const bareSeparators = "\t;|&, "

// delimited yields the lines of a table, with the names of its header, or those of a matrix without one.
func (r *Reader) delimited(lines *cursor, l layout) format {
	return func(yield func(row) error) error {
		h, labelled := l.header, false
		var above string // the latest row
		for count := 0; ; {
			text, err := lines.next()
			if err == io.EOF {
				return nil
			} else if err != nil {
				return err
			}
			next := row{Place: Place{Line: lines.number}}
			if !h.isRow(text, above, count) {
				if err := r.passOver(line{lines.number, text}, h == nil); err != nil {
					return err
				}
				continue
			}
			if before, remark := cutRemark(text); remark != "" && (h == nil && looksLikeData(before) || h != nil && h.fits(before)) {
				text = before
				r.passOverRemark(line{lines.number, remark}, h == nil)
			}
			if h == nil {
				next.numbers, err = splitBare(text)
				r.decimals.semicolons, r.hasRows = r.decimals.semicolons || strings.Contains(text, ";"), true
				if title, width := r.Title, len(next.numbers); count == 0 { // above the labels, pandas and R leave a blank
					labelled = len(title) == width && width > 1 && title[0] == "" || isLabels(l.title) && len(title) == width-1
				}
				if labelled {
					next.numbers = next.numbers[min(1, len(next.numbers)):]
				}
			} else {
				r.decimals.semicolons, next.names = h.separator == ';', h.written
				if text, err = lines.closeQuotes(text, h.separator); err == nil {
					next.cells, err = split(text, h.separator)
				}
				if slices.Equal(next.cells, h.written) { // as where files were concatenated
					r.skip(next.Line)
					continue
				}
				labelled = labelled || count == 0 && h.lacksLabel(text, next.cells)
				if err == nil {
					next.cells, err = h.align(next.cells, labelled, &r.names)
				}
			}
			if err != nil {
				return next.Locate(err)
			}
			if labelled && count == 0 {
				r.Warn("the first cell of each row is a label")
			}
			if err := yield(next); err != nil {
				return err
			}
			count, above = count+1, text
		}
	}
}

// isRow reports whether a line below the first row is to be read as one. It is given the latest row and
// the count of rows so far. h may be nil.
func (h *header) isRow(text, above string, rows int) bool {
	switch {
	case isBlank(text) && h != nil: // in a single column, pandas writes a NaN as ""
		return len(h.known) == 1 && strings.Contains(text, `"`)
	case isBlank(text):
		return isBlankRow(text, above, rows)
	case h.isAside(text):
		return false
	}
	return h != nil || strings.Trim(text, "$. ") != "" && (looksLikeData(text) || !factor().MatchString(shortened(strings.TrimSpace(text))))
}

// isBlankRow reports whether a blank line is a row of a matrix, as pandas writes one of NaN:
// it has the cells of the row above, and the matrix is not yet square.
func isBlankRow(text, above string, rows int) bool {
	at := strings.IndexAny(above, "\t;,")
	return at >= 0 && rows <= strings.Count(above, above[at:at+1]) && strings.Count(text, above[at:at+1]) == strings.Count(above, above[at:at+1])
}

// lacksLabel reports whether the first row is one cell longer than h because it starts with a label, as
// pandas and R print them. Between commas, a row without a point may owe that cell to a decimal comma.
func (h *header) lacksLabel(text string, cells []string) bool {
	if h.number == 0 || len(cells) != len(h.known)+1 || cells[len(h.known)] == "" || h.separator == ',' && !strings.Contains(text, ".") {
		return false
	}
	for i, known := range h.known {
		if cell := cells[i+1]; known && !isNumber(cell) && len(cell) > 1 { // w may be one letter
			return false
		}
	}
	return true
}

// align returns a cell for each name. Spreadsheets add and drop empty cells at the end.
func (h *header) align(cells []string, labelled bool, n *names) ([]string, error) {
	width := len(h.written)
	common := min(len(cells), width)
	hint := ""
	switch {
	case labelled && len(cells) != width+1:
		return nil, fault.Invalid.Errorf("the rows above have a label and %d cells, and this one has %d in all", width, len(cells))
	case labelled:
		return cells[1:], nil
	case strings.Join(cells[common:], "") == "" && !slices.Contains(h.known[common:], true):
		return append(cells[:common], make([]string, width-common)...), nil
	case h.number == 0:
		return nil, n.errCount(len(cells))
	case h.separator == ',' && len(cells) > width:
		hint = "; is there a decimal comma?"
	case h.separator == ' ' && len(cells) > 1:
		hint = "; --columns can name the columns in order, in place of the header"
	}
	return nil, fault.Invalid.Errorf("the header on line %d has %d cells, and this row %d%s", h.number, width, len(cells), hint)
}

// splitBare splits a line at the first separator that leaves only numbers and blanks, or
// failing that at the first that it has.
func splitBare(text string) (first []string, _ error) {
	text = strings.TrimSuffix(strings.TrimRight(text, " "), `\\`) // the end of a LaTeX row
	for _, separator := range bareSeparators {
		if separator != ' ' && !strings.ContainsRune(text, separator) {
			continue
		}
		cells, err := split(text, separator)
		if err != nil || !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" && !isNumber(cell) }) {
			return cells, err
		}
		if first == nil {
			first = cells
		}
	}
	return first, nil
}

// closeQuotes returns a line, with those after it for as long as a quoted cell is open. Only a record
// by the standard may span lines, so that a stray quotation mark swallows no rows.
func (c *cursor) closeQuotes(first string, separator rune) (string, error) {
	if !strings.Contains(first, `"`) || !opensQuote(first, separator) {
		return first, nil
	}
	text := []byte(first)
	for open := true; open; {
		more, err := c.next()
		switch {
		case err == io.EOF:
			return "", fault.Invalid.Errorf("a quotation mark is never closed")
		case err != nil:
			return "", err
		case len(text)+len(more) > MaxLine:
			return "", ErrLongLine
		}
		text, open = append(append(text, '\n'), more...), strings.Count(more, `"`)%2 == 0
	}
	in := csv.NewReader(bytes.NewReader(text))
	in.Comma = separator
	if _, err := in.Read(); err != nil {
		return "", fault.Invalid.Errorf("a quotation mark is not closed where its cell ends")
	}
	return string(text), nil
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
		line = latexMarkup().ReplaceAllString(latexPower().ReplaceAllString(closeSpaces(line), "e"), "")
	case ' ':
		line = strings.TrimSpace(strings.ReplaceAll(closeSpaces(line), "\t", " "))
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
	line = closeSpaces(strings.ReplaceAll(line, `\\`, " "))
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

package records

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
)

// A header names the columns of a delimited file.
type header struct {
	line      int // 0 if the names are the user's
	separator rune
	written   []string
	names     []string // "" for an unknown column
	sure      bool     // too well formed to be a title that mentions a column
	labelled  bool     // each row starts with a label that the header leaves out

	commented bool
	isApart   bool          // a row has none of its separators
	fields    map[int]Field // the unknown columns with a name such as params.q, by place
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
		h := &header{line: r.lines.number, separator: separator, commented: commented, written: cells, names: make([]string, len(cells))}
		var roles [Indexed + 1]int
		numbers := 0
		for i, cell := range cells {
			name, role := r.column(cell)
			h.names[i] = name
			roles[role]++
			if role == Ignored && isNumber(cell) {
				numbers++
			}
		}
		known := len(cells) - roles[Ignored]
		hasValue := roles[Value] > 0 || roles[Indexed] > 0 && roles[Index] > 0
		if hasValue && known > max(most, numbers) && (separator != ' ' || numbers == 0) {
			h.sure = !commented && (known == len(cells) || separator != ' ' && known > 1)
			best, most = h, known
		}
	}
	return best
}

// maxHeaderLines is the most lines that the quoted cells of a header may spread it over.
const maxHeaderLines = 50

// parseBrokenHeader reads a header that starts on line and has line breaks in quoted
// cells. If there is none it returns nil, and has taken no more lines.
func (r *Reader) parseBrokenHeader(line string) *header {
	for _, separator := range separators {
		if !opensQuote(line, separator) {
			continue
		}
		ahead := r.lines.peek(maxHeaderLines)
		last := slices.IndexFunc(ahead, func(more string) bool { return strings.Count(more, `"`)%2 == 1 })
		text := line + "\n" + strings.Join(ahead[:last+1], "\n")
		if last < 0 || !isStrictCSV(text, separator) {
			continue
		}
		if h := r.parseHeader(text, false); h != nil {
			for range last + 1 {
				_, _ = r.lines.next() // peek has read it
			}
			return h
		}
	}
	return nil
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

// lacksLabel reports whether the first row is one cell longer than h because it starts
// with a label, as pandas and R print them. Between commas, a row without a point may
// owe that cell to a decimal comma.
func (h *header) lacksLabel(row string) bool {
	cells, err := split(row, h.separator)
	if err != nil || len(cells) != len(h.names)+1 || cells[len(h.names)] == "" || h.separator == ',' && !strings.Contains(row, ".") {
		return false
	}
	for i, name := range h.names {
		if cell := cells[i+1]; name != "" && !isNumber(cell) && len(cell) > 1 { // w may be one letter
			return false
		}
	}
	return true
}

// adopt settles on h, below which the first row has been found.
func (r *Reader) adopt(h *header, row string) error {
	seen := map[string]string{}
	for _, written := range h.written {
		if err := r.claim(seen, written, ""); err != nil {
			return fmt.Errorf("in the header on line %d, %w", h.line, err)
		}
	}
	h.fields = map[int]Field{}
	hasIndex := slices.ContainsFunc(h.names, func(name string) bool { return r.role(name) == Index })
	for i, name := range h.names {
		if !hasIndex && r.role(name) == Indexed {
			h.names[i] = ""
			r.ignore(h.written[i])
		}
		if field, ok := r.asField(h.written[i]); ok && name == "" && r.columns.find(h.written[i]) == nil {
			h.fields[i] = field
		}
	}
	h.labelled = h.lacksLabel(row)
	if h.labelled {
		r.guess("the first cell of each row is a label")
	}
	return r.columns.unmatched()
}

// nextDelimited returns the next row below a header.
func (r *Reader) nextDelimited() (Record, error) {
	h := r.header
	for {
		line, err := r.nextLine(nil)
		if err != nil {
			return Record{}, err
		}
		record := Record{Place: Place{Line: r.lines.number}, Cells: make(map[string]string, len(h.names))}
		cells, err := r.splitRow(line)
		if err != nil {
			return record, err
		}
		if slices.Equal(cells, h.written) { // as where files were concatenated
			r.skip(record.Line)
			continue
		}
		if h.labelled {
			if len(cells) != len(h.names)+1 {
				return record, fault.Invalid.Errorf("the rows above have a label and %d cells, and this one has %d in all", len(h.names), len(cells))
			}
			cells = cells[1:]
		}
		// Spreadsheets add and drop empty cells at the end.
		common := min(len(cells), len(h.names))
		if strings.Join(cells[common:], "") != "" || strings.Join(h.names[common:], "") != "" {
			h.isApart = len(cells) == 1
			return record, r.errLength(len(cells))
		}
		for i, name := range h.names[:common] {
			if name != "" {
				record.Cells[name] = cells[i]
			} else if field, ok := h.fields[i]; ok {
				record.addNested(field.with(cells[i]))
			}
		}
		return record, nil
	}
}

// HeaderInOrder returns the names of the header as a list for [Reader.SetColumns], if Next
// has failed because that is a comment with another separator than the rows. Otherwise it returns "".
func (r *Reader) HeaderInOrder() string {
	if r.header == nil || !r.header.commented || !r.header.isApart {
		return ""
	}
	names := make([]string, len(r.header.names))
	for i, name := range r.header.names {
		names[i] = cmp.Or(name, "-")
	}
	return strings.Join(names, ",")
}

// errLength is the error for a row of the wrong length.
func (r *Reader) errLength(cells int) error {
	h, hint := r.header, ""
	switch {
	case h.line == 0:
		return r.errCount(cells)
	case h.separator == ',' && cells > len(h.names):
		hint = "; is there a decimal comma?"
	case h.separator == ' ' && !h.isApart:
		hint = "; --columns can name the columns in order, in place of the header"
	}
	return fault.Invalid.Errorf("the header on line %d has %d cells, and this row %d%s", h.line, len(h.names), cells, hint)
}

// nextLine returns the next line that is not blank, a comment or a rule. If isRow is not nil,
// it picks blank lines to return too.
func (r *Reader) nextLine(isRow func(line string) bool) (string, error) {
	for {
		line, err := r.lines.next()
		if err != nil {
			return "", err
		}
		if err := latexFault(line); err != nil && r.header == nil {
			return "", err
		}
		if isBlank(line) && (isRow == nil || !isRow(line)) {
			continue
		}
		if _, commented := r.cutComment(line); !commented && !isRule(line) {
			return line, nil
		}
		r.skip(r.lines.number)
	}
}

package records

import (
	"cmp"
	"io"
	"strings"
)

// A header names the columns of a delimited file.
type header struct {
	from      int // the index of its first line
	height    int // how many lines it has; quoted cells may spread it over several
	number    int // of its first line, or 0 if the names are the user's
	separator rune
	written   []string
	known     []bool // for each name, whether it is a column that is read
	isCertain bool   // it has so many known names that it cannot be a title which only mentions one
}

// successor returns the header that the first of the lines gives in place of h, or nil. h may be nil.
func (h *header) successor(lines []line, n *names) *header {
	text := lines[0].text
	rest, commented := h.cutComment(text)
	isCertain := h != nil && h.isCertain
	switch {
	case commented && isCertain: // a comment below a header may mention its columns
		return nil
	case commented: // numpy.savetxt writes the header as a comment
		return parseHeader(rest, n, true)
	case h != nil && h.fits(text): // a row of h
		return nil
	case isCertain: // a quoted line break here is in a row, so this line is read alone
		return parseHeader(rest, n, false)
	case opensLiteral(text):
		return nil
	}
	return cmp.Or(parseBrokenHeader(lines, n), parseHeader(text, n, false))
}

// parseHeader returns the reading of text that finds the most known columns, or nil
// if none finds a value column. A row of numbers with a note such as "a" is no header.
func parseHeader(text string, n *names, commented bool) (best *header) {
	most := 0
	for _, separator := range separators {
		cells, _ := split(text, separator) // a line that cannot be split names nothing
		h := &header{height: 1, separator: separator, written: cells, known: make([]bool, len(cells))}
		var roles roleCount
		numbers := 0
		for _, cell := range cells {
			_, role := n.lookUp(cell)
			if roles[role]++; role == Ignored && isNumber(cell) {
				numbers++
			}
		}
		known := len(cells) - roles[Ignored]
		if roles.hasValue() && known > max(most, numbers) && (separator != ' ' || numbers == 0) {
			for i, cell := range cells {
				_, role := n.lookUp(cell)
				h.known[i] = role != Ignored && (role != Indexed || roles[Index] > 0)
			}
			h.isCertain = !commented && (known == len(cells) || separator != ' ' && known > 1)
			best, most = h, known
		}
	}
	return best
}

// parseBrokenHeader reads a header that has line breaks in quoted cells, or returns nil.
func parseBrokenHeader(lines []line, n *names) *header {
	const mostLines = 50
	for _, separator := range separators {
		c := cursor{ahead: lines[1:min(len(lines), mostLines)], more: func() (line, error) { return line{}, io.EOF }}
		if text, err := c.closeQuotes(lines[0].text, separator); err == nil && text != lines[0].text {
			if h := parseHeader(text, n, false); h != nil {
				h.height = 1 + strings.Count(text, "\n")
				return h
			}
		}
	}
	return nil
}

// fits reports whether text has a number in one of the known columns, and the right length.
func (h *header) fits(text string) bool {
	cells, _ := split(text, h.separator)
	for i := 0; len(cells) == len(h.known) && i < len(cells); i++ {
		if h.known[i] && isNumber(cells[i]) {
			return true
		}
	}
	return false
}

// findSeparator gives h the first separator with which text fits, and reports whether there is one.
func (h *header) findSeparator(text string) bool {
	other := *h
	for _, other.separator = range separators {
		if other.fits(text) {
			*h = other
			return true
		}
	}
	return false
}

// headerInOrder returns the header that the user has given. It has no separator yet.
func headerInOrder(names []string) *header {
	h := &header{written: names, known: make([]bool, len(names))}
	for i, name := range names {
		h.known[i] = name != ""
	}
	return h
}

// mayBeRow reports whether a line that is mostly words could still be a row of h: it has enough numbers
// among them, or something that stands for a number in each known column.
func (h *header) mayBeRow(text string) bool {
	if statesParameter(text) {
		return false
	}
	needed := 0
	for _, known := range h.known {
		if known {
			needed++
		}
	}
	return countNumbers(text) >= max(needed, 2) || strings.ContainsFunc(separators, func(separator rune) bool {
		cells, _ := split(text, separator)
		for i := 0; len(cells) == len(h.known) && i < len(cells); i++ {
			if h.known[i] && !standsForNumber(cells[i]) {
				return false
			}
		}
		return len(cells) == len(h.known)
	})
}

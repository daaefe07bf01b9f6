package records

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
)

type kind int

const (
	delimited kind = iota // cells between separators, with a header or without
	bracketed             // a literal matrix
	objects               // JSON
)

// A layout says how a text file is to be read.
type layout struct {
	kind   kind
	first  int     // the index of the first line of rows; those above it are passed over, but for the header
	header *header // or nil
	title  string  // the last line of words above rows without a header
}

// format finds the layout, accounts for the lines above the rows, and returns the rows.
func (r *Reader) format() (format, error) {
	s := r.start
	if s.arrays != nil {
		return func(yield func(row) error) error { return r.expand(*s.arrays, row{}, r.options.Take, yield) }, nil
	}
	l, err := detect(s.lines, &r.names)
	switch {
	case err != nil:
		return nil, err
	case l.first == len(s.lines) && s.err != io.EOF && s.err != nil:
		return nil, s.err
	case l.kind != objects && r.options.Take != "" && s.sheet == nil:
		return nil, errNothingToTake
	}
	if err := r.passOverTop(l); err != nil {
		return nil, err
	}
	for _, separator := range bareSeparators {
		if len(r.Title) <= 1 {
			r.Title, _ = split(l.title, separator) // a title that cannot be split names nothing
		}
	}
	r.HasHeader = l.header != nil
	lines := &cursor{ahead: s.lines[l.first:], more: s.more}
	switch l.kind {
	case objects:
		return r.objects(lines), nil
	case bracketed:
		return r.watched((&literal{reader: r, lines: lines, lead: continued(l.title)}).rows), nil
	}
	return r.watched(r.delimited(lines, l)), nil
}

// passOverTop accounts for the lines above the rows, except for the header and a line that the literal continues.
func (r *Reader) passOverTop(l layout) error {
	lines, h := r.start.lines, l.header
	// A line such as "0.5 *" above bare numbers may be a factor of them. Above a header, JSON or an assignment it cannot be.
	besideMatrix := l.kind != objects && (h == nil || h.number == 0)
	if l.kind == bracketed {
		besideMatrix = !assignment().MatchString(continued(l.title) + lines[l.first].text)
	}
	if r.options.IsList && l.kind == delimited && besideMatrix && l.first < len(lines) {
		if err := r.startList(lines[:l.first+1], h != nil); err != nil {
			return err
		}
	}
	for i, above := range lines[:l.first] {
		if h != nil && h.from <= i && i < h.to || l.kind == bracketed && above.text == l.title && continued(l.title) != "" {
			continue
		}
		if err := r.passOver(above, besideMatrix); err != nil {
			return err
		}
	}
	return nil
}

// detect finds the layout of a file from its start. It is the first of these that the file has:
//
//  1. a table above any JSON: rows under a header, or rows of the columns that the user has named in order;
//  2. JSON;
//  3. a matrix, in brackets or bare.
//
// It only finds where the rows begin. Whether the lines above them may be left out is for [Reader.passOver] to say.
func detect(lines []line, n *names) (layout, error) {
	findRows := findTable
	if n.inOrder != nil {
		findRows = findNamedRows
	}
	json := findJSON(lines)
	l, err := findRows(lines[:json], n)
	switch {
	case err != nil || l.first < json:
		return l, err
	case json < len(lines):
		return layout{kind: objects, first: json}, nil
	case n.inOrder != nil:
		return l, nil
	}
	matrix, err := findMatrix(lines)
	if l.header != nil && matrix.first == len(lines) {
		return l, err // a table of no rows
	}
	return matrix, err
}

// findJSON returns the index of the line that opens JSON, or len(lines) if none does or a literal opens first.
func findJSON(lines []line) int {
	for i, l := range lines {
		if startsJSON(lines[i:]) {
			return i
		} else if opensLiteral(l.text) {
			break
		}
	}
	return len(lines)
}

// findTable finds the first row under a header. The header is the last line above it that names a value column.
// If there is no such row, the layout has the header that ends the lines, if one does.
func findTable(lines []line, n *names) (layout, error) {
	var h *header
	stray := 0 // the number of the first line below h that is not a row
	for i := 0; i < len(lines); i++ {
		text := lines[i].text
		switch next := h.successor(lines[i:], n); {
		case next != nil:
			h, stray = next, 0
			h.number, h.from, h.to = lines[i].number, i, i+max(h.to, 1)
			i = h.to - 1
		case h == nil || h.isAside(text):
		case h.isCertain || h.fits(text) || looksLikeData(text) && !opensLiteral(text):
			return h.table(lines, i, stray)
		case opensLiteral(text): // so h was a title that mentions a column
			h = nil
		default:
			stray = cmp.Or(stray, lines[i].number)
		}
	}
	if stray > 0 {
		h = nil
	}
	return layout{first: len(lines), header: h}, nil
}

// table returns the layout of the rows from lines[first] on, unless a line above them could be a row too.
func (h *header) table(lines []line, first, stray int) (layout, error) {
	at := Place{Line: lines[first].number}
	if slices.ContainsFunc(lines[:h.from], func(l line) bool { return !isComment(l.text) && looksLikeData(l.text) && h.fits(l.text) }) {
		return layout{}, at.Locate(fault.Invalid.Errorf("there are rows above the header on line %d", h.number))
	}
	if stray > 0 {
		return layout{}, at.Locate(fault.Invalid.Errorf("line %d above does not fit the header on line %d", stray, h.number))
	}
	if cells, _ := split(lines[first].text, h.separator); len(cells) == 1 && len(h.written) > 1 {
		h.findSeparator(lines[first].text) // numpy.savetxt leaves the header as it is given
	}
	return layout{first: first, header: h}, nil
}

// findNamedRows finds the first row of the columns that the user has named in order, or the literal that
// holds them. The file's own header, if it has one, counts as a title.
func findNamedRows(lines []line, n *names) (layout, error) {
	h, title := headerInOrder(n.inOrder), ""
	for i, l := range lines {
		switch text, _ := cutRemark(l.text); {
		case isAside(text) || isLabels(text) || date().MatchString(text) || display().MatchString(text):
		case opensLiteral(text):
			return layout{kind: bracketed, first: i, title: title}, nil
		case h.findSeparator(l.text) || h.findSeparator(text) || h.findSeparator(strings.TrimRight(text, ",;\t ")):
			return layout{first: i, header: h}, nil
		case looksLikeData(text):
			cells, err := splitBare(text)
			if len(cells) == len(h.known) {
				err = errMayBeRow(text)
			}
			return layout{}, Place{Line: l.number}.Locate(cmp.Or(err, n.errCount(len(cells))))
		case h.mayBeRow(text):
			return layout{}, Place{Line: l.number}.Locate(errMayBeRow(text))
		default:
			title = l.text
		}
	}
	return layout{first: len(lines), title: title}, nil
}

// findMatrix finds the first line that opens a literal or is mostly numbers. If there is a LaTeX matrix it
// looks only from the last of them on, since a number above one is a factor.
func findMatrix(lines []line) (layout, error) {
	opening, title := 0, ""
	for i, l := range lines {
		if strings.HasPrefix(l.text, `\begin`) && matrixOpens().MatchString(l.text) {
			opening = i
		}
	}
	for i, l := range lines {
		switch text, _ := cutRemark(l.text); {
		case isAside(text) || i < opening:
		case opensLiteral(text):
			return layout{kind: bracketed, first: i, title: title}, nil
		case isLabels(text) && !headsLabels(title): // below such a header, 0,1 is a label and a number
			title = l.text
		case looksLikeData(text) && !date().MatchString(text) && !expression().MatchString(shortened(text)):
			return layout{first: i, title: title}, nil
		case strings.ContainsFunc(separators, func(c rune) bool { return countCells(text, c) > maxColumns }):
			return layout{}, Place{Line: l.number}.Locate(errTooWide)
		case !isRowBelow(title, text):
			title = l.text
		}
	}
	return layout{first: len(lines), title: title}, nil
}

// isRowBelow reports whether text has a number, and as many cells as the title above it.
func isRowBelow(title, text string) bool {
	return strings.ContainsAny(text, digits) && strings.ContainsFunc(separators, func(separator rune) bool {
		cells := countCells(text, separator)
		return cells > 2 && cells == countCells(title, separator)
	})
}

var opensObject = pattern(`^\s*(\{\s*($|[^{\s])|\[\s*(\{|\]))`)

// startsJSON reports whether the first of the lines opens a JSON object or a list of them.
func startsJSON(lines []line) bool {
	if text := lines[0].text; strings.TrimSpace(text) != "[" {
		return opensObject().MatchString(shortened(text)) && !strings.HasPrefix(text, "{} &") // an empty LaTeX cell
	}
	i := slices.IndexFunc(lines[1:], func(l line) bool { return !isComment(l.text) && !isBlank(l.text) })
	return i < 0 || opensObject().MatchString("["+shortened(lines[1+i].text))
}

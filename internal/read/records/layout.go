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
	noRows                // the start of the file has no row; any later lines are read as delimited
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
	case l.kind == noRows && s.err != io.EOF && s.err != nil:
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
	if r.options.IsList && l.kind == delimited && besideMatrix {
		if err := r.startList(lines[:l.first+1], h != nil); err != nil {
			return err
		}
	}
	for i, above := range lines[:l.first] {
		inHeader := h != nil && h.from <= i && i < h.from+h.height
		leadsLiteral := l.kind == bracketed && above.text == l.title && continued(l.title) != ""
		if inHeader || leadsLiteral {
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
//  1. a table above any JSON;
//  2. JSON;
//  3. a matrix, in brackets or bare;
//  4. a header without rows.
//
// It only finds where the rows begin. Whether the lines above them may be left out is for [Reader.passOver] to say.
func detect(lines []line, n *names) (layout, error) {
	jsonAt := findJSON(lines)
	table, err := findTable(lines[:jsonAt], n)
	if err != nil || table.kind != noRows {
		return table, err
	}
	if jsonAt < len(lines) {
		return layout{kind: objects, first: jsonAt}, nil
	}
	if n.inOrder != nil { // the user has named columns, so the file is no matrix
		return table, nil
	}
	matrix, err := findMatrix(lines)
	if err == nil && matrix.kind == noRows && table.header != nil {
		return table, nil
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

// findTable finds the first row of a table, whose columns are named by the user or by a header.
func findTable(lines []line, n *names) (layout, error) {
	if n.inOrder != nil {
		return findNamedRows(lines, n)
	}
	return findHeadedRows(lines, n)
}

// findHeadedRows finds the first row under a header. A title may name a value column too, so the header is the
// last such line above the row. If there is no row, the layout has the header that ends the lines, if one does.
func findHeadedRows(lines []line, n *names) (layout, error) {
	var h *header // the latest candidate
	stray := 0    // the number of the first line below h that is not a row, or 0
	for i := 0; i < len(lines); i++ {
		if next := h.successor(lines[i:], n); next != nil {
			h, stray = next, 0
			h.number, h.from = lines[i].number, i
			i += h.height - 1
			continue
		}
		text := lines[i].text
		unremarked, _ := cutRemark(text)
		switch {
		case h == nil || h.isAside(text): // a title, a comment or a rule
		case h.isCertain || h.fits(text) || h.fits(unremarked):
			return h.table(lines, i, stray)
		case opensLiteral(text): // a matrix follows, so h was only its title
			h = nil
		case looksLikeData(text): // a damaged row, which reading it will refuse by name
			return h.table(lines, i, stray)
		case stray == 0:
			stray = lines[i].number
		}
	}
	if stray > 0 {
		h = nil
	}
	return layout{kind: noRows, first: len(lines), header: h}, nil
}

// table returns the layout of the rows from lines[first] on. It is an error if a row would be lost: one above the
// header, or the line with the number stray, between the header and the rows.
func (h *header) table(lines []line, first, stray int) (layout, error) {
	at := Place{Line: lines[first].number}
	if slices.ContainsFunc(lines[:h.from], func(l line) bool { return !isComment(l.text) && looksLikeData(l.text) && h.fits(l.text) }) {
		return layout{}, at.Locate(fault.Invalid.Errorf("there are rows above the header on line %d", h.number))
	}
	if stray > 0 {
		return layout{}, at.Locate(fault.Invalid.Errorf("line %d above does not fit the header on line %d", stray, h.number))
	}
	if cells, _ := split(lines[first].text, h.separator); len(cells) == 1 && len(h.written) > 1 {
		h.findSeparator(lines[first].text) // numpy.savetxt may put one separator in the header and another in the rows
	}
	return layout{kind: delimited, first: first, header: h}, nil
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
			return layout{kind: delimited, first: i, header: h}, nil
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
	return layout{kind: noRows, first: len(lines), title: title}, nil
}

// findMatrix finds the first line that opens a literal or is mostly numbers. If there is a LaTeX matrix it
// starts at the last of those, since a number above it is a factor of the matrix, and not a row.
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
		case isLabels(text) && !headsLabels(title): // pandas' header 0,1,…; but below a header, "0,1" is a labelled row
			title = l.text
		case looksLikeData(text) && !date().MatchString(text) && !expression().MatchString(shortened(text)):
			return layout{kind: delimited, first: i, title: title}, nil
		case strings.ContainsFunc(separators, func(c rune) bool { return countCells(text, c) > maxColumns }):
			return layout{}, Place{Line: l.number}.Locate(errTooWide)
		case !isRowBelow(title, text): // a row that is mostly words must not replace the names above it
			title = l.text
		}
	}
	return layout{kind: noRows, first: len(lines), title: title}, nil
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

package records

import (
	"cmp"
	"errors"
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/exactrisk/exact/internal/fault"
)

// patience is how many lines of numbers may stand above a header, as dates do.
const patience = 100

// A search is the state of findStart.
type search struct {
	numbers string // the latest line that looked like data but had no header
	count   int    // of such lines
	stray   int    // the first line below the header that is neither a comment nor a row
	title   string // the latest line of words above the first numbers
	refusal error  // why the lines so far cannot be read without a header
}

// findStart reads past titles and comments, up to the first record. The header is
// the last line before it that names a value column. If there is none, the reader
// goes back to the first line of numbers.
func (r *Reader) findStart() error {
	if isBinary, err := r.startBinary(); isBinary {
		return err
	}
	var s search
	for s.count < patience && r.lines.heldBytes < MaxLine {
		line, err := r.lines.next()
		if errors.Is(err, io.EOF) && r.header == nil && (r.Skipped > 0 || r.lines.holding) {
			break
		} else if err != nil {
			return err
		}
		if isBlank(line) {
			continue
		}
		if found, err := r.consider(&s, line); found || err != nil {
			r.lines.release()
			return err
		}
	}
	r.header = nil
	if !r.lines.holding {
		r.bare = &bareState{next: func() (Row, error) { return Row{}, io.EOF }, title: s.title}
		return s.refusal
	}
	first := r.lines.rewind()
	r.Skipped, r.FirstSkipped = r.bare.skippedAbove, r.FirstSkipped[:min(r.bare.skippedAbove, listed)]
	r.bare.next = r.nextPlainRow
	if opensLiteral(first) {
		r.bare.next = (&literal{lines: r.lines, title: r.bare.title}).next
	}
	return s.refusal
}

// consider takes in one line above the records, and reports whether they start with it.
func (r *Reader) consider(s *search, line string) (found bool, err error) {
	text, commented := r.cutComment(line)
	s.refusal = cmp.Or(s.refusal, latexFault(line))
	switch {
	case commented:
	case r.startsJSON(line):
		if r.columns.inOrder != nil {
			return true, fault.Invalid.Errorf("JSON fields have no order: rename them, as in --columns theirs=eta")
		}
		r.json = &jsonState{rest: line}
		return true, nil
	case displayFault(line) != nil:
		s.refusal = displayFault(line)
		if r.columns.inOrder != nil {
			return true, s.refusal
		}
	case (r.header == nil || !r.header.sure && !r.header.fits(line)) && opensLiteral(line):
		if r.header != nil { // it was a title after all
			r.skip(r.header.line)
			r.header = nil
		}
		r.holdFrom(s, line)
		r.skip(r.lines.number)
		s.count++
		if r.columns.inOrder != nil {
			s.count = patience // no header is wanted
		}
		return false, nil
	}
	if r.columns.inOrder != nil {
		return r.considerUnnamed(line, commented)
	}

	h := r.parseHeader(text, commented)
	if !commented && (r.header == nil || !r.header.sure && !r.header.fits(line)) {
		h = cmp.Or(r.parseBrokenHeader(line), h)
	}
	switch {
	case h != nil && (r.header == nil || commented && !r.header.sure || !commented && !r.header.fits(line)):
		if r.header != nil {
			r.skip(r.header.line)
		}
		r.header, s.stray = h, 0
	case commented || isRule(line):
		r.skip(r.lines.number)
	case r.header != nil && (r.header.sure || r.header.fits(line) || looksLikeData(line)):
		if s.numbers != "" && r.header.fits(s.numbers) {
			return true, fault.Invalid.Errorf("there are rows above the header on line %d", r.header.line)
		}
		if s.stray > 0 {
			return true, fault.Invalid.Errorf("line %d above does not fit the header on line %d", s.stray, r.header.line)
		}
		if err := r.adopt(r.header, line); err != nil {
			return true, err
		}
		r.lines.unread(line)
		return true, nil
	default: // a title, unless no header follows
		r.considerTitle(s, line)
	}
	return false, nil
}

func (r *Reader) considerTitle(s *search, line string) {
	if !r.lines.holding {
		r.noteExpression(line)
	}
	isData := looksLikeData(line)
	if isData {
		s.numbers, s.count = line, s.count+1
	}
	switch {
	case isData && !date().MatchString(line) && (r.lines.holding || !isLabels(line)):
		r.holdFrom(s, line)
	case !r.lines.holding:
		if !isRowBelow(s.title, line) {
			s.title = line
		}
		for _, separator := range separators {
			if countCells(line, separator) > maxColumns {
				s.refusal = errTooWide
			}
		}
	}
	r.skip(r.lines.number)
	s.stray = cmp.Or(s.stray, r.lines.number)
}

// isRowBelow reports whether line has a number, and as many cells as the title above it.
func isRowBelow(title, line string) bool {
	if !strings.ContainsAny(line, "0123456789") {
		return false
	}
	return strings.ContainsFunc(separators, func(separator rune) bool {
		cells := countCells(line, separator)
		return cells > 2 && cells == countCells(title, separator)
	})
}

// holdFrom keeps the lines from this one on, in case the file has no header.
func (r *Reader) holdFrom(s *search, line string) {
	if !r.lines.holding {
		r.lines.hold(line)
		r.bare = &bareState{title: s.title, skippedAbove: r.Skipped}
	}
}

// considerUnnamed is consider where the user has named the columns in order. The file's
// own header, if it has one, is passed over like a title.
func (r *Reader) considerUnnamed(line string, commented bool) (found bool, err error) {
	if commented || isRule(line) || isLabels(line) {
		r.skip(r.lines.number)
		return false, nil
	}
	for _, separator := range separators {
		h := &header{separator: separator, names: r.columns.inOrder}
		if (h.fits(line) || h.fits(strings.TrimRight(line, ",;\t "))) && !date().MatchString(line) {
			r.header = h
			r.lines.unread(line)
			return true, nil
		}
	}
	if looksLikeData(line) && !date().MatchString(line) {
		cells, err := splitBare(line)
		return true, cmp.Or(err, r.errCount(len(cells)))
	}
	r.skip(r.lines.number)
	return false, nil
}

func (r *Reader) errCount(cells int) error {
	return fault.Invalid.Errorf("--columns names %d columns, and this row has %d cells; write - for one to skip", len(r.columns.inOrder), cells)
}

// displayFault returns an error if line shows that MATLAB or Octave has displayed a matrix
// in a way that its rows cannot be read from.
func displayFault(line string) error {
	const advice = `write them with dlmwrite("out.csv", X, "precision", 17)`
	switch {
	case scaleFactor().MatchString(ends(line)):
		return fault.Invalid.Errorf("the numbers are scaled by a factor shown above them; %s", advice)
	case columnBlock().MatchString(ends(line)):
		return fault.Invalid.Errorf("the numbers are shown a few columns at a time; %s", advice)
	}
	return nil
}

var (
	date        = pattern(`^[\s"]*(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4})[\s",;]*$`)
	scaleFactor = pattern(`^\s*[\d.]+e[-+]\d+\s+\*\s*$`)
	columnBlock = pattern(`^\s*Columns \d+ (through|and) \d+:?\s*$`)
	opensObject = pattern(`^\s*(\{\s*($|[^{\s])|\[\s*(\{|\]))`)
)

// startsJSON reports whether line opens a JSON object or a list of them.
func (r *Reader) startsJSON(line string) bool {
	if strings.TrimSpace(line) != "[" {
		return opensObject().MatchString(ends(line)) && !strings.HasPrefix(line, "{} &") // an empty LaTeX cell
	}
	for _, next := range r.lines.peek(patience) {
		if _, commented := r.cutComment(next); !commented && !isBlank(next) {
			return opensObject().MatchString("[" + ends(next))
		}
	}
	return true
}

// looksLikeData reports whether more than half of the words of line are numbers.
func looksLikeData(line string) bool {
	balance := 0
	for word := range words(line) {
		balance--
		if isNumber(word) {
			balance += 2
		}
	}
	return balance > 0
}

// cutComment returns the text of a comment without its mark, or else the line itself.
func (r *Reader) cutComment(line string) (text string, commented bool) {
	start := strings.TrimLeft(line, " \t\"")
	isLaTeX := strings.HasPrefix(start, `\`) && !strings.Contains(start, "&") && !strings.HasPrefix(start, `\num{`)
	if isLaTeX || strings.HasPrefix(start, "```") {
		return "", true // LaTeX or Markdown around the rows
	}
	if !strings.HasPrefix(start, "//") && strings.IndexAny(start[:min(1, len(start))], "#%!") != 0 {
		return line, false
	}
	text = strings.TrimLeft(start, "#%!/")
	// A label such as #7, or a spreadsheet's #NUM!, starts a row. A mark before the
	// number in a known column has commented a row out.
	if h := r.header; h != nil && !strings.HasPrefix(text, " ") && h.fits(line) {
		cells, err := split(text, h.separator)
		if err != nil || len(cells) == 0 || h.names[0] == "" || !isNumber(cells[0]) {
			return line, false
		}
	}
	return text, !spreadsheetError().MatchString(start)
}

var spreadsheetError = pattern(`^#([A-Z/0]+[!?]|N/[AVD])"?\s*($|[,;\t])`)

func isBlank(line string) bool {
	return !strings.ContainsFunc(line, func(c rune) bool { return !unicode.IsSpace(c) && !strings.ContainsRune(`,;"`, c) })
}

// isRule recognises the lines that draw a table.
func isRule(line string) bool {
	return strings.Contains(line, "--") && strings.Trim(line, "-=+:| \t") == ""
}

// isLabels recognises 0, 1, 2 and so on, which pandas writes above unnamed columns.
func isLabels(line string) bool {
	count := 0
	for word := range words(line) {
		if word != strconv.Itoa(count) {
			return false
		}
		count++
	}
	return count > 1
}

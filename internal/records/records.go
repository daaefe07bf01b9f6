// Package records reads tables of numbers as people save them: CSV with any usual
// separator, aligned text, Markdown, LaTeX, JSON Lines or a JSON list, in any usual
// encoding. What is ambiguous is an error with a line number, and every line that
// is not a record is counted.
package records

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/exactrisk/exact/internal/fault"
)

// A Role says what the caller makes of a column.
type Role int

// The roles.
const (
	Ignored Role = iota
	Parameter
	Value // a header must have one
)

// A Schema gives the usual name and the role of a column. It is asked with a name
// in lower case, without spaces, underscores or markup.
type Schema func(folded string) (name string, role Role)

// A Record holds the cells of the known columns. A blank cell is "".
type Record struct {
	Line  int
	Cells map[string]string
}

// A Reader reads the records of one file.
type Reader struct {
	Ignored      []string // the first few names of unknown columns, as written
	Skipped      int      // lines with text that are neither a record nor the header
	FirstSkipped []int    // the numbers of the first few

	schema Schema
	lines  *lines
	unread *string // a line to read again
	header *header
	json   *jsonState
	marks  marks
}

// NewReader returns a reader of r.
func NewReader(r io.Reader, schema Schema) *Reader {
	return &Reader{schema: schema, lines: newLines(r)}
}

// Next returns the next record, with its numbers in plain notation, or io.EOF.
func (r *Reader) Next() (Record, error) {
	var record Record
	var err error
	if r.header == nil && r.json == nil {
		err = r.findStart()
	}
	switch {
	case err != nil:
	case r.json != nil:
		record, err = r.nextObject()
	default:
		record, err = r.nextRow()
	}
	if err == nil {
		err = r.clean(record)
	}
	if line := cmp.Or(record.Line, r.lines.number); err != nil && err != io.EOF && err != ErrNoHeader && line > 0 {
		err = fmt.Errorf("line %d: %w", line, err)
	}
	return record, err
}

func (r *Reader) line() (string, error) {
	if line := r.unread; line != nil {
		r.unread = nil
		return *line, nil
	}
	return r.lines.next()
}

// ErrNoHeader is the error for a file in which no line names a value column.
var ErrNoHeader = fault.Invalid.Errorf("no header names a value column")

var startsJSON = pattern(`^\s*(\{|\[\s*(\{|\]|$))`)

// findStart reads past titles and comments, up to the first record. The header is
// the last line before it that names a value column.
func (r *Reader) findStart() error {
	var numbers string // the latest line that looked like data but had no header
	stray := 0         // the first line below the header that is neither a comment nor a row
	for dates := 0; dates < 100; {
		line, err := r.line()
		if errors.Is(err, io.EOF) && r.header == nil && r.Skipped > 0 {
			return ErrNoHeader
		} else if err != nil {
			return err
		}
		if isBlank(line) {
			continue
		}
		text, commented := r.cutComment(line)
		if !commented && startsJSON().MatchString(line) {
			r.json, r.unread = new(jsonState), &line
			return nil
		}
		switch h := r.parseHeader(text, commented); {
		case h != nil && (r.header == nil || commented && !r.header.sure || !commented && !r.header.fits(line)):
			if r.header != nil {
				r.skip(r.header.line)
			}
			r.header, stray = h, 0
		case commented || isRule(line):
			r.skip(r.lines.number)
		case r.header != nil && (r.header.sure || r.header.fits(line) || looksLikeData(line)):
			if numbers != "" && r.header.fits(numbers) {
				return fault.Invalid.Errorf("there are rows above the header on line %d", r.header.line)
			}
			if stray > 0 {
				return fault.Invalid.Errorf("line %d above does not fit the header on line %d", stray, r.header.line)
			}
			r.unread = &line
			return r.adopt(r.header)
		default: // a title, unless no header follows
			if r.skip(r.lines.number); looksLikeData(line) {
				numbers, dates = line, dates+1
			}
			stray = cmp.Or(stray, r.lines.number)
		}
	}
	return ErrNoHeader
}

func (r *Reader) skip(line int) {
	if r.Skipped++; len(r.FirstSkipped) < 12 {
		r.FirstSkipped = append(r.FirstSkipped, line)
	}
}

// column looks up a name as it is written.
func (r *Reader) column(written string) (string, Role) {
	return r.schema(strings.Map(func(c rune) rune {
		if unicode.IsSpace(c) || strings.ContainsRune(`_$\{}^*"'`+"`\ufeff\u200b", c) {
			return -1
		}
		return unicode.ToLower(c)
	}, written))
}

// claim enters a column in seen, which must not have it yet, or notes it as unknown.
func (r *Reader) claim(seen map[string]string, written, cell string) (name string, err error) {
	name, role := r.column(written)
	if role == Ignored {
		if written = fault.Quote(written); written != `""` && len(r.Ignored) < 12 && !slices.Contains(r.Ignored, written) {
			r.Ignored = append(r.Ignored, written)
		}
		return "", nil
	}
	if _, twice := seen[name]; twice {
		return "", fault.Invalid.Errorf("there are two columns named %s", name)
	}
	seen[name] = cell
	return name, nil
}

// cutComment returns the text of a comment without its mark, or else the line itself.
func (r *Reader) cutComment(line string) (text string, commented bool) {
	start := strings.TrimLeft(line, " \t\"")
	if strings.HasPrefix(start, `\`) && !strings.Contains(start, "&") || strings.HasPrefix(start, "```") {
		return "", true // LaTeX or Markdown around the rows
	}
	if !strings.HasPrefix(start, "//") && strings.IndexAny(start, "#%!") != 0 {
		return line, false
	}
	text = strings.TrimLeft(start, "#%!/")
	// A label such as #7, or a spreadsheet's #NUM!, starts a row. A mark before the
	// number in a known column has commented a row out.
	if h := r.header; h != nil && !strings.HasPrefix(text, " ") && h.fits(line) {
		if cells, err := split(text, h.separator); err != nil || len(cells) == 0 || h.names[0] == "" || !isNumber(cells[0]) {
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

// pattern compiles a regular expression on first use, to keep start-up short.
func pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

// Package records reads tables of numbers as people save them: CSV with any usual
// separator, aligned text, Markdown, LaTeX, JSON by rows or by columns, bracketed
// literals and .npy, in any usual encoding. What is ambiguous is an error with a
// line number, and every line that is not a record is counted.
package records

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"sync"

	"github.com/exactrisk/exact/internal/fault"
)

// A Role says what the caller makes of a column.
type Role int

// The roles. A header has a Value, or an Indexed beside an Index.
const (
	Ignored Role = iota
	Parameter
	Value
	Index
	Indexed // a value whose name, such as a or h, means nothing without an index
)

func (r Role) isValue() bool { return r == Value || r == Indexed }

// A Schema gives the usual name and the role of a column. It is asked with a name
// in lower case, without spaces, underscores or markup.
type Schema func(folded string) (name string, role Role)

// A Place is where a record stands in its file.
type Place struct {
	Line int // 0 in a binary file
	Row  int // from 1, where lines do not tell the records apart; otherwise 0
}

func (p Place) String() string {
	switch {
	case p.Row == 0:
		return fmt.Sprint("line ", p.Line)
	case p.Line == 0:
		return fmt.Sprint("row ", p.Row)
	}
	return fmt.Sprintf("line %d, row %d", p.Line, p.Row)
}

// A Record holds the cells of the known columns. A blank cell is "".
type Record struct {
	Place
	Cells  map[string]string
	Nested []Field

	// Numeric has the paths of the last few unknown JSON fields that hold a number, or a list of them.
	Numeric []string

	alike map[string]int // counts the nested fields of each name
}

// listed is how many unknown columns and skipped lines a Reader remembers.
const listed = 12

// A Reader reads the records of one file.
type Reader struct {
	Ignored      []string // the first few names of unknown columns, as written
	MoreIgnored  bool     // there are others
	Skipped      int      // lines with text that are neither a record nor the header
	FirstSkipped []int    // the numbers of the first few
	Guesses      []string // what was taken on trust about the layout, in words
	Binary       bool     // the values are binary floats, given as hex floats

	schema  Schema
	columns columns
	lines   *lines
	marks   marks
	started bool

	expression string // see noteExpression

	// Once the start is found, one of these three is set.
	header *header
	json   *jsonState
	bare   *bareState
}

// NewReader returns a reader of r.
func NewReader(r io.Reader, schema Schema) *Reader {
	return &Reader{schema: schema, lines: newLines(r)}
}

// ErrNoHeader is the error for a file in which no line names a value column. After it,
// [Reader.NextRow] gives the rows of numbers that the file has.
var ErrNoHeader = fault.Invalid.Errorf("no header names a value column")

// Next returns the next record, with its numbers in plain notation, or io.EOF.
func (r *Reader) Next() (Record, error) {
	var record Record
	var err error
	if !r.started {
		r.started, err = true, r.findStart()
	}
	switch {
	case err != nil:
	case r.json != nil:
		record, err = r.nextObject()
	case r.header != nil:
		record, err = r.nextDelimited()
	default:
		record, err = r.nextNamedRow()
	}
	if err == nil {
		err = r.clean(record)
	}
	if err == io.EOF && r.json != nil {
		return record, cmp.Or(r.columns.unmatched(), err)
	}
	return record, r.locate(err, record.Place)
}

// IsJSON reports whether the records so far were JSON objects.
func (r *Reader) IsJSON() bool { return r.json != nil }

// locate puts a place in front of an error, or else the latest line.
func (r *Reader) locate(err error, place Place) error {
	place = cmp.Or(place, Place{Line: r.lines.number})
	if err == nil || err == io.EOF || err == ErrNoHeader || place == (Place{}) || fault.Parameter(err) == "columns" {
		return err
	}
	return fmt.Errorf("%v: %w", place, err)
}

func (r *Reader) skip(line int) {
	r.Skipped++
	if len(r.FirstSkipped) < listed {
		r.FirstSkipped = append(r.FirstSkipped, line)
	}
}

// pattern compiles a regular expression on first use, to keep start-up short.
func pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

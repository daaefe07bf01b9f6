// Package records reads tables and matrices as people save them. Every file goes one way:
//
//  1. [Open] buffers its start (lines.go), with LaTeX tables rewritten as plain rows (tabular.go).
//  2. A pure function of that start finds the layout (layout.go, header.go, binary.go).
//  3. The format yields rows of text (delimited.go, literal.go, json.go, npy.go, mat.go, sheet.go).
//  4. Their names are bound to columns, and their numbers put in plain notation (columns.go).
//
// What is ambiguous is an error with its place. A line that could be a row is read or refused (titles.go,
// list.go). What is not read is entered in an [Account].
package records

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"sync"

	"github.com/exactrisk/exact/internal/fault"
)

// Options say what to read.
type Options struct {
	Schema Schema
	// Columns names the columns in order, as in "N,-,eta", or renames some, as in "K=N,c_K=risk". A "-" skips its column.
	Columns string
	// Take names the variable, array, sheet or JSON field to read, in a file that has several.
	Take string
	// MaxRows, unless it is 0, has the rows counted before any is used, so that too many are refused quickly.
	MaxRows int
	// IsList says that the numbers are a list of any length, so that only a gap can show that one is missing.
	IsList bool
}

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

// Locate puts the place, if it is one, in front of an error, if there is one.
func (p Place) Locate(err error) error {
	if err == nil || p == (Place{}) || fault.Parameter(err) == "columns" {
		return err
	}
	return fmt.Errorf("%v: %w", p, err)
}

// A Record is one row of a file. A blank cell is "".
type Record struct {
	Place
	Cells   map[string]string // of the known columns
	Nested  []Field
	Numbers []string // of a row without names, as in a matrix. Cells then has the scalars beside it
}

// A row is a Record before its names are looked up and its numbers are put in plain notation.
type row struct {
	Place
	names, cells []string
	numbers      []string
}

// A format iterates over the rows of a file. It stops at the first error, whether its own or that of yield.
type format func(yield func(row) error) error

// A Reader reads the records of one file.
type Reader struct {
	Account
	Title     []string // the cells of the last line of words above rows without a header; they may be unknown names
	HasHeader bool
	Binary    bool // the values are binary floats, given as hex floats

	options  Options
	start    *start
	names    names
	decimals decimalStyle
	bound    []column // of the latest row
	list     *list    // or nil
	hasRows  bool     // some have been read
	isJSON   bool
}

// Open buffers the start of a file.
func Open(in io.Reader, options Options) (*Reader, error) {
	s, err := readStart(in, options.Take)
	if err != nil {
		return nil, err
	}
	return s.reader(options)
}

// Head returns the first lines of a text file, cut at so many bytes.
func (r *Reader) Head(size int) (text string) {
	for i := 0; i < len(r.start.lines) && len(text) < size; i++ {
		text += r.start.lines[i].text[:min(len(r.start.lines[i].text), size-len(text))] + "\n"
	}
	return text
}

// ErrCut ends the records of a [Reader.Retry] where the buffered start ends.
var ErrCut = errors.New("the rest of the file is not at hand")

// Retry returns a reader of the buffered start alone, with more columns named.
func (r *Reader) Retry(columns string) (*Reader, error) {
	s, options := *r.start, r.options
	s.more = func() (line, error) { return line{}, cmp.Or(s.err, ErrCut) }
	options.Columns, options.MaxRows = strings.TrimPrefix(options.Columns+","+columns, ","), 0
	return s.reader(options)
}

func (s *start) reader(options Options) (*Reader, error) {
	names, err := parseNames(options.Columns, options.Schema, s.legacy)
	r := &Reader{options: options, start: s, names: names, Binary: s.arrays != nil}
	if s.sheet != nil {
		r.hidden = s.sheet.hidden
	}
	return r, err
}

// Each passes the records to use, in order. It may be called once. An error of use is given its place.
func (r *Reader) Each(use func(Record) error) error {
	rows, err := r.format()
	if err == nil && r.options.MaxRows > 0 {
		rows, err = counted(rows, r.options.MaxRows)
	}
	if err != nil {
		return err
	}
	isNamed := false
	err = rows(func(row row) error {
		record, err := r.record(row)
		isNamed = isNamed || record.Numbers == nil
		if err == nil {
			err = use(record)
		}
		return row.Locate(r.start.sheet.explain(err, row.Line))
	})
	if err == nil && isNamed {
		return r.names.unmatched()
	}
	return err
}

// counted reads all rows into memory and returns a format that yields them. More than most rows are an error.
func counted(rows format, most int) (format, error) {
	const chunk = 4096 // rows; one long slice would be copied as it grows
	var all [][]row
	count := 0
	err := rows(func(r row) error {
		if count == most {
			return fault.Limit.Errorf("the file is past the limit of %d rows", most)
		}
		if count%chunk == 0 {
			all = append(all, make([]row, 0, chunk))
		}
		all[count/chunk], count = append(all[count/chunk], r), count+1
		return nil
	})
	return func(yield func(row) error) (err error) {
		for i := 0; i < count && err == nil; i++ {
			err = yield(all[i/chunk][i%chunk])
		}
		return err
	}, err
}

// QuoteAll lists names from a file.
func QuoteAll(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = fault.Quote(name)
	}
	return strings.Join(quoted, ", ")
}

// pattern compiles a regular expression on first use, to keep start-up short.
func pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

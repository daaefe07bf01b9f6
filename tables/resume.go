package tables

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/read/records"
	"github.com/exactrisk/exact/tables/internal/sheet"
)

// A File is what Resume needs of an [*os.File] that is open for reading and writing.
type File interface {
	io.ReadWriteSeeker
	Truncate(size int64) error
}

// Resume continues the CSV table in f to the bytes that Write would have given. It
// drops a last row that was cut off, and starts afresh in an empty file. If f holds anything but
// the start of t, the error is a [bigrec.ErrInvalid] and f is left as it was.
// Marked rows are kept, and count towards [ErrMarked].
func (t Table) Resume(ctx context.Context, f File) error {
	g, err := t.grid()
	if err != nil {
		return err
	}
	if g.Wide {
		return fault.Invalid.Blame("wide", "a wide table is written all at once, so it cannot be resumed")
	}
	if g.View.isSet() {
		return fault.Invalid.Blame("resume", "a file that is resumed keeps its rows whole; give --label and --print-digits to merge")
	}
	if _, err := f.Seek(0, io.SeekStart); err != nil {
		return err
	}
	done, size, err := g.scan(ctx, f)
	if err != nil {
		return err
	}
	if err := f.Truncate(size); err != nil {
		return err
	}
	if _, err := f.Seek(size, io.SeekStart); err != nil {
		return err
	}
	return g.write(ctx, f, CSV, done, size > 0)
}

// scan counts the whole rows of g that are in r, and returns how many bytes they and the header take.
func (g grid) scan(ctx context.Context, r io.Reader) (done *rowCounter, size int64, err error) {
	in, c := bufio.NewReader(r), newLineChecker(g)
	for lines := 0; ctx.Err() == nil; lines++ {
		line, torn, err := readLine(in)
		if err != nil {
			return nil, 0, err
		}
		if lines == 0 {
			err = c.header(line, torn)
		} else if line != "" || !torn {
			err = c.row(line, torn)
		}
		if err != nil {
			return nil, 0, fmt.Errorf("cannot resume: line %d is not from this table: %w", lines+1, err)
		}
		if torn {
			return c.done, size, nil
		}
		size += int64(len(line)) + 1
	}
	return nil, 0, ctx.Err()
}

// readLine returns the next line without its newline. The last line is whatever follows the last
// newline, and may be empty. A crash can leave NUL bytes after the data, so those are dropped from it.
func readLine(r *bufio.Reader) (line string, isLast bool, err error) {
	var text []byte
	for len(text) <= records.MaxLine {
		part, err := r.ReadSlice('\n')
		text = append(text, part...)
		switch {
		case errors.Is(err, io.EOF):
			return strings.TrimRight(string(text), "\x00"), true, nil
		case !errors.Is(err, bufio.ErrBufferFull):
			return strings.TrimSuffix(string(text), "\n"), false, err
		}
	}
	return "", false, records.ErrLongLine
}

// A lineChecker tests that lines are those of a grid. Of a torn line, which has no newline
// and is dropped, it tests only the start.
type lineChecker struct {
	cursor
	columns    []sheet.Column
	shardCells func(i int) []string
	done       *rowCounter // the whole rows that have passed
}

func newLineChecker(g grid) *lineChecker {
	return &lineChecker{cursor{grid: g}, g.columns(), g.shardCells(), newRowCounter(g.subject)}
}

func (c *lineChecker) header(line string, torn bool) error {
	switch want := sheet.Header(c.columns); {
	case line == want, torn && strings.HasPrefix(want, line):
		return nil
	case strings.HasSuffix(line, "\r"):
		return errCRLF
	default:
		return fault.Invalid.Errorf("the header should be %s", want)
	}
}

var errCRLF = fault.Invalid.Errorf("its line ends have been changed to CRLF")

func (c *lineChecker) row(line string, torn bool) error {
	i := c.done.rows
	if i >= c.count() {
		return fault.Invalid.Errorf("this grid has only %d rows", c.count())
	}
	r := c.at(i)
	start, cells, last := strings.Join(r.appendProblem(nil), ",")+",", strings.Split(line, ","), c.shardCells(i)
	switch {
	case torn && (strings.HasPrefix(start, line) || strings.HasPrefix(line, start)):
		return nil
	case strings.HasSuffix(line, "\r"):
		return errCRLF
	case !strings.HasPrefix(line, start):
		return fault.Invalid.Errorf("it is of another grid or shard, and should start %s", fault.Quote(start))
	case len(cells) != len(c.columns):
		return fault.Invalid.Errorf("it has %d cells, not %d", len(cells), len(c.columns))
	case !slices.Equal(scaleOf(c.columns, cells), r.scaleCells):
		return fault.Invalid.Errorf("it has another L or radius")
	}
	if err := c.subject.check(cells[:len(cells)-len(last)]); err != nil {
		return err
	}
	if at := place(c.columns, "method"); at >= 0 && cells[at] != r.worst.Method {
		return fault.Invalid.Errorf("it is of another method or tuning: %s, not %s", fault.Quote(cells[at]), fault.Quote(r.worst.Method))
	}
	if !slices.Equal(cells[len(cells)-len(last):], last) {
		return fault.Invalid.Errorf("it is of another shard, grid or precision")
	}
	c.done.add(cells)
	return nil
}

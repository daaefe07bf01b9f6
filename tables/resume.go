package tables

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/sheet"
)

// A File is what Resume needs of an [*os.File] that is open for reading and writing.
type File interface {
	io.ReadWriteSeeker
	Truncate(size int64) error
}

// Resume continues the CSV table in f to the bytes that Write would have given. It
// drops a torn last row, and starts afresh in an empty file. If f holds anything but
// the start of t, the error is a [bigrec.ErrInvalid] and f is left as it was.
func (t Table) Resume(ctx context.Context, f File) error {
	g, err := t.grid()
	if err != nil {
		return err
	}
	if g.Wide {
		return fault.Invalid.Blame("wide", "a wide table is written all at once, so it cannot be resumed")
	}
	if _, err := f.Seek(0, io.SeekStart); err != nil {
		return err
	}
	rows, size, err := g.scan(ctx, f)
	if err != nil {
		return err
	}
	if err := f.Truncate(size); err != nil {
		return err
	}
	if _, err := f.Seek(size, io.SeekStart); err != nil {
		return err
	}
	return g.write(ctx, f, CSV, rows, size > 0)
}

// scan returns how many whole rows of g are in r, and how many bytes they and the header take.
func (g grid) scan(ctx context.Context, r io.Reader) (rows int, size int64, err error) {
	in, c := bufio.NewReader(r), newLineChecker(g)
	for lines := 0; ctx.Err() == nil; lines++ {
		line, torn, err := readLine(in)
		if err != nil {
			return 0, 0, err
		}
		if lines == 0 {
			err = c.header(line, torn)
		} else if line != "" || !torn {
			err = c.row(lines-1, line, torn)
		}
		if err != nil {
			return 0, 0, fmt.Errorf("cannot resume: line %d is not from this table: %w", lines+1, err)
		}
		if torn {
			return max(lines-1, 0), size, nil
		}
		size += int64(len(line)) + 1
	}
	return 0, 0, ctx.Err()
}

// A lineChecker tests that lines are those of a grid. Of a torn line, which has no newline
// and is dropped, it tests only the start.
type lineChecker struct {
	cursor
	columns    []sheet.Column
	shardCells func(i int) []string
}

func newLineChecker(g grid) *lineChecker {
	return &lineChecker{cursor{grid: g}, g.layout.columns(), g.shardCells()}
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

func (c *lineChecker) row(i int, line string, torn bool) error {
	if i >= c.count() {
		return fault.Invalid.Errorf("this grid has only %d rows", c.count())
	}
	r, err := c.at(i)
	if err != nil {
		return err
	}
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
	case c.layout.risk && !slices.Equal(cells[cellL:cellR2+1], r.block.scaleCells):
		return fault.Invalid.Errorf("it has another L or radius")
	}
	if err := c.layout.checkResults(cells[:len(cells)-len(last)], c.Prec); err != nil {
		return err
	}
	if !slices.Equal(cells[len(cells)-len(last):], last) {
		return fault.Invalid.Errorf("it is of another shard, grid or precision")
	}
	return nil
}

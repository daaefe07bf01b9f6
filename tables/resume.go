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
	columns := tableColumns(g.Float64, g.isShard())
	header := sheet.Header(columns)
	in, c, shardCells := bufio.NewReader(r), cursor{grid: g}, g.shardCells()
	for i := -1; ctx.Err() == nil; i++ { // the header is row −1
		refuse := func(why error) (int, int64, error) {
			return 0, 0, fmt.Errorf("cannot resume: line %d is not from this table: %w", i+2, why)
		}
		line, err := readLine(in)
		torn := errors.Is(err, io.EOF)
		if torn {
			line = strings.TrimRight(line, "\x00") // a crash can leave zeros behind the data
		} else if err != nil {
			return 0, 0, err
		}
		if torn && line == "" {
			return max(i, 0), size, nil
		}
		if i >= g.count() {
			return refuse(fault.Invalid.Errorf("this grid has only %d rows", g.count()))
		}

		want := header
		if i >= 0 {
			p, err := c.problem(i)
			if err != nil {
				return 0, 0, err
			}
			want = strings.Join(problemCells(p), ",") + ","
		}
		switch cells := strings.Split(line, ","); {
		case torn && (strings.HasPrefix(want, line) || i >= 0 && strings.HasPrefix(line, want)):
			return max(i, 0), size, nil
		case strings.HasSuffix(line, "\r"):
			return refuse(fault.Invalid.Errorf("its line ends have been changed to CRLF"))
		case i < 0 && line != want:
			return refuse(fault.Invalid.Errorf("the header should be %s", want))
		case i < 0:
		case !strings.HasPrefix(line, want):
			return refuse(fault.Invalid.Errorf("it is of another grid, and should start %s", fault.Quote(want)))
		case len(cells) != len(columns):
			return refuse(fault.Invalid.Errorf("it has %d cells, not %d", len(cells), len(columns)))
		default:
			if err := checkResults(cells[len(problemColumns):], g.Prec, g.Float64); err != nil {
				return refuse(err)
			}
			if last := shardCells(i); !slices.Equal(cells[len(cells)-len(last):], last) {
				return refuse(fault.Invalid.Errorf("it is of another shard, grid or precision"))
			}
		}
		size += int64(len(line)) + 1
	}
	return 0, 0, ctx.Err()
}

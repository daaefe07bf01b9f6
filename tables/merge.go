package tables

import (
	"bufio"
	"container/heap"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/number"
	"github.com/exactrisk/exact/internal/sheet"
	"github.com/exactrisk/exact/root"
)

// A ShardFile is the CSV of one shard, and a name for messages.
type ShardFile struct {
	Name string
	io.ReadSeeker
}

// Merge joins shards, given in any order, into the table that one run would have
// written. A row may be there twice if its copies are equal. On a gap, a conflict or
// a damaged row the error is a [bigrec.ErrInvalid] and nothing is written.
func Merge(ctx context.Context, w io.Writer, format Format, shards ...ShardFile) error {
	var m merger
	err := m.pass(ctx, shards, func(s *source) error {
		widen(m.columns, s.cells[:len(problemColumns)], m.prec)
		if err := m.check(s.cells); err != nil {
			return s.errorf("%w", err)
		}
		return nil
	})
	if err != nil {
		return err
	}
	out, err := newRowWriter(w, format, m.columns, m.prec, false)
	if err != nil {
		return err
	}
	if err := m.pass(ctx, shards, func(s *source) error { return out.row(slices.Clone(s.cells)) }); err != nil {
		return err
	}
	return out.Close()
}

// A merger knows the table from the first header and the first row that it has read.
type merger struct {
	header   string
	columns  []sheet.Column // of the merged table
	identity []string       // the cells rows, prec and grid
	rows     int
	prec     uint
}

// A source is a shard, at its current row.
type source struct {
	name      string
	in        *bufio.Reader
	line, row int
	cells     []string
}

func (s *source) errorf(format string, args ...any) error {
	return fmt.Errorf("%s, line %d: %w", strconv.Quote(s.name), s.line, fault.Invalid.Errorf(format, args...))
}

// pass visits every row of the table once, in order.
func (m *merger) pass(ctx context.Context, shards []ShardFile, visit func(*source) error) error {
	var open sources
	for _, shard := range shards {
		s, err := m.open(shard)
		if err != nil {
			return err
		}
		if s.cells != nil {
			heap.Push(&open, s)
		}
	}
	var last source
	for len(open) > 0 && open[0].row <= last.row+1 && ctx.Err() == nil {
		s := open[0]
		if s.row > last.row {
			last = *s
			if err := visit(s); err != nil {
				return err
			}
		} else if !slices.Equal(s.cells, last.cells) {
			return s.errorf("row %d conflicts with line %d of %s", s.row, last.line, strconv.Quote(last.name))
		}
		if err := m.advance(s); err != nil {
			return err
		}
		if heap.Fix(&open, 0); open[0].cells == nil {
			heap.Pop(&open)
		}
	}
	if ctx.Err() == nil && m.rows == 0 {
		return fault.Invalid.Errorf("there are no rows to merge")
	}
	if ctx.Err() == nil && last.row < m.rows {
		return fault.Invalid.Errorf("there is a gap: row %d of %d is in no shard, so one is missing or unfinished", last.row+1, m.rows)
	}
	return ctx.Err()
}

func (m *merger) open(shard ShardFile) (*source, error) {
	s := &source{name: shard.Name, in: bufio.NewReader(shard), line: 1}
	if shard.ReadSeeker == nil {
		return nil, s.errorf("there is no file")
	}
	if _, err := shard.Seek(0, io.SeekStart); err != nil {
		return nil, s.errorf("a shard is read twice, so it must be a regular file")
	}
	line, err := readLine(s.in)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, s.errorf("%w", err)
	}
	line = strings.TrimSuffix(strings.TrimPrefix(line, "\ufeff"), "\r")
	withFloat64 := line == sheet.Header(tableColumns(true, true))
	switch {
	case !withFloat64 && line != sheet.Header(tableColumns(false, true)):
		return nil, s.errorf("this is not the header of a shard, which table --shard writes")
	case m.header == "":
		m.header, m.columns = line, tableColumns(withFloat64, false)
	case m.header != line:
		return nil, s.errorf("the columns conflict with those of the first shard")
	}
	return s, m.advance(s)
}

// advance reads the next row of s. At the end it leaves no cells and row 0.
func (m *merger) advance(s *source) error {
	line, err := readLine(s.in)
	s.line++
	switch {
	case errors.Is(err, io.EOF) && line == "":
		s.row, s.cells = 0, nil
		return nil
	case errors.Is(err, io.EOF):
		return s.errorf("the last row is torn; finish the shard with --resume")
	case err != nil:
		return s.errorf("%w", err)
	}
	cells, n := strings.Split(strings.TrimSuffix(line, "\r"), ","), len(m.columns)
	if len(cells) != n+len(shardColumns) {
		return s.errorf("it has %d cells, not %d", len(cells), n+len(shardColumns))
	}
	if m.identity == nil {
		rows, errRows := number.Typed.Int(cells[n+1], 1, MaxRows)
		prec, errPrec := number.Typed.Int(cells[n+2], root.MinPrec, root.MaxPrec)
		if errRows != nil || errPrec != nil {
			return s.errorf("its rows and prec cells are damaged")
		}
		m.identity, m.rows, m.prec = cells[n+1:], rows, uint(prec)
	}
	if !slices.Equal(cells[n+1:], m.identity) {
		return s.errorf("it conflicts with the first shard: it is of another grid or precision")
	}
	row, err := number.Typed.Int(cells[n], s.row+1, m.rows)
	if err != nil {
		return s.errorf("row: %w", err)
	}
	s.row, s.cells = row, cells[:n]
	return nil
}

// check admits only the cells that Write could have made, so no other text gets out.
func (m *merger) check(cells []string) error {
	for i, cell := range cells[:len(problemColumns)] {
		if r, err := number.Stored.Rat(cell); err != nil || number.Format(r) != cell || i == 0 && !r.IsInt() {
			return fault.Invalid.Errorf("%s is not a parameter", fault.Quote(cell))
		}
	}
	return checkResults(cells[len(problemColumns):], m.prec, len(cells) > len(problemColumns)+len(resultColumns))
}

// sources is a heap by row.
type sources []*source

func (h sources) Len() int           { return len(h) }
func (h sources) Less(i, j int) bool { return h[i].row < h[j].row }
func (h sources) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *sources) Push(s any)        { *h = append(*h, s.(*source)) }
func (h *sources) Pop() any          { *h = (*h)[:len(*h)-1]; return nil }

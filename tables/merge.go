package tables

import (
	"bufio"
	"cmp"
	"container/heap"
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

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
//
// A shard may have been saved again with quotes, padding, blank lines, CRLF or a
// byte-order mark.
func Merge(ctx context.Context, w io.Writer, format Format, shards ...ShardFile) error {
	var m merger
	if err := m.pass(ctx, shards, m.check); err != nil {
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

// MergeWide is [Merge] for the table that one run would have written with [Table.Wide].
func MergeWide(ctx context.Context, w io.Writer, format Format, shards ...ShardFile) error {
	var m merger
	p := newPivot()
	err := m.pass(ctx, shards, func(s *source) error {
		if err := cmp.Or(checkWideSize(m.rows, m.prec), m.check(s)); err != nil {
			return err
		}
		p.add(m.layout, s.cells)
		return nil
	})
	if err != nil {
		return err
	}
	return p.write(w, format)
}

// A merger knows the table from the first header and the first row that it has read.
type merger struct {
	layout   layout         // of the merged table
	columns  []sheet.Column // likewise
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
	return fmt.Errorf("%s, line %d: %w", strconv.Quote(s.name), max(s.line, 1), fault.Invalid.Errorf(format, args...))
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
		if s.cells == nil {
			heap.Pop(&open)
		} else {
			heap.Fix(&open, 0)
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
	s := &source{name: shard.Name}
	if shard.ReadSeeker == nil {
		return nil, s.errorf("there is no file")
	}
	if _, err := shard.Seek(0, io.SeekStart); err != nil {
		return nil, s.errorf("a shard is read twice, so it must be a regular file")
	}
	// The mark of UTF-16 is what Windows PowerShell gives redirected output.
	s.in = bufio.NewReader(transform.NewReader(shard, unicode.BOMOverride(transform.Nop)))
	names, _, err := s.next()
	if err != nil {
		return nil, err
	}
	l := layout{risk: slices.Contains(names, "risk"), float64: slices.Contains(names, "float64")}
	switch header := sheet.Header(slices.Concat(l.columns(), shardColumns)); {
	case names == nil:
		return nil, s.errorf("the shard is empty; finish it with --resume")
	case strings.Join(names, ",") != header:
		return nil, s.errorf("this is not the header of a shard as table --shard writes it: %s", header)
	case m.columns == nil:
		m.layout, m.columns = l, l.columns()
	case m.layout != l:
		return nil, s.errorf("the columns conflict with those of the first shard")
	}
	return s, m.advance(s)
}

// next returns the cells of the next line that has any, or nil at the end. No cell of a
// shard holds a comma or a quote, so quotes can only enclose one.
func (s *source) next() (cells []string, isLast bool, err error) {
	for !isLast {
		var line string
		s.line++
		if line, isLast, err = readLine(s.in); err != nil {
			return nil, false, s.errorf("%w", err)
		}
		cells = strings.Split(line, ",")
		for i, cell := range cells {
			cell = strings.TrimSpace(cell)
			if len(cell) >= 2 && cell[0] == '"' && cell[len(cell)-1] == '"' {
				cell = strings.TrimSpace(cell[1 : len(cell)-1])
			}
			cells[i] = cell
		}
		if slices.Max(cells) != "" {
			return cells, isLast, nil
		}
	}
	return nil, true, nil
}

// advance reads the next row of s. At the end it leaves no cells and row 0.
func (m *merger) advance(s *source) error {
	cells, isLast, err := s.next()
	if cells == nil {
		s.row, s.cells = 0, nil
		return err
	}
	n := len(m.columns)
	switch want := n + len(shardColumns); {
	case isLast && (len(cells) < want || len(cells[want-1]) < gridCellLength): // a whole row may lack its newline
		return s.errorf("the last row is torn; finish the shard with --resume")
	case len(cells) != want:
		return s.errorf("it has %d cells, not %d", len(cells), want)
	}
	place, identity := cells[n], cells[n+1:]
	if m.identity == nil {
		rows, errRows := number.Typed.Int(identity[0], 1, MaxRows)
		prec, errPrec := number.Typed.Int(identity[1], root.MinPrec, root.MaxPrec)
		if errRows != nil || errPrec != nil {
			return s.errorf("its rows and prec cells are damaged")
		}
		m.identity, m.rows, m.prec = identity, rows, uint(prec)
	}
	if !slices.Equal(identity, m.identity) {
		return s.errorf("it conflicts with the first shard: it is of another grid, radius or precision")
	}
	row, err := number.Typed.Int(place, s.row+1, m.rows)
	if err != nil {
		return s.errorf("its row cell is out of order: %w", err)
	}
	s.row, s.cells = row, cells[:n]
	return nil
}

// check admits only the cells that Write could have made, so no other text gets out.
// It also makes room for them in aligned text.
func (m *merger) check(s *source) error {
	if err := cmp.Or(checkProblem(s.cells), m.layout.checkResults(s.cells, m.prec)); err != nil {
		return s.errorf("%w", err)
	}
	var scale []string
	if m.layout.risk {
		scale = s.cells[cellL : cellR2+1]
	}
	widen(m.columns, s.cells[:cellEta], scale, m.prec)
	return nil
}

// sources is a heap by row.
type sources []*source

func (h sources) Len() int           { return len(h) }
func (h sources) Less(i, j int) bool { return h[i].row < h[j].row }
func (h sources) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *sources) Push(s any)        { *h = append(*h, s.(*source)) }
func (h *sources) Pop() any          { *h = (*h)[:len(*h)-1]; return nil }

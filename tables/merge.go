package tables

import (
	"cmp"
	"container/heap"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"

	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/tables/internal/methodid"
	"github.com/exactrisk/exact/tables/internal/sheet"
)

// A ShardFile is the CSV of one shard, and a name for messages.
type ShardFile struct {
	Name string
	io.ReadSeeker
}

// Merge joins shards, given in any order, into the table that one run would have
// written. A row may occur twice if its copies are equal. Copies of a worst case need only overlap, and
// the one with the better bounds is kept. On a gap, a conflict or a damaged row the error is a
// [bigrec.ErrInvalid] and nothing is written. If the table has marked rows, the error is an [ErrMarked].
//
// A shard may have been saved again in any way that keeps its digits: with other separators, quotes,
// encodings or notations, or with its columns in another order.
func Merge(ctx context.Context, w io.Writer, format Format, shards ...ShardFile) error {
	return View{}.Merge(ctx, w, format, shards...)
}

// Merge is [Merge], with the rows shown as v says.
func (v View) Merge(ctx context.Context, w io.Writer, format Format, shards ...ShardFile) error {
	var m merger
	var methods []method
	err := m.pass(ctx, shards, func(cells []string) error {
		if at := place(m.columns, "method"); at >= 0 && !slices.ContainsFunc(methods, func(m method) bool { return m.id == cells[at] }) {
			methods = append(methods, method{id: cells[at], name: methodid.Name(cells[at])})
		}
		widen(m.layout, m.columns, cells[:cellResults], scaleOf(m.columns, cells))
		return checkLaTeXSize(format, m.rows*resultCount(m.layout), m.prec)
	})
	if err != nil {
		return err
	}
	out, err := newRowWriter(w, format, m.layout, m.columns, v, methods, false)
	if err != nil {
		return err
	}
	m.checked = true
	done := newRowCounter(m.layout)
	err = m.pass(ctx, shards, func(cells []string) error {
		done.add(cells)
		return out.row(cells)
	})
	if err != nil {
		return err
	}
	return cmp.Or(out.Close(), done.err())
}

// A merger reads the shards of one table. The first row that it reads fixes the columns, the size and the
// precision of the table, and every other row must agree with that one.
type merger struct {
	layout   layout         // of the merged table
	columns  []sheet.Column // likewise
	identity []string       // the cells rows, prec and grid
	origin   string         // the file and line of that first row
	rows     int
	prec     uint
	checked  bool              // an earlier pass has checked every row
	whole    map[string]string // for a file that is no shard, made-up cells rows, prec and grid, with which it passes for a table's only shard
}

// pass visits every row of the table once, in order.
func (m *merger) pass(ctx context.Context, shards []ShardFile, visit func(cells []string) error) error {
	var open sources
	for _, shard := range shards {
		s, err := openShard(shard)
		if err != nil {
			return err
		}
		defer s.stop()
		if err := m.advance(s); err != nil {
			return err
		}
		if s.cells != nil {
			heap.Push(&open, s)
		}
	}
	var last source
	for len(open) > 0 && open[0].row == last.row+1 && ctx.Err() == nil {
		s, err := m.take(&open)
		if err != nil {
			return err
		}
		for i := cellQ; i < cellResults && last.row > 0 && s.Name != last.Name; i++ {
			if isRounded(s.cells[i], last.cells[i]) {
				return s.errorf("its %s is %s, and %s in %s: digits were lost", m.columns[i].Name, s.cells[i], last.cells[i], strconv.Quote(last.Name))
			}
		}
		last = s
		if err := visit(s.cells); err != nil {
			return err
		}
	}
	for _, s := range open { // a row that seems to be missing may come later in its file
		for s.cells != nil && ctx.Err() == nil {
			if err := m.advance(s); err != nil {
				return err
			}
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

// take consumes all copies of the next row of the table, and returns the one to keep.
func (m *merger) take(open *sources) (source, error) {
	kept := *(*open)[0]
	var copies []source
	for len(*open) > 0 && (*open)[0].row == kept.row {
		s := (*open)[0]
		for _, other := range copies {
			if !slices.Equal(s.cells, other.cells) && m.layout.reconcile(s.cells, other.cells) == nil {
				return kept, s.errorf("row %d conflicts with line %d of %s", s.row, other.line, strconv.Quote(other.Name))
			}
		}
		if copies = append(copies, *s); slices.Equal(m.layout.reconcile(s.cells, kept.cells), s.cells) {
			kept = *s
		}
		if err := m.advance(s); err != nil {
			return kept, err
		}
		if s.cells == nil {
			heap.Pop(open)
		} else {
			heap.Fix(open, 0)
		}
	}
	return kept, nil
}

// advance reads the next row of s. At the end it leaves no cells and row 0.
func (m *merger) advance(s *source) error {
	const torn = "the last row is torn; finish the shard with --resume"
	record, err, ok := s.next()
	switch {
	case !ok:
		s.row, s.cells = 0, nil
		return nil
	case err != nil && s.line > 0 && s.isTorn():
		return fmt.Errorf("%s, %w; if %s", strconv.Quote(s.Name), err, torn)
	case err != nil:
		return fmt.Errorf("%s, %w", strconv.Quote(s.Name), err)
	}
	if s.line = record.Line; m.whole != nil {
		maps.Copy(record.Cells, m.whole)
		record.Cells["row"] = strconv.Itoa(s.row + 1)
	}
	columns := slices.Concat(layoutOf(record.Cells, 0).columns(), shardColumns)
	var cells []string
	for _, c := range columns {
		if cell, ok := record.Cells[c.Name]; ok {
			cells = append(cells, cell)
		}
	}
	switch {
	case !isShardRow(record) && len(cells) == len(columns)-len(shardColumns):
		return fault.Invalid.Errorf("%s is no shard, as it was written without --shard; merge takes such a file with --wide, and one of η* only alone", strconv.Quote(s.Name))
	case record.Cells["measure"] != "" && record.Cells["checksum"] == "" && !s.isTorn():
		return s.errorf("it has no checksum; merge takes the rows that worst and design write as CSV, without --label and --print-digits")
	case len(cells) != len(columns) || len(cells) != len(record.Cells):
		return fault.Invalid.Errorf("%s has not the header of a shard as --shard writes it: %s", strconv.Quote(s.Name), sheet.Header(columns))
	case len(record.Cells["grid"]) < gridCellLength && s.isTorn():
		return s.errorf(torn)
	case m.columns == nil:
		m.columns = columns[:len(columns)-len(shardColumns)]
	case !slices.EqualFunc(m.columns, columns[:len(columns)-len(shardColumns)], func(a, b sheet.Column) bool { return a.Name == b.Name }):
		return s.errorf("the columns conflict with those of %s", m.origin)
	}
	n := len(m.columns)
	position, identity := cells[n], cells[n+1:]
	restoreParameters(identity[:2])
	if m.identity == nil {
		rows, errRows := number.Typed.Int(identity[0], 1, MaxRows)
		prec, errPrec := number.Typed.Int(identity[1], root.MinPrec, root.MaxPrec)
		if errRows != nil || errPrec != nil {
			return s.errorf("its rows and prec cells are damaged")
		}
		m.identity, m.rows, m.prec, m.origin = identity, rows, uint(prec), fmt.Sprintf("%s, line %d", strconv.Quote(s.Name), s.line)
		m.layout = layoutOf(record.Cells, m.prec)
	}
	if !slices.Equal(identity, m.identity) {
		return s.errorf("it conflicts with %s: one of the two is damaged, or of another grid, radius, method, measure or precision", m.origin)
	}
	row, err := number.Typed.Int(position, 1, m.rows)
	if err != nil {
		return s.errorf("its row cell is damaged: %w", err)
	} else if row <= s.row {
		return s.errorf("the rows are out of order, as row %d follows row %d; sort them by the column row", row, s.row)
	}
	s.row, s.cells = row, cells[:n]
	restoreParameters(s.cells[:cellResults])
	restoreParameters(scaleOf(m.columns, s.cells))
	m.layout.restore(s.cells)
	if m.checked {
		return nil
	}
	// Only cells that Write could have made are admitted, so no other text gets out.
	if err := cmp.Or(checkProblem(s.cells), m.layout.check(s.cells)); err != nil {
		return s.errorf("%w", err)
	}
	return nil
}

// sources is a heap of the open shards, with the one at the earliest row on top.
type sources []*source

func (h sources) Len() int           { return len(h) }
func (h sources) Less(i, j int) bool { return h[i].row < h[j].row }
func (h sources) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *sources) Push(s any)        { *h = append(*h, s.(*source)) }
func (h *sources) Pop() any          { *h = (*h)[:len(*h)-1]; return nil }

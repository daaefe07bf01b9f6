package tables

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"io"
	"slices"
	"strconv"

	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/tables/internal/sheet"
)

// A Format is a way to write rows.
type Format string

// The formats. LaTeX is a table for \input, fitted to the page of the class article. Its first line names
// the packages that it needs. It is held in memory until it is whole, and may take 1 GiB there.
const (
	CSV      Format = "csv"
	JSON     Format = "json"
	Markdown Format = "markdown"
	LaTeX    Format = "latex"
	Text     Format = "text"
)

// ErrMarked is returned after a table of worst cases has been written whole, if some row has the note
// "short" (its bounds agree to fewer digits than asked) or "failed" (no bounds were found). Such an error is also a [bigrec.ErrUndecided].
var ErrMarked = errors.New("rows marked as short or failed")

// Write writes t to w as its rows are finished, or all at once if it is wide or in LaTeX.
// A shard must be written as CSV.
func (t Table) Write(ctx context.Context, w io.Writer, format Format) error {
	g, err := t.grid()
	switch {
	case err != nil:
		return err
	case g.isShard() && format != CSV:
		return fault.Invalid.Blame("shard", "shards are written as CSV; merge them into any format")
	case g.Wide:
		return g.writeWide(ctx, w, format)
	}
	if err := checkLaTeXSize(format, g.rows*resultCount(g.subject), g.Prec); err != nil {
		return err
	}
	return g.write(ctx, w, format, newRowCounter(g.subject), false)
}

// write writes the rows that done has not counted yet. A continued table has its header already.
func (g grid) write(ctx context.Context, w io.Writer, format Format, done *rowCounter, continued bool) error {
	columns := g.columns()
	if format == Text {
		g.setWidths(ctx, columns)
	}
	out, err := newRowWriter(w, format, g.subject, columns, g.View, g.methods(), continued)
	if err != nil {
		return err
	}
	row := func(cells []string) error {
		done.add(cells)
		return out.row(cells)
	}
	if err := solveRows(ctx, g, done.rows, g.cells(), row, out.Flush); err != nil {
		_ = out.Flush() // keep the finished rows; the first error is the one to report
		return err
	}
	return cmp.Or(out.Close(), done.err())
}

// A rowCounter counts the rows of a table, and those that are marked as short or failed.
type rowCounter struct {
	note         int // the index of the column note, or −1
	rows, marked int
}

func newRowCounter(l layout) *rowCounter { return &rowCounter{note: place(l.columns(), "note")} }

// add counts a row, and reports whether it is marked.
func (t *rowCounter) add(cells []string) bool {
	isMarked := t.note >= 0 && cells[t.note] != ""
	if t.rows++; isMarked {
		t.marked++
	}
	return isMarked
}

func (t *rowCounter) err() error {
	if t.marked == 0 {
		return nil
	}
	return fault.Undecided.Errorf("%w: %d of %d", ErrMarked, t.marked, t.rows)
}

// columns returns the columns of the CSV form.
func (g grid) columns() []sheet.Column {
	if g.isShard() {
		return slices.Concat(g.subject.columns(), shardColumns)
	}
	return g.subject.columns()
}

// cells returns the function that computes the cells of a row.
func (g grid) cells() func(context.Context, *row) ([]string, error) {
	shardCells, count := g.shardCells(), len(g.columns())
	return func(ctx context.Context, r *row) ([]string, error) {
		cells, err := g.subject.appendResults(ctx, r.appendProblem(make([]string, 0, count)), r)
		return append(cells, shardCells(r.index)...), err
	}
}

const gridCellLength = len("g") + 16 // a hash of 64 bits, in hex

// shardCells returns the function that makes the last cells of row i of a shard. The grid
// cell is a hash of the axes and the subject, so shards must come from the same arguments.
func (g grid) shardCells() func(i int) []string {
	if !g.isShard() {
		return func(int) []string { return nil }
	}
	hash := fnv.New64a()
	for _, axis := range []Axis{g.N, g.Q} {
		fmt.Fprintln(hash, axis.Len(), axis.runEnds())
	}
	for _, w := range g.weights {
		fmt.Fprintln(hash, w.Strings())
	}
	for _, scale := range g.scales {
		fmt.Fprintln(hash, scaleCells(scale))
	}
	for _, part := range g.subject.identity() {
		fmt.Fprintln(hash, part)
	}
	rows, prec, name := strconv.Itoa(g.rows), fmt.Sprint(g.Prec), fmt.Sprintf("g%016x", hash.Sum64())
	return func(i int) []string { return []string{strconv.Itoa(g.first + i*g.step + 1), rows, prec, name} }
}

// setWidths sets the widths of aligned text from the axes, since rows are written before the later ones are solved.
func (g grid) setWidths(ctx context.Context, columns []sheet.Column) {
	largest, _ := g.N.largestN() // the grid has been checked
	for i := 0; i < max(g.Q.Len(), len(g.W)) && ctx.Err() == nil; i++ {
		r := row{n: largest, block: g.block(i%g.Q.Len()*len(g.W)+i%len(g.W), 0)}
		widen(g.subject, columns, r.appendProblem(nil), r.scaleCells)
	}
}

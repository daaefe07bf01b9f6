package tables

import (
	"context"
	"fmt"
	"hash/fnv"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/number"
	"github.com/exactrisk/exact/internal/sheet"
	"github.com/exactrisk/exact/root"
)

// A Format is a way to write rows.
type Format string

// The formats. LaTeX is a booktabs tabular, to be put in a document.
const (
	CSV      Format = "csv"
	JSON     Format = "json"
	Markdown Format = "markdown"
	LaTeX    Format = "latex"
	Text     Format = "text"
)

// The columns of a table come in this order.
var (
	problemColumns = []sheet.Column{{Name: "N", Kind: sheet.Literal}, {Name: "q"}, {Name: "wx"}, {Name: "wf"}, {Name: "wg"}}
	resultColumns  = []sheet.Column{{Name: "eta"}, {Name: "lower"}, {Name: "upper"}}
	float64Columns = []sheet.Column{{Name: "float64", Kind: sheet.Word, Width: 23}, {Name: "float64_hex", Kind: sheet.Word, Width: 23}, {Name: "float64_note", Kind: sheet.Word}}
	// These let Merge see gaps, and shards of different tables.
	shardColumns = []sheet.Column{{Name: "row"}, {Name: "rows"}, {Name: "prec"}, {Name: "grid"}}
)

func tableColumns(withFloat64, isShard bool) []sheet.Column {
	columns := slices.Concat(problemColumns, resultColumns)
	if withFloat64 {
		columns = append(columns, float64Columns...)
	}
	if isShard {
		columns = append(columns, shardColumns...)
	}
	return columns
}

func (g grid) isShard() bool { return g.Shard != (Shard{}) }

// Write writes t to w as its rows are finished. A shard must be written as CSV.
func (t Table) Write(ctx context.Context, w io.Writer, format Format) error {
	g, err := t.grid()
	if err != nil {
		return err
	}
	if g.isShard() && format != CSV {
		return fault.Invalid.Blame("shard", "shards are written as CSV; merge them into any format")
	}
	return g.write(ctx, w, format, 0, false)
}

func (g grid) write(ctx context.Context, w io.Writer, format Format, start int, continued bool) error {
	columns := tableColumns(g.Float64, g.isShard())
	if format == Text {
		g.setWidths(ctx, columns)
	}
	out, err := newRowWriter(w, format, columns, g.Prec, continued)
	if err != nil {
		return err
	}
	if err := solveRows(ctx, g, start, g.cells(), out.row, out.Flush); err != nil {
		_ = out.Flush() // keep the finished rows; the first error is the one to report
		return err
	}
	return out.Close()
}

// A rowWriter writes the CSV cells of a table in any format. In JSON a row is the
// object that a solve prints.
type rowWriter struct {
	*sheet.Writer
	json bool
	prec string
}

func newRowWriter(w io.Writer, format Format, columns []sheet.Column, prec uint, continued bool) (rowWriter, error) {
	if format == JSON {
		columns = slices.Replace(columns, 2, 5, sheet.Column{Name: "w", Kind: sheet.Literal}, sheet.Column{Name: "prec", Kind: sheet.Literal})
	}
	out, err := sheet.NewWriter(w, string(format), columns, continued)
	return rowWriter{out, format == JSON, fmt.Sprint(prec)}, err
}

func (w rowWriter) row(cells []string) error {
	if w.json {
		cells = slices.Replace(cells, 2, 5, fmt.Sprintf("[%q, %q, %q]", cells[2], cells[3], cells[4]), w.prec)
	}
	return w.Row(cells)
}

// cells returns the function that makes row i of the shard.
func (g grid) cells() func(ctx context.Context, i int, s *root.Solution) ([]string, error) {
	shardCells := g.shardCells()
	return func(ctx context.Context, i int, s *root.Solution) ([]string, error) {
		cells := append(problemCells(s.Problem), s.Eta.String(), s.Lower.String(), s.Upper.String())
		if g.Float64 {
			f, err := s.Float64(ctx)
			if err != nil {
				return nil, err
			}
			cells = append(cells, float64Cells(f)...)
		}
		return append(cells, shardCells(i)...), nil
	}
}

func problemCells(p bigrec.Problem) []string {
	w := p.W().Strings()
	return []string{strconv.Itoa(p.N()), number.Format(p.Q()), w[0], w[1], w[2]}
}

const leastNormal = 0x1p-1022

func float64Cells(f float64) []string {
	note := ""
	if f < leastNormal {
		note = "underflow"
	} else if math.IsInf(f, 0) {
		note = "overflow"
	}
	return []string{strconv.FormatFloat(f, 'g', -1, 64), strconv.FormatFloat(f, 'x', -1, 64), note}
}

// shardCells returns the function that makes the last cells of row i of a shard. The
// grid cell is a hash of the axes, so shards must come from the same arguments.
func (g grid) shardCells() func(i int) []string {
	if !g.isShard() {
		return func(int) []string { return nil }
	}
	hash := fnv.New64a()
	for _, axis := range []Axis{g.N, g.Q} {
		fmt.Fprintln(hash, axis.Len(), axis.landmarks())
	}
	for _, w := range g.W {
		p, _ := bigrec.NewProblem(1, g.Q.At(0), w)
		fmt.Fprintln(hash, p.W().Strings())
	}
	name := fmt.Sprintf("g%016x", hash.Sum64())
	return func(i int) []string {
		return []string{strconv.Itoa(g.first + i*g.step + 1), strconv.Itoa(g.rows), fmt.Sprint(g.Prec), name}
	}
}

// setWidths prepares for aligned text, which is written before all rows are known.
func (g grid) setWidths(ctx context.Context, columns []sheet.Column) {
	largest, _ := g.N.largestN()
	for i := 0; i < max(g.Q.Len(), len(g.W)) && ctx.Err() == nil; i++ {
		p, _ := bigrec.NewProblem(largest, g.Q.At(i%g.Q.Len()), g.W[i%len(g.W)])
		widen(columns, problemCells(p), g.Prec)
	}
}

// widen makes room for the cells of a problem, and for results with an exponent
// a digit longer than N.
func widen(columns []sheet.Column, problem []string, prec uint) {
	for i, cell := range problem {
		columns[i].Width = max(columns[i].Width, len(cell))
	}
	width := root.Digits(prec) + len(".e-") + columns[0].Width + 1
	columns[5].Width, columns[6].Width, columns[7].Width = width, width+3, width+3
}

package tables

import (
	"context"
	"math/big"
	"strconv"
	"sync"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/ordered"
	"github.com/exactrisk/exact/internal/progress"
	"github.com/exactrisk/exact/root"
)

// A block is what the rows of one q, w and method share. It never changes.
type block struct {
	number     int    // of the block in the grid
	worst      *Worst // nil in a table of η*
	q          *big.Rat
	w          bigrec.Weights // scaled to sum to 1
	classCells []string       // q and the weights
	scaleCells []string       // L and R2, if the rows have a risk
	riskFactor *big.Rat       // likewise

	// series is made when a row first asks for it, since a block of worst cases may have no η*.
	series func() (*root.Series, error)
}

// block returns a block of which so many rows will be solved.
func (g grid) block(index, rows int) *block {
	b := &block{number: index, q: g.Q.At(index / len(g.W) % g.Q.Len()), w: g.weights[index%len(g.W)]}
	if g.worsts != nil {
		b.worst = g.worsts[index/len(g.W)/g.Q.Len()]
	}
	b.classCells = classCells(b.q, b.w)
	if g.scales != nil {
		scale := g.scales[index%len(g.W)]
		b.scaleCells, b.riskFactor = scaleCells(scale), scale.RiskFactor()
	}
	b.series = sync.OnceValues(func() (*root.Series, error) {
		p, err := bigrec.NewProblem(1, b.q, b.w)
		if err != nil {
			return nil, err
		}
		series, err := root.NewSeries(p, g.Prec)
		if err == nil {
			series.Expect(rows, g.nAt(g.N.Len()-1))
		}
		return series, err
	})
	return b
}

func (g grid) nAt(i int) int { return int(g.N.At(i).Num().Int64()) }

func classCells(q *big.Rat, w bigrec.Weights) []string {
	weights := w.Strings()
	return append([]string{number.Format(q)}, weights[:]...)
}

func scaleCells(s bigrec.Scale) []string { return []string{number.Format(s.L), number.Format(s.R2)} }

// A row is a point of a grid.
type row struct {
	index int // in the shard
	n     int
	*block
	notes []string // for Table.Note
}

// appendProblem appends the cells N, q and w, with which every row starts.
func (r *row) appendProblem(cells []string) []string {
	return append(append(cells, strconv.Itoa(r.n)), r.classCells...)
}

// A cursor makes the rows of a grid. It reuses the block of the previous row where it can.
type cursor struct {
	grid
	latest *block
}

// at returns row i of the shard, unsolved.
func (c *cursor) at(i int) *row {
	place := c.first + i*c.step
	if index := place / c.N.Len(); c.latest == nil || c.latest.number != index {
		c.latest = c.block(index, (c.N.Len()-place%c.N.Len()-1)/c.step+1)
	}
	return &row{index: i, n: c.nAt(place % c.N.Len()), block: c.latest}
}

// solveRows runs solve on the rows of the shard from row start on, in parallel, and passes the results
// to yield in order. It calls tick, if that is not nil, with each progress report. A row starts only when
// the memory that it may need is free. One that needs more than there is runs alone.
func solveRows[T any](ctx context.Context, g grid, start int,
	solve func(context.Context, *row) (T, error), yield func(T) error, tick func() error,
) error {
	type outcome struct {
		result T
		notes  []string
	}
	done, awaited := 0, cursor{grid: g}
	return ordered.Pipeline[outcome]{
		Jobs: g.Jobs,
		Produce: func(ctx context.Context, submit func(ordered.Task[outcome]) error) error {
			c, memory := cursor{grid: g}, budget.NewPool()
			for i := start; i < g.count(); i++ {
				r := c.at(i)
				release, err := memory.Reserve(ctx, g.subject.memory(r.n))
				if err != nil {
					return err
				}
				err = submit(func(ctx context.Context) (outcome, error) {
					defer release()
					result, err := solve(ctx, r)
					return outcome{result, r.notes}, err
				})
				if err != nil {
					return err
				}
			}
			return nil
		},
		Consume: func(o outcome) error {
			for _, note := range o.notes {
				if g.Note != nil {
					g.Note(note)
				}
			}
			done++
			return yield(o.result)
		},
		Tick: func() error {
			stage := "rows"
			if start+done < g.count() {
				stage = g.subject.stage(awaited.at(start + done))
			}
			if err := progress.Report(ctx, stage, done, g.count()-start); err != nil || tick == nil {
				return err
			}
			return tick()
		},
	}.Run(ctx)
}

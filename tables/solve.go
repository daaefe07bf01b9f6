package tables

import (
	"context"
	"fmt"
	"math/big"
	"strconv"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/ordered"
	"github.com/exactrisk/exact/internal/progress"
	"github.com/exactrisk/exact/root"
)

// A block is what the rows of one q and w share. It never changes.
type block struct {
	index      int
	problem    bigrec.Problem // with N = 1
	series     *root.Series
	classCells []string // q and the weights
	scaleCells []string // L and R2, if there is a radius
	riskFactor *big.Rat // likewise
}

func (b *block) solve(ctx context.Context, method root.Method, n int, prec uint) (*root.Solution, error) {
	if method == root.Auto {
		return b.series.Solve(ctx, n)
	}
	p, err := b.problem.WithN(n)
	if err != nil {
		return nil, err
	}
	return method.Solve(ctx, p, prec)
}

// A row is a point of a grid.
type row struct {
	index int // in the shard
	n     int
	block *block

	solution *root.Solution
	notes    []string
}

// appendProblem appends the cells that come before eta.
func (r *row) appendProblem(cells []string) []string {
	return append(append(cells, strconv.Itoa(r.n)), r.block.classCells...)
}

func (r *row) noteTie(what string, printed interval.Decimal) {
	r.notes = append(r.notes, fmt.Sprintf("at %v, %s is a rounding tie; %s is its lower neighbour", r.solution.Problem, what, printed))
}

func (r *row) solve(ctx context.Context, method root.Method, prec uint) error {
	s, err := r.block.solve(ctx, method, r.n, prec)
	if err != nil {
		return err
	}
	r.solution = s
	if s.Tie {
		r.noteTie("η*", s.Eta)
	}
	return nil
}

// A cursor yields the rows of a grid, and keeps the block of the latest.
type cursor struct {
	grid
	latest *block
}

// at returns row i of the shard, unsolved.
func (c *cursor) at(i int) (*row, error) {
	place := c.first + i*c.step
	if index := place / c.N.Len(); c.latest == nil || c.latest.index != index {
		var err error
		if c.latest, err = c.block(index); err != nil {
			return nil, err
		}
	}
	return &row{index: i, n: int(c.N.At(place % c.N.Len()).Num().Int64()), block: c.latest}, nil
}

func (g grid) block(index int) (*block, error) {
	p, err := bigrec.NewProblem(1, g.Q.At(index/len(g.W)), g.W[index%len(g.W)])
	if err != nil {
		return nil, err
	}
	b := &block{index: index, problem: p, classCells: problemCells(p)[cellQ:]}
	if g.layout.risk {
		scale := g.scales[index%len(g.W)]
		b.scaleCells, b.riskFactor = scaleCells(scale), scale.RiskFactor()
	}
	b.series, err = root.NewSeries(p, g.Prec)
	return b, err
}

// Solve solves the rows of t in parallel and passes them to yield in order.
func (t Table) Solve(ctx context.Context, yield func(*root.Solution) error) error {
	g, err := t.grid()
	if err != nil {
		return err
	}
	solution := func(_ context.Context, r *row) (*root.Solution, error) { return r.solution, nil }
	return solveRows(ctx, g, 0, solution, yield, nil)
}

// solveRows solves the rows of the shard from row start on. The workers also run finish.
func solveRows[T any](ctx context.Context, g grid, start int,
	finish func(context.Context, *row) (T, error), yield func(T) error, tick func() error,
) error {
	type outcome struct {
		result T
		notes  []string
	}
	done := 0
	return ordered.Pipeline[outcome]{
		Jobs: g.Jobs,
		Produce: func(ctx context.Context, submit func(ordered.Task[outcome]) error) error {
			c := cursor{grid: g}
			for i := start; i < g.count(); i++ {
				r, err := c.at(i)
				if err != nil {
					return err
				}
				err = submit(func(ctx context.Context) (outcome, error) {
					if err := r.solve(ctx, g.Method, g.Prec); err != nil {
						return outcome{}, err
					}
					result, err := finish(ctx, r)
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
			if err := progress.Report(ctx, "rows", done, g.count()-start); err != nil || tick == nil {
				return err
			}
			return tick()
		},
	}.Run(ctx)
}

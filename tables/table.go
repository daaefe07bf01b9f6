// Package tables writes reference tables of η* and of ITEM-w's coefficients, and
// compares other people's numbers with proved values.
//
// A [Table] is a grid over N, q and w. Its bytes depend on the grid and the
// precision alone: not on the number of cores, on sharding or on interruption.
// [Compare] checks a file of results, and [CompareEta] a single float64.
package tables

//go:generate go run ../cmd/exact table --N 1:10,20,50,100,1000 --q 0,0.001,0.01,0.1 --w x --w 1,1,1 --digits 40 --float64 --force --out reference.csv

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/ordered"
	"github.com/exactrisk/exact/internal/progress"
	"github.com/exactrisk/exact/root"
)

// MaxRows is the most rows of a table.
const MaxRows = 10_000_000

// A Table is a grid of problems. N varies fastest, then w, then q.
type Table struct {
	N, Q Axis             // an empty Q is q = 0
	W    []bigrec.Weights // an empty W is w = x
	Prec uint

	Float64 bool  // add the correctly rounded float64
	Shard   Shard // the part to compute; the zero value is all of it

	Method root.Method
	Jobs   int               // workers; 0 means one for each core
	Note   func(text string) // if not nil, hears of each rounding tie
}

// A Shard is part Index of Count, counted from 1. It has every Count-th row, so
// all shards get about the same work.
type Shard struct{ Index, Count int }

// A grid is a table that has been checked, with its defaults applied.
type grid struct {
	Table
	rows        int // of the whole table
	first, step int // this shard's rows, counted from 0
}

// Rows checks every point of the grid, without solving any, and returns how many
// rows t has.
func (t Table) Rows() (int, error) {
	g, err := t.grid()
	return g.count(), err
}

func (t Table) grid() (grid, error) {
	none := grid{step: 1}
	t.N = t.N.Whole()
	if t.Q.Len() == 0 {
		t.Q = NewAxis(new(big.Rat))
	}
	if len(t.W) == 0 {
		t.W = []bigrec.Weights{{X: big.NewRat(1, 1)}}
	}
	if t.N.Len() == 0 {
		return none, fault.Invalid.Blame("N", "the grid has no N")
	}
	if float64(t.N.Len())*float64(t.Q.Len())*float64(len(t.W)) > MaxRows {
		return none, fault.Limit.Errorf("the grid is past the limit of %d rows", MaxRows)
	}
	if err := root.CheckPrec(t.Prec); err != nil {
		return none, err
	}
	largest, err := t.N.largestN()
	if err != nil {
		return none, err
	}
	qs := t.Q.landmarks()
	for _, q := range []*big.Rat{slices.MinFunc(qs, (*big.Rat).Cmp), slices.MaxFunc(qs, (*big.Rat).Cmp)} {
		for _, w := range t.W {
			if _, err := bigrec.NewProblem(largest, q, w); err != nil {
				return none, err
			}
		}
	}
	g := grid{Table: t, rows: t.N.Len() * t.Q.Len() * len(t.W), step: 1}
	if s := t.Shard; s != (Shard{}) {
		if s.Index < 1 || s.Index > s.Count || s.Count > MaxRows {
			return none, fault.Invalid.Blame("shard", "shard i/n needs 1 ≤ i ≤ n ≤ %d", MaxRows)
		}
		g.first, g.step = s.Index-1, s.Count
	}
	return g, nil
}

// count returns the number of rows in the shard.
func (g grid) count() int { return (g.rows - g.first + g.step - 1) / g.step }

// A cursor yields the problems of a grid, and reuses what rows of one q and w share.
type cursor struct {
	grid
	block  int // of the latest row, plus 1
	base   bigrec.Problem
	series *root.Series
}

// problem returns the problem of row i of the shard.
func (c *cursor) problem(i int) (bigrec.Problem, error) {
	row := c.first + i*c.step
	if block := row / c.N.Len(); block+1 != c.block {
		var err error
		if c.base, err = bigrec.NewProblem(1, c.Q.At(block/len(c.W)), c.W[block%len(c.W)]); err != nil {
			return c.base, err
		}
		c.block, c.series = block+1, nil
	}
	return c.base.WithN(int(c.N.At(row % c.N.Len()).Num().Int64()))
}

// task returns the work for row i.
func (c *cursor) task(ctx context.Context, i int) (ordered.Task[*root.Solution], error) {
	p, err := c.problem(i)
	if err != nil {
		return nil, err
	}
	if c.Method != root.Auto {
		return func(ctx context.Context) (*root.Solution, error) { return c.Method.Solve(ctx, p, c.Prec) }, nil
	}
	if c.series == nil {
		if c.series, err = root.NewSeries(p, c.Prec); err != nil {
			return nil, err
		}
	}
	series := c.series
	task := ordered.Task[*root.Solution](func(ctx context.Context) (*root.Solution, error) { return series.Solve(ctx, p.N()) })
	if p.Q().Sign() == 0 { // these rows share one sweep, which is quickest in order
		task = task.Now(ctx)
	}
	return task, nil
}

// Solve solves the rows of t in parallel and passes them to yield in order.
func (t Table) Solve(ctx context.Context, yield func(*root.Solution) error) error {
	g, err := t.grid()
	if err != nil {
		return err
	}
	same := func(_ context.Context, _ int, s *root.Solution) (*root.Solution, error) { return s, nil }
	return solveRows(ctx, g, 0, same, yield, nil)
}

// solveRows solves the rows of the shard from row start on. The workers also run finish.
func solveRows[T any](ctx context.Context, g grid, start int,
	finish func(context.Context, int, *root.Solution) (T, error), yield func(T) error, tick func() error,
) error {
	type row struct {
		solution *root.Solution
		result   T
	}
	done := 0
	report := func() error { return progress.Report(ctx, "rows", done, g.count()-start) }
	return ordered.Pipeline[row]{
		Jobs: g.Jobs,
		Produce: func(ctx context.Context, submit func(ordered.Task[row]) error) error {
			c := cursor{grid: g}
			for i := start; i < g.count(); i++ {
				solve, err := c.task(ctx, i)
				if err == nil {
					err = submit(func(ctx context.Context) (r row, err error) {
						if r.solution, err = solve(ctx); err == nil {
							r.result, err = finish(ctx, i, r.solution)
						}
						return r, err
					})
				}
				if err != nil {
					return err
				}
			}
			return nil
		},
		Consume: func(r row) error {
			if s := r.solution; s.Tie && g.Note != nil {
				g.Note(fmt.Sprintf("at %v, η* is a rounding tie; %s is its lower neighbour", s.Problem, s.Eta))
			}
			done++
			return yield(r.result)
		},
		Tick: func() error {
			if err := report(); err != nil || tick == nil {
				return err
			}
			return tick()
		},
	}.Run(ctx)
}

// Package tables writes reference tables of η* and of ITEM-w's coefficients, and
// compares other people's numbers with proved values.
//
// A [Table] is a grid over N, q and w. Its bytes depend on the grid and the
// precision alone: not on the number of cores, on sharding or on interruption.
// [Compare] checks a file of results, and [CompareEta] a single float64.
package tables

//go:generate go run ../cmd/exact table --N 1:10,20,50,100,1000 --q 0,0.001,0.01,0.1 --w x --w 1,1,1 --digits 40 --float64 --force --out reference.csv

import (
	"math/big"
	"slices"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/root"
)

// MaxRows is the most rows of a table.
const MaxRows = 10_000_000

// A Table is a grid of problems. N varies fastest, then w, then q.
type Table struct {
	N, Q Axis             // an empty Q is q = 0
	W    []bigrec.Weights // an empty W is w = x
	Prec uint

	// One radius adds the risk to each row. It has the meaning that it has in
	// [bigrec.Parameters], so Rx, Rf and Rg imply W. L counts only with a radius.
	L, R, Rx, Rf, Rg *big.Rat

	// Wide has N down and a column for each q and w, which holds η* alone, or with a
	// radius the risk. Repeated N, q and w are dropped. It excludes Float64 and Shard.
	Wide bool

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
	layout      layout
	scales      []bigrec.Scale // one for each of W, if there is a radius
	rows        int            // of the whole table
	first, step int            // this shard's rows, counted from 0
}

// Rows checks every point of the grid, without solving any, and returns how many
// rows t has. Of a wide table it counts the values.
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
		implied, _, err := t.parameters(bigrec.Weights{}).Resolve()
		if err != nil {
			return none, err
		}
		t.W = []bigrec.Weights{implied.W()}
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
	if err := t.checkProblems(); err != nil {
		return none, err
	}
	scales, err := t.scales()
	if err != nil {
		return none, err
	}
	g := grid{Table: t, scales: scales, rows: t.N.Len() * t.Q.Len() * len(t.W), step: 1}
	g.layout = layout{risk: scales != nil, float64: t.Float64, shard: t.Shard != Shard{}}
	if s := t.Shard; g.layout.shard {
		if s.Index < 1 || s.Index > s.Count || s.Count > MaxRows {
			return none, fault.Invalid.Blame("shard", "shard i/n needs 1 ≤ i ≤ n ≤ %d", MaxRows)
		}
		g.first, g.step = s.Index-1, s.Count
	}
	if err := g.checkWide(); err != nil {
		return none, err
	}
	return g, nil
}

// checkProblems checks the corners of the grid. If they are valid, so is every point.
func (t Table) checkProblems() error {
	largest, err := t.N.largestN()
	if err != nil {
		return err
	}
	qs := t.Q.landmarks()
	for _, q := range []*big.Rat{slices.MinFunc(qs, (*big.Rat).Cmp), slices.MaxFunc(qs, (*big.Rat).Cmp)} {
		for _, w := range t.W {
			if _, err := bigrec.NewProblem(largest, q, w); err != nil {
				return err
			}
		}
	}
	return nil
}

// parameters states the radius of t for the weights w. The scale and the implied weights
// depend on neither N nor q, so these are any that suit all weights.
func (t Table) parameters(w bigrec.Weights) bigrec.Parameters {
	return bigrec.Parameters{N: 1, Q: big.NewRat(1, 2), W: w, L: t.L, R: t.R, Rx: t.Rx, Rf: t.Rf, Rg: t.Rg}
}

// scales returns the scale for each of the weights, or nil if there is no radius.
func (t Table) scales() ([]bigrec.Scale, error) {
	var scales []bigrec.Scale
	for _, w := range t.W {
		v := t.parameters(w)
		_, scale, err := v.Resolve()
		if err != nil || !v.HasRadius() {
			return nil, err
		}
		scales = append(scales, scale)
	}
	return scales, nil
}

// count returns the number of rows in the shard.
func (g grid) count() int { return (g.rows - g.first + g.step - 1) / g.step }

// Package tables writes tables of η*, of the worst case of a method and of ITEM-w's
// coefficients. Package [github.com/exactrisk/exact/tables/compare] checks such tables.
//
// A [Table] is a grid over N, q and w. The bytes of a table of η* depend on the grid and the
// precision alone: not on the number of cores, on sharding or on interruption.
// [Merge] joins shards, and [Coefficients] writes the coefficients and steps of one method.
package tables

//go:generate go run ../cmd/exact table --N 1:10,20,50,100,1000 --q 0,0.001,0.01,0.1 --w x --w 1,1,1 --digits 40 --float64 --force --out reference.csv

import (
	"context"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/root"
)

// MaxRows is the most rows of a table.
const MaxRows = 10_000_000

// A Table is a grid of problems. N varies fastest, then w, then q, then the method.
type Table struct {
	N, Q Axis             // an empty Q is q = 0
	W    []bigrec.Weights // an empty W is w = x
	Prec uint             // bits; root.PrecFor gives them for a number of digits

	// Setting one of the radii R, Rx, Rf and Rg adds the risk to each row: the guarantee
	// (L/2)·η*·R² on f − f*. The radii mean what they do in [bigrec.Parameters], so Rx, Rf
	// and Rg imply W. L is used only with a radius.
	L, R, Rx, Rf, Rg *big.Rat

	// Worst, if not nil, makes this a table of the worst case of a method. Prec and
	// Method are then not used.
	Worst *Worst
	// Others are further methods to compare with Worst, with the same Measure, Digits and Designs.
	Others []*Worst

	View View // how the rows are shown; the zero value writes them whole

	// Wide writes a line for each N and a column for each q and w, with one value in each cell. With several
	// methods or a label there is a column for each method, and then one for η*.
	// Repeated N, q and w are dropped. It cannot be combined with Float64 or Shard.
	Wide bool
	// Value names the column that a wide table holds, such as "excess". The default is "risk"
	// where there is one, and otherwise "eta", or "upper" for worst cases.
	Value string

	Float64 bool  // add the correctly rounded float64
	Shard   Shard // the part to compute; the zero value is all of it

	Method root.Method       // how η* is found; the zero value chooses
	Jobs   int               // workers; 0 means one for each core
	Note   func(text string) // if not nil, is told of each rounding tie, and why a row is marked
}

// A Shard is part Index of Count, counted from 1. It has every Count-th row, so
// all shards get about the same work.
type Shard struct{ Index, Count int }

// A subject computes the rows of one kind of table: of η*, or of the worst case of a method.
type subject interface {
	layout
	// admit returns an error unless a row can be computed at this point. The weights are as they were given.
	admit(n int, q *big.Rat, w bigrec.Weights) error
	// appendResults computes a row, and appends its cells to those of its problem.
	appendResults(ctx context.Context, cells []string, r *row) ([]string, error)
	// memory estimates the bytes that a row takes while it is computed, or is 0 if they do not matter.
	memory(n int) float64
	// stage returns the text of the progress report while r is the next row to be written.
	stage(r *row) string
}

// A grid is a table that has been checked, with its defaults applied.
type grid struct {
	Table
	subject     subject
	worsts      []*Worst         // Worst and Others; none in a table of η*
	weights     []bigrec.Weights // W, scaled to sum to 1
	scales      []bigrec.Scale   // one for each of W, if the rows have a risk
	rows        int              // of the whole table
	first, step int              // the shard has rows first, first + step, …, counted from 0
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
	if float64(t.N.Len())*float64(t.Q.Len())*float64(len(t.W))*float64(1+len(t.Others)) > MaxRows {
		return none, fault.Limit.Errorf("the grid is past the limit of %d rows", MaxRows)
	}
	g := grid{Table: t, rows: t.N.Len() * t.Q.Len() * len(t.W) * (1 + len(t.Others)), step: 1}
	if err := g.chooseSubject(); err != nil {
		return none, err
	}
	if err := g.checkPoints(); err != nil {
		return none, err
	}
	if s := t.Shard; g.isShard() {
		if s.Index < 1 || s.Index > s.Count || s.Count > MaxRows {
			return none, fault.Invalid.Blame("shard", "shard i/n needs 1 ≤ i ≤ n ≤ %d", MaxRows)
		}
		g.first, g.step = s.Index-1, s.Count
	}
	if _, err := g.View.names(g.methods()); err != nil {
		return none, err
	}
	if g.View.isSet() && g.isShard() {
		return none, fault.Invalid.Blame("shard", "a shard keeps its rows whole; give --label and --print-digits to merge")
	}
	if err := g.checkWide(); err != nil {
		return none, err
	}
	return g, nil
}

func (t Table) isShard() bool { return t.Shard != Shard{} }

// chooseSubject sets the weights, the scales and the subject, whose columns depend on both.
func (g *grid) chooseSubject() error {
	for _, w := range g.W {
		v := g.parameters(w)
		if w == (bigrec.Weights{}) { // Resolve would take them for the default
			return fault.Invalid.Blame("w", "at least one weight must be positive")
		}
		p, scale, err := v.Resolve()
		if err != nil {
			return err
		}
		g.weights = append(g.weights, p.W())
		if v.HasRadius() && (g.Worst == nil || g.Worst.Measure == proof.F) {
			g.scales = append(g.scales, scale)
		}
	}
	if g.Worst != nil || len(g.Others) > 0 {
		return g.chooseWorstCases()
	}
	g.subject = optima{optimumLayout{prec: g.Prec, risk: g.scales != nil, float64: g.Float64}, g.Method}
	return root.CheckPrec(g.Prec)
}

// checkPoints checks the corners of the grid. If they are valid, so is every point.
func (g grid) checkPoints() error {
	largest, err := g.N.largestN()
	if err != nil {
		return err
	}
	for _, q := range g.Q.extremes() {
		for _, w := range g.W {
			if err := g.subject.admit(largest, q, w); err != nil {
				return err
			}
		}
	}
	return nil
}

// parameters returns the radius of t with the weights w, in order to resolve the scale and the implied
// weights. Those depend on neither N nor q, so N = 1 and q = 1/2, which are valid for all weights, stand in.
func (t Table) parameters(w bigrec.Weights) bigrec.Parameters {
	return bigrec.Parameters{N: 1, Q: big.NewRat(1, 2), W: w, L: t.L, R: t.R, Rx: t.Rx, Rf: t.Rf, Rg: t.Rg}
}

// count returns the number of rows in the shard.
func (g grid) count() int { return (g.rows - g.first + g.step - 1) / g.step }

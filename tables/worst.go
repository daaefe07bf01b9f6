package tables

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/root"
)

// Worst describes the method whose worst cases a [Table] holds. The caller supplies the search, usually pep.Worst, so
// that tables of η* and Merge do not depend on it.
type Worst struct {
	// Method is written in each row, and only rows with the same one are resumed or merged together. So it
	// must differ between any two methods, tunings included. It is a lower-case letter, and then
	// up to 63 more, digits or hyphens.
	Method  string
	Measure proof.Measure
	// Digits are the significant digits of the ends that Prove returns, and of the values derived from them.
	Digits int
	// Designs is set if Prove finds a method of its own for each row, and returns it with the ends.
	Designs Designs

	// Prove encloses the worst case after n calls. It is called for several rows at once. After a
	// [bigrec.ErrUndecided] or a [bigrec.ErrLimit] the row is marked as failed, and the others go on.
	Prove func(ctx context.Context, n int, s proof.Setting) (Ends, error)
	// Exists, if not nil, returns an error for a setting in which there is no such method. Before
	// any work it is asked about the least and the greatest q, with each w.
	Exists func(s proof.Setting) error
}

// Ends are proved bounds on a worst case.
type Ends struct {
	Lower, Upper interval.Decimal
	Shortfall    string  // if not empty, says why they are further apart than was asked, and marks the row as short
	Design       *Design // only in a table of designs
}

// Derived are the values that a row gives beside the ends. Each is nil where it does not exist.
type Derived struct {
	Eta    *interval.Decimal // η*, for the measure f
	Excess *interval.Decimal // upper/η*, rounded up
	Risk   *interval.Decimal // (L/2)·upper·R², rounded up, for the measure f with a radius
}

// Derive returns the values that go with an upper end after n calls. The risk factor is (L/2)·R², or nil
// without a radius.
func (w *Worst) Derive(ctx context.Context, n int, s proof.Setting, riskFactor *big.Rat, upper interval.Decimal) (Derived, error) {
	var d Derived
	if s.Measure != proof.F {
		return d, nil
	}
	if riskFactor != nil {
		d.Risk = new(w.Times(upper, riskFactor))
	}
	if s.Adrift() {
		return d, nil
	}
	p, err := bigrec.NewProblem(n, s.Q, s.W)
	if err != nil {
		return d, err
	}
	eta, err := root.Solve(ctx, p, root.PrecFor(w.Digits))
	if err != nil {
		return d, err
	}
	least, _ := eta.Enclosure().Lo().Rat(nil)
	d.Eta, d.Excess = &eta.Eta, new(w.Times(upper, least.Inv(least)))
	return d, nil
}

// Times returns factor·upper, rounded up to the digits of the ends.
func (w *Worst) Times(upper interval.Decimal, factor *big.Rat) interval.Decimal {
	product := new(big.Rat).Mul(factor, upper.Rat())
	_, above, _ := interval.Prec(2 * root.PrecFor(w.Digits)).Rat(product).Bounds(w.Digits)
	if below := above.Step(-1); below.Rat().Cmp(product) >= 0 { // the product is that decimal itself
		return below
	}
	return above
}

// worstCases is the [subject] of a table of worst cases.
type worstCases struct {
	worstLayout
	*Worst
}

func (g *grid) chooseWorstCases() error {
	w := g.Worst
	switch {
	case w.Prove == nil:
		return fault.Invalid.Errorf("a table of worst cases needs a function that proves them")
	case w.Designs < NoDesigns || w.Designs > OfParameters:
		return fault.Invalid.Errorf("%d is not a kind of designs", w.Designs)
	case g.Float64:
		return fault.Invalid.Blame("float64", "a worst case is enclosed and not rounded, so it has no float64 columns")
	}
	g.Prec = root.PrecFor(w.Digits)
	l := worstLayout{prec: g.Prec, method: w.Method, measure: w.Measure, risk: g.scales != nil, designs: w.Designs}
	largestQ := g.Q.extremes()[1]
	l.eta = w.Measure == proof.F && slices.Contains(g.lacksOptimumAt(largestQ), false)
	g.subject = worstCases{l, w}
	if err := root.CheckPrec(g.Prec); err != nil {
		return err
	}
	return l.checkNames()
}

// lacksOptimumAt reports for each w whether η* does not exist at q, which is so if q = 0 and w_x = 0.
func (g grid) lacksOptimumAt(q *big.Rat) (lacks []bool) {
	for _, w := range g.weights {
		lacks = append(lacks, proof.Setting{Q: q, W: w}.Adrift())
	}
	return lacks
}

func (c worstCases) admit(n int, q *big.Rat, w bigrec.Weights) error {
	if err := proof.CheckN(n); err != nil {
		return err
	}
	s, err := proof.NewSetting(q, w, c.Measure)
	if err != nil || c.Exists == nil {
		return err
	}
	return c.Exists(s)
}

// memory estimates the search's memory as 1 GiB at N = 300, which is its limit there. The estimate is only
// linear in N, since a hard method has thousands of inequalities even at N = 60. Each further 16 digits
// add the same amount again, as they lengthen every number.
func (c worstCases) memory(n int) float64 {
	return budget.Max * float64(n) / 300 * float64(1+c.Digits/16)
}

func (c worstCases) setting(r *row) proof.Setting {
	return proof.Setting{Q: r.q, W: r.w, Measure: c.Measure}
}

func (c worstCases) where(r *row) string { return fmt.Sprintf("at N = %d, %v", r.n, c.setting(r)) }
func (c worstCases) stage(r *row) string { return "rows; " + c.where(r) }

func (c worstCases) appendResults(ctx context.Context, cells []string, r *row) ([]string, error) {
	s, note := c.setting(r), ""
	ends, err := c.Prove(ctx, r.n, s)
	switch {
	case errors.Is(err, fault.Undecided), errors.Is(err, fault.Limit):
		// Derive needs some upper bound in order to find η*. This 1 is never written: a failed row has inf instead.
		note, ends = failed, Ends{Upper: interval.NewDecimal(big.NewInt(1), 0), Shortfall: err.Error()}
	case err != nil:
		return nil, err
	case ends.Shortfall != "":
		note = short
	}
	if note != "" {
		r.notes = append(r.notes, c.where(r)+": "+ends.Shortfall)
	}
	if ends.Design != nil && ends.Design.Optimal == "stopped" { // a wide table has no column to say so
		r.notes = append(r.notes, c.where(r)+": a limit stopped the search for better steps")
	}
	if err := c.designs.check(c.designs.cells(ends.Design)); err != nil {
		return nil, err
	}
	d, err := c.Derive(ctx, r.n, s, r.riskFactor, ends.Upper)
	if err != nil {
		return nil, err
	}
	return c.appendCells(cells, ends, d, r.scaleCells, note), nil
}

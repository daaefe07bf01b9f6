package tables

import (
	"cmp"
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
	"github.com/exactrisk/exact/tables/internal/methodid"
)

// Worst describes the method whose worst cases a [Table] holds. The caller supplies the search, usually pep.Worst, so
// that tables of η* and Merge do not depend on it.
type Worst struct {
	// Method is written in each row, and only rows with the same one are resumed or merged together. So it
	// must differ between any two methods, tunings included. It is a lower-case letter, and then
	// up to 63 more, digits or hyphens.
	Method string
	// Name is what a table of several methods calls this one if it has no label. The default is made from Method.
	Name string
	// OnlyN, if not 0, is the one N at which the method exists. A wide table has blanks at the others.
	OnlyN int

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
	all []*Worst
}

// methods returns those of a table of worst cases, and none for one of η*.
func (g grid) methods() (methods []method) {
	for _, w := range g.worsts {
		methods = append(methods, method{id: w.Method, name: cmp.Or(w.Name, methodid.Name(w.Method))})
	}
	return methods
}

func (g *grid) chooseWorstCases() error {
	w := g.Worst
	g.worsts = append([]*Worst{w}, g.Others...)
	var ids []string
	for _, m := range g.worsts {
		switch {
		case m == nil || m.Prove == nil:
			return fault.Invalid.Errorf("a table of worst cases needs a function that proves them")
		case m.Designs < NoDesigns || m.Designs > OfParameters:
			return fault.Invalid.Errorf("%d is not a kind of designs", m.Designs)
		case m.Measure != w.Measure || m.Digits != w.Digits || m.Designs != w.Designs:
			return fault.Invalid.Errorf("the methods of one table must have the same measure, digits and kind of designs")
		case slices.Contains(ids, m.Method):
			return fault.Invalid.Errorf("the method %s is given twice", m.Method)
		case m.OnlyN != 0 && !g.Wide && (g.N.Len() > 1 || g.nAt(0) != m.OnlyN):
			return fault.Invalid.Blame("N", "%s has only N = %d, and only a wide table can have blanks", m.Method, m.OnlyN)
		}
		if err := checkNames(m.Method, m.Measure); err != nil {
			return err
		}
		ids = append(ids, m.Method)
	}
	if g.Float64 {
		return fault.Invalid.Blame("float64", "a worst case is enclosed and not rounded, so it has no float64 columns")
	}
	g.Prec = root.PrecFor(w.Digits)
	l := worstLayout{prec: g.Prec, methods: ids, measure: w.Measure, risk: g.scales != nil, designs: w.Designs}
	largestQ := g.Q.extremes()[1]
	l.eta = w.Measure == proof.F && slices.Contains(g.lacksOptimumAt(largestQ), false)
	g.subject = worstCases{l, g.worsts}
	return root.CheckPrec(g.Prec)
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
	s, err := proof.NewSetting(q, w, c.measure)
	for _, m := range c.all {
		if err == nil && m.Exists != nil {
			err = m.Exists(s)
		}
	}
	return err
}

// memory estimates what the search takes. At N = 300 that is 1 GiB, the most that it may use. The estimate falls only
// in proportion to N, since a hard method has thousands of inequalities even at N = 60. Each further 16 digits
// add the same amount again, as they lengthen every number.
func (c worstCases) memory(n int) float64 {
	return budget.Max * float64(n) / 300 * float64(1+c.all[0].Digits/16)
}

func (c worstCases) setting(r *row) proof.Setting {
	return proof.Setting{Q: r.q, W: r.w, Measure: c.measure}
}

func (c worstCases) where(r *row) string {
	place := fmt.Sprintf("at N = %d, %v", r.n, c.setting(r))
	if len(c.all) > 1 {
		return methodid.Brief(r.worst.Method) + " " + place
	}
	return place
}

func (c worstCases) stage(r *row) string { return "rows; " + c.where(r) }

func (c worstCases) appendResults(ctx context.Context, cells []string, r *row) ([]string, error) {
	s, note := c.setting(r), ""
	ends, err := r.worst.Prove(ctx, r.n, s)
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
	if text := ends.Design.Warning(); text != "" { // a wide table has no column to say so
		r.notes = append(r.notes, c.where(r)+": "+text)
	}
	if err := c.designs.check(c.designs.cells(ends.Design)); err != nil {
		return nil, err
	}
	d, err := r.worst.Derive(ctx, r.n, s, r.riskFactor, ends.Upper)
	if err != nil {
		return nil, err
	}
	return c.appendCells(cells, ends, d, r.scaleCells, note, r.worst.Method), nil
}

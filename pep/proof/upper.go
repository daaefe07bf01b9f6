package proof

import (
	"context"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/internal/calls"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/progress"
)

// VerifyUpper proves that the worst case is at most c.Upper, for every method whose steps
// are each within radius of c.Steps. A nil radius is 0. Errors are as for Verify.
//
// It shows that in Upper·Start − Measure − Σ λ_ij·I_ij every value of f and h cancels, and that
// the rest is a positive semidefinite form in x₀ and the answers of the oracles.
func (c *Certificate) VerifyUpper(ctx context.Context, radius *big.Rat) error {
	if err := c.checkUpper(radius); err != nil {
		return err
	}
	list, data := c.calls(), []*big.Rat{c.Upper}
	for _, g := range c.groups() {
		for _, m := range g.multipliers {
			if m.Lambda.Sign() < 0 {
				return fault.False.Errorf("the multiplier%s for i = %s and j = %s is negative", g.of, indexName(m.I), indexName(m.J))
			}
			data = append(data, m.Lambda)
		}
	}
	if err := c.verifyBalance(ctx); err != nil {
		return err
	}
	return c.decide("upper end", data, calls.Axis(len(list)), func(on grid) (verdict, error) {
		rest, err := c.remainder(ctx, on, radius)
		if err != nil {
			return open, err
		}
		outcome, err := rest.semidefinite(ctx)
		if err == nil && outcome == fails {
			err = fault.False.Errorf("the multipliers do not prove the upper end: the form that they leave is not positive semidefinite")
		}
		return outcome, err
	})
}

// checkUpper checks the shape of the upper end and its proof.
func (c *Certificate) checkUpper(radius *big.Rat) error {
	if err := c.checkMethod(radius); err != nil {
		return err
	}
	if c.Upper == nil {
		return fault.Invalid.Errorf("the certificate lacks its upper end")
	}
	for _, g := range c.groups() {
		for k, m := range g.multipliers {
			if m.Lambda == nil || !g.hasIndex(m.I, c.N()) || !g.hasIndex(m.J, c.N()) {
				return fault.Invalid.Errorf("%s[%d] needs a lambda, and indices among %d, …, %d and *", g.field, k, g.first, c.N())
			}
		}
	}
	return nil
}

// A group is the multipliers of one function, whose indices run from first to N.
type group struct {
	multipliers []Multiplier
	first       int
	field, of   string // for messages
}

func (g group) hasIndex(i, n int) bool { return i == Star || g.first <= i && i <= n }

// groups returns the group of each function of the method.
func (c *Certificate) groups() []group {
	all := []group{calls.F: {c.Multipliers, 0, "multipliers", ""}, calls.H: {c.ProxMultipliers, 1, "prox_multipliers", " of h"}}
	if c.ProxSteps == nil {
		return all[:calls.H]
	}
	return all
}

// placed returns all multipliers, with each index replaced by the place of its point in the result of run.
func (c *Certificate) placed(list calls.List) (all []Multiplier) {
	places := list.ByFunction()
	for function, g := range c.groups() {
		place := func(i int) int {
			if i == Star {
				return len(list)
			}
			return places[function][i-g.first]
		}
		for _, m := range g.multipliers {
			all = append(all, Multiplier{place(m.I), place(m.J), m.Lambda})
		}
	}
	return all
}

// verifyBalance checks, exactly, that the coefficient of the value at every call is 0.
func (c *Certificate) verifyBalance(ctx context.Context) error {
	list, two := c.calls(), big.NewRat(2, 1)
	parts := make([][]*big.Rat, len(list)+1) // of each coefficient; that of the value 0 at x* does not matter
	ofStart, ofMeasure := new(big.Rat).Mul(c.Upper, c.W.F), new(big.Rat).Mul(big.NewRat(-2, 1), c.Measure.Weights().F)
	parts[0] = []*big.Rat{ofStart.Mul(ofStart, two)}
	for _, k := range list.Output() {
		parts[k] = []*big.Rat{ofMeasure}
	}
	for _, m := range c.placed(list) {
		parts[m.I] = append(parts[m.I], new(big.Rat).Neg(m.Lambda))
		parts[m.J] = append(parts[m.J], m.Lambda)
	}
	for k, call := range list {
		unit := commonDenominator(parts[k])
		if unit == nil {
			return fault.Limit.Errorf("the common denominator of the multipliers is past the limit of %d bits", maxDenominatorBits)
		}
		sum := new(big.Int)
		for _, r := range parts[k] {
			sum.Add(sum, grid{unit}.ball(r).mid)
		}
		if sum.Sign() != 0 {
			return fault.False.Errorf("the multipliers do not prove the upper end: %v_%d does not cancel", call.Function, call.Index)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// remainder encloses twice the form that the multipliers leave. As the values cancel so do
// the ψ_k, and the form is
//
//	Upper·(squares of Start) − (squares of Measure) + Σ_j ⟨e_j, Σ_i λ_ij·(p_i − p_j)⟩.
//
// Each vector stands for its coefficients in x₀ and the answers: (x₀, g₀, …, g_N), or (x₀, g₀, s₁, g₁, …, s_N, g_N).
func (c *Certificate) remainder(ctx context.Context, on grid, radius *big.Rat) (form, error) {
	list, x0, dropped := c.calls(), on.axis(0), 0
	if c.ignoresStart() {
		x0, dropped = on.vector(nil), 1
	}
	answers := make([]vector, len(list))
	for k := range answers {
		answers[k] = on.axis(calls.Axis(k) - dropped)
	}
	points, err := c.run(ctx, on, list, radius, x0, answers)
	if err != nil {
		return form{}, err
	}

	rest := newForm(calls.Axis(len(list)) - dropped)
	addSquares := func(factor *big.Rat, squares []square) {
		for _, s := range squares {
			rest.add(s.vector, on.sum(term{on.ball(new(big.Rat).Mul(factor, s.weight)), s.vector}))
		}
	}
	addSquares(c.Upper, c.size(c.W).squares(points[0]))
	addSquares(big.NewRat(-1, 1), c.size(c.Measure.Weights()).squares(atOutput(on, list, points)))

	into := make([][]Multiplier, len(points))
	for _, m := range c.placed(list) {
		into[m.J] = append(into[m.J], m)
	}
	for j, at := range points[:len(list)] { // e* = 0
		terms := []term{{on.ball(new(big.Rat)), at.p}}
		for _, m := range into[j] {
			lambda := on.ball(m.Lambda)
			terms[0].factor = terms[0].factor.sub(lambda)
			terms = append(terms, term{lambda, points[m.I].p})
		}
		rest.add(at.e, on.sum(terms...))
		if err := progress.Report(ctx, "proof", j, len(list)); err != nil {
			return form{}, err
		}
	}
	return rest, nil
}

// ignoresStart reports whether x₀ is absent from the form, whatever the steps are. With
// q = 0 it is not in any e_j, nor in any p_i − p_j but those with i = *. Its row is then
// exactly 0, which no enclosure could show.
func (c *Certificate) ignoresStart() bool {
	usesStart := func(m Multiplier) bool { return m.I == Star && m.Lambda.Sign() != 0 }
	return c.Adrift() && c.Measure != X && !slices.ContainsFunc(c.Multipliers, usesStart)
}

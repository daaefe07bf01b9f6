package proof

import (
	"context"
	"math/big"
	"slices"
	"strconv"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/calls"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/progress"
)

// VerifyLower proves that the worst case is at least c.Lower, for every method whose steps
// are each within radius of c.Steps. A nil radius is 0. Errors are as for Verify.
func (c *Certificate) VerifyLower(ctx context.Context, radius *big.Rat) error {
	if err := c.checkLower(radius); err != nil {
		return err
	}
	if c.Chain != nil {
		return c.verifyChain(ctx)
	}
	w := c.Witness
	data := slices.Concat(w.X0, []*big.Rat{c.Lower})
	for _, call := range c.calls() {
		answer, value := w.at(call)
		data = append(append(data, answer...), value)
	}
	return c.decide("lower end", data, len(w.X0), func(on grid) (verdict, error) { return c.verifyWitness(ctx, on, radius) })
}

// checkLower checks the shape of the lower end and its proof.
func (c *Certificate) checkLower(radius *big.Rat) error {
	if err := c.checkMethod(radius); err != nil {
		return err
	}
	n, w := c.N(), c.Witness
	switch {
	case c.Lower == nil:
		return fault.Invalid.Errorf("the certificate lacks its lower end")
	case (w == nil) == (c.Chain == nil):
		return errOneProof
	case w == nil:
		if !isList(c.Chain.D, n+1) || !isList(c.Chain.Gamma, n+1) || !isList(c.Chain.Delta, n) {
			return fault.Invalid.Errorf("the chain is not one for N = %d", n)
		}
		return nil
	case len(w.X0) > MaxDimension:
		return fault.Limit.Errorf("the witness is past the limit of %d coordinates", MaxDimension)
	}
	isMisshapen := func(v []*big.Rat) bool { return !isList(v, len(w.X0)) }
	if isMisshapen(w.X0) || len(w.G) != n+1 || slices.ContainsFunc(w.G, isMisshapen) || !isList(w.F, n+1) {
		return fault.Invalid.Errorf("a witness for N = %d needs %d values, and as many gradients of the length of x0", n, n+1)
	}
	if c.ProxSteps != nil && (len(w.S) != n || slices.ContainsFunc(w.S, isMisshapen) || !isList(w.H, n)) {
		return fault.Invalid.Errorf("a witness for N = %d needs as many values of h, and subgradients of the length of x0", n)
	}
	return nil
}

// at returns the answer to a call, and the value of its function there.
func (w *Witness) at(call calls.Call) (answer []*big.Rat, value *big.Rat) {
	if call.Function == calls.H {
		return w.S[call.Index-1], w.H[call.Index-1]
	}
	return w.G[call.Index], w.F[call.Index]
}

var errOneProof = fault.Invalid.Errorf(`the certificate must have exactly one of "witness" and "chain"`)

// verifyChain proves Lower ≤ η*, below which no method's worst case in f can lie. With h = 0 a proximal
// method is a smooth one with N gradient calls, so that holds for it too.
func (c *Certificate) verifyChain(ctx context.Context) error {
	if c.Measure != F {
		return fault.False.Errorf("a chain proves nothing about the measure %s", c.Measure)
	}
	if c.Adrift() {
		return fault.False.Errorf("a chain proves nothing with q = 0 and w_x = 0")
	}
	p, err := bigrec.NewProblem(c.N(), c.Q, c.W)
	if err != nil {
		return err
	}
	if err := c.Chain.Check(ctx, p); err != nil {
		return err
	}
	v, err := c.Chain.Quantities(p)
	if err != nil {
		return err
	}
	start := v.Budget(p)
	if start.Sign() <= 0 || v.Phi.Cmp(new(big.Rat).Mul(c.Lower, start)) < 0 {
		return fault.False.Errorf("the chain does not prove the lower end: Φ < lower·Start")
	}
	return nil
}

// verifyWitness checks that every I_ij ≥ 0, Start > 0 and Measure ≥ Lower·Start.
func (c *Certificate) verifyWitness(ctx context.Context, on grid, radius *big.Rat) (verdict, error) {
	list, w := c.calls(), c.Witness
	answers := make([]vector, len(list))
	for k, call := range list {
		answer, _ := w.at(call)
		answers[k] = on.vector(answer)
	}
	points, err := c.run(ctx, on, list, radius, on.vector(w.X0), answers)
	if err != nil {
		return open, err
	}
	values := on.squared()
	total := func(squares []square) ball {
		sum := values.ball(new(big.Rat))
		for _, s := range squares {
			sum = sum.add(inner(s.vector, s.vector).times(s.weight))
		}
		return sum
	}
	psi, ofValue := make([]ball, len(points)), c.size(F.Weights())
	psi[len(list)] = values.ball(new(big.Rat))
	for k, call := range list {
		_, value := w.at(call)
		psi[k] = values.ball(value)
		if call.Function == calls.F {
			psi[k] = psi[k].sub(total(ofValue.squares(points[k])).times(big.NewRat(1, 2)))
		}
		if err := ctx.Err(); err != nil {
			return open, err
		}
	}
	size := func(w bigrec.Weights, at point, places ...int) ball {
		sum := total(c.size(w).squares(at))
		for _, k := range places {
			sum = sum.add(psi[k].add(psi[k]).times(w.F))
		}
		return sum
	}

	outcome := holds
	for function, places := range list.ByFunction() {
		own := []datum{{points[len(list)], psi[len(list)], Star}}
		for _, k := range places {
			own = append(own, datum{points[k], psi[k], list[k].Index})
		}
		got, err := interpolate(ctx, own, c.groups()[function].of)
		if err != nil {
			return got, err
		}
		outcome = max(outcome, got)
	}
	start := size(c.W, points[0], 0)
	if start.positive() == fails {
		return fails, fault.False.Errorf("the witness does not prove the lower end: Start is not positive")
	}
	surplus := size(c.Measure.Weights(), atOutput(on, list, points), list.Output()...).sub(start.times(c.Lower))
	if surplus.nonNegative() == fails {
		return fails, fault.False.Errorf("the witness does not prove the lower end: Measure < lower·Start")
	}
	return max(outcome, start.positive(), surplus.nonNegative()), nil
}

// A datum is what is known of one function at a point, and the index by which a certificate names it.
type datum struct {
	point
	psi   ball
	index int
}

// interpolate checks the inequality ψ_i − ψ_j − ⟨e_j, p_i − p_j⟩ ≥ 0 for every two points of one function.
// The last argument names that function in a message.
func interpolate(ctx context.Context, data []datum, of string) (verdict, error) {
	outcome, innersOf := holds, innersWithP(data)
	for j, at := range data {
		inners := innersOf(at.e)
		height := at.psi.sub(inners[j]) // of the plane through point j, at p = 0
		for i, other := range data {
			if i == j {
				continue
			}
			outcome = max(outcome, other.psi.sub(height).sub(inners[i]).nonNegative())
			if outcome == fails {
				return fails, fault.False.Errorf("the witness is not a function of the class: I_ij%s < 0 for i = %s and j = %s",
					of, indexName(other.index), indexName(at.index))
			}
		}
		if err := progress.Report(ctx, "proof", j, len(data)); err != nil {
			return open, err
		}
	}
	return outcome, nil
}

func indexName(i int) string {
	if i == Star {
		return "*"
	}
	return strconv.Itoa(i)
}

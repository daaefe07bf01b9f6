package proof

import (
	"context"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/calls"
	"github.com/exactrisk/exact/internal/progress"
)

// A point is an iterate x with its gradient g, and with e = g − q·x and p = (x − g)/q̄.
// With ψ = f − q‖x‖²/2 − ‖e‖²/(2q̄), the interpolation inequalities read
//
//	I_ij = ψ_i − ψ_j − ⟨e_j, p_i − p_j⟩ ≥ 0.
//
// Those of h read the same, with its subgradient as both g and e, with p = x, and with ψ = h.
type point struct{ x, g, e, p vector }

// run encloses the point of each call, for every method whose steps are within radius of the list's, when it
// starts at x0 and is given the answers. The minimiser follows them, and serves both functions.
func (s Setting) run(ctx context.Context, on grid, list calls.List, radius *big.Rat, x0 vector, answers []vector) ([]point, error) {
	if radius == nil {
		radius = new(big.Rat)
	}
	unity, stepRadius := on.ball(big.NewRat(1, 1)), on.ball(radius)
	minusQ, overQBar := on.ball(s.Q).neg(), on.ball(new(big.Rat).Inv(s.qBar()))

	const wholeBits = 16 // of a step; rows with larger steps are summed without packing
	middles := make([][]big.Int, len(answers))
	for k, g := range answers {
		middles[k] = g.mid
	}
	packed := pack(middles, on.unit.BitLen()+wholeBits)

	var points []point
	for k, call := range list {
		x, g := x0, answers[k]
		if call.From != calls.Start {
			from := points[call.From].x
			terms, factors := []term{{unity, from}}, make([]big.Int, len(call.Steps))
			for i, h := range call.Steps {
				step := on.ball(h).widen(stepRadius).neg()
				terms = append(terms, term{step, answers[i]})
				factors[i].Set(step.mid)
			}
			mid := packed.combination(factors, longest(terms))
			addMultiple(mid, unity.mid, from.mid)
			x = on.sumFrom(mid, terms)
		}
		e, p := g, x
		if call.Function == calls.F {
			e, p = on.sum(term{unity, g}, term{minusQ, x}), on.sum(term{overQBar, x}, term{overQBar.neg(), g})
		}
		points = append(points, point{x, g, e, p})
		if err := progress.Report(ctx, "proof", k, len(list)); err != nil {
			return nil, err
		}
	}
	zero := on.vector(nil)
	return append(points, point{zero, zero, zero, zero}), nil
}

// innersWithP returns a function that encloses the inner products of one of the e with the p of every point.
func innersWithP(points []datum) func(e vector) []ball {
	// The last point comes first in each column. Early points have few coordinates, so most columns end early.
	var columns [][]big.Int
	last, factorBits := len(points)-1, 0
	for i, at := range slices.Backward(points) {
		factorBits = max(factorBits, at.e.top.BitLen())
		for len(columns) < max(len(at.p.mid), len(at.e.mid)) {
			columns = append(columns, nil)
		}
		for a, coordinate := range at.p.mid {
			columns[a] = append(append(columns[a], make([]big.Int, last-i-len(columns[a]))...), coordinate)
		}
	}
	packed := pack(columns, factorBits)
	return func(e vector) []ball {
		middles, inners := packed.combination(e.mid, len(points)), make([]ball, len(points))
		for i, at := range points {
			inners[i] = innerFrom(&middles[last-i], e, at.p)
		}
		return inners
	}
}

// atOutput returns the output, with the sum of the answers there as its gradient.
func atOutput(on grid, list calls.List, points []point) point {
	var terms []term
	for _, k := range list.Output() {
		terms = append(terms, term{on.ball(big.NewRat(1, 1)), points[k].g})
	}
	at := points[list.Output()[calls.F]]
	at.g = on.sum(terms...)
	return at
}

// A square is weight·‖vector‖².
type square struct {
	weight *big.Rat
	vector vector
}

// A size writes w_x‖x‖² + w_f·2f + w_g‖g‖² as w_f·2ψ plus multiples of ‖x‖², ‖e‖² and ‖g‖², and holds those three factors.
// They are worked out once, since reducing a long fraction takes quadratic time.
type size struct{ x, e, g *big.Rat }

func (s Setting) size(w bigrec.Weights) size {
	if w.F.Sign() == 0 {
		return size{w.X, w.F, w.G}
	}
	if w.X.Sign() == 0 && w.F.IsInt() { // the weights sum to 1, so w_f is 1
		return size{s.Q, new(big.Rat).Inv(s.qBar()), w.G}
	}
	ofX := new(big.Rat).Mul(s.Q, w.F)
	return size{ofX.Add(ofX, w.X), new(big.Rat).Quo(w.F, s.qBar()), w.G}
}

func (s size) squares(at point) []square { return []square{{s.x, at.x}, {s.e, at.e}, {s.g, at.g}} }

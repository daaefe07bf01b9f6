package sdp

import (
	"context"
	"math"
	"slices"

	"github.com/exactrisk/exact/pep/internal/dense"
)

// An Iterate is a point with the factors that show it to be inside the cones.
type Iterate[T any] struct {
	Point[T]
	FactorX, FactorS *dense.Factor[T]
	// Stride is the lesser of the primal and the dual step that led here. A full one is 1.
	Stride float64
	// A full step has been taken on that side, so its equations hold but for rounding.
	primalFeasible, dualFeasible bool
	// centring is the least share of μ that a step aims to keep until the primal side is feasible.
	centring float64
}

// While the equations do not hold, a step keeps at least such a share of μ. That makes room for a full step,
// after which they do. Otherwise their error only falls as fast as μ, and no iterate need ever be feasible.
// A warm start is near the boundary already, and jams there unless μ waits for the new rows.
const coldCentring, warmCentring = 0.15, 0.7

// Resume returns the iterate at a point of this program or of an earlier one, or nil if the point is not
// inside the cones.
func (p *Program[T]) Resume(ctx context.Context, at Point[T]) *Iterate[T] {
	return p.enter(ctx, p.extend(at), warmCentring)
}

func (p *Program[T]) enter(ctx context.Context, at Point[T], centring float64) *Iterate[T] {
	it := &Iterate[T]{Point: at, centring: centring, FactorX: p.Cholesky(ctx, at.X), FactorS: p.Cholesky(ctx, at.S)}
	outside := func(x T) bool { return !p.Positive(x) }
	if it.FactorX == nil || it.FactorS == nil || slices.ContainsFunc(at.U, outside) || slices.ContainsFunc(at.Z, outside) {
		return nil
	}
	return it
}

// Work estimates the time of one Step, in the units of [dense.Field.Cost].
func (p *Program[T]) Work() float64 {
	n, m, lines := float64(len(p.C)), float64(len(p.Rows)), float64(len(p.Lines))
	return p.Cost() * (m*m*m/6 + 25*m*m + lines*n*(lines+2*n) + 10*n*n*n + 200*n*n)
}

// Step takes one step of Mehrotra's predictor-corrector method along the HKM direction. It returns
// nil if the precision does not allow one, or once ctx is done.
func (p *Program[T]) Step(ctx context.Context, it *Iterate[T]) *Iterate[T] {
	system := p.linearize(ctx, it)
	if system == nil {
		return nil
	}
	predictor := system.direction(p.Of(0), nil)
	primal, dual := p.reach(it, predictor)
	primal, dual = min(primal, 1), min(dual, 1)

	// The further the predictor gets, the less the corrector centres and the closer it goes to the boundary.
	mu, stride := p.mu(it.Point), min(primal, dual)
	fall := p.Float64(p.Quo(p.mu(p.advance(it.Point, predictor, primal, dual)), mu))
	centring := min(1, math.Pow(max(fall, 0), max(1, 3*stride*stride)))
	if !it.primalFeasible {
		centring = max(centring, it.centring)
	} else if !it.dualFeasible {
		centring = max(centring, coldCentring)
	}
	corrector := system.direction(p.Mul(p.Of(centring), mu), &predictor)
	if it.primalFeasible {
		corrector = system.correct(corrector) // iterative refinement: a witness is only as good as its equations hold
	}
	primal, dual = p.reach(it, corrector)
	share := 0.9 + 0.09*min(primal, dual, 1)
	primal, dual = min(share*primal, 1), min(share*dual, 1)

	const retreats, retreat = 8, 0.7 // the reach is only an estimate
	for range retreats {
		next := p.enter(ctx, p.advance(it.Point, corrector, primal, dual), it.centring)
		if next != nil {
			next.Stride = min(primal, dual)
			next.primalFeasible, next.dualFeasible = it.primalFeasible || primal == 1, it.dualFeasible || dual == 1
			return next
		}
		primal, dual = retreat*primal, retreat*dual
	}
	return nil
}

// Leverages returns, for the rows from the given one on, the share of the barrier's curvature across the row
// that the row itself provides, between 0 and 1. A row with little leverage hardly moves the central path
// (Vaidya, 1996). The result is nil where Step's would be.
func (p *Program[T]) Leverages(ctx context.Context, it *Iterate[T], from int) []float64 {
	system := p.linearize(ctx, it)
	if system == nil {
		return nil
	}
	leverages := make([]float64, len(p.Rows)-from)
	p.Each(len(leverages), len(leverages)*len(leverages)/6, func(k int) {
		slack := len(p.Gain) + from + k
		if ctx.Err() == nil {
			leverages[k] = 1 - p.Float64(p.Mul(p.Quo(it.U[slack], it.Z[slack]), system.schur.InverseAt(from+k)))
		}
	})
	return leverages
}

func (p *Program[T]) advance(at, d Point[T], primal, dual float64) Point[T] {
	s, t := p.Of(primal), p.Of(dual)
	return Point[T]{p.Sum(at.X, s, d.X), p.Sum(at.S, t, d.S), p.Moved(at.U, s, d.U), p.Moved(at.Z, t, d.Z)}
}

// reach estimates how far the primal and the dual part can go along d before they leave their cones.
func (p *Program[T]) reach(it *Iterate[T], d Point[T]) (primal, dual float64) {
	within := func(factor *dense.Factor[T], matrix dense.Matrix[T], at, list []T) float64 {
		t := factor.Reach(matrix)
		for i := range at {
			if rate := p.Float64(p.Quo(list[i], at[i])); rate < 0 {
				t = min(t, -1/rate)
			}
		}
		return t
	}
	p.Each(2, 30*len(d.X)*len(d.X), func(side int) {
		if side == 0 {
			primal = within(it.FactorX, d.X, it.U, d.U)
		} else {
			dual = within(it.FactorS, d.S, it.Z, d.Z)
		}
	})
	return primal, dual
}

package sdp

import (
	"context"
	"math"
	"slices"

	"github.com/exactrisk/exact/pep/internal/dense"
	"github.com/exactrisk/exact/pep/internal/tol"
)

// An Iterate is a point with the factors that show it to be inside the cones.
type Iterate[T any] struct {
	Point[T]
	FactorX, FactorS *dense.Factor[T]
	// Stride is the lesser of the primal and the dual step that led here. A full one is 1.
	Stride float64
	// system is that of the step that led here, until another step is taken.
	system *newton[T]
	// A full step has been taken on that side, so its equations hold but for rounding.
	primalFeasible, dualFeasible bool
	// centring is the least share of μ that a step aims to keep until the primal side is feasible.
	centring float64
}

// PrimalFeasible reports that the primal equations hold but for rounding.
func (it *Iterate[T]) PrimalFeasible() bool { return it.primalFeasible }

// Resume returns the iterate at a point of this program or of an earlier one, or nil if the point is not
// inside the cones.
func (p *Program[T]) Resume(ctx context.Context, at Point[T]) *Iterate[T] {
	return p.enter(ctx, at, tol.WarmCentring)
}

func (p *Program[T]) enter(ctx context.Context, at Point[T], centring float64) *Iterate[T] {
	at.X, at.S = at.X.Mirror(), at.S.Mirror()
	it := &Iterate[T]{Point: at, centring: centring}
	p.Together(30*len(at.X)*len(at.X),
		func() { it.FactorX = p.Cholesky(ctx, p.Lower(at.X)) },
		func() { it.FactorS = p.Cholesky(ctx, p.Lower(at.S)) })
	outside := func(x T) bool { return !p.Positive(x) }
	if it.FactorX == nil || it.FactorS == nil || slices.ContainsFunc(at.U, outside) || slices.ContainsFunc(at.Z, outside) {
		return nil
	}
	return it
}

// Work estimates the time of a Step without a guard, in the units of [dense.Field.Cost].
func (p *Program[T]) Work() float64 { return p.factorWork(len(p.Rows)) + p.directionWork() }

// factorWork is the part of that for the first rows of the Schur matrix and its factor.
func (p *Program[T]) factorWork(rows int) float64 {
	n, m := float64(len(p.C)), float64(rows)
	return p.Cost() * (m*m*m/6 + 50*m*m + m*n*(m/2+n))
}

// directionWork is the rest.
func (p *Program[T]) directionWork() float64 {
	n, m := float64(len(p.C)), float64(len(p.Rows))
	return p.Cost() * (12*n*n*n + 1500*n*n + 30*m*m)
}

// A Guard is shown the direction d of a step, whose primal part is to go the given stride. It returns how far that
// part may go. Or it appends rows that the iterate satisfies, and is then shown a direction that heeds them.
type Guard[T any] func(d Point[T], stride float64) float64

// Step takes one step of Mehrotra's predictor-corrector method along the HKM direction. It returns
// nil if the precision does not allow one, or once ctx is done. The guard may be nil.
func (p *Program[T]) Step(ctx context.Context, it *Iterate[T], guard Guard[T]) *Iterate[T] {
	lasting := p.Algebra
	p.Algebra = p.Within(&p.scratch)
	defer func() { p.Algebra = lasting }()
	system := p.linearize(ctx, it)
	if system == nil {
		return nil
	}
	dualCentring := tol.SettlingCentring
	if guard != nil {
		dualCentring = tol.GuardedCentring
	}
	corrector, primal, dual := p.aim(system, it, dualCentring)
	for guard != nil {
		limit := guard(corrector, primal)
		if len(p.Rows) == len(p.Y(it.Point)) {
			primal = min(primal, limit)
			break
		}
		extended := *it
		it = &extended
		p.Extend(it, true)
		if !system.grow(ctx, it.Point) {
			return nil
		}
		corrector, primal, dual = p.aim(system, it, dualCentring)
	}

	p.Algebra = lasting
	for range tol.Retreats {
		next := p.enter(ctx, p.advance(it.Point, corrector, primal, dual), it.centring)
		if next != nil {
			next.Stride, next.system = min(primal, dual), system
			next.primalFeasible, next.dualFeasible = it.primalFeasible || primal == 1, it.dualFeasible || dual == 1
			return next
		}
		primal, dual = tol.Retreat*primal, tol.Retreat*dual
	}
	return nil
}

// aim returns the direction of a step from it, and how far its primal and its dual part are to go.
func (p *Program[T]) aim(system *newton[T], it *Iterate[T], dualCentring float64) (corrector Point[T], primal, dual float64) {
	predictor := system.direction(p.Of(0), nil)
	mu, centring := p.mu(it.Point), it.centring
	if it.primalFeasible || p.RelativeGap(it.Point) < tol.FarGap {
		// Mehrotra's rule: the further the predictor gets, the less the corrector centres.
		primal, dual = p.reach(it, predictor)
		primal, dual = min(primal, 1), min(dual, 1)
		stride, fall := min(primal, dual), p.Float64(p.Quo(p.mu(p.advance(it.Point, predictor, primal, dual)), mu))
		centring = min(1, math.Pow(max(fall, 0), max(1, 3*stride*stride)))
		if system.damping > 0 {
			centring = max(centring, tol.DampedCentring)
		}
		if !it.primalFeasible {
			centring = max(centring, it.centring)
		} else if !it.dualFeasible {
			centring = max(centring, dualCentring)
		}
	}
	corrector = system.direction(p.Mul(p.Of(centring), mu), &predictor)
	if it.primalFeasible {
		corrector = system.correct(corrector) // iterative refinement: a witness is only as good as its equations hold
	}
	primal, dual = p.reach(it, corrector)
	share := tol.ShortShare + (tol.FullShare-tol.ShortShare)*min(primal, dual, 1)
	return corrector, min(share*primal, 1), min(share*dual, 1)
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
	p.Together(30*len(d.X)*len(d.X),
		func() { primal = within(it.FactorX, d.X, it.U, d.U) },
		func() { dual = within(it.FactorS, d.S, it.Z, d.Z) })
	return primal, dual
}

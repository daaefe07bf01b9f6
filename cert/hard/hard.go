// Package hard is the witness for the lower bound on all methods: the L-smooth, μ-strongly convex
// function on ℝᴺ⁺¹ that an admissible chain defines (the paper's Definition 3.5),
//
//	F(x) = (L/2)‖x − x*‖² − ((L − μ)/2)·dist²(x, K).
//
// Here K is the convex hull of N + 2 points, called sites. The minimum of F is 0. From x₀ = 0 each gradient
// reveals one more coordinate, so a method that stays in the span of its first N gradients ends with
// F ≥ (L/2)·Φ (Proposition 3.10).
//
// Evaluating F takes a projection onto K. It is found by an active-set method that falls back on that of
// P. Wolfe, "Finding the nearest point in a polytope", Mathematical Programming 11 (1976), 128–149.
//
// The function HardFunction of the top package, exact, makes a [Function] from a problem in one call.
package hard

import (
	"context"
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cert"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/fault"
)

// A Function is a hard function. It never changes, so it is safe for concurrent use.
type Function struct {
	approx geometry[*big.Float]         // in rounded floats, for finding the projection
	proved geometry[*interval.Interval] // in intervals, for Enclose
	in     floats

	norms     []*big.Float // ‖t_i‖²
	log2Size  int          // about log₂ of the largest D_k, which is the size of x*
	tolerance int          // log₂ of the optimality gap accepted at points of that size
}

const (
	// workGuard is how many bits the arithmetic has beyond those that the tolerance needs and that sums of N
	// entries lose. It keeps rounding errors far below the gap that is accepted.
	workGuard = 48
	// intervalsPerIndex is the memory for one index, counted in intervals. It covers the sites as floats and as
	// intervals, the vectors of one evaluation, and a share for garbage.
	intervalsPerIndex = 16
)

// New returns the function of an admissible chain, with μ = qL (a nil l is L = 1).
// The chain fixes R: see [cert.Candidate]. Gradients at points of the size of R are
// good to prec bits of the smallest Lγ_k, and values to twice as many.
func New(ctx context.Context, p bigrec.Problem, chain cert.Chain, l *big.Rat, prec uint) (*Function, error) {
	if l == nil {
		l = big.NewRat(1, 1)
	}
	if l.Sign() <= 0 {
		return nil, fault.Invalid.Errorf("L must be positive")
	}
	if err := chain.Check(ctx, p); err != nil {
		return nil, err
	}
	largest := number.PreciseLog2Rat(slices.MaxFunc(chain.D, (*big.Rat).Cmp))
	least := number.PreciseLog2Rat(slices.MinFunc(chain.Gamma, (*big.Rat).Cmp))
	// The gap bounds the squared error of the projection, hence the doubling.
	tolerance := 2 * (least + number.PreciseLog2Rat(p.QBar()) - float64(prec))
	work := 2*largest - tolerance + float64(2*bits.Len(uint(p.N()))+workGuard)
	if err := budget.CheckMemory("the hard function", budget.Intervals(intervalsPerIndex*float64(p.N()), work)); err != nil {
		return nil, err
	}

	f := &Function{in: floats(work), log2Size: int(largest), tolerance: int(tolerance)}
	f.approx = newGeometry(f.in, p, chain, l)
	f.proved = newGeometry(interval.Prec(work), p, chain, l)
	f.norms = f.approx.norms()
	return f, nil
}

// Dim returns the dimension, N + 1.
func (f *Function) Dim() int { return len(f.approx.d) }

// Prec returns the precision of the results. Points should carry as many bits.
func (f *Function) Prec() uint { return uint(f.in) }

// Minimizer returns x*.
func (f *Function) Minimizer() []*big.Float {
	x := make([]*big.Float, f.Dim())
	for i, d := range f.approx.d {
		x[i] = new(big.Float).Neg(d)
	}
	return x
}

// Eval returns F(x) and ∇F(x). They are rounded, not enclosed. If the projection onto K cannot be confirmed
// to be optimal, the error is a [bigrec.ErrUndecided].
func (f *Function) Eval(ctx context.Context, x []*big.Float) (value *big.Float, grad []*big.Float, err error) {
	x, alpha, err := f.project(ctx, x)
	if err != nil {
		return nil, nil, err
	}
	g, in := f.approx, f.in
	point := g.point(alpha)
	grad = make([]*big.Float, len(x))
	for i := range x {
		grad[i] = in.Mul(g.l, in.Add(in.Mul(g.q, x[i]), point[i]))
	}
	r := g.minus(g.target(x), point)
	return g.value(x, g.dot(r, r)), grad, nil
}

// Eval64 is Eval for float64: it stores the gradient in grad, unless that is nil.
// The work is still done in big floats, so the results are right to rounding level.
func (f *Function) Eval64(ctx context.Context, x, grad []float64) (float64, error) {
	if grad != nil && len(grad) != len(x) {
		return 0, fault.Invalid.Errorf("the gradient has length %d and the point %d", len(grad), len(x))
	}
	point := make([]*big.Float, len(x))
	for i, xi := range x {
		if !math.IsNaN(xi) { // nil is refused below
			point[i] = big.NewFloat(xi)
		}
	}
	value, g, err := f.Eval(ctx, point)
	if err != nil {
		return 0, err
	}
	for i := range grad {
		grad[i], _ = g[i].Float64()
	}
	v, _ := value.Float64()
	return v, nil
}

// Enclose returns an interval that is proved to contain F(x), for the exact chain.
func (f *Function) Enclose(ctx context.Context, x []*big.Float) (*interval.Interval, error) {
	// The computed projection need not be exact. In the coordinates of geometry, take any point p of the hull,
	// and let r = y − p. The squared distance of y from the hull is at most ‖r‖². By convexity it is at least
	// ‖r‖² − 2·max_i ⟨r, t_i − p⟩.
	_, weights, err := f.project(ctx, x)
	if err != nil {
		return nil, err
	}
	g, in := f.proved, interval.Prec(f.in)
	at, alpha, sum := make([]*interval.Interval, len(x)), make([]*interval.Interval, len(weights)), in.Int(0)
	for i := range x {
		at[i] = interval.Point(x[i])
	}
	for _, w := range weights {
		sum = in.Add(sum, in.Abs(interval.Point(w)))
	}
	for i, w := range weights { // normalized, they enclose weights that are ≥ 0 and sum to exactly 1
		alpha[i] = in.Quo(in.Abs(interval.Point(w)), sum)
	}
	r := g.minus(g.target(at), g.point(alpha))
	gap := in.Int(0)
	for _, gain := range g.gains(r, alpha) {
		gap = in.Hull(gap, gain)
	}
	upper := g.dot(r, r)
	return g.value(at, in.Hull(upper, in.Sub(upper, in.Scale(interval.Point(gap.Hi()), 1)))), nil
}

package itemw

import (
	"math/big"
	"slices"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
)

// A Sample is what the oracle says at one point: x, f(x) and ∇f(x).
type Sample struct {
	X, Grad []*interval.Interval
	F       *interval.Interval
}

// NewSample takes rounded numbers, such as those of a run, as exact. A nil grad is
// zero, as at a minimiser.
func NewSample(x []*big.Float, f *big.Float, grad []*big.Float) Sample {
	if grad == nil {
		grad = slices.Repeat([]*big.Float{new(big.Float)}, len(x))
	}
	return Sample{Points(x), Points(grad), Points([]*big.Float{f})[0]}
}

// Points returns the entries of x as intervals. A nil entry stays nil.
func Points(x []*big.Float) []*interval.Interval {
	out := make([]*interval.Interval, len(x))
	for i, xi := range x {
		if xi != nil {
			out[i] = interval.Point(xi)
		}
	}
	return out
}

// Slack encloses the interpolation slack, which is ≥ 0 for every function of the class:
//
//	Δ(x, z) = f(x) − f(z) − ⟨∇f(z), x − z⟩ − ‖∇f(x) − ∇f(z)‖²/(2L) − μ‖x⁺ − z⁺‖²/(2q̄).
func (w *Method) Slack(l *interval.Interval, x, z Sample) (*interval.Interval, error) {
	if w.N() == 0 || l == nil || x.F == nil || z.F == nil || !alike(x.X, x.Grad, z.X, z.Grad) {
		return nil, errSamples
	}
	m := w.work
	perL := m.Quo(m.Int(1), l)
	linear, steps, landings := m.Int(0), m.Int(0), m.Int(0)
	for i := range x.X {
		dx, dStep := m.Sub(x.X[i], z.X[i]), m.Mul(m.Sub(x.Grad[i], z.Grad[i]), perL)
		linear.Add(linear, m.Mul(z.Grad[i], dx))
		steps.Add(steps, m.Sqr(dStep))
		landings.Add(landings, m.Sqr(m.Sub(dx, dStep)))
	}
	squares := m.Mul(m.Scale(l, -1), m.Add(steps, m.Quo(m.Mul(w.q, landings), w.qBar)))
	return m.Sub(x.F, m.Add(z.F, linear, squares)), nil
}

// Potential encloses V_k, for 1 ≤ k ≤ N, from the sample x at x_{k−1}, the vector
// v = v_{k−1} and the sample at a minimiser:
//
//	V_k = (1 − a_k)·Δ(x, x*) + (L/2q̄)·(q(1 − a_k)²‖x⁺ − x*‖² + b_k²‖v − x*‖²).
//
// Along a run V_k falls from at most the guarantee to at least f(z_N) − f*.
func (w *Method) Potential(l *interval.Interval, k int, x Sample, v []*interval.Interval, star Sample) (*interval.Interval, error) {
	if err := w.checkIndex(k); err != nil {
		return nil, err
	}
	if !alike(x.X, v) {
		return nil, errSamples
	}
	slack, err := w.Slack(l, x, star)
	if err != nil {
		return nil, err
	}
	m, c := w.work, w.rows[k]
	perL := m.Quo(m.Int(1), l)
	near, far := m.Int(0), m.Int(0)
	for i := range v {
		near.Add(near, m.Sqr(m.Sub(m.Sub(x.X[i], star.X[i]), m.Mul(x.Grad[i], perL))))
		far.Add(far, m.Sqr(m.Sub(v[i], star.X[i])))
	}
	squares := m.Add(m.Mul(w.q, m.Sqr(c.OneMinusA), near), m.Mul(m.Sqr(c.B), far))
	return m.Add(m.Mul(c.OneMinusA, slack), m.Quo(m.Mul(m.Scale(l, -1), squares), w.qBar)), nil
}

var errSamples = fault.Invalid.Errorf("samples must be complete and of one dimension")

func alike(vectors ...[]*interval.Interval) bool {
	return !slices.ContainsFunc(vectors, func(x []*interval.Interval) bool {
		return len(x) != len(vectors[0]) || slices.Contains(x, nil)
	})
}

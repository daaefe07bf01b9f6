// Package itemw is the witness for the upper bound: the method ITEM-w. After exactly
// N gradient calls on an L-smooth, μ-strongly convex function it returns a point with
//
//	f(z_N) − f* ≤ η*·(w_x·(L/2)‖x₀ − x*‖² + w_f·(f(x₀) − f*) + w_g·‖∇f(x₀)‖²/(2L)).
//
// The paper's Algorithm 1 multiplies a difference of nearly equal vectors by about
// 1/η*, and diverges in float64. This package runs an equal form whose multipliers
// are moderate. From z₀ = v₋₁ = x₀, for k = 1..N, with x = x_{k−1}:
//
//	x⁺      = x − ∇f(x)/L
//	v_{k−1} = v_{k−2} − (c_k/b_k)·(∇f(x)/L − q(x − z_{k−1}))
//	z_k     = (1 − a_k)·x⁺ + a_k·v_{k−1}
//	x_k     = z_k + m_k·(x⁺ − v_{k−1}),  m_k = a_{k+1}(1 − a_k)/(q̄(1 − a_{k+1})),  m_N = 0.
package itemw

import (
	"context"
	"sync"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
)

// A Method is ITEM-w for one problem. It never changes, so it is safe for concurrent use.
type Method struct {
	problem bigrec.Problem
	prec    uint
	work    interval.Prec
	q, qBar *interval.Interval
	rows    []Coefficients // indexed by k, from 1

	steps func() stepFactors
}

// Coefficients enclose the scalars of one index k.
type Coefficients struct {
	A, B, C, D *interval.Interval
	OneMinusA  *interval.Interval
	COverB     *interval.Interval
	Momentum   *interval.Interval // m_k
}

func (c Coefficients) list() []*interval.Interval {
	return []*interval.Interval{c.A, c.B, c.C, c.D, c.OneMinusA, c.COverB, c.Momentum}
}

// New returns the method for eta, normally an enclosure of η*, with every coefficient
// good to prec bits. If eta is too wide for that the error is a [bigrec.ErrUndecided];
// prec + p.GuardBits() bits are enough as a rule. Any eta with an ordered sequence
// gives a method, and any eta ≥ η* one that guarantees eta.
func New(ctx context.Context, p bigrec.Problem, eta *interval.Interval, prec uint) (*Method, error) {
	if prec == 0 {
		return nil, fault.Invalid.Errorf("the precision must be positive")
	}
	m := interval.Prec(prec + 2*p.GuardBits() + 16)
	s, err := bigrec.NewSequence(ctx, p, eta, uint(m))
	if err != nil {
		return nil, err
	}
	n := p.N()
	method := &Method{problem: p, prec: prec, work: m, q: m.Rat(p.Q()), qBar: m.Rat(p.QBar()), rows: make([]Coefficients, n+1)}
	for k := 1; k <= n; k++ {
		row := Coefficients{s.A[k], s.B[k], s.C[k], s.D[k], s.U[k], m.Quo(s.C[k], s.B[k]), m.Int(0)}
		if k < n {
			row.Momentum = m.Quo(m.Mul(s.A[k+1], s.U[k]), m.Mul(method.qBar, s.U[k+1]))
		}
		for _, x := range row.list() {
			if uint(x.Accuracy()) < prec {
				return nil, fault.Undecided.Errorf("the enclosure of η is too wide for coefficients of %d bits", prec)
			}
		}
		method.rows[k] = row
	}
	method.steps = sync.OnceValue(method.factorSteps)
	return method, nil
}

// N returns the number of gradient calls.
func (w *Method) N() int { return w.problem.N() }

// Coefficients returns copies of the scalars of index k, for 1 ≤ k ≤ N.
func (w *Method) Coefficients(k int) (Coefficients, error) {
	if err := w.checkIndex(k); err != nil {
		return Coefficients{}, err
	}
	c := w.rows[k].list()
	for i, x := range c {
		c[i] = new(interval.Interval).Set(x)
	}
	return Coefficients{c[0], c[1], c[2], c[3], c[4], c[5], c[6]}, nil
}

func (w *Method) checkIndex(k int) error {
	if k < 1 || k > w.N() {
		return fault.Invalid.Errorf("k = %d is outside 1..N = 1..%d", k, w.N())
	}
	return nil
}

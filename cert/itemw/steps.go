package itemw

import (
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
)

// stepFactors give the step matrix as h_{k,i} = row[k]·column[i], plus 1 if i = k − 1.
type stepFactors struct{ row, column []*interval.Interval }

// factorSteps needs no subtraction of one iterate from another, so the small entries
// far from the diagonal keep their digits. With G_k = ∇f(x_k)/L, ρ = c/b and
// y_k = x⁺_{k−1} − v_{k−1}, the iteration reads
//
//	y_{k+1} = φ_k·y_k + (ρ_{k+1} − 1)·G_k,   φ_k = 1 − a_k + m_k(1 − qρ_{k+1}),
//	x_k − x_{k−1} = −G_{k−1} − (a_k − m_k)·y_k.
func (w *Method) factorSteps() stepFactors {
	m, n := w.work, w.N()
	one := m.Int(1)
	f := stepFactors{make([]*interval.Interval, n+1), make([]*interval.Interval, n)}
	product := one // φ₁⋯φ_{k−1}
	for k := 1; k <= n; k++ {
		c := w.rows[k]
		f.row[k] = m.Mul(m.Sub(c.A, c.Momentum), product)
		f.column[k-1] = m.Quo(m.Sub(c.COverB, one), product)
		if k < n {
			product = m.Mul(product, m.Add(c.OneMinusA, m.Mul(c.Momentum, m.Sub(one, m.Mul(w.q, w.rows[k+1].COverB)))))
		}
	}
	return f
}

// StepSize encloses h_{k,i}, for 0 ≤ i < k ≤ N, in the fixed-step form
//
//	x_k = x_{k−1} − (1/L)·Σ_i h_{k,i}·∇f(x_i),
//
// where x_N is the output z_N. It may have a few bits fewer than the coefficients.
func (w *Method) StepSize(k, i int) (*interval.Interval, error) {
	if err := w.checkIndex(k); err != nil {
		return nil, err
	}
	if i < 0 || i >= k {
		return nil, fault.Invalid.Errorf("i = %d is outside 0..k−1 = 0..%d", i, k-1)
	}
	f := w.steps()
	h := w.work.Mul(f.row[k], f.column[i])
	if i == k-1 {
		h.Add(h, w.work.Int(1))
	}
	return h, nil
}

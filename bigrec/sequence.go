package bigrec

import (
	"context"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/budget"
)

// A Sequence holds enclosures of the paper's coefficients, each list indexed by
// k = 0..N. Index 0 is the boundary pair: A[0] = a₀, B[0] = b₀, U[0] = 1 − a₀, while
// C[0] and D[0] are nil. C[1] is the boundary value c₁ = b₁ + √(q̄η).
type Sequence struct {
	A, B, C, D []*interval.Interval
	U          []*interval.Interval // 1 − a, to full relative accuracy
	H          *interval.Interval   // the matching residual
}

// NewSequence encloses the whole sequence for every η in eta, working in prec bits.
// It fails as [Residual] does, or with [ErrLimit] if it would take more than 1 GiB.
func NewSequence(ctx context.Context, p Problem, eta *interval.Interval, prec uint) (*Sequence, error) {
	r, err := NewRecurrence(p, eta, prec)
	if err != nil {
		return nil, err
	}
	if err := budget.CheckMemory("the sequence", budget.Intervals(5*float64(p.n), float64(prec))); err != nil {
		return nil, err
	}
	list := func() []*interval.Interval { return make([]*interval.Interval, p.n+1) }
	s := &Sequence{A: list(), B: list(), C: list(), D: list(), U: list()}
	m := r.prec
	_, err = r.sweep(ctx, p.n, func(k int, u *interval.Interval) {
		s.U[k], s.A[k], s.D[k] = u, m.Sub(one, u), m.Sub(one, m.Mul(r.q, u))
		s.B[k], s.C[k] = m.Sqrt(r.bSquared(u)), m.Sqrt(r.cSquared(u))
	})
	if err != nil {
		return nil, err
	}
	s.H = r.Residual(s.U[1])
	s.C[1] = m.Add(s.B[1], m.Sqrt(m.Mul(r.qBar, r.eta)))

	a, b, c, d := s.A[1], s.B[1], s.C[1], s.D[1]
	s.A[0] = m.Add(m.Mul(d, a), m.Mul(c, b))
	s.B[0] = m.Sub(m.Mul(d, b), m.Mul(r.q, c, a))
	s.U[0] = m.Sub(m.Mul(s.U[1], m.Add(one, m.Mul(r.q, a))), m.Mul(b, c))
	return s, nil
}

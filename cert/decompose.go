package cert

import (
	"context"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
)

// Terms are the members of one family in a [Decomposition], indexed by k.
type Terms []*interval.Interval

// Sum encloses their sum.
func (terms Terms) Sum() *interval.Interval {
	sum := new(interval.Interval)
	for _, t := range terms {
		if t != nil {
			sum.Add(sum, t)
		}
	}
	return sum
}

// A Decomposition splits the gap η·(w_x·B_x + w_f·B_f + w_g·B_g) − Φ of a tuple into
// the terms of the paper's certificate decomposition. For an admissible chain
// only Residual can be negative, so at η = η* no chain has a better ratio than η*.
type Decomposition struct {
	Quantities
	Gap *big.Rat

	GammaSquares Terms              // (b_{k+1}·D_k − c_{k+1}·γ_k)²/q̄, for k < N
	LastSquare   *interval.Interval // (γ_N − a_N·D_N)²/q̄
	DeltaSquares Terms              // q·(δ_k − a_{k+1}·D_k − (1 − a_{k+1})·γ_k)²/q̄
	Slacks       Terms              // 2(1 − a_{k+1})·[(γ_k − q·δ_k)(D_k − γ_k) − D_{k+1}·γ_{k+1}]/q̄
	Residual     *interval.Interval // −2·H(η)·γ₀·(D₀ − γ₀)
}

// Sum encloses the sum of all terms, which the paper shows to be Gap.
func (d *Decomposition) Sum() *interval.Interval {
	return slices.Concat(d.GammaSquares, d.DeltaSquares, d.Slacks, Terms{d.LastSquare, d.Residual}).Sum()
}

// Decompose decomposes the gap of c, which may be any tuple of the right lengths, at
// any eta whose sequence is ordered. It works in prec bits or, if prec is 0,
// in enough to resolve what rounding the entries of c has left of the terms.
func (c Chain) Decompose(ctx context.Context, p bigrec.Problem, eta *big.Rat, prec uint) (*Decomposition, error) {
	if eta == nil {
		return nil, fault.Invalid.Errorf("η must be positive")
	}
	v, err := c.Quantities(p)
	if err != nil {
		return nil, err
	}
	if prec == 0 {
		prec = uint(max(c.Gamma[0].Num().BitLen(), c.Delta[0].Num().BitLen())) + p.GuardBits() + 96
	}
	m := interval.Prec(prec)
	s, err := bigrec.NewSequence(ctx, p, m.Rat(eta), prec)
	if err != nil {
		return nil, err
	}
	gap := new(big.Rat).Mul(eta, v.Budget(p))
	out := &Decomposition{Quantities: v, Gap: gap.Sub(gap, v.Phi)}

	q, qBar, two := m.Rat(p.Q()), m.Rat(p.QBar()), m.Int(2)
	d, gamma := m.Rat(c.D[0]), m.Rat(c.Gamma[0])
	out.Residual = m.Neg(m.Mul(two, s.H, gamma, m.Sub(d, gamma)))
	for k := range p.N() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		delta, dNext, gammaNext := m.Rat(c.Delta[k]), m.Rat(c.D[k+1]), m.Rat(c.Gamma[k+1])
		first := m.Sub(m.Mul(s.B[k+1], d), m.Mul(s.C[k+1], gamma))
		second := m.Sub(delta, m.Add(m.Mul(s.A[k+1], d), m.Mul(s.U[k+1], gamma)))
		slack := m.Sub(m.Mul(m.Sub(gamma, m.Mul(q, delta)), m.Sub(d, gamma)), m.Mul(dNext, gammaNext))
		out.GammaSquares = append(out.GammaSquares, m.Quo(m.Sqr(first), qBar))
		out.DeltaSquares = append(out.DeltaSquares, m.Quo(m.Mul(q, m.Sqr(second)), qBar))
		out.Slacks = append(out.Slacks, m.Quo(m.Mul(two, s.U[k+1], slack), qBar))
		d, gamma = dNext, gammaNext
	}
	out.LastSquare = m.Quo(m.Sqr(m.Sub(gamma, m.Mul(s.A[p.N()], d))), qBar)
	return out, nil
}

package cert

import (
	"context"
	"errors"
	"math"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/number"
	"github.com/exactrisk/exact/internal/progress"
)

// Candidate returns the paper's candidate chain for an eta below η*, rounded to
// decimals and scaled to the budget r2 = R² (nil means 1). The eta should differ
// from η* within about prec bits, as the lower bound of a solve at prec bits does.
//
// The result has been checked exactly: it is admissible, its budget B lies in
// [(1 − 2⁻ᵖʳᵉᶜ)·r2, r2], and Φ ≥ eta·B.
func Candidate(ctx context.Context, p bigrec.Problem, eta, r2 *big.Rat, prec uint) (Chain, error) {
	if r2 == nil {
		r2 = big.NewRat(1, 1)
	}
	if eta == nil || eta.Sign() <= 0 || r2.Sign() <= 0 {
		return Chain{}, fault.Invalid.Errorf("η and R² must be positive")
	}
	if err := CheckSize(p, prec); err != nil {
		return Chain{}, err
	}
	bits := uint(chainBits(p, prec))
	for range 4 {
		c, err := tryCandidate(ctx, p, eta, r2, prec, bits)
		if !errors.Is(err, ErrFalse) && !errors.Is(err, bigrec.ErrUndecided) {
			return c, err
		}
		bits += bits / 2
	}
	return Chain{}, fault.Undecided.Errorf("no admissible chain was found; η is too close to η* for %d bits", prec)
}

// CheckSize returns a [bigrec.ErrLimit] if the chain of p at prec bits would take
// more than 1 GiB. It is quick, so it can come before the solve.
func CheckSize(p bigrec.Problem, prec uint) error {
	if err := p.Err(); err != nil {
		return err
	}
	n, bits := float64(p.N()), chainBits(p, prec)
	return budget.Check("the chain", max(budget.Decimals(3*n, bits), budget.Intervals(8*n, bits)))
}

// chainBits estimates the precision that a chain needs. When w_x = 0 the last
// condition on π has a slack of the order of H, which is about 2⁻ᵖʳᵉᶜ·η.
func chainBits(p bigrec.Problem, prec uint) float64 {
	return float64(prec) + float64(p.N())*p.Decay() + float64(p.GuardBits()) + 32
}

func tryCandidate(ctx context.Context, p bigrec.Problem, eta, r2 *big.Rat, prec, bits uint) (Chain, error) {
	m := interval.Prec(bits + 32)
	seq, err := bigrec.NewSequence(ctx, p, m.Rat(eta), uint(m))
	if errors.Is(err, bigrec.ErrNotOrdered) || err == nil && seq.H.IsNegative() {
		return Chain{}, fault.Invalid.Errorf("η = %s is above η*", number.Brief(eta))
	}
	if err != nil {
		return Chain{}, err
	}
	b := builder{m: m, seq: seq, q: m.Rat(p.Q()), digits: int(float64(bits) * math.Log10(2))}

	// The budget is quadratic in D₀: measure it at D₀ = 1, then aim just below r2.
	c, err := b.build(ctx, m.Int(1))
	if err != nil {
		return Chain{}, err
	}
	v, err := c.Quantities(p)
	if err != nil {
		return Chain{}, err
	}
	short := func(bits uint) *interval.Interval { return m.Sub(m.Rat(r2), m.Scale(m.Rat(r2), -int(bits))) }
	if c, err = b.build(ctx, m.Sqrt(m.Quo(short(prec+16), m.Rat(v.Budget(p))))); err != nil {
		return Chain{}, err
	}
	if v, err = c.Quantities(p); err != nil {
		return Chain{}, err
	}
	if spent := v.Budget(p); spent.Cmp(r2) > 0 || !m.Sub(m.Rat(spent), short(prec)).IsPositive() {
		return Chain{}, bigrec.ErrUndecided
	}
	return c, c.proves(ctx, p, eta)
}

type builder struct {
	m      interval.Prec
	seq    *bigrec.Sequence
	q      *interval.Interval
	digits int
}

// build runs the paper's recursion from D₀. In exact arithmetic it meets the chain
// condition with equality; rounding each entry down before it is used leaves a slack.
func (b builder) build(ctx context.Context, d *interval.Interval) (Chain, error) {
	m, s, n := b.m, b.seq, len(b.seq.A)-1
	var c Chain
	keep := func(list *[]*big.Rat, x *interval.Interval) *interval.Interval {
		lo, _, _ := x.Bounds(b.digits)
		*list = append(*list, lo.Rat())
		return m.Decimal(lo)
	}
	ratio := func(k int) *interval.Interval { // γ_k/D_k
		if k == n {
			return s.A[n]
		}
		return m.Quo(s.B[k+1], s.C[k+1])
	}
	for k := 0; ; k++ {
		if !d.IsPositive() {
			return Chain{}, bigrec.ErrUndecided
		}
		d = keep(&c.D, d)
		gamma := keep(&c.Gamma, m.Mul(ratio(k), d))
		if k == n {
			return c, nil
		}
		delta := keep(&c.Delta, m.Add(m.Mul(s.A[k+1], d), m.Mul(s.U[k+1], gamma)))
		d = m.Sqrt(m.Quo(m.Mul(m.Sub(gamma, m.Mul(b.q, delta)), m.Sub(d, gamma)), ratio(k+1)))
		if err := progress.Report(ctx, "chain", k, n); err != nil {
			return Chain{}, err
		}
	}
}

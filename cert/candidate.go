package cert

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cert/internal/orbit"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/progress"
)

const (
	// chainGuard is a margin in bits, used twice. The entries of a chain have this many more than they are
	// estimated to need, and the arithmetic has this many more than the entries.
	chainGuard = 32
	// aimBits sets the budget to aim for, (1 − 2^−(prec+aimBits))·R². That is well inside the range that
	// Candidate promises, so rounding does not push it out.
	aimBits = 16
	// candidateTries is the most times that a chain is built. Each try has 1.5 times the bits of the last.
	candidateTries = 4
	// intervalsPerIndex is the memory for one index of a chain, counted in intervals. It covers the three
	// fractions, their integer forms, 1 − a, and a share for garbage.
	intervalsPerIndex = 8
)

// Candidate returns the paper's candidate chain (Section 5.2) for an eta below η*, rounded to
// decimals and scaled to the budget r2 = R² (nil means 1). The eta should agree with η*
// to no more than about prec bits, as the lower bound of a solve at prec bits does.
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
	for range candidateTries {
		c, err := tryCandidate(ctx, p, eta, r2, prec, bits)
		if !errors.Is(err, ErrFalse) && !errors.Is(err, bigrec.ErrUndecided) {
			return c, err
		}
		bits += bits / 2
	}
	return Chain{}, fault.Undecided.Errorf("no admissible chain was found; η is too close to η* for %d bits", prec)
}

// CheckSize returns a [bigrec.ErrLimit] if the chain of p at prec bits would take
// more than 1 GiB, or than the limits of the process allow. It is quick, so it can come before the solve.
func CheckSize(p bigrec.Problem, prec uint) error {
	if err := p.Err(); err != nil {
		return err
	}
	// The limit of 1 GiB counts the digits of the entries, and their text is smaller than that. But the entries
	// fall to about √η*, so their denominators take up to a third more, and the process needs room for that too.
	n, bits := float64(p.N()), chainBits(p, prec)
	return cmp.Or(budget.Check("the chain", budget.Intervals(intervalsPerIndex*n, bits)),
		budget.CheckRoom("the chain", budget.Intervals(intervalsPerIndex*n, bits+n*p.Decay()/3)))
}

// chainBits estimates the precision that a chain needs. When w_x = 0 the last
// condition on π has a slack of the order of H, which is about 2⁻ᵖʳᵉᶜ·η.
func chainBits(p bigrec.Problem, prec uint) float64 {
	return float64(prec) + float64(p.N())*p.Decay() + float64(p.GuardBits()) + chainGuard
}

// tryCandidate builds a chain whose entries have the given bits, and checks it. ErrFalse or ErrUndecided
// means that more bits may help.
func tryCandidate(ctx context.Context, p bigrec.Problem, eta, r2 *big.Rat, prec, bits uint) (Chain, error) {
	in := interval.Prec(bits + chainGuard)
	seq, err := orbit.New(ctx, p, in.Rat(eta), uint(in))
	if errors.Is(err, bigrec.ErrNotOrdered) || err == nil && seq.H.IsNegative() {
		return Chain{}, fault.Invalid.Errorf("η = %s is above η*", number.Brief(eta))
	}
	if err != nil {
		return Chain{}, err
	}
	b := builder{in: in, seq: seq, q: in.Rat(p.Q()), digits: int(float64(bits) * math.Log10(2))}

	// The budget is quadratic in D₀: measure it at D₀ = 1, then aim just below r2.
	c, err := b.build(ctx, in.Int(1))
	if err != nil {
		return Chain{}, err
	}
	v, err := c.Quantities(p)
	if err != nil {
		return Chain{}, err
	}
	belowR2 := func(bits uint) *interval.Interval { return in.Sub(in.Rat(r2), in.Scale(in.Rat(r2), -int(bits))) }
	c, err = b.build(ctx, in.Sqrt(in.Quo(belowR2(prec+aimBits), in.Rat(v.Budget(p)))))
	if err != nil {
		return Chain{}, err
	}
	v, err = c.Quantities(p)
	if err != nil {
		return Chain{}, err
	}
	spent := v.Budget(p)
	if spent.Cmp(r2) > 0 || !in.Sub(in.Rat(spent), belowR2(prec)).IsPositive() {
		return Chain{}, bigrec.ErrUndecided
	}
	return c, c.proves(ctx, p, eta)
}

// A builder makes the candidate chain of one sequence, with entries of so many decimal digits.
type builder struct {
	in     interval.Prec
	seq    *orbit.Orbit
	q      *interval.Interval
	digits int
}

// build runs the paper's recursion (5.2)–(5.4) from D₀. In exact arithmetic it meets the chain
// condition (3.16) with equality; rounding each entry down before it is used leaves a slack.
func (b builder) build(ctx context.Context, d *interval.Interval) (Chain, error) {
	in, n := b.in, b.seq.N()
	c := Chain{make([]*big.Rat, 0, n+1), make([]*big.Rat, 0, n+1), make([]*big.Rat, 0, n)}
	roundDown := func(list *[]*big.Rat, x *interval.Interval) *interval.Interval {
		lo, _, _ := x.Bounds(b.digits)
		*list = append(*list, lo.Rat())
		return in.Decimal(lo)
	}
	ratio := func(k int) *interval.Interval { // γ_k/D_k
		if k == n {
			return b.seq.A(n)
		}
		row := b.seq.Row(k + 1)
		return in.Quo(row.B, row.C)
	}
	gammaOverD := ratio(0)
	for k := 0; ; k++ {
		if !d.IsPositive() {
			return Chain{}, bigrec.ErrUndecided
		}
		d = roundDown(&c.D, d)
		gamma := roundDown(&c.Gamma, in.Mul(gammaOverD, d))
		if k == n {
			return c, nil
		}
		delta := roundDown(&c.Delta, in.Add(in.Mul(b.seq.A(k+1), d), in.Mul(b.seq.U(k+1), gamma)))
		gammaOverD = ratio(k + 1)
		d = in.Sqrt(in.Quo(in.Mul(in.Sub(gamma, in.Mul(b.q, delta)), in.Sub(d, gamma)), gammaOverD))
		if err := progress.Report(ctx, "chain", k, n); err != nil {
			return Chain{}, err
		}
	}
}

package kernel

import (
	"context"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/long"
	"github.com/exactrisk/exact/internal/progress"
)

// An Asymptotic is the formula η* ∈ factor·ratio^(N − minN) for one q > 0 and w. It is proved for
// every N whose η* is below a tiny ceiling.
//
// The sequence at such an η* has three parts. In the head, next to index N, s is negligible. In the
// middle, u falls geometrically. In the tail, next to index 1, only the quotient u/η matters. The
// head and the tail do not depend on N, so a larger N only lengthens the middle. docs/proofs/kernel.md has
// the derivation. An Asymptotic never changes.
type Asymptotic struct {
	in            interval.Prec
	factor, ratio *interval.Interval
	minN          int // the N at which the middle is empty
}

// AsymptoticCeiling returns a ceiling on η* under which the formula is good to nearly the given bits.
// It is about 2^(−2·bits), because u has to fall by that many bits in the head, and again in the tail.
func AsymptoticCeiling(bits uint) *big.Float { return pow2(-2 * int64(bits+headroom)).float() }

// NewAsymptotic returns the formula for the q and w of p and for η* ≤ ceiling, working in the given bits.
// The N of p only limits the work: if the head and the tail take more than N steps, the error is undecided.
func NewAsymptotic(ctx context.Context, p bigrec.Problem, ceiling *big.Float, bits uint) (*Asymptotic, error) {
	sw, err := newSweeper(p, ceiling, bits)
	if err == nil {
		err = sw.runSteps(ctx, true)
	}
	if err != nil {
		return nil, err
	}
	// The head ends at index sw.k. Every s from 0 to κ·ceiling is within 2|s₀| of s₀.
	in := sw.in
	head := sw.tube.enclose(in, sw.stepper.point(), sw.s.times(2))
	tail, index, err := forwardTail(ctx, in, p, ceiling, int(bits), sw.k)
	if err != nil {
		return nil, err
	}
	ratio, ordered := stepRatio(long.Prec(in), p, head.Hi(), in.Quo(in.Rat(p.Kappa()), tail).Mag())
	if !ordered {
		return nil, errUndecided
	}
	return &Asymptotic{in, in.Quo(head, tail), ratio, p.N() - sw.k + index}, nil
}

// Eta encloses η* at an N for which η* is known to be at most the ceiling. If that N
// is too small for the formula, the result is the whole line.
func (a *Asymptotic) Eta(n int) *interval.Interval {
	if n < a.minN {
		return wholeLine()
	}
	return long.Prec(a.in).Mul(a.factor, long.Prec(a.in).Pow(a.ratio, uint(n-a.minN)))
}

// forwardTail runs the recurrence forward from index 1, starting at the matching equation (2.9), for
// every η* up to the ceiling at once. It returns the first index at which |s/u| is below 2⁻ᵇⁱᵗˢ, and
// an enclosure of x = u/η* there; note that s/u = κ/x. It gives up at the index most.
func forwardTail(ctx context.Context, in interval.Prec, p bigrec.Problem, ceiling *big.Float, bits, most int) (x *interval.Interval, index int, err error) {
	one, two := in.Int(1), in.Int(2)
	q, qBar, kappa := in.Rat(p.Q()), in.Rat(p.QBar()), in.Rat(p.Kappa())
	wx := in.Rat(p.W().X)
	wxf := in.Add(wx, in.Rat(p.W().F))
	eta := new(interval.Interval).SetBounds(new(big.Float), ceiling)
	s, alpha := in.Mul(kappa, eta), in.Sub(one, in.Mul(eta, wxf))
	if !alpha.IsPositive() {
		return nil, 0, errUndecided
	}

	radicand := in.Add(in.Mul(qBar, in.Add(wx, in.Mul(q, wxf, alpha))), in.Mul(q, in.Add(q, s)))
	x = in.Add(wxf, in.Quo(in.Add(in.Mul(q, alpha), in.Sqrt(radicand)), in.Add(qBar, in.Mul(q, eta))))
	enough, onePlusQ, base := in.Scale(kappa, bits).Mag(), in.Add(one, q), in.Add(in.Sqr(qBar), in.Mul(q, s))
	for index = 1; x.Lo().Cmp(enough) <= 0; index++ {
		if index >= most || !x.IsBounded() {
			return nil, 0, errUndecided
		}
		if err := progress.Report(ctx, "tail", index, 0); err != nil {
			return nil, 0, err
		}
		u := in.Mul(eta, x)
		root := in.Sqrt(in.Mul(in.Add(kappa, in.Mul(q, x, in.Sub(two, u))), in.Add(kappa, in.Scale(x, 1))))
		x = in.Quo(in.Add(in.Mul(onePlusQ, x), kappa, root), in.Add(base, in.Mul(two, q, u)))
	}
	return x, index, nil
}

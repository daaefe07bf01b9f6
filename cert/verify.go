package cert

import (
	"context"
	"errors"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
)

// A Certificate claims that Lower ≤ η* ≤ Upper, and carries the chain that proves
// the first half.
type Certificate struct {
	Problem      bigrec.Problem
	Lower, Upper *big.Rat
	Chain        Chain
}

// Verify proves both claims, trusting nothing in c. The lower end follows from the
// chain, in exact arithmetic. The upper end follows from the sign of H, by the
// plain recurrence in intervals. A false claim is an [ErrFalse].
func (c *Certificate) Verify(ctx context.Context) error {
	if err := c.checkComplete(); err != nil {
		return err
	}
	if err := c.Chain.proves(ctx, c.Problem, c.Lower); err != nil {
		return err
	}
	return c.verifyUpper(ctx, maxAgreement)
}

func (c *Certificate) checkComplete() error {
	if c == nil || c.Lower == nil || c.Upper == nil {
		return fault.Invalid.Errorf("the certificate lacks a bound")
	}
	return c.Chain.checkShape(c.Problem)
}

// proves returns nil if c is admissible and has Φ ≥ lower·B, so that η* ≥ lower
// (the paper's Proposition 3.10).
func (c Chain) proves(ctx context.Context, p bigrec.Problem, lower *big.Rat) error {
	z, err := c.integers(p)
	if err != nil {
		return err
	}
	if err := z.check(ctx, p); err != nil {
		return err
	}
	v := z.quantities(p)
	b := v.Budget(p)
	if mul(mul(v.Phi.Num(), lower.Denom()), b.Denom()).Cmp(mul(mul(lower.Num(), b.Num()), v.Phi.Denom())) < 0 {
		return fault.False.Errorf("the chain does not prove the lower bound: Φ < lower·(w_x·B_x + w_f·B_f + w_g·B_g)")
	}
	return nil
}

const (
	// signGuard is how many bits the first evaluation of H has beyond its estimated need.
	signGuard = 32
	// maxStartBits limits the precision that a long denominator alone can demand of the first evaluation.
	maxStartBits = 1 << 16
	// maxAgreement ends the search for the sign of H: the precision rises to at most this many times the total
	// length of the bound, q and w. A near miss comes from a tiny parameter, and is about as small as its
	// square. A longer agreement with η* would be a coincidence.
	maxAgreement = 8
)

var errUpperFalse = fault.False.Errorf("the upper bound is false: it is below η*")

// verifyUpper proves H(upper) ≤ 0, or that the sequence there is not ordered.
func (c *Certificate) verifyUpper(ctx context.Context, agreement float64) error {
	p := c.Problem
	if c.Upper.Sign() <= 0 || c.Upper.Cmp(c.Lower) < 0 {
		return errUpperFalse
	}
	// Start at the precision that the distance between the bounds suggests, but at no more than the length of the upper one.
	length := uint(max(c.Upper.Num().BitLen(), min(c.Upper.Denom().BitLen(), maxStartBits)))
	in := interval.Prec(length + signGuard)
	width := in.Sub(in.Int(1), in.Quo(in.Rat(c.Lower), in.Rat(c.Upper)))
	guard := p.GuardBits() + signGuard
	start := guard + uint(min(max(-number.PreciseLog2(width.Hi()), 0), float64(length)))

	w, most := p.W(), agreement*float64(guard)
	for _, r := range []*big.Rat{c.Upper, p.Q(), w.X, w.F, w.G} {
		most += agreement * float64(max(r.Num().BitLen(), r.Denom().BitLen()))
	}
	for prec := start; ; prec *= 2 {
		h, err := bigrec.Residual(ctx, p, interval.Prec(prec).Rat(c.Upper), prec)
		switch {
		case errors.Is(err, bigrec.ErrNotOrdered), err == nil && h.IsNonPositive():
			return nil
		case err == nil && h.IsPositive():
			return errUpperFalse
		case err != nil && !errors.Is(err, bigrec.ErrUndecided):
			return err
		}
		if prec == start { // no precision settles an exact root, or an η exactly where the order is lost
			switch side, ok := p.CmpExact(c.Upper); {
			case ok && side >= 0:
				return nil
			case ok:
				return errUpperFalse
			}
		}
		if float64(2*prec) > most {
			return fault.Undecided.Errorf("the upper bound is not proved: the sign of H there is undecided at %d bits", prec)
		}
	}
}

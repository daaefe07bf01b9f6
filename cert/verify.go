package cert

import (
	"context"
	"errors"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/number"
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
	return c.verifyUpper(ctx)
}

func (c *Certificate) checkComplete() error {
	if c == nil || c.Lower == nil || c.Upper == nil {
		return fault.Invalid.Errorf("the certificate lacks a bound")
	}
	return c.Chain.checkShape(c.Problem)
}

// proves returns nil if c is admissible and has Φ ≥ lower·B, so that η* ≥ lower.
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

func (c *Certificate) verifyUpper(ctx context.Context) error {
	errBelow := fault.False.Errorf("the upper bound is false: it is below η*")
	if c.Upper.Sign() <= 0 || c.Upper.Cmp(c.Lower) < 0 {
		return errBelow
	}
	// The distance between the bounds suggests a precision, and the length of the
	// upper one limits it: a longer agreement with η* would be a coincidence.
	length := uint(max(c.Upper.Num().BitLen(), min(c.Upper.Denom().BitLen(), 1<<16)))
	m := interval.Prec(length + 64)
	width := m.Sub(m.Int(1), m.Quo(m.Rat(c.Lower), m.Rat(c.Upper)))
	guard := c.Problem.GuardBits() + 32
	prec := guard + uint(min(max(-number.Log2(width.Hi()), 0), float64(length)))
	for ; prec <= 8*(length+guard); prec *= 2 {
		h, err := bigrec.Residual(ctx, c.Problem, interval.Prec(prec).Rat(c.Upper), prec)
		switch {
		case errors.Is(err, bigrec.ErrNotOrdered), err == nil && h.IsNonPositive():
			return nil
		case err == nil && h.IsPositive():
			return errBelow
		case err != nil && !errors.Is(err, bigrec.ErrUndecided):
			return err
		}
	}
	if sign, ok := c.Problem.CmpExact(c.Upper); ok && sign >= 0 {
		return nil
	} else if ok {
		return errBelow
	}
	return fault.Undecided.Errorf("the upper bound is not proved: the sign of H there is undecided at %d bits", prec/2)
}

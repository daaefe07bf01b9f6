// Package exact goes from a problem to either witness of its η* in one call.
//
// [HardFunction] returns the function on which no first-order method does better than
// η*, to try an optimizer on. [ITEMw] returns the method that does no worse than η* on
// any function, to run in float64. Package bigrec states a problem, and package root
// proves the digits of η* itself.
//
// This package joins the solver to the witnesses, so that cert and its subpackages need
// not import it. Errors are of the kinds that bigrec defines, or the context's.
package exact

import (
	"cmp"
	"context"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cert"
	"github.com/exactrisk/exact/cert/hard"
	"github.com/exactrisk/exact/cert/itemw"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/root"
)

// HardFunction returns the hard function of p (the paper's Theorem 5.4), on ℝᴺ⁺¹. A nil
// field of scale is 1, so the zero Scale is L = R = 1.
//
// The start x₀ = 0 meets the initial condition, and the minimum is 0. A method that stays
// in the span of its first N gradients ends at no less than (L/2)·η*·R²·(1 − 2¹⁻ᵖʳᵉᶜ).
// Gradients are good to prec bits, as [hard.New] says; 64 is enough for float64.
func HardFunction(ctx context.Context, p bigrec.Problem, scale bigrec.Scale, prec uint) (*hard.Function, error) {
	if scale.L != nil && scale.L.Sign() <= 0 || scale.R2 != nil && scale.R2.Sign() <= 0 {
		return nil, fault.Invalid.Errorf("L and R² must be positive")
	}
	if err := cmp.Or(root.CheckPrec(prec), cert.CheckSize(p, prec)); err != nil {
		return nil, err
	}
	s, err := root.Solve(ctx, p, prec)
	if err != nil {
		return nil, err
	}
	chain, err := cert.Candidate(ctx, p, s.Lower.Rat(), scale.R2, prec)
	if err != nil {
		return nil, err
	}
	return hard.New(ctx, p, chain, scale.L, prec)
}

// methodPrec is the accuracy of the coefficients of [ITEMw]: a word, which is 11 bits
// more than a float64 holds.
const methodPrec = 64

// ITEMw returns the optimal method for p (the paper's Theorem 6.5), ready for
// [itemw.Method.Run64]. Its coefficients are proved to 64 bits. For more, call [itemw.New].
func ITEMw(ctx context.Context, p bigrec.Problem) (*itemw.Method, error) {
	const keptPerIndex = 2 // 1 − a, and a share for garbage
	if err := budget.CheckMemory("the method", budget.Intervals(keptPerIndex*float64(p.N()), float64(methodPrec+2*p.GuardBits()))); err != nil {
		return nil, err
	}
	eta, err := root.Enclose(ctx, p, methodPrec+p.GuardBits())
	if err != nil {
		return nil, err
	}
	return itemw.New(ctx, p, eta, methodPrec)
}

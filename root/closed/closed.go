// Package closed evaluates the special cases of η* by their own formulas. They share only the interval
// arithmetic with the solver, so they are an independent check of it. Propositions and equations are
// numbered as in the paper that package bigrec cites, and docs/proofs/closed-forms.md has the error bounds.
//
// Errors are of the kinds that bigrec defines, or the context's.
package closed

import (
	"cmp"
	"context"
	"math/big"
	"math/bits"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/long"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/progress"
)

var (
	one, two, four = integer(1), integer(2), integer(4)
	half, quarter  = interval.Point(big.NewFloat(0.5)), interval.Point(big.NewFloat(0.25))
)

// integer returns the interval that holds only n.
func integer(n int64) *interval.Interval { return interval.Prec(64).Int(n) }

// OGM encloses η* = 1/θ_N² to prec bits, for q = 0 and w = x, by equation (B.4):
//
//	θ₀ = 1,  θ_k = (1 + √(1 + 4θ²_{k−1}))/2,  θ_N = (1 + √(1 + 8θ²_{N−1}))/2.
//
// A series takes the place of most steps, so a large N costs no more than a moderate one.
//
// This is the bound of the Optimized Gradient Method: D. Kim and J. A. Fessler, "Optimized first-order
// methods for smooth convex minimization", Mathematical Programming 159 (2016), 81–107.
func OGM(ctx context.Context, p bigrec.Problem, prec uint) (*interval.Interval, error) {
	if err := checkFormula(p, prec, isOGM(p), "the OGM formula needs q = 0 and w = x"); err != nil {
		return nil, err
	}
	in := interval.Prec(prec + thetaGuard)
	theta, err := newThetaSequence(one, in).at(ctx, p.N()) // θ_{N−1} is Θ_N
	if err != nil {
		return nil, err
	}
	return long.Prec(in).Quo(one, long.Prec(in).Sqr(lastTheta(theta, in))), nil
}

// Convex encloses η* to prec bits, for q = 0 and any weights, by Proposition B.1:
//
//	Θ₁² = (w_x + w_f + √w_x)/(2w_x),  Θ_{k+1} = (1 + √(1 + 4Θ_k²))/2,
//	η* = 4/(w_x(1 + √(1 + 8Θ_N²))²).
//
// It uses the same series as [OGM].
func Convex(ctx context.Context, p bigrec.Problem, prec uint) (*interval.Interval, error) {
	return NewConvexSeries(p, prec).Eta(ctx, p.N())
}

// BalancedWeights returns w(u) = (qu, q̄u, 1 − u), the weights with q̄w_x = qw_f.
// They are valid for 0 ≤ u ≤ 1, and u = 0 is the gradient condition.
// A nil argument is 0.
func BalancedWeights(q, u *big.Rat) bigrec.Weights {
	q, u = cmp.Or(q, new(big.Rat)), cmp.Or(u, new(big.Rat))
	x := new(big.Rat).Mul(q, u)
	return bigrec.Weights{X: x, F: new(big.Rat).Sub(u, x), G: new(big.Rat).Sub(big.NewRat(1, 1), u)}
}

// Balanced encloses η* to prec bits, for q > 0 and the weights w(u) of [BalancedWeights],
// by Proposition B.2:
//
//	χ₁² = (1 + √q)/(1 − √q),  χ_{k+1} = χ_k/(1 − √q) + √q/(χ_k + √(χ_k² + q̄)),
//	η* = 4q̄/(√q·χ_N + √(qχ_N² + 2q̄u(1 + χ_N²)))².
//
// It takes about min(N, prec/(3√q)) steps.
func Balanced(ctx context.Context, p bigrec.Problem, prec uint) (*interval.Interval, error) {
	if err := checkFormula(p, prec, isBalanced(p), "the balanced-slice formula needs q > 0 and (1 − q)·w_x = q·w_f"); err != nil {
		return nil, err
	}
	const roundings = 16 // bits for the roundings of one step and of the last formula
	in := long.Prec(prec + uint(bits.Len(uint(p.N()))) + roundings)
	w := p.W()
	q, qBar, u := in.Rat(p.Q()), in.Rat(p.QBar()), in.Rat(w.X.Add(w.X, w.F))
	rootQ := in.Sqrt(q)
	growth := in.Quo(in.Add(one, rootQ), qBar) // 1/(1 − √q)

	chi := in.Sqrt(in.Mul(in.Add(one, rootQ), growth)) // equation (B.5)
	for k := 1; k < p.N(); k++ {
		if err := progress.Report(ctx, "closed form", k, p.N()); err != nil {
			return nil, err
		}
		if 2*chi.Lo().MantExp(nil) > int(in) {
			// 1/χ² is now as small as a rounding error. As χ rises, each later ratio χ′/χ lies in
			// growth + [0, 1/χ²], so one power covers the remaining steps.
			ratio := in.Hull(growth, in.Add(growth, in.Quo(one, in.Sqr(chi))))
			chi = in.Mul(chi, in.Pow(ratio, uint(p.N()-k)))
			break
		}
		chi = in.Add(in.Mul(chi, growth), in.Quo(rootQ, in.Add(chi, in.Sqrt(in.Add(in.Sqr(chi), qBar))))) // (B.6)
	}
	chi2 := in.Sqr(chi)
	root := in.Sqrt(in.Add(in.Mul(q, chi2), in.Mul(two, qBar, u, in.Add(one, chi2))))
	return in.Quo(in.Scale(qBar, 2), in.Sqr(in.Add(in.Mul(rootQ, chi), root))), nil // (B.8)
}

// Any encloses η* by whichever of [OGM], [Convex] and [Balanced] applies
// to p first, and names it. If none does, eta is nil.
func Any(ctx context.Context, p bigrec.Problem, prec uint) (name string, eta *interval.Interval, err error) {
	switch {
	case isOGM(p):
		eta, err = OGM(ctx, p, prec)
		return "OGM", eta, err
	case p.Q().Sign() == 0:
		eta, err = Convex(ctx, p, prec)
		return "convex weighted", eta, err
	case isBalanced(p):
		eta, err = Balanced(ctx, p, prec)
		return "balanced-slice", eta, err
	}
	return "", nil, nil
}

func isOne(r *big.Rat) bool { return r.Cmp(big.NewRat(1, 1)) == 0 }

func isOGM(p bigrec.Problem) bool { return p.Q().Sign() == 0 && isOne(p.W().X) }

func isBalanced(p bigrec.Problem) bool { return p.Q().Sign() > 0 && p.Kappa().Sign() == 0 }

// checkFormula checks p and prec. If the formula does not apply to p, the error states its rule.
func checkFormula(p bigrec.Problem, prec uint, applies bool, rule string) error {
	if err := checkRequest(p, prec); err != nil || applies {
		return err
	}
	return fault.Invalid.Errorf("%s", rule)
}

// checkRequest allows twice the largest precision of a result, as the solver's enclosures do.
func checkRequest(p bigrec.Problem, prec uint) error {
	return cmp.Or(p.Err(), budget.CheckPrec(prec, 2*budget.MaxPrec))
}

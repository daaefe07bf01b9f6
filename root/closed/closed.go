// Package closed evaluates the special cases of η* by their own formulas. They share no
// code with the solver, so they check it.
package closed

import (
	"cmp"
	"context"
	"math/big"
	"math/bits"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/progress"
)

var one = interval.Prec(2).Int(1)

// OGM encloses η* = 1/θ_N² to prec bits, for q = 0 and w = x. It is the bound of
// Kim and Fessler's Optimized Gradient Method:
//
//	θ₀ = 1,  θ_k = (1 + √(1 + 4θ²_{k−1}))/2,  θ_N = (1 + √(1 + 8θ²_{N−1}))/2.
func OGM(ctx context.Context, p bigrec.Problem, prec uint) (*interval.Interval, error) {
	if err := checkFormula(p, prec, isOGM(p), "the OGM formula needs q = 0 and w = x"); err != nil {
		return nil, err
	}
	m := interval.Prec(prec + thetaGuard)
	theta, err := advanceTheta(ctx, m, one, p.N()-1)
	if err != nil {
		return nil, err
	}
	return m.Quo(one, m.Sqr(nextTheta(m, theta, 8))), nil
}

// Convex encloses η* to prec bits, for q = 0 and any weights:
//
//	Θ₁² = (w_x + w_f + √w_x)/(2w_x),  Θ_{k+1} = (1 + √(1 + 4Θ_k²))/2,
//	η* = 4/(w_x(1 + √(1 + 8Θ_N²))²).
func Convex(ctx context.Context, p bigrec.Problem, prec uint) (*interval.Interval, error) {
	if err := checkFormula(p, prec, p.Q().Sign() == 0, "the convex formula needs q = 0"); err != nil {
		return nil, err
	}
	return NewConvexSeries(p, prec).Eta(ctx, p.N())
}

// thetaGuard covers the few roundings in each of 10⁹ steps. The step does not
// magnify relative errors.
const thetaGuard = 40

// nextTheta encloses (1 + √(1 + cθ²))/2.
func nextTheta(m interval.Prec, theta *interval.Interval, c int64) *interval.Interval {
	x := m.Sqr(theta)
	return x.Scale(x.Add(one, x.Sqrt(x.Add(one, x.Mul(x, m.Int(c))))), -1)
}

func advanceTheta(ctx context.Context, m interval.Prec, theta *interval.Interval, steps int) (*interval.Interval, error) {
	for k := range steps {
		if err := progress.Report(ctx, "closed form", k, steps); err != nil {
			return nil, err
		}
		theta = nextTheta(m, theta, 4)
	}
	return theta, nil
}

// BalancedWeights returns w(u) = (qu, q̄u, 1 − u), the weights with q̄w_x = qw_f.
// They are valid for 0 ≤ u ≤ 1, and u = 0 is the gradient condition.
// A nil argument is 0.
func BalancedWeights(q, u *big.Rat) bigrec.Weights {
	q, u = cmp.Or(q, new(big.Rat)), cmp.Or(u, new(big.Rat))
	x := new(big.Rat).Mul(q, u)
	return bigrec.Weights{X: x, F: new(big.Rat).Sub(u, x), G: new(big.Rat).Sub(big.NewRat(1, 1), u)}
}

// Balanced encloses η* to prec bits, for q > 0 and the weights w(u) of [BalancedWeights]:
//
//	χ₁² = (1 + √q)/(1 − √q),  χ_{k+1} = χ_k/(1 − √q) + √q/(χ_k + √(χ_k² + q̄)),
//	η* = 4q̄/(√q·χ_N + √(qχ_N² + 2q̄u(1 + χ_N²)))².
func Balanced(ctx context.Context, p bigrec.Problem, prec uint) (*interval.Interval, error) {
	if err := checkFormula(p, prec, isBalanced(p), "the balanced-slice formula needs q > 0 and (1 − q)·w_x = q·w_f"); err != nil {
		return nil, err
	}
	m := interval.Prec(prec + uint(bits.Len(uint(p.N()))) + 16)
	w := p.W()
	q, qBar, u := m.Rat(p.Q()), m.Rat(p.QBar()), m.Rat(w.X.Add(w.X, w.F))
	rootQ := m.Sqrt(q)
	growth := m.Quo(m.Add(one, rootQ), qBar) // 1/(1 − √q)

	chi := m.Sqrt(m.Mul(m.Add(one, rootQ), growth))
	for k := 1; k < p.N(); k++ {
		if err := progress.Report(ctx, "closed form", k, p.N()); err != nil {
			return nil, err
		}
		if 2*chi.Lo().MantExp(nil) > int(m) {
			// χ rises, so each later χ′/χ lies in growth + [0, 1/χ²].
			ratio := m.Hull(growth, m.Add(growth, m.Quo(one, m.Sqr(chi))))
			chi = m.Mul(chi, m.Pow(ratio, uint(p.N()-k)))
			break
		}
		chi = m.Add(m.Mul(chi, growth), m.Quo(rootQ, m.Add(chi, m.Sqrt(m.Add(m.Sqr(chi), qBar)))))
	}
	chi2 := m.Sqr(chi)
	root := m.Sqrt(m.Add(m.Mul(q, chi2), m.Mul(m.Int(2), qBar, u, m.Add(one, chi2))))
	return m.Quo(m.Scale(qBar, 2), m.Sqr(m.Add(m.Mul(rootQ, chi), root))), nil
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

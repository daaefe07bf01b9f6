// Package witness runs one witness on the other: ITEM-w on the hard function, where
// the upper and the lower bound meet.
package witness

import (
	"context"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cert"
	"github.com/exactrisk/exact/cert/hard"
	"github.com/exactrisk/exact/cert/itemw"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/root"
)

// A Result is what a run achieved.
type Result struct {
	Solution *root.Solution
	Calls    int
	Ratio    interval.Decimal // f(z_N)/((L/2)R²), rounded as η* is
	Tie      bool             // the ratio could not be told from a rounding tie
	Agrees   bool             // the ratio is proved to be within 2^−prec of η*, relatively
	Trace    []Step           // for k = 0..N, if asked for
}

// A Step holds f(x_k) − f* and, for k ≥ 1, V_k. They are computed from rounded
// values of the function, with at least 19 digits to spare.
type Step struct{ Gap, V *interval.Interval }

// Run runs ITEM-w on the hard function of p.
func Run(ctx context.Context, p bigrec.Problem, scale bigrec.Scale, prec uint, trace bool) (*Result, error) {
	// The coordinates fall to about √η*, so the value at the end is what is left after
	// log₂(1/η*) bits cancel. The chain and the method get more bits than the function's
	// tolerance, so that the sites tied at each query stay tied.
	bits := float64(prec) + float64(p.N())*p.Decay() + 3*float64(p.GuardBits()) + 96
	if err := budget.Check("the run", budget.Intervals(48*float64(p.N()), bits+float64(p.N())*p.Decay())); err != nil {
		return nil, err
	}
	s, err := root.Solve(ctx, p, prec)
	if err != nil {
		return nil, err
	}
	f, method, err := build(ctx, p, scale, prec, uint(bits))
	if err != nil {
		return nil, err
	}

	m := interval.Prec(f.Prec())
	result, l := &Result{Solution: s}, m.Rat(scale.L)
	var value *big.Float
	var observe func(itemw.State) error
	if trace {
		star := itemw.NewSample(f.Minimizer(), new(big.Float), nil)
		result.Trace = make([]Step, p.N()+1)
		observe = func(at itemw.State) (err error) {
			result.Trace[at.K-1].Gap = interval.Point(value)
			result.Trace[at.K].V, err = method.Potential(l, at.K, itemw.NewSample(at.X, value, at.Grad), itemw.Points(at.V), star)
			return err
		}
	}
	origin := slices.Repeat([]*big.Float{new(big.Float)}, f.Dim())
	z, err := method.Trace(ctx, l.Mid(), origin, func(x []*big.Float) (grad []*big.Float, err error) {
		result.Calls++
		value, grad, err = f.Eval(ctx, x)
		return grad, err
	}, observe)
	if err != nil {
		return nil, err
	}
	gap, err := f.Enclose(ctx, z)
	if err != nil {
		return nil, err
	}
	if trace {
		result.Trace[p.N()].Gap = gap
	}
	ratio := m.Quo(gap, m.Rat(scale.RiskFactor()))
	var rounded bool
	result.Ratio, rounded = ratio.Round(root.Digits(prec))
	result.Tie, result.Agrees = !rounded, m.Hull(ratio, s.Enclosure()).Accuracy() >= int(prec)
	return result, nil
}

func build(ctx context.Context, p bigrec.Problem, scale bigrec.Scale, prec, bits uint) (*hard.Function, *itemw.Method, error) {
	etaBits := bits + 2*p.GuardBits()
	eta, err := root.Enclose(ctx, p, etaBits)
	if err != nil {
		return nil, nil, err
	}
	m := interval.Prec(etaBits + 8)
	below, _ := m.Sub(eta, m.Scale(eta, -int(etaBits))).Lo().Rat(nil)
	chain, err := cert.Candidate(ctx, p, below, scale.R2, etaBits)
	if err != nil {
		return nil, nil, err
	}
	f, err := hard.New(ctx, p, chain, scale.L, prec/2+32)
	if err != nil {
		return nil, nil, err
	}
	method, err := itemw.New(ctx, p, eta, bits)
	return f, method, err
}

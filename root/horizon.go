package root

import (
	"context"
	"errors"
	"math"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/number"
	"github.com/exactrisk/exact/internal/progress"
	"github.com/exactrisk/exact/root/internal/kernel"
)

var errFarHorizon = fault.Limit.Blame("target", "the target is estimated to need more than the limit of N = %d calls", bigrec.MaxN)

// Horizon returns the problem with the q and w of p and the least N for which
// η* ≤ target. It proves that at N, and the opposite at N − 1; η* never rises with
// N, since a method may ignore a call.
//
// An exact tie counts as reached if [bigrec.Problem.CmpExact] proves it. Any other
// target that more precision cannot tell from η* is a [bigrec.ErrUndecided].
func Horizon(ctx context.Context, p bigrec.Problem, target *big.Rat) (bigrec.Problem, error) {
	if err := p.Err(); err != nil {
		return p, err
	}
	if target == nil || target.Sign() <= 0 {
		return p, fault.Invalid.Blame("target", "the target must be positive")
	}
	n, err := guessHorizon(ctx, p, target)
	if err != nil {
		return p, err
	}

	// Gallop away from the guess, then bisect. The target is missed at lo and reached at hi.
	lo, hi := 0, bigrec.MaxN+1
	for stride := 1; hi-lo > 1; stride = min(2*stride, bigrec.MaxN) {
		if p, err = p.WithN(n); err != nil {
			return p, err
		}
		reached, err := reaches(ctx, p, target)
		if err != nil {
			return p, err
		}
		if reached {
			hi, n = n, n-min(stride, (n-lo+1)/2)
		} else {
			lo, n = n, n+min(stride, (hi-n)/2)
		}
	}
	if hi > bigrec.MaxN {
		return p, errFarHorizon
	}
	return p.WithN(hi)
}

// reaches decides whether η* ≤ target, by signs at floats just below and above the target.
func reaches(ctx context.Context, p bigrec.Problem, target *big.Rat) (bool, error) {
	most := tieBits(p, size(target))
	for prec := uint(64); ; prec *= 2 {
		around := interval.Prec(prec).Rat(target)
		for _, end := range []struct {
			eta     *big.Float
			reached bool // what η* on the far side of eta would prove
		}{{around.Lo(), true}, {around.Hi(), false}} {
			w, err := kernel.Run(ctx, p, end.eta, prec+16+p.GuardBits())
			if err != nil && !errors.Is(err, bigrec.ErrNotOrdered) && !errors.Is(err, bigrec.ErrUndecided) {
				return false, err
			}
			if end.reached && (errors.Is(err, bigrec.ErrNotOrdered) || err == nil && w.H.IsNegative()) {
				return true, nil
			}
			if !end.reached && err == nil && w.H.IsPositive() {
				return false, nil
			}
		}
		if prec == 128 { // at 64 bits a near miss is too likely
			if sign, ok := p.CmpExact(target); ok {
				return sign >= 0, nil
			}
		}
		if prec > most {
			return false, fault.Undecided.Errorf("at N = %d, %d digits do not tell the target from η*, and no tie can be proved", p.N(), Digits(prec))
		}
	}
}

// guessHorizon estimates the horizon by counting forward steps at η = target.
func guessHorizon(ctx context.Context, p bigrec.Problem, target *big.Rat) (int, error) {
	// At the root u falls from 1 − r to at most η(w_x + w_f) + r√η, by less than
	// bc < 2r a step. This sees horizons that are too far for float64 to notice.
	m, w := interval.Prec(128+tieBits(p, size(target))), p.W()
	eta := m.Rat(target)
	r := m.Sqrt(m.Add(m.Rat(p.Q()), m.Mul(m.Rat(p.Kappa()), eta)))
	if m.Sub(one, m.Add(m.Mul(eta, m.Rat(w.X.Add(w.X, w.F))), m.Mul(r, m.Add(m.Sqrt(eta), m.Int(2*bigrec.MaxN))))).IsPositive() {
		return 0, errFarHorizon
	}

	// A first count strides over slow stretches, so that a refusal is quick.
	c, n := newEstimator(p), 0.0
	for _, pace := range []float64{1e-4, 1e-9} {
		var err error
		if n, err = c.count(ctx, number.Log2Rat(target), pace); err != nil {
			return 0, err
		}
		if n > bigrec.MaxN*1.0005 {
			return 0, errFarHorizon
		}
	}
	return int(min(n, bigrec.MaxN)), nil
}

// count returns the index at which u reaches 1 − r. Where u grows by less than the
// fraction pace in a step, it takes several steps as one.
func (c estimator) count(ctx context.Context, logEta, pace float64) (float64, error) {
	w := c.start(logEta)
	if w.y*w.unit > w.uN*(1-1e-9) { // float64 cannot tell how many steps that gap takes
		return 1, nil
	}
	for i := 1; w.y*w.unit < w.uN && w.k < 2*bigrec.MaxN; i++ {
		rise := w.rise()
		if !(rise > 0) || math.IsInf(rise, 0) {
			break
		}
		steps := max(1, math.Floor(min(pace*w.y, w.uN/w.unit-w.y)/rise))
		if w.y, w.k = w.y+steps*rise, w.k+steps; w.y > 0x1p32 {
			w.rescale(2 * bigrec.MaxN)
		}
		if i%(1<<18) == 0 {
			if err := progress.Report(ctx, "first guess", int(w.k), bigrec.MaxN); err != nil {
				return 0, err
			}
		}
	}
	return w.k, nil
}

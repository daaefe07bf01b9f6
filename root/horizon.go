package root

import (
	"context"
	"errors"
	"math"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/root/internal/kernel"
)

var errFarHorizon = fault.Limit.Blame("target", "the target needs more than the limit of N = %d calls", bigrec.MaxN)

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
	n, err := guessHorizon(p, target)
	if err != nil {
		return p, err
	}

	// Move away from the guess in doubling strides, then bisect. The target is missed at lo and reached at hi.
	lo, hi := 0, bigrec.MaxN+1
	for stride := 1; hi-lo > 1; stride = min(2*stride, bigrec.MaxN) {
		p, err = p.WithN(n)
		if err != nil {
			return p, err
		}
		reached, err := reaches(ctx, p, target, tieBits(p, ratBits(target)))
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

// firstBits is the accuracy at which a target is first tried.
const firstBits = 64

// reaches decides whether η* ≤ target, from the signs of H at floats just below and just above the target.
// It doubles their precision until they decide, and gives up once that is above most.
func reaches(ctx context.Context, p bigrec.Problem, target *big.Rat, most uint) (bool, error) {
	for prec := uint(firstBits); ; prec *= 2 {
		around := interval.Prec(prec).Rat(target)
		for _, end := range []struct {
			eta     *big.Float
			reached bool // whether this end can prove η* ≤ target, or else the opposite
		}{{around.Lo(), true}, {around.Hi(), false}} {
			// The guard is only an estimate, so a margin that grows with the precision is added.
			w, err := kernel.Run(ctx, p, end.eta, prec+prec/4+uint(guardAt(p, end.eta)))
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
		if prec == 2*firstBits { // try for an exact tie only now: at fewer bits a near miss is too likely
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
func guessHorizon(p bigrec.Problem, target *big.Rat) (int, error) {
	// First refuse the horizons that are too far for float64 to count. At the root, u has to fall from 1 − r
	// to at most η(w_x + w_f) + r√η, and each step lowers it by less than bc < 2r.
	in := interval.Prec(firstBits + tieBits(p, ratBits(target)))
	eta := in.Rat(target)
	alpha := in.Sub(one, in.Mul(eta, in.Rat(sumXF(p))))
	r := in.Sqrt(in.Add(in.Rat(p.Q()), in.Mul(in.Rat(p.Kappa()), eta)))
	if in.Sub(alpha, in.Mul(r, in.Add(in.Sqrt(eta), in.Int(2*bigrec.MaxN)))).IsPositive() {
		return 0, errFarHorizon
	}
	if !alpha.IsPositive() {
		return 1, nil
	}
	// The count can be far off where float64 cancels, so it never refuses a target.
	if n := newEstimator(p).calls(number.PreciseLog2(in.Quo(eta, alpha).Mid())*math.Ln2, 2*bigrec.MaxN); n > 1 && !math.IsInf(n, 0) {
		return int(min(math.Ceil(n), bigrec.MaxN)), nil
	}
	return 1, nil
}

package root

import (
	"context"
	"math/big"
	"math/bits"
	"slices"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/root/internal/kernel"
)

// A rung is one point of the secant iteration.
type rung struct {
	eta   *big.Float
	h     *interval.Interval
	bits  int           // how close eta is to η*
	sweep *kernel.Sweep // nil if h is only a guess
}

// accelerate climbs from a guess that is believed to have known correct bits to
// the goal, by secant steps at rising precision. A step from points with a and b
// correct bits gives about a + b − bend, where bend is log₂ of the curvature.
//
// Each point is put just below the estimate of η*, at a planned distance. That
// keeps it in the ordered region and apart from its neighbours, even when the
// estimate is exact. The last two sweeps prove the signs at both final ends.
//
// With twins, each point has a partner that is swept at the same time on another core.
// Every step then doubles the bits, which takes less time and somewhat more work.
//
// If the steps do not behave, accelerate returns early; the bracket is never wrong.
func (s *search) accelerate(ctx context.Context, guess *big.Float, known int) error {
	logN := bits.Len(uint(s.problem.N()))
	guard, bend, spare := s.guard, 3, 12
	goal := s.goal
	planned := min(known, (goal+logN+spare)/2+bend+s.curvature)

	var previous rung
	for range 64 {
		eta := nudged(guess, -1, planned)
		if eta.Cmp(s.hi) >= 0 {
			return nil
		}
		prec := max(min(2*planned-bend, goal+spare), planned) + 4 + guard
		near, first := nudged(eta, -1, planned), previous.eta == nil
		points := []*big.Float{eta}
		if s.twins {
			points = append(points, near)
		}
		sweeps, _, err := s.sweep(ctx, prec, points...)
		if err != nil || slices.Contains(sweeps, nil) {
			return err
		}
		w, last := sweeps[0], previous.bits
		if s.twins {
			previous = rung{near, sweeps[1].H, planned - 1, sweeps[1]}
		} else if first { // the sweep's own rough slope stands in for an earlier point
			previous = rung{eta: near, h: w.Guess(near), bits: min(planned-1, 51-logN)}
		}

		m := interval.Prec(prec)
		at := interval.Point(eta)
		perH := m.Quo(m.Sub(at, interval.Point(previous.eta)), m.Sub(w.H, previous.h))
		if !perH.IsNegative() { // H falls through its root
			return nil
		}
		step := m.Mul(interval.Point(w.H.Mid()), interval.Point(perH.Mid()))
		if guess = m.Sub(at, step).Mid(); guess.Sign() <= 0 {
			return nil
		}

		// Learn from this sweep how good eta was, how much rounding costs and how H bends.
		current := rung{eta, w.H, planned, w}
		if measured := exponent(eta) - exponent(step.Mag()); measured < planned-2 && step.Mag().Sign() != 0 {
			current.bits, previous.bits = measured, min(previous.bits, measured)
			if !first {
				bend += planned - measured
			}
		}
		clean := exponent(eta) - exponent(w.H.Width()) - exponent(perH.Mag())
		guard = max(prec-clean+4, s.guard-2*logN)
		s.curvature = w.Curvature()
		bend = max(bend, s.curvature-logN+3)
		goal = max(goal, s.curvature+16) // the final ends must lie in the sweep's tube
		if current.bits <= bend+2 || !first && current.bits <= last {
			return nil
		}

		if previous.sweep != nil && current.bits+previous.bits >= goal+s.curvature+spare {
			for _, side := range []int64{-1, 1} {
				end := nudged(guess, side, goal+4)
				s.record(end, w.Near(previous.sweep, end))
			}
			if spare *= 2; s.done() || spare > 100 {
				return nil
			}
		}
		reach := min(current.bits+max(previous.bits-bend, 4), clean-2)
		planned = bend + s.nextRung(current.bits-bend, reach-bend, goal+s.curvature+spare-2*bend)
		previous = current
	}
	return nil
}

// nextRung plans the accuracy of the next point, given that of the current one
// and the most that one step can reach. Accuracies add like Fibonacci numbers, or double
// with twins, and the last two must sum to top. It takes the fewest steps, and spends
// what slack that leaves now, while sweeps are cheap.
func (s *search) nextRung(current, reach, top int) int {
	reach = max(reach, current+2)
	a, b := 1, 1 // the last two accuracies will sum to a·next + b·current
	if s.twins {
		a, b = 2, 0
	}
	for a*reach+b*current < top {
		if s.twins {
			a *= 2
		} else {
			a, b = a+b, a
		}
	}
	return min(max((top-b*current)/a+5, current+4), reach)
}

package root

import (
	"context"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/long"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/root/internal/kernel"
)

// A secantPoint is a point of the secant iteration, with the sweep that evaluated H there.
type secantPoint struct {
	eta      *big.Float
	accuracy int // the correct bits of eta
	sweep    *kernel.Sweep
}

// accelerate takes secant steps from a guess until the bracket meets the goal. A schedule raises the
// precision from step to step. The last two sweeps also prove the signs of H at both final ends of
// the bracket, so those ends need no sweeps of their own.
//
// If the steps do not converge as expected, accelerate returns early and leaves the rest to
// bisection. The bracket is valid either way.
func (s *search) accelerate(ctx context.Context, from guess) error {
	guard := guardAt(s.problem, from.eta) + s.extraGuard
	plan := schedule{goal: s.goal, paired: s.paired, guard: guard, linearBits: from.linearBits, curvature: from.linearBits, overshoot: firstOvershoot}
	estimate, planned := from.eta, plan.first(from.known)

	var last secantPoint
	for {
		work := plan.workingBits(planned)
		previous, current, err := s.sweepNext(ctx, last, estimate, planned, work)
		if err != nil || current.sweep == nil {
			return err
		}
		step, ok := secant(previous, current, work)
		if !ok {
			return nil
		}
		estimate = step.root

		// The length of the step shows how accurate the point really was. If it was less accurate than the
		// previous step predicted, then H is further from linear than the schedule assumed.
		if missing := planned - step.accuracy; missing > slackBits/2 {
			current.accuracy, previous.accuracy = step.accuracy, min(previous.accuracy, step.accuracy)
			if last.eta != nil {
				plan.linearBits += missing
			}
		}
		plan.learn(work-step.roundingLimit, work+current.sweep.Log2RoundingLoad(), current.sweep.Log2Curvature())
		// Give up if the point is too far from η* for a secant step, or is no better than the last.
		if current.accuracy <= max(plan.linearBits+slackBits/2, last.accuracy) {
			return nil
		}

		// The two sweeps may now prove the signs just below and just above the estimate.
		if current.accuracy+previous.accuracy >= plan.targetSum() {
			ends := [...]*big.Float{number.Nudged(estimate, -1, plan.goal+slackBits), number.Nudged(estimate, 1, plan.goal+slackBits)}
			var residuals [2]*interval.Interval
			s.partner.each(2, func(i int) { residuals[i] = current.sweep.ResidualNear(previous.sweep, ends[i]) })
			for i, end := range ends {
				s.record(end, residuals[i])
			}
			plan.overshoot *= 2
			if s.done() || plan.overshoot > maxOvershoot {
				return nil
			}
		}
		planned, last = plan.next(previous.accuracy, current.accuracy, step.roundingLimit), current
	}
}

// sweepNext sweeps the next point, current, and returns it with the other point of its secant, previous.
// If the sequence at either is not proved to be ordered, current.sweep is nil.
//
// The point lies just below the estimate of η*, by a relative 2^−planned. That keeps it in the ordered
// region and apart from the other points, even when the estimate is exact.
//
// With paired sweeps, previous is a second new point that another core sweeps at the same time. That
// takes less time and somewhat more work. Otherwise previous is the last point, and only the first
// step needs two new ones.
func (s *search) sweepNext(ctx context.Context, last secantPoint, estimate *big.Float, planned, work int) (previous, current secantPoint, err error) {
	points := []*big.Float{number.Nudged(estimate, -1, planned)}
	if points[0].Cmp(s.hi) >= 0 {
		return previous, current, nil
	}
	if s.paired || last.eta == nil {
		points = append(points, number.Nudged(points[0], -1, planned))
	}
	sweeps, _, err := s.sweep(ctx, work, points...)
	if err != nil || slices.Contains(sweeps, nil) {
		return previous, current, err
	}
	if len(points) > 1 {
		last = secantPoint{points[1], planned - 1, sweeps[1]}
	}
	return last, secantPoint{points[0], planned, sweeps[0]}, nil
}

// A secantStep is the outcome of one step.
type secantStep struct {
	root          *big.Float // the new estimate of η*
	accuracy      int        // the correct bits of the point that the step started from, judged by its length
	roundingLimit int        // the most correct bits that root can have, given the rounding errors in H
}

// secant steps from current to the root of the line through both points. It fails unless the slope
// of that line is proved negative, as the slope of H is at η*.
func secant(previous, current secantPoint, work int) (_ secantStep, ok bool) {
	in, at := long.Prec(work), interval.Point(current.eta)
	inverseSlope := in.Quo(in.Sub(at, interval.Point(previous.eta)), in.Sub(current.sweep.H, previous.sweep.H))
	if !inverseSlope.IsNegative() {
		return secantStep{}, false
	}
	length := in.Mul(interval.Point(current.sweep.H.Mid()), interval.Point(inverseSlope.Mid()))
	step := secantStep{root: in.Sub(at, length).Mid(), accuracy: work}
	step.roundingLimit = exponent(current.eta) - exponent(current.sweep.H.Width()) - exponent(inverseSlope.Mag())
	if size := length.Mag(); size.Sign() != 0 {
		step.accuracy = exponent(current.eta) - exponent(size)
	}
	return step, step.root.Sign() > 0
}

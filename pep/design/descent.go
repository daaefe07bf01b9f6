package design

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"

	"github.com/exactrisk/exact/internal/progress"
	"github.com/exactrisk/exact/pep/internal/dense"
	"github.com/exactrisk/exact/pep/internal/search"
	"github.com/exactrisk/exact/pep/internal/tol"
)

// What may end a descent early, and what the user can do about it. The text becomes [Result.Reason].
var (
	errInterrupted = errors.New("it was interrupted; " + goOn)
	errWork        = errors.New("it has used up its work; " + goOn)
	errRounds      = errors.New("it has used up its rounds; " + goOn)
	errBits        = errors.New("its highest precision is not enough; " + goElsewhere)
	errLost        = errors.New("it cannot judge the steps next to these; " + goElsewhere)
	errUnproved    = errors.New("the steps that it found could not be proved, so these are those of its start; " + goElsewhere)
)

const goOn, goElsewhere = "to go on, give these steps as the start", "try another start, or fewer digits"

// An estimated point has an upper end that is not proved.
type estimated struct {
	point
	model *search.Model
	*search.Estimate
}

// isSound reports that there is an estimate, and that it says something.
func (e *estimated) isSound() bool { return e.Estimate != nil && e.Error < tol.Near }

// A descent is sequential linearisation in a trust region. Each round solves for the multipliers and a change of the
// steps together, with their products linearised. That solution is a plan. The descent takes its change if the
// estimate of the changed steps, an upper end that is not proved, is lower.
type descent struct {
	*designer
	relaxation search.Relaxation
	here       *estimated
	radius     float64
	// multipliers are where the next round linearises: the mean of those of the last plan and of the present estimate. At a kink
	// the plan's account for both sides and the estimate's for one, but after a long step the plan's are out of date.
	// The mean takes fewer rounds than either.
	multipliers *search.Dual
	// The precisions of the plans and of the estimates. An estimate costs far less, so bits may be above planBits.
	planBits, bits int
}

func (d *designer) newDescent() *descent {
	bits := dense.Float64{}.Bits()
	return &descent{designer: d, relaxation: search.Relaxation{Goal: d.goal(), Work: d.work}, radius: tol.FirstRadius, planBits: bits, bits: bits}
}

// descend returns the best point that it reaches, and what has ended it early, if anything. That point is still worth a proof.
func (d *designer) descend(ctx context.Context, from point) (point, error) {
	s := d.newDescent()
	s.here = &estimated{point: from}
	err := s.run(ctx)
	if d.work = s.relaxation.Work; err != nil && d.isStopped() {
		err = errInterrupted
	}
	return s.here.point, err
}

func (s *descent) run(ctx context.Context) error {
	if err := s.refresh(ctx); err != nil {
		return err
	}
	for round, idle := 1, 0; round <= tol.MostRounds+tol.RoundsPerDigit*s.Digits; round++ {
		if err := progress.Report(ctx, fmt.Sprintf("design, round; the worst case is about %.9g", s.here.Value), round, 0); err != nil {
			return err
		}
		if s.here.Error < s.goal() && s.isNearFloor(exact(s.here.Value), new(big.Rat).SetFloat64(s.goal())) {
			return nil
		}
		plan, err := s.plan(ctx)
		if err != nil {
			return err
		}
		promised, grew := plan.Gain(s.here.Estimate), s.relaxation.Admit(s.here.model, plan)
		if promised >= s.goal() {
			idle = 0
		} else if idle++; !grew || idle > tol.IdleRounds {
			s.trace(ctx, round, plan, 0)
			if s.isCollapsed() {
				return errLost
			}
			return nil // a local optimum
		}
		gained, err := s.try(ctx, plan)
		if err != nil {
			return err
		}
		s.trace(ctx, round, plan, gained)
	}
	return errRounds
}

// estimate returns p with its upper end, which is nil if none was found.
func (s *descent) estimate(ctx context.Context, p point) (*estimated, error) {
	m, err := s.model(ctx, p, s.bits)
	if err != nil {
		return nil, err
	}
	if p.proved != nil && !p.isKnown {
		s.relaxation.Include(m, p.proved.Certificate)
	}
	if p.family == "" {
		s.relaxation.IncludeOutput(m)
	}
	e := &estimated{p, m, s.relaxation.Bound(ctx, m, s.bits)}
	return e, s.interrupted(ctx)
}

func (s *descent) interrupted(ctx context.Context) error {
	if s.isStopped() {
		return errInterrupted
	} else if s.relaxation.Work <= 0 {
		return errWork
	}
	return ctx.Err()
}

// refresh estimates the present point anew, with a precision that is enough for a start.
func (s *descent) refresh(ctx context.Context) error {
	e, err := s.estimate(ctx, s.here.point)
	if err != nil {
		return err
	}
	if !e.isSound() {
		return s.sharpen(ctx, &s.bits)
	}
	s.here, s.multipliers = e, e.Dual
	return nil
}

// sharpen raises one of the precisions to the next.
func (s *descent) sharpen(ctx context.Context, bits *int) error {
	for _, next := range search.Precisions(s.Digits + 2) {
		if next > *bits {
			*bits, s.bits = next, max(s.bits, next)
			return s.refresh(ctx)
		}
	}
	return errBits
}

// plan solves the linearised program, with a precision at which its gain stands out from the errors.
func (s *descent) plan(ctx context.Context) (*search.Estimate, error) {
	for {
		along, err := s.directions(ctx, s.here, s.multipliers, s.planBits)
		if err != nil {
			return nil, err
		}
		plan := s.relaxation.Improve(ctx, s.here.model, s.planBits, s.here.Estimate, along, s.radius)
		if err := s.interrupted(ctx); err != nil {
			return nil, err
		}
		// The solver fails like this if the solution is larger than its first iterate. A smaller radius helps, and more bits do not.
		if plan == nil || plan.Error > 1 {
			if s.radius /= tol.Fall; s.isCollapsed() {
				return nil, errLost
			}
			continue
		}
		for s.here.Error > s.allowed(plan) && err == nil {
			err = s.sharpen(ctx, &s.bits)
		}
		if err != nil || plan.Error <= s.allowed(plan) {
			return plan, err
		}
		if err := s.sharpen(ctx, &s.planBits); err != nil {
			return nil, err
		}
	}
}

// isCollapsed reports a radius so small that the lack of a gain says nothing. At a smooth minimum the gain falls below
// the goal when the radius is near its square root, and on any slope once the radius is near the goal itself.
func (s *descent) isCollapsed() bool { return s.radius < math.Pow(s.goal(), tol.Collapse)/tol.Fall }

// allowed returns the largest error at which the gain of a plan can still be trusted.
func (s *descent) allowed(plan *search.Estimate) float64 {
	return max(s.goal(), tol.Blunt*plan.Gain(s.here.Estimate))
}

// try takes the change of a plan if it helps, and fits the radius to how much of the promised gain came true.
func (s *descent) try(ctx context.Context, plan *search.Estimate) (gained float64, err error) {
	p, err := s.moved(s.here, plan.Change)
	if err != nil {
		return 0, err
	}
	there, err := s.estimate(ctx, p)
	if err != nil {
		return 0, err
	}
	promised := plan.Gain(s.here.Estimate)
	if there.isSound() {
		gained = there.Gain(s.here.Estimate)
	} else if s.radius < tol.Blind {
		return 0, errLost
	}
	if gained > 0 {
		s.here = there
		s.relaxation.Prune(plan, there.Estimate)
	}
	s.multipliers = search.Between(plan, s.here.Estimate)
	switch {
	case promised < s.goal():
	case gained < tol.Poor*promised:
		s.radius /= tol.Shrink
	case gained > tol.Good*promised:
		s.radius = min(tol.Grow*s.radius, tol.MostRadius)
	}
	return gained, nil
}

func (s *descent) trace(ctx context.Context, round int, plan *search.Estimate, gained float64) {
	if trace := progress.Trace(ctx); trace != nil {
		fmt.Fprintf(trace, "design  bits %-3d  round %-3d  further rows %-4d  planned %.9e ± %.0e  gained %+.1e  bound %.9e ± %.0e  radius %.1e\n",
			s.planBits, round, s.relaxation.Pairs(), plan.Value, plan.Error, gained, s.here.Value, s.here.Error, s.radius)
	}
}

package search

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/exactrisk/exact/internal/progress"
	"github.com/exactrisk/exact/pep/internal/sdp"
	"github.com/exactrisk/exact/pep/internal/tol"
)

// A path follows the central path of a program whose rows change on the way. It stops once the best lower
// and upper ends are close. It cannot wait until no inequality is violated: for an optimal method some always are.
type path[T any] struct {
	*program[T]
	goal    float64       // the relative distance between the ends at which to stop
	cushion *sample[T]    // a point with slack in every inequality, which repairs small violations
	trail   []snapshot[T] // the latest iterates
	dropped map[pair]int  // how often each pair has lost its row

	upper      []T         // the best feasible multipliers
	upperCuts  []pair      // the pairs that they belong to
	upperValue T           // their value
	lower      *mixture[T] // the best feasible primal point, if it beats the floor that was given
	lowerValue T           // the best lower end
}

// A snapshot is an iterate and what is known about it. The path may go back to one.
type snapshot[T any] struct {
	sdp.Point[T]
	residuals
	slacks
	cuts []pair
	// The state and the length of the step that led here.
	state  state
	stride float64
	// record is the gap when it was last halved, idle steps ago.
	record float64
	idle   int
}

func newPath[T any](p *program[T], s *Search) *path[T] {
	m, goal, floor := p.model, s.Goal, s.Floor
	w := &path[T]{program: p, goal: goal, cushion: p.sampleOf(m.quadratics), lowerValue: p.Of(0), dropped: s.dropped}
	if floor != nil {
		w.lowerValue = p.OfBig(m.Ldexp(floor, -m.measure))
	}
	// Many methods are at their worst on one quadratic, so that is the first lower end. With the curvature q or 1
	// it meets the inequalities with equality, so a little of the cushion is mixed in to survive rounding.
	w.offer(p.sampleOf([]quadratic{m.worstQuadratic()}), max(tol.LeastCushion*goal, math.Ldexp(1, -p.Bits())))
	return w
}

// start returns the first iterate: the mean of the runs on the quadratics, which is feasible, plus the
// identity, which centres it. This takes about a third fewer steps than a multiple of the identity.
func (w *path[T]) start(ctx context.Context) *sdp.Iterate[T] {
	scale := either(w.model.isProximal(), 1, tol.ProxStart)
	size, blur, mu := scale*tol.StartSize, scale*tol.StartBlur, scale*tol.StartMu
	for r := range w.Rows {
		w.Rows[r].Room = blur / 2.0
	}
	share := w.Of(size / float64(len(w.model.quadratics)))
	x := w.AddTo(w.Identity(len(w.C), blur), share, w.Products(w.cushion.factor, w.cushion.factor))
	return w.Start(ctx, x, w.Moved(w.Filled(len(w.Gain), blur), share, w.cushion.psi), mu)
}

// follow steps on from it in the given state, until it comes to a final one.
func (w *path[T]) follow(ctx context.Context, it *sdp.Iterate[T], now state, s *Search) (state, error) {
	stage := fmt.Sprintf("search with %d bits, step", w.Bits())
	for count := 1; it != nil; count++ {
		var guard sdp.Guard[T]
		if now == guarded {
			guard = w.guard(it, s.Rows)
		}
		before := w.Spent
		if s.Work < w.Spent+w.Work() {
			return exhausted, nil
		}
		next := w.Step(ctx, it, guard)
		if err := progress.Report(ctx, stage, count, 0); err != nil {
			return now, err
		}
		if it = next; it != nil {
			w.visit(ctx, it, now)
		} else if len(w.trail) == 0 {
			break
		}
		here, was := w.last(), now
		now = now.next(reading{
			residuals: here.residuals, earlier: w.trail[w.back(tol.Fall*here.gap)].residuals,
			above: w.above(w.Y(here.Point)[0]), goal: w.goal, met: w.done(), stalled: it == nil || w.stalled(),
			isProximal: w.model.isProximal(), full: len(w.Rows) >= s.Rows, stepsLeft: (s.Work - w.Spent) / (w.Spent - before),
		})
		if trace := progress.Trace(ctx); trace != nil {
			fmt.Fprintf(trace, "search  bits %-3d  step %-3d  rows %-4d  stride %.2f  gap %.1e  apart %.1e  violated %.1e  without a row %.1e  %v\n",
				w.Bits(), count, len(w.Rows), here.stride, here.gap, w.above(w.Y(here.Point)[0]), here.inRows, here.outOfRows, now)
		}
		switch {
		case now.isFinal():
			return now, nil
		case was == relaxed && now != relaxed:
			k := w.back(tol.BackGap)
			it, w.trail = w.Resume(ctx, w.trail[k].Point), w.trail[:k]
		case now == cutting || now == guarded:
			if count%tol.PruneEvery == 0 {
				w.prune(it)
			}
			w.admitViolated(it, s.Rows)
		}
	}
	return imprecise, ctx.Err()
}

// stalled reports whether the latest steps show that further ones are of no use.
func (w *path[T]) stalled() bool {
	here, before := w.last(), w.trail[max(len(w.trail)-2, 0)]
	// jammed reports two short steps in a row, at a gap so small that rounding may be their cause.
	jammed := func(short float64, bits int) bool {
		return here.stride*before.stride < short*short && here.gap < math.Ldexp(1, -bits)
	}
	inaccurate := func(s snapshot[T]) bool {
		return s.repair > max(w.goal, s.gap) && w.above(w.Y(s.Point)[0]) > tol.HeldBack*s.gap
	}
	switch {
	case here.gap < math.Ldexp(1, tol.LastBits-w.Bits()): // no bits are left
		return true
	case len(w.trail) < 2:
		return false
	case jammed(tol.Short, w.Bits()/2) || jammed(tol.Tiny, w.Bits()/4):
		return true
	case (here.state == relaxed || here.state == guarded) && inaccurate(here) && inaccurate(before): // rounding holds the lower end back, not the gap
		return true
	case here.record >= tol.Near:
		return here.idle > 2*w.Bits()
	case here.state == relaxed:
		return here.idle > tol.Patience
	}
	return here.idle > 2*tol.Patience
}

// visit improves both ends with an iterate if it can, and puts a snapshot of it on the trail.
func (w *path[T]) visit(ctx context.Context, it *sdp.Iterate[T], now state) {
	y := w.Y(it.Point)
	var s *sample[T]
	w.Together(100*len(it.X)*len(it.X), func() {
		s = w.sample(it.FactorX.L, it.X, it.U[:len(w.Gain)])
		w.offer(s, 0)
	}, func() {
		if w.upper == nil || w.Positive(w.Sub(w.upperValue, y[0])) {
			if feasible := w.feasible(ctx, y); feasible != nil {
				w.upper, w.upperCuts, w.upperValue = feasible, w.cuts, y[0]
			}
		}
	})

	here := snapshot[T]{Point: it.Point, cuts: w.cuts, state: now, stride: it.Stride, slacks: s.slacks}
	here.gap = w.RelativeGap(it.Point)
	here.record = here.gap
	if len(w.trail) > 0 && here.gap >= w.last().record/2 && (now == relaxed) == (w.last().state == relaxed) {
		here.record, here.idle = w.last().record, w.last().idle+1
	}
	for at := range w.model.allPairs {
		switch violation := -s.of(at); {
		case violation <= 0:
		case w.hasRow(at):
			here.inRows = max(here.inRows, violation)
			if it.PrimalFeasible() {
				here.repair = max(here.repair, violation/max(0, w.cushion.of(at))*w.Float64(w.cushion.start))
			}
		default:
			here.outOfRows = max(here.outOfRows, violation)
		}
	}
	w.trail = append(w.trail, here)
	if len(w.trail) > tol.MaxTrail {
		w.trail = slices.Delete(w.trail, 0, 1)
	}
}

// offer keeps s, with at least the given share of the cushion, if that raises the lower end.
func (w *path[T]) offer(s *sample[T], share float64) {
	mixed := w.mix(s, w.cushion, share)
	if mixed != nil && w.Positive(w.Sub(mixed.value, w.lowerValue)) {
		w.lower, w.lowerValue = mixed, mixed.value
	}
}

// above returns how far a positive value lies above the best lower end, relative to itself.
func (w *path[T]) above(value T) float64 { return w.Float64(w.Quo(w.Sub(value, w.lowerValue), value)) }

func (w *path[T]) done() bool { return w.upper != nil && w.above(w.upperValue) <= w.goal/(1+w.goal) }

func (w *path[T]) last() snapshot[T] { return w.trail[len(w.trail)-1] }

// back returns the latest snapshot with at least the given gap, or else the first.
func (w *path[T]) back(gap float64) int {
	k := len(w.trail) - 1
	for k > 0 && w.trail[k].gap < gap {
		k--
	}
	return k
}

// lastAccurate returns a late iterate that rounding has not yet harmed, from which a higher precision can go on.
func (w *path[T]) lastAccurate() (at snapshot[T], found bool) {
	for _, s := range slices.Backward(w.trail) {
		sound := s.inRows == 0 || s.repair > 0 && s.repair < tol.SoundRepair*s.gap
		if sound && s.gap >= max(tol.SoundGap*w.last().gap, math.Ldexp(1, -int(tol.SoundBits*float64(w.Bits())))) {
			return s, true
		}
	}
	return at, false
}

package search

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/internal/progress"
	"github.com/exactrisk/exact/pep/internal/sdp"
)

// A path follows the central path of a program that grows on the way. It stops on the distance between
// the best ends, not on violations: for an optimal method those never end.
type path[T any] struct {
	*program[T]
	goal    float64
	cushion *sample[T]
	trail   []stop[T] // the latest iterates

	dropped map[pair]int // how often each pair has lost its row

	upper   *Dual       // the best feasible multipliers
	ceiling T           // their value
	lower   *mixture[T] // the best feasible primal point, if it beats the floor that was given
	floor   T           // the best lower end
}

// A stop is an iterate that the path may go back to.
type stop[T any] struct {
	sdp.Point[T]
	gap    float64 // relative to the objective
	stride float64 // of the step that led here
	slacks
	// The worst violations of the pairs that have a row, and of the others.
	inside, outside float64
}

const (
	// maxTrail is how many stops are kept.
	maxTrail = 24
	// near is the gap below which an iterate says something about the solution.
	near = 0.03
	// patience is how many steps may pass near the solution without halving the gap. Before that it is two
	// for each bit, as a step may only double an iterate whose scale was misjudged.
	patience = 12
)

func newPath[T any](p *program[T], goal float64, floor *big.Float) *path[T] {
	m := p.model
	w := &path[T]{program: p, goal: goal, cushion: p.sampleOf(m.quadratics), floor: p.Of(0), dropped: map[pair]int{}}
	if floor != nil {
		w.floor = p.OfBig(m.Ldexp(floor, -m.measure))
	}
	// Many methods are at their worst on one quadratic. At c = q or 1 it has no slack of its own.
	worst := slices.MaxFunc(m.quadratics, func(a, b quadratic) int { return a.measure.Cmp(b.measure) })
	w.offer(p.sampleOf([]quadratic{worst}), max(goal/1000, math.Ldexp(1, -p.Bits())))
	return w
}

// start returns the first iterate: the mean run on the quadratics, which is feasible, and a little of
// everything else, which centres it. It is on the large side, since a method may do far worse than on any
// quadratic. This takes about a third fewer steps than a multiple of the identity.
func (w *path[T]) start(ctx context.Context) *sdp.Iterate[T] {
	const size, blur, mu = 20, 1, 100
	for r := range w.Rows {
		w.Rows[r].Room = blur / 2.0
	}
	share := w.Of(size / float64(len(w.model.quadratics)))
	x := w.AddTo(w.Identity(len(w.C), blur), share, w.Products(w.cushion.factor, w.cushion.factor))
	return w.Start(ctx, x, w.Moved(w.Filled(len(w.Gain), blur), share, w.cushion.psi), mu)
}

// follow steps on from it until the goal is reached, or the precision or the work runs out.
func (w *path[T]) follow(ctx context.Context, it *sdp.Iterate[T], s *Search) error {
	stage := fmt.Sprintf("search with %d bits, step", w.Bits())
	idle, record := 0, math.Inf(1) // steps since the gap was last halved, and the gap then
	for count := 1; it != nil && !w.done(); count++ {
		s.Work -= w.Work()
		if s.Work <= 0 {
			break
		}
		it = w.Step(ctx, it)
		if err := progress.Report(ctx, stage, count, 0); err != nil {
			return err
		}
		stuck := it == nil
		if it != nil {
			here := w.visit(ctx, it)
			idle++
			if here.gap < record/2 {
				idle, record = 0, here.gap
			}
			stuck = idle > 2*w.Bits() || record < near && idle > patience || w.spent()
		}
		cuts := w.violated(stuck)
		switch {
		case len(cuts) > 0 && len(w.Rows)+len(cuts) > s.Rows:
			if stuck || w.last().gap < w.goal { // more precision would not help
				s.Work = 0
			}
		case len(cuts) > 0 && !w.done():
			s.Work -= w.Work()
			it = w.revise(ctx, it, cuts)
			idle, record = 0, math.Inf(1)
		case stuck:
			it = nil
		}
	}
	return ctx.Err()
}

// spent reports whether the precision has run out. Past half the bits, it shows in two short steps.
func (w *path[T]) spent() bool {
	const short = 0.1
	here, before := w.last(), w.trail[max(len(w.trail)-2, 0)]
	return here.gap < math.Ldexp(1, 8-w.Bits()) || here.gap < math.Ldexp(1, -w.Bits()/2) && here.stride*before.stride < short*short
}

// visit takes what it can for both ends from an iterate, and puts it on the trail.
func (w *path[T]) visit(ctx context.Context, it *sdp.Iterate[T]) stop[T] {
	y := w.Y(it.Point)
	if w.upper == nil || w.Positive(w.Sub(w.ceiling, y[0])) {
		if feasible := w.feasible(ctx, y); feasible != nil {
			w.upper, w.ceiling = w.dual(feasible), y[0]
		}
	}
	s := w.sample(it.FactorX.L, it.X, it.U[:len(w.Gain)])
	w.offer(s, 0)

	here := stop[T]{Point: it.Point, gap: w.Float64(w.Quo(w.Gap(it.Point), y[0])), stride: it.Stride, slacks: s.slacks}
	for at := range w.model.allPairs {
		switch violation := -s.of(at); {
		case violation <= 0:
		case w.row[at] > 0:
			here.inside = max(here.inside, violation)
		default:
			here.outside = max(here.outside, violation)
		}
	}
	w.trail = append(w.trail, here)
	if len(w.trail) > maxTrail {
		w.trail = slices.Delete(w.trail, 0, 1)
	}
	return here
}

// offer keeps s, with at least the given share of the cushion, if that raises the lower end.
func (w *path[T]) offer(s *sample[T], share float64) {
	mixed := w.mix(s, w.cushion, share)
	if mixed != nil && w.Positive(w.Sub(mixed.value, w.floor)) {
		w.lower, w.floor = mixed, mixed.value
	}
}

// above returns how far a positive value lies above the best lower end, relative to itself.
func (w *path[T]) above(value T) float64 { return w.Float64(w.Quo(w.Sub(value, w.floor), value)) }

func (w *path[T]) done() bool { return w.upper != nil && w.above(w.ceiling) <= w.goal/(1+w.goal) }

func (w *path[T]) last() stop[T] { return w.trail[len(w.trail)-1] }

// back returns the latest stop with at least the given gap, or else the first.
func (w *path[T]) back(gap float64) int {
	k := len(w.trail) - 1
	for k > 0 && w.trail[k].gap < gap {
		k--
	}
	return k
}

// unspoilt returns a late iterate from before rounding bent the path, if there is one.
func (w *path[T]) unspoilt() (at sdp.Point[T], found bool) {
	for _, s := range slices.Backward(w.trail) {
		if s.inside == 0 && s.gap >= max(fall*fall*w.last().gap, math.Ldexp(1, -w.Bits()*2/5)) {
			return s.Point, true
		}
	}
	return at, false
}

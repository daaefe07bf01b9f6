package search

import (
	"math"

	"github.com/exactrisk/exact/pep/internal/tol"
)

// This file steers the search, and no proof depends on it. A pair (i, j) stands for the interpolation inequality I_ij,
// and has a row if that inequality is a constraint of the program. The ends are the lower and upper bound on the worst case.

// A state says how the next step treats the pairs that have no row, or why there is no next step.
type state int

const (
	// relaxed ignores the pairs without a row. Most methods with a proof by hand need no other state.
	relaxed state = iota
	// cutting gives rows, after each step, to pairs that the iterate violates. Later steps restore feasibility.
	cutting
	// guarded does so too, and also gives rows to the pairs that a step would violate, before it is taken.
	// So the iterates come to satisfy every inequality, and give lower ends.
	guarded
	// settling adds no more rows, since the lower end is good enough or no more rows can be afforded. Each new row
	// upsets the dual equations, and only a full step without one yields an upper end.
	settling

	// reached means that the ends are as close as was asked.
	reached
	// imprecise means that the arithmetic has run out of digits.
	imprecise
	// exhausted means that the limit on work or on rows is in the way, so that more digits would not help.
	exhausted
)

func (s state) String() string {
	return [...]string{"relaxed", "cutting", "guarded", "settling", "reached", "imprecise", "exhausted"}[s]
}

func (s state) isFinal() bool { return s >= reached }

// A reading is what decides the state after a step. Distances are relative to the objective.
type reading struct {
	residuals
	// earlier is the latest iterate whose gap was at least tol.Fall times as large, or the first.
	earlier residuals
	above   float64 // how far the dual objective lies above the best lower end
	goal    float64 // the distance between the ends that was asked for
	met     bool    // the best ends are within the goal
	stalled bool    // the steps have stopped closing the gap
	// full says that there is no room for more rows, and stepsLeft how many steps the limit on work allows.
	full       bool
	stepsLeft  float64
	isProximal bool
}

// residuals say how far an iterate is from the solution.
type residuals struct {
	gap float64 // the duality gap
	// The worst violations of the pairs that have a row, and of the others.
	inRows, outOfRows float64
	// repair is the relative loss in the lower end from mixing in a run with slack, to make up for violated rows.
	// It is taken once the primal equations hold, so it measures the harm that rounding has done.
	repair float64
}

// next returns the state after a step in s.
func (s state) next(r reading) state {
	nearLimit := r.full || r.stepsLeft < tol.SettlingSteps
	switch {
	case r.met:
		return reached
	case r.stepsLeft < 1:
		return exhausted
	case s == relaxed && r.needsRows() && !nearLimit:
		return cutting
	case r.full && r.outOfRows > r.inRows && (r.stalled || r.gap < r.goal && r.above > tol.Fall*r.gap): // only more rows would help
		return exhausted
	case r.stalled:
		return imprecise
	case s == relaxed:
		return relaxed
	// Settle once the dual objective is within the goal, and keep settling while the gap explains the distance.
	case nearLimit || r.above < tol.Settle*r.goal || s == settling && r.above < tol.Unsettled*r.gap+r.goal:
		return settling
	case r.gap < tol.GuardGap || s == guarded:
		return guarded
	}
	return cutting
}

// needsRows reports whether the pairs without a row keep the ends apart.
func (r reading) needsRows() bool {
	diverges := r.stalled && r.gap > tol.Near || r.outOfRows > either(r.isProximal, tol.Runaway, tol.ProxRunaway)
	persists := r.gap < either(r.isProximal, tol.Near, tol.ProxNear) && r.earlier.gap >= tol.Fall*r.gap && // the path is closing in,
		r.above > tol.Fall*r.gap && // on a value above the lower end,
		r.outOfRows > max(r.gap/tol.Fall, math.Pow(r.gap/r.earlier.gap, tol.Lasting)*r.earlier.outOfRows) // and the violations stay
	rounding := r.outOfRows <= tol.Noise*r.inRows || r.gap < r.goal && r.repair > r.above // more rows are no cure for that
	return (diverges || persists) && !rounding
}

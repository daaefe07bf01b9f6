// Package kernel evaluates the residual H of the paper's (4.4) quickly, for the solver.
//
// A sweep runs the recurrence for u = 1 − a from index N down to 1, in integer arithmetic. Beside
// it runs an error bound, the tube, which says how far the true sequence can be from the computed
// one. Two shortcuts make the time nearly independent of N. A jump extrapolates over a stretch
// where u changes slowly, and a skip replaces a stretch where u falls geometrically by one power.
//
// For many rows of a table, an [Orbit] runs the recurrence forward instead, as a power series in η.
//
// The notation is that of [bigrec.Recurrence]. The tests compare the kernel with [bigrec.Residual],
// and docs/proofs/kernel.md, docs/proofs/jumps.md and docs/proofs/orbit.md have the error analysis.
package kernel

import (
	"context"
	"errors"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
)

var (
	errUndecided  = fault.Undecided.Errorf("the sweep is undecided at this precision")
	errNotOrdered = fault.NotOrdered.Errorf("the backward sequence is not ordered")
)

// A Sweep is the result of running the recurrence at one η. Its sequence is proved to be ordered.
type Sweep struct {
	H *interval.Interval // encloses H at the η of the sweep

	problem bigrec.Problem
	in      interval.Prec      // the precision of the interval arithmetic around the integer steps
	s0      *interval.Interval // s₀, the binary number next to κη that the steps used for s
	u       *interval.Interval // the computed u₁, a point
	tube    tube

	skipped, jumped int // how many steps the skip and the jumps covered
}

// Run sweeps the recurrence of p at eta, keeping the given number of significant bits of u.
// It fails as [bigrec.Residual] does.
func Run(ctx context.Context, p bigrec.Problem, eta *big.Float, bits uint) (*Sweep, error) {
	sw, err := newSweeper(p, eta, bits)
	if err != nil {
		return nil, err
	}
	return sw.run(ctx)
}

// run takes the sweep to index 1, proves that the sequence is ordered, and encloses H.
func (sw *sweeper) run(ctx context.Context) (*Sweep, error) {
	first := sw.in.Hull(sw.uN, sw.stepper.point())
	err := sw.runSteps(ctx, sw.maySkip)
	if err == nil && sw.k > 1 {
		err = sw.skip()
	}
	if err == nil {
		err = sw.runSteps(ctx, false)
	}
	if err != nil && !errors.Is(err, errUndecided) {
		return nil, err
	}

	// The order needs b′ > 0 at every step. For s ≥ 0 that always holds. Otherwise b′ has the sign of
	// a concave function of u, and the computed u fall, so testing the first and the last step is
	// enough. If the sweep stopped early, the same two tests may prove that it is not ordered.
	s := sw.ends.s
	delta := magFloat(s.Width())
	if sw.problem.N() > 1 && (err != nil || !s.IsNonNegative()) {
		last := sw.before.enclose(sw.in, sw.stepper.registers.beforeStep().point(), delta)
		for _, u := range []*interval.Interval{first, last} {
			switch errOrder := sw.ends.checkOrder(u); {
			case errors.Is(errOrder, bigrec.ErrNotOrdered):
				return nil, errOrder
			case errOrder != nil:
				err = errUndecided
			}
		}
	}
	if err != nil {
		return nil, err
	}

	w := sw.Sweep
	w.u = sw.stepper.point()
	w.H = sw.ends.residual(w.tube.enclose(w.in, w.u, delta))
	if !w.H.IsBounded() {
		return nil, errUndecided
	}
	return &w, nil
}

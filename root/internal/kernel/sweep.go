// Package kernel is the solver's tuned evaluation of the residual H: one pass of
// integer arithmetic with a running error bound, which skips the geometric middle
// of a long recurrence. Its plain twin is [bigrec.Residual], and its error
// analysis is docs/kernel.md.
package kernel

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/progress"
)

var errUndecided = fault.Undecided.Errorf("the sweep is undecided at this precision")

// A Sweep is a finished pass over a sequence that is proved to be ordered.
type Sweep struct {
	H *interval.Interval // encloses H at the η of the sweep

	problem bigrec.Problem
	prec    interval.Prec
	s0      *interval.Interval // the point next to κη at which the pass ran
	u       *interval.Interval // the computed u₁, a point
	tube    tube
	skipped int // steps left out
}

// Run sweeps the recurrence of p at eta, keeping prec bits of u. It fails as
// [bigrec.Residual] does.
func Run(ctx context.Context, p bigrec.Problem, eta *big.Float, prec uint) (*Sweep, error) {
	return run(ctx, p, eta, prec, true)
}

func run(ctx context.Context, p bigrec.Problem, eta *big.Float, prec uint, maySkip bool) (*Sweep, error) {
	m := interval.Prec(prec + 2*headroom)
	r, err := bigrec.NewRecurrence(p, interval.Point(eta), uint(m))
	if err != nil {
		return nil, err
	}
	radius, uN, err := r.Terminal()
	if err != nil {
		return nil, err
	}
	s := r.S()
	w := &Sweep{problem: p, prec: m, s0: interval.Point(s.Mid())}
	delta := wideFloat(s.Width())
	z := newStepper(p.Q(), w.s0.Lo(), int(prec))

	// u_N = 1 − r has the slope 1/(2r), whose own variation is bounded by Δ/r².
	t, rLo := &w.tube, wideFloat(radius.Lo())
	t.q, t.qBar = wideFloat(m.Rat(p.Q()).Hi()), wideFloat(m.Rat(p.QBar()).Hi())
	if !w.start(z, uN, pow2(-1).quo(rLo), pow2(0).quo(rLo.mul(rLo))) {
		return nil, errUndecided
	}
	first := m.Hull(uN, exactly(&z.u, z.scale))

	last, finished, err := w.descend(ctx, z, delta, maySkip)
	if err != nil {
		return nil, err
	}
	// The computed u fall, and b′ > 0 is a concave condition on u. If it holds at
	// the first and the last step it holds at all; for s ≥ 0 it always does.
	if last != nil && (!finished || !s.IsNonNegative()) {
		errFirst, errLast := r.CheckOrder(first), r.CheckOrder(last)
		switch {
		case errors.Is(errFirst, bigrec.ErrNotOrdered):
			return nil, errFirst
		case errors.Is(errLast, bigrec.ErrNotOrdered):
			return nil, errLast
		case errFirst != nil || errLast != nil || !finished:
			return nil, errUndecided
		}
	}
	w.u = exactly(&z.u, z.scale)
	if w.H = r.Residual(t.enclose(m, w.u, delta)); !finished || !w.H.IsBounded() {
		return nil, errUndecided
	}
	return w, nil
}

// start begins a tube at an enclosure u of the true value at s₀.
func (w *Sweep) start(z *stepper, u *interval.Interval, slope, curvature wide) bool {
	if !u.IsPositive() {
		return false
	}
	z.start(u.Lo())
	if !z.load() {
		return false
	}
	t := &w.tube
	t.enter(z)
	t.err = wideFloat(u.Width()).add(t.ulp.times(10))
	t.slope, t.strain, t.curvature = slope, negligible, curvature
	t.accumulate()
	return true
}

// descend steps from index N towards 1, and reports whether it got there. It
// returns an enclosure of the last u that it stepped from, or tried to.
func (w *Sweep) descend(ctx context.Context, z *stepper, delta wide, maySkip bool) (last *interval.Interval, finished bool, err error) {
	n, t := w.problem.N(), &w.tube
	stage := fmt.Sprintf("sweep at %d bits", z.prec)
	words := z.prec/64 + 32
	stride, due := 1+(1<<22)/words/words, 0 // steps between reports: a few milliseconds

	var before tube
	finished = true
	for k := n; k > 1 && finished; k-- {
		if due--; due < 0 {
			if err := progress.Report(ctx, stage, n-k, n); err != nil {
				return nil, false, err
			}
			due = stride
		}
		before = *t
		if finished = z.step() && z.load(); !finished {
			break
		}
		t.advance(z)
		finished = t.strain.below(maxStrain - 1)
		if finished && maySkip && t.u.below(-int64(z.prec)) {
			maySkip = false
			if steps, u := w.skip(z, k-2); steps > 0 {
				k, w.skipped = k-steps, steps
				finished = w.start(z, u, negligible, negligible)
			}
		}
	}
	if n > 1 {
		last = before.enclose(w.prec, exactly(&z.previous, -before.ulp.e), delta)
	}
	return last, finished, nil
}

package kernel

import (
	"context"
	"math/big"
	"strconv"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/long"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/progress"
)

// A sweeper is the state of a sweep on its way from index N down to 1.
type sweeper struct {
	Sweep
	ends endFormulas
	uN   *interval.Interval // encloses the start, u_N
	r, s magnitude          // r, from the upper end of its enclosure, and |s₀|

	k       int // the index that the stepper is at
	stepper *stepper
	before  tube // the tube at the u from which the last step was taken

	maySkip  bool                    // false only in tests
	nextJump int                     // no jump is planned until k has fallen to this
	planJump func(*sweeper) jumpPlan // bestJump, except in tests; no proof depends on its choice
	poly     interpolant             // the polynomial of the jump that is being tried
}

func newSweeper(p bigrec.Problem, eta *big.Float, bits uint) (*sweeper, error) {
	in := interval.Prec(bits + 2*headroom)
	if err := p.Err(); err != nil {
		return nil, err
	}
	if eta.Sign() <= 0 {
		return nil, fault.Invalid.Errorf("η must be positive")
	}
	ends := newEndFormulas(p, eta, long.Prec(in))
	r, uN, err := ends.terminal()
	if err != nil {
		return nil, err
	}
	q, s0 := p.Q(), ends.s.Mid()
	sw := &sweeper{
		Sweep: Sweep{problem: p, in: in, s0: interval.Point(s0)},
		ends:  ends, uN: uN, r: magFloat(r.Hi()), s: magFloat(s0),
		k: p.N(), stepper: newStepper(q, exactly(s0), int(bits)),
		maySkip: true, nextJump: p.N(), planJump: bestJump,
	}
	sw.tube.q, sw.tube.qBar = magFloat(interval.Prec(64).Rat(q).Hi()), magFloat(interval.Prec(64).Rat(p.QBar()).Hi())

	// As a function of s, u_N = 1 − r has a slope of size 1/(2r). Moving s by Δ changes that slope
	// by a relative Δ/r², so the curvature starts at 1/r².
	rLo := magFloat(r.Lo())
	return sw, sw.start(uN, pow2(-1).quo(rLo), pow2(0).quo(rLo.mul(rLo)))
}

// start begins a new tube at the current index. The interval u encloses the true value at s₀,
// and slope and curvature are the first values of S and Γ.
func (sw *sweeper) start(u *interval.Interval, slope, curvature magnitude) error {
	if !u.IsPositive() {
		return errUndecided
	}
	sw.stepper.start(u.Lo())
	if !sw.stepper.evaluate() {
		return errUndecided
	}
	t := &sw.tube
	t.enter(sw.stepper)
	t.err = magFloat(u.Width()).add(t.ulp.times(defectUlps))
	t.slope, t.roundingLoad, t.curvature = slope, negligible, curvature
	t.accumulate()
	return nil
}

// runSteps steps and jumps down to index 1. With headOnly it stops early once u < 2⁻ᵖʳᵉᶜ, where
// the geometric middle of the sequence begins. The last move is always a single step, because the
// test of order needs one.
func (sw *sweeper) runSteps(ctx context.Context, headOnly bool) error {
	const reportEvery = 2e6 // nanoseconds, roughly
	stride, due := 1+int(reportEvery/sw.stepper.stepTime(sw.stepper.prec)), sw.k
	for sw.k > 1 {
		if sw.k <= due {
			if err := sw.report(ctx); err != nil {
				return err
			}
			due = sw.k - stride
		}
		if err := sw.step(); err != nil {
			return err
		}
		if headOnly && sw.tube.u.below(-int64(sw.stepper.prec)) {
			break
		}
		if sw.k <= sw.nextJump {
			if err := sw.tryJump(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

// report tells the listener how many steps are done. Once jumps have begun it reports the steps left
// instead, with no total. Jumps take about equal times and cover ever fewer steps, so the share of N
// that is done would suggest that the end is nearer than it is.
func (sw *sweeper) report(ctx context.Context) error {
	stage := "sweep at " + strconv.Itoa(sw.stepper.prec) + " bits"
	if sw.jumped > 0 {
		return progress.Report(ctx, stage+", steps left", sw.k, 0)
	}
	return progress.Report(ctx, stage, sw.problem.N()-sw.k, sw.problem.N())
}

// step takes one step and carries the tube along. It fails with errUndecided if the computed sequence
// is out of order, or if rounding errors have grown past what the tube admits.
func (sw *sweeper) step() error {
	sw.before = sw.tube
	if !sw.stepper.step() || !sw.stepper.evaluate() {
		return errUndecided
	}
	sw.k--
	sw.tube.advanceStep(sw.stepper)
	if !sw.tube.isValid() {
		return errUndecided
	}
	return nil
}

package kernel

import (
	"github.com/exactrisk/exact/bigrec/interval"
)

// A tube is the running error bound of a sweep: a band around the computed sequence that contains
// the true one. It serves the s₀ of the sweep, and also any s within a distance Δ of s₀.
//
// To first order, the error of u is err + slope·Δ. That estimate can be trusted while the relative
// errors of u, b² and c², summed over all indices so far, are small. The load T measures that sum.
// docs/proofs/kernel.md proves that if
//
//	T = roundingLoad + curvature·Δ ≤ 2⁻⁸,
//
// then the true u is within 2(err + slope·Δ) of the computed u.
type tube struct {
	u, b2, c2, ulp magnitude // the computed values at this index
	perB2          magnitude // 1/b²

	err          magnitude // e: the rounding errors so far, propagated to this index
	slope        magnitude // S: |∂u/∂s| at this index
	roundingLoad magnitude // T₀ = Σ (w·e + 5ulp/b²), where w = 1/u + q/b²: the load at Δ = 0
	curvature    magnitude // Γ = Σ (w·S + 1/b²): the load for each unit of Δ

	q, qBar magnitude // upper bounds on q and 1 − q
}

// The two constants of the theorem.
const (
	maxLog2Load = -8 // log₂ of the largest load T
	margin      = 2  // the radius of the tube, as a multiple of the first-order error
)

// enter copies u, b², c² and the ulp from the stepper's current index.
func (t *tube) enter(z *stepper) {
	t.u, t.b2, t.c2 = z.registers.sizes(z.scale)
	t.ulp, t.perB2 = pow2(-z.scale), pow2(0).quo(t.b2)
}

// advanceStep carries the bounds over the step that z has just taken.
func (t *tube) advanceStep(z *stepper) {
	u, perB2, c2, ulp := t.u, t.perB2, t.c2, t.ulp
	t.enter(z)
	a := t.b2.mul(perB2).sqrt().mul(t.u.add(t.qBar.mul(u))).quo(c2) // A = |∂u′/∂u| = (b′/b)(u′ + q̄u)/c²
	b := c2.mul(perB2).sqrt().times(0.5)                            // B = |∂u′/∂s| = c/(2b)
	t.err = a.mul(t.err).add(b.add(pow2(0)).mul(ulp).times(defectUlps))
	t.slope = a.mul(t.slope).add(b)
	t.accumulate()
}

// advanceJump carries the bounds over a jump that has just brought z to its far end.
//
// Each step multiplies an error by its factor A. With g = b√u, the product of these factors over any
// run of steps is at most j.growth·g_last/g_first. So e/g and S/g grow only by what each step
// adds, and can be bounded without visiting the indices. docs/proofs/jumps.md has the derivation.
func (t *tube) advanceJump(z *stepper, j jump) {
	gFirst := t.b2.mul(t.u).sqrt()
	t.enter(z)
	gLast, perB2, steps := t.b2.mul(t.u).sqrt(), t.perB2, magOf(float64(j.steps))

	defect := j.mismatch.quo(t.bc()).add(t.ulp.times(defectUlps))
	errPerG := j.growth.mul(t.err.quo(gFirst).add(steps.mul(defect).quo(gLast)))
	slopePerG := j.growth.mul(t.slope.quo(gFirst).add(steps.mul(perB2)))

	// Inside the jump, g is largest at the start and w at the end. The factor 2 allows for using the
	// computed values at the two ends in place of the exact ones.
	const cover = 2
	wg := t.weight().mul(gFirst)
	t.roundingLoad = t.roundingLoad.add(steps.mul(wg).mul(errPerG).times(cover))
	t.curvature = t.curvature.add(steps.mul(wg.mul(slopePerG).add(perB2)).times(cover))
	t.err, t.slope = gLast.mul(errPerG), gLast.mul(slopePerG)
	t.accumulate()
}

// accumulate adds the terms of the current index to T₀ and Γ.
func (t *tube) accumulate() {
	w, perB2 := t.weight(), t.perB2
	t.roundingLoad = t.roundingLoad.add(w.mul(t.err).add(t.ulp.mul(perB2).times(factorUlps)))
	t.curvature = t.curvature.add(w.mul(t.slope).add(perB2))
}

// weight returns w, which turns an error in u into relative errors of u, b² and c².
func (t *tube) weight() magnitude { return pow2(0).quo(t.u).add(t.q.mul(t.perB2)) }

func (t *tube) bc() magnitude { return t.b2.mul(t.c2).sqrt() }

// loadAt returns the load T for an s at the distance delta from s₀.
func (t *tube) loadAt(delta magnitude) magnitude { return t.roundingLoad.add(t.curvature.mul(delta)) }

// isValid reports whether T₀ is below half of the largest load. The other half is kept for the
// distance of s from s₀.
func (t *tube) isValid() bool { return t.roundingLoad.below(maxLog2Load - 1) }

// enclose returns a ball around the computed u that holds the true u for every s
// within delta of s₀, or the whole line if the tube does not reach that far.
func (t *tube) enclose(in interval.Prec, u *interval.Interval, delta magnitude) *interval.Interval {
	if !t.loadAt(delta).below(maxLog2Load) {
		return wholeLine()
	}
	return in.Ball(u, t.err.add(t.slope.mul(delta)).times(margin).float())
}

// wholeLine returns the interval that proves nothing.
func wholeLine() *interval.Interval {
	zero := new(interval.Interval)
	return zero.Quo(zero, zero)
}

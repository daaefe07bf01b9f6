package kernel

import (
	"github.com/exactrisk/exact/bigrec/interval"
)

// A tube bounds how far the true sequence can be from the computed one, at the s₀
// of the sweep and at any s within a distance Δ of it. Its sums run over the
// indices visited so far. docs/kernel.md proves that, if
//
//	T = strain + curvature·Δ ≤ 2⁻⁸,
//
// the true u is within 2(err + slope·Δ) of the computed u.
type tube struct {
	u, b2, c2, ulp wide // the computed values at this index
	perB2          wide // 1/b²

	err       wide // e: the rounding errors so far, carried to this index
	slope     wide // S: |∂u/∂s|
	strain    wide // T₀ = Σ (w·e + 5ulp/b²), where w = 1/u + q/b²
	curvature wide // Γ = Σ (w·S + 1/b²)

	q, qBar wide // upper bounds
}

// The two constants of the theorem.
const (
	maxStrain = -8 // log₂ of the largest T
	margin    = 2  // the radius of the tube, in units of its first-order error
)

// enter takes the values of the stepper's current index.
func (t *tube) enter(z *stepper) {
	t.u, t.b2, t.c2 = wideInt(&z.u, z.scale), wideInt(&z.b2, z.scale), wideInt(&z.c2, z.scale)
	t.ulp, t.perB2 = pow2(-z.scale), pow2(0).quo(t.b2)
}

// advance carries the bounds over the step that z has just taken.
func (t *tube) advance(z *stepper) {
	u, perB2, c2, ulp := t.u, t.perB2, t.c2, t.ulp
	t.enter(z)
	a := t.b2.mul(perB2).sqrt().mul(t.u.add(t.qBar.mul(u))).quo(c2) // A = |∂u′/∂u| = (b′/b)(u′ + q̄u)/c²
	b := c2.mul(perB2).sqrt().times(0.5)                            // B = |∂u′/∂s| = c/(2b)
	t.err = a.mul(t.err).add(b.add(pow2(0)).mul(ulp).times(defectUlps))
	t.slope = a.mul(t.slope).add(b)
	t.accumulate()
}

// cross carries the bounds over a jump that has just brought z to its far end.
// With g = b√u, any run of the factors A multiplies to at most j.growth·g_last/g_first,
// so e/g and S/g grow only by what each step adds. See docs/jumps.md.
func (t *tube) cross(z *stepper, j jump) {
	gFirst := t.b2.mul(t.u).sqrt()
	t.enter(z)
	gLast, perB2, steps := t.b2.mul(t.u).sqrt(), t.perB2, wideOf(float64(j.steps))

	defect := j.residue.quo(t.bc()).add(t.ulp.times(defectUlps))
	errPerG := j.growth.mul(t.err.quo(gFirst).add(steps.mul(defect).quo(gLast)))
	slopePerG := j.growth.mul(t.slope.quo(gFirst).add(steps.mul(perB2)))

	// Inside the jump g is largest at the start, and w at the end. Computed values stand
	// for exact ones there, which a factor 2 covers.
	const cover = 2
	wg := t.weight().mul(gFirst)
	t.strain = t.strain.add(steps.mul(wg).mul(errPerG).times(cover))
	t.curvature = t.curvature.add(steps.mul(wg.mul(slopePerG).add(perB2)).times(cover))
	t.err, t.slope = gLast.mul(errPerG), gLast.mul(slopePerG)
	t.accumulate()
}

// accumulate adds the current index to the sums.
func (t *tube) accumulate() {
	w, perB2 := t.weight(), t.perB2
	t.strain = t.strain.add(w.mul(t.err).add(t.ulp.mul(perB2).times(factorUlps)))
	t.curvature = t.curvature.add(w.mul(t.slope).add(perB2))
}

// weight returns w, which turns an error in u into relative errors of u, b² and c².
func (t *tube) weight() wide { return pow2(0).quo(t.u).add(t.q.mul(t.perB2)) }

func (t *tube) bc() wide { return t.b2.mul(t.c2).sqrt() }

// strainAt returns T at the distance delta.
func (t *tube) strainAt(delta wide) wide { return t.strain.add(t.curvature.mul(delta)) }

// holds reports whether T₀ leaves half of the largest T to the distance in s.
func (t *tube) holds() bool { return t.strain.below(maxStrain - 1) }

// enclose returns a ball around the computed u that holds the true u for every s
// within delta of s₀, or the whole line if the tube does not reach that far.
func (t *tube) enclose(in interval.Prec, u *interval.Interval, delta wide) *interval.Interval {
	if !t.strainAt(delta).below(maxStrain) {
		return wholeLine()
	}
	return in.Ball(u, t.err.add(t.slope.mul(delta)).times(margin).float())
}

func wholeLine() *interval.Interval {
	zero := new(interval.Interval)
	return zero.Quo(zero, zero)
}

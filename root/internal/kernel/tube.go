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

	err       wide // e: the rounding errors so far, carried to this index
	slope     wide // S: |∂u/∂s|
	strain    wide // T₀ = Σ (w·e + 5ulp/b²), where w = 1/u + q/b²
	curvature wide // Γ = Σ (w·S + 1/b²)

	q, qBar wide
}

const maxStrain = -8 // log₂ of the largest T that the proof allows

// enter takes the values of the stepper's current index.
func (t *tube) enter(z *stepper) {
	t.u, t.b2, t.c2 = wideInt(&z.u, z.scale), wideInt(&z.b2, z.scale), wideInt(&z.c2, z.scale)
	t.ulp = pow2(-z.scale)
}

// advance carries the bounds over the step that z has just taken.
func (t *tube) advance(z *stepper) {
	u, b2, c2, ulp := t.u, t.b2, t.c2, t.ulp
	t.enter(z)
	a := t.b2.quo(b2).sqrt().mul(t.u.add(t.qBar.mul(u))).quo(c2) // A = |∂u′/∂u| = (b′/b)(u′ + q̄u)/c²
	b := c2.quo(b2).sqrt().times(0.5)                            // B = |∂u′/∂s| = c/(2b)
	t.err = a.mul(t.err).add(b.add(pow2(0)).mul(ulp).times(10))
	t.slope = a.mul(t.slope).add(b)
	t.accumulate()
}

// accumulate adds the current index to the sums.
func (t *tube) accumulate() {
	perB2 := pow2(0).quo(t.b2)
	w := pow2(0).quo(t.u).add(t.q.mul(perB2))
	t.strain = t.strain.add(w.mul(t.err).add(t.ulp.mul(perB2).times(5)))
	t.curvature = t.curvature.add(w.mul(t.slope).add(perB2))
}

// load returns T at the distance delta.
func (t *tube) load(delta wide) wide { return t.strain.add(t.curvature.mul(delta)) }

// enclose returns a ball around the computed u that holds the true u for every s
// within delta of s₀, or the whole line if the tube does not reach that far.
func (t *tube) enclose(m interval.Prec, u *interval.Interval, delta wide) *interval.Interval {
	if !t.load(delta).below(maxStrain) {
		return wholeLine()
	}
	return m.Ball(u, t.err.add(t.slope.mul(delta)).times(2).float())
}

func wholeLine() *interval.Interval {
	zero := new(interval.Interval)
	return zero.Quo(zero, zero)
}

package kernel

import (
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/long"
	"github.com/exactrisk/exact/internal/arith/number"
)

// minSkip is the shortest skip that is quicker than its steps, since a skip needs interval arithmetic.
const minSkip = 64

// skip passes over the geometric middle of the sequence, where both u and σ = s/u are below 2⁻ᵖʳᵉᶜ.
// In that box a step multiplies u by a nearly constant ratio, so many steps are one power.
// It then starts a new tube, which is valid only for |s − s₀| ≤ |s₀|. If the middle is too short, or a
// check fails, it changes nothing.
func (sw *sweeper) skip() error {
	in, delta := long.Prec(sw.in), sw.s0.Mag()
	u := sw.tube.enclose(sw.in, sw.stepper.point(), magFloat(delta))
	if !u.IsPositive() {
		return nil
	}
	sMax, sigmaMax := in.Scale(interval.Point(delta), 1), in.Scale(in.Int(1), -sw.stepper.prec)

	// Estimate for how many steps |σ| stays in the box. Stop short by two bits, and by a share of the
	// steps that is well above the rounding of float64, so that the proof succeeds.
	const spareBits, spareShare = 2, 1e-7
	room := number.Log2(u.Lo()) + number.Log2(sigmaMax.Hi()) - number.Log2(sMax.Hi()) - spareBits
	steps := int(max(min(room/sw.problem.Decay()*(1-spareShare), float64(sw.k-2)), 0))
	if steps < minSkip {
		return nil
	}
	u, ok := geometricSteps(in, sw.problem, u, sMax, sigmaMax, steps)
	if !ok {
		return nil
	}
	sw.k, sw.skipped = sw.k-steps, steps
	return sw.start(u, negligible, negligible)
}

// geometricSteps encloses u after the given number of steps, for every |s| ≤ sMax, and proves them
// ordered. It fails unless |σ| = |s|/u is proved to stay at most sigmaMax.
func geometricSteps(in long.Prec, p bigrec.Problem, u, sMax, sigmaMax *interval.Interval, steps int) (_ *interval.Interval, ok bool) {
	ratio, ok := stepRatio(in, p, u.Hi(), sigmaMax.Hi())
	if !ok {
		return nil, false
	}
	// u falls and |σ| rises, so the last point decides whether all are in the box.
	u = in.Mul(u, in.Pow(ratio, uint(steps)))
	return u, in.Sub(in.Mul(sigmaMax, u), sMax).IsPositive()
}

// stepRatio encloses u′/u over the box 0 ≤ u ≤ uMax, |s/u| ≤ sigmaMax, and reports whether
// every step from there is ordered. In a small box the ratio is nearly (1 − √q)².
func stepRatio(in long.Prec, p bigrec.Problem, uMax, sigmaMax *big.Float) (ratio *interval.Interval, ordered bool) {
	one, two, q, qBar := in.Int(1), in.Int(2), in.Rat(p.Q()), in.Rat(p.QBar())
	u := new(interval.Interval).SetBounds(new(big.Float), uMax)
	sigma := in.Ball(in.Int(0), sigmaMax)
	d := in.Sub(one, in.Mul(q, u))
	c2 := in.Add(one, d)                                                                  // c²/u
	b2 := in.Add(sigma, in.Mul(q, in.Sub(two, u)))                                        // b²/u
	gap := in.Sub(in.Sqr(qBar), in.Mul(c2, sigma))                                        // has the sign of u′
	bNext := in.Add(in.Mul(sigma, in.Sqr(d)), in.Mul(q, qBar, in.Add(in.Sub(one, u), d))) // has the sign of b′
	ratio = in.Quo(gap, in.Add(d, q, in.Sqrt(in.Mul(b2, c2))))
	return ratio, bNext.IsPositive() && ratio.IsPositive() && in.Sub(one, ratio).IsPositive()
}

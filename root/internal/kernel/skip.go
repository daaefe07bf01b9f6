package kernel

import (
	"math/big"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/number"
)

// minSkip is the least number of steps worth the cost of a skip.
const minSkip = 64

// skip jumps over at most the given number of steps. While u and σ = s/u are both
// negligible, u′/u is nearly the constant (1 − √q)². Enclosing the ratio over a
// box of (u, σ) and raising it to a power encloses u after many steps, as long as
// every point on the way is in the box.
//
// The result holds for every s within |s₀| of s₀. Where skip cannot prove that,
// it returns 0 steps.
func (w *Sweep) skip(z *stepper, most int) (steps int, u *interval.Interval) {
	m := w.prec
	one, two := m.Int(1), m.Int(2)
	reach := w.s0.Mag()
	sMax := m.Scale(interval.Point(reach), 1)
	sigmaMax := m.Scale(one, -z.prec)

	u = w.tube.enclose(m, exactly(&z.u, z.scale), wideFloat(reach))
	if most < minSkip || !u.IsPositive() {
		return 0, nil
	}
	room := number.Log2(u.Lo()) - float64(z.prec) - number.Log2(sMax.Hi()) - 2
	steps = int(max(min(room/w.problem.Decay()*(1-1e-7), float64(most)), 0))
	if steps < minSkip {
		return 0, nil
	}

	q, qBar := m.Rat(w.problem.Q()), m.Rat(w.problem.QBar())
	x := new(interval.Interval).SetBounds(new(big.Float), u.Hi()) // the box is x × sigma
	sigma := m.Ball(m.Int(0), sigmaMax.Hi())
	d := m.Sub(one, m.Mul(q, x))
	c2 := m.Add(one, d)                                                             // c²/u
	b2 := m.Add(sigma, m.Mul(q, m.Sub(two, x)))                                     // b²/u
	gap := m.Sub(m.Sqr(qBar), m.Mul(c2, sigma))                                     // has the sign of u′
	bNext := m.Add(m.Mul(sigma, m.Sqr(d)), m.Mul(q, qBar, m.Add(m.Sub(one, x), d))) // has the sign of b′
	ratio := m.Quo(gap, m.Add(d, q, m.Sqrt(m.Mul(b2, c2))))
	if !bNext.IsPositive() || !ratio.IsPositive() || !m.Sub(one, ratio).IsPositive() {
		return 0, nil
	}

	// u falls and |σ| rises, so the last point decides whether all are in the box.
	u = m.Mul(u, m.Pow(ratio, uint(steps)))
	if !m.Sub(m.Mul(sigmaMax, u), sMax).IsPositive() {
		return 0, nil
	}
	return steps, u
}

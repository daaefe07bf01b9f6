package orbit

import (
	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
)

// A stepper is a quicker [bigrec.Recurrence.Step] for steps that are clearly ordered. It uses a cheaper,
// sufficient test of the order, and reuses its intervals from step to step.
type stepper struct {
	in                      interval.Prec
	s, q, twoQ, onePlusQ    *interval.Interval
	qBarSquared, qTimesQBar *interval.Interval

	// Each of these takes the precision of its operands when it is first written.
	qu, twoLessQU, b2, c2, bc, gap, t, v, low, high interval.Interval
}

func newStepper(p bigrec.Problem, s *interval.Interval, in interval.Prec) *stepper {
	q, qBar := in.Rat(p.Q()), in.Rat(p.QBar())
	return &stepper{in: in, s: s, q: q, twoQ: in.Add(q, q), onePlusQ: in.Add(one, q), qBarSquared: in.Sqr(qBar), qTimesQBar: in.Mul(q, qBar)}
}

// step encloses u_{k−1}, given u = u_k > 0 of an ordered pair. If ok is false nothing is proved.
//
// The step is ordered where u′ > 0 and b′ > 0 (docs/proofs/method.md). The sign of b′ is that of
// s + q·q̄·u·(a + d)/d². For u ≤ 1 we have a ≥ 0 and 0 < d ≤ 1, so that is at least s + q·q̄·u.
// The sign of u′ is that of q̄²u − (2 − qu)s, which is linear in u, so the two ends decide it.
// An ordered step rises with u, so the ends of u also map to the ends of u′.
func (z *stepper) step(u *interval.Interval) (next *interval.Interval, ok bool) {
	lo, hi := u.Lo(), u.Hi()
	belowOne := hi.MantExp(nil) <= 0
	if !belowOne || !z.v.Add(z.s, z.t.Mul(z.qTimesQBar, u)).IsPositive() {
		return nil, false
	}
	z.image(&z.low, interval.Point(lo))
	z.image(&z.high, interval.Point(hi))
	next = z.in.Hull(&z.low, &z.high)
	return next, next.IsPositive()
}

// image sets next to u′ = u·(q̄²u − (2 − qu)s) / (u(1 + q − qu) + bc).
func (z *stepper) image(next, u *interval.Interval) {
	t, v := &z.t, &z.v
	qu := z.qu.Mul(z.q, u)
	twoLessQU := z.twoLessQU.Sub(two, qu)
	b2 := z.b2.Add(z.s, v.Mul(u, t.Sub(z.twoQ, qu)))
	c2 := z.c2.Mul(u, twoLessQU)
	bc := z.bc.Sqrt(t.Mul(b2, c2))
	gap := z.gap.Sub(t.Mul(z.qBarSquared, u), v.Mul(twoLessQU, z.s))
	divisor := t.Add(v.Mul(u, t.Sub(z.onePlusQ, qu)), bc)
	next.Mul(u, v.Quo(gap, divisor))
}

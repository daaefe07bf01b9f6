package kernel

import (
	"context"
	"errors"
	"math/big"
)

// This file proves jumps; plan.go chooses them. docs/jumps.md has the derivation, whose
// conditions are numbered here as they are there.
//
// Where u changes slowly it is a smooth function of the index, and the polynomial U through
// M + 1 points follows it for m ≫ M steps. How well it does shows in the polynomial
//
//	Q(t) = (U(1 + q − qU) − U(t + 1))² − b²c²,
//
// which vanishes on a true orbit, and is at rounding level for t = 0, …, M − 1.

const (
	minDegree     = 8   // the least M
	maxLog2Q      = -10 // jumps need q < 2⁻¹⁰
	residueUlps   = 16  // |Q| after a single step, in units of ulp·(b² + c²)
	fallPerStep   = 1.5 // bc falls in a step by at most this times K
	dropPerFall   = 2.3 // u falls in a step by at most this times u·K/bc
	residueShare  = 8   // |Q| may be 1/8 of the least b²c²
	roundingShare = 16  // and an ulp 1/16 of the least bc
)

// A jump is a number of steps over which U is proved to be a rounded orbit.
type jump struct {
	steps   int
	residue wide // bounds |Q| along it
	growth  wide // γ: how much more than b√u errors can grow along it
}

// tryJump takes a jump if one pays and can be proved. If not, the descent goes on in steps.
func (d *descent) tryJump(ctx context.Context) error {
	plan := d.planJump(d)
	d.nextJump = d.k - plan.wait
	if plan.steps == 0 {
		return nil
	}
	d.orbit.fine.follow(d.z, d.q, plan.bits)
	if err := d.orbit.fit(ctx, plan.degree); errors.Is(err, errUndecided) {
		return nil
	} else if err != nil {
		return err
	}
	radius, steps := d.fitJump(plan)
	for ; steps >= 2*plan.degree; steps /= 2 {
		if j, err := d.prove(steps, radius); err == nil {
			return d.land(j, d.orbit.at(steps))
		}
	}
	return nil
}

// land moves the descent to u, the far end of j.
func (d *descent) land(j jump, u *big.Float) error {
	d.k, d.jumped = d.k-j.steps, d.jumped+j.steps
	d.nextJump = d.k
	d.z.start(u)
	if !d.z.evaluate() {
		return errUndecided
	}
	d.tube.cross(d.z, j)
	if !d.tube.holds() {
		return errUndecided
	}
	return nil
}

// The reasons why a jump is not proved.
var (
	errShape   = errors.New("the jump has the wrong proportions, or starts outside a tube")
	errSteep   = errors.New("u changes too quickly for a jump")
	errEdge    = errors.New("the jump may reach the edge, where bc vanishes")
	errResidue = errors.New("the jump may leave the orbit")
)

// prove bounds a jump of the given length along d.orbit, by the values of Q on a circle
// whose radius is a whole number.
func (d *descent) prove(steps int, radius float64) (jump, error) {
	t, degree := &d.tube, d.orbit.degree()
	if degree < minDegree || steps < 2*degree || steps > d.k-2 || radius <= float64(steps) || !t.holds() { // (J1)
		return jump{}, errShape
	}
	if !t.q.below(maxLog2Q) || !d.orbit.staysBetween() { // (J2)
		return jump{}, errSteep
	}

	// bc cannot fall below the floor in so few steps. While b²c² outweighs Q, U cannot
	// change to the other root of Q = 0, on which u would rise again.
	drift, rate := d.fall()
	floor := t.bc().mul(wideOf(1 - fallPerStep*rate.float64()).pow(steps)).times(0.5)
	if !drift.times(fallPerStep * float64(steps)).less(floor) { // (J3)
		return jump{}, errEdge
	}
	residue := d.residue(steps, radius)
	if !residue.times(residueShare).less(floor.mul(floor)) || !t.ulp.times(roundingShare).less(floor) { // (J4)
		return jump{}, errResidue
	}

	h := dropPerFall * drift.quo(floor).add(rate).float64()
	return jump{steps, residue, wideOf(1 + h*h/6).pow(steps)}, nil
}

// fall bounds K = ½·∂(b²c²)/∂u, at this u and below, by drift + rate·bc.
func (d *descent) fall() (drift, rate wide) {
	t := &d.tube
	rate = t.q.sqrt().times(2)
	drift = d.s.add(t.q.mul(t.u).mul(t.u))
	if other := d.r.mul(d.r.add(rate)); other.less(drift) { // as where s ≈ −q and u ≈ 1
		drift = other
	}
	return drift, rate
}

// residue bounds |Q(t)| for 0 ≤ t ≤ steps by Hermite's formula: the polynomial that
// interpolates Q at 0, …, M − 1, plus a remainder from the circle.
func (d *descent) residue(steps int, radius float64) wide {
	m, degree := float64(steps), d.orbit.degree()
	interpolant := d.nodeResidue(d.orbit.fine.keep).mul(pow2(int64(degree))).mul(choose(steps, degree))
	remainder := d.circleResidue(radius).times(radius / (radius - m)).mul(wideOf(m / radius).pow(degree))
	return interpolant.add(remainder)
}

// nodeResidue bounds |Q| at single steps from here on that keep the given number of bits.
func (d *descent) nodeResidue(keep int) wide {
	t := &d.tube
	return t.b2.add(t.c2).mul(t.ulp).mul(pow2(int64(d.z.keep - keep))).times(residueUlps)
}

// circleResidue bounds |Q(t)| for complex |t| = radius, by taking every sign positive.
func (d *descent) circleResidue(radius float64) wide {
	u, drop := d.orbit.onCircle(radius)
	one, two, qu := pow2(0), pow2(1), d.tube.q.mul(u)
	y := drop.add(qu.mul(one.add(u)))
	b2, c2 := d.s.add(qu.mul(two.add(u))), u.mul(two.add(qu))
	return y.mul(y).add(b2.mul(c2))
}

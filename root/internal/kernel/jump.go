package kernel

import (
	"context"
	"errors"
	"math/big"
)

// This file proves jumps; plan.go chooses them. docs/proofs/jumps.md has the derivation, whose
// conditions are numbered here as they are there.
//
// Where u changes slowly it is a smooth function of the index, and the polynomial U through
// M + 1 points follows it for m ≫ M steps. How well it does so is measured by the mismatch
//
//	Q(t) = (U(1 + q − qU) − U(t + 1))² − b²c²,
//
// which is the equation of a step with its square root squared away. It is a polynomial that
// would be 0 if U obeyed the recurrence exactly, and it is as small as a rounding error at t = 0, …, M − 1.

// The constants of the proof. Here K = ½·∂(b²c²)/∂u.
const (
	minDegree     = 8   // the least M
	maxLog2Q      = -10 // jumps need q < 2⁻¹⁰
	mismatchUlps  = 16  // |Q| at a computed step is at most this times ulp·(b² + c²)
	fallPerStep   = 1.5 // in one step, bc falls by at most this times K
	dropPerFall   = 2.3 // in one step, u falls by at most this times u·K/bc
	mismatchShare = 8   // |Q| must stay below 1/8 of the least b²c²
	roundingShare = 16  // an ulp must stay below 1/16 of the least bc
)

// A jump is a number of steps along which U is proved to obey the recurrence up to small defects.
type jump struct {
	steps    int
	mismatch magnitude // Q̄, a bound on |Q| along the jump
	growth   magnitude // γ: along the jump, errors grow by at most γ times the growth of b√u
}

// tryJump takes a jump if one saves time and can be proved, halving its length until it can.
// Otherwise it changes nothing, and the sweep goes on in single steps.
func (sw *sweeper) tryJump(ctx context.Context) error {
	plan := sw.planJump(sw)
	sw.nextJump = sw.k - plan.wait
	if plan.steps == 0 {
		return nil
	}
	sw.poly.fine = sw.stepper.finer(plan.bits)
	if err := sw.poly.fit(ctx, plan.degree); errors.Is(err, errUndecided) {
		return nil
	} else if err != nil {
		return err
	}
	radius, steps := sw.chooseCircle(plan)
	for ; steps >= 2*plan.degree; steps /= 2 {
		if j, err := sw.prove(steps, radius); err == nil {
			return sw.land(j, sw.poly.at(steps))
		}
	}
	return nil
}

// land moves the sweep to the far end of j, where the value is u.
func (sw *sweeper) land(j jump, u *big.Float) error {
	sw.k, sw.jumped = sw.k-j.steps, sw.jumped+j.steps
	sw.nextJump = sw.k
	sw.stepper.start(u)
	if !sw.stepper.evaluate() {
		return errUndecided
	}
	sw.tube.advanceJump(sw.stepper, j)
	if !sw.tube.isValid() {
		return errUndecided
	}
	return nil
}

// The reasons why a jump is not proved.
var (
	errShape    = errors.New("the jump has the wrong proportions, or starts outside a tube")
	errSteep    = errors.New("u changes too quickly for a jump")
	errEdge     = errors.New("the jump may reach the edge, where bc vanishes")
	errMismatch = errors.New("the jump may leave the orbit")
)

// prove checks the conditions (J1) to (J4) for a jump of the given length along sw.poly, and returns
// its bounds. It bounds Q by its values on a circle in the complex plane, whose radius must be a whole number.
func (sw *sweeper) prove(steps int, radius float64) (jump, error) {
	t, degree := &sw.tube, sw.poly.degree()
	if degree < minDegree || steps < 2*degree || steps > sw.k-2 || radius <= float64(steps) || !t.isValid() { // (J1)
		return jump{}, errShape
	}
	if !t.q.below(maxLog2Q) || !sw.poly.staysBetween() { // (J2)
		return jump{}, errSteep
	}

	// By (J3), bc stays above the floor throughout the jump. By (J4), b²c² then outweighs Q, so U
	// cannot cross over to the other solution of Q = 0, along which u would rise again.
	nu, lambda := sw.fallBound()
	floor := t.bc().mul(magOf(1 - fallPerStep*lambda.float64()).pow(steps)).times(0.5)
	if !nu.times(fallPerStep * float64(steps)).less(floor) { // (J3)
		return jump{}, errEdge
	}
	mismatch := sw.mismatch(steps, radius)
	if !mismatch.times(mismatchShare).less(floor.mul(floor)) || !t.ulp.times(roundingShare).less(floor) { // (J4)
		return jump{}, errMismatch
	}

	h := dropPerFall * nu.quo(floor).add(lambda).float64()
	return jump{steps, mismatch, magOf(1 + h*h/6).pow(steps)}, nil
}

// fallBound returns ν and λ such that K = ½·∂(b²c²)/∂u ≤ ν + λ·bc, at the current u and below.
// That limits how fast bc can fall.
func (sw *sweeper) fallBound() (nu, lambda magnitude) {
	t := &sw.tube
	lambda = t.q.sqrt().times(2)
	nu = sw.s.add(t.q.mul(t.u).mul(t.u))
	if other := sw.r.mul(sw.r.add(lambda)); other.less(nu) { // this bound is the better one where s ≈ −q and u ≈ 1
		nu = other
	}
	return nu, lambda
}

// mismatch bounds |Q(t)| for 0 ≤ t ≤ steps. By Hermite's formula, Q is the polynomial that
// interpolates it at the nodes 0, …, M − 1, plus a contour integral over the circle.
func (sw *sweeper) mismatch(steps int, radius float64) magnitude {
	m, degree := float64(steps), sw.poly.degree()
	atNodes := sw.nodeMismatch(sw.poly.fine.prec).mul(pow2(int64(degree))).mul(choose(steps, degree))
	remainder := sw.circleMismatch(radius).times(radius / (radius - m)).mul(magOf(m / radius).pow(degree))
	return atNodes.add(remainder)
}

// nodeMismatch bounds |Q| at the nodes, if their steps are taken from the current u with prec bits.
func (sw *sweeper) nodeMismatch(prec int) magnitude {
	t := &sw.tube
	return t.b2.add(t.c2).mul(t.ulp).mul(pow2(int64(sw.stepper.prec - prec))).times(mismatchUlps)
}

// circleMismatch bounds |Q(t)| for complex |t| = radius, by adding up the sizes of all its terms.
func (sw *sweeper) circleMismatch(radius float64) magnitude {
	u, drop := sw.poly.onCircle(radius)
	one, two, qu := pow2(0), pow2(1), sw.tube.q.mul(u)
	y := drop.add(qu.mul(one.add(u)))
	b2, c2 := sw.s.add(qu.mul(two.add(u))), u.mul(two.add(qu))
	return y.mul(y).add(b2.mul(c2))
}

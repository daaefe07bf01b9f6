package kernel

import (
	"math"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
)

// An Orbit runs the recurrence forward from the matching equation, for a whole range of η at once. That sequence
// does not depend on N, so each step gives one more row of a table. docs/proofs/orbit.md has the derivation.
//
// It carries x = u/η as a polynomial in z, where η = τ(1 − γτ) and τ = τ̄(1 + z)/2. As η* falls, so does τ̄.
// An Orbit must not be shared between goroutines, but its rows may be.
type Orbit struct {
	row        Row
	prec       int // the bits of the constant term of x
	depth      int // terms that are this many bits below the constant are cut off
	nextNarrow int // the index at which τ̄ is next lowered
	step       forwardStep
}

// A Row is an [Orbit] at one index. It never changes.
type Row struct {
	*family
	n     int
	tau   *interval.Interval // τ̄
	x     polynomial
	scale int64
	least magnitude // a lower bound on x, in ulps
	err   magnitude // ε: at every z, the true x is within a relative ε of the polynomial
}

// A family is what all rows of an orbit share.
type family struct {
	in              interval.Prec
	goal            int // the bits of η* that a row should give
	decay           float64
	q, kappa, gamma *interval.Interval
}

// An OrbitPlan says for which rows an orbit is meant. It only sets the precision, and a poor plan cannot make a row wrong.
type OrbitPlan struct {
	First bigrec.Problem // the first row, with q > 0
	Last  int            // the N of the last
	Goal  uint           // the bits of η* that each row should give
}

// bits estimates how far the terms have to fall, and how many bits the constant term needs.
func (p OrbitPlan) bits() (depth, prec int) {
	const spare, leastGoal = 16, 48
	// Errors add up over the steps, and each is magnified by 1/pace. The pace is the share by which a step moves x.
	// It is about √q, or √w_x/N if that is more. Next to the edge r² = 0 it is only N·q.
	steps, q := math.Log2(float64(p.Last)), number.Log2Rat(p.First.Q())
	pace := q / 2
	if p.First.Kappa().Sign() < 0 {
		pace = min(pace, q+math.Log2(float64(p.First.N())))
	}
	pace = max(pace, number.Log2Rat(p.First.W().X)/2-steps)
	depth = max(int(p.Goal), leastGoal) + int(steps-pace) + spare
	return depth, depth + int(steps/2-pace) + headroom
}

// Times estimates the seconds of one step, and of enclosing one row. They are fitted to BenchmarkOrbit.
func (p OrbitPlan) Times() (step, row float64) {
	depth, prec := p.bits()
	gain, decay := 3.4, p.First.Decay()                            // bits for each term
	w, nRootQ := p.First.W(), min(float64(p.First.N())*decay/3, 1) // about N·√q, while that is below 1
	if w.X.Cmp(big.NewRat(1, 2)) >= 0 {
		gain -= 2 * math.Log2(nRootQ) // at q = 0 the terms would end
	} else if w.X.Add(w.X, w.F).Cmp(p.First.Q()) < 0 {
		gain = 1.6 + 1.8*nRootQ // η* starts near 1/q, and x₁ has a pole at −1/q
	}
	terms := 2 + float64(depth)/gain
	product := 2e-8 + 5e-10*math.Pow(float64(prec)/64, 1.9)
	return terms * (terms*(1+min(2*decay, 1)) + 30) * product, 2e-5 + 20*terms*product
}

// Start returns the orbit at index 1, for every η up to a little above eta, which encloses the first η* to the goal.
func (plan OrbitPlan) Start(eta *interval.Interval) (*Orbit, error) {
	p, ceiling := plan.First, number.Nudged(eta.Hi(), 1, int(plan.Goal))
	o := &Orbit{nextNarrow: p.N() + 1}
	o.depth, o.prec = plan.bits()
	in, w := interval.Prec(o.prec+2*parameterBits), p.W()
	one, q, qBar, omega := in.Int(1), in.Rat(p.Q()), in.Rat(p.QBar()), in.Rat(new(big.Rat).Add(w.X, w.F))

	// The matching equation makes η a quadratic in v = 1/x₁, and τ is a linear function of v.
	wx, kappa := in.Rat(w.X), in.Rat(p.Kappa())
	square := in.Add(in.Sqr(q), in.Mul(qBar, in.Add(in.Mul(q, omega), wx))) // R²
	gamma := in.Quo(in.Mul(q, in.Sub(in.Mul(qBar, in.Sqr(omega)), kappa)), in.Scale(square, 2))
	radicand := in.Sub(one, in.Scale(in.Mul(gamma, interval.Point(ceiling)), 2))
	tau := in.Quo(in.Scale(interval.Point(ceiling), 1), in.Add(one, in.Sqrt(radicand)))
	root := in.Sqrt(square)
	first, half := in.Quo(qBar, in.Add(q, in.Mul(qBar, omega), root)), in.Quo(in.Mul(q, tau), in.Scale(root, 2))
	middle := in.Add(first, half)                                                                 // v = middle + half·z
	if !radicand.IsPositive() || !in.Sub(one, in.Mul(omega, in.Add(middle, half))).IsPositive() { // so b₁ > 0
		return nil, errUndecided
	}

	term, ratio := in.Quo(one, middle), in.Neg(in.Quo(half, middle))
	r := Row{family: &family{in, int(plan.Goal), p.Decay(), q, kappa, gamma}, n: 1, tau: tau, err: negligible}
	r.scale = int64(o.prec - term.Hi().MantExp(nil))
	for len(r.x) == 0 || !o.isCutOff(r.x) {
		ulps, ok := inUlps(term, r.scale)
		if r.x.extend().Set(ulps); !ok || len(r.x) > o.mostTerms() {
			return nil, errUndecided
		}
		term = in.Mul(term, ratio)
	}
	rest := in.Scale(in.Quo(in.Mul(term, middle), first), int(r.scale)) // bounds the rest of the geometric series
	if err := r.allowFor(magFloat(rest.Mag()).add(magOf(float64(2 * len(r.x))))); err != nil {
		return nil, err
	}
	o.row = r
	return o, nil
}

// inUlps converts a number, and reports whether the result is within 2 ulps of it.
func inUlps(x *interval.Interval, scale int64) (_ *big.Int, ok bool) {
	if !x.IsBounded() || !magFloat(x.Width()).below(-scale) {
		return new(big.Int), false
	}
	return truncated(x.Lo(), scale).ulps, true
}

// isCutOff reports whether the last term of x is small enough to end with.
func (o *Orbit) isCutOff(x polynomial) bool { return x[len(x)-1].BitLen() <= o.prec-o.depth }

// mostTerms limits the work on a series whose terms fall too slowly.
func (o *Orbit) mostTerms() int { return min(o.depth, 1<<12) }

// allowFor widens the error bound, after the polynomial has moved by up to so many ulps.
func (r *Row) allowFor(moved magnitude) error {
	r.least = r.x.least()
	if r.err = r.err.add(moved.quo(r.least).times(2)); !r.err.below(-1) {
		return errUndecided
	}
	return nil
}

// N returns the index that o is at.
func (o *Orbit) N() int { return o.row.n }

// N returns the index of r.
func (r *Row) N() int { return r.n }

// Advance takes one step, and returns the new row. If it fails, the orbit is of no further use.
func (o *Orbit) Advance() (Row, error) {
	from, err := o.prepared()
	if err == nil {
		o.row, err = o.step.take(o, &from)
	}
	return o.row, err
}

// prepared returns the present row, made ready for a step. From time to time it lowers τ̄ to the present η*,
// which the later rows lie below. And it raises the ulp as x grows.
func (o *Orbit) prepared() (Row, error) {
	r := o.row
	narrows, excess := r.n >= o.nextNarrow, r.x[0].BitLen()-o.prec
	if !narrows && excess <= headroom {
		return r, nil
	}
	r.x = newPolynomial(len(r.x), o.prec)
	excess = max(excess, 0)
	for i := range o.row.x {
		r.x.extend().Rsh(&o.row.x[i], uint(excess))
	}
	n := float64(len(r.x))
	r.scale -= int64(excess)
	moved := magOf(n + n*n)
	if narrows {
		// In so many steps η* falls by about a fifth, and so does its distance from the edge r² = 0.
		o.nextNarrow = r.n + 1 + int(min(float64(r.n)/8, 0.3/r.decay))
		if gap := o.row.gapAboveRoot(); gap.ulps.Sign() > 0 {
			r.x.narrow(gap)
			r.tau = r.in.Mul(r.tau, r.in.Sub(r.in.Int(1), gap.point()))
		}
		for len(r.x) > 1 && o.isCutOff(r.x) && o.isCutOff(r.x[:len(r.x)-1]) {
			moved, r.x = moved.add(magInt(&r.x[len(r.x)-1], 0)), r.x[:len(r.x)-1]
		}
	}
	return r, r.allowFor(moved)
}

package kernel

import (
	"math/big"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/root/internal/limbs"
)

const (
	// headroom is how many extra bits u gets when it is rescaled, so that rescaling is rare.
	headroom = 6

	// Bounds on the errors of one step, in ulps. docs/proofs/kernel.md derives them.
	factorUlps = 5  // b², c² and the midpoint are each within this
	defectUlps = 10 // u′ is within this times 1 + c/(2b)
)

// A stepper runs the recurrence in fixed point: u is in (0, 1], and is a whole number of units of 2⁻ˢᶜᵃˡᵉ,
// called ulps. The scale grows as u falls, so that u keeps its number of significant bits.
type stepper struct {
	prec      int // u has from prec to prec + headroom bits
	scale     int64
	q         *big.Rat
	s         dyadic
	registers registers
}

// registers hold the numbers of a step, and do its arithmetic within the bounds above. The next u is m − bc, where
// the midpoint m = u(1 + q − qu) lies halfway between the roots m ± bc. Each method is told the present scale.
type registers interface {
	load(u dyadic)
	rescale(scale int64, growth uint) // the scale has grown, and u keeps its value
	evaluate(scale int64) bool
	step(scale int64) (length int) // of the new u in bits, or 0 unless that is positive and below the old one
	sizes(scale int64) (u, b2, c2 magnitude)
	current(u *big.Int, scale int64) *big.Int // sets u, in ulps
	beforeStep() dyadic                       // the u from which the last step was taken
}

// The precisions between which a sweep is quicker in limbs than in words, on a processor that has vector products.
// BenchmarkStep times both, and BenchmarkJumps includes making them. At q = 0 a step in words has less to do.
const leastLimbBits, leastConvexLimbBits, mostLimbBits = 750, 2200, 400_000

// usesLimbs chooses the registers. Only tests replace it.
var usesLimbs = func(q *big.Rat, prec int) bool {
	return limbs.HasVectors && prec <= mostLimbBits && (prec >= leastConvexLimbBits || prec >= leastLimbBits && q.Sign() != 0)
}

func newStepper(q *big.Rat, s dyadic, prec int) *stepper {
	newRegisters := newWordRegisters
	if usesLimbs(q, prec) {
		newRegisters = newLimbRegisters
	}
	return &stepper{prec: prec, q: q, s: s, registers: newRegisters(q, s, prec+headroom)}
}

// finer returns a stepper with exactly the same u and s, but with prec ≥ z.prec bits.
func (z *stepper) finer(prec int) *stepper {
	fine, u := newStepper(z.q, z.s, prec), z.u(new(big.Int))
	fine.scale = z.scale + int64(prec-z.prec)
	fine.registers.load(dyadic{u.Lsh(u, uint(prec-z.prec)), fine.scale})
	return fine
}

// start sets u to a float in (0, 1], rounded down by less than an ulp.
func (z *stepper) start(u *big.Float) {
	z.scale = int64(z.prec+headroom) - int64(u.MantExp(nil))
	z.registers.load(truncated(u, z.scale))
}

// u sets x to u in ulps, and returns x.
func (z *stepper) u(x *big.Int) *big.Int { return z.registers.current(x, z.scale) }

// point returns the interval that holds only u.
func (z *stepper) point() *interval.Interval { return dyadic{z.u(new(big.Int)), z.scale}.point() }

// evaluate computes b², c² and the midpoint from u, and reports whether b² came out positive.
func (z *stepper) evaluate() bool { return z.registers.evaluate(z.scale) }

// step replaces u by midpoint − √(b²c²), and reports whether the new u is positive and below the old one.
// It must follow a call of evaluate that reported true.
func (z *stepper) step() bool {
	length := z.registers.step(z.scale)
	if 0 < length && length < z.prec {
		growth := z.prec + headroom - length
		z.scale += int64(growth)
		z.registers.rescale(z.scale, uint(growth))
	}
	return length > 0
}

// A dyadic is the number ulps·2⁻ˢᶜᵃˡᵉ.
type dyadic struct {
	ulps  *big.Int
	scale int64
}

// truncated rounds x toward 0, to a whole number of ulps.
func truncated(x *big.Float, scale int64) dyadic {
	ulps, _ := new(big.Float).SetMantExp(x, int(scale)).Int(nil)
	return dyadic{ulps, scale}
}

func exactly(x *big.Float) dyadic { return truncated(x, int64(x.MinPrec())-int64(x.MantExp(nil))) }

// point returns the interval that holds only x.
func (x dyadic) point() *interval.Interval {
	z := new(interval.Interval).SetInt(x.ulps)
	return z.Scale(z, int(-x.scale))
}

package kernel

import (
	"math"
	"math/bits"

	"github.com/exactrisk/exact/internal/cost"
)

// This file chooses jumps by estimates. A poor choice can cost time or widen the error bound, but it
// cannot make the bound wrong, since jump.go proves each jump.

// A jumpPlan says how to try a jump.
type jumpPlan struct {
	steps        int     // the greatest length to try; 0 if no jump saves time
	degree       int     // M
	bits         int     // the precision of the M steps; at least that of the sweep
	log2Mismatch float64 // log₂ of the |Q| to aim for, before allowing for the fall of u along the jump
	wait         int     // if no jump is taken, the single steps to take before planning again
}

const (
	// planTime is how long to take single steps between two plans, in nanoseconds. It is about a hundred
	// times what a plan takes, so planning adds about 1% where no jump pays.
	planTime = 1e5
	// maxDifferenceBits limits the memory of the forward differences to 256 MiB.
	maxDifferenceBits = 1 << 31
	// carriedShare is the fraction by which a jump may raise the error that the sweep already carries.
	// Some two hundred jumps then lose only a few bits in all.
	carriedShare = 1.0 / 64
	// minDepth is the least number of bits by which |Q| has to be smaller than b²c².
	minDepth = 16
	// overshoot allows for jumps that turn out longer than estimated.
	overshoot = 1.5
)

// bitsPerTerm lists the choices of degree to compare. If each term of the interpolant has to gain b bits,
// the degree is depth/b, and the jump covers 2⁻ᵇ of the distance to the nearest singularity of u as a
// function of the index. A small b thus gives a long jump at a high cost.
var bitsPerTerm = [...]float64{1.5, 2, 2.5, 3, 4, 6, 9, 14, 19}

// stepTime estimates the nanoseconds of one step at prec bits.
func (z *stepper) stepTime(prec int) float64 {
	if n := float64(prec); usesLimbs(z.q, prec) {
		return 350 + 0.4*n + 1.6e-5*n*n // fitted to BenchmarkStep
	}
	return 1e9 * cost.KernelStep(uint(prec))
}

// jumpTime estimates the nanoseconds of a jump: its steps, their differences, and its bounds.
func (z *stepper) jumpTime(degree, prec int) float64 {
	n := float64(degree)
	return n*(1.2*z.stepTime(prec)+300) + n*n*(6+0.12*float64(prec)/bits.UintSize) + 5000
}

// bestJump returns the jump with the least time for each step covered, if that beats single steps.
func bestJump(sw *sweeper) jumpPlan {
	t := &sw.tube
	every := int(planTime/sw.stepper.stepTime(sw.stepper.prec)) + 2*minDegree
	if sw.k < every || !t.q.below(maxLog2Q) {
		return jumpPlan{wait: sw.k}
	}
	// The edge bc = 0 is a singularity, about log(1 + rate/nuPerY)/rate steps away, where rate = λ and
	// nuPerY = ν/bc. Condition (J3) admits W(rate/(2·nuPerY))/(1.5·rate) steps, where W is Lambert's
	// function, and W(x) > 0.7·log(1 + x).
	const tiny = 0x1p-900 // stands in for 0, where only a ratio matters
	nu, lambda := sw.fallBound()
	nuPerY, rate := max(nu.quo(t.bc()).float64(), tiny), max(lambda.float64(), tiny)
	edge := math.Log1p(rate/nuPerY) / rate
	most := min(float64(sw.k-2), 0.7*math.Log1p(rate/nuPerY/2)/(fallPerStep*rate))

	// A jump may add as much error as its single steps would have, or a share of the error so far.
	rounding := t.ulp.mul(t.c2).times(defectUlps / 2).log2()
	carried := t.err.mul(t.bc()).times(carriedShare / max(min(most, 1/rate), 1)).log2()
	log2Mismatch := min(max(rounding, carried), 2*t.bc().log2()-minDepth)
	depth := sw.s.add(t.q.mul(t.u)).mul(t.c2).times(4).log2() - log2Mismatch // the bits from |Q| on the circle down to that aim

	best, bestTime := jumpPlan{wait: every}, sw.stepper.stepTime(sw.stepper.prec)
	for _, b := range bitsPerTerm {
		degree := max(int(depth/b), minDegree)
		// Where u falls like exp(−rate·t) there is no singularity, and the best circle has rate·t = M/2.
		reach := min(edge, float64(degree)/(2*math.E*rate)) * math.Exp2(-depth/float64(degree))
		steps := min(overshoot*reach, most)
		if steps < float64(2*degree) {
			continue
		}
		// Extrapolation magnifies the rounding errors at the nodes by 2^M·C(m, M) < (2e·m/M)^M.
		magnified := float64(degree) * math.Log2(2*math.E*steps/float64(degree))
		prec := sw.stepper.prec + int(max(sw.nodeMismatch(sw.stepper.prec).log2()+magnified-log2Mismatch+sw.shrinkage(steps), 0))
		time := sw.stepper.jumpTime(degree, prec)
		if perStep := time / min(reach, most); perStep < bestTime && float64(degree)*float64(prec) < maxDifferenceBits {
			wait := int(min(time/sw.stepper.stepTime(sw.stepper.prec), float64(sw.k))) // waiting as long as the attempt took, failures at most double the time
			best, bestTime = jumpPlan{int(steps), degree, prec, log2Mismatch, wait}, perStep
		}
	}
	return best
}

// shrinkage estimates the bits by which b²c² falls over the given steps. The |Q| allowed falls with it.
func (sw *sweeper) shrinkage(steps float64) float64 {
	return 2 * steps * sw.tube.bc().quo(sw.tube.u).float64() * math.Log2E
}

// chooseCircle chooses the radius of the circle and the length of the jump, once the differences are known.
func (sw *sweeper) chooseCircle(plan jumpPlan) (radius float64, steps int) {
	// The contour integral is about 2^level·m^M. The level is a convex function of log(radius), so a
	// search downhill in ever shorter strides finds its minimum.
	degree := float64(plan.degree)
	level := func(radius float64) float64 { return sw.circleMismatch(radius).log2() - degree*math.Log2(radius) }
	const farthest = 1 << 50 // keeps whole numbers exact in float64
	least := 2 * float64(plan.steps)
	radius = 2 * least
	best := level(radius)
	for _, stride := range [...]float64{2, 0.5, 1.25, 0.8, 1.08, 0.92} {
		for next := math.Ceil(radius * stride); least <= next && next < farthest; next = math.Ceil(next * stride) {
			lower := level(next)
			if lower >= best {
				break
			}
			radius, best = next, lower
		}
	}
	reach := func(m float64) float64 { return math.Exp2((plan.log2Mismatch - sw.shrinkage(m) - best) / degree) }
	return radius, int(min(reach(min(reach(0), float64(plan.steps))), float64(plan.steps)))
}

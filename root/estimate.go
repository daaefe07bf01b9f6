package root

import (
	"math"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
)

// A guess is where the search for η* starts. Nothing in it is proved.
type guess struct {
	eta        *big.Float // nil if there is no guess
	known      int        // about how many of its bits are correct
	linearBits int        // H is nearly linear only within a relative 2^−linearBits of η*
}

// usualLinearBits estimates linearBits for an ordinary problem. H is nearly linear for as long as η
// moves by less than one more call would move η*.
func usualLinearBits(p bigrec.Problem) int {
	return 2 + int(math.Log2(max(min(float64(p.N()), 1/p.Decay()), 1)))
}

// linearBitsAt estimates linearBits from an eta just below η*. Where the sum r² = q + κη cancels,
// a small change of η is a large one of r, and so H bends that much sooner.
func linearBitsAt(p bigrec.Problem, eta *big.Float) int {
	const in = interval.Prec(64)
	return usualLinearBits(p) + max(exponent(in.Quo(in.Rat(p.Q()), rSquared(p, eta)).Mag()), 0)
}

// estimate guesses η* in float64. It solves calls(z) = N for the variable z of an [estimator], by
// secant steps inside a bracket. It gives no guess where float64 cannot resolve the problem.
func estimate(p bigrec.Problem) guess {
	const (
		mostSteps   = 80
		longestStep = 8 // while the slope is not known
		epsilon     = 0x1p-52
	)
	c, n := newEstimator(p), float64(p.N())
	slow := min(n*n, 1/c.q) // η* falls as 1/N² for about 1/√q calls, and then geometrically
	z := -n*c.rate - math.Log(c.wx*slow/2+c.q*(1+c.wxf*slow))
	lo, hi := math.Inf(-1), math.Inf(1)
	lastZ, lastMiss := math.NaN(), math.NaN()
	for range mostSteps {
		miss := c.excessCalls(c.calls(z, n), n)
		if miss > 0 {
			lo = z
		} else {
			hi = z
		}
		slope := (miss - lastMiss) / (z - lastZ)
		if !(slope < 0) || math.IsInf(slope, 0) {
			slope, lastMiss = -max(1, math.Abs(miss)/longestStep), 1
		}
		step := miss / slope
		noise := epsilon * (math.Abs(z) + math.Sqrt(min(n, singleSteps)) + 4)
		if math.Abs(z-lastZ) < 1 && math.Abs(step)*min(math.Abs(lastMiss), 1) < noise || miss == 0 {
			return c.guess(p, z-step, noise+c.integrationError(n))
		}
		if hi-lo < noise { // the bracket has closed on η*, although the count of calls is too noisy to converge
			return c.guess(p, lo, noise)
		}
		lastZ, lastMiss = z, miss
		z -= step
		if !(lo < z && z < hi) {
			z = (lo + hi) / 2
		}
		if math.IsInf(z, 0) { // the bracket is still open on that side
			z = lastZ + math.Copysign(1+math.Abs(lastZ)/longestStep, z)
		}
	}
	return guess{}
}

// excessCalls measures by how much calls exceeds n. Its scale makes it nearly linear in z, with a slope of
// about −1, whether η* falls as 1/N² or geometrically. That is what secant steps need.
func (c estimator) excessCalls(calls, n float64) float64 {
	rate := max(c.rate, 1e-100)
	if calls < n/2 { // continue along the tangent, since the logarithm is undefined for calls ≤ 0
		return c.excessCalls(n/2, n) + (calls-n/2)*(rate+2*rate/math.Expm1(rate*n/2))
	}
	return rate*(calls-n) + 2*math.Log(math.Expm1(-rate*calls)/math.Expm1(-rate*n))
}

// integrationError estimates the error in z from counting steps by an integral.
func (c estimator) integrationError(n float64) float64 {
	if n <= singleSteps || c.rate > smoothRate {
		return 0
	}
	steps := math.Pow(max(c.rate, 1.0/singleSteps), 3)
	return steps * (c.rate + 2/n)
}

// guess turns z, known to within noise, into η = 1/(w_x + w_f + exp(−z)).
func (c estimator) guess(p bigrec.Problem, z, noise float64) guess {
	_, logAlpha := c.logParts(z)
	extraBits := int(-logAlpha * math.Log2E) // the relative error of η is only α times the error of z
	in := interval.Prec(64 + extraBits)
	whole, fraction := math.Modf(-z * math.Log2E)
	rest := in.Scale(interval.Point(big.NewFloat(math.Exp2(fraction))), int(whole))
	eta := in.Quo(one, in.Add(in.Rat(sumXF(p)), rest))
	return guess{eta.Mid(), extraBits + int(-math.Log2(noise)) - 2, extraBits + usualLinearBits(p)}
}

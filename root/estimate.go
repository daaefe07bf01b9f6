package root

import (
	"math"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
)

// A guess is where the search for η* starts. Nothing in it is proved.
type guess struct {
	eta   *big.Float // nil if there is no guess
	known int        // its correct bits
	bend  int        // H is linear only within about 2⁻ᵇᵉⁿᵈ of η*, relatively
}

// usualBend is the bend of a problem in which the last step matters: H is linear for
// about one step's worth of η.
func usualBend(p bigrec.Problem) int {
	return 2 + int(math.Log2(max(min(float64(p.N()), 1/p.Decay()), 1)))
}

// estimate solves calls(z) = N by secant steps inside a bracket. It gives no guess where
// float64 is not up to the problem.
func estimate(p bigrec.Problem) guess {
	const (
		mostSteps   = 80
		longestStep = 8 // while the slope is not known
		epsilon     = 0x1p-52
	)
	c, n := newEstimator(p), float64(p.N())
	slow := min(n*n, 1/c.q) // η* falls as 1/N² for about 1/√q calls, and then geometrically
	z := -n*c.rate - math.Log(c.wx*slow/2+c.q*(1+c.w*slow))
	lo, hi := math.Inf(-1), math.Inf(1)
	lastZ, lastMiss := math.NaN(), math.NaN()
	for range mostSteps {
		miss := c.straighten(c.calls(z, n), n)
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
		if hi-lo < noise { // float64 resolves η*, but not the calls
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

// straighten measures by how much calls exceeds n, in a way that falls with z at a slope of
// about 1, whether η* goes as 1/N² or geometrically.
func (c estimator) straighten(calls, n float64) float64 {
	rate := max(c.rate, 1e-100)
	if calls < n/2 { // the logarithm would have no value from 0 down
		return c.straighten(n/2, n) + (calls-n/2)*(rate+2*rate/math.Expm1(rate*n/2))
	}
	return rate*(calls-n) + 2*math.Log(math.Expm1(-rate*calls)/math.Expm1(-rate*n))
}

// integrationError estimates the error in z that comes of taking steps as an integral.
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
	crowded := int(-logAlpha * math.Log2E) // η moves by only α·dz, relatively
	in := interval.Prec(64 + crowded)
	whole, fraction := math.Modf(-z * math.Log2E)
	rest := in.Scale(interval.Point(big.NewFloat(math.Exp2(fraction))), int(whole))
	eta := in.Quo(one, in.Add(in.Rat(sumXF(p)), rest))
	return guess{eta.Mid(), crowded + int(-math.Log2(noise)) - 2, crowded + usualBend(p)}
}

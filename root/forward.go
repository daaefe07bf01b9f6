package root

import (
	"math"
	"math/big"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/exactrisk/exact/bigrec"
)

// An estimator counts, in float64, the calls that are needed to reach a given η. It only chooses points
// for the solver to try, and proves nothing.
//
// It runs the recurrence forward. The matching equation (2.9) gives u₁, and the inverse step (4.3) raises
// u until it reaches 1 − r. The index at which it does so is the count. Unlike H, which can be undefined a
// little above η*, the count is a smooth function of η on both sides of the root.
//
// The variable is z = log(η/α), where α = 1 − η(w_x + w_f). It keeps its digits where η* is extremely
// close to either end of the range 0 < α < 1.
type estimator struct {
	q, qBar, wx, kappa float64
	wxf                float64 // w_x + w_f
	rate               float64 // how much log u grows in one step, where it grows geometrically
}

func newEstimator(p bigrec.Problem) estimator {
	float := func(r *big.Rat) float64 { f, _ := r.Float64(); return f }
	return estimator{
		q: float(p.Q()), qBar: float(p.QBar()), wx: float(p.W().X), kappa: float(p.Kappa()),
		wxf: float(sumXF(p)), rate: p.Decay() * math.Ln2,
	}
}

func sumXF(p bigrec.Problem) *big.Rat { return new(big.Rat).Add(p.W().X, p.W().F) }

const (
	// If the rate is at most smoothRate, only the first singleSteps steps are taken, and an integral counts
	// the rest. Each of the two limits keeps the error of the count to about 2⁻³⁰ steps.
	singleSteps = 1024
	smoothRate  = 0x1p-7
	// The integral is taken in panels of this width in log u. That is about the least distance to a
	// singularity of the integrand, so a Gauss rule gains five bits with each node.
	panelWidth, panelNodes = 0.5, 10
	// logNegligible is the logarithm of a number that does not show beside 1 in float64.
	logNegligible = -40
	// maxGain is how far u may grow before it is recomputed from its logarithm, which keeps it in range.
	maxGain = 0x1p32
)

// A forwardOrbit is the forward recurrence at one η. A place on it is given by t = log(u/u₁).
type forwardOrbit struct {
	estimator
	s, r2  float64
	logU1  float64
	sigma1 float64 // s/u₁
	end    float64 // the t at which u = 1 − r
}

// An orbitPoint holds u, a = 1 − u and σ = s/u. They are kept apart so that each has full relative accuracy.
type orbitPoint struct{ u, a, sigma float64 }

// logParts returns log η and log α.
func (c estimator) logParts(z float64) (logEta, logAlpha float64) {
	x := z + math.Log(c.wxf) // log(1/α − 1)
	if x > 0 {
		return -math.Log(c.wxf) - math.Log1p(math.Exp(-x)), -x - math.Log1p(math.Exp(-x))
	}
	logAlpha = -math.Log1p(math.Exp(x))
	return z + logAlpha, logAlpha
}

func (c estimator) start(z float64) forwardOrbit {
	logEta, logAlpha := c.logParts(z)
	eta, alpha := math.Exp(logEta), math.Exp(logAlpha)
	o := forwardOrbit{estimator: c, s: c.kappa * eta, r2: c.wx*eta + c.q*alpha}

	// u₁/η = w_x + w_f + excess, as docs/proofs/kernel.md derives for the tail of the asymptotic formula.
	root := math.Hypot(math.Sqrt(c.qBar*(c.wx+c.q*c.wxf*alpha)), math.Sqrt(c.q)*math.Sqrt(o.r2))
	excess := (c.q*alpha + root) / (c.qBar + c.q*eta)
	o.logU1, o.sigma1 = logEta+math.Log(c.wxf+excess), c.kappa/(c.wxf+excess)
	if a := alpha - eta*excess; a < 0.5 {
		o.logU1 = math.Log1p(-a)
	}
	r := math.Sqrt(o.r2)
	o.end = math.Log1p(-r) - o.logU1
	if r > 0.5 {
		o.end = math.Log((c.qBar-o.s)/(1+r)) - o.logU1
	}
	return o
}

func (o *forwardOrbit) at(t float64) orbitPoint {
	return orbitPoint{math.Exp(o.logU1 + t), -math.Expm1(o.logU1 + t), o.sigma1 * math.Exp(-t)}
}

// step returns the point of the next index, and the relative rise of u.
func (o *forwardOrbit) step(p orbitPoint) (next orbitPoint, rise float64) {
	q, b2 := o.q, p.sigma+o.q*(1+p.a) // b²/u
	if math.Abs(p.a) < 0.5 {
		b2 = (o.r2 - q*p.a*p.a) / p.u
	}
	rise = (q*(o.qBar+2*p.a-o.s) + p.sigma + math.Sqrt(b2*(p.sigma+2))) / (o.qBar*o.qBar + q*(2*p.u+o.s))
	return orbitPoint{p.u + p.u*rise, p.a - p.u*rise, p.sigma / (1 + rise)}, rise
}

// calls returns the index at which u reaches 1 − r, interpolated between whole numbers. It is N at η*, and
// less than N or NaN at a larger η. An index well past n is only extrapolated.
func (c estimator) calls(z, n float64) float64 {
	o := c.start(z)
	if n <= singleSteps || c.rate > smoothRate {
		k, t := o.stepTo(n)
		_, rise := o.step(o.at(t))
		return k + (o.end-t)/math.Log1p(rise)
	}
	k, t := o.stepTo(singleSteps)
	for t < o.end && k < 4*n {
		width := min(max(panelWidth, o.geometricStretch(o.at(t), t)), o.end-t)
		k, t = k+o.integrate(t, width), t+width
	}
	return k + (o.end-t)/o.speed(t)
}

// stepTo steps from index 1 to index n, or until u has passed 1 − r. It returns the index and the t reached.
func (o *forwardOrbit) stepTo(n float64) (k, t float64) {
	for k = 1; k < n && t < o.end; {
		p := o.at(t)
		if leap := min(math.Floor(o.geometricStretch(p, t)/o.rate), n-k); leap > 0 {
			k, t = k+leap, t+leap*o.rate
			continue
		}
		// Accumulate the relative growth of u over many steps, so that one logarithm serves them all.
		gain, most := 0.0, min(math.Expm1(o.end-t), maxGain)
		for ; k < n && gain < most; k++ {
			var rise float64
			p, rise = o.step(p)
			gain += rise * (1 + gain)
		}
		t += math.Log1p(gain)
		if !(gain < most) && most < maxGain {
			break
		}
	}
	return k, t
}

// geometricStretch returns how far t can rise from p while both u and s/u are negligible. Over that stretch
// each step adds the rate to t, so no step has to be taken.
func (o *forwardOrbit) geometricStretch(p orbitPoint, t float64) float64 {
	if math.Log(math.Abs(p.sigma)/o.q) < logNegligible {
		return logNegligible - o.logU1 - t
	}
	return 0
}

// speed returns dt/dk along the smooth curve through the orbit, by a difference formula over four steps.
func (o *forwardOrbit) speed(t float64) (speed float64) {
	p := o.at(t)
	for _, weight := range [...]float64{25, -23, 13, -3} { // 12·(Δ − Δ²/2 + Δ³/3 − Δ⁴/4)
		var rise float64
		p, rise = o.step(p)
		speed += weight / 12 * math.Log1p(rise)
	}
	return speed
}

var gauss = sync.OnceValues(func() (nodes, weights [panelNodes]float64) {
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	return nodes, weights
})

// integrate returns the number of steps from t to t + width, as the integral of 1/speed.
func (o *forwardOrbit) integrate(t, width float64) (steps float64) {
	nodes, weights := gauss()
	for i, x := range nodes {
		steps += width * weights[i] / o.speed(t+x*width)
	}
	return steps
}

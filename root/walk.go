package root

import (
	"math"
	"math/big"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/exactrisk/exact/bigrec"
)

// An estimator counts in float64 the calls that a given η needs. It chooses points and
// proves nothing.
//
// It runs forward: the matching equation (2.9) gives u₁, and the inverse step (4.3) leads
// to u = 1 − r at some index. Unlike H, that index is a smooth function of η on both
// sides of the root. Its variable is z = log(η/α), where α = 1 − η(w_x + w_f), because η* can
// be extremely close to either end of the range 0 < α < 1.
type estimator struct {
	q, qBar, wx, kappa float64
	w                  float64 // w_x + w_f
	rate               float64 // by which log u grows in a geometric step
}

func newEstimator(p bigrec.Problem) estimator {
	float := func(r *big.Rat) float64 { f, _ := r.Float64(); return f }
	return estimator{
		q: float(p.Q()), qBar: float(p.QBar()), wx: float(p.W().X), kappa: float(p.Kappa()),
		w: float(sumXF(p)), rate: p.Decay() * math.Ln2,
	}
}

func sumXF(p bigrec.Problem) *big.Rat { return new(big.Rat).Add(p.W().X, p.W().F) }

const (
	// singleSteps is how many steps are taken before an integral stands in for the rest,
	// if the rate is at most smoothRate. Both errors are then about 2⁻³⁰ steps.
	singleSteps = 1024
	smoothRate  = 0x1p-7
	// panelWidth, in log u, is about the least distance of the integrand from a singularity.
	// A Gauss rule then gains five bits with each node.
	panelWidth, panelNodes = 0.5, 10
	// logNegligible is the logarithm of a number that does not show beside 1 in float64.
	logNegligible = -40
	// renewAt keeps a running product in range.
	renewAt = 0x1p32
)

// A walk is the forward recurrence at one η. It measures progress by t = log(u/u₁).
type walk struct {
	estimator
	s, r2  float64
	logU1  float64
	sigma1 float64 // s/u₁
	end    float64 // the t at which u = 1 − r
}

// A point holds u, 1 − u and s/u, each to its own relative accuracy.
type point struct{ u, a, sigma float64 }

// logParts returns log η and log α.
func (c estimator) logParts(z float64) (logEta, logAlpha float64) {
	x := z + math.Log(c.w) // log(1/α − 1)
	if x > 0 {
		return -math.Log(c.w) - math.Log1p(math.Exp(-x)), -x - math.Log1p(math.Exp(-x))
	}
	logAlpha = -math.Log1p(math.Exp(x))
	return z + logAlpha, logAlpha
}

func (c estimator) start(z float64) walk {
	logEta, logAlpha := c.logParts(z)
	eta, alpha := math.Exp(logEta), math.Exp(logAlpha)
	w := walk{estimator: c, s: c.kappa * eta, r2: c.wx*eta + c.q*alpha}

	// u₁/η = w_x + w_f + excess, as docs/kernel.md derives for the law of long horizons.
	root := math.Hypot(math.Sqrt(c.qBar*(c.wx+c.q*c.w*alpha)), math.Sqrt(c.q)*math.Sqrt(w.r2))
	excess := (c.q*alpha + root) / (c.qBar + c.q*eta)
	w.logU1, w.sigma1 = logEta+math.Log(c.w+excess), c.kappa/(c.w+excess)
	if a := alpha - eta*excess; a < 0.5 {
		w.logU1 = math.Log1p(-a)
	}
	r := math.Sqrt(w.r2)
	w.end = math.Log1p(-r) - w.logU1
	if r > 0.5 {
		w.end = math.Log((c.qBar-w.s)/(1+r)) - w.logU1
	}
	return w
}

func (w *walk) at(t float64) point {
	return point{math.Exp(w.logU1 + t), -math.Expm1(w.logU1 + t), w.sigma1 * math.Exp(-t)}
}

// step returns the point of the next index, and the share by which u has risen.
func (w *walk) step(p point) (next point, rise float64) {
	q, b2 := w.q, p.sigma+w.q*(1+p.a) // b²/u
	if math.Abs(p.a) < 0.5 {
		b2 = (w.r2 - q*p.a*p.a) / p.u
	}
	rise = (q*(w.qBar+2*p.a-w.s) + p.sigma + math.Sqrt(b2*(p.sigma+2))) / (w.qBar*w.qBar + q*(2*p.u+w.s))
	return point{p.u + p.u*rise, p.a - p.u*rise, p.sigma / (1 + rise)}, rise
}

// calls returns the index, not a whole number as a rule, at which u reaches 1 − r. That is N
// at η*, and less or NaN at a larger η. An index well past n is only extrapolated.
func (c estimator) calls(z, n float64) float64 {
	w := c.start(z)
	if n <= singleSteps || c.rate > smoothRate {
		k, t := w.stepTo(n)
		_, rise := w.step(w.at(t))
		return k + (w.end-t)/math.Log1p(rise)
	}
	k, t := w.stepTo(singleSteps)
	for t < w.end && k < 4*n {
		width := min(max(panelWidth, w.flatStretch(w.at(t), t)), w.end-t)
		k, t = k+w.integrate(t, width), t+width
	}
	return k + (w.end-t)/w.speed(t)
}

// stepTo steps from index 1 to n, or until u has passed its end.
func (w *walk) stepTo(n float64) (k, t float64) {
	for k = 1; k < n && t < w.end; {
		p := w.at(t)
		if leap := min(math.Floor(w.flatStretch(p, t)/w.rate), n-k); leap > 0 {
			k, t = k+leap, t+leap*w.rate
			continue
		}
		// Between renewals from t there are no logarithms to take.
		gain, most := 0.0, min(math.Expm1(w.end-t), renewAt)
		for ; k < n && gain < most; k++ {
			var rise float64
			p, rise = w.step(p)
			gain += rise * (1 + gain)
		}
		t += math.Log1p(gain)
		if !(gain < most) && most < renewAt {
			break
		}
	}
	return k, t
}

// flatStretch returns how far t can go from p with both u and s/u negligible, so that
// the steps are geometric.
func (w *walk) flatStretch(p point, t float64) float64 {
	if math.Log(math.Abs(p.sigma)/w.q) < logNegligible {
		return logNegligible - w.logU1 - t
	}
	return 0
}

// speed returns dt/dk along the smooth curve through the orbit, from four steps.
func (w *walk) speed(t float64) (speed float64) {
	p := w.at(t)
	for _, weight := range [...]float64{25, -23, 13, -3} { // 12·(Δ − Δ²/2 + Δ³/3 − Δ⁴/4)
		var rise float64
		p, rise = w.step(p)
		speed += weight / 12 * math.Log1p(rise)
	}
	return speed
}

var gauss = sync.OnceValues(func() (nodes, weights [panelNodes]float64) {
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	return nodes, weights
})

// integrate returns the number of steps from t to t + width.
func (w *walk) integrate(t, width float64) (steps float64) {
	nodes, weights := gauss()
	for i, x := range nodes {
		steps += width * weights[i] / w.speed(t+x*width)
	}
	return steps
}

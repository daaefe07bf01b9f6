package root

import (
	"context"
	"math"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/progress"
)

// An estimator runs the recurrence in float64. It chooses points and proves nothing.
//
// It runs forward: H = 0 gives u₁, and the inverse step leads to a u_N that has to
// be 1 − r. Unlike H, the logarithm of their ratio is nearly linear in log η and
// is defined on both sides of the root, so a few secant steps find it.
type estimator struct{ q, qBar, wx, wf, kappa, decay float64 }

func newEstimator(p bigrec.Problem) estimator {
	float := func(r *big.Rat) float64 { f, _ := r.Float64(); return f }
	w := p.W()
	return estimator{float(p.Q()), float(p.QBar()), float(w.X), float(w.F), float(p.Kappa()), p.Decay()}
}

// A walk is the state of the forward recurrence: u = y·2ᵉ and s = sy·2ᵉ at index k.
type walk struct {
	estimator
	k, y, sy, e float64
	unit        float64 // 2ᵉ, or 0 below the range of float64
	s, uN       float64
}

// start returns the state at k = 1 for η = 2^logEta. It holds a NaN if η is too large.
func (c estimator) start(logEta float64) walk {
	e := math.Floor(logEta)
	mantissa, eta, w := math.Exp2(logEta-e), math.Exp2(logEta), c.wx+c.wf
	// y = u₁/η solves (y − w)²·q̄ = κ + qy(2 − ηy).
	disc := c.q*c.q + c.q*c.qBar*(c.wx+w) + c.qBar*c.qBar*c.wx + c.q*eta*(c.kappa-c.qBar*w*w)
	y := (c.qBar*w + c.q + math.Sqrt(disc)) / (c.qBar + c.q*eta)
	s := c.kappa * eta
	return walk{c, 1, y * mantissa, c.kappa * mantissa, e, math.Exp2(e), s, (c.qBar - s) / (1 + math.Sqrt(c.q+s))}
}

// rise returns the growth of y in the step from k to k + 1.
func (w *walk) rise() float64 {
	q, u := w.q, w.y*w.unit
	root := math.Sqrt((w.sy + q*w.y*(2-u)) * (w.sy + 2*w.y))
	return (w.y*q*(3-q-2*u-w.s) + w.sy + root) / (w.qBar*w.qBar + q*(2*u+w.s))
}

// rescale keeps y in range. Once u and s/u are both negligible it also leaps over
// the geometric steps that follow, up to index n.
func (w *walk) rescale(n float64) {
	shift := math.Floor(math.Log2(w.y))
	w.y, w.sy, w.e = w.y*math.Exp2(-shift), w.sy*math.Exp2(-shift), w.e+shift
	if steps := min(math.Floor((-60-w.e)/w.decay), n-w.k); steps > 0 && math.Abs(w.sy) < 0x1p-60*w.q {
		whole, fraction := math.Modf(steps * w.decay)
		w.k, w.y, w.sy, w.e = w.k+steps, w.y*math.Exp2(fraction), 0, w.e+whole
	}
	w.unit = math.Exp2(w.e)
}

// mismatch returns log₂(u_N/(1 − r)), which is positive or NaN for η > η*.
func (c estimator) mismatch(ctx context.Context, n, logEta float64) (float64, error) {
	w := c.start(logEta)
	for i := 1; w.k < n && w.y*w.unit < 1; i++ {
		w.y, w.k = w.y+w.rise(), w.k+1
		if w.y > 0x1p32 {
			w.rescale(n)
		}
		if i%(1<<18) == 0 {
			if err := progress.Report(ctx, "first guess", int(w.k), int(n)); err != nil {
				return 0, err
			}
		}
	}
	miss := math.Log2(w.y/w.uN) + w.e
	if w.k < n { // u passed 1 early: carry on at its last rate
		miss += (n - w.k) * math.Log2(1+w.rise()/w.y)
	}
	return miss, nil
}

// estimate returns a guess at η* and the number of bits believed correct, or nil
// where float64 is not up to the problem.
func estimate(ctx context.Context, p bigrec.Problem) (guess *big.Float, known int, err error) {
	c, n := newEstimator(p), float64(p.N())
	x := -n*c.decay - math.Log2(2+c.wx*min(n*n, 1/c.q)/2)
	lo, hi := math.Inf(-1), math.Inf(1)
	lastX, lastMiss, lastStep := math.NaN(), math.NaN(), 1.0
	for range 60 {
		miss, err := c.mismatch(ctx, n, x)
		if err != nil {
			return nil, 0, err
		}
		if miss < 0 {
			lo = x
		} else {
			hi = x
		}
		slope := (miss - lastMiss) / (x - lastX)
		if !(slope > 0) || math.IsInf(slope, 0) {
			slope = 1
		}
		step := miss / slope
		noise := 0x1p-52 * (math.Abs(x) + math.Sqrt(n) + 4)
		if math.Abs(step)*min(math.Abs(lastStep), 1) < noise {
			whole, fraction := math.Modf(x - step)
			guess = big.NewFloat(math.Exp2(fraction))
			return guess.SetMantExp(guess, int(whole)), int(-math.Log2(noise)) - 1, nil
		}
		lastX, lastMiss, lastStep = x, miss, step
		if x -= step; !(lo < x && x < hi) {
			if x, lastStep = (lo+hi)/2, 1; math.IsInf(x, 0) {
				x = lastX + math.Copysign(1+math.Abs(lastX)/8, x)
			}
		}
	}
	return nil, 0, nil
}

package pep

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/steps"
	"github.com/exactrisk/exact/pep/proof"
)

// Code is a method as a Go function, for L = 1. It starts at x0, calls gradient N times and returns
// its result. It may keep or change any slice that it is given.
type Code func(gradient func(x []float64) []float64, x0 []float64) []float64

const (
	// fit is the relative error that float64 may leave between a run and its steps.
	fit = 1e-9
	// trialDim is how many coordinates a trial uses. The others stay 0, so checking a run costs O(N²).
	trialDim = 4
)

// Record reads the steps off code that makes n calls. Given the unit vectors as gradients, from x₀ = 0,
// its queries and its result are minus the cumulative steps, and those float64 are taken exactly.
//
// Record only samples: it cannot see the branches of Go code. The steps must fit some sixty more runs,
// on random gradients and on functions of the class, or the error is a bigrec.ErrInvalid. That catches
// the usual restarts, line searches and clipping, but a rule that no run sets off goes unseen. So a
// worst case is proved for the steps, and holds for the code only if that has no such rule;
// [Method.Sampled] says so. A run may stop early, and the bound is for those that do not.
func Record(n int, code Code) (Method, error) {
	if err := proof.CheckN(n); err != nil {
		return Method{}, err
	}
	if code == nil {
		return Method{}, fault.Invalid.Errorf("there is no code to record")
	}
	units := code.run(n, make([]float64, n), func(k int, _ []float64) []float64 {
		return slices.Insert(make([]float64, n-1), k, 1)
	})
	if units.calls != n {
		return Method{}, fault.Invalid.Errorf("the code made %d gradient calls, and N is %d", units.calls, n)
	}
	cumulative := make(steps.Matrix, n+1)
	for k, x := range units.points {
		if len(x) != n || slices.ContainsFunc(x, func(t float64) bool { return math.IsNaN(t) || math.IsInf(t, 0) }) {
			return Method{}, fault.Invalid.Errorf("x_%d of the code is not a vector of %d finite numbers", k, n)
		}
		if slices.ContainsFunc(x[k:], func(t float64) bool { return t != 0 }) {
			return Method{}, errAdaptive(k)
		}
		for _, minusH := range x[:k] {
			cumulative[k] = append(cumulative[k], new(big.Rat).SetFloat64(-minusH))
		}
	}
	if err := code.tryOut(n, units.points); err != nil {
		return Method{}, err
	}
	m, err := FromSteps(cumulative[1:].Convert(steps.Cumulative, steps.Incremental))
	m.sampled = true
	return m, err
}

func errAdaptive(k int) error {
	return fault.Invalid.Errorf("the code is not a fixed-step method: x_%d is not x_0 less fixed multiples of the earlier gradients", k)
}

// A run is what code did from one start.
type run struct {
	x0        []float64
	calls     int
	points    [][]float64 // the first N queries, and then the result
	gradients [][]float64
}

// run gives the code answer(k, x) for its query k, up to n times, and zeros after that.
func (code Code) run(n int, x0 []float64, answer func(k int, x []float64) []float64) run {
	r := run{x0: x0}
	result := code(func(x []float64) []float64 {
		if r.calls++; r.calls > n {
			return make([]float64, n)
		}
		r.points, r.gradients = append(r.points, slices.Clone(x)), append(r.gradients, answer(r.calls-1, x))
		return slices.Clone(r.gradients[r.calls-1])
	}, slices.Clone(x0))
	r.points = append(r.points, slices.Clone(result))
	return r
}

// follows reports whether point k of r is x₀ + Σ_i coefficients[i]·g_i. If the steps themselves make
// float64 overflow there is nothing to compare, and it passes.
func (r run) follows(k int, coefficients []float64) bool {
	if len(r.points[k]) != len(r.x0) {
		return false
	}
	miss, size := 0.0, 0.0
	for a := range min(trialDim, len(r.x0)) {
		want := r.x0[a]
		size += math.Abs(want)
		for i, c := range coefficients[:k] {
			want, size = want+c*r.gradients[i][a], size+math.Abs(c*r.gradients[i][a])
		}
		miss += math.Abs(r.points[k][a] - want)
	}
	return miss <= fit*size || !(size < 1e150)
}

// tryOut requires that every trial follows the points of the run on unit vectors, as far as it goes.
func (code Code) tryOut(n int, units [][]float64) error {
	stops, resultsFit := false, true
	for _, t := range trials() {
		x0 := make([]float64, n)
		copy(x0, t.x0[:])
		r := code.run(n, x0, func(k int, x []float64) []float64 {
			g := make([]float64, n)
			for a := range min(trialDim, n, len(x)) {
				g[a] = t.gradient(k, a, x[a])
			}
			return g
		})
		if r.calls > n {
			return fault.Invalid.Errorf("the code is not a fixed-step method: on other gradients it made %d calls, and N is %d", r.calls, n)
		}
		for k := range r.calls {
			if !r.follows(k, units[k]) {
				return errAdaptive(k)
			}
		}
		stops = stops || r.calls < n
		resultsFit = resultsFit && (r.calls < n || r.follows(n, units[n]))
	}
	// If the code has a stopping rule, that may fire after call N and change only the result. So a result that
	// does not fit shows adaptive steps only if no trial has stopped early.
	if !resultsFit && !stops {
		return errAdaptive(n)
	}
	return nil
}

// A trial is a start, and coordinate a of the answer to query k, whose own coordinate a is x.
type trial struct {
	x0       [trialDim]float64
	gradient func(k, a int, x float64) float64
}

// trials are the same every time. Random gradients set off tests on sizes and signs. A restart needs the
// iterates to overshoot, as they do on a real function that starts along a direction of high curvature.
func trials() (all []trial) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, size := range []float64{1, 1e-6, 1e6} {
		for _, factor := range []float64{1, -1, 0.5, -0.01} {
			x0 := [trialDim]float64{size, -2 * size, size / 3, size / 5}
			noise := func(k, _ int, _ float64) float64 { return size * math.Pow(factor, float64(k)) * random.NormFloat64() }
			parallel := func(k, a int, x float64) float64 { return x0[a]*math.Pow(factor, float64(k)) + 1e-6*noise(k, a, x) }
			all = append(all, trial{x0, noise}, trial{x0, parallel})
		}
	}
	for _, curvatures := range [][trialDim]float64{{0.9, 1e-3, 1e-3, 1e-3}, {0.999, 0.1, 1e-2, 1e-3}, {0.5, 0.3, 0.1, 1e-6}, {0.1, 0.03, 0.01, 1e-4}, {0.01, 1e-3, 1e-4, 0}} {
		for _, x0 := range [][trialDim]float64{{1, 0, 0, 0}, {1, 1, 1, 1}, {1e-3, 1e-2, 1e-1, 1}, {1e3, 10, 1, 0.1}} {
			quadratic := func(_, a int, x float64) float64 { return curvatures[a] * x }
			huber := func(_, a int, x float64) float64 { return curvatures[a] * max(-0.1, min(x, 0.1)) }
			all = append(all, trial{x0, quadratic}, trial{x0, huber})
		}
	}
	return all
}

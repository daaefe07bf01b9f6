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

// fit is the relative error that float64 may leave between a run and its steps.
const fit = 1e-9

// Record reads the steps off code that makes n calls. Given the unit vectors as gradients, from x₀ = 0,
// its queries and its result are minus the cumulative steps, and those float64 are taken exactly. A
// second run, from another start with other gradients, must fit them, or the code is not a fixed-step
// method and the error is a bigrec.ErrInvalid.
func Record(n int, code Code) (Method, error) {
	if err := proof.CheckN(n); err != nil {
		return Method{}, err
	}
	if code == nil {
		return Method{}, fault.Invalid.Errorf("there is no code to record")
	}
	random := rand.New(rand.NewPCG(1, 1))
	units, noise := make([][]float64, n+1), make([][]float64, n+1) // x₀, then the gradients
	for k := range units {
		units[k] = make([]float64, n)
		if k > 0 {
			units[k][k-1] = 1
		}
		for range n {
			noise[k] = append(noise[k], random.NormFloat64())
		}
	}
	points, err := code.trace(units[0], units[1:])
	if err != nil {
		return Method{}, err
	}
	others, err := code.trace(noise[0], noise[1:])
	if err != nil {
		return Method{}, err
	}

	cumulative := make(steps.Matrix, n+1)
	for k, point := range points {
		for a := range n {
			want, size := noise[0][a], math.Abs(noise[0][a])
			for i, minusH := range point[:k] {
				want, size = want+minusH*noise[i+1][a], size+math.Abs(minusH*noise[i+1][a])
			}
			if math.Abs(others[k][a]-want) > fit*size || a >= k && point[a] != 0 {
				return Method{}, fault.Invalid.Errorf("the code is not a fixed-step method: x_%d is not x_0 less fixed multiples of the earlier gradients", k)
			}
		}
		for _, minusH := range point[:k] {
			cumulative[k] = append(cumulative[k], new(big.Rat).SetFloat64(-minusH))
		}
	}
	return FromSteps(cumulative[1:].Convert(steps.Cumulative, steps.Incremental))
}

// trace returns the queries of one run that is given these gradients, and then its result.
func (code Code) trace(x0 []float64, gradients [][]float64) ([][]float64, error) {
	var points [][]float64
	calls := 0
	result := code(func(x []float64) []float64 {
		calls++
		if calls > len(gradients) {
			return make([]float64, len(x0))
		}
		points = append(points, slices.Clone(x))
		return slices.Clone(gradients[calls-1])
	}, slices.Clone(x0))
	if calls != len(gradients) {
		return nil, fault.Invalid.Errorf("the code made %d gradient calls, and N is %d", calls, len(gradients))
	}
	points = append(points, slices.Clone(result))
	for k, x := range points {
		if len(x) != len(x0) || slices.ContainsFunc(x, func(t float64) bool { return math.IsNaN(t) || math.IsInf(t, 0) }) {
			return nil, fault.Invalid.Errorf("x_%d of the code is not a vector of %d finite numbers", k, len(x0))
		}
	}
	return points, nil
}

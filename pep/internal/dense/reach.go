package dense

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
)

// lanczosSteps settle the least eigenvalue to about two digits, which is all that a step needs.
const lanczosSteps = 14

// Reach estimates the largest t for which L·Lᵀ + t·d is positive semidefinite. It may be +Inf.
// That is −1 over the least eigenvalue of L⁻¹·d·L⁻ᵀ, which Lanczos's method finds from above.
func (c *Factor[T]) Reach(d Matrix[T]) float64 {
	f, n := c.f, len(d)
	v := make([]float64, n)
	for i := range v {
		v[i] = math.Sin(float64(1 + i*i)) // any vector without a pattern
	}
	var basis [][]float64
	var diagonal, beside []float64
	norm := floats.Norm(v, 2)
	for len(basis) < min(n, lanczosSteps) && norm > 1e-9 {
		floats.Scale(1/norm, v)
		basis = append(basis, v)
		v = Map(c.forward(f.Apply(d, c.backward(Map(v, f.Of)))), f.Float64)
		diagonal = append(diagonal, floats.Dot(v, basis[len(basis)-1]))
		for _, u := range slices.Backward(basis) {
			floats.AddScaled(v, -floats.Dot(v, u), u)
		}
		norm = floats.Norm(v, 2)
		beside = append(beside, norm)
	}
	size := floats.Sum(diagonal) + floats.Sum(beside)
	if math.IsNaN(size) || math.IsInf(size, 0) {
		return 0
	}
	// Dsterf panics on a block that it has to scale, which is one beyond about 10^±120.
	_, scale := math.Frexp(max(floats.Norm(diagonal, math.Inf(1)), floats.Max(beside)))
	for _, list := range [][]float64{diagonal, beside} {
		for i := range list {
			if list[i] = math.Ldexp(list[i], -scale); math.Abs(list[i]) < 1e-100 {
				list[i] = 0
			}
		}
	}
	if !(gonum.Implementation{}).Dsterf(len(diagonal), diagonal, beside) {
		return 0
	}
	return 1 / max(-math.Ldexp(diagonal[0], scale), 0)
}

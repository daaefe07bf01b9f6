package dense

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
)

// A Factor is the lower triangle L of a positive definite matrix L·Lᵀ.
type Factor[T any] struct {
	L Matrix[T]

	f          Algebra[T]
	reciprocal []T // of the diagonal
}

// panel is how many columns are factored between two meetings of the cores. So many rows of
// a few thousand float64 stay in the cache while the rest stream past.
const panel = 32

// Cholesky factors the symmetric matrix with the lower triangle of a. It returns nil if that
// is not positive definite, or once ctx is done.
func (f Algebra[T]) Cholesky(ctx context.Context, a Matrix[T]) *Factor[T] {
	n := len(a)
	c := &Factor[T]{make(Matrix[T], n), f, make([]T, n)}
	for i := range a {
		c.L[i] = slices.Clone(a[i][:i+1])
	}
	for from := 0; from < n; from += panel {
		to := min(from+panel, n)
		for i := from; i < to; i++ {
			row := c.L[i]
			c.substitute(row, from, i)
			pivot := f.Sub(row[i], f.Dot(row[:i], row))
			if !f.Positive(pivot) || ctx.Err() != nil {
				return nil
			}
			row[i] = f.Sqrt(pivot)
			c.reciprocal[i] = f.Quo(f.Of(1), row[i])
		}
		f.Each(n-to, panel*to, func(i int) { c.substitute(c.L[to+i], from, to) })
	}
	return c
}

// substitute does the steps from ≤ j < to of solving L·x = b in place.
func (c *Factor[T]) substitute(x []T, from, to int) {
	f := c.f
	for j := from; j < to; j++ {
		x[j] = f.Mul(f.Sub(x[j], f.Dot(x[:j], c.L[j])), c.reciprocal[j])
	}
}

// forward overwrites x with L⁻¹·x.
func (c *Factor[T]) forward(x []T) []T {
	c.substitute(x, 0, len(x))
	return x
}

// backward overwrites x with L⁻ᵀ·x.
func (c *Factor[T]) backward(x []T) []T {
	f, zero := c.f, c.f.Of(0)
	for j := len(x) - 1; j >= 0; j-- {
		x[j] = f.Mul(x[j], c.reciprocal[j])
		f.AddScaled(x, f.Sub(zero, x[j]), c.L[j][:j])
	}
	return x
}

// Solve returns (L·Lᵀ)⁻¹·b.
func (c *Factor[T]) Solve(b []T) []T { return c.backward(c.forward(slices.Clone(b))) }

// InverseAt returns entry (i, i) of (L·Lᵀ)⁻¹.
func (c *Factor[T]) InverseAt(i int) T {
	column := c.f.Filled(len(c.L), 0)[i:] // of L⁻¹, from the diagonal down
	column[0] = c.reciprocal[i]
	for j := 1; j < len(column); j++ {
		column[j] = c.f.Mul(c.f.Sub(column[j], c.f.Dot(column[:j], c.L[i+j][i:])), c.reciprocal[i+j])
	}
	return c.f.Dot(column, column)
}

// Inverse returns (L·Lᵀ)⁻¹.
func (c *Factor[T]) Inverse() Matrix[T] {
	f, n := c.f, len(c.L)
	columns, inverse := f.Identity(n, 1), f.Identity(n, 0) // of L⁻¹, and the result
	f.Each(n, n*n/3, func(i int) { c.substitute(columns[i], i, n) })
	f.Each(n, n*n/6, func(i int) {
		for j := range i + 1 {
			inverse[i][j] = f.Dot(columns[i][i:], columns[j][i:])
			inverse[j][i] = inverse[i][j]
		}
	})
	return inverse
}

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
	if math.IsNaN(size) || math.IsInf(size, 0) || !(gonum.Implementation{}).Dsterf(len(diagonal), diagonal, beside) {
		return 0
	}
	return 1 / max(-diagonal[0], 0)
}

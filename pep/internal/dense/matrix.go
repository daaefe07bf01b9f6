package dense

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
)

// A Matrix is a list of rows. In a lower triangle, row i has i + 1 entries.
type Matrix[T any] [][]T

// Algebra is the matrix operations over a Field.
type Algebra[T any] struct{ Field[T] }

// Map applies convert to each entry of a list.
func Map[S, T any](list []S, convert func(S) T) []T {
	out := make([]T, len(list))
	for i, x := range list {
		out[i] = convert(x)
	}
	return out
}

// MapRows applies convert to each entry of a matrix.
func MapRows[S, T any](a [][]S, convert func(S) T) Matrix[T] {
	return Map(a, func(row []S) []T { return Map(row, convert) })
}

// Filled returns a vector of n times x.
func (f Algebra[T]) Filled(n int, x float64) []T { return slices.Repeat([]T{f.Of(x)}, n) }

// Identity returns x times the identity matrix.
func (f Algebra[T]) Identity(n int, x float64) Matrix[T] {
	a := make(Matrix[T], n)
	for i := range a {
		a[i] = f.Filled(n, 0)
		a[i][i] = f.Of(x)
	}
	return a
}

// Moved returns the vector x + t·d.
func (f Algebra[T]) Moved(x []T, t T, d []T) []T {
	x = slices.Clone(x)
	f.AddScaled(x, t, d)
	return x
}

// Sum returns the matrix a + t·b.
func (f Algebra[T]) Sum(a Matrix[T], t T, b Matrix[T]) Matrix[T] {
	return f.AddTo(Map(a, slices.Clone), t, b)
}

// AddTo overwrites a with a + t·b, and returns it.
func (f Algebra[T]) AddTo(a Matrix[T], t T, b Matrix[T]) Matrix[T] {
	for i := range a {
		f.AddScaled(a[i], t, b[i])
	}
	return a
}

// Inner returns Σ a_ij·b_ij.
func (f Algebra[T]) Inner(a, b Matrix[T]) T {
	sum := f.Of(0)
	for i := range a {
		sum = f.Add(sum, f.Dot(a[i], b[i]))
	}
	return sum
}

// Symmetrize overwrites a with (a + aᵀ)/2, and returns it.
func (f Algebra[T]) Symmetrize(a Matrix[T]) Matrix[T] {
	half := f.Of(0.5)
	for i := range a {
		for j := range i {
			a[i][j] = f.Mul(half, f.Add(a[i][j], a[j][i]))
			a[j][i] = a[i][j]
		}
	}
	return a
}

// Apply returns a·x. Rows of a may be shorter than x.
func (f Algebra[T]) Apply(a Matrix[T], x []T) []T {
	return Map(a, func(row []T) T { return f.Dot(row, x) })
}

// Products returns a·bᵀ. Rows of a may be shorter than those of b.
func (f Algebra[T]) Products(a, b Matrix[T]) Matrix[T] {
	return f.products(a, b, func(int) int { return len(b) })
}

// LowerProducts returns the lower triangle of a·bᵀ.
func (f Algebra[T]) LowerProducts(a, b Matrix[T]) Matrix[T] {
	return f.products(a, b, func(i int) int { return i + 1 })
}

func (f Algebra[T]) products(a, b Matrix[T], width func(i int) int) Matrix[T] {
	c := make(Matrix[T], len(a))
	f.Each(len(a), len(b)*len(b[0]), func(i int) {
		c[i] = make([]T, width(i))
		for j := range c[i] {
			c[i][j] = f.Dot(a[i], b[j])
		}
	})
	return c
}

// parallelWork is the least work, in units of Cost, that repays waking another core: about 40 µs.
const parallelWork = 100_000

// Each calls do(0), …, do(count − 1), on all cores if that pays. Each call takes about so many
// terms of a dot product. The results cannot depend on the number of cores.
func (f Algebra[T]) Each(count, terms int, do func(i int)) {
	var next atomic.Int64
	work := func() {
		for i := int(next.Add(1)) - 1; i < count; i = int(next.Add(1)) - 1 {
			do(i)
		}
	}
	var others sync.WaitGroup
	shares := float64(count) * float64(terms) * f.Cost() / parallelWork
	for range int(min(shares, float64(runtime.GOMAXPROCS(0)-1))) {
		others.Go(work)
	}
	work()
	others.Wait()
}

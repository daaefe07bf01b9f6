package dense

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

// BenchmarkAlgebra is what bench/worst.py times beside OpenBLAS.
func BenchmarkAlgebra(b *testing.B) {
	for name, path := range map[string]func() (Algebra[float64], Algebra[Pair]){"tuned": Tuned, "portable": Portable} {
		single, double := path()
		b.Run(name+"/float64", func(b *testing.B) { benchmarkAlgebra(b, single) })
		b.Run(name+"/double", func(b *testing.B) { benchmarkAlgebra(b, double) })
	}
}

func benchmarkAlgebra[T any](b *testing.B, f Algebra[T]) {
	var scratch Scratch[T] // as in a step of the search
	for _, n := range []int{300, 1500} {
		a := f.Identity(n, float64(n))
		for i := range a {
			for j := range i {
				a[i][j] = f.Of(rand.Float64())
			}
		}
		b.Run(fmt.Sprint("products/", n), func(b *testing.B) {
			for b.Loop() {
				f.Within(&scratch).Products(a, a)
			}
		})
		b.Run(fmt.Sprint("cholesky/", n), func(b *testing.B) {
			for b.Loop() {
				if f := f.Within(&scratch); f.Cholesky(b.Context(), f.Lower(a)) == nil {
					b.Fatal("a diagonally dominant matrix has no factor")
				}
			}
		})
	}
}

// BenchmarkCost times a dot product in each field. The time of a term over Cost should be alike in all, within a factor of 2 or 3.
func BenchmarkCost(b *testing.B) {
	single, double := Portable()
	b.Run("float64", func(b *testing.B) { benchmarkCost(b, single) })
	b.Run("double", func(b *testing.B) { benchmarkCost(b, double) })
	b.Run("quad", func(b *testing.B) { benchmarkCost(b, Algebra[Four]{Field: Quad{}}) })
	b.Run("big", func(b *testing.B) { benchmarkCost(b, Algebra[*big.Float]{Field: Big(320)}) })
}

func benchmarkCost[T any](b *testing.B, f Algebra[T]) {
	const n = 200
	v := slices.Repeat([]T{f.Quo(f.Of(1), f.Of(3))}, n)
	for b.Loop() {
		f.Dot(v, v)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*n)/f.Cost(), "ns/cost")
}

// BenchmarkEach times a loop on one core and on all, on both sides of parallelWork.
func BenchmarkEach(b *testing.B) {
	f, _ := Portable()
	v := f.Filled(500, 1)
	for _, work := range []int{parallelWork / 10, parallelWork / 3, parallelWork, 3 * parallelWork} {
		for way, claimed := range map[string]int{"one": 0, "all": parallelWork} {
			b.Run(fmt.Sprint(work, "/", way), func(b *testing.B) {
				for b.Loop() {
					f.Each(work/len(v), claimed, func(int) { f.Dot(v, v) })
				}
			})
		}
	}
}

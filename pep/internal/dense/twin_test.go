package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/exactrisk/exact/internal/reference/property"
)

// The tuned path is compared with the portable one at sizes on both sides of a tile, a band and tileDepth.
var edgeSizes = []int{1, 3, 4, 5, 11, 12, 13, 25, Band - 1, Band, Band + 1, 2*Band + 5, tileDepth, tileDepth + 13}

func TestTunedAgreesWithPortable(t *testing.T) {
	single, double := Tuned()
	plainSingle, plainDouble := Portable()
	t.Run("Float64", func(t *testing.T) { twins[float64]{t, property.Random(2), single, plainSingle}.compare() })
	t.Run("Double", func(t *testing.T) { twins[Pair]{t, property.Random(4), double, plainDouble}.compare() })
}

type twins[T any] struct {
	*testing.T
	*rand.Rand
	tuned, plain Algebra[T]
}

// matrix returns entries of at most 1 that use all the bits of the field.
func (t twins[T]) matrix(rows int, length func(int) int) Matrix[T] {
	a := make(Matrix[T], rows)
	for i := range a {
		for range length(i) {
			a[i] = append(a[i], t.plain.Quo(t.plain.Of(6*t.Float64()-3), t.plain.Of(3)))
		}
	}
	return a
}

func (t twins[T]) agree(what string, terms int, got, want Matrix[T]) {
	t.Helper()
	for i := range want {
		for j := range want[i] {
			if miss := t.plain.Float64(t.plain.Sub(got[i][j], want[i][j])); !(math.Abs(miss) <= math.Ldexp(float64(16*terms), -t.plain.Bits())) {
				t.Fatalf("%s of %d terms is off by %g at (%d, %d)", what, terms, miss, i, j)
			}
		}
	}
}

func (t twins[T]) compare() {
	anySize := func() int { return edgeSizes[t.IntN(len(edgeSizes))] }
	for _, n := range slices.Repeat(edgeSizes, property.Cases(1)) {
		full, ragged := func(int) int { return n }, func(int) int { return t.IntN(n + 1) }
		for _, length := range []func(int) int{full, ragged} {
			a, b := t.matrix(anySize(), length), t.matrix(anySize(), length)
			t.agree("a product", n, t.tuned.Products(a, b), t.plain.Products(a, b))

			want := t.matrix(len(a), func(int) int { return t.IntN(len(b) + 1) })
			got := t.tuned.Sum(want, t.plain.Of(0), want)
			t.tuned.Transposed(b).AddProducts(got, -1, a)
			t.plain.Transposed(b).AddProducts(want, -1, a)
			t.agree("a product taken from ragged rows", n, got, want)
		}

		v := t.matrix(2, full)
		t.agree("a dot product", n, Matrix[T]{t.tuned.Apply(v, v[0])}, Matrix[T]{t.plain.Apply(v, v[0])})
		t.agree("a scaled sum", 1, Matrix[T]{t.tuned.Moved(v[0], v[1][0], v[1])}, Matrix[T]{t.plain.Moved(v[0], v[1][0], v[1])})

		square := t.matrix(n, full)
		symmetric := t.tuned.AddSymmetric(t.tuned.Identity(n, 0), 2, square)
		t.agree("a symmetric part", 1, symmetric, t.plain.Sum(square, t.plain.Of(1), t.plain.ColumnsAsRows(square, 0, n)))
		t.agree("its transpose, exactly", 0, symmetric, t.plain.ColumnsAsRows(symmetric, 0, n))

		definite := t.plain.AddTo(t.matrix(n, full), t.plain.Of(1), t.plain.Identity(n, float64(n+1)))
		want := t.plain.Cholesky(t.Context(), t.plain.Lower(definite))
		lower, first := t.plain.Lower(definite), t.IntN(n+1)
		got := t.tuned.Cholesky(t.Context(), slices.Clip(lower[:first])).Bordered(t.Context(), lower[first:])
		t.agree("a bordered factor", n, got.L, want.L)
		t.agree("a factor", n, t.tuned.Cholesky(t.Context(), t.plain.Lower(definite)).L, want.L)
		t.agree("an inverse", n, got.Inverse(), want.Inverse())
	}
}

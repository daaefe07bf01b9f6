package dense

import (
	"math"
	"math/big"
	"testing"
)

func TestEveryField(t *testing.T) {
	for name, path := range map[string]func() (Algebra[float64], Algebra[Pair]){"tuned": Tuned, "portable": Portable} {
		single, double := path()
		t.Run(name+" Float64", func(t *testing.T) { testField(t, single) })
		t.Run(name+" Double", func(t *testing.T) { testField(t, double) })
	}
	t.Run("Quad", func(t *testing.T) { testField(t, Algebra[Four]{Field: Quad{}}) })
	t.Run("Big", func(t *testing.T) { testField(t, Algebra[*big.Float]{Field: Big(200)}) })
}

// testField uses the matrix min(i, j)/3 for i, j = 1..n, which is longer than a band. Its inverse is 3 times
// the second difference, with a 1 for the last 2.
func testField[T any](t *testing.T, f Algebra[T]) {
	const n = Band + 9
	a := f.Identity(n, 0)
	for i := range n {
		for j := range n {
			a[i][j] = f.OfBig(new(big.Float).SetPrec(300).SetRat(big.NewRat(int64(min(i, j)+1), 3)))
		}
	}
	near := func(what string, got T, want float64) {
		t.Helper()
		miss, _ := new(big.Float).Sub(f.Big(got), big.NewFloat(want)).Float64()
		if math.Abs(miss) > math.Ldexp(n*n*n, -f.Bits()) {
			t.Fatalf("%s is off by %v", what, miss)
		}
	}
	factor := f.Cholesky(t.Context(), f.Lower(a))
	inverse, identity := factor.Inverse(), f.Identity(n, 1)
	for i, row := range f.Products(a, inverse) {
		for j, want := range Map(identity[i], f.Float64) {
			near("A·A⁻¹", row[j], want)
			near("A⁻¹·A", factor.Solve(a[i])[j], want)
		}
	}
	near("the diagonal of A⁻¹", inverse[5][5], 6)
	near("that entry alone", factor.InverseDiagonal(3)[2], 6)
	near("its neighbour", f.Ldexp(inverse[5][6], 2), -12)

	if reach := factor.Reach(f.Sum(f.Identity(n, 0), f.Of(-4), a)); math.Abs(reach-0.25) > 1e-9 {
		t.Errorf("the reach along −4·A is %v", reach)
	}
	if reach := factor.Reach(identity); !math.IsInf(reach, 1) {
		t.Errorf("the reach along I is %v", reach)
	}
	if f.Cholesky(t.Context(), f.Lower(f.Sum(a, f.Of(-0.1), identity))) != nil { // the least eigenvalue is just over 1/12
		t.Error("an indefinite matrix has a factor")
	}
}

func TestReachOfAHugeDirection(t *testing.T) {
	f := Algebra[float64]{Field: Float64{}}
	got := f.Cholesky(t.Context(), f.Lower(f.Identity(2, 1))).Reach(Matrix[float64]{{0, 1e200}, {1e200, 0}})
	if !(got > 0.99e-200 && got < 1.01e-200) {
		t.Errorf("the reach is %g, want 1e-200", got)
	}
}

package isqrt

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/internal/reference/property"
)

// edgy draws integers whose words sit at the edges where carries and digit
// estimates go wrong.
func edgy(t *rapid.T, maxWords int) *big.Int {
	word := rapid.OneOf(rapid.Uint(),
		rapid.SampledFrom([]uint{0, 1, math.MaxUint, math.MaxUint - 1, math.MaxUint / 2, math.MaxUint/2 + 1}),
		rapid.Map(rapid.Uint64(), func(x uint64) uint { return uint(x * 0x9e3779b97f4a7c15) }))
	words := make([]big.Word, rapid.IntRange(0, maxWords).Draw(t, "words"))
	for i := range words {
		words[i] = big.Word(word.Draw(t, "word"))
	}
	x := new(big.Int).SetBits(words)
	return x.Rsh(x, rapid.UintRange(0, wordBits).Draw(t, "shift"))
}

// nearSquares returns x and the numbers around x².
func nearSquares(x *big.Int) []*big.Int {
	square := new(big.Int).Mul(x, x)
	below := new(big.Int).Sub(square, big.NewInt(1))
	return []*big.Int{x, square, below.Abs(below), new(big.Int).Add(square, x), new(big.Int).Add(square, new(big.Int).Lsh(x, 1))}
}

func TestSchoolbookIsExact(t *testing.T) {
	var w Scratch
	property.Check(t, 5000, func(t *rapid.T) {
		for _, x := range nearSquares(edgy(t, 12)) {
			var z big.Int
			w.schoolbook(&z, x, false)
			if want := new(big.Int).Sqrt(x); z.Cmp(want) != 0 {
				t.Fatalf("⌊√%#x⌋ = %#x, want %#x", x, &z, want)
			}
		}
	})
}

func requireWithinTwo(t *rapid.T, z, x *big.Int) {
	below, above := new(big.Int).Sub(z, big.NewInt(2)), new(big.Int).Add(z, big.NewInt(2))
	if below.Sign() >= 0 && below.Mul(below, below).Cmp(x) >= 0 || above.Mul(above, above).Cmp(x) <= 0 {
		t.Fatalf("√%#x is not within 2 of %#x", x, z)
	}
}

func TestAShortRootIsWithinTwoOrSaysSo(t *testing.T) {
	var w Scratch
	outcomes := map[bool]int{}
	property.Check(t, 5000, func(t *rapid.T) {
		for _, x := range nearSquares(edgy(t, 20)) {
			var z big.Int
			ok := w.schoolbook(&z, x, true)
			if outcomes[ok]++; ok {
				requireWithinTwo(t, &z, x)
			}
		}
	})
	if outcomes[false] == 0 || outcomes[true] < 2*outcomes[false] {
		t.Errorf("it held and failed so often: %v", outcomes)
	}
}

func TestSqrtIsWithinTwo(t *testing.T) {
	var w Scratch
	property.Check(t, 40, func(t *rapid.T) {
		long := new(big.Int).Lsh(edgy(t, 200), uint(rapid.IntRange(0, 5).Draw(t, "gap")*schoolbookWords*wordBits/4))
		for _, x := range nearSquares(long.Add(long, edgy(t, 200))) {
			var z big.Int
			w.Sqrt(&z, x)
			requireWithinTwo(t, &z, x)
		}
	})
}

// Heron's step overshoots the most where the root of the upper half is low by nearly 1. That is so if the root has a run
// of ones in its middle. And a radicand of ones alone makes a digit of a short root overflow.
func TestRunsOfOnes(t *testing.T) {
	var w Scratch
	property.Check(t, 40, func(t *rapid.T) {
		quarter := uint(schoolbookWords*wordBits/4 + rapid.IntRange(100, 200).Draw(t, "quarter"))
		root := new(big.Int).Lsh(big.NewInt(rapid.Int64Range(1, 1<<20).Draw(t, "top")), 2*quarter)
		root.Sub(root, new(big.Int).Lsh(big.NewInt(1), quarter-20))
		ones := new(big.Int).Lsh(big.NewInt(1), 2*wordBits*rapid.UintRange(1, 12).Draw(t, "words")-2)
		for _, x := range []*big.Int{root.Mul(root, root), ones.Sub(ones, big.NewInt(1))} {
			var z big.Int
			w.Sqrt(&z, x)
			requireWithinTwo(t, &z, x)
		}
	})
}

func TestSubMulAgainstMathBig(t *testing.T) {
	property.Check(t, 2000, func(t *rapid.T) {
		x, y, d := edgy(t, 20), edgy(t, 20), new(big.Int).SetBits(append(edgy(t, 1).Bits(), 0)[:1])
		n := max(len(x.Bits()), len(y.Bits()))
		padded := func(x *big.Int) []big.Word {
			return append(slices.Clone(x.Bits()), make([]big.Word, n-len(x.Bits()))...)
		}
		r := padded(x)
		borrow := new(big.Int).SetUint64(uint64(subMul(r, padded(y), uint(d.Uint64()))))
		got := new(big.Int).Sub(new(big.Int).SetBits(r), borrow.Lsh(borrow, uint(n*wordBits)))
		if got.Cmp(new(big.Int).Sub(x, d.Mul(d, y))) != 0 {
			t.Fatalf("%#x less a multiple of %#x is not %#x", x, y, got)
		}
	})
}

func BenchmarkSqrt(b *testing.B) {
	for _, size := range []int64{128, 576, 2048, 4160, 33284, 100_000, 140_000} {
		x := new(big.Int).Exp(big.NewInt(3), big.NewInt(size*1261/1000), nil)
		var z big.Int
		var w Scratch
		b.Run(fmt.Sprintf("bits=%d/own", size), func(b *testing.B) {
			for b.Loop() {
				w.Sqrt(&z, x)
			}
		})
		b.Run(fmt.Sprintf("bits=%d/math-big", size), func(b *testing.B) {
			for b.Loop() {
				z.Sqrt(x)
			}
		})
	}
}

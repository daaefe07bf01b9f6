package isqrt

import (
	"fmt"
	"math"
	"math/big"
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
			w.schoolbook(&z, x)
			if want := new(big.Int).Sqrt(x); z.Cmp(want) != 0 {
				t.Fatalf("⌊√%#x⌋ = %#x, want %#x", x, &z, want)
			}
		}
	})
}

func TestSqrtIsWithinTwo(t *testing.T) {
	var w Scratch
	property.Check(t, 100, func(t *rapid.T) {
		long := new(big.Int).Lsh(edgy(t, 200), rapid.UintRange(0, 9000).Draw(t, "gap"))
		for _, x := range nearSquares(long.Add(long, edgy(t, 200))) {
			var z big.Int
			w.Sqrt(&z, x)
			floor := new(big.Int).Sqrt(x)
			off := z.Sub(&z, floor)
			square := floor.Mul(floor, floor).Cmp(x) == 0
			if off.CmpAbs(big.NewInt(1)) > 0 && (square || off.Cmp(big.NewInt(2)) != 0) {
				t.Fatalf("√%#x is off by %v", x, off)
			}
		}
	})
}

func BenchmarkSqrt(b *testing.B) {
	for _, size := range []int64{128, 576, 2048, 4160, 6400, 33284} {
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

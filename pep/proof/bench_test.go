package proof

import (
	"fmt"
	"math/big"
	"math/bits"
	"slices"
	"testing"
)

// BenchmarkPacking times one combination of 100 rows, with packing and without, on both sides of maxSlot.
func BenchmarkPacking(b *testing.B) {
	const n = 100
	for _, slot := range []int{6, 12, 18, 24, 32, 48} {
		length := (slot - 1) * bits.UintSize / 2
		row := slices.Repeat([]big.Int{*new(big.Int).Sub(new(big.Int).Lsh(one, uint(length)), one)}, n)
		plain := packedRows{rows: slices.Repeat([][]big.Int{row}, n), slot: slot, factorBits: length}
		packed := plain
		packed.fill()
		for way, rows := range map[string]packedRows{"plain": plain, "packed": packed} {
			b.Run(fmt.Sprint(slot, "/", way), func(b *testing.B) {
				for b.Loop() {
					rows.combination(row, n)
				}
			})
		}
	}
}

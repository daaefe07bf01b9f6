package long

import (
	"math/big"
	"math/bits"
	"sync"
)

// This file computes the roots of unity c_k, each within 2⁻⁵³. math.Sin promises no such
// bound, so they are worked in integers, in units of 2⁻⁶².

// A fixedComplex is a complex number in units of 2⁻⁶².
type fixedComplex struct{ re, im int64 }

// times returns ⌊x·y⌋, in units.
func times(x, y int64) int64 {
	hi, lo := bits.Mul64(uint64(x), uint64(y))
	return (int64(hi)-x>>63&y-y>>63&x)<<2 | int64(lo>>62)
}

// mul returns z·w, with an error below 2 units in each part.
func (z fixedComplex) mul(w fixedComplex) fixedComplex {
	return fixedComplex{times(z.re, w.re) - times(z.im, w.im), times(z.re, w.im) + times(z.im, w.re)}
}

// halvedAngles returns exp(iπ/2ᵐ) for m ≤ most, within 2 units in each part. It halves the angle in 256 bits, by
// cos²(θ/2) = (1 + cos θ)/2 and sin²(θ/2) = (1 − cos θ)/2.
func halvedAngles(most int) []fixedComplex {
	const places = 256
	unit, cos := new(big.Int).Lsh(one, places), new(big.Int)
	all := []fixedComplex{{-1 << 62, 0}, {0, 1 << 62}}
	for len(all) <= most {
		sin := new(big.Int).Sub(unit, cos)
		sin.Sqrt(sin.Lsh(sin, places-1))
		cos.Sqrt(cos.Lsh(cos.Add(unit, cos), places-1))
		all = append(all, fixedComplex{new(big.Int).Rsh(cos, places-62).Int64(), sin.Rsh(sin, places-62).Int64()})
	}
	return all
}

var table struct {
	sync.Mutex
	roots []complex128
}

// rootsFor returns c_k for all k < count, a power of two.
//
// With c₁ = i, c_2k = √c_k and c_2k+1 = −√c_k, the first root of level l, at k = 2ˡ, has the angle π/2ˡ⁺¹,
// and bit t of k − 2ˡ adds π/2ᵗ.
func rootsFor(count int) []complex128 {
	table.Lock()
	defer table.Unlock()
	if table.roots == nil {
		table.roots = []complex128{0}
	}
	for len(table.roots) < count {
		level := bits.Len(uint(len(table.roots))) - 1
		turn := halvedAngles(level + 1)
		row := append(make([]fixedComplex, 0, 1<<level), turn[level+1])
		for t := range level {
			for _, c := range row {
				row = append(row, c.mul(turn[t]))
			}
		}
		for _, c := range row {
			table.roots = append(table.roots, complex(float64(c.re)*0x1p-62, float64(c.im)*0x1p-62))
		}
	}
	return table.roots
}

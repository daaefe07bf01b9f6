package proof

import (
	"math/big"
	"math/bits"
	"slices"
)

// This file takes many exact combinations of the same rows of integers. A call of math/big costs more than a
// product of a few words, so a row v becomes the one integer Σ v[a]·2^(a·W) (Kronecker's substitution). That is
// linear in v, so the same combination of those integers is Σ s[a]·2^(a·W) for the wanted row s.
//
// With fewer than 2^c rows, entries below 2^e and factors below 2^f in size, |s[a]| < 2^(c+e+f). Take W > c + e + f.
// Then each s[a] + 2^(W−1) lies strictly between 0 and 2^W, so these are the digits, in the base 2^W, of the
// combination plus Σ 2^(W−1)·2^(a·W).

// maxSlot is the most words of W with which packing pays. Half of each slot is zeros, which are multiplied too.
// BenchmarkPacking times both ways.
const maxSlot = 24

// packedRows are rows of integers that may end early, and then go on with zeros.
type packedRows struct {
	rows       [][]big.Int
	packed     []big.Int // nil if packing would not pay
	slot       int       // W, in words
	factorBits int       // f
}

// pack prepares rows for factors of up to so many bits. They must not change afterwards.
func pack(rows [][]big.Int, factorBits int) packedRows {
	entryBits, entries, zeros := 0, 0, 0
	for _, row := range rows {
		for a := range row {
			entryBits, entries = max(entryBits, row[a].BitLen()), entries+1
			if row[a].Sign() == 0 {
				zeros++
			}
		}
	}
	r := packedRows{rows: rows, slot: (bits.Len(uint(len(rows)))+entryBits+factorBits)/bits.UintSize + 1, factorBits: factorBits}
	if r.slot <= maxSlot && 4*zeros <= 3*entries { // the plain sum skips zeros, so it is quicker on sparse rows
		r.fill()
	}
	return r
}

func (r *packedRows) fill() {
	r.packed = make([]big.Int, len(r.rows))
	for i, row := range r.rows {
		above, below := make([]big.Word, len(row)*r.slot), make([]big.Word, len(row)*r.slot)
		for a := range row {
			if row[a].Sign() > 0 {
				copy(above[a*r.slot:], row[a].Bits())
			} else {
				copy(below[a*r.slot:], row[a].Bits())
			}
		}
		r.packed[i].SetBits(above).Sub(&r.packed[i], new(big.Int).SetBits(below))
	}
}

// combination returns Σ factors[i]·rows[i] with the given length, which none of those rows may exceed.
func (r packedRows) combination(factors []big.Int, length int) []big.Int {
	sum := make([]big.Int, length)
	tooLong := func(row []big.Int) bool { return len(row) > length }
	if r.packed == nil || largest(factors).BitLen() > r.factorBits || slices.ContainsFunc(r.rows[:len(factors)], tooLong) {
		for i := range factors {
			addMultiple(sum, &factors[i], r.rows[i])
		}
		return sum
	}
	offsets := make([]big.Word, length*r.slot)
	for a := range length {
		offsets[(a+1)*r.slot-1] = 1 << (bits.UintSize - 1)
	}
	total := dot(factors, r.packed)
	digits := total.Add(total, new(big.Int).SetBits(offsets)).Bits()
	offset := new(big.Int).Lsh(one, uint(r.slot*bits.UintSize-1))
	var digit big.Int
	for a := range sum { // the last digit is positive, so only its own leading zeros can be missing
		sum[a].Sub(digit.SetBits(digits[a*r.slot:min((a+1)*r.slot, len(digits))]), offset)
	}
	return sum
}

package limbs

import (
	"math"
	"math/bits"
)

// An estimator is the proposer of every root. No proof depends on it.
//
// It runs the pencil-and-paper method one limb at a time, on copies of the leading limbs of the rest and of 2z.
// Each digit is rounded to nearest and may be negative. So it stays near half the base in size, and a small error
// in one is made good by the next.
type estimator struct {
	columns [2 * blockLen]int64 // of the rest, with their carries not passed on; only the first half is kept up
	padded  [2 * blockLen]int64 // zeros, and then the limbs of 2z from the place on
	digits  [blockDigits]int64
	wasCut  bool // whether a block of this root has ended early

	// 2z is 2^(61 + length)/inverse units of the place, and length is in [0, 51].
	inverse       uint64
	place, length int
}

// blockDigits is how many digits one block of columns can give.
const blockDigits = blockLen - 3

// first proposes √rest, right to about 60 bits.
func (e *estimator) first(block, rest *Number) (sign int64) {
	top, exponent := rest.leading()
	top, exponent = top>>(2+exponent&1), exponent+2+exponent&1 // in [2⁶⁰, 2⁶²), with an even exponent
	root := uint64(math.Sqrt(float64(top)) * (1 << 32))
	quotient, _ := bits.Div64(top, 0, root)
	root, exponent = root/2+quotient/2, exponent/2-32 // Heron's step

	place, below := placeOf(-exponent)
	block.Clear().add(1, place-2, []int64{int64(root >> (2*limbBits - below)), int64(root >> (limbBits - below) & mask), int64(root << below & mask)})
	e.inverse, _ = bits.Div64(1<<60, 0, root)
	e.place, below = placeOf(-exponent - 64)
	e.length, e.wasCut = int(below), false
	return 1
}

// next proposes as many limbs as it can before the place end.
func (e *estimator) next(block, rest, twice *Number, end int) (sign int64) {
	first, _ := placeOf(int64(e.length-1-limbBits*e.place) - rest.Exponent()) // there rest/2z is at most half the base
	digits, columns := e.digits[:max(min(blockDigits, end-first), 0)], (*[blockLen]int64)(e.columns[:])
	rest.copyTo(columns[:], first+e.place-1)
	twice.copyTo(e.padded[blockLen:], e.place)

	for k := range digits {
		own := first + k - e.place // where this digit goes in 2z
		// Vectors can take over once the leading bits of 2z are settled. If they have met a long carry, they wait
		// until a digit in 2z can no longer change another.
		if HasVectors && (own > 4 && !e.wasCut || own+k > len(digits)+2) {
			found := k + e.divide(digits[k:], e.columns[k:], own)
			digits, e.wasCut = digits[:found], e.wasCut || found < len(digits)
			break
		}
		top := e.top(columns[k:])
		direction := top>>63 | 1
		size, _ := bits.Mul64(uint64(direction*top), e.inverse)
		digits[k] = int64(size+128) >> 8
		e.addDigit(own, direction*digits[k])
		sumColumns(columns, columns, -direction, digits[k:k+1], e.padded[blockLen-1-k:][:blockLen+1])
		digits[k] *= direction
		e.addDigit(own, digits[k])
	}
	block.Clear().add(rest.Sign(), first, digits)
	return rest.Sign()
}

// top returns the value of the columns, in units in which the next digit is top·inverse/2⁷². That is below 2⁶³ in size,
// so the arithmetic may wrap around, and the columns that earlier digits have cancelled drop out.
func (e *estimator) top(columns []int64) int64 {
	return columns[0]<<((63-e.length)&63) + columns[1]<<(max(11-e.length, 0)&63)>>(max(e.length-11, 0)&63) + columns[2]>>(min(41+e.length, 63)&63)
}

// addDigit adds to limb i of 2z, and passes the carry on. A digit beyond the copy is too small to matter.
func (e *estimator) addDigit(i int, digit int64) {
	if limbs := e.padded[blockLen:]; 0 < i && i < blockLen {
		limbs[i] += digit
		for carries := true; carries && i > 0; i-- {
			limbs[i-1] += limbs[i] >> limbBits
			limbs[i] &= mask
			carries = limbs[i-1]&^mask != 0
		}
	}
}

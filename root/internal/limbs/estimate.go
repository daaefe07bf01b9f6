package limbs

import (
	"math"
	"math/bits"
)

// An estimator is the proposer of every root. No proof depends on it.
//
// It divides the leading limbs of the rest by those of 2z. That is Newton's step, so the blocks double in length until
// they are full. Each digit is rounded to nearest and may be negative. So it stays near half the base in size,
// and a small error in one is made good by the next.
type estimator struct {
	digits [blockDigits]int64

	// 2z is 2^(61 + length)/inverse units of the place, and length is in [0, 51].
	inverse       uint64
	place, length int
}

// blockDigits is how many digits one block of columns can give.
const blockDigits = blockLen - 3

// first proposes √(xy), right to about 60 bits.
func (e *estimator) first(x, y *Number) (digits []int64, place int) {
	xTop, xExponent := x.leading()
	yTop, yExponent := y.leading()
	top, _ := bits.Mul64(xTop, yTop)
	shift := int64(bits.Len64(top)) - 62
	shift += (xExponent + yExponent + shift) & 1
	top >>= shift & 63 // in [2⁶⁰, 2⁶²), with an even exponent
	root := uint64(int64(math.Sqrt(float64(int64(top)))*(1<<31))) << 1
	quotient, _ := bits.Div64(top, 0, root)
	root, exponent := root/2+quotient/2, (xExponent+yExponent+shift)/2 // Heron's step

	e.inverse, _ = bits.Div64(1<<60, 0, root)
	place, below := placeOf(-exponent - 64)
	e.place, e.length = place, int(below)
	place, below = placeOf(-exponent)
	return append(e.digits[:0], int64(root>>(2*limbBits-below)), int64(root>>(limbBits-below)&mask), int64(root<<below&mask)), place - 2
}

// next proposes the digits that Newton's step gets right, as far as the place end.
func (e *estimator) next(rest, twice *Number, restExponent int64, end int) (digits []int64, place int) {
	size := int64(e.length - limbBits*e.place)  // 2z is 2^size or a little less
	place, _ = placeOf(size - 1 - restExponent) // there rest/2z is at most half the base
	last, _ := placeOf(3*size - 2*restExponent)
	place = max(place, twice.frame.from)
	if digits = e.digits[:max(min(blockDigits, last+1-place, end-place), 0)]; len(digits) > 0 {
		e.divide(digits, (*[blockLen]int64)(rest.at(place+e.place-1)), (*[blockLen + 1]int64)(twice.at(e.place)))
	}
	return digits, place
}

// dividePortable finds the digits of columns/twice, one at a time.
func (e *estimator) dividePortable(digits []int64, columns *[blockLen]int64, twice *[blockLen + 1]int64) {
	rest, padded := *columns, [2*blockLen + 1]int64{}
	copy(padded[blockLen:], twice[:])
	for k := range digits {
		top := e.top(rest[k:])
		sign := top>>63 | 1
		size, _ := bits.Mul64(uint64(sign*top), e.inverse)
		digits[k] = int64(size+128) >> 8
		sumColumnsPortable(&rest, -sign, digits[k:k+1], padded[blockLen-1-k:])
		digits[k] *= sign
	}
}

// top returns the value of the columns, in units in which the next digit is top·inverse/2⁷². That is below 2⁶³ in size,
// so the arithmetic may wrap around, and the columns that earlier digits have cancelled drop out.
func (e *estimator) top(columns []int64) int64 {
	return columns[0]<<((63-e.length)&63) + columns[1]<<(max(11-e.length, 0)&63)>>(max(e.length-11, 0)&63) + columns[2]>>(min(41+e.length, 63)&63)
}

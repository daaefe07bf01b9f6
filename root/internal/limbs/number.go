// Package limbs is fixed-point arithmetic in base β = 2⁵², the width of the vector products of AVX-512 IFMA.
// It has what a step of the kernel needs: sums, truncated products and the root of a product.
//
// Numbers lie in a [Frame], which is made for a scale. An operation leaves out what lies past the frame, and its result
// is within 2^−[SlackBits] units of 2⁻ˢᶜᵃˡᵉ, called ulps, unless it says otherwise. docs/proofs/kernel.md has the
// derivation, and the tests compare every operation with math/big.
package limbs

import (
	"math/big"
	"math/bits"
	"slices"
)

const (
	limbBits = 52
	base     = 1 << limbBits
	mask     = base - 1
	lanes    = 8 // limbs in a vector

	// guardBits is how far a frame reaches below an ulp, at least.
	guardBits = 32
	// SlackBits says how close a product is: within 2^−SlackBits ulps. It errs by 2 units of its last limb for
	// each limb of a factor, so that holds up to 2²³ limbs. The longest sweep has fewer than 2²⁰.
	SlackBits = guardBits - 1 - 23

	// margin is how many zeros lie at each side of a frame, so that the loops can read whole blocks.
	margin = blockLen + lanes
	// maxLoad keeps every limb so far below 2⁶² that two numbers and a few tidy ones can be added.
	maxLoad = 1000
)

// A Frame is the places p in [from, to), and the limb at p counts β⁻ᵖ. Its length is a whole number of vectors.
type Frame struct{ from, to int }

// NewFrame returns a frame for numbers below 2^exponent in size, with ulps of 2⁻ˢᶜᵃˡᵉ.
func NewFrame(exponent, scale int64) Frame {
	first, _ := placeOf(-exponent)
	last, _ := placeOf(scale + guardBits)
	return Frame{last + 1 - lanes*(max(last-first, 0)/lanes+1), last + 1}
}

// placeOf returns the place of the limb that holds the bit 2⁻ˢᶜᵃˡᵉ, and how many of its bits lie below that one.
func placeOf(scale int64) (place int, below uint) {
	p := scale / limbBits
	if p*limbBits < scale {
		p++
	}
	return int(p), uint(p*limbBits - scale)
}

// A Number is the sum of the limbs in its frame, with the most significant first. Terms are added limb by limb,
// and the carries wait. A number is *tidy* if every limb is in [0, β), and only a tidy number can be a factor.
//
// It gets its frame from the method that sets it. It keeps its buffer, so arithmetic in one frame allocates nothing.
type Number struct {
	frame    Frame
	buffer   []int64 // the frame and its margins
	from, to int     // the limbs outside these places are 0
	load     int     // every limb is below load·β in size
}

// at returns the limbs from a place on, to the end of the margin.
func (x *Number) at(place int) []int64 { return x.buffer[place-x.frame.from+margin:] }

// part returns the limbs at the places in [from, to).
func (x *Number) part(from, to int) []int64 { return x.at(from)[:to-from] }

// Clear sets z to 0 in a frame, and returns z.
func (z *Number) Clear(frame Frame) *Number {
	if frame == z.frame {
		clear(z.part(frame.from, frame.to))
	} else {
		length := frame.to - frame.from + 2*margin
		z.frame, z.buffer = frame, slices.Grow(z.buffer[:0], length)[:length]
		clear(z.buffer)
	}
	z.from, z.to, z.load = frame.to, frame.from, 1
	return z
}

// Set sets z to a tidy x ≠ z that fits the frame, rounded down to its last limb, and returns z.
func (z *Number) Set(frame Frame, x *Number) *Number {
	if to := min(x.to, z.Clear(frame).frame.to); x.from < to {
		z.from, z.to = x.from, to
		copy(z.at(z.from), x.part(z.from, to))
	}
	return z
}

// Sum sets z to ax + by + cw exactly, and reports whether that is positive. If so z is tidy. The terms have
// one frame, which the sum must fit, and their loads times their factors come to at most 2·maxLoad + 40.
func (z *Number) Sum(a int64, x *Number, b int64, y *Number, c int64, w *Number) bool {
	f := x.frame
	if z.frame != f {
		z.Clear(f)
	}
	limbs := z.part(f.from, f.to)
	limbs[0] += sumTerms(limbs, a, x.part(f.from, f.to), b, y.part(f.from, f.to), c, w.part(f.from, f.to)) << limbBits
	z.from, z.to, z.load = f.from, f.to, 1
	return z.trim() && limbs[0] >= 0
}

// Carry passes the carries on, which makes a z ≥ 0 tidy, and returns z.
func (z *Number) Carry() *Number {
	z.Sum(1, z, 0, z, 0, z)
	return z
}

// reserve prepares z for a term with this load at the places in [from, to).
func (z *Number) reserve(load, from, to int) {
	if z.load+load > maxLoad {
		z.Carry()
	}
	z.from, z.to, z.load = min(z.from, from), max(z.to, to), z.load+load
}

// trim passes over the leading zeros of z, and reports whether a limb is left.
func (z *Number) trim() bool {
	for i, limb := range z.part(z.from, max(z.from, z.to)) {
		if limb != 0 {
			z.from += i
			return true
		}
	}
	z.from, z.to = z.frame.to, z.frame.from
	return false
}

// Floor rounds a tidy z down to whole ulps, at the scale of its frame, and reports whether it is still positive.
func (z *Number) Floor(scale int64) bool {
	last, below := placeOf(scale)
	limbs := z.at(last)
	limbs[0], limbs[1] = limbs[0]&(-1<<below), 0
	return z.trim()
}

// Less reports whether x < y, for tidy numbers in one frame.
func (x *Number) Less(y *Number) bool {
	from := min(x.from, y.from)
	return slices.Compare(x.part(from, x.frame.to), y.part(from, x.frame.to)) < 0
}

// Exponent returns the e with 2ᵉ⁻¹ ≤ x < 2ᵉ, for a tidy x > 0.
func (x *Number) Exponent() int64 {
	return int64(bits.Len64(uint64(x.at(x.from)[0]))) - limbBits*int64(x.from)
}

// leading returns the first 64 bits of a tidy x > 0, so that x is m·2ᵉ rounded down.
func (x *Number) leading() (m uint64, e int64) {
	first := x.at(x.from)[:3]
	length := uint(bits.Len64(uint64(first[0])))
	m = uint64(first[0])<<((64-length)&63) | (uint64(first[1])<<12|uint64(first[2])>>40)>>(length&63)
	return m, int64(length) - 64 - limbBits*int64(x.from)
}

// Float returns m and e such that a tidy x > 0 is m·2ᵉ, with a relative error below 2⁻⁵².
func (x *Number) Float() (m float64, e int64) {
	top, e := x.leading()
	return float64(int64(top >> 1)), e + 1
}

// SetInt sets z to |x| ulps, exactly and in a frame of its own, and returns z.
func (z *Number) SetInt(x *big.Int, scale int64) *Number {
	if z.Clear(NewFrame(int64(x.BitLen())-scale, scale)); x.Sign() == 0 {
		return z
	}
	last, below := placeOf(scale)
	x = new(big.Int).Lsh(x, below)
	z.from, z.to = last-(x.BitLen()-1)/limbBits, last+1-int(x.TrailingZeroBits())/limbBits
	for p, words := z.from, x.Bits(); p < z.to; p++ {
		var limb uint64
		low := (last - p) * limbBits
		for at := low; at < low+limbBits && at/bits.UintSize < len(words); at += bits.UintSize - at%bits.UintSize {
			limb |= uint64(words[at/bits.UintSize]>>(at%bits.UintSize)) << (at - low)
		}
		z.at(p)[0] = int64(limb & mask)
	}
	return z
}

// Int sets z to a tidy x in ulps, rounded down, and returns z. The ulp must not lie past the margin.
func (x *Number) Int(z *big.Int, scale int64) *big.Int {
	last, below := placeOf(scale)
	words, word, filled := z.Bits()[:0], big.Word(0), uint(0)
	for p := last; p >= x.from; p, below = p-1, 0 {
		limb, left := uint64(x.at(p)[0])>>below, limbBits-below
		for filled+left >= bits.UintSize {
			words = append(words, word|big.Word(limb)<<filled)
			limb, left, word, filled = limb>>(bits.UintSize-filled), left+filled-bits.UintSize, 0, 0
		}
		word, filled = word|big.Word(limb)<<filled, filled+left
	}
	return z.SetBits(append(words, word))
}

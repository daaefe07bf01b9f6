// Package limbs is fixed-point arithmetic in base β = 2⁵², the width of the vector products of AVX-512 IFMA.
// It has what a step of the kernel needs: sums, truncated products and the root of a product.
//
// An operation takes a scale. It leaves out what is too small to matter in units of 2⁻ˢᶜᵃˡᵉ, called ulps, and
// its result is within 2^−[SlackBits] ulps unless it says otherwise. docs/proofs/kernel.md has the derivation, and the tests
// compare every operation with math/big.
package limbs

import (
	"math"
	"math/big"
	"math/bits"
)

const (
	limbBits = 52
	base     = 1 << limbBits
	mask     = base - 1

	// guardBits is how far the last limb of a result reaches below an ulp, at least.
	guardBits = 32
	// SlackBits says how close a sum or a product is: within 2^−SlackBits ulps. A product errs by 2 units of its last
	// limb for each limb of a factor, so that holds up to 2²³ limbs. The longest sweep has fewer than 2²⁰.
	SlackBits = guardBits - 1 - 23
)

// A Number is the sum of limb·β⁻ᵖ over the places p in [from, to). The most significant limb comes first, so
// truncating a number shortens it. Every limb is in [0, β) but the first, which has the sign: it is in [−β, β),
// and is neither 0 nor, if another follows, −1.
//
// The zero value is 0. A Number keeps its buffer, so arithmetic at a steady length allocates nothing.
type Number struct {
	buffer           []int64
	origin, from, to int // the limb at place p is buffer[p − origin]
}

// part returns the limbs at the places in [from, to).
func (x *Number) part(from, to int) []int64 { return x.buffer[from-x.origin : to-x.origin] }

// placeOf returns the place of the limb that holds the bit 2⁻ˢᶜᵃˡᵉ, and how many of its bits lie below that one.
func placeOf(scale int64) (place int, below uint) {
	p := scale / limbBits
	if p*limbBits < scale {
		p++
	}
	return int(p), uint(p*limbBits - scale)
}

// endOf returns the first place that an operation at this scale leaves out.
func endOf(scale int64) int {
	last, _ := placeOf(scale + guardBits)
	return last + 1
}

// Clear sets z to 0 and returns it.
func (z *Number) Clear() *Number {
	z.to = z.from
	return z
}

// Sign returns −1, 0 or 1.
func (x *Number) Sign() int64 {
	if x.from == x.to {
		return 0
	}
	return x.buffer[x.from-x.origin]>>63 | 1
}

// Exponent returns an e with |x| ≤ 2ᵉ. If x is positive, then 2ᵉ⁻¹ ≤ x < 2ᵉ.
func (x *Number) Exponent() int64 {
	if x.from == x.to {
		return math.MinInt64 / 2
	}
	first := x.buffer[x.from-x.origin]
	return int64(bits.Len64(uint64(first^first>>63))) - limbBits*int64(x.from)
}

// leading returns the first 64 bits of x > 0, so that x is m·2ᵉ rounded down.
func (x *Number) leading() (m uint64, e int64) {
	var first [3]int64
	for i, limb := range x.part(x.from, min(x.from+3, x.to)) {
		first[i] = limb
	}
	length := uint(bits.Len64(uint64(first[0])))
	m = uint64(first[0])<<(64-length) | (uint64(first[1])<<12|uint64(first[2])>>40)>>length
	return m, int64(length) - 64 - limbBits*int64(x.from)
}

// Float returns m and e such that x > 0 is m·2ᵉ, with a relative error below 2⁻⁵².
func (x *Number) Float() (m float64, e int64) {
	top, e := x.leading()
	return float64(int64(top >> 1)), e + 1
}

// copyTo fills limbs with those of x from the given place on. The sign comes along only if the first limb does.
func (x *Number) copyTo(limbs []int64, place int) {
	clear(limbs)
	if from := max(place, x.from); from < min(x.to, place+len(limbs)) {
		copy(limbs[from-place:], x.part(from, x.to))
	}
}

// Set sets z to x ≠ z and returns z.
func (z *Number) Set(x *Number) *Number {
	if z.Clear(); x.from < x.to {
		z.cover(x.from, x.to)
		copy(z.part(x.from, x.to), x.part(x.from, x.to))
	}
	return z
}

// Add adds factor·x to z ≠ x, for |factor| ≤ 2, and returns z.
func (z *Number) Add(factor int64, x *Number, scale int64) *Number {
	if to := min(x.to, endOf(scale)); x.from < to {
		z.add(factor, x.from, x.part(x.from, to))
	}
	return z
}

// add adds factor·Σ terms[i]·β^−(place + i) to z, exactly. It needs |factor·terms[i]| < 2⁶³ − 2β.
func (z *Number) add(factor int64, place int, terms []int64) {
	from := place
	if z.from < z.to {
		from = min(place, z.from)
	}
	z.cover(from-1, place+len(terms)) // the extra limb takes the last carry
	limbs, at := z.buffer[z.from-z.origin:], place-z.from
	carry := addTerms(limbs[at:], terms, factor)
	for i := at - 1; i > 0 && carry != 0; i-- {
		sum := limbs[i] + carry
		limbs[i], carry = sum&mask, sum>>limbBits
	}
	limbs[0] += carry
	z.trim()
}

// cover lengthens z to include the places in [from, to), and keeps its value.
func (z *Number) cover(from, to int) {
	const spare = 8 // limbs of room for growth at the front
	sign := z.Sign()
	if sign == 0 {
		z.origin, z.from, z.to = from-spare, from, from
	}
	from, to = min(from, z.from), max(to, z.to)
	if from < z.origin || to-z.origin > len(z.buffer) {
		old := z.buffer
		if need := spare + to - from; need > len(z.buffer) {
			z.buffer = make([]int64, 2*need)
		}
		if sign != 0 {
			copy(z.buffer[spare+z.from-from:], old[z.from-z.origin:z.to-z.origin])
		}
		z.origin = from - spare
	}
	front := z.part(from, z.from)
	for i := range front {
		front[i] = mask & (sign >> 1)
	}
	if sign < 0 && len(front) > 0 { // the sign moves to the new first limb
		front[0] = -1
		z.buffer[z.from-z.origin] += base
	}
	if z.to < to {
		clear(z.part(z.to, to))
	}
	z.from, z.to = from, to
}

// trim drops the first limbs of z while they only repeat its sign.
func (z *Number) trim() {
	limbs, i := z.part(z.from, z.to), 0
	for i < len(limbs) && limbs[i] == 0 {
		i++
	}
	if len(limbs) > 1 && limbs[0] == -1 {
		for i = 1; i+1 < len(limbs) && limbs[i] == mask; {
			i++
		}
		limbs[i] -= base
	}
	z.from += i
}

// Floor rounds z down to whole ulps, and returns z. A negative z may become 0.
func (z *Number) Floor(scale int64) *Number {
	switch last, below := placeOf(scale); {
	case last < z.from:
		z.Clear()
	case last < z.to:
		z.to = last + 1
		z.buffer[last-z.origin] &= -1 << below
		z.trim()
	}
	return z
}

// SetInt sets z to x ulps, exactly, and returns z.
func (z *Number) SetInt(x *big.Int, scale int64) *Number {
	last, below := placeOf(scale)
	x = new(big.Int).Lsh(x, below)
	words, limbs := x.Bits(), make([]int64, x.BitLen()/limbBits+1)
	for i := range limbs {
		var limb uint64
		for at := i * limbBits; at < (i+1)*limbBits && at/bits.UintSize < len(words); at += bits.UintSize - at%bits.UintSize {
			limb |= uint64(words[at/bits.UintSize]>>(at%bits.UintSize)) << (at - i*limbBits)
		}
		limbs[len(limbs)-1-i] = int64(limb & mask)
	}
	z.Clear().add(int64(x.Sign()), last+1-len(limbs), limbs)
	return z
}

// Int sets z to x ≥ 0 in ulps, rounded down, and returns z.
func (x *Number) Int(z *big.Int, scale int64) *big.Int {
	last, below := placeOf(scale)
	words := append(z.Bits()[:0], make([]big.Word, max(last+1-x.from, 0)*limbBits/bits.UintSize+1)...)
	for p := x.from; p < min(x.to, last+1); p++ {
		for limb, at := uint64(x.buffer[p-x.origin]), (last-p)*limbBits; limb != 0; at += bits.UintSize - at%bits.UintSize {
			words[at/bits.UintSize] |= big.Word(limb << (at % bits.UintSize))
			limb >>= bits.UintSize - at%bits.UintSize
		}
	}
	return z.Rsh(z.SetBits(words), below)
}

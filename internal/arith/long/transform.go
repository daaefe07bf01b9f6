package long

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"
	"slices"
	"sync"
)

// This file multiplies by Fourier transforms in float64. A number is cut into short signed digits, which are the
// coefficients of a polynomial.
// docs/proofs/long-numbers.md shows that every coefficient of a product comes out within ½ of the true integer.
//
// A product of 2n digits is worked modulo xⁿ − i, which puts its lower half in the real parts and its upper
// half in the imaginary ones. The transform reduces it modulo ever smaller factors of xⁿ − i. Each remainder is
// called a block, and the whole is block 1. Block k, modulo x^m − c_k, splits into blocks 2k and 2k + 1,
// modulo x^(m/2) ∓ √c_k, until only blocks of four coefficients are left. Those are the leaves.

const (
	leafLen        = 4   // the coefficients of a leaf, which fill one vector register and are multiplied directly
	chunkLen       = 256 // a block this short goes through all its levels at once, while it is in the fastest cache
	maxProductBits = 1 << 25
	maxDigitBits   = 18 // three digits and a byte fit in 64 bits
)

// digitBits returns the longest digits that a transform of length n can multiply exactly: the largest b
// with (levels + 1)·n·4ᵇ < 2⁵⁰.
func digitBits(n int) int {
	levels := bits.Len(uint(n/leafLen)) - 1
	return min((50-bits.Len(uint((levels+1)*n)))/2, maxDigitBits)
}

// A signal is a list of complex coefficients, with the real and the imaginary parts stored apart.
type signal struct{ re, im []float64 }

func (s signal) part(from, to int) signal { return signal{s.re[from:to], s.im[from:to]} }

// A plan is what one convolution needs besides its signals.
type plan struct {
	*loops
	roots   []complex128 // c_k
	scratch []float64
}

// convolve sets a to the product of a and b modulo the polynomial of block k, times the number of leaves in a.
// It overwrites b, which may be a itself.
func (t *plan) convolve(a, b signal, k int) {
	n := len(a.re)
	last := n / 2 // the half-length of the last level that is taken here
	if n <= chunkLen {
		last = leafLen
	}
	below := func(half int) []complex128 { return t.roots[k*(n/half):][:n/half] } // the blocks of that length
	for half := n / 2; half >= last; half /= 2 {
		if t.split(a, below(half), half); &b.re[0] != &a.re[0] {
			t.split(b, below(half), half)
		}
	}
	if n <= chunkLen {
		t.leaves(a, b, below(leafLen), t.scratch)
	} else {
		t.convolve(a.part(0, last), b.part(0, last), 2*k)
		t.convolve(a.part(last, n), b.part(last, n), 2*k+1)
	}
	for half := last; half < n; half *= 2 {
		t.join(a, below(half), half)
	}
}

// A workspace holds the digits of both factors, and the bytes of a number on its way in or out.
type workspace struct {
	digits []float64
	bytes  []byte
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// product returns the words of |x·y|.
func (l *loops) product(x, y *big.Int) []big.Word {
	n, size := 2*leafLen, 0
	count := func(x *big.Int) int { return (x.BitLen()/size + 3) / 3 * 3 } // of digits, with room for a last carry
	for size = digitBits(n); count(x)+count(y) > 2*n; size = digitBits(n) {
		n *= 2
	}
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	w.digits = slices.Grow(w.digits[:0], 4*n+4*chunkLen)[:4*n+4*chunkLen]
	w.bytes = slices.Grow(w.bytes[:0], 2*n*size/8+40)[:2*n*size/8+40]
	a, b := w.digits[:2*n], w.digits[2*n:4*n]

	if w.toDigits(a, x.Bits(), uint(size), count(x)); x == y {
		b = a
	} else {
		w.toDigits(b, y.Bits(), uint(size), count(y))
	}
	t := plan{l, rootsFor(2 * n / leafLen), w.digits[4*n:]}
	t.convolve(signal{a[:n], a[n:]}, signal{b[:n], b[n:]}, 1)
	return w.fromDigits(a[:count(x)+count(y)], leafLen/float64(n), uint(size), len(x.Bits())+len(y.Bits()))
}

const wordBytes = bits.UintSize / 8

// toDigits writes count digits of x in base 2^size, and then zeros. A digit is its own bits read as a signed
// number, plus the top bit of the digit below. So its size is at most half the base, which the error bound needs.
func (w *workspace) toDigits(digits []float64, x []big.Word, size uint, count int) {
	clear(w.bytes[len(x)*wordBytes:][:20])
	w.bytes[0] = 0 // it has the bit below the first digit
	for i, word := range x {
		binary.LittleEndian.PutUint64(w.bytes[1+i*wordBytes:], uint64(word))
	}
	rest, at, up := digits[:count], uint(7), (63-size)&63
	for size &= 63; len(rest) >= 3; rest, at = rest[3:], at+3*size {
		window := int64(binary.LittleEndian.Uint64(w.bytes[at/8:]) >> (at % 8))
		rest[0] = float64((window<<up>>up + 1) >> 1)
		rest[1] = float64((window>>size<<up>>up + 1) >> 1)
		rest[2] = float64((window>>size>>size<<up>>up + 1) >> 1)
	}
	clear(digits[count:])
}

// fromDigits multiplies the digits by scale, rounds them to integers and propagates the carries. It returns the
// lowest words of the number that they form in base 2^size.
func (w *workspace) fromDigits(digits []float64, scale float64, size uint, words int) []big.Word {
	nearest := func(d float64) int64 {
		const round = 3 << 51 // adding this leaves the nearest integer in the low bits
		return int64(math.Float64bits(d*scale+round) - math.Float64bits(round))
	}
	var window, carry int64 // the window has the bits of the byte that is not yet full
	at, mask := uint(0), int64(1)<<size-1
	for size &= 63; len(digits) >= 3; digits = digits[3:] {
		d0 := carry + nearest(digits[0])
		d1 := d0>>size + nearest(digits[1])
		d2 := d1>>size + nearest(digits[2])
		carry, window = d2>>size, window|(d0&mask|(d1&mask|d2&mask<<size)<<size)<<(at%8)
		binary.LittleEndian.PutUint64(w.bytes[at/8:], uint64(window))
		window, at = window>>((at%8+3*size)&56), at+3*size
	}
	clear(w.bytes[(at+7)/8:][:24])
	out := make([]big.Word, words)
	for i := range out {
		out[i] = big.Word(binary.LittleEndian.Uint64(w.bytes[i*wordBytes:]))
	}
	return out
}

// Package isqrt takes square roots of big integers without allocating.
// Its plain twin is [big.Int.Sqrt].
package isqrt

import "math/big"

// schoolbookWords is the longest radicand whose root is taken word by word.
const schoolbookWords = 64

// A Scratch holds the buffers of Sqrt. The zero value is ready to use.
// It must not be shared between goroutines.
type Scratch struct {
	top, root, square, rest, quotient big.Int
	inner                             *Scratch
}

// Sqrt sets z to an integer with |z − √x| < 2. It needs x ≥ 0 and z ≠ x.
//
// A long x takes one Heron step from the root of its upper half. With
// k = ⌊len(x)/4⌋ − 4 and y within 2 of √(x>>2k), the start y·2ᵏ is within 3·2ᵏ
// of √x, and y > 2ᵏ⁺⁷. The exact step overshoots √x by at most
// (3·2ᵏ)²/(2y·2ᵏ) < 1/16. Dropping k bits of x moves it by less than 1/(2y), and
// truncating the quotient by less than 1.
func (w *Scratch) Sqrt(z, x *big.Int) {
	if len(x.Bits()) <= schoolbookWords {
		w.schoolbook(z, x)
		return
	}
	if w.inner == nil {
		w.inner = new(Scratch)
	}
	k := uint(x.BitLen()/4 - 4)
	y := &w.root
	w.inner.Sqrt(y, w.top.Rsh(x, 2*k))

	// z = y·2ᵏ + (x/2ᵏ − y²·2ᵏ)/(2y)
	w.square.Mul(y, y)
	w.rest.Sub(w.top.Rsh(x, k), z.Lsh(&w.square, k))
	w.quotient.QuoRem(&w.rest, w.top.Lsh(y, 1), &w.square)
	z.Add(z.Lsh(y, k), &w.quotient)
}

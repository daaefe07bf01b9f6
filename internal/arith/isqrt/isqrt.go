// Package isqrt takes square roots of big integers, to within 2 and without allocating.
// The tests compare it with [big.Int.Sqrt].
package isqrt

import "math/big"

// schoolbookWords is the longest radicand whose root is taken word by word. In
// BenchmarkSqrt the two ways take equal time at about that length.
const schoolbookWords = 4000

// A Scratch holds the buffers of Sqrt. The zero value is ready to use.
// It must not be shared between goroutines.
type Scratch struct {
	// Mul and QuoRem, if they are set, take the place of those of math/big. They must be exact.
	Mul    func(z, x, y *big.Int) *big.Int
	QuoRem func(q, r, x, y *big.Int)

	top, root, rest     big.Int
	quotient, remainder big.Int
	inner               *Scratch
}

// Sqrt sets z to an integer with |z − √x| < 2. It needs x ≥ 0 and z ≠ x.
func (w *Scratch) Sqrt(z, x *big.Int) { w.sqrt(z, nil, x) }

// sqrt is Sqrt, and also sets r = x − z² unless r is nil.
//
// A long x takes one Heron step from the root of its upper half. With
// k = ⌊len(x)/4⌋ − 4 and y within 2 of √(x>>2k), the start y·2ᵏ is within 3·2ᵏ
// of √x, and y > 2ᵏ⁺⁷. The exact step overshoots √x by at most
// (3·2ᵏ)²/(2y·2ᵏ) < 1/16. Dropping k bits of x moves it by less than 1/(2y), and
// truncating the quotient by less than 1.
func (w *Scratch) sqrt(z, r, x *big.Int) {
	if len(x.Bits()) <= schoolbookWords {
		if !w.schoolbook(z, x, true) {
			w.schoolbook(z, x, false)
		}
		if r != nil {
			r.Sub(x, w.Mul(r, z, z))
		}
		return
	}
	if w.inner == nil {
		if w.Mul == nil {
			w.Mul, w.QuoRem = (*big.Int).Mul, func(q, r, x, y *big.Int) { q.QuoRem(x, y, r) }
		}
		w.inner = &Scratch{Mul: w.Mul, QuoRem: w.QuoRem}
	}
	k := uint(x.BitLen()/4 - 4)
	y, rest, t := &w.root, &w.rest, &w.top
	w.inner.sqrt(y, rest, t.Rsh(x, 2*k))

	// The step is (x − y²·4ᵏ)/(2y·2ᵏ). Since rest = (x>>2k) − y², no square is needed.
	rest.Add(rest.Lsh(rest.Sub(rest, t), k), t.Rsh(x, k)) // (x>>k) − y²·2ᵏ
	w.QuoRem(&w.quotient, &w.remainder, rest, z.Lsh(y, 1))
	z.Add(z.Lsh(y, k), &w.quotient)
	if r != nil { // (remainder − (x>>k))·2ᵏ + x − quotient²
		r.Add(r.Lsh(r.Sub(&w.remainder, t), k), x)
		r.Sub(r, w.Mul(t, &w.quotient, &w.quotient))
	}
}

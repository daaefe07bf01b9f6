package isqrt

import (
	"math"
	"math/big"
	"math/bits"
	"slices"
)

const wordBits = bits.UintSize

// schoolbook sets z near √x by the pencil-and-paper method, one digit in base β = 2^wordBits at a time.
//
// Without isShort it gives ⌊√x⌋. With isShort, its subtractions leave out all but the top two words of the lower
// half of x, which halves the work. It can then fail, for digits such as 0111…, and reports false. If it reports
// true, |z − √x| < 2.
//
// Proof, for x scaled to 2n words. Whatever the digits are, x − z² = R − D. Here R ≥ 0 is the remainder that is
// left in r, and D is what the subtractions left out, which is less than βⁿ⁻¹ for each digit. As z ≥ βⁿ/4, D moves
// the root by less than 4n/β. The check of each digit shows that R < βⁿ ≤ 4z, so √x − z < 2. Undoing a scaling by 4ᵏ
// divides both errors by 2ᵏ, and rounds down by at most 1 − 2⁻ᵏ.
func (w *Scratch) schoolbook(z, x *big.Int, isShort bool) bool {
	if x.Sign() == 0 {
		z.SetInt64(0)
		return true
	}
	// Scale x by 4ᵏ to 2n words, the top one in [β/16, β/4). Twice the root then
	// fills exactly n words, which makes it a normalized divisor.
	size := x.BitLen()
	n := (size + 1 + 2*wordBits) / (2 * wordBits)
	k := uint(2*n*wordBits-2-size) / 2
	r := w.rest.Lsh(x, 2*k).Bits()
	t := slices.Grow(w.root.Bits()[:0], n)[:n]

	// Invariant: t[i:] is twice the root of the top 2(n−i) words of the scaled x,
	// and r[2i:n+i] is the remainder, which is at most t[i:].
	root, rest := rootOfPair(uint(r[2*n-1]), uint(r[2*n-2]))
	t[n-1], r[2*n-2] = big.Word(2*root), big.Word(rest)
	for i := n - 2; i >= 0; i-- {
		skip := 0
		if isShort {
			skip = max(n-2-2*i, 0)
		}
		if !appendDigit(t[i:], r[2*i:n+i+1], skip) {
			return false
		}
	}
	z.Rsh(w.root.SetBits(t), k+1)
	return true
}

// rootOfPair returns the root and remainder of hi·β + lo, for β/16 ≤ hi < β/4.
func rootOfPair(hi, lo uint) (root, rest uint) {
	// A Heron step never lands below ⌊√x⌋, so counting down finds it.
	root = uint(math.Sqrt(float64(hi)) * (1 << (wordBits / 2)))
	quotient, _ := bits.Div(hi, lo, root)
	root = root/2 + quotient/2 + root&quotient&1
	for {
		h, l := bits.Mul(root, root)
		if h < hi || h == hi && l <= lo {
			return root, lo - l
		}
		root--
	}
}

// appendDigit extends twice a root, T = t[1:], by one word. The remainder r has
// one word more than t. The digit is the largest d with d·(Tβ + d) ≤ r, leaving out the
// lowest skip words of both. It reports whether the top word of the remainder is then 0.
func appendDigit(t, r []big.Word, skip int) bool {
	m := len(t)
	t[0] = 0
	d := digitBound(uint(r[m]), uint(r[m-1]), uint(r[m-2]), uint(t[m-1]), uint(t[m-2]))

	t[0] = big.Word(d)
	top, negative := bits.Sub(uint(r[m]), subMul(r[skip:m], t[skip:], d), 0)
	for negative != 0 { // d was too large: one less gives back (Tβ + d) + (d − 1)
		carry := d - 1
		if skip > 0 {
			carry = 0
		}
		top, carry = bits.Add(top, addTo(r[skip:m], t[skip:], carry), 0)
		negative -= carry
		d--
		t[0] = big.Word(d)
	}
	t[0] = big.Word(d << 1)
	t[1] |= big.Word(d >> (wordBits - 1)) // T is even
	return top == 0
}

// digitBound returns min(β−1, ⌊(r2 r1 r0)/(t1 t0)⌋) or a little more, never
// less. It is the quotient estimate of Algorithm D in D. E. Knuth, The Art of Computer Programming,
// volume 2, Section 4.3.1.
func digitBound(r2, r1, r0, t1, t0 uint) uint {
	if r2 >= t1 {
		return math.MaxUint
	}
	d, rest := bits.Div(r2, r1, t1)
	h, l := bits.Mul(d, t0)
	_, borrow := bits.Sub(r0, l, 0)
	_, borrow = bits.Sub(rest, h, borrow)
	return d - borrow
}

// subMul subtracts d·t from r and returns the word borrowed.
func subMul(r, t []big.Word, d uint) (borrow uint) {
	if whole := len(t) &^ 3; hasMulx && whole > 4 {
		borrow, r, t = subMulMulx(r[:whole], t, d), r[whole:], t[whole:]
	}
	return subMulPortable(r, t, d, borrow)
}

func subMulPortable(r, t []big.Word, d, borrow uint) uint {
	// Four words at a time, so that each chain of carries stays in the processor's flag.
	for ; len(t) >= 4 && len(r) >= 4; r, t = r[4:], t[4:] {
		h0, l0 := bits.Mul(uint(t[0]), d)
		h1, l1 := bits.Mul(uint(t[1]), d)
		h2, l2 := bits.Mul(uint(t[2]), d)
		h3, l3 := bits.Mul(uint(t[3]), d)
		var c uint
		l0, c = bits.Add(l0, borrow, 0)
		l1, c = bits.Add(l1, h0, c)
		l2, c = bits.Add(l2, h1, c)
		l3, c = bits.Add(l3, h2, c)
		h3, _ = bits.Add(h3, 0, c)
		l0, c = bits.Sub(uint(r[0]), l0, 0)
		l1, c = bits.Sub(uint(r[1]), l1, c)
		l2, c = bits.Sub(uint(r[2]), l2, c)
		l3, c = bits.Sub(uint(r[3]), l3, c)
		borrow, _ = bits.Add(h3, 0, c)
		r[0], r[1], r[2], r[3] = big.Word(l0), big.Word(l1), big.Word(l2), big.Word(l3)
	}
	r = r[:len(t)]
	for j, tj := range t {
		h, l := bits.Mul(uint(tj), d)
		diff, c := bits.Sub(uint(r[j]), l, 0)
		h, _ = bits.Add(h, 0, c)
		diff, c = bits.Sub(diff, borrow, 0)
		borrow, _ = bits.Add(h, 0, c)
		r[j] = big.Word(diff)
	}
	return borrow
}

// addTo adds t and the word carry to r, and returns the carry out.
func addTo(r, t []big.Word, carry uint) uint {
	for j, tj := range t {
		sum, c1 := bits.Add(uint(r[j]), uint(tj), 0)
		sum, c2 := bits.Add(sum, carry, 0)
		r[j], carry = big.Word(sum), c1+c2
	}
	return carry
}

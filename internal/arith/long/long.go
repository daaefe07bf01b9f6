// Package long multiplies, divides, takes square roots of and prints numbers of many thousand digits, in the time
// of a few fast Fourier transforms. It passes shorter numbers on to math/big, with which the tests compare it.
//
// Products and quotients are exact, and a square root is within 2. docs/proofs/long-numbers.md has the proofs.
// No verifier imports this package.
package long

import (
	"math/big"
	"math/bits"
	"strings"

	"github.com/exactrisk/exact/internal/arith/isqrt"
)

// The lengths, in bits, from which this package is quicker than math/big. BenchmarkThresholds times both.
var (
	productBits  = byProcessor(22_000, 66_000) // of the shorter factor
	quotientBits = 3 * productBits             // of the divisor, and of the quotient
)

// byProcessor returns the first value if the processor has the vector instructions, and otherwise the second.
func byProcessor[T any](vector, portable T) T {
	if hasVectors {
		return vector
	}
	return portable
}

// Mul sets z = x·y and returns z. It is a third quicker if x and y are one pointer.
func Mul(z, x, y *big.Int) *big.Int {
	if min(x.BitLen(), y.BitLen()) < productBits || x.BitLen()+y.BitLen() > maxProductBits {
		return z.Mul(x, y)
	}
	return mul(z, x, y, byProcessor(&vectorLoops, &portableLoops))
}

// mul multiplies by Fourier transforms. The result is proved to be exact. It is still checked modulo a prime,
// against a fault in the program or the processor, and math/big takes over if the check fails.
func mul(z, x, y *big.Int, l *loops) *big.Int {
	product, isNegative := l.product(x, y), x.Sign() != y.Sign()
	hi, lo := bits.Mul64(residue(x.Bits()), residue(y.Bits()))
	if bits.Rem64(hi, lo, checkPrime) != residue(product) {
		return z.Mul(x, y)
	}
	if z.SetBits(product); isNegative {
		z.Neg(z)
	}
	return z
}

const checkPrime = 1<<61 - 1

// residue returns x modulo checkPrime. As that is 2⁶¹ − 1, multiplying by a power of two only rotates 61 bits.
func residue(x []big.Word) uint64 {
	const turn = bits.UintSize % 61
	var r uint64 // below 2⁶³
	for i := len(x) - 1; i >= 0; i-- {
		w := uint64(x[i])
		r = r<<turn&checkPrime + r>>(61-turn) + w&checkPrime + w>>61
	}
	return r % checkPrime
}

// guard is the extra bits of an estimate. No result depends on it: a poor estimate only costs time.
const guard = 32

// reciprocal estimates 2^(len(d) + k)/d to k bits, by Newton's step r ← r + r(1 − dr).
func reciprocal(d *big.Int, k int) *big.Int {
	n := min(d.BitLen(), k+guard)
	d = new(big.Int).Rsh(d, uint(d.BitLen()-n))
	if k < quotientBits/4 {
		return d.Quo(new(big.Int).Lsh(one, uint(n+k)), d)
	}
	half := k/2 + guard
	r := reciprocal(d, half)
	miss := new(big.Int).Lsh(one, uint(n+half))
	miss.Sub(miss, Mul(d, d, r))
	cut := max(miss.BitLen()-half, 0)
	miss = Mul(miss, miss.Rsh(miss, uint(cut)), r)
	return r.Add(r.Lsh(r, uint(k-half)), shift(miss, k+cut-n-2*half))
}

var one = big.NewInt(1)

// shift sets x = ⌊x·2ᵉ⌋ and returns x.
func shift(x *big.Int, e int) *big.Int {
	if e < 0 {
		return x.Rsh(x, uint(-e))
	}
	return x.Lsh(x, uint(e))
}

// A divisor keeps its reciprocal, for quotients that are found a block of bits at a time.
type divisor struct {
	d, inverse *big.Int
	block      int
}

func newDivisor(d *big.Int, block int) divisor { return divisor{d, reciprocal(d, block+guard), block} }

// divMod sets q and r as [big.Int.DivMod] does, for d > 0. Each round estimates one block of the quotient, and
// keeps x = q·d + r exactly however poor the estimate is. math/big divides what is left, whose quotient is
// about a word long.
func (v divisor) divMod(q, r, x *big.Int) {
	n, sum, part := v.d.BitLen(), new(big.Int), new(big.Int)
	r.Set(x)
	for top := r.BitLen() - n; top > 2*guard; top -= v.block {
		low := max(top-v.block, 0) // the place of this block in the quotient
		part.Rsh(r, uint(max(n+low-guard, 0)))
		shift(Mul(part, part, v.inverse), -min(guard, n+low)-v.block-guard)
		sum.Add(sum, new(big.Int).Lsh(part, uint(low)))
		r.Sub(r, shift(Mul(part, part, v.d), low))
	}
	part.DivMod(r, v.d, r)
	q.Add(sum, part)
}

// QuoRem is [big.Int.QuoRem], for y ≠ 0 and for q and r that are not y.
func QuoRem(q, r, x, y *big.Int) {
	length := x.BitLen() - y.BitLen()
	if min(length, y.BitLen()) < quotientBits {
		q.QuoRem(x, y, r)
		return
	}
	xSign, ySign := x.Sign(), y.Sign()
	newDivisor(new(big.Int).Abs(y), min(length/2+1, y.BitLen())).divMod(q, r, new(big.Int).Abs(x))
	if xSign != ySign {
		q.Neg(q)
	}
	if xSign < 0 {
		r.Neg(r)
	}
}

// NewRoots returns buffers for square roots that use this package's products and quotients. Both are exact,
// so the bound of package isqrt holds unchanged.
func NewRoots() *isqrt.Scratch { return &isqrt.Scratch{Mul: Mul, QuoRem: QuoRem} }

// Digits writes x ≥ 0 in decimal. It divides by a power of ten of about half the length, and recurses on both parts.
func Digits(x *big.Int) string {
	if x.BitLen() < 4*quotientBits {
		return x.String()
	}
	places, levels := int(float64(x.BitLen())*0.30103)+1, 0 // at least as many as x has
	for ; 3*places > 2*quotientBits; levels++ {
		places = (places + 1) / 2
	}
	powers := make([]divisor, levels) // 10^(places·2^level)
	power := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(places)), nil)
	for level := range powers {
		if level > 0 {
			power = Mul(new(big.Int), power, power)
		}
		powers[level] = newDivisor(power, power.BitLen()+1)
	}
	var out strings.Builder
	var write func(x *big.Int, level int)
	write = func(x *big.Int, level int) {
		if level < 0 {
			text := x.String()
			out.WriteString(strings.Repeat("0", places-len(text)) + text)
			return
		}
		var high, low big.Int
		powers[level].divMod(&high, &low, x)
		write(&high, level-1)
		write(&low, level-1)
	}
	write(x, levels-1)
	return strings.TrimLeft(out.String(), "0")
}

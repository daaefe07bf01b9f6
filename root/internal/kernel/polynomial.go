package kernel

import (
	"math/big"
	"math/bits"
	"slices"
)

// A polynomial in z has whole numbers of ulps for coefficients, with the constant term first.
// Only its values for −1 ≤ z ≤ 1 matter.
type polynomial []big.Int

// newPolynomial returns an empty polynomial with room for so many terms of so many bits, in one allocation.
func newPolynomial(terms, size int) polynomial {
	p, words := make(polynomial, terms), size/bits.UintSize+2
	slab := make([]big.Word, terms*words)
	for i := range p {
		p[i].SetBits(slab[i*words:][:0:words])
	}
	return p[:0]
}

// extend adds a term to p and returns it. The term may hold a number from an earlier use.
func (p *polynomial) extend() *big.Int {
	*p = slices.Grow(*p, 1)[:len(*p)+1]
	return &(*p)[len(*p)-1]
}

// tails returns the sums of the sizes of the coefficients from each degree on, in ulps. The first is the norm,
// which bounds the values of p, and the last is that of no coefficients.
func (p polynomial) tails(buffer *[]magnitude) []magnitude {
	sums := slices.Grow((*buffer)[:0], len(p)+1)[:len(p)+1]
	*buffer, sums[len(p)] = sums, negligible
	for i := len(p) - 1; i >= 0; i-- {
		sums[i] = sums[i+1].add(magInt(&p[i], 0))
	}
	return sums
}

// productTail bounds the terms of p·other from the given degree on, where tails are those of the other polynomial.
func (p polynomial) productTail(tails []magnitude, degree int) magnitude {
	sum := negligible
	for i := range p {
		sum = sum.add(magInt(&p[i], 0).mul(tails[min(max(degree-i, 0), len(tails)-1)]))
	}
	return sum
}

// least returns a lower bound on the values of p. If it finds no positive one it returns negligible, which is
// no bound, but makes every error that is divided by it too large to accept.
//
// Write p = p(1) + (z − 1)·S, where coefficient i of S is the sum of those of p above i. Then S ≤ S₀ + Σ|Sᵢ|, and
// z − 1 is in [−2, 0]. So the bound is p(1) itself for a polynomial that falls steadily, as those of an orbit do.
func (p polynomial) least() magnitude {
	var sum, most, size big.Int
	for i := len(p) - 1; i > 1; i-- {
		most.Add(&most, size.Abs(sum.Add(&sum, &p[i])))
	}
	if len(p) > 1 {
		most.Add(&most, sum.Add(&sum, &p[1]))
	}
	if sum.Add(&sum, &p[0]); most.Sign() > 0 {
		sum.Sub(&sum, most.Lsh(&most, 1))
	}
	if sum.Sign() <= 0 {
		return negligible
	}
	return magInt(&sum, 0)
}

// at returns p(z) for |z| ≤ 1, within len(p) ulps.
func (p polynomial) at(z dyadic) *big.Int {
	sum, product := new(big.Int), new(big.Int)
	for i := len(p) - 1; i >= 0; i-- {
		sum.Add(product.Rsh(product.Mul(sum, z.ulps), uint(z.scale)), &p[i])
	}
	return sum
}

// narrow replaces p(z) by p(z − gap·(z + 1)), for a gap in [0, 1]. That moves the end z = 1, and keeps z = −1.
// The argument has the norm 1, so no rounding error of Horner's rule grows, and all come to less than len(p)² ulps.
func (p polynomial) narrow(gap dyadic) {
	var sum, part, zero big.Int
	for from := len(p) - 2; from >= 0; from-- { // p[from+1:] is the result so far, and p[from] the term to add
		for i := from; i < len(p); i++ {
			lower, higher := &p[i], &zero
			if i+1 < len(p) {
				higher = &p[i+1]
			}
			if sum.Set(higher); i > from {
				sum.Add(&sum, lower)
			}
			lower.Sub(lower, part.Rsh(part.Mul(&sum, gap.ulps), uint(gap.scale)))
		}
	}
}

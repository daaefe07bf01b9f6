package limbs

import "math/bits"

// This file defines the two inner loops. The versions on vector instructions give the same numbers.

// sumColumnsPortable sets sums to start + factor·(a block of columns of x·y), for len(y) = len(x) + blockLen.
func sumColumnsPortable(sums, start *[blockLen]int64, factor int64, x, y []int64) {
	for c := range sums {
		var sum int64
		for i, limb := range x {
			j := c + len(x) - 1 - i
			hi, lo := bits.Mul64(uint64(limb), uint64(y[j+1]))
			sum += limb*y[j]&mask + int64(hi<<(64-limbBits)|lo>>limbBits)
		}
		sums[c] = start[c] + factor*sum
	}
}

// addTermsPortable adds factor·terms and a carry to as many limbs, and returns the carry out of the first.
func addTermsPortable(limbs, terms []int64, factor, carry int64) int64 {
	limbs = limbs[:len(terms)]
	for i := len(terms) - 1; i >= 0; i-- {
		sum := limbs[i] + factor*terms[i] + carry
		limbs[i], carry = sum&mask, sum>>limbBits
	}
	return carry
}

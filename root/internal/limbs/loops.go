package limbs

import "math/bits"

// This file defines the two inner loops. The versions on vector instructions give the same numbers.

// sumColumnsPortable adds factor·(a block of columns of x·y) to sums, for len(y) = len(x) + blockLen.
func sumColumnsPortable(sums *[blockLen]int64, factor int64, x, y []int64) {
	for c := range sums {
		var sum int64
		for i, limb := range x {
			j := c + len(x) - 1 - i
			hi, lo := bits.Mul64(uint64(limb), uint64(y[j+1]))
			sum += limb*y[j]&mask + int64(hi<<(64-limbBits)|lo>>limbBits)
		}
		sums[c] += factor * sum
	}
}

// sumTermsPortable sets z to ax + by + cw with the carries passed on, and returns the carry out of the first limb.
func sumTermsPortable(z []int64, a int64, x []int64, b int64, y []int64, c int64, w []int64) (carry int64) {
	for i := len(z) - 1; i >= 0; i-- {
		sum := a*x[i] + b*y[i] + c*w[i] + carry
		z[i], carry = sum&mask, sum>>limbBits
	}
	return carry
}

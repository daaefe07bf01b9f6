//go:build !purego

package limbs

import "golang.org/x/sys/cpu"

// HasVectors reports whether the loops run on vector instructions. Without them math/big is quicker.
var HasVectors = cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512IFMA && cpu.X86.HasBMI2

func sumColumns(sums *[blockLen]int64, factor int64, x, y []int64) {
	if HasVectors {
		sumColumnsIFMA(sums, factor, &x[0], &y[len(x)], len(x))
	} else {
		sumColumnsPortable(sums, factor, x, y)
	}
}

func sumTerms(z []int64, a int64, x []int64, b int64, y []int64, c int64, w []int64) (carry int64) {
	if HasVectors {
		return sumTermsAVX512(&z[0], &x[0], &y[0], &w[0], a, b, c, len(z))
	}
	return sumTermsPortable(z, a, x, b, y, c, w)
}

func (e *estimator) divide(digits []int64, columns *[blockLen]int64, twice *[blockLen + 1]int64) {
	if !HasVectors {
		e.dividePortable(digits, columns, twice)
		return
	}
	length := int64(e.length)
	shifts := [4]int64{63 - length, max(11-length, 0), max(length-11, 0), min(41+length, 63)} // those of top
	fraction := twice[1]<<(75-length) + twice[2]<<max(23-length, 0)>>max(length-23, 0) + twice[3]>>(29+length)
	divideIFMA(digits, columns, twice, &shifts, e.inverse, e.top(columns[:]), e.top(twice[:]), fraction)
}

// divideIFMA is dividePortable with the columns in registers. So as not to wait for them, it reads each top before the
// last digit has been subtracted, and subtracts digit·(whole + fraction/2⁶⁴) itself, which is 2z in the units of top.
//
//go:noescape
func divideIFMA(digits []int64, columns *[blockLen]int64, twice *[blockLen + 1]int64, shifts *[4]int64, inverse uint64, top, whole, fraction int64)

// sumColumnsIFMA is sumColumnsPortable for n > 0 limbs of x. The window is the last block of y.
//
//go:noescape
func sumColumnsIFMA(sums *[blockLen]int64, factor int64, x, window *int64, n int)

// sumTermsAVX512 is sumTermsPortable for n limbs, which fill one vector or more.
//
//go:noescape
func sumTermsAVX512(z, x, y, w *int64, a, b, c int64, n int) (carry int64)

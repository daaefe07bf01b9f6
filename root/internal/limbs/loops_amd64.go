//go:build !purego

package limbs

import "golang.org/x/sys/cpu"

// HasVectors reports whether the loops run on vector instructions. Without them math/big is quicker.
var HasVectors = cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512IFMA

func sumColumns(sums, start *[blockLen]int64, factor int64, x, y []int64) {
	if HasVectors {
		sumColumnsIFMA(sums, start, factor, x, y)
	} else {
		sumColumnsPortable(sums, start, factor, x, y)
	}
}

func addTerms(limbs, terms []int64, factor int64) int64 {
	left, carry := len(terms), int64(0)
	if HasVectors && left >= 8 {
		left, carry = addTermsAVX512(limbs[:left], terms, factor)
	}
	return addTermsPortable(limbs, terms[:left], factor, carry)
}

// divide finds digits as next does, and returns how many. The first goes in limb own of 2z.
func (e *estimator) divide(digits, columns []int64, own int) int {
	twice, length := (*[blockLen]int64)(e.padded[blockLen:]), int64(e.length)
	shifts := [8]int64{64, 63 - length, max(11-length, 0), 0, 0, 0, max(length-11, 0), 41 + length} // those of top: left, then right
	fraction := twice[1]<<(75-length) + twice[2]<<max(23-length, 0)>>max(length-23, 0) + twice[3]>>(29+length)
	changes := (len(digits) + 4 - own) / 2 // a later digit in 2z cannot change another in this block
	return len(digits) - divideIFMA(digits, (*[blockLen]int64)(columns), twice, &shifts, e.inverse, e.top(columns), e.top(twice[:]), fraction, own, changes)
}

// divideIFMA keeps the columns in registers. So as not to wait for them, it reads each top before the last digit
// has been subtracted, and subtracts digit·(whole + fraction/2⁶⁴) itself, which is 2z in the units of top.
// It stops early if a carry in 2z would travel further than one limb, and returns how many digits are left.
//
//go:noescape
func divideIFMA(digits []int64, columns, twice *[blockLen]int64, shifts *[8]int64, inverse uint64, top, whole, fraction int64, own, changes int) (left int)

// sumColumnsIFMA is sumColumnsPortable, for an x that is not empty.
//
//go:noescape
func sumColumnsIFMA(sums, start *[blockLen]int64, factor int64, x, y []int64)

// addTermsAVX512 does the work of addTermsPortable eight limbs at a time, from the last. It stops before
// eight in which a carry would travel further than one limb, and returns how many limbs are left and their carry.
//
//go:noescape
func addTermsAVX512(limbs, terms []int64, factor int64) (left int, carry int64)

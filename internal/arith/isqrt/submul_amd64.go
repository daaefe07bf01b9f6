//go:build !purego

package isqrt

import (
	"math/big"

	"golang.org/x/sys/cpu"
)

var hasMulx = cpu.X86.HasBMI2 && cpu.X86.HasADX

// subMulMulx is subMulPortable with no borrow, for an r whose length is a positive multiple of 4.
//
//go:noescape
func subMulMulx(r, t []big.Word, d uint) (borrow uint)

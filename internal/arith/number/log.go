package number

import (
	"math"
	"math/big"

	"github.com/ALTree/bigfloat"
)

// Log2 is a cheap estimate of the size of x in bits, log₂|x|, at any exponent. It reads the
// exponent and the leading bits, so it suits code that runs for each row or sweep.
func Log2(x *big.Float) float64 {
	var mantissa big.Float
	e := x.MantExp(&mantissa)
	m, _ := mantissa.Float64()
	return float64(e) + math.Log2(math.Abs(m))
}

// Log2Rat is [Log2] of a fraction.
func Log2Rat(r *big.Rat) float64 { return Log2(new(big.Float).SetPrec(64).SetRat(r)) }

// logPrec is the precision given to bigfloat. That package caches 1024 bits of π, and a call that needs more
// replaces them without a lock. A call at this precision only reads them, so it is safe for concurrent use.
const logPrec = 128

// PreciseLog2 returns log₂|x| by bigfloat, at any exponent. Unlike [Log2] it keeps its
// relative accuracy for x as near to 1 as 10⁻²⁰. It takes about 0.3 ms, and has no proved
// error bound.
func PreciseLog2(x *big.Float) float64 {
	size := new(big.Float).SetPrec(logPrec).Set(x)
	size.Abs(size)
	// The time and memory of bigfloat.Log grow with the exponent, so it sees only [1/2, 2).
	e := size.MantExp(nil)
	if e > 0 {
		e--
	}
	log, _ := bigfloat.Log(size.SetMantExp(size, -e)).Float64()
	return float64(e) + log/math.Ln2
}

// PreciseLog2Rat is [PreciseLog2] of a fraction.
func PreciseLog2Rat(r *big.Rat) float64 {
	return PreciseLog2(new(big.Float).SetPrec(logPrec).SetRat(r))
}

package kernel

import (
	"math"
	"math/big"
	"math/bits"
)

// A magnitude is a positive number m·2ᵉ for error bounds: a float64 with an exponent that cannot
// overflow. Each operation and conversion has a relative error below 2⁻⁵¹, in either direction.
// The margins of the bounds absorb that, as docs/proofs/kernel.md shows.
//
// Sums and conversions normalize m into [1, 2). Products, quotients and roots do not, to save time,
// so only a few of them may follow one another.
type magnitude struct {
	m float64
	e int64
}

// negligible stands in for zero, which a magnitude cannot hold. Being positive, it is a valid upper bound.
var negligible = pow2(-1 << 40)

func pow2(e int64) magnitude { return magnitude{1, e} }

// The layout of a float64.
const fractionBits, bias = 52, 1023

// normalize returns m·2ᵉ with its mantissa in [1, 2), for a normal float64 m > 0.
func normalize(m float64, e int64) magnitude {
	b := math.Float64bits(m)
	return magnitude{math.Float64frombits(b&(1<<fractionBits-1) | bias<<fractionBits), e + int64(b>>fractionBits) - bias}
}

// magOf converts a normal float64 x > 0.
func magOf(x float64) magnitude { return normalize(x, 0) }

// magInt converts |x|·2⁻ˢᶜᵃˡᵉ.
func magInt(x *big.Int, scale int64) magnitude {
	words := x.Bits()
	if len(words) == 0 {
		return negligible
	}
	// Gather the leading 64 bits. The first is implied in a float64, and the last eleven do not fit.
	var top uint64
	size := x.BitLen()
	for i := len(words) - 1; i >= 0 && size-i*bits.UintSize < 64+bits.UintSize; i-- {
		if shift := 64 - (size - i*bits.UintSize); shift >= 0 {
			top |= uint64(words[i]) << shift
		} else {
			top |= uint64(words[i]) >> -shift
		}
	}
	return magnitude{math.Float64frombits(bias<<fractionBits | top<<1>>(64-fractionBits)), int64(size-1) - scale}
}

// magFloat converts |x|, for a finite x.
func magFloat(x *big.Float) magnitude {
	if x.Sign() == 0 {
		return negligible
	}
	var mantissa big.Float
	e := x.MantExp(&mantissa)
	m, _ := mantissa.Float64()
	return normalize(math.Abs(m), int64(e))
}

// float converts x exactly, or upward if it is too small for a big.Float.
func (x magnitude) float() *big.Float {
	x = normalize(x.m, x.e)
	f := big.NewFloat(x.m)
	return f.SetMantExp(f, int(min(max(x.e, big.MinExp), big.MaxExp)))
}

// float64 converts x, to 0 or +Inf outside the range of float64.
func (x magnitude) float64() float64 { return math.Ldexp(x.m, int(min(max(x.e, -4*bias), 4*bias))) }

func (x magnitude) log2() float64 { return float64(x.e) + math.Log2(x.m) }

// below reports whether x < 2ᵉ.
func (x magnitude) below(e int64) bool { return normalize(x.m, x.e).e < e }

// less reports whether x < y, up to one rounding.
func (x magnitude) less(y magnitude) bool { return x.quo(y).below(0) }

func (x magnitude) mul(y magnitude) magnitude { return magnitude{x.m * y.m, x.e + y.e} }

func (x magnitude) quo(y magnitude) magnitude { return magnitude{x.m / y.m, x.e - y.e} }

func (x magnitude) times(c float64) magnitude { return magnitude{x.m * c, x.e} }

func (x magnitude) sqrt() magnitude { return magnitude{math.Sqrt(x.m * float64(1+x.e&1)), x.e >> 1} }

// pow returns xⁿ, with the error of 2n roundings and n times that of x.
func (x magnitude) pow(n int) magnitude {
	power := pow2(0)
	for i := bits.Len(uint(n)) - 1; i >= 0; i-- {
		power = power.mul(power)
		if n>>i&1 == 1 {
			power = power.mul(x)
		}
		power = normalize(power.m, power.e)
	}
	return power
}

func (x magnitude) add(y magnitude) magnitude {
	const farthest = 200 // a term this many bits smaller is lost in the rounding anyway
	if x.e < y.e {
		x, y = y, x
	}
	shift := math.Float64frombits(uint64(bias-min(x.e-y.e, farthest)) << fractionBits)
	return normalize(x.m+y.m*shift, x.e)
}

package kernel

import (
	"math"
	"math/big"
	"math/bits"
)

// A wide is the positive number m·2ᵉ: a float64 with an exponent that cannot
// overflow. Each operation and conversion has a relative error below 2⁻⁵¹.
//
// Sums and conversions bring m into [1, 2). Products, quotients and roots do not,
// so only a few of them may follow one another.
type wide struct {
	m float64
	e int64
}

// negligible stands in for zero, which it bounds from above.
var negligible = pow2(-1 << 40)

func pow2(e int64) wide { return wide{1, e} }

// The layout of a float64.
const fractionBits, bias = 52, 1023

func normalize(m float64, e int64) wide {
	b := math.Float64bits(m)
	return wide{math.Float64frombits(b&(1<<fractionBits-1) | bias<<fractionBits), e + int64(b>>fractionBits) - bias}
}

// wideOf converts a normal float64 x > 0.
func wideOf(x float64) wide { return normalize(x, 0) }

// wideInt converts |x|·2⁻ˢᶜᵃˡᵉ.
func wideInt(x *big.Int, scale int64) wide {
	words := x.Bits()
	if len(words) == 0 {
		return negligible
	}
	// Gather the leading 64 bits. The first is implied in a float64, and the last eleven are cut.
	var top uint64
	size := x.BitLen()
	for i := len(words) - 1; i >= 0 && size-i*bits.UintSize < 64+bits.UintSize; i-- {
		if shift := 64 - (size - i*bits.UintSize); shift >= 0 {
			top |= uint64(words[i]) << shift
		} else {
			top |= uint64(words[i]) >> -shift
		}
	}
	return wide{math.Float64frombits(bias<<fractionBits | top<<1>>(64-fractionBits)), int64(size-1) - scale}
}

// wideFloat converts |x|, for a finite x.
func wideFloat(x *big.Float) wide {
	if x.Sign() == 0 {
		return negligible
	}
	var mantissa big.Float
	e := x.MantExp(&mantissa)
	m, _ := mantissa.Float64()
	return normalize(math.Abs(m), int64(e))
}

// float converts x exactly, or upward if it is too small for a big.Float.
func (x wide) float() *big.Float {
	x = normalize(x.m, x.e)
	f := big.NewFloat(x.m)
	return f.SetMantExp(f, int(min(max(x.e, big.MinExp), big.MaxExp)))
}

// float64 converts x, to 0 or +Inf outside the range of float64.
func (x wide) float64() float64 { return math.Ldexp(x.m, int(min(max(x.e, -4*bias), 4*bias))) }

func (x wide) log2() float64 { return float64(x.e) + math.Log2(x.m) }

// below reports whether x < 2ᵉ.
func (x wide) below(e int64) bool { return normalize(x.m, x.e).e < e }

// less reports whether x < y, up to one rounding.
func (x wide) less(y wide) bool { return x.quo(y).below(0) }

func (x wide) mul(y wide) wide { return wide{x.m * y.m, x.e + y.e} }

func (x wide) quo(y wide) wide { return wide{x.m / y.m, x.e - y.e} }

func (x wide) times(c float64) wide { return wide{x.m * c, x.e} }

func (x wide) sqrt() wide { return wide{math.Sqrt(x.m * float64(1+x.e&1)), x.e >> 1} }

// pow returns xⁿ, with the error of 2n roundings and n times that of x.
func (x wide) pow(n int) wide {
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

func (x wide) add(y wide) wide {
	const farthest = 200 // a term this many bits smaller is lost in the rounding anyway
	if x.e < y.e {
		x, y = y, x
	}
	shift := math.Float64frombits(uint64(bias-min(x.e-y.e, farthest)) << fractionBits)
	return normalize(x.m+y.m*shift, x.e)
}

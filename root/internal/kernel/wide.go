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

func normalize(m float64, e int64) wide {
	b := math.Float64bits(m)
	return wide{math.Float64frombits(b&(1<<52-1) | 1023<<52), e + int64(b>>52) - 1023}
}

// wideInt converts x·2⁻ˢᶜᵃˡᵉ, for x > 0.
func wideInt(x *big.Int, scale int64) wide {
	words := x.Bits()
	dropped := max(len(words)-1-64/bits.UintSize, 0)
	var m float64
	for i := len(words) - 1; i >= dropped; i-- {
		m = m*(1<<bits.UintSize) + float64(words[i])
	}
	return normalize(m, int64(dropped*bits.UintSize)-scale)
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

func (x wide) log2() float64 { return float64(x.e) + math.Log2(x.m) }

// below reports whether x < 2ᵉ.
func (x wide) below(e int64) bool { return normalize(x.m, x.e).e < e }

func (x wide) mul(y wide) wide { return wide{x.m * y.m, x.e + y.e} }

func (x wide) quo(y wide) wide { return wide{x.m / y.m, x.e - y.e} }

func (x wide) times(c float64) wide { return wide{x.m * c, x.e} }

func (x wide) sqrt() wide { return wide{math.Sqrt(x.m * float64(1+x.e&1)), x.e >> 1} }

func (x wide) add(y wide) wide {
	if x.e < y.e {
		x, y = y, x
	}
	shift := math.Float64frombits(uint64(1023-min(x.e-y.e, 200)) << 52)
	return normalize(x.m+y.m*shift, x.e)
}

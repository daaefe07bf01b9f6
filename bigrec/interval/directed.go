package interval

import "math/big"

// This file mends the directed operations of big.Float. Operands are finite.

// exponent returns e with 2ᵉ⁻¹ ≤ |x| < 2ᵉ, and 0 for zero.
func exponent(x *big.Float) int64 { return int64(x.MantExp(nil)) }

func lesser(x, y *big.Float) *big.Float {
	if x.Cmp(y) <= 0 {
		return x
	}
	return y
}

func greater(x, y *big.Float) *big.Float {
	if x.Cmp(y) >= 0 {
		return x
	}
	return y
}

// setPowerOfTwo sets z = sign·2ᵉ.
func setPowerOfTwo(z *big.Float, sign int, e int64) *big.Float {
	return z.SetMantExp(z.SetInt64(int64(sign)), int(e))
}

// mendUnderflow corrects the result z of one operation. On underflow big.Float
// gives zero in every mode; rounding away from zero needs the least float.
func mendUnderflow(z *big.Float) *big.Float {
	if z.Sign() != 0 {
		return z
	}
	switch {
	case z.Acc() == big.Below && z.Mode() == up:
		z.SetMantExp(z.SetFloat64(0.5), big.MinExp)
	case z.Acc() == big.Above && z.Mode() == down:
		z.SetMantExp(z.SetFloat64(-0.5), big.MinExp)
	}
	return z
}

// add sets z = x + y, or x − y, at a cost that does not grow with the gap
// between the exponents.
func add(z, x, y *big.Float, subtract bool) *big.Float {
	var standIn big.Float // at most one operand is far below the other
	x, y = sticky(&standIn, x, y, z.Prec()), sticky(&standIn, y, x, z.Prec())
	switch {
	case !subtract:
		z.Add(x, y)
	case x.Sign() == 0:
		neg(z, y)
	default:
		z.Sub(x, y)
	}
	return mendUnderflow(z)
}

// sticky returns x or, if x is far below the last bit of other, a larger stand-in
// of the same sign. Both other and the prec-bit floats around it are multiples
// of 4·2ᵉ, so every addend of that sign and of size ≤ 2ᵉ rounds the same way.
func sticky(standIn, x, other *big.Float, prec uint) *big.Float {
	e := exponent(other) - int64(max(prec, other.Prec())) - 4
	if x.Sign() == 0 || other.Sign() == 0 || exponent(x) > e {
		return x
	}
	return setPowerOfTwo(standIn, x.Sign(), e)
}

// neg sets z = −x. Float.Neg(x) and Float.Sub(0, x) round before they change the
// sign, which turns a directed rounding around.
func neg(z, x *big.Float) *big.Float { return z.Set(new(big.Float).Neg(x)) }

func mul(z, x, y *big.Float) *big.Float { return mendUnderflow(z.Mul(x, y)) }

func quo(z, x, y *big.Float) *big.Float { return mendUnderflow(z.Quo(x, y)) }

// scale sets z = x·2ᵉ. Rounding comes first, because SetMantExp takes the
// precision and mode of its argument.
func scale(z, x *big.Float, e int) *big.Float {
	const beyondRange = 1 << 33 // keeps the sum of exponents from wrapping
	return mendUnderflow(z.SetMantExp(z.Set(x), int(min(max(int64(e), -beyondRange), beyondRange))))
}

package interval

import (
	"math/big"

	"github.com/exactrisk/exact/internal/arith/decimal"
)

// A Decimal is the exact number m·10ᵉ. It remembers its trailing zeros, so it
// also says how many digits were meant. A Decimal never changes and may be
// copied; the zero value is 0.
type Decimal struct {
	m *big.Int
	e int
}

// NewDecimal returns m·10ᵉ.
func NewDecimal(m *big.Int, e int) Decimal { return Decimal{new(big.Int).Set(m), e} }

// Mantissa returns a copy of m.
func (d Decimal) Mantissa() *big.Int {
	if d.m == nil {
		return new(big.Int)
	}
	return new(big.Int).Set(d.m)
}

// Exponent returns e, the place of the last digit.
func (d Decimal) Exponent() int { return d.e }

// Step returns d plus n units of its last digit.
func (d Decimal) Step(n int64) Decimal {
	m := d.Mantissa()
	return Decimal{m.Add(m, big.NewInt(n)), d.e}
}

// Rat returns d as a fraction, whose size grows with |e|.
func (d Decimal) Rat() *big.Rat {
	m := d.Mantissa()
	if m.Sign() == 0 {
		return new(big.Rat)
	}
	if d.e >= 0 {
		return new(big.Rat).SetInt(m.Mul(m, decimal.Power(10, d.e)))
	}
	// Cancel the twos and fives by hand. big.Rat would take a gcd, whose time is quadratic in the length.
	twos, fives := -d.e-min(int(m.TrailingZeroBits()), -d.e), -d.e
	m.Rsh(m, uint(-d.e-twos))
	var quotient, rest big.Int
	for step := 1; step > 0; {
		if step <= fives {
			if quotient.QuoRem(m, decimal.Power(5, step), &rest); rest.Sign() == 0 {
				m.Set(&quotient)
				fives, step = fives-step, 2*step
				continue
			}
		}
		step /= 2
	}
	r := new(big.Rat).SetInt(m)
	r.Denom().Lsh(decimal.Power(5, fives), uint(twos))
	return r
}

// SetDecimal sets z to an enclosure of d and returns z. The cost grows with the
// logarithm of the exponent.
func (z *Interval) SetDecimal(d Decimal) *Interval {
	const spare = 8 // bits, so that rounding the power and the product hardly adds to the last rounding
	m := new(Interval).SetInt(d.Mantissa())
	z.ends(m.prec)
	return z.Set(Prec(z.prec+spare).timesPowerOfTen(m, d.e))
}

// timesPowerOfTen encloses x·10ᵉ.
func (p Prec) timesPowerOfTen(x *Interval, e int) *Interval {
	if e >= 0 {
		return p.Scale(p.Mul(x, p.powerOfFive(e)), e)
	}
	return p.Scale(p.Quo(x, p.powerOfFive(-e)), e)
}

// powerOfFive encloses 5ⁿ. One that fits the precision is quicker to find in integers.
func (p Prec) powerOfFive(n int) *Interval {
	if n < int(p)/7*3 {
		return New(uint(p)).SetInt(decimal.Power(5, n))
	}
	return p.Pow(p.Int(5), uint(n))
}

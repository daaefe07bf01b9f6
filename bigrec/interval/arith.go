package interval

import (
	"math/big"
	"math/bits"
)

// Neg sets z to −x and returns z.
func (z *Interval) Neg(x *Interval) *Interval {
	lo, hi := z.ends(x.prec)
	return z.assign(neg(lo, &x.hi), neg(hi, &x.lo))
}

// Abs sets z to |x| and returns z.
func (z *Interval) Abs(x *Interval) *Interval {
	switch {
	case x.IsNonNegative():
		return z.Set(x)
	case x.IsNonPositive():
		return z.Neg(x)
	}
	lo, hi := z.ends(x.prec)
	return z.assign(lo, hi.Set(x.Mag()))
}

// Add sets z to x + y and returns z.
func (z *Interval) Add(x, y *Interval) *Interval {
	lo, hi := z.endsFor(x, y)
	if !x.IsBounded() || !y.IsBounded() {
		return z.setWhole()
	}
	return z.assign(add(lo, &x.lo, &y.lo, false), add(hi, &x.hi, &y.hi, false))
}

// Sub sets z to x − y and returns z.
func (z *Interval) Sub(x, y *Interval) *Interval {
	lo, hi := z.endsFor(x, y)
	if !x.IsBounded() || !y.IsBounded() {
		return z.setWhole()
	}
	return z.assign(add(lo, &x.lo, &y.hi, true), add(hi, &x.hi, &y.lo, true))
}

// Mul sets z to x·y and returns z.
func (z *Interval) Mul(x, y *Interval) *Interval {
	lo, hi := z.endsFor(x, y)
	if !x.IsBounded() || !y.IsBounded() {
		return z.setWhole()
	}
	if !y.IsNonNegative() && !y.IsNonPositive() {
		x, y = y, x
	}
	switch {
	case y.IsNonNegative():
		mul(lo, &x.lo, pick(x.IsNonNegative(), &y.lo, &y.hi))
		mul(hi, &x.hi, pick(x.IsNonPositive(), &y.lo, &y.hi))
	case y.IsNonPositive():
		mul(lo, &x.hi, pick(x.IsNonPositive(), &y.hi, &y.lo))
		mul(hi, &x.lo, pick(x.IsNonNegative(), &y.hi, &y.lo))
	default: // both straddle zero
		lo2, hi2 := z.ends(0)
		lo = lesser(mul(lo, &x.lo, &y.hi), mul(lo2, &x.hi, &y.lo))
		hi = greater(mul(hi, &x.lo, &y.lo), mul(hi2, &x.hi, &y.hi))
	}
	return z.assign(lo, hi)
}

// Quo sets z to x/y and returns z.
func (z *Interval) Quo(x, y *Interval) *Interval {
	lo, hi := z.endsFor(x, y)
	switch {
	case x.IsBounded() && y.IsPositive():
		quo(lo, &x.lo, pick(x.IsNonNegative(), &y.hi, &y.lo))
		quo(hi, &x.hi, pick(x.IsNonPositive(), &y.hi, &y.lo))
	case x.IsBounded() && y.IsNegative():
		quo(lo, &x.hi, pick(x.IsNonPositive(), &y.lo, &y.hi))
		quo(hi, &x.lo, pick(x.IsNonNegative(), &y.lo, &y.hi))
	default:
		return z.setWhole()
	}
	return z.assign(lo, hi)
}

func pick(first bool, a, b *big.Float) *big.Float {
	if first {
		return a
	}
	return b
}

// Sqr sets z to x² and returns z. Unlike Mul(x, x) it never reaches below zero.
func (z *Interval) Sqr(x *Interval) *Interval {
	if !x.IsNonNegative() {
		x = New(x.prec).Abs(x)
	}
	return z.Mul(x, x)
}

// Pow sets z to xⁿ and returns z.
func (z *Interval) Pow(x *Interval, n uint) *Interval {
	z.ends(x.prec)
	power := New(z.prec + uint(bits.Len(n))).SetInt64(1) // each squaring doubles the relative error
	for i := bits.Len(n) - 1; i >= 0; i-- {
		power.Sqr(power)
		if n>>i&1 == 1 {
			power.Mul(power, x)
		}
	}
	return z.Set(power)
}

// Scale sets z to x·2ᵉ and returns z.
func (z *Interval) Scale(x *Interval, e int) *Interval {
	lo, hi := z.ends(x.prec)
	return z.assign(scale(lo, &x.lo, e), scale(hi, &x.hi, e))
}

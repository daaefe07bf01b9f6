package interval

import (
	"math"
	"math/big"

	"github.com/exactrisk/exact/internal/arith/decimal"
)

// Round returns the decimal of the given number of significant digits (at least
// one) that is nearest to the points of x. If that is not proved to be the same
// for all of them, as on a tie, ok is false and d is a rounding of the lower
// end; for the whole line it is 0.
func (x *Interval) Round(digits int) (d Decimal, ok bool) {
	lo, hi, ok := x.decimals(digits, true)
	return lo, ok && lo.e == hi.e && lo.Mantissa().Cmp(hi.Mantissa()) == 0
}

// Bounds returns decimals of the given number of significant digits (at least
// one) with lo ≤ t ≤ hi for every t in x. For the whole line ok is false.
func (x *Interval) Bounds(digits int) (lo, hi Decimal, ok bool) {
	return x.decimals(digits, false)
}

// Text writes x as [lo, hi], rounded outward to the given number of digits.
func (x *Interval) Text(digits int) string {
	lo, hi, ok := x.Bounds(digits)
	if !ok {
		return "[-Inf, +Inf]"
	}
	return "[" + lo.String() + ", " + hi.String() + "]"
}

// String is Text(20).
func (x *Interval) String() string { return x.Text(20) }

// decimals rounds both ends of x: outward, or to nearest with ties outward. Either rounding is monotone.
// So the results for the two ends bracket the result for every point between them, and they still do if
// an end is first replaced by a bound further out.
func (x *Interval) decimals(digits int, nearest bool) (lo, hi Decimal, ok bool) {
	if !x.IsBounded() {
		return lo, hi, false
	}
	digits = max(digits, 1)
	r := rounder{
		Prec:    Prec(max(x.prec, uint(float64(digits)*math.Log2(10))) + decimal.ScaleGuard),
		digits:  digits,
		nearest: nearest,
	}
	lo, okLo := r.round(&x.lo, false)
	hi, okHi := r.round(&x.hi, true)
	return lo, hi, okLo && okHi
}

type rounder struct {
	Prec
	digits  int
	nearest bool
}

// round rounds x. Where the scaling by a power of ten is inexact, it errs upward or downward as asked.
func (r rounder) round(x *big.Float, upward bool) (Decimal, bool) {
	if x.Sign() == 0 {
		return Decimal{}, true
	}
	away := upward == (x.Sign() > 0)
	size := Point(new(big.Float).Abs(x))

	// Start from an exponent e that is not too large, and raise it until the rounded mantissa is below
	// 10^digits. If 99…9 rounds up to 10^digits, that is written as 10…0 with the next exponent.
	e := decimal.LeastLead(exponent(x)) - r.digits + 1
	for ; ; e++ {
		scaled := r.timesPowerOfTen(size, -e)
		if !scaled.IsBounded() {
			return Decimal{}, false
		}
		m := r.integer(pick(away, &scaled.hi, &scaled.lo), away)
		switch cmpPowerOfTen(m, r.digits) {
		case 0:
			m, e = decimal.Power(10, r.digits-1), e+1
		case 1:
			continue
		}
		if x.Sign() < 0 {
			m.Neg(m)
		}
		return Decimal{m, e}, true
	}
}

// cmpPowerOfTen compares m with 10ⁿ. The leading bits nearly always decide, which saves computing a long power.
func cmpPowerOfTen(m *big.Int, n int) int {
	const in, shortPower = Prec(defaultPrec), 1000
	if n > shortPower {
		if gap := in.Sub(New(uint(in)).SetInt(m), in.timesPowerOfTen(in.Int(1), n)); gap.IsPositive() || gap.IsNegative() {
			return gap.lo.Sign()
		}
	}
	return m.Cmp(decimal.Power(10, n))
}

// integer rounds t ≥ 0 to an integer. The flag away gives the direction, or
// for nearest rounding the direction of a tie.
func (r rounder) integer(t *big.Float, away bool) *big.Int {
	if !r.nearest {
		m, accuracy := t.Int(nil)
		if away && accuracy != big.Exact {
			m.Add(m, one)
		}
		return m
	}
	halves, accuracy := new(big.Float).SetMantExp(t, 1).Int(nil)
	if away || accuracy != big.Exact {
		halves.Add(halves, one)
	}
	return halves.Rsh(halves, 1)
}

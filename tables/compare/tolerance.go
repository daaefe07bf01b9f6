package compare

import (
	"math/big"
	"strings"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/root"
)

// A Tolerance says how wrong a value may be. The zero value is a relative 10⁻¹².
type Tolerance struct {
	kind  toleranceKind
	limit *big.Rat
}

type toleranceKind int

const (
	byDefault toleranceKind = iota
	relative
	ulps
	printed
)

// Relative allows |value − true| ≤ limit·|true|.
func Relative(limit *big.Rat) Tolerance { return Tolerance{relative, limit} }

// ULPs allows limit units in the last place of a float64 of the true value's size.
// Correct rounding is 1/2.
func ULPs(limit *big.Rat) Tolerance { return Tolerance{ulps, limit} }

// Printed requires each value to be right to the digits written: within half a unit
// of the last one.
func Printed() Tolerance { return Tolerance{printed, big.NewRat(1, 2)} }

func (t Tolerance) orDefault() Tolerance {
	if t.kind == byDefault {
		return Relative(big.NewRat(1, 1e12))
	}
	return t
}

func (t Tolerance) check() error {
	t = t.orDefault()
	if t.limit == nil || t.limit.Sign() < 0 {
		return fault.Invalid.Errorf("the tolerance must not be negative")
	}
	return nil
}

// String describes t.
func (t Tolerance) String() string {
	t = t.orDefault()
	switch {
	case t.check() != nil:
		return "an invalid tolerance"
	case t.kind == ulps:
		return number.Brief(t.limit) + " ULP"
	case t.kind == printed:
		return "the digits written"
	}
	return "a relative " + number.Brief(t.limit)
}

// prec returns the accuracy at which v is compared: well beyond its own digits and
// the tolerance, and rounded up so that rows can share their work.
func (t Tolerance) prec(v value) uint {
	bits := max(float64Bits, root.PrecFor(v.digits))
	t = t.orDefault()
	if t.kind == relative && t.limit.Sign() > 0 {
		bits = max(bits, uint(max(-number.Log2Rat(t.limit), 0)))
	}
	const spare, grain = 32, 32 // bits
	return min((bits+spare+grain-1)/grain*grain, root.MaxPrec)
}

// A measurement is the error of one value.
type measurement struct {
	relative, ulps *interval.Interval // the error in the two units, as point intervals for the report
	failed         bool               // proved to be outside the tolerance
	undecided      bool               // too near the tolerance to tell at this precision
	underflow      bool               // 0 or subnormal, for a true value below the normal range
	asPrinted      bool               // it failed, but is right to the digits written
	ratio          *interval.Interval // of a guarantee to the optimum, as a point
}

// decide sets the verdict from an enclosure of the error minus the tolerance.
func (r *measurement) decide(excess *interval.Interval) {
	r.failed = excess.IsPositive() || !excess.IsBounded()
	r.undecided = !excess.IsPositive() && !excess.IsNonPositive()
}

// measure compares a finite v with an enclosure of the true value.
func (t Tolerance) measure(v value, truth *interval.Interval, prec uint) measurement {
	t = t.orDefault()
	m := interval.Prec(prec + 16)
	got, size := v.enclose(m), m.Abs(truth)
	if size.IsNonPositive() { // the last momentum is exactly 0, so errors are absolute
		size = m.Int(1)
	}
	miss := m.Abs(m.Sub(got, truth))

	ulpMiss, ulpExponent := miss, size.Hi().MantExp(nil)-float64Bits
	f, isFloat64 := v.float64()
	if isFloat64 {
		ulpMiss, ulpExponent = m.Abs(m.Sub(interval.Point(big.NewFloat(f)), truth)), max(ulpExponent, leastULP)
	}
	inRelative, inULPs := m.Quo(miss, size), m.Scale(ulpMiss, -ulpExponent)

	tiny := big.NewFloat(leastNormal)
	result := measurement{
		relative: reported(inRelative), ulps: reported(inULPs),
		underflow: size.Hi().Cmp(tiny) < 0 && got.Mag().Cmp(tiny) < 0 && isFloat64,
	}
	inLastDigits := func() *interval.Interval {
		switch {
		case v.fraction != nil && !v.isZero():
			return v.fraction.missInLastDigits(m, truth)
		case v.exact != nil:
			return inULPs
		case v.isZero() && (v.decimal.Exponent() >= -1 || strings.ContainsAny(v.text, "eE")):
			return inRelative // 0, 0.0 and 0e0 claim an exact zero; only one such as 0.0000 can be a rounded small number
		}
		return m.Quo(miss, lastDigit(m, v.decimal))
	}
	switch limit := m.Rat(t.limit); t.kind {
	case ulps:
		result.decide(m.Sub(inULPs, limit))
	case printed:
		result.decide(m.Sub(inLastDigits(), limit))
	default:
		result.decide(m.Sub(inRelative, limit))
	}
	result.asPrinted = result.failed && m.Sub(inLastDigits(), m.Rat(Printed().limit)).IsNonPositive()
	return result
}

// missInLastDigits encloses the error of the rounded part of f, in units of its last digit.
func (f *fraction) missInLastDigits(m interval.Prec, truth *interval.Interval) *interval.Interval {
	written, right := f.numerator, m.Mul(truth, m.Decimal(f.denominator))
	if f.denominatorIsRounded {
		written, right = f.denominator, m.Quo(m.Decimal(f.numerator), truth)
	}
	return m.Quo(m.Abs(m.Sub(m.Decimal(written), right)), lastDigit(m, written))
}

// lastDigit encloses one unit of the last digit of d.
func lastDigit(m interval.Prec, d interval.Decimal) *interval.Interval {
	return m.Decimal(interval.NewDecimal(big.NewInt(1), d.Exponent()))
}

// reported turns an enclosure of an error into a point with 53 bits: 0 if it cannot be told from 0, and
// never so large that its square overflows.
func reported(x *interval.Interval) *interval.Interval {
	const m, most = interval.Prec(float64Bits), 1 << 29
	switch {
	case !x.IsBounded() || x.Hi().MantExp(nil) > most:
		return m.Scale(m.Int(1), most)
	case !x.IsPositive():
		return m.Int(0)
	}
	return interval.Point(x.Hi().SetPrec(float64Bits))
}

// These describe float64.
const (
	float64Bits = 53
	leastNormal = 0x1p-1022
	leastULP    = -1074 // as a power of two
)

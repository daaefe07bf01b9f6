package compare

import (
	"math/big"
	"strings"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/number"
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
	if t = t.orDefault(); t.limit == nil || t.limit.Sign() < 0 {
		return fault.Invalid.Errorf("the tolerance must not be negative")
	}
	return nil
}

// String describes t.
func (t Tolerance) String() string {
	switch t = t.orDefault(); {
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
	bits := max(53, root.PrecFor(v.digits))
	if t = t.orDefault(); t.kind == relative && t.limit.Sign() > 0 {
		bits = max(bits, uint(max(-number.Log2Rat(t.limit), 0)))
	}
	return min((bits+32+31)/32*32, root.MaxPrec)
}

// A measurement is the error of one value.
type measurement struct {
	relative, ulps *interval.Interval // points, for reporting
	failed         bool               // proved to be outside the tolerance
	open           bool               // on its very edge
	underflow      bool               // 0 or subnormal, for a true value below the normal range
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

	ulpMiss, ulpExponent := miss, size.Hi().MantExp(nil)-53
	f, isFloat64 := v.float64()
	if isFloat64 {
		ulpMiss, ulpExponent = m.Abs(m.Sub(interval.Point(big.NewFloat(f)), truth)), max(ulpExponent, -1074)
	}
	inRelative, inULPs := m.Quo(miss, size), m.Scale(ulpMiss, -ulpExponent)

	excess := inRelative
	switch zero := v.decimal.Mantissa().Sign() == 0; {
	case t.kind == ulps, t.kind == printed && v.exact != nil:
		excess = inULPs
	case t.kind == printed && (!zero || v.decimal.Exponent() < -1 && !strings.ContainsAny(v.text, "eE")):
		// Of the zeros, only one such as 0.0000 can be the rounding of a small number.
		excess = m.Quo(miss, m.Decimal(interval.NewDecimal(big.NewInt(1), v.decimal.Exponent())))
	}
	excess = m.Sub(excess, m.Rat(t.limit))

	tiny := big.NewFloat(leastNormal)
	return measurement{
		relative: reported(inRelative), ulps: reported(inULPs),
		failed:    excess.IsPositive() || !excess.IsBounded(),
		open:      !excess.IsPositive() && !excess.IsNonPositive(),
		underflow: size.Hi().Cmp(tiny) < 0 && got.Mag().Cmp(tiny) < 0 && isFloat64,
	}
}

// reported turns an error into one short number: 0 if it cannot be told from 0, and
// never so large that its square overflows.
func reported(x *interval.Interval) *interval.Interval {
	const m, most = interval.Prec(53), 1 << 29
	switch {
	case !x.IsBounded() || x.Hi().MantExp(nil) > most:
		return m.Scale(m.Int(1), most)
	case !x.IsPositive():
		return m.Int(0)
	}
	return interval.Point(x.Hi().SetPrec(53))
}

const leastNormal = 0x1p-1022

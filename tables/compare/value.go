package compare

import (
	"math/big"
	"strconv"
	"strings"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/read/records"
)

// A value is a result as someone wrote it.
type value struct {
	text      string
	notFinite bool
	exact     *big.Rat         // of a hex float or a fraction, else nil
	decimal   interval.Decimal // as written; for the exact forms, to 17 digits
	digits    int              // significant digits of decimal

	fraction *fraction // of one such as 1/16.16; nil for a fraction of integers, which is exact
}

// A fraction is a quotient of decimals, such as 1/16.16. One of the two was rounded when it was written:
// the denominator if it has a point or an exponent, and otherwise the numerator.
type fraction struct {
	numerator, denominator interval.Decimal
	denominatorIsRounded   bool
}

func parseValue(text string) (value, error) {
	v := value{text: text, digits: 17}
	switch word := strings.ToLower(strings.TrimLeft(text, "+-")); word {
	case "nan", "inf", "infinity", "∞", "na", "nan(ind)", "#num!", "#div/0!", "#n/a":
		v.notFinite = true
		return v, nil
	}
	var err error
	if records.IsHex(text) || strings.Contains(text, "/") {
		v.exact, err = records.Rat(text, number.Stored)
		if err != nil {
			return v, err
		}
		v.decimal, _ = interval.Prec(128).Rat(v.exact).Round(v.digits)
		if top, bottom, ok := strings.Cut(text, "/"); ok && strings.ContainsAny(text, ".eE") {
			v.fraction = &fraction{denominatorIsRounded: strings.ContainsAny(bottom, ".eE")}
			v.fraction.numerator, _ = number.Stored.Decimal(top) // Rat has read both
			v.fraction.denominator, _ = number.Stored.Decimal(bottom)
		}
		return v, nil
	}
	v.decimal, err = number.Computed.Decimal(text)
	v.digits = len(significand(v.decimal))
	return v, err
}

func significand(d interval.Decimal) string { return strings.TrimPrefix(d.Mantissa().String(), "-") }

func (v value) isZero() bool { return !v.notFinite && v.decimal.Mantissa().Sign() == 0 }

func (v value) enclose(m interval.Prec) *interval.Interval {
	if v.exact != nil {
		return m.Rat(v.exact)
	}
	return m.Decimal(v.decimal)
}

// float64 returns the float64 that v stands for. A decimal of up to 17 digits stands
// for the nearest one. A longer one does only if that float64 prints as it does.
func (v value) float64() (f float64, ok bool) {
	const longest = 800 // no float64 has more digits
	if v.exact != nil {
		return v.exact.Float64()
	}
	if v.digits > longest {
		return 0, false
	}
	f, err := strconv.ParseFloat(v.decimal.String(), 64)
	if err == nil && v.digits > 17 {
		again, _ := number.Computed.Decimal(strconv.FormatFloat(f, 'e', v.digits-1, 64))
		return f, again.String() == v.decimal.String()
	}
	return f, err == nil
}

// isFloat32 reports whether v is a float32, exactly or as one is printed.
func (v value) isFloat32() bool {
	f, ok := v.float64()
	single := float64(float32(f))
	if !ok || single == f || v.exact != nil {
		return ok && single == f
	}
	// The shortest form that reads back need not be the nearest of its length.
	for _, decimals := range []int{v.digits - 1, -1} {
		again, err := number.Computed.Decimal(strconv.FormatFloat(single, 'e', decimals, 32))
		if err == nil && again.String() == v.decimal.String() {
			return true
		}
	}
	return false
}

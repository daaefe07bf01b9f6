package compare

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/number"
)

// A value is a result as someone wrote it.
type value struct {
	text      string
	notFinite bool
	exact     *big.Rat         // of a hex float or a fraction, else nil
	decimal   interval.Decimal // as written; for the exact forms, to 17 digits
	digits    int              // significant digits of decimal
}

func parseValue(text string) (value, error) {
	v := value{text: text, digits: 17}
	switch word := strings.ToLower(strings.TrimLeft(text, "+-")); word {
	case "nan", "inf", "infinity", "∞", "na", "nan(ind)", "#num!", "#div/0!", "#n/a":
		v.notFinite = true
		return v, nil
	}
	var err error
	if isHex(text) || strings.Contains(text, "/") {
		if v.exact, err = parseParameter(text); err == nil {
			v.decimal, _ = interval.Prec(128).Rat(v.exact).Round(v.digits)
		}
		return v, err
	}
	v.decimal, err = number.Computed.Decimal(text)
	v.digits = len(significand(v.decimal))
	return v, err
}

func significand(d interval.Decimal) string { return strings.TrimPrefix(d.Mantissa().String(), "-") }

func isHex(text string) bool {
	text = strings.TrimLeft(text, "+-")
	return strings.HasPrefix(text, "0x") || strings.HasPrefix(text, "0X")
}

// parseParameter reads a decimal, a fraction or a hex float, exactly.
func parseParameter(text string) (*big.Rat, error) {
	if !isHex(text) {
		return number.Stored.Rat(text)
	}
	_, exponent, _ := strings.Cut(strings.ToLower(text), "p")
	if e, err := strconv.Atoi(exponent); err == nil && max(e, -e) < 1<<15 && e > math.MinInt && len(text) < 1<<12 && !strings.ContainsAny(text, "/_") {
		if r, ok := new(big.Rat).SetString(text); ok {
			return r, nil
		}
	}
	return nil, fault.Invalid.Errorf("%s is not a hex float such as 0x1.8p-3", fault.Quote(text))
}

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
	return f, err == nil && (f != 0 || v.decimal.Mantissa().Sign() == 0)
}

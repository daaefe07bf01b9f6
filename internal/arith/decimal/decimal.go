// Package decimal holds the work on decimal digits that the packages interval and number share.
package decimal

import (
	"errors"
	"math"
	"math/big"
	"strconv"
	"strings"
)

// The errors of Parse.
var (
	ErrSyntax = errors.New("not a decimal number")
	ErrRange  = errors.New("the exponent is out of range")
)

// Parse reads a number such as -1.5, .5 or 1E-3 as m·10ᵉ, keeping trailing zeros in m. The
// written exponent must be within ±maxExponent. The power of ten is never computed.
func Parse(text string, maxExponent int) (m *big.Int, e int, err error) {
	mantissa, exponent := text, "0"
	if i := strings.IndexAny(text, "eE"); i >= 0 {
		mantissa, exponent = text[:i], text[i+1:]
	}
	mantissa, negative := cutSign(mantissa)
	whole, fraction, _ := strings.Cut(mantissa, ".")
	size, _ := cutSign(exponent)
	if !IsDigits(whole+fraction) || !IsDigits(size) {
		return nil, 0, ErrSyntax
	}
	e, err = strconv.Atoi(exponent)
	if err != nil || e > maxExponent || e < -maxExponent {
		return nil, 0, ErrRange
	}
	m = integer(whole + fraction)
	if negative {
		m.Neg(m)
	}
	return m, e - len(fraction), nil
}

func cutSign(text string) (rest string, negative bool) {
	if rest, negative = strings.CutPrefix(text, "-"); negative {
		return rest, true
	}
	return strings.TrimPrefix(text, "+"), false
}

// IsDigits reports whether text is one or more of the digits 0 to 9.
func IsDigits(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}

// shortRun is the most digits that big.Int.SetString converts at once. Its time is quadratic, which hardly
// shows up to this length.
const shortRun = 4000

// integer converts decimal digits. It splits a long run in halves, to avoid quadratic time.
func integer(digits string) *big.Int {
	if len(digits) <= shortRun {
		n, _ := new(big.Int).SetString(digits, 10)
		return n
	}
	half := len(digits) / 2
	n := integer(digits[:len(digits)-half])
	return n.Add(n.Mul(n, Power(10, half)), integer(digits[len(digits)-half:]))
}

// LeastPlain is the exponent of 0.0001. Like %g, Write gives anything smaller an exponent.
const LeastPlain = -4

// Write formats m·10ᵉ, given the digits of m ≥ 0. It inserts a decimal point, and an exponent where one is needed.
func Write(digits string, e int) string {
	switch lead := e + len(digits) - 1; {
	case digits == "0" || e == 0:
		return digits
	case e < 0 && lead >= 0:
		return digits[:lead+1] + "." + digits[lead+1:]
	case e < 0 && lead >= LeastPlain:
		return "0." + strings.Repeat("0", -lead-1) + digits
	case len(digits) == 1:
		return digits + "e" + strconv.Itoa(lead)
	default:
		return digits[:1] + "." + digits[1:] + "e" + strconv.Itoa(lead)
	}
}

// Power returns baseⁿ exactly, for n ≥ 0.
func Power(base int64, n int) *big.Int {
	if base == 10 && n > 19 { // the twos are a shift
		power := Power(5, n)
		return power.Lsh(power, uint(n))
	}
	return new(big.Int).Exp(big.NewInt(base), big.NewInt(int64(n)), nil)
}

// ScaleGuard is how many bits a scaling by a power of ten carries beyond the number and its
// digits, so that it hardly widens an interval.
const ScaleGuard = 32

// LeastLead returns a lower bound on ⌊log₁₀ x⌋, the place of the leading digit, for every x ≥ 2^(exponent−1).
func LeastLead(exponent int64) int {
	const margin = 1e-5 // more than float64's error in the product, for any exponent of a big.Float
	return int(math.Floor(float64(exponent-1)*math.Log10(2) - margin))
}

package interval

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/exactrisk/exact/internal/arith/decimal"
	"github.com/exactrisk/exact/internal/fault"
)

const defaultPlaces = 6 // of %e and %f, as in package fmt

// maxExponent bounds the exponent that UnmarshalText reads. It is past the range of big.Float.
const maxExponent = 1_000_000_000

// String writes every digit of d. It uses a plain form, as in 0.02500, if |d| ≥ 10⁻⁴ and no zeros would
// have to be added on the right. Otherwise it uses an exponent, as in 2.500e-7.
func (d Decimal) String() string {
	digits, sign := d.digits()
	return sign + decimal.Write(digits, d.e)
}

// digits returns the digits of the mantissa, and its sign as "" or "-".
func (d Decimal) digits() (digits, sign string) {
	switch {
	case d.m == nil:
		return "0", ""
	case d.m.IsUint64(): // several times as quick
		return strconv.FormatUint(d.m.Uint64(), 10), ""
	case d.m.Sign() < 0:
		return d.m.String()[1:], "-"
	}
	return d.m.String(), ""
}

// MarshalText returns the bytes of [Decimal.String].
func (d Decimal) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads a number such as 0.02500 or -2.5E-7, and keeps its trailing zeros.
func (d *Decimal) UnmarshalText(text []byte) error {
	m, e, err := decimal.Parse(string(text), maxExponent)
	switch {
	case errors.Is(err, decimal.ErrRange):
		return fault.Limit.Errorf("the exponent of %s is past the limit of ±%d", fault.Quote(string(text)), maxExponent)
	case err != nil:
		return fault.Invalid.Errorf("%s is not a decimal number", fault.Quote(string(text)))
	}
	*d = Decimal{m, e}
	return nil
}

// Format gives d the verbs of a float, %e, %E, %f, %F, %g and %G, with their flags and at
// any exponent. They round the exact number d to nearest, with ties to even, and pad it with
// zeros. So if d is itself a rounding, they round a second time; to get proved digits, ask
// for as many in the first place. The verbs of a string apply to [Decimal.String].
func (d Decimal) Format(s fmt.State, verb rune) {
	switch verb {
	case 'v', 's', 'q', 'x', 'X':
		fmt.Fprintf(s, fmt.FormatString(s, verb), d.String())
		return
	case 'e', 'E', 'f', 'F', 'g', 'G':
	default:
		fmt.Fprintf(s, "%%!%c(interval.Decimal=%s)", verb, d.String())
		return
	}
	digits, sign := d.digits()
	n := numeral{strings.TrimRight(digits, "0"), d.e + len(digits) - 1}
	if n.digits == "" {
		n.lead = 0
	}
	places, given := s.Precision()
	if !given {
		places = defaultPlaces
	}
	var text string
	switch verb {
	case 'e', 'E':
		text = n.scientific(places, s.Flag('#'))
	case 'f', 'F':
		text = n.fixed(places, s.Flag('#'))
	default:
		text = n.general(max(places, 1), given, s.Flag('#'))
	}
	if verb == 'E' || verb == 'G' {
		text = strings.ToUpper(text)
	}
	io.WriteString(s, padded(s, sign, text))
}

// padded joins a sign and a number as the flags and the width of s ask.
func padded(s fmt.State, sign, text string) string {
	if s.Flag('+') {
		sign = cmp.Or(sign, "+")
	} else if s.Flag(' ') {
		sign = cmp.Or(sign, " ")
	}
	width, _ := s.Width()
	switch room := max(width-len(sign)-len(text), 0); {
	case s.Flag('-'):
		return sign + text + strings.Repeat(" ", room)
	case s.Flag('0'):
		return sign + strings.Repeat("0", room) + text
	default:
		return strings.Repeat(" ", room) + sign + text
	}
}

// A numeral is a number ≥ 0 in decimal. The digits have no trailing zeros, and the first counts units of 10^lead.
type numeral struct {
	digits string
	lead   int
}

// rounded returns n rounded to count digits, with ties to even. The count may be negative.
func (n numeral) rounded(count int) numeral {
	if count >= len(n.digits) {
		return n
	}
	if count < 0 {
		return numeral{}
	}
	kept, dropped := n.digits[:count], n.digits[count:]
	odd := count > 0 && (kept[count-1]-'0')%2 == 1
	if dropped < "5" || dropped == "5" && !odd {
		return numeral{strings.TrimRight(kept, "0"), n.lead}
	}
	kept = strings.TrimRight(kept, "9") // these carry
	if kept == "" {
		return numeral{"1", n.lead + 1}
	}
	last := len(kept) - 1
	return numeral{kept[:last] + string(rune(kept[last]+1)), n.lead}
}

// span writes the digits from that of 10^high down to that of 10^low. It puts a point after the digit
// of 10^unit if more digits follow, or if point is set.
func (n numeral) span(high, unit, low int, point bool) string {
	text := make([]byte, 0, high-low+2)
	for place := high; place >= low; place-- {
		digit := byte('0')
		if i := n.lead - place; 0 <= i && i < len(n.digits) {
			digit = n.digits[i]
		}
		text = append(text, digit)
		if place == unit && (low < unit || point) {
			text = append(text, '.')
		}
	}
	return string(text)
}

func (n numeral) scientific(places int, point bool) string {
	n = n.rounded(places + 1)
	return fmt.Sprintf("%se%+03d", n.span(n.lead, n.lead, n.lead-places, point), n.lead)
}

func (n numeral) fixed(places int, point bool) string {
	n = n.rounded(n.lead + 1 + places)
	return n.span(max(n.lead, 0), 0, -places, point)
}

// general is %g: to count digits if that precision is given, and otherwise to all of them.
// Trailing zeros are dropped, unless keepZeros is set.
func (n numeral) general(count int, given, keepZeros bool) string {
	if given {
		n = n.rounded(count)
	}
	plain := decimal.LeastPlain <= n.lead && n.lead < count
	shown := max(len(n.digits), 1)
	if keepZeros {
		shown = max(shown, count)
	}
	if plain {
		return n.fixed(max(shown-1-n.lead, 0), keepZeros)
	}
	return n.scientific(shown-1, keepZeros)
}

package number

import (
	"math"
	"math/big"
	"strings"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/decimal"
)

// Format writes r exactly: as a decimal if that terminates, and otherwise as a fraction.
func Format(r *big.Rat) string {
	if r.IsInt() {
		return r.Num().String()
	}
	twos := int(r.Denom().TrailingZeroBits())
	odd := new(big.Int).Rsh(r.Denom(), uint(twos))
	fives := int(math.Round((float64(odd.BitLen()) - 0.5) / math.Log2(5))) // the only power of 5 that can have the length of odd
	if odd.Cmp(decimal.Power(5, fives)) != 0 {
		return r.String()
	}
	places := max(twos, fives)
	m := new(big.Int).Mul(r.Num(), decimal.Power(5, places-fives))
	return interval.NewDecimal(m.Lsh(m, uint(places-twos)), -places).String()
}

// Brief writes a number of up to briefLength characters in full. Of a longer number, or of each part of a longer
// fraction, it keeps the first briefHead and the last briefTail characters. The tail has room for any exponent.
const briefLength, briefHead, briefTail = 60, 18, 12

// Brief is Format for a message: the middle of a long number is left out.
func Brief(r *big.Rat) string {
	text := Format(r)
	if len(text) <= briefLength {
		return text
	}
	if top, bottom, ok := strings.Cut(text, "/"); ok {
		return shorten(top) + "/" + shorten(bottom)
	}
	return shorten(text)
}

func shorten(text string) string {
	if len(text) <= briefHead+briefTail+2 { // the ellipsis would save nothing
		return text
	}
	return text[:briefHead] + "…" + text[len(text)-briefTail:]
}

// Rounded returns a decimal of so many digits next to r. It is for display, and not always the nearest.
func Rounded(r *big.Rat, digits int) *big.Rat {
	if r.Sign() == 0 {
		return r
	}
	e := int(math.Floor(Log2Rat(new(big.Rat).Abs(r))*math.Log10(2))) + 1 - digits
	count, _ := new(big.Int).SetString(new(big.Rat).Mul(r, interval.NewDecimal(big.NewInt(1), -e).Rat()).FloatString(0), 10)
	return interval.NewDecimal(count, e).Rat()
}

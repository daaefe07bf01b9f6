package number

import (
	"math"
	"math/big"
	"strings"

	"github.com/exactrisk/exact/bigrec/interval"
)

// Format writes r exactly: as a decimal where that ends, and otherwise as a fraction.
func Format(r *big.Rat) string {
	if r.IsInt() {
		return r.Num().String()
	}
	twos := int(r.Denom().TrailingZeroBits())
	odd := new(big.Int).Rsh(r.Denom(), uint(twos))
	fives := int(math.Round((float64(odd.BitLen()) - 0.5) / math.Log2(5)))
	if odd.Cmp(power(5, fives)) != 0 {
		return r.String()
	}
	places := max(twos, fives)
	m := new(big.Int).Mul(r.Num(), power(5, places-fives))
	return interval.NewDecimal(m.Lsh(m, uint(places-twos)), -places).String()
}

// Brief is Format for a message: the middle of a long number is left out.
func Brief(r *big.Rat) string {
	text := Format(r)
	if len(text) <= 60 {
		return text
	}
	if top, bottom, ok := strings.Cut(text, "/"); ok {
		return shorten(top) + "/" + shorten(bottom)
	}
	return shorten(text)
}

func shorten(text string) string {
	if len(text) <= 32 {
		return text
	}
	return text[:18] + "…" + text[len(text)-12:]
}

// Log2 estimates log₂|x|, at any exponent.
func Log2(x *big.Float) float64 {
	var mantissa big.Float
	e := x.MantExp(&mantissa)
	m, _ := mantissa.Float64()
	return float64(e) + math.Log2(math.Abs(m))
}

// Log2Rat estimates log₂|r|, at any exponent.
func Log2Rat(r *big.Rat) float64 { return Log2(new(big.Float).SetPrec(64).SetRat(r)) }

package long

import (
	"math/big"
	"strings"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/decimal"
)

// Rounding returns a function that does what x.Round does, for up to mostDigits digits. A long x is multiplied by
// its long power of ten only once, so several roundings cost little more than one.
func Rounding(x enclosure, mostDigits int) func(digits int) (interval.Decimal, bool) {
	in := Prec(x.Prec() + decimal.ScaleGuard)
	if in.bitsFor(x, x) == 0 {
		return x.Round
	}
	places := max(mostDigits-decimal.LeastLead(int64(x.Lo().MantExp(nil))), 0)
	whole := in.Scale(in.Mul(x, in.Pow(in.Int(5), uint(places))), places)
	return func(digits int) (interval.Decimal, bool) {
		d, ok := whole.Round(digits)
		return interval.NewDecimal(d.Mantissa(), d.Exponent()-places), ok
	}
}

// Strings is [interval.Decimal.String] for decimals that may differ only in their last digits, as a number
// and its bounds do. The digits that they share are worked out once.
func Strings(decimals ...interval.Decimal) []string {
	const tailDigits = 12
	texts := make([]string, len(decimals))
	var head *big.Int
	var headText string
	for i, d := range decimals {
		m, places := d.Mantissa(), tailDigits+decimals[0].Exponent()-d.Exponent()
		if m.BitLen() < leastBits || m.Sign() < 0 || places < 1 || places > 2*tailDigits {
			texts[i] = d.String()
			continue
		}
		var tail big.Int
		if m.QuoRem(m, decimal.Power(10, places), &tail); head == nil || m.Cmp(head) != 0 {
			head, headText = m, Digits(m)
		}
		texts[i] = decimal.Write(headText+strings.Repeat("0", places-len(tail.String()))+tail.String(), d.Exponent())
	}
	return texts
}

// Package number reads and writes exact numbers. The parsers of math/big will
// not do: they read 010/100 as octal, accept 0x10, and expand any exponent.
package number

import (
	"cmp"
	"errors"
	"math/big"
	"strings"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/decimal"
	"github.com/exactrisk/exact/internal/fault"
)

// Limits bound the text of a number.
type Limits struct {
	Length   int // characters
	Exponent int // size of the written decimal exponent
}

var (
	// Typed bounds a number on the command line.
	Typed = Limits{10_000, 10_000}
	// Stored bounds a parameter in a file. Dividing typed numbers, and writing the
	// quotient out as a decimal, can make one this long.
	Stored = Limits{300_000, 100_000}
	// Computed bounds a result in a file. Such an exponent can stand for a huge fraction, so check its
	// size before calling Rat.
	Computed = Limits{4_000_000, 600_000_000}
)

// Decimal reads a number such as -1.5, .5 or 1E-3.
func (l Limits) Decimal(text string) (interval.Decimal, error) {
	var none interval.Decimal
	text = strings.TrimSpace(text)
	if len(text) > l.Length {
		return none, l.tooLong()
	}
	m, e, err := decimal.Parse(text, l.Exponent)
	switch {
	case errors.Is(err, decimal.ErrRange):
		return none, fault.Limit.Errorf("the exponent of %s is past the limit of ±%d", fault.Quote(text), l.Exponent)
	case err != nil:
		return none, notANumber(text)
	}
	return interval.NewDecimal(m, e), nil
}

// Rat reads a decimal, or a fraction such as 1/10.
func (l Limits) Rat(text string) (*big.Rat, error) {
	text = strings.TrimSpace(text)
	if len(text) > l.Length {
		return nil, l.tooLong()
	}
	top, bottom, isFraction := strings.Cut(text, "/")
	if strings.Contains(bottom, "/") {
		return nil, fault.Invalid.Errorf("%s is not a number: a fraction has one slash", fault.Quote(text))
	}
	numerator, err := l.Decimal(top)
	if !isFraction && err == nil {
		return numerator.Rat(), nil
	}
	denominator, errBottom := l.Decimal(bottom)
	switch err = cmp.Or(err, errBottom); {
	case errors.Is(err, fault.Invalid):
		return nil, notANumber(text)
	case err != nil:
		return nil, err
	case denominator.Mantissa().Sign() == 0:
		return nil, fault.Invalid.Errorf("%s divides by zero", fault.Quote(text))
	}
	return new(big.Rat).Quo(numerator.Rat(), denominator.Rat()), nil
}

// Int reads a whole number from least to most, in any notation of Rat.
func (l Limits) Int(text string, least, most int) (int, error) {
	r, err := l.Rat(text)
	if err != nil {
		return 0, err
	}
	return Whole(r, least, most)
}

// SplitList returns the items of a list such as "1,2", "(1, 2)" or "[1 2]".
func SplitList(text string) []string {
	list := strings.TrimSpace(text)
	for _, pair := range []string{"()", "[]", "{}"} {
		if strings.HasPrefix(list, pair[:1]) && strings.HasSuffix(list, pair[1:]) {
			list = list[1 : len(list)-1]
			break
		}
	}
	if strings.Contains(list, ",") {
		return strings.Split(list, ",")
	}
	return strings.Fields(list)
}

// Whole converts r, which must be a whole number from least to most.
func Whole(r *big.Rat, least, most int) (int, error) {
	switch {
	case !r.IsInt() || r.Num().Cmp(big.NewInt(int64(least))) < 0:
		return 0, fault.Invalid.Errorf("%s is not a whole number of at least %d", Brief(r), least)
	case r.Num().Cmp(big.NewInt(int64(most))) > 0:
		return 0, fault.Limit.Errorf("%s is past the limit of %d", Brief(r), most)
	}
	return int(r.Num().Int64()), nil
}

func (l Limits) tooLong() error {
	return fault.Limit.Errorf("the number is longer than the limit of %d characters", l.Length)
}

func notANumber(text string) error {
	if whole, fraction, ok := strings.Cut(text, ","); ok && decimal.IsDigits(strings.TrimLeft(whole, "+-")+fraction[:min(1, len(fraction))]) {
		return fault.Invalid.Errorf("%s is not a number: write a point, not a decimal comma", fault.Quote(text))
	}
	return fault.Invalid.Errorf("%s is not a finite number such as 0.1, 1e-3 or 1/10", fault.Quote(text))
}

package compare

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/root"
)

// muchCloser is by how many bits a mistake must shrink an error, to count as its cause.
const muchCloser = 7

// finding describes a judged cell.
func (c *comparer) finding(ctx context.Context, x *cell) Finding {
	f := Finding{Line: cmp.Or(x.place.Line, x.place.Row), Where: x.written.problem.String(), Got: x.value.text, OK: !x.failed, place: x.place}
	if x.asked.k > 0 {
		f.Where += fmt.Sprintf(", k = %d", x.asked.k)
	}
	if x.asked.column == "h" {
		f.Where += fmt.Sprintf(", i = %d", x.asked.i)
	}
	f.Want = roundedOrShorter(x.truth, max(x.value.digits, 17)+3)
	if x.value.notFinite {
		f.Cause, f.Explanation = NotFinite, "the value is not finite"
		return f
	}
	f.Relative, f.ULPs, f.FirstWrongDigit = threeDigits(x.relative), threeDigits(x.ulps), firstWrongDigit(x.value, x.truth)
	if x.ratio != nil {
		f.Ratio, _ = x.ratio.Round(6)
	}
	switch {
	case x.underflow:
		f.Cause, f.Explanation = Underflow, "underflow: the true value is below the normal range of float64"
	case !x.failed:
	case x.asked.isAboveDiagonal():
		f.Cause, f.Explanation = AboveDiagonal, "an entry above the diagonal must be 0"
	default:
		f.Cause, f.Explanation = c.diagnose(ctx, x)
	}
	return f
}

// diagnoseColumn looks for one cause of all the failures of a column.
func (c *comparer) diagnoseColumn(ctx context.Context, t *tally) (Cause, string) {
	if t.Failed == 0 {
		return "", ""
	}
	// Nearly every decimal of up to 7 digits is how some float32 prints. An error past
	// 10⁻³ is more than its rounding explains.
	const tellingDigits, mostError = 8, -3
	fitting := t.MaxRelative.Exponent() + len(significand(t.MaxRelative)) // the next power of ten
	if t.float32s == t.Failed && t.mostDigits >= tellingDigits && fitting <= mostError {
		return Float32, fmt.Sprintf("the values look like float32, which holds about 7 digits: --rtol 1e%d would fit", fitting)
	}
	if t.asPrinted == t.Failed {
		return FewDigits, "the values that fail are right to the digits written: try --printed"
	}
	if t.Name == "h" {
		return c.diagnoseMatrix(ctx)
	}
	return "", ""
}

// roundedOrShorter rounds x to as many of the given digits as are proved.
func roundedOrShorter(x *interval.Interval, digits int) interval.Decimal {
	digits = min(digits, root.Digits(uint(x.Accuracy())))
	for ; ; digits-- {
		if d, ok := x.Round(digits); ok || digits <= 1 {
			return d
		}
	}
}

// firstWrongDigit compares the significant digits of v with those of the true value,
// rounded to as many. It counts from 1, and returns 0 if all agree.
func firstWrongDigit(v value, truth *interval.Interval) int {
	want, _ := truth.Round(v.digits)
	switch sign := v.decimal.Mantissa().Sign(); {
	case sign != want.Mantissa().Sign(), sign != 0 && v.decimal.Exponent() != want.Exponent():
		return 1
	}
	got, wanted := significand(v.decimal), significand(want)
	for i := range min(len(got), len(wanted)) {
		if got[i] != wanted[i] {
			return i + 1
		}
	}
	return 0
}

// diagnose looks for a usual mistake that explains the failed value x. Assuming the mistake must shrink
// the error by some bits, or by half as many if x then passes. Passing alone is not enough, since under
// a loose tolerance it could be chance.
func (c *comparer) diagnose(ctx context.Context, x *cell) (Cause, string) {
	prec := c.Tolerance.prec(x.value)
	m := interval.Prec(prec)
	explains := func(truth *interval.Interval, closerBits float64) bool {
		other := c.Tolerance.measure(x.value, truth, prec)
		gain := number.Log2(x.relative.Hi()) - number.Log2(other.relative.Hi())
		return gain > closerBits || gain > closerBits/2 && !other.failed
	}
	explainedBy := func(s *setting, closerBits float64) bool {
		truth, err := c.truth(ctx, x.asked.in(s), prec)
		return err == nil && explains(truth, closerBits)
	}

	const closer = 2 // bits; rounding a parameter moves the value only a little
	if c.FloatInputs && explainedBy(x.written, closer) {
		return RoundedInputs, "it fits the exact parameters, not their float64 roundings: drop --float-inputs"
	}
	if s, err := x.written.rounded(); !c.FloatInputs && err == nil && explainedBy(s, closer) {
		return RoundedInputs, "it fits the parameters rounded to float64: try --float-inputs"
	}
	for _, shift := range []int{-1, 1} {
		if s, err := x.asked.withN(x.asked.params.N + shift); err == nil && explainedBy(s, muchCloser) {
			return OffByOne, fmt.Sprintf("N is off by one: it fits N = %d", s.problem.N())
		}
	}
	if factor := m.Int(2); slices.Contains(scalarNames, x.asked.column) {
		if x.asked.column == "theta" {
			factor = m.Sqrt(factor)
		}
		if explains(m.Mul(x.truth, factor), muchCloser) || explains(m.Quo(x.truth, factor), muchCloser) {
			return FactorTwo, "it is off by the factor 2 between η and the risk (L/2)·η·R²"
		}
	}
	return "", ""
}

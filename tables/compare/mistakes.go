package compare

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/read/stepfile"
)

// A mistake is a usual way to write down the right step matrix wrongly. The zero value is none.
type mistake struct {
	otherForm  bool
	transposed bool
	mirrored   bool               // transposed in the anti-diagonal, as OGM-G is of OGM
	longer     *setting           // the problem with one more step, if the matrix lacks its last
	factor     *interval.Interval // of every entry, if not nil
}

// diagnoseMatrix looks for the simplest mistake under which the whole sample of the first
// matrix that failed is right, or nearly so.
func (c *comparer) diagnoseMatrix(ctx context.Context) (Cause, string) {
	if c.hasRowForStart {
		return ZeroRow, stepfile.ZeroRowHint
	}
	sample := slices.DeleteFunc(slices.Clone(c.coverage.sample), func(x *cell) bool { return x.value.notFinite })
	if len(sample) == 0 {
		return "", ""
	}
	worst := min(number.Log2(slices.MinFunc(sample, worse).relative.Hi()), 0)
	fits := func(m mistake) bool {
		return !slices.ContainsFunc(sample, func(x *cell) bool { return !c.fits(ctx, x, m, worst-muchCloser) })
	}
	if fits(mistake{}) {
		return "", "" // the entries are right, but have too few digits
	}
	layouts := []mistake{{}, {otherForm: true}, {mirrored: true}}
	if slices.ContainsFunc(sample, func(x *cell) bool { return x.failed && x.asked.isAboveDiagonal() }) {
		layouts = []mistake{{transposed: true}, {transposed: true, otherForm: true}}
	}
	if longer, err := sample[0].asked.withN(c.coverage.diagnosed.n + 1); err == nil {
		layouts = append(layouts, mistake{longer: longer}, mistake{longer: longer, otherForm: true})
	}
	for _, factor := range []*interval.Interval{nil, interval.Prec(64).Int(-1)} {
		for _, m := range layouts {
			m.factor = factor
			if fits(m) {
				return m.describe(sample[0].asked.cumulative)
			}
		}
	}
	// A common factor explains nothing if there is a single entry, or if it is so near 1 that it only absorbs rounding errors.
	for _, m := range layouts {
		m.factor = c.fitFactor(ctx, sample, m)
		if len(sample) > 1 && worst > -muchCloser && m.factor != nil && fits(m) {
			return m.describe(sample[0].asked.cumulative)
		}
	}
	if c.coverage.firstWrong == c.coverage.diagnosed.n && c.coverage.failures > 1 {
		return LastStep, "only the last row is wrong: the last step of the method differs from the others, and may be missing"
	}
	return "", ""
}

// mistaken encloses what x would be under the mistake m, or returns nil.
func (c *comparer) mistaken(ctx context.Context, x *cell, m mistake) *interval.Interval {
	q, prec := x.asked.in(cmp.Or(m.longer, x.asked.setting)), c.Tolerance.prec(x.value)
	q.cumulative = q.cumulative != m.otherForm
	switch n := q.problem.N(); {
	case m.transposed:
		q.k, q.i = q.i+1, q.k-1
	case m.mirrored:
		q.k, q.i = n-q.i, n-q.k
	}
	truth, err := c.truth(ctx, q, prec)
	if err != nil {
		return nil
	}
	if m.factor != nil {
		return interval.Prec(prec).Mul(truth, m.factor)
	}
	return truth
}

// fits reports whether, under the mistake m, x passes, is right to the digits written, or
// has a relative error below 2^log2Error.
func (c *comparer) fits(ctx context.Context, x *cell, m mistake, log2Error float64) bool {
	truth := c.mistaken(ctx, x, m)
	if truth == nil {
		return false
	}
	if truth.Mag().Sign() == 0 {
		return x.value.isZero()
	}
	other := c.Tolerance.measure(x.value, truth, c.Tolerance.prec(x.value))
	const fewestDecimals = 3 // a shorter number is right to its digits too easily
	return !other.failed || other.asPrinted && x.value.decimal.Exponent() <= -fewestDecimals || number.Log2(other.relative.Hi()) < log2Error
}

// fitFactor returns the factor that makes the largest entry right under the mistake m, or nil.
func (c *comparer) fitFactor(ctx context.Context, sample []*cell, m mistake) *interval.Interval {
	const prec = interval.Prec(64)
	largest := slices.MaxFunc(sample, func(x, y *cell) int { return x.value.enclose(prec).Mag().Cmp(y.value.enclose(prec).Mag()) })
	truth := c.mistaken(ctx, largest, m)
	if truth == nil {
		return nil
	}
	factor := prec.Quo(largest.value.enclose(prec), truth)
	if !factor.IsPositive() && !factor.IsNegative() {
		return nil
	}
	return interval.Point(factor.Mid())
}

// describe names every part of m, and returns the first as the cause.
func (m mistake) describe(askedCumulative bool) (cause Cause, explanation string) {
	var parts []string
	add := func(condition bool, c Cause, text string) {
		if condition {
			cause, parts = cmp.Or(cause, c), append(parts, text)
		}
	}
	add(m.otherForm && !askedCumulative, OtherForm, "its rows start from x₀: give --form cumulative")
	add(m.otherForm && askedCumulative, OtherForm, "its rows start from x_{k−1}: give --form incremental")
	add(m.transposed, Transposed, "it is transposed: row k must hold the step to x_k")
	add(m.mirrored, Transposed, "it is transposed in the anti-diagonal, as OGM-G is of OGM")
	if m.longer != nil {
		add(true, LastStep, fmt.Sprintf("the last step is missing: these are the first rows for N = %d", m.longer.problem.N()))
	}
	if m.factor != nil {
		isSign := m.factor.IsNegative() && math.Abs(number.Log2(m.factor.Hi())) == 0
		factor, _ := m.factor.Round(4)
		add(isSign, Sign, "its sign is reversed: h multiplies −∇f/L")
		add(!isSign, Factor, fmt.Sprintf("every entry is off by the common factor %s: h is in units of 1/L", factor))
	}
	return cause, "the matrix fits, except that " + strings.Join(parts, "; and ")
}

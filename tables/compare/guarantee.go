package compare

import (
	"slices"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
)

var errNoGuarantee = fault.Invalid.Errorf("--at-least judges guarantees (eta, theta or risk), not coefficients or steps")

// checkKind refuses a value that cannot be judged as the options ask. The measure is that
// of a row of worst cases, or "".
func (o Options) checkKind(column, measure string) error {
	switch {
	case measure == "x" || measure == "g":
		return fault.Invalid.Errorf("the measure of this worst case is %s, and η* is the optimum only for the measure f", measure)
	case measure == "f" && !o.AtLeast:
		return fault.Invalid.Errorf("this is the worst case of a method, not η*: give --at-least")
	case o.AtLeast && !slices.Contains(scalarNames, column):
		return errNoGuarantee
	}
	return nil
}

// measureShortfall is measure for a guarantee, which errs only by being better than the optimum.
// A θ is better when it is larger, and its relative error is that of η = 1/θ².
func (t Tolerance) measureShortfall(v value, optimum *interval.Interval, prec uint, isTheta bool) measurement {
	m := interval.Prec(prec + 16)
	result, got := t.measure(v, optimum, prec), v.enclose(m)
	ratio, margin := m.Quo(got, optimum), m.Sub(got, optimum)
	if isTheta {
		if !got.IsPositive() { // θ = η^(−1/2) is positive for every η
			result.failed, result.undecided, result.ratio = true, false, m.Int(0)
			return result
		}
		ratio, margin = m.Sqr(m.Quo(optimum, got)), m.Neg(margin)
		shortfall := m.Sub(m.Int(1), ratio)
		result.relative = reported(shortfall)
		if t := t.orDefault(); t.kind == relative {
			result.decide(m.Sub(shortfall, m.Rat(t.limit)))
		}
	}
	if margin.IsNonNegative() {
		result = measurement{relative: m.Int(0), ulps: m.Int(0)}
	}
	result.ratio = reported(ratio)
	return result
}

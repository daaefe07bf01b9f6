// Package root proves the digits of η*, the root of the matching residual H that package bigrec defines.
//
// [Solve] returns η* as decimals, and [Enclose] as an interval for further arithmetic.
// A [Series] solves for many N at once, and [Horizon] finds the least N that reaches a target.
// Package closed evaluates the special cases by their own formulas.
//
// The solver keeps a bracket around η*, and only a proved sign of H moves an end of it. One
// evaluation of H runs the whole recurrence, and is called a sweep. docs/proofs/method.md describes the search.
//
// A precision is always the accuracy of the result, in bits. The working precision rises by itself
// as needed. Errors are of the kinds that bigrec defines, or the context's.
package root

import (
	"cmp"
	"context"
	"math"
	"runtime"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/budget"
)

// The range of precisions, in bits.
const (
	MinPrec = 4         // one digit
	MaxPrec = 4_194_304 // 2²², which gives 1,262,611 digits
)

// The numbers above are written out for go doc. This compiles only while they equal the limits
// that the other packages enforce, since a negative constant is no uint.
const _ = uint(MinPrec-budget.MinPrec) + uint(budget.MinPrec-MinPrec) + uint(MaxPrec-budget.MaxPrec) + uint(budget.MaxPrec-MaxPrec)

// Digits returns ⌊prec·log₁₀2⌋, the number of digits of a result of prec bits.
// Up to MaxPrec the product errs by less than 10⁻⁹ and is at least 10⁻⁸ from an
// integer, so the floor is exact.
func Digits(prec uint) int { return int(float64(prec) * math.Log10(2)) }

// PrecFor returns the least precision whose results have the given number of digits.
func PrecFor(digits int) uint { return uint(math.Ceil(float64(max(digits, 0)) * math.Log2(10))) }

// A Method is a way to narrow the bracket around η*. All prove the same result.
type Method int

const (
	// Auto takes secant steps inside the bracket, and bisects where they fail.
	Auto Method = iota
	// Bisect only bisects. It takes one sweep of the recurrence for each bit.
	Bisect
)

// Enclose returns an interval [lo, hi] that is proved to contain η*, with hi − lo ≤ 2⁻ᵖʳᵉᶜ·lo.
// It uses the method [Auto].
func Enclose(ctx context.Context, p bigrec.Problem, prec uint) (*interval.Interval, error) {
	return Auto.Enclose(ctx, p, prec)
}

// Enclose returns an interval [lo, hi] that is proved to contain η*, with
// hi − lo ≤ 2⁻ᵖʳᵉᶜ·lo. It uses no closed form. A long solve uses two cores.
func (m Method) Enclose(ctx context.Context, p bigrec.Problem, prec uint) (*interval.Interval, error) {
	if err := checkRequest(p, prec, 2*MaxPrec); err != nil {
		return nil, err
	}
	s := newSearch(p, prec)
	s.paired = runtime.GOMAXPROCS(0) > 1 && float64(p.N())*float64(prec) > pairedWork
	return m.enclose(ctx, s, guess{})
}

const (
	// pairedWork is the product of N and the precision above which a solve sweeps its points in pairs.
	// Such a solve takes some milliseconds, which repays waking a second thread. To compare, run BenchmarkSolve with -cpu 1,2.
	pairedWork = 1 << 18
	// retryBits is how many bits of bisection come before the secant steps are tried again.
	retryBits = 8
)

// enclose narrows the bracket of s to its goal, starting from the guess if there is one.
func (m Method) enclose(ctx context.Context, s *search, from guess) (*interval.Interval, error) {
	if m == Auto && s.paired {
		s.partner = newPartner()
		defer s.partner.stop()
	}
	if m == Auto && from.eta == nil {
		from = estimate(s.problem)
	}
	if from.eta != nil {
		if err := s.accelerate(ctx, from); err != nil {
			return nil, err
		}
	}
	for lastTry := 0; !s.done(); {
		if err := s.bisect(ctx); err != nil {
			return nil, err
		}
		if m != Auto {
			continue
		}
		// The guess may be far off. A try that comes too early costs two sweeps, and one too late a sweep for each bit.
		known, linearBits := s.bracket().Accuracy(), min(max(usualLinearBits(s.problem), from.linearBits), linearBitsAt(s.problem, s.lo))
		if known >= max(lastTry, linearBits)+retryBits && known < s.goal {
			if err := s.accelerate(ctx, guess{s.lo, known, linearBits}); err != nil {
				return nil, err
			}
			lastTry = s.bracket().Accuracy()
		}
	}
	return s.bracket(), nil
}

// CheckPrec returns an error unless MinPrec ≤ prec ≤ MaxPrec.
func CheckPrec(prec uint) error { return budget.CheckPrec(prec, MaxPrec) }

// checkRequest rejects the zero problem, and a precision outside [MinPrec, most].
// Enclosures may go past MaxPrec, since rounding at MaxPrec needs them to.
func checkRequest(p bigrec.Problem, prec, most uint) error {
	return cmp.Or(p.Err(), budget.CheckPrec(prec, most))
}

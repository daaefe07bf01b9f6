package root

import (
	"context"
	"errors"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/cost"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/progress"
	"github.com/exactrisk/exact/root/internal/kernel"
)

// maxWorkingBits ends a search that no precision settles.
const maxWorkingBits = 4 * MaxPrec

var one = interval.Prec(2).Int(1)

// A search narrows a bracket around η*. Only record moves the ends of the
// bracket, and only on a proved sign, so lo ≤ η* ≤ hi holds whatever points are tried.
type search struct {
	problem    bigrec.Problem
	goal       int        // the accuracy wanted, in bits
	extraGuard int        // guard bits that were added after sweeps left a sign undecided
	paired     bool       // whether accelerate sweeps two points at once, on two cores
	partner    *partner   // nil unless paired
	lo, hi     *big.Float // lo is 0 until a lower end is proved
	edge       *big.Float // the η at which r² = 0, if that is the first upper end; otherwise nil
}

func newSearch(p bigrec.Problem, goal uint) *search {
	s := &search{problem: p, goal: int(goal), lo: new(big.Float)}

	// Lemma 4.6 gives η* < 1/(w_x + q²/q̄).
	const in = interval.Prec(64)
	q := in.Rat(p.Q())
	s.hi = in.Quo(in.Int(1), in.Add(in.Rat(p.W().X), in.Quo(in.Sqr(q), in.Rat(p.QBar())))).Hi()

	// An ordered sequence has r² = q + κη > 0.
	if kappa := p.Kappa(); kappa.Sign() < 0 {
		in := interval.Prec(goal + tubeBits) // finer than any bracket
		if edge := in.Quo(in.Rat(p.Q()), in.Rat(kappa.Neg(kappa))).Hi(); edge.Cmp(s.hi) < 0 {
			s.hi, s.edge = edge, edge
		}
	}
	return s
}

// guardAt estimates the bits that a sweep at eta loses to rounding. As a rule that is p.GuardBits.
// If q and w_x are tiny, that figure is far too high where u stays next to 1: an ulp then only has
// to be small beside r².
func guardAt(p bigrec.Problem, eta *big.Float) int {
	guard := int(p.GuardBits())
	if guard <= cost.OrdinaryGuard {
		return guard
	}
	r2 := rSquared(p, eta)
	if !r2.IsPositive() {
		return guard
	}
	return min(guard, cost.OrdinaryGuard-exponent(r2.Lo())-2*int(number.Log2Rat(p.QBar())))
}

// rSquared encloses r² = q + κη, with enough bits for the sum to cancel all those of eta.
func rSquared(p bigrec.Problem, eta *big.Float) *interval.Interval {
	in := interval.Prec(eta.MinPrec() + cost.OrdinaryGuard)
	return in.Add(in.Rat(p.Q()), in.Mul(in.Rat(p.Kappa()), interval.Point(eta)))
}

func (s *search) bracket() *interval.Interval { return new(interval.Interval).SetBounds(s.lo, s.hi) }

func (s *search) done() bool { return s.bracket().Accuracy() >= s.goal }

// sweep evaluates H at one or two points, with work bits, and records the signs that it proves.
// A sweep is nil if its sequence is not proved to be ordered. Decided says whether any sign was proved.
func (s *search) sweep(ctx context.Context, work int, points ...*big.Float) (sweeps []*kernel.Sweep, decided bool, err error) {
	if work > maxWorkingBits {
		return nil, false, fault.Undecided.Errorf("the sign of H is undecided at %d bits", maxWorkingBits)
	}
	sweeps, errs := make([]*kernel.Sweep, len(points)), make([]error, len(points))
	contexts := [...]context.Context{ctx, progress.With(ctx, nil)} // only one of them reports
	s.partner.each(len(points), func(i int) { sweeps[i], errs[i] = kernel.Run(contexts[i], s.problem, points[i], uint(work)) })

	for i, err := range errs {
		switch {
		case err == nil:
			decided = s.record(points[i], sweeps[i].H) || decided
		case errors.Is(err, bigrec.ErrNotOrdered):
			decided = s.record(points[i], interval.Prec(2).Int(-1)) // like H < 0, this proves η > η*
		case !errors.Is(err, bigrec.ErrUndecided):
			return nil, false, err
		}
	}
	return sweeps, decided, nil
}

// record narrows the bracket by the sign of h, an enclosure of H(eta), and reports
// whether that sign is decided.
func (s *search) record(eta *big.Float, h *interval.Interval) bool {
	if h.IsNonNegative() && eta.Cmp(s.lo) > 0 {
		s.lo = eta
	}
	if h.IsNonPositive() && eta.Cmp(s.hi) < 0 {
		s.hi = eta
	}
	return h.IsNonNegative() || h.IsNonPositive()
}

// exponent returns e with 2ᵉ⁻¹ ≤ |x| < 2ᵉ.
func exponent(x *big.Float) int { return x.MantExp(nil) }

// powerOfTwo returns the point 2ᵉ.
func powerOfTwo(e int) *interval.Interval {
	const in = interval.Prec(2)
	return in.Scale(in.Int(1), e)
}

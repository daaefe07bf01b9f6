package root

import (
	"cmp"
	"context"
	"math"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
)

const (
	boundDigits = 3  // how many digits longer than Eta the bounds are
	spareBits   = 24 // covers those digits, and leaves one rounding in thousands open
)

// A Solution is η* in proved decimals. They depend on the problem and on
// Digits(Prec) alone, not on the method or the machine.
type Solution struct {
	Problem bigrec.Problem
	Prec    uint

	// Eta is η* rounded to nearest at Digits(Prec) significant digits.
	Eta interval.Decimal
	// Tie is set if η* is, as far as more precision can tell, halfway between two
	// such decimals. Eta is then the lower one.
	Tie bool
	// Lower < η* < Upper, and Upper − Lower ≤ 2^−Prec · Lower.
	Lower, Upper interval.Decimal

	enclosure *interval.Interval
}

// Solve is [Auto].Solve.
func Solve(ctx context.Context, p bigrec.Problem, prec uint) (*Solution, error) {
	return Auto.Solve(ctx, p, prec)
}

// Solve proves η* to prec bits. It uses no closed form.
func (m Method) Solve(ctx context.Context, p bigrec.Problem, prec uint) (*Solution, error) {
	if err := checkRequest(p, prec, MaxPrec); err != nil {
		return nil, err
	}
	eta, err := m.Enclose(ctx, p, prec+spareBits)
	if err != nil {
		return nil, err
	}
	return newSolution(ctx, p, prec, eta)
}

// newSolution rounds an enclosure of η* that has at least prec + spareBits bits.
func newSolution(ctx context.Context, p bigrec.Problem, prec uint, eta *interval.Interval) (*Solution, error) {
	s := &Solution{Problem: p, Prec: prec, enclosure: eta}
	_, err := s.Refine(ctx, func(eta *interval.Interval, _ uint) (bool, error) {
		var rounded bool
		s.Eta, rounded = eta.Round(Digits(prec))
		s.Tie = !rounded
		// long is within 0.5 + 2⁻¹² units of η* even on a tie, so a unit to either
		// side bounds it. Two units are at most 0.02·10^−Digits < 2^−prec/4, relative.
		long, longRounded := eta.Round(Digits(prec) + boundDigits)
		s.Lower, s.Upper = long.Step(-1), long.Step(1)
		return rounded && longRounded, nil
	})
	if err != nil {
		return nil, err
	}
	return s, nil
}

// Enclosure returns an interval around η* that is narrower than [Lower, Upper].
func (s *Solution) Enclosure() *interval.Interval {
	return new(interval.Interval).Set(cmp.Or(s.enclosure, new(interval.Interval)))
}

// Refine calls try with ever narrower enclosures of η* and their accuracy in bits,
// until it returns true or an error. This is how to round something that depends on
// η*. If the enclosures outgrow, several times over, the size of the problem's
// own numbers and of η*, what try is asking is taken for a tie, and settled is false.
func (s *Solution) Refine(ctx context.Context, try func(eta *interval.Interval, prec uint) (bool, error)) (settled bool, err error) {
	return s.refine(ctx, 0, try)
}

// refine is Refine for a question that brings numbers of otherSize bits with it.
func (s *Solution) refine(ctx context.Context, otherSize int, try func(*interval.Interval, uint) (bool, error)) (bool, error) {
	if s.enclosure == nil {
		return false, fault.Invalid.Errorf("the solution is empty: make one with root.Solve")
	}
	// Coefficients converge as fast as η* falls, so they can miss a tie by as little as η*.
	otherSize += int(min(float64(s.Problem.N())*s.Problem.Decay(), MaxPrec))
	eta := s.Enclosure()
	for extra := uint(spareBits); ; {
		if ok, err := try(eta, s.Prec+extra); ok || err != nil {
			return ok && err == nil, err
		}
		if extra >= tieBits(s.Problem, otherSize) {
			return false, nil
		}
		extra = min(3*extra, tieBits(s.Problem, otherSize))
		var err error
		if eta, err = Enclose(ctx, s.Problem, s.Prec+extra); err != nil {
			return false, err
		}
	}
}

// tieBits is how closely two numbers must agree before that is called a tie. A
// near miss comes from a tiny parameter, and is about as small as its square.
func tieBits(p bigrec.Problem, otherSize int) uint {
	w := p.W()
	return uint(min(256+2*(otherSize+size(p.Q())+size(w.X)+size(w.F)+size(w.G)), MaxPrec/2))
}

func size(r *big.Rat) int { return r.Num().BitLen() + r.Denom().BitLen() }

// Times returns factor·η*, rounded as Eta is. With the factor (L/2)·R² it is the risk.
func (s *Solution) Times(ctx context.Context, factor *big.Rat) (d interval.Decimal, tie bool, err error) {
	if factor == nil {
		return d, false, fault.Invalid.Errorf("the factor is nil")
	}
	settled, err := s.refine(ctx, size(factor), func(eta *interval.Interval, prec uint) (ok bool, _ error) {
		m := interval.Prec(prec + 8)
		d, ok = m.Mul(eta, m.Rat(factor)).Round(Digits(s.Prec))
		return ok, nil
	})
	return d, !settled, err
}

// Float64 returns η* correctly rounded, whatever Prec is. Outside the range of
// normal numbers that is a subnormal, 0 or +Inf.
func (s *Solution) Float64(ctx context.Context) (float64, error) {
	var lo, hi float64
	_, err := s.Refine(ctx, func(eta *interval.Interval, _ uint) (bool, error) {
		lo, _ = eta.Lo().Float64() // rounds to nearest, which is monotone
		hi, _ = eta.Hi().Float64()
		return lo == hi, nil
	})
	if math.Float64bits(lo)&1 == 1 { // on a tie, to even
		lo = hi
	}
	return lo, err
}

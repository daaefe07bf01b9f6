package root

import (
	"context"
	"math"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/long"
	"github.com/exactrisk/exact/internal/fault"
)

const (
	boundDigits = 3  // how many digits longer than Eta the bounds are
	spareBits   = 24 // enough for those digits, and to decide all but one rounding in thousands

	refineGrowth = 3   // each try of Refine multiplies the extra bits by this
	leastTieBits = 256 // the least agreement that counts as a tie; none so long comes by chance
)

// A Solution is η* in proved decimals. They depend on the problem and on
// Digits(Prec) alone, not on the method or the machine.
//
// Package encoding/json writes a Solution with its problem, and reads it back. Reading proves
// nothing, so the methods that take a context then prove η* afresh.
type Solution struct {
	Problem bigrec.Problem
	Prec    uint // the accuracy that was asked for, in bits

	// Eta is η* rounded to nearest at Digits(Prec) significant digits.
	Eta interval.Decimal
	// Tie is set if η* is, as far as more precision can tell, halfway between two
	// such decimals. Eta is then the lower one.
	Tie bool
	// Lower < η* < Upper, and Upper − Lower ≤ 2^−Prec · Lower. They have three digits more than Eta.
	Lower, Upper interval.Decimal

	enclosure *interval.Interval
}

// Solve proves η* to prec bits, which is Digits(prec) decimal digits. It uses the method [Auto].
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
		round := long.Rounding(eta, Digits(prec)+boundDigits)
		s.Eta, rounded = round(Digits(prec))
		s.Tie = !rounded
		// longer is within 0.5 + 2⁻¹² units of η* even on a tie, so a unit to either
		// side bounds it. Two units are at most 0.02·10^−Digits < 2^−prec/4, relative.
		longer, longerRounded := round(Digits(prec) + boundDigits)
		s.Lower, s.Upper = longer.Step(-1), longer.Step(1)
		return rounded && longerRounded, nil
	})
	if err != nil {
		return nil, err
	}
	return s, nil
}

// Enclosure returns an interval around η* that is narrower than [Lower, Upper].
// For a Solution that was read back, it is only an enclosure of those two bounds.
func (s *Solution) Enclosure() *interval.Interval {
	if s.enclosure == nil {
		in := interval.Prec(min(s.Prec, MaxPrec) + spareBits)
		return in.Hull(in.Decimal(s.Lower), in.Decimal(s.Upper))
	}
	return new(interval.Interval).Set(s.enclosure)
}

// Refine calls try with ever narrower enclosures of η*, and their accuracy in bits, until try returns true
// or an error. Use it to round a quantity that depends on η*.
//
// A quantity that lies exactly on a rounding tie is never settled, so Refine stops once the enclosure has
// 256 bits more than Prec, plus twice the length in bits of q, w and 1/η*. It then returns false.
// It never adds more than MaxPrec/2 bits.
func (s *Solution) Refine(ctx context.Context, try func(eta *interval.Interval, prec uint) (bool, error)) (settled bool, err error) {
	return s.refine(ctx, 0, try)
}

// refine is Refine for a quantity that also depends on other numbers, whose length is otherSize bits.
func (s *Solution) refine(ctx context.Context, otherSize int, try func(*interval.Interval, uint) (bool, error)) (bool, error) {
	if s.Problem.Err() != nil {
		return false, fault.Invalid.Errorf("the solution is empty: make one with root.Solve")
	}
	if err := CheckPrec(s.Prec); err != nil {
		return false, err
	}
	// Coefficients converge as fast as η* falls, so they can miss a tie by as little as η*.
	most := tieBits(s.Problem, otherSize+int(min(float64(s.Problem.N())*s.Problem.Decay(), MaxPrec)))
	for extra := uint(spareBits); ; extra = min(refineGrowth*extra, most) {
		eta, err := s.narrowed(ctx, extra)
		if err != nil {
			return false, err
		}
		ok, err := try(eta, s.Prec+extra)
		if ok || err != nil || extra == most {
			return ok && err == nil, err
		}
	}
}

// narrowed encloses η* to extra bits more than Prec.
func (s *Solution) narrowed(ctx context.Context, extra uint) (*interval.Interval, error) {
	if extra == spareBits && s.enclosure != nil {
		return s.Enclosure(), nil
	}
	return Enclose(ctx, s.Problem, s.Prec+extra)
}

// tieBits is to how many extra bits two numbers must agree before that is called a tie. A near miss that
// is no tie comes from a tiny parameter, and is about as small as the square of that parameter.
func tieBits(p bigrec.Problem, otherSize int) uint {
	w := p.W()
	return uint(min(leastTieBits+2*(otherSize+ratBits(p.Q())+ratBits(w.X)+ratBits(w.F)+ratBits(w.G)), MaxPrec/2))
}

// ratBits returns the length of r in bits, numerator and denominator together.
func ratBits(r *big.Rat) int { return r.Num().BitLen() + r.Denom().BitLen() }

// Times returns factor·η*, rounded as Eta is; tie has the meaning of the field Tie. With the factor
// (L/2)·R² the result is the risk: the guarantee on f − f* in the user's units.
func (s *Solution) Times(ctx context.Context, factor *big.Rat) (d interval.Decimal, tie bool, err error) {
	if factor == nil {
		return d, false, fault.Invalid.Errorf("the factor is nil")
	}
	settled, err := s.refine(ctx, ratBits(factor), func(eta *interval.Interval, prec uint) (ok bool, _ error) {
		in := long.Prec(prec + 8) // two roundings widen the product by less than 2%
		d, ok = long.Rounding(in.Times(factor, eta), Digits(s.Prec))(Digits(s.Prec))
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

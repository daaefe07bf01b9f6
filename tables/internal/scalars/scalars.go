// Package scalars proves ITEM-w's coefficients and step sizes at η*, for writing and
// for comparing them.
package scalars

import (
	"context"
	"errors"
	"slices"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cert/itemw"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/root"
)

// Names lists the scalars of one index, in the order of their columns.
var Names = []string{"a", "b", "c", "d", "one_minus_a", "c_over_b", "momentum"}

// Enclose encloses the named scalar of index k, or the step size h_{k,i}.
func (s *Source) Enclose(name string, k, i int) (*interval.Interval, error) {
	if name == "h" {
		return s.method.StepSize(k, i)
	}
	c, err := s.method.Coefficients(k)
	return []*interval.Interval{c.A, c.B, c.C, c.D, c.OneMinusA, c.COverB, c.Momentum}[slices.Index(Names, name)], err
}

// CheckSize refuses a method that would not fit in memory.
func CheckSize(p bigrec.Problem, prec uint) error {
	return budget.Check("the coefficients", budget.Intervals(9*float64(p.N()), float64(prec+2*p.GuardBits())))
}

// A Source holds ITEM-w at η*, and sharpens it on demand.
type Source struct {
	solution  *root.Solution
	method    *itemw.Method
	prec      uint // of the first method
	etaPrec   uint // of the η that the method was made from
	exhausted bool
}

// NewSource encloses the scalars of p to prec bits.
func NewSource(ctx context.Context, p bigrec.Problem, prec uint) (*Source, error) {
	if err := CheckSize(p, prec); err != nil {
		return nil, err
	}
	solution, err := root.Solve(ctx, p, min(prec+p.GuardBits(), root.MaxPrec))
	if err != nil {
		return nil, err
	}
	s := &Source{solution: solution, prec: prec}
	if err := s.sharpen(ctx, func() bool { return true }); err != nil || s.method != nil {
		return s, err
	}
	return nil, fault.Undecided.Errorf("the coefficients could not be enclosed to %d bits", prec)
}

// sharpen makes ever more accurate methods until enough returns true or a tie is called.
func (s *Source) sharpen(ctx context.Context, enough func() bool) error {
	settled, err := s.solution.Refine(ctx, func(eta *interval.Interval, etaPrec uint) (bool, error) {
		if etaPrec <= s.etaPrec {
			return false, nil
		}
		// Half of the further bits of η go to the method, and half widen its margin.
		method, err := itemw.New(ctx, s.solution.Problem, eta, s.prec+(etaPrec-s.solution.Prec)/2)
		if errors.Is(err, bigrec.ErrUndecided) {
			return false, nil
		} else if err != nil {
			return false, err
		}
		s.method, s.etaPrec = method, etaPrec
		return enough(), nil
	})
	s.exhausted = !settled
	return err
}

// Round rounds one coefficient. On a tie ok is false.
func (s *Source) Round(ctx context.Context, name string, k, i, digits int) (d interval.Decimal, ok bool, err error) {
	var x *interval.Interval
	try := func() bool {
		if x, err = s.Enclose(name, k, i); err == nil {
			d, ok = x.Round(digits)
		}
		return ok || err != nil
	}
	if !try() && !s.exhausted {
		if err := s.sharpen(ctx, try); errors.Is(err, bigrec.ErrLimit) {
			return d, false, fault.Undecided.Errorf("%s at k = %d is too near a rounding tie to settle within 1 GiB; ask for one more digit", name, k)
		} else if err != nil {
			return d, false, err
		}
	}
	if err == nil && !ok && x.Accuracy() < int(root.PrecFor(digits))+16 {
		err = fault.Undecided.Errorf("%s at k = %d could not be proved to %d digits", name, k, digits)
	}
	return d, ok, err
}

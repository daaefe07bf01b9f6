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

// The names of the entries of the step matrix, in its two forms.
const (
	Step           = "h"
	CumulativeStep = "cumulative h"
)

// keptPerIndex is how many intervals an index is counted as: 1 − a, three factors of the step
// matrix, of which products take twice the room, and a share for garbage.
const keptPerIndex = 9

// margin is the extra bits of the first enclosure that Refine offers. The method does not get them.
const margin = 24

// CheckSize refuses a method that would not fit in memory.
func CheckSize(p bigrec.Problem, prec uint) error {
	return budget.CheckMemory("the coefficients", budget.Intervals(keptPerIndex*float64(p.N()), float64(prec+2*p.GuardBits())))
}

// A Source holds ITEM-w at η*. It never changes, so it is safe for concurrent use.
type Source struct {
	solution *root.Solution
	prec     uint               // what NewSource was asked for
	eta      *interval.Interval // what the method was made from
	extra    uint               // the bits that eta has beyond the solution's precision
	method   *itemw.Method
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
	return first(ctx, solution, prec)
}

// first returns the least accurate Source that is good to prec bits.
func first(ctx context.Context, solution *root.Solution, prec uint) (*Source, error) {
	s, settled, err := (&Source{solution: solution, prec: prec}).sharper(ctx, func(*Source) bool { return true })
	if err == nil && !settled {
		err = fault.Undecided.Errorf("the coefficients could not be enclosed to %d bits", prec)
	}
	return s, err
}

// sharper makes ever more accurate sources until one is enough, or until [root.Solution.Refine]
// calls a tie, and returns the last.
func (s *Source) sharper(ctx context.Context, enough func(*Source) bool) (last *Source, settled bool, err error) {
	last = s
	p := s.solution.Problem
	settled, err = s.solution.Refine(ctx, func(eta *interval.Interval, etaPrec uint) (bool, error) {
		extra := etaPrec - s.solution.Prec
		if extra <= s.extra {
			return false, nil
		}
		if err := CheckSize(p, s.prec+extra); s.method != nil && err != nil {
			return false, err
		}
		// The method gets the further bits of η but a margin. If the recurrence loses more than
		// GuardBits foresees, it gets half of them, and the rest widen its margin.
		for _, share := range []uint{extra - min(extra, margin), extra / 2} {
			method, err := itemw.New(ctx, p, eta, s.prec+share)
			if err == nil {
				last = &Source{s.solution, s.prec, eta, extra, method}
				return enough(last), nil
			}
			if !errors.Is(err, bigrec.ErrUndecided) {
				return false, err
			}
		}
		return false, nil
	})
	return last, settled, err
}

// Enclose encloses the named scalar of index k, or the entry (k, i) of the step matrix.
func (s *Source) Enclose(name string, k, i int) (*interval.Interval, error) {
	switch name {
	case Step:
		return s.method.StepSize(k, i)
	case CumulativeStep:
		return s.method.CumulativeStepSize(k, i)
	}
	c, err := s.method.Coefficients(k)
	return pick(c, name), err
}

func pick(c itemw.Coefficients, name string) *interval.Interval {
	return [...]*interval.Interval{c.A, c.B, c.C, c.D, c.OneMinusA, c.COverB, c.Momentum}[slices.Index(Names, name)]
}

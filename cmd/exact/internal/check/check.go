// Package check holds the exact checks: each evaluates the two sides of one of the
// paper's formulas in intervals, by separate routes, and compares them.
package check

import (
	"context"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/root"
)

const (
	// spareBits are worked beyond the precision asked, and are the most that a result reports beyond it.
	spareBits = 64
	// hullBits make two enclosures so narrow that they fit the precision together.
	hullBits = 4
)

// A Result compares two enclosures of what should be one number.
type Result struct {
	Name        string
	Problem     bigrec.Problem
	Left, Right *interval.Interval // nil if there is none
	Bits        int                // to which they agree
	Failure     string             // empty if the check passed
}

// compare passes enclosures that overlap and together fit within prec bits.
func compare(name string, p bigrec.Problem, left, right *interval.Interval, prec uint) Result {
	r := Result{Name: name, Problem: p, Left: left, Right: right}
	r.Bits = min(new(interval.Interval).Hull(left, right).Accuracy(), int(prec)+spareBits)
	switch {
	case !left.Overlaps(right):
		r.Failure = "the enclosures are disjoint"
	case r.Bits < int(prec):
		r.Failure = "the enclosures are too wide"
	}
	return r
}

// worst keeps the worst of the results for one identity at many indices.
func worst(a, b Result) Result {
	aFails, bFails := a.Failure != "", b.Failure != ""
	if a.Name == "" || bFails && !aFails || aFails == bFails && b.Bits < a.Bits {
		return b
	}
	return a
}

// A Formula encloses η* without the general solver.
type Formula func(context.Context, bigrec.Problem, uint) (*interval.Interval, error)

// Against compares a formula (left) with the general solver (right).
func Against(ctx context.Context, name string, formula Formula, p bigrec.Problem, prec uint) (Result, error) {
	left, err := formula(ctx, p, prec+hullBits)
	if err != nil {
		return Result{}, err
	}
	right, err := root.Enclose(ctx, p, prec+hullBits)
	if err != nil {
		return Result{}, err
	}
	return compare(name, p, left, right, prec), nil
}

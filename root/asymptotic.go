package root

import (
	"context"
	"errors"
	"math/bits"
	"sync"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/cost"
	"github.com/exactrisk/exact/root/internal/kernel"
)

// asymptoticRows serves the rows of a [Series] whose η* is so tiny that it falls geometrically with N.
// One [kernel.Asymptotic] formula encloses them all. It is built once the searches for such rows have
// cost as much as building it will.
type asymptoticRows struct {
	mu       sync.Mutex
	searches cost.BreakEven
	tried    bool // whether the formula has been built, or has failed
	formula  *kernel.Asymptotic
	from     int // the least N whose η* is below the ceiling of the formula
}

// asymptoticBits is the working precision of the formula, whose ratio is raised to the power N.
func asymptoticBits(p bigrec.Problem, prec uint) uint {
	return prec + p.GuardBits() + uint(bits.Len(bigrec.MaxN))
}

// asymptoticOnset estimates the N from which the formula serves the q > 0 and w of p. It errs on the late side,
// since a formula that is tried too early fails for good.
func asymptoticOnset(p bigrec.Problem, prec uint) int {
	for {
		fall := float64(p.GuardBits()) - number.Log2(kernel.AsymptoticCeiling(asymptoticBits(p, prec)))
		onset := int(min(fall/p.Decay(), bigrec.MaxN)) + 1
		later, err := p.WithN(onset)
		if err != nil || later.GuardBits() == p.GuardBits() { // the guard bits grow with N
			return onset
		}
		p = later
	}
}

// enclose returns η* by the formula, or nil if the formula does not serve this row.
func (f *asymptoticRows) enclose(ctx context.Context, p bigrec.Problem, prec uint) (*interval.Interval, error) {
	formula, from, err := f.formulaFor(ctx, p, prec)
	if formula == nil || p.N() < from {
		return nil, err
	}
	return formula.Eta(p.N()), nil
}

// formulaFor returns the formula and the least N that it serves. The formula is nil if it does not
// pay yet, or could not be proved.
func (f *asymptoticRows) formulaFor(ctx context.Context, p bigrec.Problem, prec uint) (_ *kernel.Asymptotic, from int, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.tried {
		return f.formula, f.from, nil
	}
	work := asymptoticBits(p, prec)
	ceiling := kernel.AsymptoticCeiling(work)
	if !f.searches.Reached(cost.Solver(p, prec), cost.Asymptotic(p, work)) {
		return nil, 0, nil
	}

	target, _ := ceiling.Rat(nil)
	first, err := Horizon(ctx, p, target)
	if err == nil {
		f.from = first.N()
		f.formula, err = kernel.NewAsymptotic(ctx, p, ceiling, work)
	}
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		return nil, 0, err
	}
	f.tried = true // if the formula has failed, later rows are searched for
	return f.formula, f.from, nil
}

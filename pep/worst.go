package pep

import (
	"context"
	"errors"
	"math"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/pep/internal/search"
	"github.com/exactrisk/exact/pep/proof"
)

const (
	// MaxDigits is the most digits that Worst can be asked for.
	MaxDigits = 100
	// SpareDigits are written beyond those asked for, so that rounding both ends outward takes less than
	// 3% of the distance allowed between them.
	SpareDigits = 3
)

const (
	// aim is the share of that distance which the search may leave.
	aim = 0.9
	// maxModelBits bounds the numbers of the model, and so the range of the iterates to about 10^±4800.
	maxModelBits = 1 << 15
	// maxWork bounds the search, in multiplications of float64 or their like: some ten minutes of one core.
	maxWork = 1.5e12
	// maxRows keeps the Schur matrix, and the packed copy of its factor, to 128 MB in float64.
	maxRows = 4000
)

// A Result is the proved worst case of a method.
type Result struct {
	// Lower ≤ worst case ≤ Upper, for the method itself.
	Lower, Upper interval.Decimal
	// Tight reports that Upper − Lower ≤ 10^−digits·Lower. It is false if the search has reached its
	// limits on precision or work before that.
	Tight bool
	// Certificate has the same ends. Irrational steps are rounded in it, and it holds for those too.
	Certificate *proof.Certificate
}

// Worst encloses the worst case of a method to the given number of digits. The weights of the setting
// need not be scaled. If no proof is found for one of the ends the error is a bigrec.ErrUndecided.
func Worst(ctx context.Context, m Method, s proof.Setting, digits int) (*Result, error) {
	return worst(ctx, m, s, digits, search.Search{Work: maxWork, Rows: maxRows})
}

// worst is Worst with the limits and the algebra of the given search.
func worst(ctx context.Context, m Method, s proof.Setting, digits int, within search.Search) (*Result, error) {
	j, err := finished(ctx, m, s, digits, within)
	if err != nil {
		return nil, err
	}
	return new(j.result()), nil
}

func (j *job) result() Result { return Result{j.lower, j.upper, j.tight(), new(j.best)} }

// finished returns a job that has proved both ends.
func finished(ctx context.Context, m Method, s proof.Setting, digits int, within search.Search) (*job, error) {
	s, err := m.setting(s)
	switch {
	case err != nil:
		return nil, err
	case m.n == 0:
		return nil, fault.Invalid.Errorf("the method is empty: make one with FromSteps, Record or Named")
	case digits < 1:
		return nil, fault.Invalid.Blame("digits", "at least one digit must be asked for")
	case digits > MaxDigits:
		return nil, fault.Limit.Blame("digits", "%d digits are past the limit of %d for a worst case", digits, MaxDigits)
	}
	within.Goal = aim * math.Pow10(-digits)
	j := &job{method: m, digits: digits, search: within, best: proof.Certificate{Setting: s, Method: m.name}}
	for _, bits := range search.Precisions(digits) {
		err := j.attempt(ctx, bits)
		if errors.Is(err, fault.Limit) && (j.best.Lower != nil || j.waiting != nil) {
			break
		}
		if err != nil {
			return nil, err
		}
		if j.tight() || j.search.Exhausted {
			break
		}
	}
	if !j.tight() {
		if err := j.proveWaiting(ctx); err != nil {
			return nil, err
		}
	}
	if j.best.Lower == nil || j.best.Upper == nil {
		return nil, j.shortfall()
	}
	return j, nil
}

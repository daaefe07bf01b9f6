package root

import (
	"context"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/root/closed"
)

// OGM is [closed.OGM].
func OGM(ctx context.Context, p bigrec.Problem, prec uint) (*interval.Interval, error) {
	return closed.OGM(ctx, p, prec)
}

// Convex is [closed.Convex].
func Convex(ctx context.Context, p bigrec.Problem, prec uint) (*interval.Interval, error) {
	return closed.Convex(ctx, p, prec)
}

// Balanced is [closed.Balanced].
func Balanced(ctx context.Context, p bigrec.Problem, prec uint) (*interval.Interval, error) {
	return closed.Balanced(ctx, p, prec)
}

// BalancedWeights is [closed.BalancedWeights].
func BalancedWeights(q, u *big.Rat) bigrec.Weights { return closed.BalancedWeights(q, u) }

// ClosedForm is [closed.Any].
func ClosedForm(ctx context.Context, p bigrec.Problem, prec uint) (name string, eta *interval.Interval, err error) {
	return closed.Any(ctx, p, prec)
}

// ITEMf is [closed.ITEMf], with a guess from the solver.
func ITEMf(ctx context.Context, p bigrec.Problem, prec uint) (*interval.Interval, error) {
	guessPrec, err := closed.ITEMfGuessPrec(p, prec)
	if err != nil {
		return nil, err
	}
	rough, err := Enclose(ctx, p, guessPrec)
	if err != nil {
		return nil, err
	}
	return closed.ITEMf(ctx, p, rough.Lo(), prec)
}

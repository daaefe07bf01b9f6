package bigrec

import (
	"context"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/progress"
)

// Residual encloses the matching residual H(η) (the paper's Definition 4.5) for every η in eta, working in prec
// bits and constant memory. H ≥ 0 proves η ≤ η*, and H ≤ 0 proves η ≥ η*. The
// error [ErrNotOrdered] proves η > η*; [ErrUndecided] proves nothing.
func Residual(ctx context.Context, p Problem, eta *interval.Interval, prec uint) (*interval.Interval, error) {
	r, err := NewRecurrence(p, eta, prec)
	if err != nil {
		return nil, err
	}
	u, err := r.sweep(ctx, p.n, func(int, *interval.Interval) {})
	if err != nil {
		return nil, err
	}
	return r.Residual(u), nil
}

// sweep visits u_N, …, u₁ and returns u₁.
func (r *Recurrence) sweep(ctx context.Context, n int, visit func(k int, u *interval.Interval)) (*interval.Interval, error) {
	_, u, err := r.Terminal()
	for k := n; err == nil; k-- {
		visit(k, u)
		if k == 1 {
			return u, nil
		}
		err = progress.Report(ctx, "recurrence", n-k, n)
		if err == nil {
			u, err = r.Step(u)
		}
	}
	return nil, err
}

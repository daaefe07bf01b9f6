package check

import (
	"cmp"
	"context"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cert"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/number"
	"github.com/exactrisk/exact/internal/ordered"
	"github.com/exactrisk/exact/internal/progress"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/tables"
)

const (
	// maxPoints bounds a plan, whose results are all kept.
	maxPoints = 10_000
	// identityCap is the largest N at which identities are checked. They store the
	// whole sequence, and a chain's digits grow with N.
	identityCap = 2000
)

// A Plan is a grid of checks. The formulas for q = 0 are checked at every N, the
// other formulas at every N and positive q, and the identities at every N and q.
type Plan struct {
	N, Q, U tables.Axis
	Prec    uint
}

type job = ordered.Task[[]Result]

// Run runs the checks on all cores, once it has found the whole plan valid.
func (plan Plan) Run(ctx context.Context) ([]Result, error) {
	jobs, err := plan.jobs()
	if err != nil {
		return nil, err
	}
	var results []Result
	done := 0
	err = ordered.Pipeline[[]Result]{
		Produce: func(_ context.Context, submit func(job) error) error {
			for _, j := range jobs {
				if err := submit(j); err != nil {
					return err
				}
			}
			return nil
		},
		Consume: func(more []Result) error { results, done = append(results, more...), done+1; return nil },
		Tick:    func() error { return progress.Report(ctx, "checks", done, len(jobs)) },
	}.Run(ctx)
	return results, err
}

func (plan Plan) jobs() (jobs []job, failure error) {
	if float64(plan.N.Len())*float64(plan.Q.Len())*float64(plan.U.Len()) > maxPoints {
		return nil, fault.Limit.Errorf("the grid of checks is past the limit of %d points", maxPoints)
	}
	for i := range plan.U.Len() {
		if u := plan.U.At(i); u.Sign() < 0 || u.Cmp(big.NewRat(1, 1)) > 0 {
			return nil, fault.Invalid.Blame("u", "u must satisfy 0 ≤ u ≤ 1, and is %s", number.Brief(u))
		}
	}
	addFormula := func(name string, formula Formula, n int, q *big.Rat, w bigrec.Weights) {
		p, err := bigrec.NewProblem(n, q, w)
		failure = cmp.Or(failure, err)
		jobs = append(jobs, func(ctx context.Context) ([]Result, error) {
			r, err := Against(ctx, name, formula, p, plan.Prec)
			return []Result{r}, err
		})
	}
	addIdentities := func(n int, q *big.Rat) {
		p, err := bigrec.NewProblem(min(n, identityCap), q, weights(2, 3, 5))
		failure = cmp.Or(failure, err, cert.CheckSize(p, plan.Prec))
		jobs = append(jobs, func(ctx context.Context) ([]Result, error) { return Identities(ctx, p, plan.Prec) })
	}
	for i := range plan.N.Len() {
		n, err := number.Whole(plan.N.At(i), 1, bigrec.MaxN)
		if err != nil {
			return nil, fault.Blaming("N", err)
		}
		addFormula("ogm", root.OGM, n, nil, weights(1, 0, 0))
		addFormula("convex-weighted", root.Convex, n, nil, weights(2, 3, 5))
		for j := range plan.Q.Len() {
			q := plan.Q.At(j)
			if q.Sign() > 0 {
				for k := range plan.U.Len() {
					addFormula("balanced-slice", root.Balanced, n, q, root.BalancedWeights(q, plan.U.At(k)))
				}
				addFormula("item-f", root.ITEMf, n, q, weights(0, 1, 0))
			}
			addIdentities(n, q)
		}
	}
	return jobs, failure
}

func weights(x, f, g int64) bigrec.Weights {
	return bigrec.Weights{X: big.NewRat(x, 1), F: big.NewRat(f, 1), G: big.NewRat(g, 1)}
}

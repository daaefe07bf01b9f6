package check

import (
	"context"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cert"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/cost"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/root/closed"
	"github.com/exactrisk/exact/tables"
)

const (
	// maxPoints limits the grid of a plan, since all results are kept in memory.
	maxPoints = 10_000
	// maxIdentityN is the largest N at which identities are checked. They store the
	// whole sequence, and a chain's digits grow with N.
	maxIdentityN = 2000
)

// A Plan is a grid of checks. The formulas for q = 0 are checked at every N, the
// other formulas at every N and positive q, and the identities at every N and q.
type Plan struct {
	N, Q, U tables.Axis
	Prec    uint
	Seconds int // the most time that one check may take, by estimate; for 0, see maxWaitSeconds
}

// A kind is one type of check, such as that of the OGM formula.
type kind struct {
	name    string
	maxN    int
	seconds func(bigrec.Problem, uint) float64 // an estimate of the running time
	accepts func(bigrec.Problem, uint) error   // refuses a problem that is too large; it may be nil
	run     func(context.Context, bigrec.Problem, uint) ([]Result, error)
}

var (
	ogm        = formulaKind("ogm", closed.OGM, cost.Convex)
	convex     = formulaKind("convex-weighted", closed.Convex, cost.Convex)
	balanced   = formulaKind("balanced-slice", closed.Balanced, cost.Balanced)
	itemF      = formulaKind("item-f", root.ITEMf, cost.ITEMf)
	identities = kind{name: "identities", maxN: maxIdentityN, seconds: identitySeconds, accepts: cert.CheckSize, run: Identities}
)

func formulaKind(name string, formula Formula, seconds func(bigrec.Problem, uint) float64) kind {
	return kind{
		name: name, maxN: bigrec.MaxN,
		seconds: func(p bigrec.Problem, prec uint) float64 { return seconds(p, prec) + cost.Solver(p, prec) },
		run: func(ctx context.Context, p bigrec.Problem, prec uint) ([]Result, error) {
			r, err := Against(ctx, name, formula, p, prec)
			return []Result{r}, err
		},
	}
}

func identitySeconds(p bigrec.Problem, prec uint) float64 {
	const stepsPerIndex = 100 // four sequences, a chain and the potential; see BenchmarkIdentities
	chainBits := prec + 3*p.GuardBits() + uint(float64(p.N())*p.Decay())
	return float64(p.N())*stepsPerIndex*cost.Step(chainBits) + cost.Solver(p, prec)
}

// A request is one check at one point of the grid, before its N is reduced to fit the limits.
type request struct {
	kind
	n int
	q *big.Rat
	w bigrec.Weights
}

// requests lists the checks in the order of their results.
func (plan Plan) requests() ([]request, error) {
	if float64(plan.N.Len())*float64(plan.Q.Len())*float64(plan.U.Len()) > maxPoints {
		return nil, fault.Limit.Errorf("the grid of checks is past the limit of %d points", maxPoints)
	}
	for i := range plan.U.Len() {
		if u := plan.U.At(i); u.Sign() < 0 || u.Cmp(big.NewRat(1, 1)) > 0 {
			return nil, fault.Invalid.Blame("u", "u must satisfy 0 ≤ u ≤ 1, and is %s", number.Brief(u))
		}
	}
	var all []request
	mixed := weights(2, 3, 5) // unequal and positive, so that no term vanishes and no two can be swapped
	for i := range plan.N.Len() {
		n, err := number.Whole(plan.N.At(i), 1, bigrec.MaxN)
		if err != nil {
			return nil, fault.Blaming("N", err)
		}
		all = append(all, request{ogm, n, nil, weights(1, 0, 0)}, request{convex, n, nil, mixed})
		for j := range plan.Q.Len() {
			q := plan.Q.At(j)
			if q.Sign() > 0 {
				for k := range plan.U.Len() {
					all = append(all, request{balanced, n, q, closed.BalancedWeights(q, plan.U.At(k))})
				}
				all = append(all, request{itemF, n, q, weights(0, 1, 0)})
			}
			all = append(all, request{identities, n, q, mixed})
		}
	}
	return all, nil
}

func weights(x, f, g int64) bigrec.Weights {
	return bigrec.Weights{X: big.NewRat(x, 1), F: big.NewRat(f, 1), G: big.NewRat(g, 1)}
}

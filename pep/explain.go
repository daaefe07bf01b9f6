package pep

import (
	"cmp"
	"context"
	"math"
	"math/big"

	"github.com/exactrisk/exact/internal/progress"
	"github.com/exactrisk/exact/pep/internal/search"
	"github.com/exactrisk/exact/pep/internal/tol"
	"github.com/exactrisk/exact/pep/proof"
)

// An Explanation is a worst case with both halves of its proof as simple as the digits allow.
type Explanation struct {
	// The certificate has few multipliers, and a witness in few dimensions.
	Result
	// Exact is the worst case, if simple fractions prove both ends with equality, and otherwise nil. Both ends of
	// the certificate are then that fraction.
	Exact *big.Rat
	// Squares are what the multipliers leave. They are rounded and not proved, unless Exact is set.
	Squares []proof.Square
	// Function is the worst function. It is nil if only the chain of η* proves the lower end.
	Function *Function
	// FewerMultipliers and FewerDimensions are false where nothing simpler than the proof of [Worst] was found.
	FewerMultipliers, FewerDimensions bool
}

// Explain proves a worst case as [Worst] does, and then simplifies both proofs. That may move the ends, within the digits.
func Explain(ctx context.Context, m Method, s proof.Setting, digits int) (*Explanation, error) {
	return explain(ctx, m, s, digits, 1)
}

// explain is Explain with a share of the usual work.
func explain(ctx context.Context, m Method, s proof.Setting, digits int, share float64) (*Explanation, error) {
	j, err := finished(ctx, m, s, digits, search.Search{Work: maxWork, Rows: maxRows})
	if err != nil {
		return nil, err
	}
	ordinary, room := j.best, math.Pow10(-digits)
	work := share * min(max(tol.Effort*(maxWork-j.search.Work), tol.LeastWork), maxWork/4)
	if err := j.prepare(ctx, 2*j.model.SlackBits(room)-j.model.Spread()); unlessRejected(err) != nil {
		return nil, err
	}
	// keeps adopts a trial that has proved its end, unless that takes the ends too far apart.
	keeps := func(trial *job, failure error) bool {
		err = cmp.Or(err, failure)
		proved := err == nil && trial.best.Lower != nil && trial.best.Upper != nil
		if !proved || !trial.tight() && (trial.best.Lower.Cmp(ordinary.Lower) < 0 || trial.best.Upper.Cmp(ordinary.Upper) > 0) {
			return false
		}
		j.best, j.lower, j.upper = trial.best, trial.lower, trial.upper
		return true
	}
	quiet := progress.With(ctx, nil)
	simplifier := search.Simplifier{Model: j.model, Room: room, Work: work, From: &j.search}
	sharp := simplifier.Sparse(ctx, j.dual, beside(j.best.Lower, room/2, j.best.Upper), func(d *search.Dual) bool {
		trial := *j
		trial.best.Upper = nil
		failure := trial.proveUpper(quiet, trial.best, d)
		return count(&trial.best) <= count(&j.best) && keeps(&trial, failure)
	})
	simplifier.Work = 2 * work // Flat seldom needs so much, but unlike Sparse it has no partial result if the work runs out
	simplifier.Flat(ctx, j.primal, beside(j.best.Upper, -aim*room, j.best.Lower), func(p *search.Primal) bool {
		trial := *j
		trial.best.Lower = nil
		return keeps(&trial, trial.prove(quiet, nil, p))
	})
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}

	e, shown := new(Explanation), digits
	if j.radius == nil && sharp != nil && j.best.Witness != nil && j.proveExactly(quiet, sharp) {
		e.Exact, shown = j.best.Upper, 0
	}
	e.Result, e.Function = j.result(), newFunction(&j.best)
	e.FewerMultipliers = count(&j.best) < count(&ordinary)
	e.FewerDimensions = e.Function != nil && (ordinary.Witness == nil || e.Function.Dimension() < max(2, len(ordinary.Witness.X0)))
	if e.Squares, err = j.best.Squares(ctx, shown); err != nil {
		return nil, err
	}
	return e, nil
}

func count(c *proof.Certificate) int { return len(c.Multipliers) + len(c.ProxMultipliers) }

// beside returns how far the other end may move in a simpler proof: to end·(1 + share), or not at all
// if it is beyond that already.
func beside(end *big.Rat, share float64, other *big.Rat) *big.Float {
	moved := new(big.Rat).SetFloat64(share)
	moved.Mul(moved, end).Add(moved, end)
	if (other.Cmp(moved) > 0) == (share > 0) {
		moved = other
	}
	return new(big.Float).SetPrec(4 * MaxDigits).SetRat(moved)
}

package pep

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/big"
	"slices"
	"sync"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cert"
	"github.com/exactrisk/exact/internal/calls"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/progress"
	"github.com/exactrisk/exact/pep/internal/search"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/root"
)

// A job is one call of Worst. Its one invariant: an end enters best only in proveLower or proveUpper,
// after package proof has passed it for all steps within radius of best.Steps.
type job struct {
	method Method
	digits int
	search search.Search

	model   *search.Model
	radius  *big.Rat
	optimum *root.Solution // η*, if the measure is f and there is one
	// waiting are the proposals that are not yet proved, oldest first. A proof takes about as long as a short
	// search, and is wasted if a higher precision improves on it.
	waiting []proposal

	best         proof.Certificate
	lower, upper interval.Decimal // the ends of best, as they are printed
	proposal                      // what they came from
}

// A proposal is what one search has found for the two ends. Either may be nil.
type proposal struct {
	dual   *search.Dual
	primal *search.Primal
}

func (j *job) tight() bool {
	if j.best.Lower == nil || j.best.Upper == nil {
		return false
	}
	allowed := interval.NewDecimal(big.NewInt(1), -j.digits).Rat()
	return new(big.Rat).Sub(j.best.Upper, j.best.Lower).Cmp(allowed.Mul(allowed, j.best.Lower)) <= 0
}

func (j *job) shortfall() error {
	if j.best.Lower != nil {
		return fault.Undecided.Errorf("the worst case is proved to be at least %s, but no upper end was found within the limits of the search", j.lower)
	}
	return fault.Undecided.Errorf("no lower end of the worst case was found within the limits of the search")
}

// attempt searches with the given bits. It proves what was found once that promises to be tight.
func (j *job) attempt(ctx context.Context, bits int) error {
	if err := j.prepare(ctx, bits); err != nil {
		return err
	}
	if j.optimum == nil && j.best.Measure == proof.F && !j.best.Adrift() {
		if err := j.solve(ctx); err != nil {
			return err
		}
	}
	dual, primal, err := j.search.Run(ctx, j.model, bits)
	if err != nil {
		return err
	}
	if primal != nil {
		j.search.Floor = primal.Value
	}
	j.waiting = append(j.waiting, proposal{dual, primal})
	if !j.search.Reached {
		return nil
	}
	return j.proveWaiting(ctx)
}

// proveWaiting tries the waiting proposals, the latest first, until the ends are tight.
func (j *job) proveWaiting(ctx context.Context) error {
	for _, p := range slices.Backward(j.waiting) {
		if err := j.prove(ctx, p.dual, p.primal); err != nil || j.tight() {
			return err
		}
	}
	if j.best.Lower == nil && j.optimum != nil {
		if err := j.proveOptimum(ctx); err != nil {
			return err
		}
	}
	j.waiting, j.search.Floor = nil, nil // it may have come from a proposal that did not pass
	if j.best.Lower != nil {
		j.search.Floor = new(big.Float).SetRat(j.best.Lower)
	}
	return nil
}

// prove keeps each end that is better and passes the proof.
func (j *job) prove(ctx context.Context, dual *search.Dual, primal *search.Primal) error {
	// The ends are proved side by side, each on a copy of the certificate and into fields of its own.
	forLower, forUpper := j.best, j.best
	var errLower, errUpper error
	var both sync.WaitGroup
	if primal != nil {
		both.Go(func() {
			forLower.Chain = nil
			forLower.Witness, errLower = j.model.Witness(ctx, primal)
			if errLower == nil {
				errLower = j.proveLower(ctx, forLower, primal.Value, primal)
			}
		})
	}
	if dual != nil {
		errUpper = j.proveUpper(progress.With(ctx, nil), forUpper, dual)
	}
	both.Wait()
	return cmp.Or(errLower, errUpper)
}

// modelGuard is how many spare bits the model has, beyond those of the search and those that cancel.
const modelGuard = 64

// prepare makes a model that is precise enough for a search with the given bits. Only a model shows how many
// bits cancel, so it may take a few tries. The precision never falls, so newly rounded steps lie within the
// radius of the earlier ones, and ends that are proved stay proved.
func (j *job) prepare(ctx context.Context, bits int) error {
	need := bits + 2*modelGuard
	for j.model == nil || j.model.Bits() < bits+j.model.Spread()+modelGuard {
		if j.model != nil {
			need = bits + j.model.Spread() + 2*modelGuard
		}
		if err := checkSize(j.method.rows(), need); err != nil {
			return err
		}
		steps, radius, err := j.method.rounded(ctx, j.best.Setting, need)
		if err != nil {
			return err
		}
		if radius == nil {
			j.method.exact = steps
		}
		j.best.Steps, j.best.ProxSteps = split(j.method, steps)
		if j.radius = radius; j.method.proximal {
			if err := proof.CheckProxSteps(j.best.Steps, j.best.ProxSteps, radius); err != nil {
				return err
			}
		}
		j.model, err = search.NewModel(ctx, j.best.Setting, calls.Composite(j.best.Steps, j.best.ProxSteps), need)
		if err != nil {
			return err
		}
	}
	return nil
}

// checkSize refuses a model of n rows of steps whose numbers are too long to compute with, or to write in a certificate.
func checkSize(n, bits int) error {
	entries, words := float64(n)*float64(n)/2, float64(bits)/64
	if bits > maxModelBits || entries*float64(bits)*math.Log10(2) > proof.MaxFileSize || entries*float64(n)*words*words > maxWork/4 {
		return fault.Limit.Errorf("the iterates of the method span so wide a range that numbers of %d bits are needed, which is past the limit at this N", bits)
	}
	return nil
}

// solve finds η*, which is a lower end for every method. Only a witness that beats it is of use.
func (j *job) solve(ctx context.Context) error {
	p, err := bigrec.NewProblem(j.method.n, j.best.Q, j.best.W)
	if err != nil {
		return err
	}
	j.optimum, err = root.Solve(ctx, p, root.PrecFor(j.digits+SpareDigits+2))
	if err != nil {
		return err
	}
	j.search.Floor = j.optimum.Enclosure().Lo()
	return nil
}

// proveOptimum proves η* as the lower end, by the paper's chain.
func (j *job) proveOptimum(ctx context.Context) error {
	eta, c := j.optimum, j.best
	chain, err := cert.Candidate(ctx, eta.Problem, eta.Lower.Rat(), nil, eta.Prec)
	if err != nil {
		return unlessRejected(err)
	}
	c.Chain = &chain
	return j.proveLower(ctx, c, interval.Prec(2*eta.Prec).Decimal(eta.Lower).Lo(), nil)
}

// outward returns decimals of the printed length on both sides of an estimate, with a little room for
// its error.
func (j *job) outward(estimate *big.Float) (below, above interval.Decimal) {
	prec := root.PrecFor(j.digits + SpareDigits + 1)
	room := new(big.Float).SetMantExp(estimate, -int(prec))
	below, above, _ = interval.Prec(2*prec).Ball(interval.Point(estimate), room).Bounds(j.digits + SpareDigits)
	return below, above
}

// proveLower keeps the witness or the chain of c if it proves a better lower end, next to the estimate.
func (j *job) proveLower(ctx context.Context, c proof.Certificate, estimate *big.Float, from *search.Primal) error {
	lower, _ := j.outward(estimate)
	if c.Lower != nil && lower.Rat().Cmp(c.Lower) <= 0 {
		return nil
	}
	c.Lower = lower.Rat()
	if err := c.VerifyLower(ctx, j.radius); err != nil {
		return unlessRejected(err)
	}
	j.lower, j.best.Lower, j.best.Witness, j.best.Chain, j.primal = lower, c.Lower, c.Witness, c.Chain, from
	return nil
}

// proveUpper keeps the multipliers of dual if they prove a better upper end.
func (j *job) proveUpper(ctx context.Context, c proof.Certificate, dual *search.Dual) error {
	_, upper := j.outward(dual.Value)
	if c.Upper != nil && upper.Rat().Cmp(c.Upper) >= 0 {
		return nil
	}
	c.Upper = upper.Rat()
	c.Multipliers, c.ProxMultipliers = j.model.Multipliers(dual, c.Upper)
	if err := c.VerifyUpper(ctx, j.radius); err != nil {
		return unlessRejected(err)
	}
	j.dual = dual
	j.upper, j.best.Upper, j.best.Multipliers, j.best.ProxMultipliers = upper, c.Upper, c.Multipliers, c.ProxMultipliers
	return nil
}

// unlessRejected drops the error of a proposal that did not pass. More precision will make another.
func unlessRejected(err error) error {
	if errors.Is(err, fault.False) || errors.Is(err, fault.Undecided) || errors.Is(err, fault.Limit) {
		return nil
	}
	return err
}

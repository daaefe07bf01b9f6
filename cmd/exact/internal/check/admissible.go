package check

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cert"
	"github.com/exactrisk/exact/root"
)

// admissibility checks Lemma 5.3 on the candidate chain at the solver's lower bound.
func admissibility(ctx context.Context, s *root.Solution, prec uint) (Result, error) {
	chain, err := cert.Candidate(ctx, s.Problem, s.Lower.Rat(), nil, s.Prec)
	if errors.Is(err, bigrec.ErrInvalid) || errors.Is(err, bigrec.ErrUndecided) {
		// The lemma promises a chain for every true lower bound.
		return Result{Name: "admissibility", Problem: s.Problem, Right: s.Enclosure(), Failure: err.Error()}, nil
	}
	if err != nil {
		return Result{}, err
	}
	return judgeChain(ctx, chain, s, prec)
}

// judgeChain tests a chain against Definition 3.6, and compares the bracket from its
// ratio Φ/B to the solver's upper bound with the solver's enclosure.
//
// Package cert has passed its candidate already, in integers and without a division.
// Nothing of that is used here: the conditions and the ratio are evaluated in intervals,
// as the paper writes them. So a fault in either route makes this check fail.
func judgeChain(ctx context.Context, chain cert.Chain, s *root.Solution, prec uint) (Result, error) {
	// A candidate's slacks are as small as its last digits, and some are smaller by chance.
	const doublings = 3
	p := s.Problem
	in := interval.Prec(uint(chain.Gamma[0].Num().BitLen()) + prec + p.GuardBits() + spareBits)
	var c enclosedChain
	var unmet *condition
	for range doublings + 1 {
		if err := ctx.Err(); err != nil {
			return Result{}, err
		}
		c = enclose(chain, p, in)
		unmet = c.firstUnmet()
		if unmet == nil || unmet.refuted {
			break
		}
		in *= 2
	}
	out := interval.Prec(prec + spareBits)
	result := compare("admissibility", p, out.Hull(c.ratio(p.W()), out.Decimal(s.Upper)), s.Enclosure(), prec)
	if unmet != nil {
		result.Failure = unmet.String()
	}
	return result, nil
}

// An enclosedChain is a chain in intervals.
type enclosedChain struct {
	prec            interval.Prec
	q, qBar         *interval.Interval
	d, gamma, delta []*interval.Interval
}

func enclose(chain cert.Chain, p bigrec.Problem, in interval.Prec) enclosedChain {
	list := func(entries []*big.Rat) (out []*interval.Interval) {
		for _, entry := range entries {
			out = append(out, in.Rat(entry))
		}
		return out
	}
	return enclosedChain{in, in.Rat(p.Q()), in.Rat(p.QBar()), list(chain.D), list(chain.Gamma), list(chain.Delta)}
}

// A condition is one that is not proved at the index k. It is refuted, or undecided.
type condition struct {
	name    cert.Condition
	k       int
	refuted bool
}

func (c *condition) String() string {
	if c.refuted {
		return fmt.Sprintf("%s fails at k = %d", c.name, c.k)
	}
	return fmt.Sprintf("%s is undecided at k = %d", c.name, c.k)
}

// firstUnmet returns nil if every condition of Definition 3.6 is proved.
func (c enclosedChain) firstUnmet() (unmet *condition) {
	in, n := c.prec, len(c.delta)
	positive := func(x *interval.Interval, name cert.Condition, k int) {
		if unmet == nil && !x.IsPositive() {
			unmet = &condition{name, k, x.IsNonPositive()}
		}
	}
	nonNegative := func(x *interval.Interval, name cert.Condition, k int) {
		if unmet == nil && !x.IsNonNegative() {
			unmet = &condition{name, k, x.IsNegative()}
		}
	}

	// The signs, (3.15).
	for k, d := range c.d {
		positive(d, cert.PositiveD, k)
	}
	lead := make([]*interval.Interval, n) // γ_k − qδ_k
	for k := range n {
		lead[k] = in.Sub(c.gamma[k], in.Mul(c.q, c.delta[k]))
		positive(lead[k], cert.GammaOverQ, k)
		nonNegative(c.delta[k], cert.DeltaSign, k)
	}
	positive(c.gamma[n], cert.TerminalGamma, n)
	positive(in.Sub(c.d[n], c.gamma[n]), cert.TerminalGamma, n)

	// The chain condition, (3.16).
	for k := range n {
		nonNegative(in.Sub(in.Mul(lead[k], in.Sub(c.d[k], c.gamma[k])), in.Mul(c.gamma[k+1], c.d[k+1])), cert.Balance, k)
	}

	// The coefficients π, (3.17) to (3.19). Their fall is exactly 0 at q = 0.
	pi := in.Int(1)
	top := func(k int) *interval.Interval { return in.Sub(in.Mul(pi, c.gamma[k]), in.Mul(c.q, c.d[k])) }
	for k := range n - 1 {
		nonNegative(in.Quo(in.Mul(c.q, in.Sub(c.d[k], in.Mul(pi, c.delta[k]))), lead[k]), cert.PiFalls, k)
		pi = in.Quo(top(k), lead[k])
		positive(pi, cert.PiPositive, k+1)
	}
	nonNegative(in.Sub(in.Mul(top(n-1), in.Sub(c.d[n-1], c.gamma[n-1])), in.Mul(c.q, in.Sqr(c.d[n]))), cert.TerminalPi, n-1)
	return unmet
}

// ratio encloses Φ/(w_x·B_x + w_f·B_f + w_g·B_g), by (3.21) and (3.22).
func (c enclosedChain) ratio(w bigrec.Weights) *interval.Interval {
	in, n := c.prec, len(c.delta)
	later, shifts := in.Int(0), in.Int(0)
	for k := range n {
		later.Add(later, in.Sqr(c.d[k+1]))
		shifts.Add(shifts, in.Sqr(in.Sub(c.d[k], c.delta[k])))
	}
	value := func(k int, sum *interval.Interval) *interval.Interval {
		return in.Sub(in.Sqr(c.d[k]), in.Quo(in.Add(in.Sqr(in.Sub(c.d[k], c.gamma[k])), in.Mul(c.q, sum)), c.qBar))
	}
	bx, bf, bg := in.Add(in.Sqr(c.d[0]), later), value(0, later), in.Sqr(c.gamma[0])
	return in.Quo(value(n, shifts), in.Add(in.Mul(in.Rat(w.X), bx), in.Mul(in.Rat(w.F), bf), in.Mul(in.Rat(w.G), bg)))
}

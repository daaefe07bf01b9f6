// Package bigrec states the problem in exact rationals, and evaluates its recurrence in interval arithmetic.
//
// A problem is a number N of gradient calls on an L-smooth, μ-strongly convex function, the ratio
// q = μ/L, and the weights w of the initial condition
//
//	w_x‖x₀ − x*‖² + w_f·(2/L)(f(x₀) − f*) + w_g‖∇f(x₀)‖²/L² ≤ R².
//
// The best guarantee of any method is then f − f* ≤ (L/2)·η*·R², and that bound is called the risk.
//
// A trial value η starts a recurrence that runs backward, from index N to 1, over pairs (a_k, b_k).
// The sequence is ordered if 1 > a₁ > … > a_N > 0 and b₁ > 0. An ordered sequence has a matching
// residual H(η), and η* is the root of H (Theorem 2.3). Package root finds it. The code here is plain
// and follows the paper. The solver's tuned kernel is tested against it, and certificates rest on it.
//
// The paper is Yoel Drori, "Exact oracle complexity for function-value suboptimality under weighted
// initial conditions". As there, q̄ = 1 − q.
//
// The kinds of error that this package defines serve the whole module.
package bigrec

import (
	"fmt"
	"math"
	"math/big"
	"math/bits"

	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
)

// Kinds of error, for [errors.Is].
var (
	// ErrInvalid marks input that makes no sense.
	ErrInvalid error = fault.Invalid
	// ErrLimit marks input that is past a documented limit.
	ErrLimit error = fault.Limit
	// ErrUndecided marks a fact that the precision at hand can neither prove nor refute.
	ErrUndecided error = fault.Undecided
	// ErrNotOrdered marks an η whose sequence is provably not ordered. Such an η lies above η*.
	ErrNotOrdered error = fault.NotOrdered
)

const (
	// MaxN is the largest number of oracle calls.
	MaxN = 1_000_000_000
	// MinLog2Eta limits how small η* may be: log₂ η* must stay above it.
	MinLog2Eta = -1_000_000_000
)

// A Problem is a valid triple (N, q, w), with the weights scaled to sum to 1.
// It never changes and may be copied. The zero value is not valid, and every
// function that can fail rejects it.
type Problem struct {
	n          int
	q, qBar    big.Rat
	wx, wf, wg big.Rat
	kappa      big.Rat // q̄·w_x − q·w_f
}

// NewProblem returns the problem with n oracle calls, q = μ/L and weights w.
// A nil q is 0.
func NewProblem(n int, q *big.Rat, w Weights) (Problem, error) {
	var p Problem
	p.q.Set(orZero(q))
	p.qBar.Sub(big.NewRat(1, 1), &p.q)
	if p.q.Sign() < 0 || p.qBar.Sign() <= 0 {
		return Problem{}, fault.Invalid.Blame("q", "q = μ/L must satisfy 0 ≤ q < 1, and is %s", number.Brief(&p.q))
	}
	if err := w.check(); err != nil {
		return Problem{}, err
	}
	sum := w.Sum()
	p.wx.Quo(orZero(w.X), sum)
	p.wf.Quo(orZero(w.F), sum)
	p.wg.Quo(orZero(w.G), sum)
	if p.q.Sign() == 0 && p.wx.Sign() == 0 {
		return Problem{}, fault.Invalid.Blame("w", "with q = 0 and w_x = 0 nothing bounds the distance to a minimiser, "+
			"so no method can guarantee progress; give q > 0 or w_x > 0")
	}
	p.kappa.Sub(new(big.Rat).Mul(&p.qBar, &p.wx), new(big.Rat).Mul(&p.q, &p.wf))
	return p.WithN(n)
}

// ParseProblem is NewProblem with q and w written as on the command line: q as in
// "0.1" or "1/10", and w as [ParseWeights] reads it.
func ParseProblem(n int, q, w string) (Problem, error) {
	ratio, err := number.Typed.Rat(q)
	if err != nil {
		return Problem{}, fmt.Errorf("q: %w", err)
	}
	weights, err := ParseWeights(w)
	if err != nil {
		return Problem{}, fmt.Errorf("w: %w", err)
	}
	return NewProblem(n, ratio, weights)
}

// WithN returns the problem with the same q and w, and n oracle calls.
func (p Problem) WithN(n int) (Problem, error) {
	if err := p.Err(); err != nil {
		return Problem{}, err
	}
	switch {
	case n < 1:
		return Problem{}, fault.Invalid.Blame("N", "N must be at least 1, and is %d", n)
	case n > MaxN:
		return Problem{}, fault.Limit.Blame("N", "N = %d is past the limit of %d", n, MaxN)
	case float64(n)*p.Decay() >= -MinLog2Eta:
		return Problem{}, fault.Limit.Blame("N", "at N = %d and q = %s, η* is below the limit of 2^(%d)", n, number.Brief(&p.q), MinLog2Eta)
	}
	p.n = n
	return p, nil
}

// Err returns an [ErrInvalid] for the zero Problem, and otherwise nil.
func (p Problem) Err() error {
	if p.qBar.Sign() == 0 {
		return fault.Invalid.Errorf("the problem is empty: make one with bigrec.NewProblem")
	}
	return nil
}

// N returns the number of oracle calls.
func (p Problem) N() int { return p.n }

// Q returns a copy of q.
func (p Problem) Q() *big.Rat { return new(big.Rat).Set(&p.q) }

// QBar returns a copy of q̄ = 1 − q.
func (p Problem) QBar() *big.Rat { return new(big.Rat).Set(&p.qBar) }

// W returns a copy of the scaled weights.
func (p Problem) W() Weights {
	return Weights{new(big.Rat).Set(&p.wx), new(big.Rat).Set(&p.wf), new(big.Rat).Set(&p.wg)}
}

// Kappa returns κ = q̄·w_x − q·w_f, the slope of r² = q + κη as a function of η.
//
// It is not the condition number L/μ, which the command line calls --kappa. That is 1/q.
func (p Problem) Kappa() *big.Rat { return new(big.Rat).Set(&p.kappa) }

// String restates the problem for people, shortening very long numbers.
func (p Problem) String() string {
	return fmt.Sprintf("N = %d, q = %s, w = (%s, %s, %s)", p.n, number.Brief(&p.q), number.Brief(&p.wx), number.Brief(&p.wf), number.Brief(&p.wg))
}

// Decay estimates the bits by which η* falls with each further call once N is
// large: −2·log₂(1 − √q).
func (p Problem) Decay() float64 {
	q, _ := p.q.Float64()
	if q < 0.5 { // above, 1 − √q would cancel, so it is taken as q̄/(1 + √q)
		return -2 * math.Log1p(-math.Sqrt(q)) / math.Ln2
	}
	return 2 * (math.Log2(1+math.Sqrt(q)) - number.Log2Rat(&p.qBar))
}

// GuardBits estimates the bits that the recurrence loses to rounding. Callers add it to their first
// working precision. No proof depends on it.
func (p Problem) GuardBits() uint {
	if p.Err() != nil {
		return 0
	}
	const spare = 8                                              // for the few roundings of each step
	margin := max(number.Log2Rat(&p.wx), 2*number.Log2Rat(&p.q)) // about log₂ of the least b²/u
	return uint(2*bits.Len(uint(p.n)) + spare + int(-2*number.Log2Rat(&p.qBar)-margin))
}

func orZero(r *big.Rat) *big.Rat {
	if r == nil {
		return new(big.Rat)
	}
	return r
}

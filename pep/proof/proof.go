// Package proof reads, writes and verifies certificates for the worst case of a
// fixed-step method. It computes in integers, apart from the intervals in the check of a
// chain, and imports no solver, so a verified certificate does not depend on the search
// that found it.
//
// docs/proofs/worst-case-proof.md has the model and derives each bound that is used here.
package proof

import (
	"cmp"
	"context"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/cert"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/calls"
	"github.com/exactrisk/exact/internal/fault"
)

// Limits on a certificate.
const (
	// MaxN is the most gradient calls.
	MaxN = 400
	// MaxProxN is the most gradient calls of a proximal method, which makes as many proximal steps.
	MaxProxN = 150
	// MaxDimension is the most coordinates of a witness.
	MaxDimension = 1000
)

// Star is the index of the minimiser x*.
const Star = -1

// A Certificate claims that the worst case of a method lies between Lower and Upper.
type Certificate struct {
	Setting
	// Steps has N rows, of lengths 1 to N: x_k = x_{k−1} − Σ_i Steps[k−1][i]·g_i.
	Steps        [][]*big.Rat
	Lower, Upper *big.Rat

	// Multipliers prove the upper end.
	Multipliers []Multiplier
	// Either Witness or, with the measure F, Chain proves the lower end.
	Witness *Witness
	Chain   *cert.Chain

	// ProxSteps is nil for a smooth method. Otherwise the method minimises f + h, for a closed convex h. The gradient g_k is
	// followed by a proximal step, which yields y_{k+1} and a subgradient s_{k+1} of h there. With d_i = g_i + s_{i+1} in place
	// of g_i, Steps gives x₁, …, x_{N−1}, and ProxSteps gives y₁, …, y_N from y₀ = x₀. Its diagonal holds the sizes of the
	// proximal steps. The output is x_N = y_N, so the last row of Steps is not used.
	ProxSteps [][]*big.Rat
	// ProxMultipliers weigh the inequalities of h. Each index is one of 1, …, N and Star.
	ProxMultipliers []Multiplier

	// Method is the name of a named method. It is for the reader: nothing checks that the steps are those of that name.
	Method string
}

// A Multiplier is the weight of the interpolation inequality I_ij. Each index is one of
// 0, …, N and Star.
type Multiplier struct {
	I, J   int
	Lambda *big.Rat
}

// A Witness is a run of the method: its start, and the gradient and the value at each of
// the N + 1 points.
type Witness struct {
	X0 []*big.Rat
	G  [][]*big.Rat
	F  []*big.Rat
	// For a proximal method, the subgradient and the value of h at y₁, …, y_N.
	S [][]*big.Rat
	H []*big.Rat
}

// N returns the number of gradient calls.
func (c *Certificate) N() int { return len(c.Steps) }

func (c *Certificate) calls() calls.List { return calls.Composite(c.Steps, c.ProxSteps) }

// Verify proves both ends for the steps as they stand, trusting nothing in c. A proof
// that is wrong is a [cert.ErrFalse]. One that is too close to call within the limits on
// work is a bigrec.ErrUndecided or a bigrec.ErrLimit.
func (c *Certificate) Verify(ctx context.Context) error {
	if err := c.VerifyLower(ctx, nil); err != nil {
		return err
	}
	return c.VerifyUpper(ctx, nil)
}

// checkMethod checks what both ends rest on.
func (c *Certificate) checkMethod(radius *big.Rat) error {
	if c == nil {
		return fault.Invalid.Errorf("there is no certificate")
	}
	if err := c.Setting.check(); err != nil {
		return err
	}
	if radius != nil && radius.Sign() < 0 {
		return fault.Invalid.Errorf("the radius of the steps must not be negative")
	}
	if c.ProxSteps == nil {
		return CheckSteps(c.Steps)
	}
	return cmp.Or(c.CheckProximal(), CheckProxSteps(c.Steps, c.ProxSteps, radius))
}

// CheckN returns an error unless 1 ≤ n ≤ MaxN.
func CheckN(n int) error {
	switch {
	case n < 1:
		return fault.Invalid.Blame("N", "N must be at least 1, and is %d", n)
	case n > MaxN:
		return fault.Limit.Blame("N", "N = %d is past the limit of %d for a worst case", n, MaxN)
	}
	return nil
}

// CheckSteps returns an error unless steps has from 1 to MaxN rows, of lengths 1, 2, ….
func CheckSteps(steps [][]*big.Rat) error {
	if err := CheckN(len(steps)); err != nil {
		return err
	}
	for k, row := range steps {
		if !isList(row, k+1) {
			return fault.Invalid.Errorf("row %d of the steps must have exactly %d numbers", k+1, k+1)
		}
	}
	return nil
}

// CheckProxN returns an error unless 1 ≤ n ≤ MaxProxN.
func CheckProxN(n int) error {
	if n > MaxProxN {
		return fault.Limit.Blame("N", "N = %d is past the limit of %d for a proximal method", n, MaxProxN)
	}
	return CheckN(n)
}

// CheckProxSteps returns an error unless steps and prox are the matrices of a proximal method, as are all those within
// the radius, which may be nil. Only with a positive size does a proximal step have exactly one result.
func CheckProxSteps(steps, prox [][]*big.Rat, radius *big.Rat) error {
	if err := cmp.Or(CheckProxN(len(steps)), CheckSteps(steps)); err != nil {
		return err
	}
	if len(prox) != len(steps) {
		return fault.Invalid.Errorf("the steps are for N = %d, and the proximal steps for N = %d", len(steps), len(prox))
	}
	for k, row := range prox {
		if !isList(row, k+1) {
			return fault.Invalid.Errorf("row %d of the proximal steps must have exactly %d numbers", k+1, k+1)
		}
		if row[k].Cmp(cmp.Or(radius, new(big.Rat))) <= 0 {
			return fault.Invalid.Errorf("the size of a proximal step must be positive, and that of step %d is %s", k+1, number.Brief(row[k]))
		}
	}
	return nil
}

func isList(list []*big.Rat, length int) bool {
	return len(list) == length && !slices.Contains(list, nil)
}

package pep

import (
	"context"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/pep/internal/dense"
	"github.com/exactrisk/exact/pep/internal/search"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/root"
)

// This file guesses the fractions behind a numerical proof. The verifier decides whether they are right.

// Fractions are sought within 2^−bits, for these bits in turn. The accuracy of the numbers is not known.
var fractionBits = []int{12, 15, 18, 21, 24, 27, 30, 34, 38, 42, 48, 54, 62, 70}

// proveExactly reports whether fractions next to the sharp multipliers and to the witness prove both ends with
// equality, and keeps them if so. The steps must not be rounded.
func (j *job) proveExactly(ctx context.Context, sharp *search.Dual) bool {
	c := j.best
	value, _ := sharp.Value.Rat(nil)
	ofF, ofH := j.model.Multipliers(sharp, value)
	upper := func(bits int) bool {
		c.Upper = simplified([]*big.Rat{value}, bits)[0]
		c.Lower, c.Multipliers, c.ProxMultipliers = c.Upper, simpleMultipliers(ofF, bits), simpleMultipliers(ofH, bits)
		return c.Upper.Cmp(j.best.Lower) >= 0 && c.Upper.Cmp(j.best.Upper) <= 0 && c.VerifyUpper(ctx, nil) == nil
	}
	w := j.best.Witness
	// Scaling a witness does not change its ratio. The search scales it to Start = 1, which brings in a square root.
	// With the largest coordinate of x₀ at 1 its numbers can be rational.
	unit := largest(w.X0)
	over := func(list []*big.Rat) []*big.Rat {
		return dense.Map(list, func(r *big.Rat) *big.Rat { return new(big.Rat).Quo(r, unit) })
	}
	lower := func(bits int) bool {
		answers := slices.Collect(slices.Chunk(simplified(over(slices.Concat(slices.Concat(w.G, w.S)...)), bits), len(w.X0)))
		values, n := simplified(over(over(slices.Concat(w.F, w.H))), bits), len(w.F)
		c.Witness = &proof.Witness{X0: simplified(over(w.X0), bits), G: answers[:n], F: values[:n], S: answers[n:], H: values[n:]}
		return c.VerifyLower(ctx, nil) == nil
	}
	if !slices.ContainsFunc(fractionBits, upper) || !slices.ContainsFunc(fractionBits, lower) {
		return false
	}
	j.best = c
	j.lower, j.upper, _ = interval.Prec(2 * root.PrecFor(j.digits+SpareDigits)).Rat(c.Upper).Bounds(j.digits + SpareDigits)
	return true
}

func simpleMultipliers(list []proof.Multiplier, bits int) (simple []proof.Multiplier) {
	for k, lambda := range simplified(dense.Map(list, func(m proof.Multiplier) *big.Rat { return m.Lambda }), bits) {
		if lambda.Sign() != 0 {
			simple = append(simple, proof.Multiplier{I: list[k].I, J: list[k].J, Lambda: lambda})
		}
	}
	return simple
}

// largest returns the largest absolute value in a list, or 0.
func largest(list []*big.Rat) *big.Rat {
	return slices.MaxFunc(append(dense.Map(list, func(r *big.Rat) *big.Rat { return new(big.Rat).Abs(r) }), new(big.Rat)), (*big.Rat).Cmp)
}

// simplified replaces each number by the first convergent of its continued fraction that is within 2^−bits of the largest.
func simplified(list []*big.Rat, bits int) []*big.Rat {
	within := new(big.Rat).Quo(largest(list), new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(1), uint(bits))))
	return dense.Map(list, func(r *big.Rat) *big.Rat {
		low, high := new(big.Rat).Sub(r, within), new(big.Rat).Add(r, within)
		a, b := r.Num(), r.Denom()
		top, bottom := [2]*big.Int{big.NewInt(0), big.NewInt(1)}, [2]*big.Int{big.NewInt(1), big.NewInt(0)}
		for {
			whole, rest := new(big.Int).DivMod(a, b, new(big.Int))
			next := func(last [2]*big.Int) [2]*big.Int {
				return [2]*big.Int{last[1], last[0].Add(last[0], new(big.Int).Mul(whole, last[1]))}
			}
			a, b, top, bottom = b, rest, next(top), next(bottom)
			if guess := new(big.Rat).SetFrac(top[1], bottom[1]); guess.Cmp(low) >= 0 && guess.Cmp(high) <= 0 {
				return guess
			}
		}
	})
}

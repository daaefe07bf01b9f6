package proof

import (
	"math"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/number"
)

// This file chooses the grids on which a proof is tried. A poor choice can cost time or
// leave a claim open. It cannot make a false one pass.

const (
	// guardBits are the bits of the first grid beyond those that the data suggest.
	guardBits = 96
	// refinements is how often the bits of the grid are doubled.
	refinements = 3
	// maxWork bounds the products of 64-bit words in one attempt: some ten minutes.
	maxWork = 1e12
	// maxDenominatorBits bounds a common denominator, whose gcds take quadratic time.
	maxDenominatorBits = 1 << 18
)

// decide runs check on ever finer grids while it leaves the claim open, and last on one
// that is exact for data, the numbers of the proof. Its vectors have dim coordinates.
func (c *Certificate) decide(what string, data []*big.Rat, dim int, check func(grid) (verdict, error)) error {
	vectors := float64(c.N() + 2)
	coordinates := vectors * float64(dim)
	bits := c.firstBits()
	if !affordable(coordinates, vectors*coordinates, float64(bits)) {
		return fault.Limit.Errorf("checking the %s would take numbers of %d bits, which is past the limit on work at N = %d", what, bits, c.N())
	}
	var exact *big.Int
	for attempt := 0; ; attempt++ {
		unit := new(big.Int).Lsh(one, uint(bits))
		if attempt == 1 {
			exact = c.exactUnit(data)
		}
		last := attempt > refinements || !affordable(coordinates, vectors*coordinates, float64(bits))
		if exact != nil && (last || exact.BitLen() <= bits) && affordable(coordinates, vectors*coordinates, float64(exact.BitLen())) {
			unit, exact = exact, nil
		} else if last {
			return fault.Undecided.Errorf("the %s is not proved: an inequality is too close to equality to decide within the limit on work", what)
		} else {
			bits *= 2
		}
		outcome, err := check(grid{unit})
		if err != nil || outcome == holds {
			return err
		}
	}
}

// affordable reports whether a few times so many numbers, and products of them, are within
// the limits at the given length.
func affordable(numbers, products, bits float64) bool {
	const copies = 8 // x, g, e and p, and products of twice the length
	return copies*numbers*bits/8 <= budget.Max && products*math.Pow(bits/64, 2) <= maxWork
}

// firstBits guesses the bits that the proofs need, from the range of the numbers that
// they weigh and from how tight they are.
func (c *Certificate) firstBits() int {
	size := func(r *big.Rat) int {
		if r == nil {
			return 0
		}
		return max(r.Num().BitLen()-r.Denom().BitLen(), r.Denom().BitLen()-r.Num().BitLen())
	}
	spread, tightness := max(size(c.Lower), size(c.Upper)), 0
	for _, m := range c.Multipliers {
		spread = max(spread, size(m.Lambda))
	}
	if c.Lower != nil && c.Upper != nil && c.Upper.Sign() > 0 && c.Lower.Cmp(c.Upper) < 0 {
		tightness = int(max(0, number.Log2Rat(c.Upper)-number.Log2Rat(new(big.Rat).Sub(c.Upper, c.Lower))))
	}
	return guardBits + spread + tightness + 2*size(c.qBar())
}

// exactUnit returns a unit with which nothing is rounded, or nil if it is too long. A
// coordinate is a sum of products of at most four given numbers, divided by 1 − q.
func (c *Certificate) exactUnit(data []*big.Rat) *big.Int {
	unit := commonDenominator(slices.Concat(data, slices.Concat(c.Steps...), []*big.Rat{c.Q, c.W.X, c.W.F, c.W.G}))
	if unit == nil {
		return nil
	}
	unit.Exp(unit, big.NewInt(4), nil)
	return unit.Mul(unit, c.qBar().Num()).Lsh(unit, 1)
}

// commonDenominator returns nil if the result would pass maxDenominatorBits.
func commonDenominator(list []*big.Rat) *big.Int {
	common := big.NewInt(1)
	var part big.Int
	for _, r := range list {
		if r.Denom().BitLen() > maxDenominatorBits {
			return nil
		}
		common.Mul(common, part.Quo(r.Denom(), part.GCD(nil, nil, common, r.Denom())))
		if common.BitLen() > maxDenominatorBits {
			return nil
		}
	}
	return common
}

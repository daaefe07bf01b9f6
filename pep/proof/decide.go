package proof

import (
	"math"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/fault"
)

// This file chooses the grids on which a proof is tried. A poor choice can cost time or
// leave a claim open. It cannot make a false one pass.

const (
	// guardBits are the bits of the first grid beyond those that the data suggest.
	guardBits = 96
	// refinements is how often the bits of the grid are doubled.
	refinements = 2
	// maxWork bounds the products of 64-bit words in one attempt: some ten minutes.
	maxWork = 1e12
	// maxDenominatorBits bounds a common denominator, whose gcds take quadratic time.
	maxDenominatorBits = 1 << 18
)

// decide runs check on ever finer grids while it leaves the claim open, and last on one
// that is exact for data, the numbers of the proof. Its vectors have dim coordinates.
func (c *Certificate) decide(what string, data []*big.Rat, dim int, check func(grid) (verdict, error)) error {
	// A coordinate has the bits of the unit, and those of the whole parts of two numbers.
	whole := 0
	for _, r := range slices.Concat(data, c.allSteps()) {
		whole = max(whole, r.Num().BitLen()-r.Denom().BitLen())
	}
	vectors := float64(len(c.calls()) + 1)
	within := func(bits int) bool {
		// At each point, a few numbers of the squared grid are multiplied and divided by q or a weight.
		bySetting := 16 * vectors * float64(bits+2*whole) / 64 * float64(c.bits()) / 64
		return affordable(vectors*float64(dim), vectors*vectors*float64(dim), float64(bits+2*whole)) && bySetting <= maxWork
	}
	settled := func(unit *big.Int) (bool, error) {
		const overhead = 48 // the bytes of a big.Int
		if err := budget.CheckRoom("the check of the "+what, copies*vectors*float64(dim)*(float64(unit.BitLen()+2*whole)/8+overhead)); err != nil {
			return true, err
		}
		outcome, err := check(grid{unit})
		return outcome == holds || err != nil, err
	}

	bits := c.firstBits()
	if !within(bits) {
		return fault.Limit.Errorf("checking the %s would take numbers of %d bits, which is past the limit on work at N = %d", what, bits+2*whole, c.N())
	}
	for range 1 + refinements {
		if done, err := settled(new(big.Int).Lsh(one, uint(bits))); done {
			return err
		}
		bits *= 2
		if !within(bits) {
			break
		}
	}
	if exact := c.exactUnit(data); exact != nil && within(exact.BitLen()) {
		if done, err := settled(exact); done {
			return err
		}
	}
	return fault.Undecided.Errorf("the %s is not proved: an inequality is too close to equality to decide within the limit on work", what)
}

func (c *Certificate) allSteps() []*big.Rat {
	return slices.Concat(slices.Concat(c.Steps, c.ProxSteps)...)
}

// affordable reports whether the limits on memory and work allow so many coordinates, and so many
// products, of the given length.
func affordable(numbers, products, bits float64) bool {
	return copies*numbers*bits/8 <= budget.Max && products*math.Pow(bits/64, 2) <= maxWork
}

const copies = 8 // of each coordinate: x, g, e and p, and products of twice the length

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
	for _, m := range slices.Concat(c.Multipliers, c.ProxMultipliers) {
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
	unit := commonDenominator(slices.Concat(data, c.allSteps(), []*big.Rat{c.Q, c.W.X, c.W.F, c.W.G}))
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

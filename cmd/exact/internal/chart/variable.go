package chart

import (
	"math"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/arith/number"
)

// A variable is what runs along the horizontal axis: N, κ, or else q.
type variable struct {
	values
	isN, isKappa, isLog bool     // if it is neither N nor κ, it is q
	showsKappa          bool     // the labels give κ in place of q, whatever the axis is
	unit                int      // a linear axis is in units of 10^unit, since q and κ can be outside the range of float64
	scale               *big.Rat // 10^−unit
}

// newVariable completes v, whose flags are set, with its values and its unit.
func newVariable(all values, v variable) variable {
	v.values = all
	if !v.isN {
		v.unit = int(math.Floor(log10(new(big.Float).SetRat(all.greatest))))
	}
	v.scale = new(big.Rat).SetInt(new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(max(v.unit, -v.unit))), nil))
	if v.unit > 0 {
		v.scale.Inv(v.scale)
	}
	return v
}

// of returns the value of the variable in a problem, or nil for κ = ∞.
func (v variable) of(n int, q *big.Rat) *big.Rat {
	switch {
	case v.isN:
		return big.NewRat(int64(n), 1)
	case !v.isKappa:
		return q
	case q.Sign() == 0:
		return nil
	}
	return new(big.Rat).Inv(q)
}

// position returns where x lies on the axis.
func (v variable) position(x *big.Rat) float64 {
	if v.isLog {
		return roughLog10(new(big.Float).SetPrec(floatBits).SetRat(x))
	}
	position, _ := new(big.Rat).Mul(x, v.scale).Float64()
	return position
}

// middle returns a value about halfway along the axis from lo to hi, or nil if none is between.
func (v variable) middle(lo, hi *big.Rat) *big.Rat {
	target := new(big.Rat)
	if v.isLog {
		product := new(big.Float).SetPrec(floatBits).SetRat(target.Mul(lo, hi))
		product.Sqrt(product).Rat(target)
	} else {
		target.Quo(target.Add(lo, hi), big.NewRat(2, 1))
	}
	return v.between(lo, hi, target)
}

// problem returns the problem of curve c at x.
func (v variable) problem(c *curve, x *big.Rat) (bigrec.Problem, error) {
	if v.isN {
		return bigrec.NewProblem(int(x.Num().Int64()), c.q, c.w)
	}
	if v.isKappa {
		x = new(big.Rat).Inv(x)
	}
	return bigrec.NewProblem(c.n, x, c.w)
}

// floatBits is the precision of a big.Float that will be rounded to a float64.
const floatBits = 64

// log10 returns log₁₀ x for a positive x of any size.
func log10(x *big.Float) float64 { return number.PreciseLog2(x) * (math.Ln2 / math.Ln10) }

// roughLog10 is less accurate than log10 but about a thousand times as fast, which matters
// for a file of many rows.
func roughLog10(x *big.Float) float64 { return number.Log2(x) * (math.Ln2 / math.Ln10) }

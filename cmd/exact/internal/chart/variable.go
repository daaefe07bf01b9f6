package chart

import (
	"math"
	"math/big"

	"github.com/ALTree/bigfloat"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/number"
)

// A variable is what runs along the horizontal axis: N, or else q.
type variable struct {
	values
	isN, isLog bool
	unit       int      // a linear axis counts in 10^unit, since q too can be below float64
	scale      *big.Rat // 10^−unit
}

func newVariable(v values, isN, isLog bool) variable {
	unit := 0
	if !isN {
		unit = min(int(math.Floor(log10(new(big.Float).SetRat(v.greatest)))), 0)
	}
	scale := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(-unit)), nil)
	return variable{v, isN, isLog, unit, new(big.Rat).SetInt(scale)}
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
		return c.problem.WithN(int(x.Num().Int64()))
	}
	return bigrec.NewProblem(c.problem.N(), x, c.problem.W())
}

// floatBits is the precision of big numbers on their way to a float64.
const floatBits = 64

// log10 takes a positive number of any size.
func log10(x *big.Float) float64 {
	// The time and memory of bigfloat.Log grow with the exponent, so it gets the mantissa alone.
	mantissa := new(big.Float)
	exponent := x.MantExp(mantissa)
	ln, _ := bigfloat.Log(mantissa.SetPrec(floatBits)).Float64()
	return (ln + float64(exponent)*math.Ln2) / math.Ln10
}

// roughLog10 is log10 in a thousandth of the time, for what is done to each row of a file.
func roughLog10(x *big.Float) float64 { return number.Log2(x) * (math.Ln2 / math.Ln10) }

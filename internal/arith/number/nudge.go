package number

import (
	"math/big"

	"github.com/exactrisk/exact/bigrec/interval"
)

// Nudged returns about x·(1 + side·2⁻ᵇⁱᵗˢ), rounded to a few more bits than that takes. It is for choosing a
// trial point next to x, and is not a bound.
func Nudged(x *big.Float, side int64, bits int) *big.Float {
	const spare = 8
	in, point := interval.Prec(bits+spare), interval.Point(x)
	return in.Add(point, in.Scale(in.Mul(point, in.Int(side)), -bits)).Mid()
}

package number

import (
	"math/big"

	"github.com/exactrisk/exact/bigrec/interval"
)

// Nudged returns about x·(1 + side·2⁻ᵇⁱᵗˢ), with few more bits than that needs. It chooses a
// point, and bounds nothing.
func Nudged(x *big.Float, side int64, bits int) *big.Float {
	const spare = 8
	in, point := interval.Prec(bits+spare), interval.Point(x)
	return in.Add(point, in.Scale(in.Mul(point, in.Int(side)), -bits)).Mid()
}

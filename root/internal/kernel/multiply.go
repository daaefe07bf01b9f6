package kernel

import (
	"math/big"
	"math/bits"

	"github.com/exactrisk/exact/internal/arith/long"
)

// highWords sets view to x ≥ 0 without its lowest drop words, and returns it. The two share memory.
func highWords(view, x *big.Int, drop int) *big.Int {
	words := x.Bits()
	return view.SetBits(words[min(drop, len(words)):])
}

// divisionCost chooses how to multiply by q. If a number is more than this many times as long as the
// denominator of q, dividing by that denominator beats a long product. BenchmarkThresholds times both ways.
const divisionCost = 12

// A multiplier multiplies integers of a bounded size by q. The result is too low by less than 2.
type multiplier struct {
	num, den      *big.Int // q as a fraction; or, if den is nil, num = ⌊q·2^(words·UintSize)⌋
	words         int
	product, rest big.Int
}

// newMultiplier prepares for factors below 2^size. Dividing by a short
// denominator takes linear time; otherwise one product is cheaper.
func newMultiplier(q *big.Rat, size int) multiplier {
	words := (size + bits.UintSize - 1) / bits.UintSize
	if q.Sign() == 0 || divisionCost*len(q.Denom().Bits()) < words {
		return multiplier{num: q.Num(), den: q.Denom()}
	}
	num := new(big.Int).Lsh(q.Num(), uint(words*bits.UintSize))
	return multiplier{num: num.Quo(num, q.Denom()), words: words}
}

func (q *multiplier) isZero() bool { return q.num.Sign() == 0 && q.isShort() }

// isShort reports whether apply takes linear time.
func (q *multiplier) isShort() bool { return q.den != nil }

// apply sets z to q·x, rounded down by less than 2.
func (q *multiplier) apply(z, x *big.Int) {
	long.Mul(&q.product, q.num, x)
	if q.isShort() {
		z.QuoRem(&q.product, q.den, &q.rest)
		return
	}
	var view big.Int
	z.Set(highWords(&view, &q.product, q.words))
}

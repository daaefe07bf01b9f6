package kernel

import (
	"math/big"
	"math/bits"
)

// high makes view share the words of x ≥ 0 above the lowest drop.
func high(view, x *big.Int, drop int) *big.Int {
	words := x.Bits()
	return view.SetBits(words[min(drop, len(words)):])
}

// low makes view share the lowest keep words of x ≥ 0.
func low(view, x *big.Int, keep int) *big.Int {
	words := x.Bits()
	return view.SetBits(words[:min(keep, len(words))])
}

// Both thresholds are about where the two ways take equal time in BenchmarkThresholds.
const (
	// shortProductWords is the length of a factor below which the plain product is as quick.
	shortProductWords = 32
	// divisionCost is how many times longer than the denominator of q a number has to be
	// for a division by that to beat a long product.
	divisionCost = 12
)

// A shortProduct holds the buffers for products whose low half does not matter.
type shortProduct struct{ top, left, right big.Int }

// mul sets z to x·y less something in [0, 2^slack), for x, y ≥ 0 that are not z.
//
// In base β, split x = x₁βˡ + x₀ and y likewise, and cut j more words from x₁ and y₁
// in the two cross terms. Each then loses less than β^(j+2l), as does leaving out
// x₀y₀. With β^(j+2l) ≤ 2^slack/4 the loss is in range.
func (p *shortProduct) mul(z, x, y *big.Int, slack int64) *big.Int {
	if min(len(x.Bits()), len(y.Bits())) < shortProductWords || slack < shortProductWords*bits.UintSize {
		return z.Mul(x, y)
	}
	words := int((slack - 2) / bits.UintSize) // j + 2l
	l := words / 4                            // so j = 2l, which about minimises the three products
	j := words - 2*l
	var a, b big.Int
	p.left.Mul(high(&a, x, l+j), low(&b, y, l))
	if x == y {
		p.left.Lsh(&p.left, 1)
		p.top.Mul(high(&a, x, l), &a)
	} else {
		p.left.Add(&p.left, p.right.Mul(low(&a, x, l), high(&b, y, l+j)))
		p.top.Mul(high(&a, x, l), high(&b, y, l))
	}
	z.Add(z.Lsh(&p.left, uint(j-l)*bits.UintSize), &p.top) // the cross terms weigh β^(j+l), the top β^(2l)
	return z.Lsh(z, uint(2*l)*bits.UintSize)
}

// A multiplier multiplies integers of a bounded size by q, erring low by less than 2.
type multiplier struct {
	num, den      *big.Int // den is nil if num = ⌊q·2^(words·UintSize)⌋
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

func (q *multiplier) apply(z, x *big.Int) {
	q.product.Mul(q.num, x)
	if q.isShort() {
		z.QuoRem(&q.product, q.den, &q.rest)
		return
	}
	var view big.Int
	z.Set(high(&view, &q.product, q.words))
}

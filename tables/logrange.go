package tables

import (
	"math/big"
	"slices"

	"github.com/ALTree/bigfloat"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
)

const (
	// maxLogCount is the largest K of a range a:b:logK, whose values are all stored.
	maxLogCount = 10_000
	// logDigits is how many digits the values of such a range keep, unless they are N.
	logDigits = 3
	// logPrec is the precision of the values before they are rounded. At this size
	// bigfloat needs less of π than the 1024 bits that it starts with, so it never
	// writes to its cache, which has no lock.
	logPrec = 256
	// Values are multiplied by 1 + 2^−nudgeBits before they are rounded. That is far
	// more than their error, which may differ between machines, so a tie always rounds up.
	nudgeBits = logPrec / 2
)

// logRange returns the axis of the item from:to:logK, where count is the text of K.
func logRange(item string, from, to *big.Rat, count string) (Axis, error) {
	k, err := number.Typed.Int(count, 2, maxLogCount)
	if err != nil {
		return Axis{}, fault.Invalid.Errorf("the range %s needs a count from 2 to %d, such as log10 for ten values", fault.Quote(item), maxLogCount)
	}
	if from.Sign() <= 0 || to.Sign() <= 0 {
		return Axis{}, fault.Invalid.Errorf("the ends of the range %s must be positive; list 0 by itself, as in 0,1e-4:0.1:log4", fault.Quote(item))
	}
	low, high, falls := from, to, from.Cmp(to) > 0
	if falls {
		low, high = to, from
	}
	short, whole := []*big.Rat{low}, []*big.Rat{nearestWhole(low)}
	for _, x := range geometricMeans(low, high, k-2) {
		rounded, _ := interval.Point(x).Round(logDigits)
		if r := rounded.Rat(); r.Cmp(low) > 0 && r.Cmp(high) < 0 { // rounding may pass an end of more digits
			short = append(short, r)
		}
		exact, _ := x.Rat(nil)
		whole = append(whole, nearestWhole(exact))
	}
	runs := func(values []*big.Rat) []run {
		values = slices.CompactFunc(values, func(a, b *big.Rat) bool { return a.Cmp(b) == 0 })
		if falls {
			slices.Reverse(values)
		}
		return singles(values)
	}
	return Axis{runs: runs(append(short, high)), whole: runs(append(whole, nearestWhole(high)))}, nil
}

// geometricMeans returns n values between low and high, in a geometric progression with them.
func geometricMeans(low, high *big.Rat, n int) []*big.Float {
	float := func() *big.Float { return new(big.Float).SetPrec(logPrec) }
	two, x := float().SetInt64(2), float().SetRat(low)

	// The common ratio is 2^octaves. Pow fails for some large powers, so it is given
	// only the fractional part.
	octaves := bigfloat.Log(float().Quo(float().SetRat(high), x))
	octaves.Quo(octaves, bigfloat.Log(two))
	octaves.Quo(octaves, float().SetInt64(int64(n+1)))
	wholePart, _ := octaves.Int64()
	ratio := bigfloat.Pow(two, float().Sub(octaves, float().SetInt64(wholePart)))
	ratio.SetMantExp(ratio, int(wholePart))

	x.Add(x, float().SetMantExp(x, -nudgeBits))
	means := make([]*big.Float, n)
	for i := range means {
		x = float().Mul(x, ratio)
		means[i] = x
	}
	return means
}

// nearestWhole rounds r, and a tie upward.
func nearestWhole(r *big.Rat) *big.Rat {
	return new(big.Rat).SetInt(floor(new(big.Rat).Add(r, big.NewRat(1, 2))))
}

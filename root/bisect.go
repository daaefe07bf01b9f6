package root

import (
	"context"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
)

const (
	// pointBits is how many bits a trial point has beyond the accuracy of the bracket.
	pointBits = 12
	// lowestExponent is below log₂ of any η* that the limits admit. It has a margin, because the limits are
	// checked by an estimate.
	lowestExponent = bigrec.MinLog2Eta - 1<<20
)

// bisect proves the sign at one point near the middle of the bracket.
func (s *search) bisect(ctx context.Context) error {
	eta := s.middle()
	for {
		length := max(int(eta.MinPrec()), s.bracket().Accuracy())
		guard := guardAt(s.problem, eta) + s.extraGuard
		_, decided, err := s.sweep(ctx, length+2*pointBits+guard, eta)
		if decided || err != nil {
			return err
		}
		// Either the precision is too low or eta is the root itself, so cure both. Add half as many guard bits
		// again, and move a fifth of the way to the upper end. No later halving leads back from there to eta.
		s.extraGuard += max(guard, 0)/2 + pointBits
		in, at := interval.Prec(length+pointBits), interval.Point(eta)
		eta = in.Add(at, in.Quo(in.Sub(interval.Point(s.hi), at), in.Int(5))).Mid()
	}
}

// middle returns a point strictly inside the bracket. Plain halving can be far too slow: η* can be
// 2^(−10⁹) times the first upper end, and for a tiny q it can be extremely close to the edge r² = 0.
// So it first bisects the exponent of η, then that of the distance to the edge, and last the digits.
func (s *search) middle() *big.Float {
	if s.lo.Sign() == 0 {
		e := exponent(s.hi) - 2 // 2ᵉ is at most half of hi
		if e > 0 {
			return powerOfTwo(0).Lo()
		}
		return powerOfTwo(min(e, max(2*e, lowestExponent))).Lo()
	}
	if a, b := exponent(s.lo), exponent(s.hi); b-a > 2 {
		return powerOfTwo(a + (b-a)/2 - 1).Lo()
	}
	accuracy := s.bracket().Accuracy()
	if s.edge != nil && accuracy > 2 {
		in, edge := interval.Prec(s.edge.Prec()), interval.Point(s.edge)
		bitsBelowEdge := func(x *big.Float) int { return exponent(s.edge) - exponent(in.Sub(edge, interval.Point(x)).Hi()) }
		far := bitsBelowEdge(s.lo)
		near := min(3*far, s.goal+pointBits) // the point tried then has at most twice as many bits in common with the edge as lo
		if s.hi != s.edge {
			near = min(near, bitsBelowEdge(s.hi))
		}
		if near-far > slackBits+1 {
			return number.Nudged(s.edge, -1, (far+near)/2)
		}
	}
	return interval.New(uint(accuracy+pointBits)).SetBounds(s.lo, s.hi).Mid()
}

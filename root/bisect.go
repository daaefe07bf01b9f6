package root

import (
	"context"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/number"
)

const (
	// pointBits is how many bits longer than the accuracy of the bracket a point in it is.
	pointBits = 12
	// lowestExponent is safely below any η* that the limits admit, although those are estimates.
	lowestExponent = bigrec.MinLog2Eta - 1<<20
)

// bisect proves the sign at one point near the middle of the bracket.
func (s *search) bisect(ctx context.Context) error {
	eta := s.middle()
	for {
		length := max(int(eta.MinPrec()), s.bracket().Accuracy())
		guard := guardAt(s.problem, eta) + s.extra
		_, decided, err := s.sweep(ctx, length+2*pointBits+guard, eta)
		if decided || err != nil {
			return err
		}
		// Either the precision is short or eta is the root itself. Cure both: add half as many
		// guard bits again, and go a fifth of the way up, which no later halving leads back from.
		s.extra += max(guard, 0)/2 + pointBits
		in, at := interval.Prec(length+pointBits), interval.Point(eta)
		eta = in.Add(at, in.Quo(in.Sub(interval.Point(s.hi), at), in.Int(5))).Mid()
	}
}

// middle returns a point strictly inside the bracket. η* can be a billion binades
// below the first upper end, or as close to the edge r² = 0 as q is small, so
// either distance is bisected in its exponent first.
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
		near := min(3*far, s.goal+pointBits) // so the middle is twice as many bits as lo
		if s.hi != s.edge {
			near = min(near, bitsBelowEdge(s.hi))
		}
		if near-far > slack+1 {
			return number.Nudged(s.edge, -1, (far+near)/2)
		}
	}
	return interval.New(uint(accuracy+pointBits)).SetBounds(s.lo, s.hi).Mid()
}

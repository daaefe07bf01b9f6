package root

import (
	"context"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
)

// bisect proves the sign at one point near the middle of the bracket.
func (s *search) bisect(ctx context.Context) error {
	eta := s.middle()
	for {
		_, decided, err := s.sweep(ctx, max(int(eta.MinPrec()), s.bracket().Accuracy())+24+s.guard, eta)
		if decided || err != nil {
			return err
		}
		// Either the precision is short or eta is the root itself: cure both.
		s.guard += s.guard/2 + 16
		m := interval.Prec(max(eta.MinPrec(), uint(s.bracket().Accuracy())) + 8)
		at := interval.Point(eta)
		eta = m.Add(at, m.Quo(m.Sub(interval.Point(s.hi), at), m.Int(5))).Mid()
	}
}

// middle returns a point strictly inside the bracket. η* can be a billion binades
// below the first upper end, or as close to the edge r² = 0 as q is small, so
// either distance is bisected in its exponent first.
func (s *search) middle() *big.Float {
	if s.lo.Sign() == 0 {
		const floor = bigrec.MinLog2Eta - 1<<20
		e := exponent(s.hi) - 2
		if e > 0 {
			return powerOfTwo(0).Lo()
		}
		return powerOfTwo(min(e, max(2*e, floor))).Lo()
	}
	if a, b := exponent(s.lo), exponent(s.hi); b-a > 2 {
		return powerOfTwo(a + (b-a)/2 - 1).Lo()
	}
	accuracy := s.bracket().Accuracy()
	if s.edge != nil && accuracy > 2 {
		m, edge := interval.Prec(s.edge.Prec()), interval.Point(s.edge)
		far := exponent(s.edge) - exponent(m.Sub(edge, interval.Point(s.lo)).Hi()) // in bits below the edge
		near := min(3*far, s.goal+12)
		if s.hi != s.edge {
			near = min(near, exponent(s.edge)-exponent(m.Sub(edge, interval.Point(s.hi)).Hi()))
		}
		if near-far > 5 {
			return nudged(s.edge, -1, (far+near)/2)
		}
	}
	return interval.New(uint(accuracy+12)).SetBounds(s.lo, s.hi).Mid()
}

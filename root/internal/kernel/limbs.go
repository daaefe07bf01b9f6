package kernel

import (
	"math/big"

	"github.com/exactrisk/exact/root/internal/limbs"
)

// limbRegisters take steps in 52-bit limbs, on truncated products. The numbers stay in limbs for a whole sweep.
// They carry their own exponents, so a change of scale moves nothing.
type limbRegisters struct {
	shortQ *limbs.Fraction // q, if it is applied by division
	longQ  limbs.Number    // otherwise q, rounded down, by so little that qu moves by less than 2^−SlackBits ulps

	u, previous, s limbs.Number
	stepScale      int64        // the scale of the last step
	square, v, w   limbs.Number // u², v = qu, and w = v − qu² = midpoint − u
	b2, c2, fall   limbs.Number
	scratch        limbs.Scratch
}

// leastFractionBits is the length from which two divisions and a square are quicker than two products.
const leastFractionBits = 8000

// newLimbRegisters prepares for a u of at most size bits.
func newLimbRegisters(q *big.Rat, s dyadic, size int) registers {
	z := new(limbRegisters)
	z.s.SetInt(s.ulps, s.scale)
	if size >= leastFractionBits && q.Sign() != 0 && q.Denom().BitLen() <= limbs.FractionBits {
		z.shortQ = limbs.NewFraction(q.Num().Uint64(), q.Denom().Uint64())
		return z
	}
	size += limbs.SlackBits
	digits := new(big.Int).Lsh(q.Num(), uint(size))
	z.longQ.SetInt(digits.Quo(digits, q.Denom()), int64(size))
	return z
}

func (z *limbRegisters) load(u dyadic) { z.u.SetInt(u.ulps, u.scale) }

func (z *limbRegisters) rescale(int64, uint) {}

func (z *limbRegisters) evaluate(scale int64) bool {
	if in := &z.scratch; z.shortQ != nil {
		in.AddFraction(z.v.Clear(), 1, z.shortQ, &z.u, scale)
		in.AddProduct(z.square.Clear(), 1, &z.u, &z.u, scale)
		in.AddFraction(z.w.Set(&z.v), -1, z.shortQ, &z.square, scale)
	} else {
		in.AddProduct(z.v.Clear(), 1, &z.longQ, &z.u, scale)
		in.AddProduct(z.w.Set(&z.v), -1, &z.v, &z.u, scale)
	}
	z.c2.Set(&z.w).Add(-1, &z.v, scale).Add(2, &z.u, scale)                  // 2u − qu²
	return z.b2.Set(&z.w).Add(1, &z.v, scale).Add(1, &z.s, scale).Sign() > 0 // s + 2qu − qu²
}

func (z *limbRegisters) step(scale int64) (length int) {
	z.previous, z.u, z.stepScale = z.u, z.previous, scale
	// The fall bc − w is cut first, so that it is subtracted exactly. Its sign then shows whether u falls.
	if !z.scratch.GeometricMean(&z.fall, &z.b2, &z.c2, scale) ||
		z.fall.Add(-1, &z.w, scale).Floor(scale+limbs.SlackBits).Sign() <= 0 ||
		z.u.Set(&z.previous).Add(-1, &z.fall, scale).Floor(scale).Sign() <= 0 {
		return 0
	}
	return int(z.u.Exponent() + scale)
}

func (z *limbRegisters) sizes(int64) (u, b2, c2 magnitude) {
	return normalize(z.u.Float()), normalize(z.b2.Float()), normalize(z.c2.Float())
}

func (z *limbRegisters) current(u *big.Int, scale int64) *big.Int { return z.u.Int(u, scale) }

func (z *limbRegisters) beforeStep() dyadic {
	return dyadic{z.previous.Int(new(big.Int), z.stepScale), z.stepScale}
}

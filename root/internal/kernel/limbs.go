package kernel

import (
	"math/big"

	"github.com/exactrisk/exact/root/internal/limbs"
)

// limbRegisters take steps in 52-bit limbs, on truncated products. The numbers stay in limbs for a whole sweep.
// They share one frame, which follows the scale a limb at a time.
type limbRegisters struct {
	shortQ *limbs.Fraction // q, if it is applied by division
	longQ  limbs.Number    // otherwise q, rounded down, by so little that qu moves by less than 2^−SlackBits ulps
	sExact limbs.Number    // |s|
	sSign  int64

	frame       limbs.Frame
	u, previous *limbs.Number
	stepScale   int64         // the scale of the last step
	v           *limbs.Number // qu, and after a step qu − bc
	s, t        limbs.Number  // |s| rounded down, and qu²
	b2, c2      limbs.Number
	root        limbs.Root
}

// leastFractionBits is the length from which two divisions and a square are quicker than two products. BenchmarkStep times both sides.
const leastFractionBits = 4500

// newLimbRegisters prepares for a u of at most size bits.
func newLimbRegisters(q *big.Rat, s dyadic, size int) registers {
	z := &limbRegisters{sSign: int64(s.ulps.Sign()), u: new(limbs.Number), previous: new(limbs.Number), v: new(limbs.Number)}
	z.sExact.SetInt(s.ulps, s.scale)
	if size >= leastFractionBits && q.Sign() != 0 && q.Denom().BitLen() <= limbs.FractionBits {
		z.shortQ = limbs.NewFraction(q.Num().Uint64(), q.Denom().Uint64())
		return z
	}
	size += limbs.SlackBits
	digits := new(big.Int).Lsh(q.Num(), uint(size))
	z.longQ.SetInt(digits.Quo(digits, q.Denom()), int64(size))
	return z
}

func (z *limbRegisters) load(u dyadic) {
	z.u.SetInt(u.ulps, u.scale)
	z.frame = limbs.Frame{}
	z.rescale(u.scale, 0)
}

// rescale keeps a frame that has room for 16·max(u, |s|). That is more than b², c² and 4bc can be.
func (z *limbRegisters) rescale(scale int64, _ uint) {
	exponent := z.u.Exponent()
	if z.sSign != 0 {
		exponent = max(exponent, z.sExact.Exponent())
	}
	if frame := limbs.NewFrame(exponent+4, scale); frame != z.frame {
		z.frame, z.u, z.v = frame, z.v.Set(frame, z.u), z.u
		z.s.Set(frame, &z.sExact)
	}
}

func (z *limbRegisters) evaluate(int64) bool {
	u, v, t := z.u, z.v, z.t.Clear(z.frame)
	if z.shortQ != nil {
		z.shortQ.Multiply(v.Set(z.frame, u), t.AddProduct(u, u))
	} else {
		t.AddProduct(v.Clear(z.frame).AddProduct(&z.longQ, u).Carry(), u)
	}
	z.c2.Sum(2, u, -1, t, 0, u)                 // 2u − qu²
	return z.b2.Sum(z.sSign, &z.s, 2, v, -1, t) // s + 2qu − qu²
}

func (z *limbRegisters) step(scale int64) (length int) {
	z.previous, z.u, z.stepScale = z.u, z.previous, scale
	if !z.root.Subtract(z.v, &z.b2, &z.c2, scale) || !z.u.Sum(1, z.previous, 1, z.v, -1, &z.t) || !z.u.Floor(scale) || !z.u.Less(z.previous) {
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

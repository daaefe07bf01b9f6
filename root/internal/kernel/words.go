package kernel

import (
	"math/big"
	"math/bits"

	"github.com/exactrisk/exact/internal/arith/isqrt"
	"github.com/exactrisk/exact/internal/arith/long"
)

// wordRegisters take steps in the integers of math/big, which count ulps. Once the buffers have grown a step
// allocates nothing, unless its products are long enough to use Fourier transforms.
type wordRegisters struct {
	q      multiplier
	sExact dyadic

	u, s       big.Int // s is rounded down
	b2, c2     big.Int
	midpoint   big.Int
	previous   big.Int // in the ulps of the last step
	stepScale  int64   // the scale of that step
	v, t, work big.Int
	bc         big.Int
	root       *isqrt.Scratch
}

func newWordRegisters(q *big.Rat, s dyadic, size int) registers {
	return &wordRegisters{q: newMultiplier(q, size), sExact: s, root: long.NewRoots()}
}

func (z *wordRegisters) load(u dyadic) { z.u.Set(u.ulps); z.rescale(u.scale, 0) }

func (z *wordRegisters) rescale(scale int64, growth uint) {
	z.u.Lsh(&z.u, growth)
	if shift := scale - z.sExact.scale; shift >= 0 {
		z.s.Lsh(z.sExact.ulps, uint(shift))
	} else {
		z.s.Rsh(z.sExact.ulps, uint(-shift))
	}
}

func (z *wordRegisters) evaluate(scale int64) bool {
	if z.q.isZero() {
		z.midpoint.Set(&z.u)
		z.c2.Lsh(&z.u, 1)
		return z.b2.Set(&z.s).Sign() > 0
	}
	z.q.apply(&z.v, &z.u) // v = qu, low by less than 2 ulps

	// t = qu² is low by less than 5 ulps: 2 from multiplying by q, 1 from the shift, and 1 for each
	// factor, whose lowest words are dropped. As u falls, more of those words are too small to matter.
	drop := int(max(min(scale-int64(z.u.BitLen())-1, scale/2), 0) / bits.UintSize)
	shift := scale - int64(2*drop*bits.UintSize)
	var u, v big.Int
	highWords(&u, &z.u, drop)
	if z.q.isShort() { // a square is cheaper than a product
		z.q.apply(&z.t, z.work.Rsh(long.Mul(&z.work, &u, &u), uint(shift)))
	} else {
		z.t.Rsh(long.Mul(&z.work, &u, highWords(&v, &z.v, drop)), uint(shift))
	}

	z.c2.Sub(&z.u, &z.t)
	z.midpoint.Add(&z.c2, &z.v) // u + qu − qu²
	z.c2.Add(&z.c2, &z.u)       // 2u − qu²
	z.b2.Sub(&z.v, &z.t)
	z.b2.Add(&z.b2, &z.v)
	z.b2.Add(&z.b2, &z.s) // s + 2qu − qu²
	return z.b2.Sign() > 0
}

func (z *wordRegisters) step(scale int64) (length int) {
	z.root.Sqrt(&z.bc, long.Mul(&z.work, &z.b2, &z.c2))
	z.previous, z.u, z.stepScale = z.u, z.previous, scale
	if z.u.Sub(&z.midpoint, &z.bc).Sign() <= 0 || z.u.Cmp(&z.previous) >= 0 {
		return 0
	}
	return z.u.BitLen()
}

func (z *wordRegisters) sizes(scale int64) (u, b2, c2 magnitude) {
	return magInt(&z.u, scale), magInt(&z.b2, scale), magInt(&z.c2, scale)
}

func (z *wordRegisters) current(u *big.Int, _ int64) *big.Int { return u.Set(&z.u) }

func (z *wordRegisters) beforeStep() dyadic { return dyadic{&z.previous, z.stepScale} }

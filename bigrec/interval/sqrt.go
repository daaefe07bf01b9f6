package interval

import (
	"math/big"
	"sync"

	"github.com/exactrisk/exact/internal/arith/isqrt"
)

// Sqrt sets z to √x and returns z. It does not use [big.Float.Sqrt], whose
// directed rounding is wrong.
func (z *Interval) Sqrt(x *Interval) *Interval {
	lo, hi := z.endsFor(x, x)
	if !x.IsNonNegative() {
		return z.setWhole()
	}
	w := sqrtPool.Get().(*sqrtScratch)
	defer sqrtPool.Put(w)
	return z.assign(w.sqrt(lo, &x.lo), w.sqrt(hi, &x.hi))
}

type sqrtScratch struct {
	seed            isqrt.Scratch
	scaled          big.Float
	n, root, square big.Int
}

var sqrtPool = sync.Pool{New: func() any { return new(sqrtScratch) }}

var one = big.NewInt(1)

// sqrt sets z to √x, rounded in the mode of z. It writes x = n·4ᵉ, rounds n to an
// integer in that direction, and adjusts a guess at √n until its square proves it to be on the right side.
func (w *sqrtScratch) sqrt(z, x *big.Float) *big.Float {
	if x.Sign() == 0 {
		return z.SetInt64(0)
	}
	e := exponent(x)>>1 - int64(z.Prec()) - 3 // √n gets three bits more than z, as the guess is within 2
	w.scaled.SetMantExp(x, int(-e))
	_, accuracy := w.scaled.SetMantExp(&w.scaled, int(-e)).Int(&w.n)
	if z.Mode() == up && accuracy != big.Exact {
		w.n.Add(&w.n, one)
	}

	root := &w.root
	w.seed.Sqrt(root, &w.n)
	for {
		side := w.square.Mul(root, root).Cmp(&w.n)
		switch {
		case side > 0 && z.Mode() == down:
			root.Sub(root, one)
		case side < 0 && z.Mode() == up:
			root.Add(root, one)
		default:
			return z.SetMantExp(z.SetInt(root), int(e))
		}
	}
}

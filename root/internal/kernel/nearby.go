package kernel

import (
	"math/big"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/long"
)

// Within a tube of load T, any two values of ∂u₁/∂s have a ratio within 1 ± slopeSpread·T.
const slopeSpread = 64

// ResidualNear encloses H(eta) for an eta close to that of w, without a further sweep. It takes u₁
// from the secant through w and an earlier sweep of the same problem, and bounds the error of that
// secant by the tube. A bounded result also proves that the sequence at eta is ordered. The result is
// the whole line if eta or the earlier sweep lies outside the tube of w.
func (w *Sweep) ResidualNear(earlier *Sweep, eta *big.Float) *interval.Interval {
	if eta.Sign() <= 0 {
		return wholeLine()
	}
	in, t := long.Prec(w.in), &w.tube
	at := newEndFormulas(w.problem, eta, in)
	offset, run := in.Sub(at.s, w.s0), in.Sub(earlier.s0, w.s0)
	delta := in.Hull(offset, run).Mag()
	load := t.loadAt(magFloat(delta))
	if !load.below(maxLog2Load) || w.skipped > 0 && delta.Cmp(w.s0.Mag()) > 0 {
		return wholeLine()
	}

	// Let g(s) be u₁ by the exact recurrence from the start of the tube. At every s it is within
	// noise of the true u₁(s), and at s₀ it is within noise of the computed u₁. The first distance comes from
	// the start and the second from rounding. As err sums both, the last ball below is spare, and no test can miss it.
	noise := t.err.times(margin).float()
	g := in.Ball(w.u, noise)
	if delta.Sign() != 0 {
		gEarlier := in.Ball(earlier.tube.enclose(w.in, earlier.u, negligible), noise)
		slope := in.Mul(in.Quo(in.Sub(gEarlier, g), run), in.Ball(in.Int(1), load.times(slopeSpread).float()))
		g = in.Add(g, in.Mul(slope, offset))
	}
	return at.residual(in.Ball(g, noise))
}

// Log2RoundingLoad estimates log₂ T₀, the load that rounding alone has put on the tube.
// Each further bit of precision lowers it by one.
func (w *Sweep) Log2RoundingLoad() int { return int(w.tube.roundingLoad.log2()) }

// Log2Curvature estimates log₂(Γ·|s₀|), the bits that [Sweep.ResidualNear] loses. If the two sweeps
// have a and b correct bits, it decides signs up to about a + b − Log2Curvature bits from the root.
func (w *Sweep) Log2Curvature() int {
	return int(max(w.tube.curvature.mul(magFloat(w.s0.Mag())).log2(), 0))
}

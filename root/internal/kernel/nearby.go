package kernel

import (
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
)

// Near encloses H(eta) without a further sweep, from the secant of u₁ through w
// and an earlier sweep of the same problem. A bounded result also proves that
// the sequence at eta is ordered. The result is the whole line if either point is
// outside the tube of w.
func (w *Sweep) Near(earlier *Sweep, eta *big.Float) *interval.Interval {
	m, t := w.prec, &w.tube
	r, err := bigrec.NewRecurrence(w.problem, interval.Point(eta), uint(m))
	if err != nil {
		return wholeLine()
	}
	offset, run := m.Sub(r.S(), w.s0), m.Sub(earlier.s0, w.s0)
	reach := m.Hull(offset, run).Mag()
	load := t.load(wideFloat(reach))
	if !load.below(maxStrain) || w.skipped > 0 && reach.Cmp(w.s0.Mag()) > 0 {
		return wholeLine()
	}

	// Let g(s) be the exact recurrence from the start of the tube. It is within
	// noise of both the true u₁(s) and, at s₀, the computed u₁. Any two of its
	// slopes in the tube differ by a factor within 1 ± 64T.
	noise := t.err.times(2).float()
	g := m.Ball(w.u, noise)
	if reach.Sign() != 0 {
		gEarlier := m.Ball(earlier.tube.enclose(m, earlier.u, negligible), noise)
		slope := m.Mul(m.Quo(m.Sub(gEarlier, g), run), m.Ball(m.Int(1), load.times(64).float()))
		g = m.Add(g, m.Mul(slope, offset))
	}
	return r.Residual(m.Ball(g, noise))
}

// Guess estimates H(eta) for an eta close to that of w, with a slope that has the
// accuracy of a float64. It proves nothing.
func (w *Sweep) Guess(eta *big.Float) *interval.Interval {
	m := w.prec
	r, err := bigrec.NewRecurrence(w.problem, interval.Point(eta), uint(m))
	if err != nil {
		return wholeLine()
	}
	return r.Residual(m.Sub(w.u, m.Mul(interval.Point(w.tube.slope.float()), m.Sub(r.S(), w.s0))))
}

// Curvature estimates log₂ of the factor by which Near magnifies the product of
// its two relative distances from the η of w.
func (w *Sweep) Curvature() int {
	return int(max(w.tube.curvature.mul(wideFloat(w.s0.Mag())).log2(), 0))
}

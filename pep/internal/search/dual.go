package search

import (
	"context"
	"math/big"
	"slices"
)

// circulates reports whether no f_k is in Start or Measure, and no inequality with the minimiser may
// be used. The multipliers into each point must then equal those out of it, so z is 0.
func (m *Model) circulates() bool { return m.setting.Adrift() && m.setting.W.F.Sign() == 0 }

// feasible returns multipliers at or next to y that satisfy the dual constraints by more than
// rounding could undo, or nil.
func (p *program[T]) feasible(ctx context.Context, y []T) []T {
	if p.model.circulates() {
		y = p.circulate(y)
	}
	s, z := p.Slacks(y)
	sizeS, sizeZ := make([]float64, len(s)), make([]float64, len(z)) // of the terms in each row of S, and in z
	for r, row := range p.Rows {
		for _, t := range row.Terms {
			weight := p.magnitude(y[r]) / 2
			for a, x := range t.Line {
				size := weight * p.magnitude(x)
				sizeS[a], sizeS[t.Axis] = sizeS[a]+size, sizeS[t.Axis]+size
			}
		}
		for _, e := range row.Linear {
			sizeZ[e.Index] += p.magnitude(p.Mul(y[r], e.Factor))
		}
	}
	for k := range z {
		if !p.model.circulates() && !(p.Float64(z[k]) > p.roundingShare()*sizeZ[k]) {
			return nil
		}
	}
	for a := range s {
		s[a][a] = p.Sub(s[a][a], p.Of(p.roundingShare()*sizeS[a]))
	}
	if p.Cholesky(ctx, p.Lower(s)) == nil {
		return nil
	}
	return y
}

// circulate makes z exactly 0. From the last point to the first, it raises a multiplier between that point and the
// one before it, until the multipliers into the point equal those out of it.
func (p *program[T]) circulate(y []T) []T {
	y = slices.Clone(y)
	y[1] = p.Of(0) // the multiplier of the bound on ψ₀, which no proof may use
	_, z := p.Slacks(y)
	for k := len(z) - 1; k > 0; k-- {
		at, own := pair{k - 1, k}, 0
		if p.Positive(z[k]) {
			at, own = pair{k, k - 1}, 1
		}
		r := *p.rowOf(at)
		entries := p.Rows[r].Linear
		if p.magnitude(entries[own].Factor) == 0 { // it has underflowed
			continue
		}
		more := p.Quo(p.Sub(p.Of(0), z[k]), entries[own].Factor)
		y[r], z[k-1] = p.Add(y[r], more), p.Add(z[k-1], p.Mul(more, entries[1-own].Factor))
	}
	return y
}

// dual undoes the scaling of multipliers.
func (p *program[T]) dual(y []T, cuts []pair) *Dual {
	m := p.model
	out := &Dual{Value: m.Ldexp(p.Big(y[0]), m.measure), bits: p.Bits(), lambda: map[pair]*big.Float{}}
	for k, at := range cuts {
		out.lambda[at] = m.Ldexp(p.Big(y[len(y)-len(cuts)+k]), m.measure-m.scaleOf(at))
	}
	return out
}

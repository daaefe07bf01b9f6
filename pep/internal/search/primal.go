package search

import (
	"math"
	"math/big"

	"github.com/exactrisk/exact/internal/calls"
	"github.com/exactrisk/exact/pep/internal/dense"
	"github.com/exactrisk/exact/pep/internal/tol"
	"github.com/exactrisk/exact/pep/proof"
)

// roundingShare is the share of the size of its terms that a computed inequality is taken to be off by. The errors of a
// long sum add up about as a random walk.
func (p *program[T]) roundingShare() float64 {
	return math.Ldexp(3+math.Sqrt(float64(len(p.C)))/2, -p.Bits())
}

// A sample is a primal point, with its values of Start and Measure and its slack in every inequality.
type sample[T any] struct {
	factor         dense.Matrix[T] // row a holds the coordinates of axis a, without its last zeros
	psi            []T
	start, measure T
	slacks
}

// slacks hold the scaled I_ij at [j][i + 1], so that i = proof.Star is at 0. They are less an allowance for rounding.
type slacks [][]float64

func (s slacks) of(at pair) float64 { return s[at.j][at.i+1] }

// allPairs visits every inequality that the program could have.
func (m *Model) allPairs(visit func(pair) bool) {
	for _, points := range m.byFunction {
		for _, j := range points {
			if !m.setting.Adrift() && !visit(pair{proof.Star, j}) {
				return
			}
			for _, i := range points {
				if i != j && !visit(pair{i, j}) {
					return
				}
			}
		}
	}
}

// slacksOf returns the scaled I_ij for the Gram matrix x and the values psi. They are linear in these.
func (p *program[T]) slacksOf(x dense.Matrix[T], psi []T) slacks {
	m, s := p.model, make(slacks, len(psi))
	products := p.byP.Products(x) // ⟨axis a, p_i⟩
	p.Each(len(s), 100*len(s), func(j int) {
		s[j] = make([]float64, len(psi)+1)
		axis := calls.Axis(j)
		// side returns ψ_i − ⟨e_j, p_i⟩.
		side := func(i, scale int) T {
			return p.Sub(p.Ldexp(psi[i], m.psi[i]-scale), p.Ldexp(products[axis-m.firstAxis()][i], m.axis[axis]+m.length[i]-scale))
		}
		s[j][0] = -p.Float64(side(j, m.scaleOf(pair{proof.Star, j})))
		for _, i := range m.byFunction[m.function(j)] {
			scale := m.scaleOf(pair{i, j})
			s[j][i+1] = p.Float64(p.Sub(side(i, scale), side(j, scale)))
		}
	})
	return s
}

// sample evaluates the point with the Gram matrix x = factor·factorᵀ.
func (p *program[T]) sample(factor, x dense.Matrix[T], psi []T) *sample[T] {
	m := p.model
	s := &sample[T]{factor, psi, p.Value(p.Rows[0], x, psi), p.Add(p.Inner(p.C, x), p.Dot(p.Gain, psi)), p.slacksOf(x, psi)}
	norms := make([]float64, len(x))
	for a := range x {
		norms[a] = math.Sqrt(p.Float64(x[a][a]))
	}
	var floats dense.Float64
	values, lengths := dense.Map(psi, p.Float64), dense.Map(p.sizesOfP, func(row []float64) float64 { return floats.Dot(row, norms) })
	ulps := p.roundingShare()
	p.Each(len(psi), 50*len(psi), func(j int) {
		axis := calls.Axis(j)
		// size is that of ψ_i − ⟨e_j, p_i⟩ if none of its terms cancelled.
		size := func(i, scale int) float64 {
			return floats.Ldexp(values[i], m.psi[i]-scale) + floats.Ldexp(lengths[i]*norms[axis-m.firstAxis()], m.axis[axis]+m.length[i]-scale)
		}
		s.slacks[j][0] -= ulps * size(j, m.scaleOf(pair{proof.Star, j}))
		for _, i := range m.byFunction[m.function(j)] {
			scale := m.scaleOf(pair{i, j})
			s.slacks[j][i+1] -= ulps * (size(i, scale) + size(j, scale))
		}
	})
	return s
}

// sampleOf returns the run on the sum of some quadratics, each in a dimension of its own.
func (p *program[T]) sampleOf(runs []quadratic) *sample[T] {
	m := p.model
	var factor dense.Matrix[T]
	for a := m.firstAxis(); a < len(m.axis); a++ {
		factor = append(factor, p.convert(dense.Map(runs, func(run quadratic) *big.Float { return run.basis[a] }), -m.axis[a]))
	}
	sum := m.Zero(len(m.x))
	for _, run := range runs {
		m.AddScaled(sum, m.Of(1), run.psi)
	}
	psi := make([]T, len(sum))
	for k := range psi {
		psi[k] = p.OfBig(m.Ldexp(sum[k], -m.psi[k]))
	}
	return p.sample(factor, p.Products(factor, factor), psi)
}

// A mixture is a sample with so much of the cushion added that no inequality is violated. The
// cushion is the run on quadratics with curvatures strictly between q and 1, which has slack in
// every inequality of two points that quadratics tell apart.
type mixture[T any] struct {
	*sample[T]
	share float64 // of the cushion
	value T       // Measure/Start
}

// mix adds at least the given share. It returns nil if the cushion cannot make up for the violations of s.
func (p *program[T]) mix(s, cushion *sample[T], share float64) *mixture[T] {
	for at := range p.model.allPairs {
		if slack := s.of(at); !(slack >= 0) {
			share = max(share, -slack/max(cushion.of(at), 0))
		}
	}
	if !(share < tol.MostCushion) { // or not a number
		return nil
	}
	share *= 1 + 1e-9 // for the rounding of the slacks to float64
	for at := range p.model.allPairs {
		if s.of(at)+share*cushion.of(at) < 0 {
			return nil
		}
	}
	t := p.Of(share)
	start := p.Add(s.start, p.Mul(t, cushion.start))
	if !p.Positive(start) {
		return nil
	}
	value := p.Quo(p.Add(s.measure, p.Mul(t, cushion.measure)), start)
	return &mixture[T]{s, share, p.Sub(value, p.Ldexp(value, tol.LostBits-p.Bits()))}
}

// primal undoes the scaling of a mixture.
func (p *program[T]) primal(best *mixture[T], cushion *sample[T]) *Primal {
	m := p.model
	out := &Primal{Value: m.Ldexp(p.Big(best.value), m.measure), bits: p.Bits(), basis: make([]vector, len(m.axis))}
	for a, row := range best.factor {
		var coordinates vector
		if best.share > 0 {
			coordinates = m.times(m.Sqrt(m.Of(best.share)), dense.Map(cushion.factor[a], p.Big))
		}
		axis := a + m.firstAxis()
		out.basis[axis] = m.times(m.Ldexp(m.Of(1), m.axis[axis]), append(coordinates, dense.Map(row, p.Big)...))
	}
	for k, psi := range best.psi {
		out.psi = append(out.psi, m.Ldexp(m.Add(p.Big(psi), m.Mul(m.Of(best.share), p.Big(cushion.psi[k]))), m.psi[k]))
	}
	return out
}

package search

import (
	"math/big"

	"github.com/exactrisk/exact/internal/calls"
	"github.com/exactrisk/exact/pep/internal/dense"
	"github.com/exactrisk/exact/pep/internal/sdp"
	"github.com/exactrisk/exact/pep/proof"
)

// A Direction is a way to change a method. It holds the derivative of the form S that must be semidefinite,
// at fixed multipliers and in the scales of the program.
type Direction []sdp.Term[*big.Float]

// curvature returns the factor of ‖x_N‖² in the measure.
func (m *Model) curvature() *big.Float {
	return m.Dot(m.weights(m.setting.Measure.Weights()), vector{m.Of(1), m.q, m.Mul(m.q, m.q)})
}

// bend completes a direction that moves the output by d. The measure is quadratic in the output, so S loses c·ddᵀ beyond
// its derivative, where c is the curvature. A Schur complement states that exactly: S gets the border √c·d, with 1 in the corner.
func (m *Model) bend(direction Direction, d vector) Direction {
	if m.curvature().Sign() == 0 {
		return direction
	}
	line := m.times(m.Sqrt(m.Ldexp(m.curvature(), 2-m.measure)), m.onAxes(d))
	return append(direction, sdp.Term[*big.Float]{Axis: len(m.axis) - m.firstAxis(), Line: line})
}

// Towards returns the direction in which a family of methods goes from m to each of the models nearby, which
// are a step of 2^−bits away.
func (m *Model) Towards(nearby []*Model, bits int, at *Dual) []Direction {
	var cuts []pair
	y := vector{m.Of(0)} // Start does not depend on the steps
	if m.circulates() {
		y = append(y, m.Of(0))
	}
	for pair := range m.allPairs {
		if lambda := at.lambda[pair]; lambda != nil {
			cuts, y = append(cuts, pair), append(y, m.Ldexp(lambda, m.scaleOf(pair)-m.measure+bits))
		}
	}
	form := func(of *Model) dense.Matrix[*big.Float] {
		of.scales = m.scales
		p := newProgram(m.Algebra, of, cuts)
		p.C = dense.Map(p.C, func(row vector) vector { return p.convert(row, bits) })
		s, _ := p.Slacks(y)
		return s
	}
	here := form(m)
	return dense.Map(nearby, func(other *Model) (d Direction) {
		for a, row := range m.AddTo(form(other), m.Of(-1), here) {
			line := append(m.times(m.Of(2), row[:a]), row[a]) // a term has half of its line on each side of the diagonal
			d = append(d, sdp.Term[*big.Float]{Axis: a, Line: line})
		}
		return m.bend(d, m.times(m.Ldexp(m.Of(1), bits), m.Moved(other.x[m.output()[calls.F]], m.Of(-1), m.x[m.output()[calls.F]])))
	})
}

// A shift adds a vector to one iterate and leaves the others as they are in the basis (x₀, e₀, e₁, …). S is linear
// in such a change, apart from the measure.
type shift struct {
	point   int
	axes    [2]int
	amounts [2]*big.Float
}

// shifts spans all changes of a smooth method. A change of the steps moves x_k by a combination of the differences between
// the vectors −q·x₀, e₀, …, e_{k−1}. Each shift is one of these vectors less the smallest, which makes the shifts nearly
// orthogonal on the scaled axes. It is scaled to the length of x_k without its part along x₀, which may be far longer.
func (m *Model) shifts() (all []shift) {
	factors := m.Filled(len(m.axis), 1)
	factors[0] = m.Sub(m.Of(0), m.q)
	size := func(a int) int { return exponent(factors[a]) + m.axis[a] }
	least := 0
	for k := 1; k < len(m.x); k++ {
		if newest := calls.Axis(k - 1); size(newest) < size(least) {
			least = newest
		}
		length := none
		for point, coefficient := range m.p(k)[calls.Axis(0):] {
			length = max(length, exponent(coefficient)+m.axis[calls.Axis(point)])
		}
		for a := range calls.Axis(k) {
			if a != least {
				unit := m.Ldexp(m.Of(1), length-size(a))
				all = append(all, shift{k, [2]int{a, least}, [2]*big.Float{m.Mul(unit, factors[a]), m.Mul(unit, m.Sub(m.Of(0), factors[least]))}})
			}
		}
	}
	return all
}

// Everywhere returns directions that span all changes of the steps. Shifted makes such a change.
func (m *Model) Everywhere(at *Dual) []Direction {
	// A change d of x_k adds ⟨pull[k], d⟩ to S.
	pull := m.Zeros(len(m.x), func(k int) int { return calls.Axis(k) + 1 })
	add := func(k, axis int, amount *big.Float) {
		pull[k] = m.padded(pull[k], max(len(pull[k]), axis+1))
		pull[k][axis] = m.Add(pull[k][axis], amount)
	}
	for pair := range m.allPairs {
		if lambda := at.lambda[pair]; lambda != nil {
			add(pair.j, calls.Axis(pair.j), m.Sub(m.Of(0), lambda))
			if pair.i != proof.Star {
				add(pair.i, calls.Axis(pair.j), lambda)
			}
		}
	}
	out := m.output()[calls.F]
	m.AddScaled(pull[out], m.Mul(m.Of(-2), m.curvature()), m.x[out])
	add(out, calls.Axis(out), m.Mul(m.Of(-2), m.Mul(m.q, m.rat(m.setting.Measure.Weights().G))))

	pull = dense.Map(pull, m.onAxes)
	return dense.Map(m.shifts(), func(s shift) (d Direction) {
		for k, a := range s.axes {
			if s.amounts[k].Sign() != 0 {
				d = append(d, sdp.Term[*big.Float]{Axis: a - m.firstAxis(), Line: m.times(m.Ldexp(s.amounts[k], m.axis[a]-m.measure), pull[s.point])})
			}
		}
		if s.point == out {
			moved := m.Zero(calls.Axis(out))
			moved[s.axes[0]], moved[s.axes[1]] = s.amounts[0], s.amounts[1]
			return m.bend(d, moved)
		}
		return d
	})
}

// Shifted returns the steps after a change along the directions of Everywhere.
func (m *Model) Shifted(change []*big.Float) (steps [][]*big.Float) {
	x := dense.Map(m.x, func(v vector) vector { return m.padded(v, len(v)) })
	for d, s := range m.shifts() {
		for k, a := range s.axes {
			x[s.point][a] = m.Add(x[s.point][a], m.Mul(change[d], s.amounts[k]))
		}
	}
	for k := 1; k < len(x); k++ {
		// x_{k−1} − x_k = Σ h_i·(e_i + q·x_i), and no earlier gradient has e_i in it.
		rest, row := m.Moved(m.padded(x[k-1], calls.Axis(k)), m.Of(-1), x[k]), make(vector, k)
		for i := k - 1; i >= 0; i-- {
			row[i] = rest[calls.Axis(i)]
			m.AddScaled(rest, m.Sub(m.Of(0), m.Mul(m.q, row[i])), x[i])
		}
		steps = append(steps, row)
	}
	return steps
}

package search

import (
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/calls"
	"github.com/exactrisk/exact/pep/internal/dense"
	"github.com/exactrisk/exact/pep/internal/sdp"
	"github.com/exactrisk/exact/pep/proof"
)

// A pair names the inequality I_ij of two distinct points; i may be the minimiser. Those with j at the
// minimiser say ψ_i ≥ 0, and need no row.
type pair struct{ i, j int }

// A program is the scaled semidefinite program on some of the pairs, which are called its cuts.
// X is the Gram matrix of the basis,
// u is ψ, the first row is Start ≤ 1, and each pair has a row −I_ij ≤ 0.
type program[T any] struct {
	sdp.Program[T]
	model *Model
	cuts  []pair // the pairs of the last rows
	row   []int  // see rowOf

	exact []vector            // p at each point, on the scaled axes
	byP   dense.Transposed[T] // the same, divided by its length, as a right factor
	// sizesOfP are the absolute values of p.
	sizesOfP dense.Matrix[float64]
}

func newProgram[T any](f dense.Algebra[T], m *Model, cuts []pair) *program[T] {
	p := &program[T]{model: m, row: make([]int, len(m.x)*(len(m.x)+1))}
	p.Algebra = f
	var scaled dense.Matrix[T]
	for point := range m.x {
		p.exact = append(p.exact, m.onAxes(m.p(point)))
		scaled = append(scaled, p.convert(p.exact[point], -m.length[point]))
	}
	p.byP, p.sizesOfP = p.Transposed(scaled), dense.MapRows(scaled, p.magnitude)

	out, measure := m.output(), m.setting.Measure.Weights()
	objective := m.size(out, measure, len(m.axis)-m.firstAxis())
	m.AddTo(objective[:len(m.price)], m.Of(-1), m.price)
	p.C = dense.Map(objective, func(row vector) []T { return p.convert(row, -m.measure) })
	p.Gain = p.Zero(len(m.x))
	for _, point := range out {
		p.Gain[point] = p.OfBig(m.Ldexp(m.rat(measure.F), 1+m.psi[point]-m.measure))
	}

	start := sdp.Row[T]{Bound: p.Of(1), Linear: []sdp.Entry[T]{{Factor: p.OfBig(m.Ldexp(m.rat(m.setting.W.F), 1+m.psi[0]))}}}
	for a, row := range m.size([]int{0}, m.setting.W, calls.Axis(1)-m.firstAxis()) {
		start.Terms = append(start.Terms, sdp.Term[T]{Axis: a, Line: p.convert(row, 0)})
	}
	p.Rows = append(p.Rows, start)
	if m.circulates() {
		// A constant could be added to every ψ, so the dual would have no interior. Row 1 bounds ψ₀ to prevent that.
		// The bound is so far away that its multiplier is slight, and circulate sets it to 0 before a proof.
		far := p.Bits()/8 + bits.Len(uint(len(m.x))) + (slices.Max(m.psi)-m.psi[0])/2
		p.Rows = append(p.Rows, sdp.Row[T]{Bound: p.Of(1), Linear: []sdp.Entry[T]{{Factor: p.Ldexp(p.Of(1), -far)}}})
	}
	for _, at := range cuts {
		p.add(at, 0)
	}
	return p
}

// rowOf returns where the index of a pair's row is kept. It is 0 for a pair without one.
func (p *program[T]) rowOf(at pair) *int { return &p.row[at.j*(len(p.model.x)+1)+at.i+1] }

func (p *program[T]) hasRow(at pair) bool { return *p.rowOf(at) > 0 }

// firstCuts are the neighbours, and the minimiser with each point. They suffice for most methods
// that have a proof by hand.
func (m *Model) firstCuts() []pair {
	var pairs []pair
	for _, points := range m.byFunction {
		for k, j := range points {
			if !m.setting.Adrift() {
				pairs = append(pairs, pair{proof.Star, j})
			}
			if k > 0 {
				pairs = append(pairs, pair{points[k-1], j}, pair{j, points[k-1]})
			}
		}
	}
	return pairs
}

// onAxes rewrites coefficients for the scaled axes of the program.
func (m *Model) onAxes(v vector) vector {
	var out vector
	for a := m.firstAxis(); a < len(v); a++ {
		out = append(out, m.Ldexp(v[a], m.axis[a]))
	}
	return out
}

// size returns the matrix of w_x‖x‖² + w_f·2(f − ψ) + w_g‖g‖² on the first n scaled axes. The place is
// given by its distinct point of each function, and g is the sum of their answers.
func (m *Model) size(points []int, w bigrec.Weights, n int) dense.Matrix[*big.Float] {
	x := m.x[points[calls.F]]
	e, g := append(m.Zero(len(x)), m.Of(1)), append(m.times(m.q, x), m.Of(1))
	for _, point := range points[calls.H:] {
		g = m.padded(g, max(len(g), calls.Axis(point)+1))
		g[calls.Axis(point)] = m.Add(g[calls.Axis(point)], m.Of(1))
	}
	weights := vector{m.Add(m.rat(w.X), m.Mul(m.q, m.rat(w.F))), m.Quo(m.rat(w.F), m.qBar), m.rat(w.G)}
	matrix := m.Identity(n, 0)
	for k, v := range dense.Map([]vector{x, e, g}, m.onAxes) {
		for a := range v {
			m.AddScaled(matrix[a], m.Mul(weights[k], v[a]), v)
		}
	}
	return matrix
}

// convert returns 2^shift·v in the arithmetic of the program.
func (p *program[T]) convert(v vector, shift int) []T {
	var scaled big.Float
	return dense.Map(v, func(x *big.Float) T { return p.OfBig(scaled.SetMantExp(x, shift)) })
}

// lengthOf returns the scale of p_i − p_j.
func (m *Model) lengthOf(at pair) int {
	if at.i == proof.Star {
		return m.length[at.j]
	}
	return max(m.length[at.i], m.length[at.j])
}

// scaleOf returns the scale of I_ij.
func (m *Model) scaleOf(at pair) int {
	scale := max(m.psi[at.j], m.axis[calls.Axis(at.j)]+m.lengthOf(at))
	if at.i != proof.Star {
		scale = max(scale, m.psi[at.i])
	}
	return scale
}

// add appends the row −I_ij = ψ_j − ψ_i + ⟨e_j, p_i − p_j⟩ ≤ 0, with the slack that it is to start with.
func (p *program[T]) add(at pair, room float64) {
	m := p.model
	scale := m.scaleOf(at)
	power := func(sign float64, e int) T { return p.Ldexp(p.Of(sign), e-scale) }
	row := sdp.Row[T]{
		Terms:  []sdp.Term[T]{{Axis: calls.Axis(at.j) - m.firstAxis(), Line: p.convert(p.difference(at), m.axis[calls.Axis(at.j)]-scale)}},
		Linear: []sdp.Entry[T]{{Index: at.j, Factor: power(1, m.psi[at.j])}},
		Bound:  p.Of(0),
		Room:   room,
	}
	if at.i != proof.Star {
		row.Linear = append(row.Linear, sdp.Entry[T]{Index: at.i, Factor: power(-1, m.psi[at.i])})
	}
	*p.rowOf(at) = len(p.Rows)
	p.cuts, p.Rows = append(p.cuts, at), append(p.Rows, row)
}

// difference returns p_i − p_j. It is taken before it is rounded, so that neighbours keep their digits.
func (p *program[T]) difference(at pair) vector {
	m := p.model
	difference := m.Zero(len(p.exact[max(at.i, at.j)]))
	if at.i != proof.Star {
		copy(difference, p.exact[at.i])
	}
	for a, x := range p.exact[at.j] {
		difference[a] = m.Sub(difference[a], x)
	}
	return difference
}

func (p *program[T]) magnitude(x T) float64 { return math.Abs(p.Float64(x)) }

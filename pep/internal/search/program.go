package search

import (
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/pep/internal/dense"
	"github.com/exactrisk/exact/pep/internal/sdp"
	"github.com/exactrisk/exact/pep/proof"
)

// A pair names the inequality I_ij of two distinct points; i may be the minimiser. Those with j at the
// minimiser say ψ_i ≥ 0, and need no row.
type pair struct{ i, j int }

// A cut is a pair that has a row, with the least slack that the row starts with.
type cut struct {
	pair
	room float64
}

// A program is the scaled semidefinite program on some of the pairs. X is the Gram matrix of the basis,
// u is ψ, the first row is Start ≤ 1, and each pair has a row −I_ij ≤ 0.
type program[T any] struct {
	sdp.Program[T]
	model *Model
	cuts  []cut
	row   map[pair]int
	line  map[pair]int // of p_i − p_j, for i < j

	exact []vector        // p at each point, on the scaled axes
	p     dense.Matrix[T] // the same, divided by its length
	// sizesOfP are the absolute values of p.
	sizesOfP dense.Matrix[float64]
}

func newProgram[T any](f dense.Field[T], m *Model, cuts []cut) *program[T] {
	p := &program[T]{model: m}
	p.Field = f
	for point := range m.x {
		p.exact = append(p.exact, m.onAxes(m.p(point)))
		p.p = append(p.p, p.convert(p.exact[point], -m.length[point]))
	}

	p.sizesOfP = dense.MapRows(p.p, p.magnitude)

	out, measure := m.output(), m.setting.Measure.Weights()
	p.C = dense.Map(m.size(out, measure, len(m.axis)-m.firstAxis()), func(row vector) []T { return p.convert(row, -m.measure) })
	p.Gain = p.Filled(len(m.x), 0)
	p.Gain[out] = p.OfBig(m.Ldexp(m.rat(measure.F), 1+m.psi[out]-m.measure))

	start := sdp.Row[T]{Bound: p.Of(1), Linear: []sdp.Entry[T]{{Factor: p.OfBig(m.Ldexp(m.rat(m.setting.W.F), 1+m.psi[0]))}}}
	for a, row := range m.size(0, m.setting.W, 2-m.firstAxis()) {
		start.Terms = append(start.Terms, sdp.Term[T]{Axis: a, Line: a, Factor: p.Of(1)})
		p.Lines = append(p.Lines, p.convert(row, 0))
	}
	p.Rows = append(p.Rows, start)
	if m.circulates() {
		// Nothing else bounds ψ from above, and the dual would have no interior. The bound is so far away
		// that its multiplier is slight, and circulate removes that.
		far := p.Bits()/8 + bits.Len(uint(len(m.x))) + (slices.Max(m.psi)-m.psi[0])/2
		p.Rows = append(p.Rows, sdp.Row[T]{Bound: p.Of(1), Linear: []sdp.Entry[T]{{Factor: p.Ldexp(p.Of(1), -far)}}})
	}
	p.setCuts(cuts)
	return p
}

// setCuts replaces the rows of all pairs.
func (p *program[T]) setCuts(cuts []cut) {
	p.Rows, p.Lines = p.Rows[:len(p.Rows)-len(p.cuts)], p.Lines[:len(p.Lines)-len(p.line)]
	p.cuts, p.row, p.line = nil, map[pair]int{}, map[pair]int{}
	for _, c := range cuts {
		p.add(c)
	}
}

// firstCuts are the neighbours, and the minimiser with each point. They suffice for most methods
// that have a proof by hand.
func (m *Model) firstCuts() []cut {
	var pairs []pair
	for j := range m.x {
		if !m.setting.Adrift() {
			pairs = append(pairs, pair{proof.Star, j})
		}
		if j > 0 {
			pairs = append(pairs, pair{j - 1, j}, pair{j, j - 1})
		}
	}
	return dense.Map(pairs, func(at pair) cut { return cut{pair: at} })
}

// onAxes rewrites coefficients for the scaled axes of the program.
func (m *Model) onAxes(v vector) vector {
	var out vector
	for a := m.firstAxis(); a < len(v); a++ {
		out = append(out, m.Ldexp(v[a], m.axis[a]))
	}
	return out
}

// size returns the matrix of w_x‖x‖² + w_f·2(f − ψ) + w_g‖g‖² at a point, on the first n scaled axes.
func (m *Model) size(point int, w bigrec.Weights, n int) dense.Matrix[*big.Float] {
	x := m.x[point]
	e, g := append(m.Filled(point+1, 0), m.Of(1)), append(m.times(m.q, x), m.Of(1))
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
	scale := max(m.psi[at.j], m.axis[at.j+1]+m.lengthOf(at))
	if at.i != proof.Star {
		scale = max(scale, m.psi[at.i])
	}
	return scale
}

// add appends the row −I_ij = ψ_j − ψ_i + ⟨e_j, p_i − p_j⟩ ≤ 0.
func (p *program[T]) add(c cut) {
	m, at := p.model, c.pair
	scale := m.scaleOf(at)
	power := func(sign float64, e int) T { return p.Ldexp(p.Of(sign), e-scale) }
	sign := 1.0
	if at.i > at.j {
		sign = -1
	}
	row := sdp.Row[T]{
		Terms:  []sdp.Term[T]{{Axis: at.j + 1 - m.firstAxis(), Line: p.lineOf(at), Factor: power(sign, m.axis[at.j+1]+m.lengthOf(at))}},
		Linear: []sdp.Entry[T]{{Index: at.j, Factor: power(1, m.psi[at.j])}},
		Bound:  p.Of(0),
		Room:   c.room,
	}
	if at.i != proof.Star {
		row.Linear = append(row.Linear, sdp.Entry[T]{Index: at.i, Factor: power(-1, m.psi[at.i])})
	}
	p.row[at] = len(p.Rows)
	p.cuts, p.Rows = append(p.cuts, c), append(p.Rows, row)
}

// lineOf finds or makes the line of a pair. The difference is taken before it is rounded, so that
// neighbours keep their digits.
func (p *program[T]) lineOf(at pair) int {
	m, key := p.model, pair{min(at.i, at.j), max(at.i, at.j)}
	if line, found := p.line[key]; found {
		return line
	}
	difference := m.times(m.Of(-1), p.exact[key.j])
	if key.i != proof.Star {
		m.AddScaled(difference, m.Of(1), p.exact[key.i])
	}
	p.line[key] = len(p.Lines)
	p.Lines = append(p.Lines, p.convert(difference, -m.lengthOf(at)))
	return p.line[key]
}

func (p *program[T]) magnitude(x T) float64 { return math.Abs(p.Float64(x)) }

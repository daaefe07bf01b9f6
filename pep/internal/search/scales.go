package search

import (
	"math"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/calls"
)

// scales are the binary exponents of the sizes that things have on the worst quadratic. Divided by
// them, a method that converges to 10⁻⁴⁰ or diverges to 10⁴⁰ gives a program with entries near 1.
type scales struct {
	axis    []int // of x₀, e₀, e₁, …
	length  []int // of p at each point
	psi     []int
	measure int
}

// none is the exponent of 0: below all others, and safe to add to them.
const none = math.MinInt32 / 8

func exponent(x *big.Float) int {
	if x.Sign() == 0 {
		return none
	}
	return x.MantExp(nil)
}

func (m *Model) setScales() {
	// A value that has cancelled to 0 gets a scale far below the precision. Spread then asks for more bits.
	largest := func(of func(quadratic) *big.Float) int {
		e := -4 * m.Bits()
		for _, run := range m.quadratics {
			e = max(e, exponent(of(run)))
		}
		return e
	}
	for a := range calls.Axis(len(m.x)) {
		m.axis = append(m.axis, largest(func(run quadratic) *big.Float { return run.basis[a] }))
	}
	for point := range m.x {
		length := none
		for a, coefficient := range m.p(point)[m.firstAxis():] {
			length = max(length, exponent(coefficient)+m.axis[m.firstAxis()+a])
		}
		psi := largest(func(run quadratic) *big.Float { return run.psi[point] })
		m.length, m.psi = append(m.length, length), append(m.psi, max(psi, length+m.axis[calls.Axis(point)]))
	}
	m.measure = largest(func(run quadratic) *big.Float { return run.measure })
}

// firstAxis is 1 where the program leaves out x₀. With q = 0 and w_x = 0 it is only in the
// inequalities I_*j, which a minimiser that is far enough away always satisfies.
func (m *Model) firstAxis() int {
	if m.setting.Adrift() {
		return 1
	}
	return 0
}

// Spread estimates how many bits cancel in the iterates. The model needs so many more than the search has.
func (m *Model) Spread() int {
	longest := 0
	for _, row := range m.steps {
		for _, h := range row {
			longest = max(longest, exponent(h))
		}
	}
	return 2*(max(slices.Max(m.axis), slices.Max(m.length))-slices.Min(m.axis)) + 2*longest - int(number.Log2(m.qBar))
}

func (m *Model) weights(w bigrec.Weights) vector { return vector{m.rat(w.X), m.rat(w.F), m.rat(w.G)} }

package search

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/calls"
)

// A quadratic is the run on f = c·x²/2 and h = b·x²/2 in one dimension, scaled to Start = 1.
type quadratic struct {
	basis   vector // the values of x₀, e₀, e₁, …
	psi     vector
	measure *big.Float
}

// A curvature is the place of c between q and 1, as (c − q)/q̄, and b.
type curvature struct {
	place float64
	b     *big.Float
}

// curvatures returns those of the quadratics. Methods are slowest near q and near 1, so the places come within about 1/N² of
// both. They are spaced by powers of e, since a simple method may solve a quadratic of rational curvature exactly.
// For a proximal method b has a range too: from so small that N² of the longest proximal steps hardly move a point,
// to so large that the shortest one nearly takes it to 0.
func (m *Model) curvatures() []curvature {
	all := []curvature{{1, m.Of(0)}}
	if !m.setting.Adrift() {
		all = append(all, curvature{0, m.Of(0)})
	}
	depth := math.Ceil(2*math.Log(float64(m.calls[len(m.calls)-1].Index))) + 1
	for t := -depth - 0.5; t < depth; t++ {
		all = append(all, curvature{1 / (1 + math.Exp(-t)), m.Of(0)})
	}
	if !m.isProximal() {
		return all
	}
	least, most := math.Inf(1), math.Inf(-1) // of log₂ b
	for _, point := range m.byFunction[calls.H] {
		size := number.Log2(m.proxStep(point))
		least, most = min(least, -size-depth*math.Log2E), max(most, -size+2)
	}
	for t := range int(depth) + 3 {
		whole, part := math.Modf(least + (most-least)*float64(t)/(depth+2))
		b := m.Ldexp(m.Of(math.Exp2(part)), int(whole))
		all = append(all, curvature{0, b}, curvature{1, b})
	}
	return all
}

func (m *Model) worstQuadratic() quadratic {
	return slices.MaxFunc(m.quadratics, func(a, b quadratic) int { return a.measure.Cmp(b.measure) })
}

// runQuadratics runs the method on the quadratics, each in a dimension of its own.
func (m *Model) runQuadratics(ctx context.Context) error {
	curvatures := m.curvatures()
	m.quadratics = make([]quadratic, len(curvatures))
	// For each function and quadratic: the answer and e over x, and ψ over x².
	var slope, ofE, ofPsi [2]vector
	var x0, ofMeasure vector
	for k, at := range curvatures {
		above := m.Mul(m.qBar, m.Of(at.place)) // c − q
		c := m.Add(m.q, above)
		slope[calls.F], ofE[calls.F] = append(slope[calls.F], c), append(ofE[calls.F], above)
		slope[calls.H], ofE[calls.H] = append(slope[calls.H], at.b), append(ofE[calls.H], at.b)
		ofPsi[calls.F] = append(ofPsi[calls.F], m.Mul(above, m.Ldexp(m.Sub(m.Of(1), m.Of(at.place)), -1))) // (c − q)(1 − c)/(2q̄)
		ofPsi[calls.H] = append(ofPsi[calls.H], m.Ldexp(at.b, -1))
		sum := m.Add(c, at.b)
		sizes := vector{m.Of(1), sum, m.Mul(sum, sum)}
		x0 = append(x0, m.Quo(m.Of(1), m.Sqrt(m.Dot(m.weights(m.setting.W), sizes))))
		ofMeasure = append(ofMeasure, m.Dot(m.weights(m.setting.Measure.Weights()), sizes))
		m.quadratics[k].basis = vector{x0[k]}
	}
	output := m.output()[calls.F]
	return m.run(ctx, m.Bits(), x0, func(point int, at vector) (answer vector) {
		function := m.function(point)
		for k, x := range at {
			if function == calls.H {
				x = m.Quo(x, m.Add(m.Of(1), m.Mul(m.proxStep(point), curvatures[k].b)))
			}
			run, square := &m.quadratics[k], m.Mul(x, x)
			run.basis, run.psi = append(run.basis, m.Mul(ofE[function][k], x)), append(run.psi, m.Mul(ofPsi[function][k], square))
			if point == output {
				run.measure = m.Mul(ofMeasure[k], square)
			}
			answer = append(answer, m.Mul(slope[function][k], x))
		}
		return answer
	})
}

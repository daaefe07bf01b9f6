// Package search looks for the two proofs of a worst case. It solves the semidefinite program
// of docs/worst-case-proof.md on few of its constraints, and adds those that matter. All that it
// returns is a proposal for package proof.
package search

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/internal/calls"
	"github.com/exactrisk/exact/internal/progress"
	"github.com/exactrisk/exact/pep/internal/dense"
	"github.com/exactrisk/exact/pep/proof"
)

type vector = []*big.Float

// A Model is a method in a setting, in numbers long enough that the cancellation in its iterates
// does no harm. Points that the method visits again are counted once. Vectors are coefficients
// in the basis (x₀, e₀, e₁, …) of the distinct points, where e = g − q·x.
type Model struct {
	dense.Algebra[*big.Float]
	setting   proof.Setting
	q, qBar   *big.Float
	calls     calls.List
	steps     dense.Matrix[*big.Float] // of each call
	quadSteps dense.Matrix[dense.Four] // the same in quad-double, once they are needed
	coincidences

	x          []vector // of each distinct point, up to the axis before its own e
	quadratics []quadratic
	scales
}

// NewModel returns the model with numbers of the given bits. Compare them with its Spread.
func NewModel(ctx context.Context, s proof.Setting, list calls.List, bits int) (*Model, error) {
	m := &Model{Algebra: dense.Algebra[*big.Float]{Field: dense.Big(bits)}, setting: s, calls: list}
	m.q, m.qBar = m.rat(s.Q), m.rat(new(big.Rat).Sub(big.NewRat(1, 1), s.Q))
	m.steps = dense.Map(list, func(call calls.Call) vector { return dense.Map(call.Steps, m.rat) })
	var err error
	m.coincidences, err = findCoincidences(ctx, list)
	if err != nil {
		return nil, err
	}
	err = m.run(ctx, bits, vector{m.Of(1)}, func(_ int, x vector) vector {
		m.x = append(m.x, x)
		return append(m.times(m.q, x), m.Of(1))
	})
	if err != nil {
		return nil, err
	}
	if err := m.runQuadratics(ctx); err != nil {
		return nil, err
	}
	m.setScales()
	return m, nil
}

// An oracle gives the answer at a distinct point, which is x. An answer may be longer than its point, and later
// points are then as long.
type oracle func(point int, x vector) vector

// run runs the method from x0, with at least the given bits. It asks once at each distinct point.
func (m *Model) run(ctx context.Context, bits int, x0 vector, ask oracle) error {
	const room = 400 // in the exponent of a float64, whose last part of four lies 160 bits lower
	if quad := (dense.Quad{}); bits <= quad.Bits() && !slices.ContainsFunc(m.axis, func(e int) bool { return max(e, -e) > room }) {
		if m.quadSteps == nil {
			m.quadSteps = dense.MapRows(m.steps, quad.OfBig)
		}
		return runIn(ctx, m, dense.Algebra[dense.Four]{Field: quad}, m.quadSteps, x0, ask)
	}
	return runIn(ctx, m, m.Algebra, m.steps, x0, ask)
}

// runIn is run with the sums over the answers, which are nearly all of its work, taken in f.
func runIn[T any](ctx context.Context, m *Model, f dense.Algebra[T], steps dense.Matrix[T], x0 vector, ask oracle) error {
	var answers [][]T // at each distinct point
	var history [][]T // of each coordinate: its values in the answers to the calls, since it first appeared
	points, zero := make([]vector, len(m.calls)), f.Of(0)
	for k, call := range m.calls {
		x, row := x0, steps[k]
		if call.From != calls.Start {
			x = m.padded(points[call.From], len(history))
			f.Each(len(x), k/2, func(a int) { x[a] = m.Sub(x[a], f.Big(f.Dot(history[a], row[k-len(history[a]):]))) })
		}
		if m.point[k] == len(answers) {
			answers = append(answers, dense.Map(ask(len(answers), x), f.OfBig))
		}
		points[k] = x
		g := answers[m.point[k]]
		for a := range max(len(history), len(g)) {
			if a == len(history) {
				history = append(history, nil)
			}
			history[a] = append(history[a], zero)
			if a < len(g) {
				history[a][len(history[a])-1] = g[a]
			}
		}
		if err := progress.Report(ctx, "model", k, len(m.calls)); err != nil {
			return err
		}
	}
	return nil
}

func (m *Model) rat(r *big.Rat) *big.Float { return new(big.Float).SetPrec(uint(m.Bits())).SetRat(r) }

func (m *Model) times(t *big.Float, v vector) vector {
	return dense.Map(v, func(x *big.Float) *big.Float { return m.Mul(t, x) })
}

// padded returns a copy of v with zeros up to the given length.
func (m *Model) padded(v vector, length int) vector {
	out := m.Zero(length)
	copy(out, v)
	return out
}

// p returns x − e/q̄ at a point.
func (m *Model) p(point int) vector {
	return append(m.padded(m.x[point], calls.Axis(point)), m.Quo(m.Of(-1), m.qBar))
}

func (m *Model) function(point int) calls.Function { return m.calls[m.first[point]].Function }

// output returns, for each function, the distinct point that is the output.
func (m *Model) output() []int {
	return dense.Map(m.calls.Output(), func(k int) int { return m.point[k] })
}

// A quadratic is the run on f = c·x²/2 in one dimension, scaled to Start = 1.
type quadratic struct {
	basis   vector // the values of x₀, e₀, e₁, …
	psi     vector
	measure *big.Float
}

// curvatures returns the places of c between q and 1, as (c − q)/q̄. They crowd at both ends, down to
// about 1/N², where methods are slowest. The ratio e keeps them off the roots of simple methods.
func (m *Model) curvatures() []float64 {
	places := []float64{1}
	if !m.setting.Adrift() {
		places = append(places, 0)
	}
	depth := math.Ceil(2*math.Log(float64(m.calls[len(m.calls)-1].Index))) + 1
	for t := -depth - 0.5; t < depth; t++ {
		places = append(places, 1/(1+math.Exp(-t)))
	}
	return places
}

// runQuadratics runs the method on the quadratics with c = q + place·q̄, each in a dimension of its own.
func (m *Model) runQuadratics(ctx context.Context) error {
	places := m.curvatures()
	m.quadratics = make([]quadratic, len(places))
	var x0, c, above, ofPsi, ofMeasure vector
	for k, place := range places {
		above = append(above, m.Mul(m.qBar, m.Of(place))) // c − q
		c = append(c, m.Add(m.q, above[k]))
		sizes := vector{m.Of(1), c[k], m.Mul(c[k], c[k])}
		x0 = append(x0, m.Quo(m.Of(1), m.Sqrt(m.Dot(m.weights(m.setting.W), sizes))))
		ofPsi = append(ofPsi, m.Mul(above[k], m.Ldexp(m.Sub(m.Of(1), m.Of(place)), -1))) // ψ/x² = (c − q)(1 − c)/(2q̄)
		ofMeasure = append(ofMeasure, m.Dot(m.weights(m.setting.Measure.Weights()), sizes))
		m.quadratics[k].basis = vector{x0[k]}
	}
	output := m.output()
	return m.run(ctx, m.Bits(), x0, func(point int, at vector) (gradient vector) {
		for k, x := range at {
			run, square := &m.quadratics[k], m.Mul(x, x)
			run.basis, run.psi = append(run.basis, m.Mul(above[k], x)), append(run.psi, m.Mul(ofPsi[k], square))
			if point == output[calls.F] {
				run.measure = m.Mul(ofMeasure[k], square)
			}
			gradient = append(gradient, m.Mul(c[k], x))
		}
		return gradient
	})
}

// Package search looks for the two proofs of a worst case. It solves the semidefinite program
// of docs/proofs/worst-case-proof.md on few of its constraints, and adds those that matter. All that it
// returns is a proposal for package proof.
package search

import (
	"context"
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
// in the basis (x₀, e₀, e₁, …) of the distinct points, where e = g − q·x for f, and e is the subgradient for h.
type Model struct {
	dense.Algebra[*big.Float]
	setting   proof.Setting
	q, qBar   *big.Float
	calls     calls.List
	steps     dense.Matrix[*big.Float] // of each call
	quadSteps dense.Matrix[dense.Four] // the same in quad-double, once they are needed
	coincidences

	x          []vector // of each distinct point, up to the last axis that is in it
	quadratics []quadratic
	scales

	price dense.Matrix[*big.Float] // a penalty: its inner product with the scaled Gram matrix is taken from the objective; or nil
}

// NewModel returns the model with numbers of the given bits. Its Spread says how many of those cancel.
func NewModel(ctx context.Context, s proof.Setting, list calls.List, bits int) (*Model, error) {
	m := &Model{Algebra: dense.Algebra[*big.Float]{Field: dense.Big(bits)}, setting: s, calls: list}
	m.q, m.qBar = m.rat(s.Q), m.rat(new(big.Rat).Sub(big.NewRat(1, 1), s.Q))
	m.steps = dense.Map(list, func(call calls.Call) vector { return dense.Map(call.Steps, m.rat) })
	var err error
	m.coincidences, err = findCoincidences(ctx, list)
	if err != nil {
		return nil, err
	}
	err = m.run(ctx, bits, vector{m.Of(1)}, func(point int, x vector) vector {
		if m.function(point) == calls.H {
			m.x = append(m.x, append(m.padded(x, len(x)), m.Sub(m.Of(0), m.proxStep(point))))
			return append(m.Zero(len(x)), m.Of(1))
		}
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

// An oracle gives the answer at a distinct point. It is given that point, or for h the argument of the proximal step.
// An answer may be longer than that, and later points are then as long.
type oracle func(point int, x vector) vector

// run runs the method from x0, with at least the given bits. It asks once at each distinct point.
func (m *Model) run(ctx context.Context, bits int, x0 vector, ask oracle) error {
	// A quad-double is four float64s, of which the last lies some 160 bits below the first.
	// With scales within 2^±room, all four parts of a product stay in the range of float64.
	const room = 400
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
		g := answers[m.point[k]]
		if points[k] = x; call.Function == calls.H {
			points[k] = m.padded(x, max(len(x), len(g)))
			m.AddScaled(points[k], m.Sub(m.Of(0), m.steps[k][k]), dense.Map(g, f.Big))
		}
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

// p returns x − e/q̄ at a point of f, and x at one of h.
func (m *Model) p(point int) vector {
	if m.function(point) == calls.H {
		return m.x[point]
	}
	return append(m.padded(m.x[point], calls.Axis(point)), m.Quo(m.Of(-1), m.qBar))
}

func (m *Model) function(point int) calls.Function { return m.calls[m.first[point]].Function }

func (m *Model) isProximal() bool { return len(m.byFunction) > 1 }

// either picks one of two tolerances.
func either(isProximal bool, smooth, proximal float64) float64 {
	if isProximal {
		return proximal
	}
	return smooth
}

// proxStep returns the size of the proximal step that yields a point of h.
func (m *Model) proxStep(point int) *big.Float { return m.steps[m.first[point]][m.first[point]] }

// output returns, for each function, the distinct point that is the output.
func (m *Model) output() []int {
	return dense.Map(m.calls.Output(), func(k int) int { return m.point[k] })
}

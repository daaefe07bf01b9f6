package pep

import (
	"math"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/calls"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/pep/internal/dense"
	"github.com/exactrisk/exact/pep/internal/planes"
	"github.com/exactrisk/exact/pep/proof"
)

// A Function is a function of the class on which a method attains the lower end, with L = 1, x* = 0 and f* = 0. For a
// proximal method it is a pair f and h. Its points are exact, and its other values are accurate but not proved.
type Function struct {
	// Points are x₀, …, x_N on f. ProxPoints are y₁, …, y_N on h, or nil.
	Points, ProxPoints []Point

	q, step *big.Float // step = 1/q̄
	f, h    *planes.Max
}

// A Point is an iterate, with the gradient or subgradient and the value there.
type Point struct {
	X, G []*big.Rat
	F    *big.Rat
}

// newFunction returns the function through the witness of a verified certificate, or nil if there is none.
func newFunction(c *proof.Certificate) *Function {
	w := c.Witness
	if w == nil {
		return nil
	}
	var all []Point
	fn := new(Function)
	for _, call := range calls.Composite(c.Steps, c.ProxSteps) {
		at, list := Point{w.X0, w.G[call.Index], w.F[call.Index]}, &fn.Points
		if call.Function == calls.H {
			at.G, at.F, list = w.S[call.Index-1], w.H[call.Index-1], &fn.ProxPoints
		}
		if all = append(all, at); call.From != calls.Start {
			at.X = clone([][]*big.Rat{all[call.From].X})[0]
		}
		for i, h := range call.Steps {
			for a := 0; a < len(at.X) && h.Sign() != 0; a++ {
				at.X[a].Sub(at.X[a], new(big.Rat).Mul(h, all[i].G[a]))
			}
		}
		all[len(all)-1], *list = at, append(*list, at)
	}

	// The bits must tell the squares of the smallest points apart beside those of the largest. They are tripled,
	// since only a third of them are accurate in planes.Max.Prox.
	qBar, spread := new(big.Rat).Sub(big.NewRat(1, 1), c.Q), 0.0
	for _, at := range all {
		if size := largest(slices.Concat(at.X, at.G)); size.Sign() > 0 {
			spread = max(spread, math.Abs(number.Log2Rat(size)))
		}
	}
	bits := 3 * (128 + int(4*spread-2*number.Log2Rat(qBar)))
	fn.f, fn.h = planes.New(bits, len(w.X0)), planes.New(bits, len(w.X0))
	f, of := fn.f, func(r *big.Rat) *big.Float { return new(big.Float).SetPrec(uint(bits)).SetRat(r) }
	fn.q, fn.step = of(c.Q), f.Quo(f.Of(1), of(qBar))
	for _, at := range fn.Points {
		x := dense.Map(at.X, of)
		e := f.Moved(dense.Map(at.G, of), f.Sub(f.Of(0), fn.q), x)
		f.Include(e, f.Moved(x, f.Sub(f.Of(0), fn.step), e), f.Sub(of(at.F), fn.squares(x, e)))
	}
	for _, at := range fn.ProxPoints {
		fn.h.Include(dense.Map(at.G, of), dense.Map(at.X, of), of(at.F))
	}
	return fn
}

// squares returns f − ψ = q‖x‖²/2 + ‖e‖²/(2q̄).
func (fn *Function) squares(x, e []*big.Float) *big.Float {
	f := fn.f
	return f.Ldexp(f.Add(f.Mul(fn.q, f.Dot(x, x)), f.Mul(fn.step, f.Dot(e, e))), -1)
}

// Dimension returns the number of variables.
func (fn *Function) Dimension() int { return len(fn.Points[0].X) }

// At returns f(x) and ∇f(x).
func (fn *Function) At(x []float64) (value float64, gradient []float64, err error) {
	v, err := fn.point(x)
	if err != nil {
		return 0, nil, err
	}
	f := fn.f
	p, e := f.Prox(v, fn.step)
	return f.Float64(f.Add(f.At(p), fn.squares(v, e))), dense.Map(f.Moved(e, fn.q, v), f.Float64), nil
}

// H returns h(y), which is 0 for a smooth method.
func (fn *Function) H(y []float64) (float64, error) {
	p, err := fn.point(y)
	if err != nil {
		return 0, err
	}
	return fn.h.Float64(fn.h.At(p)), nil
}

// Prox returns the y that minimises h(y) + ‖y − v‖²/(2·step).
func (fn *Function) Prox(v []float64, step float64) ([]float64, error) {
	from, err := fn.point(v)
	if err != nil {
		return nil, err
	}
	if !(dense.Float64{}).Positive(step) {
		return nil, fault.Invalid.Errorf("the size of a proximal step must be positive and finite, and is %v", step)
	}
	y, _ := fn.h.Prox(from, fn.h.Of(step))
	return dense.Map(y, fn.h.Float64), nil
}

func (fn *Function) point(x []float64) ([]*big.Float, error) {
	if len(x) != fn.Dimension() || slices.ContainsFunc(x, func(t float64) bool { return math.IsNaN(t) || math.IsInf(t, 0) }) {
		return nil, fault.Invalid.Errorf("a point of this function must have %d finite coordinates", fn.Dimension())
	}
	return dense.Map(x, fn.f.Of), nil
}

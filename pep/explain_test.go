package pep

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/exactrisk/exact/bigrec"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
	"github.com/exactrisk/exact/pep/internal/dense"
	"github.com/exactrisk/exact/pep/proof"
)

func ExampleExplain() {
	method, _ := Named("gd", 3, Tuning{})
	why, _ := Explain(context.Background(), method, proof.Setting{W: proof.X.Weights(), Measure: proof.F}, 6)
	_, gradient, _ := why.Function.At([]float64{7})
	fmt.Printf("%v %d %.4f\n", why.Exact, len(why.Certificate.Multipliers), gradient)
	// Output: 1/7 7 [0.1429]
}

// Drori and Teboulle's proof has the weights (i + 1)/(2N − i) on the pairs (i, i + 1), here doubled for the measure 2f.
func TestGradientDescentIsExplainedExactly(t *testing.T) {
	for _, n := range []int{1, 2, 5, 10} {
		why := ref.Must(Explain(t.Context(), named(t, "gd", n), setting(t, "0", "x", proof.F), 6))(t)
		c := why.Certificate
		if want := big.NewRat(1, int64(2*n+1)); why.Exact == nil || why.Exact.Cmp(want) != 0 || c.Lower.Cmp(want) != 0 || c.Upper.Cmp(want) != 0 {
			t.Fatalf("N = %d: exact %v, from %v to %v", n, why.Exact, c.Lower, c.Upper)
		}
		if err := c.Verify(t.Context()); err != nil || len(c.Multipliers) != 2*n+1 || why.Function.Dimension() != 1 || c.Method != "gd" {
			t.Errorf("N = %d: %v, %d multipliers, dimension %d, name %q", n, err, len(c.Multipliers), why.Function.Dimension(), c.Method)
		}
		for _, m := range c.Multipliers {
			if m.I != proof.Star && (m.J != m.I+1 || m.Lambda.Cmp(big.NewRat(int64(2*m.J), int64(2*n-m.I))) != 0) {
				t.Errorf("N = %d: the multiplier %v", n, m)
			}
		}
	}
}

func float(r *big.Rat) float64 { x, _ := r.Float64(); return x }

// leftOver returns upper·Start − Measure − Σ λ·I − Σ squares from the definitions, on a random run in one dimension.
func leftOver(why *Explanation, random *rand.Rand) float64 {
	c, n := why.Certificate, why.Certificate.N()
	draw := func() map[int]float64 {
		list := map[int]float64{}
		for k := range n + 1 {
			list[k] = random.NormFloat64()
		}
		return list
	}
	q, x, y, g, f, s, h := float(c.Q), draw(), draw(), draw(), draw(), map[int]float64{}, map[int]float64{}
	basis := []float64{x[0], g[0]}
	if y[0] = x[0]; c.ProxSteps != nil {
		s, h = draw(), draw()
	}
	for k := 1; k <= n; k++ {
		x[k], y[k] = x[k-1], y[k-1]
		for i := range k {
			if x[k] -= float(c.Steps[k-1][i]) * (g[i] + s[i+1]); c.ProxSteps != nil {
				y[k] -= float(c.ProxSteps[k-1][i]) * (g[i] + s[i+1])
			}
		}
		if c.ProxSteps != nil {
			x[n], basis = y[k], append(basis, s[k])
		}
		basis = append(basis, g[k])
	}
	rest := float(c.Upper) * (float(c.W.X)*x[0]*x[0] + float(c.W.F)*2*f[0] + float(c.W.G)*g[0]*g[0])
	rest -= map[proof.Measure]float64{proof.X: x[n] * x[n], proof.F: 2 * (f[n] + h[n]), proof.G: (g[n] + s[n]) * (g[n] + s[n])}[c.Measure]
	for _, m := range c.Multipliers {
		dx, dg := x[m.I]-x[m.J], g[m.I]-g[m.J]
		rest -= float(m.Lambda) * (f[m.I] - f[m.J] - g[m.J]*dx - (dg*dg+q*dx*dx-2*q*dg*dx)/(2-2*q))
	}
	for _, m := range c.ProxMultipliers {
		rest -= float(m.Lambda) * (h[m.I] - h[m.J] - s[m.J]*(y[m.I]-y[m.J]))
	}
	for _, square := range why.Squares {
		rest -= float(square.Weight) * math.Pow(floats.Dot(dense.Map(square.Vector, float), basis), 2)
	}
	return rest
}

func TestExplanationsAddUpAndTheirFunctionsInterpolate(t *testing.T) {
	random := property.Random(2)
	for _, c := range []struct {
		method, q, w              string
		measure                   proof.Measure
		n, multipliers, dimension int
		exact                     string
	}{
		{"nesterov", "0", "x", proof.F, 6, 13, 1, ""},
		{"silver", "0", "x", proof.F, 7, 19, 1, ""},
		{"ogm", "0", "x", proof.F, 4, 9, 1, ""},
		{"heavy-ball 1 0.5", "0.01", "1,2,3", proof.G, 4, 14, 3, ""},
		{"gd 1,0,1", "0", "x", proof.F, 3, 7, 1, ""},
		{"gd", "0", "f", proof.G, 4, 9, 1, "1/9"},
		{"gd", "0", "f", proof.F, 3, 7, 1, ""},
		{"heavy-ball 1 0.5", "0", "g", proof.G, 3, 9, 2, ""},
		{"gd", "1/2", "x", proof.X, 4, 10, 1, "1/256"},
		{"ista", "0", "x", proof.F, 3, 12, 1, "1/6"},
		{"fista", "0.5", "x", proof.G, 3, 20, 3, ""},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			why := ref.Must(Explain(t.Context(), named(t, c.method, c.n), setting(t, c.q, c.w, c.measure), 6))(t)
			fn, within := why.Function, 1e-4
			if err := why.Certificate.Verify(t.Context()); err != nil || !why.Tight || count(why.Certificate) > c.multipliers || fn.Dimension() > c.dimension {
				t.Errorf("%v, tight %v, %d multipliers, dimension %d", err, why.Tight, count(why.Certificate), fn.Dimension())
			}
			if c.exact != "" {
				if within = 1e-12; why.Exact == nil || why.Exact.RatString() != c.exact {
					t.Errorf("exact is %v", why.Exact)
				}
			}
			for range property.Cases(1) {
				if rest := leftOver(why, random); math.Abs(rest) > within && c.method != "gd 1,0,1" { // whose repeated point has huge weights
					t.Errorf("%g is left over", rest)
				}
			}
			for _, at := range fn.Points {
				f, g, err := fn.At(dense.Map(at.X, float))
				if err != nil || !floats.EqualApprox(append(g, f), dense.Map(append(at.G[:len(g):len(g)], at.F), float), 1e-12) {
					t.Errorf("at %v: %v, %v, %v", dense.Map(at.X, float), f, g, err)
				}
			}
			for _, at := range fn.ProxPoints {
				y := dense.Map(at.X, float)
				got := ref.Must(fn.Prox(floats.AddScaledTo(make([]float64, len(y)), y, 3, dense.Map(at.G, float)), 3))(t)
				if !floats.EqualApprox(append(got, ref.Must(fn.H(y))(t)), append(y, float(at.F)), 1e-12) {
					t.Errorf("the proximal point is %v, want %v", got, y)
				}
			}
		})
	}
}

func TestWithoutWorkTheOrdinaryProofIsShown(t *testing.T) {
	m, s := named(t, "heavy-ball 1.9 0.5", 6), setting(t, "0.01", "x", proof.F)
	why, ordinary := ref.Must(explain(t.Context(), m, s, 6, 0))(t), proved(t, m, s, 6)
	if why.FewerMultipliers || count(why.Certificate) != count(ordinary.Certificate) || !why.Tight || why.Certificate.Verify(t.Context()) != nil {
		t.Errorf("%d multipliers, and Worst has %d", count(why.Certificate), count(ordinary.Certificate))
	}
}

func TestExplainRefuses(t *testing.T) {
	m, s := named(t, "gd", 1), setting(t, "0", "x", proof.F)
	why := ref.Must(Explain(t.Context(), m, s, 6))(t)
	_, errDigits := Explain(t.Context(), m, s, 0)
	_, _, errLength := why.Function.At([]float64{1, 2})
	_, errNaN := why.Function.H([]float64{math.NaN()})
	_, errPoint := why.Function.Prox(nil, 1)
	_, errStep := why.Function.Prox([]float64{1}, 0)
	_, errSquares := why.Certificate.Squares(t.Context(), -1)
	for k, err := range []error{errDigits, errLength, errNaN, errPoint, errStep, errSquares} {
		if !errors.Is(err, bigrec.ErrInvalid) {
			t.Errorf("case %d: %v", k, err)
		}
	}
	why.Certificate.Upper = big.NewRat(1, 4)
	if squares, err := why.Certificate.Squares(t.Context(), 0); err == nil {
		t.Errorf("a false bound has the squares %v", squares)
	}
	why.Certificate.Upper = new(big.Rat).Add(big.NewRat(1, 2), new(big.Rat).SetFrac(big.NewInt(1), new(big.Int).Lsh(big.NewInt(1), 1<<18)))
	if _, err := why.Certificate.Squares(t.Context(), 0); !errors.Is(err, bigrec.ErrLimit) {
		t.Errorf("a very long bound gives %v", err)
	}
}

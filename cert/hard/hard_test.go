package hard

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cert"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
	"github.com/exactrisk/exact/root"
)

var ctx = context.Background()

const l, r2 = 3, 4

type instance struct {
	*Function
	chain  cert.Chain
	q, eta float64
}

func newInstance(t ref.Failer, p bigrec.Problem) instance {
	s := ref.Must(root.Solve(ctx, p, 80))(t)
	chain := ref.Must(cert.Candidate(ctx, p, s.Lower.Rat(), big.NewRat(r2, 1), 80))(t)
	q, _ := p.Q().Float64()
	return instance{ref.Must(New(ctx, p, chain, big.NewRat(l, 1), 64))(t), chain, q, ref.Must(s.Float64(ctx))(t)}
}

// drawPoint favours points near the sites, where many of them are active.
func drawPoint(t *rapid.T, f instance, revealed int) []*big.Float {
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	centre, spread := rapid.SampledFrom([]float64{0, 1, 1.1}).Draw(t, "centre"), rapid.SampledFrom([]float64{1e-3, 0.1, 1, 100}).Draw(t, "spread")
	x := f.Minimizer()
	for i := range x {
		if x[i].Mul(x[i], big.NewFloat(centre+spread*random.NormFloat64())); i >= revealed {
			x[i].SetInt64(0)
		}
	}
	return x
}

func TestZeroChain(t *testing.T) {
	property.Check(t, 100, func(t *rapid.T) {
		p := ref.Problems(12).Draw(t, "problem")
		f, j := newInstance(t, p), rapid.IntRange(0, p.N()-1).Draw(t, "revealed")
		_, grad, err := f.Eval(ctx, drawPoint(t, f, j))
		if err != nil || slices.ContainsFunc(grad[j+1:], func(g *big.Float) bool { return g.Sign() != 0 }) {
			t.Fatalf("gradient %v, error %v", grad, err)
		}
	})
}

func TestInterpolationInequality(t *testing.T) {
	property.Check(t, 100, func(t *rapid.T) {
		f := newInstance(t, ref.Problems(25).Draw(t, "problem"))
		m, g := f.m, f.approx
		x, z := drawPoint(t, f, f.Dim()), drawPoint(t, f, f.Dim())
		fx, gx, errX := f.Eval(ctx, x)
		fz, gz, errZ := f.Eval(ctx, z)
		if errX != nil || errZ != nil {
			t.Fatalf("%v, %v", errX, errZ)
		}
		dx, dg := g.minus(x, z), g.minus(gx, gz)
		dPlus := make([]*big.Float, len(x))
		for i := range x {
			dPlus[i] = m.Sub(dx[i], m.Quo(dg[i], g.l))
		}
		slack := m.Sub(fx, m.Add(fz, g.dot(gz, dx), m.Quo(g.dot(dg, dg), big.NewFloat(2*l)), m.Mul(g.halfL, g.q, g.perQBar, g.dot(dPlus, dPlus))))
		if m.Add(slack, m.Mul(m.Add(fx, fz), big.NewFloat(1e-15))).Sign() < 0 {
			t.Fatalf("Δ = %g for values %g and %g", slack, fx, fz)
		}
		enclosure := ref.Must(f.Enclose(ctx, x))(t)
		if both := new(interval.Interval).Hull(enclosure, interval.Point(fx)); both.Width().Cmp(m.Mul(g.perQBar, new(big.Float).SetMantExp(big.NewFloat(l), f.tolerance+12))) > 0 {
			t.Fatalf("the value %g is not near its enclosure %v", fx, enclosure)
		}
	})
}

// Frank–Wolfe on the paper's dense sites brackets the distance, sharing no code with Eval.
func TestValueAgainstDenseSites(t *testing.T) {
	for _, c := range [][2]string{{"0", "x"}, {"0.1", "f"}, {"0.3", "2,3,5"}} {
		const n = 3
		f, random := newInstance(t, ref.Problem(t, n, c[0], c[1])), rand.New(rand.NewPCG(1, 1))
		float := func(r *big.Rat) float64 { x, _ := r.Float64(); return x }
		var sites [n + 2][n + 1]float64
		for j := range n + 1 {
			sites[n+1][j] = -float(f.chain.D[j])
			for i := range n + 1 {
				offset := 0.0
				if j < i {
					offset = f.q * float(f.chain.Delta[j])
				} else if j == i {
					offset = float(f.chain.Gamma[i])
				}
				sites[i][j] = (offset + sites[n+1][j]) / (1 - f.q)
			}
		}
		for range 30 {
			var x [n + 1]float64
			toStar, distance2 := 0.0, 0.0
			for j := range x {
				x[j] = sites[n+1][j] * (1 + random.NormFloat64()/2)
				toStar += math.Pow(x[j]-sites[n+1][j], 2)
			}
			p := sites[0]
			for k := range 20000 {
				toward := slices.MinFunc(sites[:], func(a, b [n + 1]float64) int {
					sum := 0.0
					for j := range x {
						sum += (p[j] - x[j]) * (a[j] - b[j])
					}
					return int(math.Copysign(1, sum))
				})
				for j := range p {
					p[j] += (toward[j] - p[j]) * 2 / float64(k+2)
				}
			}
			for j := range x {
				distance2 += math.Pow(x[j]-p[j], 2)
			}
			if got, want := ref.Must(f.Eval64(ctx, x[:], nil))(t), l/2.0*(toStar-(1-f.q)*distance2); math.Abs(got-want) > 1e-5 {
				t.Errorf("%v: F(%v) = %v, want %v", c, x, got, want)
			}
		}
	}
}

func TestWolfeAloneFindsTheSamePoint(t *testing.T) {
	property.Check(t, 100, func(t *rapid.T) {
		f := newInstance(t, ref.Problems(15).Draw(t, "problem"))
		x, tolerance := drawPoint(t, f, f.Dim()), new(big.Float).SetMantExp(big.NewFloat(1), f.tolerance+10)
		a, b := ref.Must(f.search(ctx, x, tolerance, 0))(t), ref.Must(f.search(ctx, x, tolerance, greedyRounds))(t)
		if d := f.approx.minus(f.approx.point(a), f.approx.point(b)); f.approx.dot(d, d).Cmp(f.m.Mul(tolerance, big.NewFloat(4))) > 0 {
			t.Fatalf("the projections differ by %v", d)
		}
	})
}

func TestNoMethodBeatsEta(t *testing.T) {
	for _, c := range [][2]string{{"0", "x"}, {"0.01", "f"}, {"0.1", "g"}, {"0.1", "2,3,5"}} {
		const n = 15
		f := newInstance(t, ref.Problem(t, n, c[0], c[1]))
		for name, momentum := range map[string]func(k float64) float64{
			"gradient descent": func(float64) float64 { return 0 },
			"Nesterov":         func(k float64) float64 { return min(k/(k+3), (1-math.Sqrt(f.q))/(1+math.Sqrt(f.q))) },
		} {
			x, y, grad := make([]float64, n+1), make([]float64, n+1), make([]float64, n+1)
			for k := range n {
				ref.Must(f.Eval64(ctx, y, grad))(t)
				for i := range x {
					next := y[i] - grad[i]/l
					x[i], y[i] = next, next+momentum(float64(k))*(next-x[i])
				}
			}
			start, end := ref.Must(f.Eval64(ctx, make([]float64, n+1), nil))(t), ref.Must(f.Eval64(ctx, x, nil))(t)
			if end < l/2.0*f.eta*r2 || end >= start {
				t.Errorf("%v: %s goes from %g to %g, with η* = %g", c, name, start, end, f.eta)
			}
		}
	}
}

func TestMinimizerAndBadPoints(t *testing.T) {
	p := ref.Problem(t, 2, "0.1", "f")
	f := newInstance(t, p)
	if got := ref.Must(f.Enclose(ctx, f.Minimizer()))(t); got.Mag().Cmp(big.NewFloat(1e-35)) > 0 {
		t.Errorf("F(x*) = %v", got)
	}
	if got := ref.Must(f.Eval64(ctx, []float64{0, 0, 0}, nil))(t); got != l/2.0*r2 {
		t.Errorf("F(0) = %v, want (L/2)R²", got)
	}
	for _, x := range [][]float64{nil, {1, 2}, {0, math.NaN(), 0}, {0, 0, math.Inf(1)}} {
		if _, err := f.Eval64(ctx, x, nil); !errors.Is(err, bigrec.ErrInvalid) {
			t.Errorf("%v: %v", x, err)
		}
	}
	f.chain.D[1] = f.chain.D[0]
	if _, err := New(ctx, p, f.chain, nil, 64); !errors.Is(err, cert.ErrFalse) {
		t.Errorf("an inadmissible chain gives %v", err)
	}
}

func BenchmarkEval(b *testing.B) {
	for _, n := range []int{100, 1000} {
		f, random := newInstance(b, ref.Problem(b, n, "0.001", "1,1,1")), rand.New(rand.NewPCG(1, 1))
		x := f.Minimizer()
		for i := range x {
			x[i].Mul(x[i], big.NewFloat(1+random.NormFloat64()/10))
		}
		b.Run(fmt.Sprintf("N=%d", n), func(b *testing.B) {
			for b.Loop() {
				if _, _, err := f.Eval(ctx, x); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

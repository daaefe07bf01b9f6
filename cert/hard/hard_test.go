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
		in, g := f.in, f.approx
		x, z := drawPoint(t, f, f.Dim()), drawPoint(t, f, f.Dim())
		fx, gx, errX := f.Eval(ctx, x)
		fz, gz, errZ := f.Eval(ctx, z)
		if errX != nil || errZ != nil {
			t.Fatalf("%v, %v", errX, errZ)
		}
		dx, dg := g.minus(x, z), g.minus(gx, gz)
		dPlus := make([]*big.Float, len(x))
		for i := range x {
			dPlus[i] = in.Sub(dx[i], in.Quo(dg[i], g.l))
		}
		slack := in.Sub(fx, in.Add(fz, g.dot(gz, dx), in.Quo(g.dot(dg, dg), big.NewFloat(2*l)), in.Mul(g.halfL, g.q, g.perQBar, g.dot(dPlus, dPlus))))
		if in.Add(slack, in.Mul(in.Add(fx, fz), big.NewFloat(1e-15))).Sign() < 0 {
			t.Fatalf("Δ = %g for values %g and %g", slack, fx, fz)
		}
		enclosure := ref.Must(f.Enclose(ctx, x))(t)
		if both := new(interval.Interval).Hull(enclosure, interval.Point(fx)); both.Width().Cmp(in.Mul(g.perQBar, new(big.Float).SetMantExp(big.NewFloat(l), f.tolerance+12))) > 0 {
			t.Fatalf("the value %g is not near its enclosure %v", fx, enclosure)
		}
	})
}

// Frank–Wolfe on the paper's dense sites brackets the distance, sharing no code with Eval.
func TestValueAgainstDenseSites(t *testing.T) {
	for _, c := range [][2]string{{"0", "x"}, {"0.1", "f"}, {"0.3", "2,3,5"}} {
		const n = 3
		f, random := newInstance(t, ref.Problem(t, n, c[0], c[1])), property.Random(1)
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
		for range property.Cases(30) {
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
		if d := f.approx.minus(f.approx.point(a), f.approx.point(b)); f.approx.dot(d, d).Cmp(f.in.Mul(tolerance, big.NewFloat(4))) > 0 {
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

// The search must not return a point whose optimality it has not confirmed.
func TestUnconfirmedProjectionIsAnError(t *testing.T) {
	f := newInstance(t, ref.Problem(t, 3, "0.1", "2,3,5"))
	// Some gain is always ≥ 0, so no point meets a negative tolerance.
	if _, err := f.search(ctx, f.Minimizer(), big.NewFloat(-1), greedyRounds); !errors.Is(err, bigrec.ErrUndecided) {
		t.Errorf("got %v", err)
	}
}

// No site may gain more than the tolerance, by the dense sites in exact arithmetic.
func TestProjectionIsOptimal(t *testing.T) {
	exact := func(x *big.Float) *big.Rat { r, _ := x.Rat(nil); return r }
	mul := func(x, y *big.Rat) *big.Rat { return new(big.Rat).Mul(x, y) }
	property.Check(t, 60, func(t *rapid.T) {
		p := ref.Problem(t, rapid.IntRange(1, 5).Draw(t, "N"), rapid.SampledFrom([]string{"0", "0.1", "0.5"}).Draw(t, "q"), "2,3,5")
		f := newInstance(t, p)
		x := drawPoint(t, f, rapid.IntRange(0, f.Dim()).Draw(t, "revealed"))
		_, grad, err := f.Eval(ctx, x)
		if err != nil {
			t.Fatal(err)
		}
		const farthest = 12 // bits by which drawPoint exceeds the sites
		tolerance := exact(new(big.Float).SetMantExp(big.NewFloat(1), f.tolerance+farthest))
		for i := range f.Dim() + 1 {
			gain := new(big.Rat)
			for j, d := range f.chain.D {
				site := new(big.Rat)
				switch {
				case i == f.Dim():
					site = mul(p.Q(), d)
				case j < i:
					site = mul(p.Q(), f.chain.Delta[j])
				case j == i:
					site.Set(f.chain.Gamma[i])
				}
				point := new(big.Rat).Sub(mul(exact(grad[j]), big.NewRat(1, l)), mul(p.Q(), exact(x[j])))
				rest := new(big.Rat).Add(mul(p.QBar(), exact(x[j])), d)
				gain.Add(gain, mul(rest.Sub(rest, point), site.Sub(site, point)))
			}
			if gain.Cmp(tolerance) > 0 {
				t.Fatalf("site %d gains %s", i, gain.FloatString(60))
			}
		}
	})
}

// Enclose rests on the gap that is left, so it must hold however poor the projection is.
func TestEnclosureSurvivesAPoorProjection(t *testing.T) {
	poor := 0
	property.Check(t, 60, func(t *rapid.T) {
		f := newInstance(t, ref.Problem(t, 5, "0.1", "2,3,5"))
		x := drawPoint(t, f, f.Dim())
		want := ref.Must(f.Enclose(ctx, x))(t)
		f.tolerance = 30 // the search stops at the nearest site
		got := ref.Must(f.Enclose(ctx, x))(t)
		if !got.Overlaps(want) {
			t.Fatalf("%v misses %v", got, want)
		}
		if got.Accuracy() < 20 {
			poor++
		}
	})
	if poor < 10 {
		t.Errorf("only %d projections were poor", poor)
	}
}

func TestDegenerateFaces(t *testing.T) {
	f := newInstance(t, ref.Problem(t, 1, "0.1", "x"))
	y, star := f.Minimizer(), f.Dim()
	f.approx.qd = f.approx.point(f.vertex(0)) // t_* falls on t₀
	for _, support := range [][]int{{star}, {0, star}} {
		if got := fmt.Sprint(f.affineProjection(y, support)); got != fmt.Sprint(f.vertex(support[0])) {
			t.Errorf("the weights on %v are %s", support, got)
		}
	}
}

func TestRefusals(t *testing.T) {
	p := ref.Problem(t, 2, "0.1", "f")
	f := newInstance(t, p)
	stopped, stop := context.WithCancel(ctx)
	stop()
	_, noL := New(ctx, p, f.chain, new(big.Rat), 64)
	_, huge := New(ctx, p, f.chain, nil, 1<<30)
	_, short := f.Eval64(ctx, make([]float64, 3), make([]float64, 2))
	_, cancelled := f.Eval64(stopped, []float64{-0.1, -0.1, -0.1}, nil)
	far := f.Minimizer()
	far[1].SetMantExp(far[1], 1<<21)
	_, tooFar := f.Enclose(ctx, far)
	for i, c := range [][2]error{
		{noL, bigrec.ErrInvalid}, {huge, bigrec.ErrLimit}, {short, bigrec.ErrInvalid}, {cancelled, context.Canceled}, {tooFar, bigrec.ErrLimit},
	} {
		if !errors.Is(c[0], c[1]) {
			t.Errorf("case %d: got %v, want %v", i, c[0], c[1])
		}
	}
}

func BenchmarkEval(b *testing.B) {
	for _, n := range []int{100, 1000} {
		f, random := newInstance(b, ref.Problem(b, n, "0.001", "1,1,1")), property.Random(1)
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

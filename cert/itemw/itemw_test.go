package itemw_test

import (
	"context"
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cert/itemw"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
	"github.com/exactrisk/exact/root"
)

var ctx = context.Background()

func float(x *interval.Interval) float64 { f, _ := x.Mid().Float64(); return f }

func method(t *testing.T, p bigrec.Problem, prec uint) (*itemw.Method, *interval.Interval) {
	eta := ref.Must(root.Enclose(ctx, p, prec+p.GuardBits()))(t)
	return ref.Must(itemw.New(ctx, p, eta, prec))(t), eta
}

// From Taylor and Drori's NumericalExamples.pdf, sections 1.2 and 1.3.
func TestPublishedStepMatrices(t *testing.T) {
	for w, matrices := range map[string][][][]float64{
		"x": {{{1.4606}}, {{1.5567}, {0.1016, 1.7016}}, {{1.5512}, {0.1220, 1.8708}, {0.0316, 0.2257, 1.8019}}},
		"f": {{{1.8182}}, {{2.0095}, {0.4229, 2.0095}}, {{1.9470}, {0.4599, 2.2406}, {0.1705, 0.4599, 1.9470}}},
	} {
		for _, matrix := range matrices {
			m, _ := method(t, ref.Problem(t, len(matrix), "0.1", w), 53)
			for k, row := range matrix {
				for i, want := range row {
					if got := float(ref.Must(m.StepSize(k+1, i))(t)); math.Abs(got-want) > 6e-5 {
						t.Errorf("w = %s, N = %d: h[%d][%d] = %v, want %v", w, len(matrix), k+1, i, got, want)
					}
				}
			}
		}
	}
}

// With the k-th unit vector as the k-th gradient, the iterates spell out the step
// matrix. Algorithm 1 as printed must give the same ones as Run and StepSize.
func TestRunAndStepSizesAreAlgorithm1(t *testing.T) {
	const n, m = 9, interval.Prec(2000)
	for _, c := range [][2]string{{"0", "x"}, {"0.1", "f"}, {"0.9", "2,3,5"}} {
		p := ref.Problem(t, n, c[0], c[1])
		w, _ := method(t, p, uint(m))
		zeros := func() []*big.Float { return slices.Repeat([]*big.Float{new(big.Float)}, n) }
		var queries [][]*big.Float
		z := ref.Must(w.Run(ctx, big.NewFloat(1), zeros(), func(x []*big.Float) ([]*big.Float, error) {
			g := zeros()
			g[len(queries)] = big.NewFloat(1)
			queries = append(queries, x)
			return g, nil
		}))(t)
		queries = append(queries, z)
		same := func(a, b *interval.Interval) bool { return m.Sub(a, b).Mag().Cmp(big.NewFloat(1e-60)) < 0 }

		q, qBar := m.Rat(p.Q()), m.Rat(p.QBar())
		for i := range n {
			z, v := m.Int(0), m.Int(0)
			for k := range n {
				row := ref.Must(w.Coefficients(k + 1))(t)
				u := m.Sub(m.Int(1), row.A)
				x := m.Add(z, m.Mul(m.Quo(row.A, m.Mul(qBar, u)), m.Sub(z, v)))
				plus := x
				if k == i {
					plus = m.Sub(x, m.Int(1))
				}
				v = m.Sub(v, m.Mul(m.Quo(row.C, row.B), m.Sub(m.Sub(x, plus), m.Mul(q, m.Sub(x, z)))))
				z = m.Add(m.Mul(u, plus), m.Mul(row.A, v))
				at, next := interval.Point(queries[k][i]), interval.Point(queries[k+1][i])
				if !same(x, at) || k == n-1 && !same(z, next) || k >= i && !same(ref.Must(w.StepSize(k+1, i))(t), m.Sub(at, next)) {
					t.Fatalf("%v: the forms differ at k = %d, i = %d", p, k, i)
				}
			}
		}
	}
}

type objective func(x, grad []float64) float64

const dim, smoothness = 12, 7.0

func shift(i int) float64 { return float64(i) - 4.5 }

func quadratic(q float64) objective {
	return func(x, grad []float64) float64 {
		f := 1000.0
		for i := range x {
			curvature := smoothness * (q + (1-q)*float64(i)/(dim-1))
			grad[i] = curvature * (x[i] - shift(i))
			f += grad[i] * (x[i] - shift(i)) / 2
		}
		return f
	}
}

// logistic is ridge logistic regression on 30 unit vectors, scaled to the class.
func logistic(random *rand.Rand, q float64) objective {
	var data [30][dim]float64
	for j := range data {
		for i := range dim {
			data[j][i] = float64(2*random.IntN(2)-1) / math.Sqrt(dim)
		}
	}
	return func(x, grad []float64) (f float64) {
		for i := range x {
			grad[i] = smoothness * q * (x[i] - shift(i))
			f += grad[i] * (x[i] - shift(i)) / 2
		}
		weight := 4 * smoothness * (1 - q) / float64(len(data))
		for _, a := range data {
			margin := 0.0
			for i := range x {
				margin += a[i] * x[i]
			}
			f += weight * math.Log1p(math.Exp(-margin))
			for i := range x {
				grad[i] -= weight * a[i] / (1 + math.Exp(margin))
			}
		}
		return f
	}
}

func minimize(f objective) []float64 {
	x, grad := make([]float64, dim), make([]float64, dim)
	for range 5000 {
		f(x, grad)
		for i := range x {
			x[i] -= grad[i] / smoothness
		}
	}
	return x
}

func bigs(x []float64) []*big.Float {
	var out []*big.Float
	for _, xi := range x {
		out = append(out, big.NewFloat(xi))
	}
	return out
}

func floats(x []*big.Float) []float64 {
	out := make([]float64, len(x))
	for i := range x {
		out[i], _ = x[i].Float64()
	}
	return out
}

func TestGuaranteeAndPotential(t *testing.T) {
	random := property.Random(4)
	for _, q := range slices.Repeat([]string{"0.01", "0.2"}, property.Cases(1)) {
		qFloat, _ := ref.Rat(q).Float64()
		for _, f := range []objective{quadratic(qFloat), logistic(random, qFloat)} {
			star, grad := minimize(f), make([]float64, dim)
			best := f(star, grad)
			for _, w := range []string{"x", "f", "g", "2,3,5"} {
				for _, n := range []int{1, 2, 12} {
					p := ref.Problem(t, n, q, w)
					m, eta := method(t, p, 100)
					x0, weights := slices.Repeat([]float64{2}, dim), p.W()
					share := func(r *big.Rat) float64 { x, _ := r.Float64(); return x }
					bound := share(weights.F) * (f(x0, grad) - best)
					for i := range x0 {
						bound += share(weights.X)*smoothness/2*math.Pow(x0[i]-star[i], 2) + share(weights.G)*grad[i]*grad[i]/(2*smoothness)
					}
					bound *= float(eta)

					calls := 0
					z := ref.Must(m.Run64(ctx, smoothness, x0, func(x, g []float64) error { calls++; f(x, g); return nil }))(t)
					gap := f(z, grad) - best
					if calls != n || gap > bound+1e-11 || x0[0] != 2 {
						t.Errorf("%v: %d calls end at %g, with a guarantee of %g", p, calls, gap, bound)
					}

					// guarantee ≥ V₁ ≥ … ≥ V_N ≥ f(z_N) − f*
					chain, value := []float64{bound}, 0.0
					zBig := ref.Must(m.Trace(ctx, big.NewFloat(smoothness), bigs(x0), func(x []*big.Float) ([]*big.Float, error) {
						value = f(floats(x), grad)
						return bigs(grad), nil
					}, func(s itemw.State) error {
						v, err := m.Potential(interval.Prec(8).Int(smoothness), s.K, itemw.NewSample(s.X, big.NewFloat(value), s.Grad),
							itemw.Points(s.V), itemw.NewSample(bigs(star), big.NewFloat(best), nil))
						chain = append(chain, float(v))
						return err
					}))(t)
					chain = append(chain, gap)
					for k := range n + 1 {
						if chain[k+1] > chain[k]+1e-11 {
							t.Errorf("%v: the potential rises: %v", p, chain)
						}
					}
					if !slices.EqualFunc(z, floats(zBig), func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
						t.Errorf("%v: float64 gives %v and big floats %v", p, z, zBig)
					}
				}
			}
		}
	}
}

// Algorithm 1 as printed ends at an error of 10¹⁶ on the first of these.
func TestFloat64StaysStable(t *testing.T) {
	for _, n := range []int{100, 1000} {
		for _, w := range []string{"x", "f"} {
			m, _ := method(t, ref.Problem(t, n, "0.1", w), 53)
			z := ref.Must(m.Run64(ctx, smoothness, make([]float64, dim), func(x, g []float64) error { quadratic(0.1)(x, g); return nil }))(t)
			for i := range z {
				if math.Abs(z[i]-shift(i)) > 1e-13 {
					t.Errorf("N = %d, w = %s: coordinate %d is off by %g", n, w, i, z[i]-shift(i))
				}
			}
		}
	}
}

func TestFailuresAreReported(t *testing.T) {
	p := ref.Problem(t, 3, "0.1", "x")
	m, _ := method(t, p, 64)
	broken := errors.New("broken")
	run64 := func(l, g float64, answer error) error {
		_, err := m.Run64(ctx, l, []float64{1}, func(_, grad []float64) error { grad[0] = g; return answer })
		return err
	}
	run := func(g []float64, answer error) error {
		_, err := m.Run(ctx, big.NewFloat(1), bigs([]float64{1}), func([]*big.Float) ([]*big.Float, error) { return bigs(g), answer })
		return err
	}
	_, wide := itemw.New(ctx, p, ref.Must(root.Enclose(ctx, p, 20))(t), 200)
	_, outside := m.StepSize(2, 2)
	for i, c := range [][2]error{
		{run64(1, 0, broken), broken}, {run64(1, math.NaN(), nil), itemw.ErrNotFinite}, {run64(1e-300, 1e300, nil), itemw.ErrNotFinite},
		{run64(0, 0, nil), bigrec.ErrInvalid}, {run([]float64{0}, broken), broken}, {run([]float64{math.Inf(1)}, nil), itemw.ErrNotFinite},
		{run(nil, nil), bigrec.ErrInvalid}, {wide, bigrec.ErrUndecided}, {outside, bigrec.ErrInvalid},
	} {
		if !errors.Is(c[0], c[1]) {
			t.Errorf("case %d: got %v, want %v", i, c[0], c[1])
		}
	}
}

func TestCumulativeStepsAreSums(t *testing.T) {
	const n, in = 300, interval.Prec(300)
	for _, q := range []string{"0", "0.5"} {
		w, _ := method(t, ref.Problem(t, n, q, "x"), 80)
		for _, i := range []int{0, n / 2, n - 2} {
			sum := in.Int(0)
			for k := i + 1; k <= n; k++ {
				sum = in.Add(sum, ref.Must(w.StepSize(k, i))(t))
				if got := ref.Must(w.CumulativeStepSize(k, i))(t); !got.Overlaps(sum) || got.Accuracy() < 70 {
					t.Fatalf("q = %s: entry (%d, %d) is %v, want %v", q, k, i, got, sum)
				}
			}
		}
	}
}

// New looks at most rows only in part. It must accept exactly the precisions that all scalars have.
func TestNewKeepsItsPromiseOfAccuracy(t *testing.T) {
	property.Check(t, 40, func(t *rapid.T) {
		p := ref.Problems(8).Draw(t, "problem")
		eta := ref.Must(root.Enclose(ctx, p, 40+p.GuardBits()))(t)
		w, least := ref.Must(itemw.New(ctx, p, eta, 40))(t), math.MaxInt
		for k := 1; k <= p.N(); k++ {
			c := ref.Must(w.Coefficients(k))(t)
			for _, x := range []*interval.Interval{c.A, c.B, c.C, c.D, c.OneMinusA, c.COverB, c.Momentum} {
				least = min(least, x.Accuracy())
			}
		}
		if least < 40 {
			t.Fatalf("a scalar has %d bits", least)
		}
		if p.Kappa().Sign() == 0 || least > 30+int(2*p.GuardBits()) { // rounding, not η, limits the accuracy
			return
		}
		_, enough := itemw.New(ctx, p, eta, uint(least-1))
		_, tooMany := itemw.New(ctx, p, eta, uint(least+2))
		if enough != nil || !errors.Is(tooMany, bigrec.ErrUndecided) {
			t.Fatalf("around %d bits the errors are %v and %v", least, enough, tooMany)
		}
	})
}

func TestGuards(t *testing.T) {
	p := ref.Problem(t, 1, "0.1", "x")
	w, eta := method(t, p, 64)
	used, _ := method(t, p, 64)
	steep, _ := method(t, ref.Problem(t, 1, "1e-700", "g"), 64) // c/b is about 1/q
	stopped, stop := context.WithCancel(ctx)
	stop()
	broken, one, unit := errors.New("broken"), big.NewFloat(1), interval.Prec(8).Int(1)
	flat, flat64 := func(x []*big.Float) ([]*big.Float, error) { return x, nil }, func(_, _ []float64) error { return nil }
	ref.Must(used.Run64(ctx, 1, nil, flat64))(t)
	sample := itemw.NewSample([]*big.Float{one}, one, nil)
	for name, c := range map[string]struct{ got, want error }{
		"no precision":        {errorOf(itemw.New(ctx, p, eta, 0)), bigrec.ErrInvalid},
		"η out of order":      {errorOf(itemw.New(ctx, p, interval.Prec(8).Int(2), 64)), bigrec.ErrNotOrdered},
		"stopped set-up":      {errorOf(itemw.New(stopped, p, eta, 64)), context.Canceled},
		"row 0":               {errorOf(w.Coefficients(0)), bigrec.ErrInvalid},
		"step past N":         {errorOf(w.CumulativeStepSize(2, 0)), bigrec.ErrInvalid},
		"potential past N":    {errorOf(w.Potential(unit, 2, sample, sample.X, sample)), bigrec.ErrInvalid},
		"potential without v": {errorOf(w.Potential(unit, 1, sample, nil, sample)), bigrec.ErrInvalid},
		"potential without L": {errorOf(w.Potential(nil, 1, sample, sample.X, sample)), bigrec.ErrInvalid},
		"no gradient":         {errorOf(w.Run(ctx, one, nil, nil)), bigrec.ErrInvalid},
		"stopped run":         {errorOf(w.Run(stopped, one, nil, flat)), context.Canceled},
		"a vast start":        {errorOf(w.Run(ctx, one, []*big.Float{new(big.Float).SetMantExp(one, 1<<29)}, flat)), itemw.ErrNotFinite},
		"a failing observer":  {errorOf(w.Trace(ctx, one, nil, flat, func(itemw.State) error { return broken })), broken},
		"stopped first run":   {errorOf(w.Run64(stopped, 1, nil, flat64)), context.Canceled},
		"stopped second run":  {errorOf(used.Run64(stopped, 1, nil, flat64)), context.Canceled},
		"past float64":        {errorOf(steep.Run64(ctx, 1, nil, flat64)), bigrec.ErrLimit},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("%s: got %v, want %v", name, c.got, c.want)
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }

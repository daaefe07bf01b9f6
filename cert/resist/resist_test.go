package resist

import (
	"context"
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/optimize"
	"pgregory.net/rapid"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cert"
	"github.com/exactrisk/exact/cert/itemw"
	"github.com/exactrisk/exact/internal/budget"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
	"github.com/exactrisk/exact/root"
)

// A testCase is a problem with its chain, from which oracles are made.
type testCase struct {
	problem bigrec.Problem
	scale   bigrec.Scale
	chain   cert.Chain
	prec    uint
}

func newCase(t ref.Failer, p bigrec.Problem, l, r2 string, prec uint) testCase {
	ctx, scale := context.Background(), bigrec.Scale{L: ref.Rat(l), R2: ref.Rat(r2)}
	s := ref.Must(root.Solve(ctx, p, prec))(t)
	return testCase{p, scale, ref.Must(cert.Candidate(ctx, p, s.Lower.Rat(), scale.R2, prec))(t), prec}
}

func (c testCase) oracle(t ref.Failer) *Oracle {
	return ref.Must(New(context.Background(), c.problem, c.chain, c.scale, c.prec))(t)
}

func (c testCase) itemw(t testing.TB, prec uint) *itemw.Method {
	eta := ref.Must(root.Enclose(t.Context(), c.problem, prec+2*c.problem.GuardBits()))(t)
	return ref.Must(itemw.New(t.Context(), c.problem, eta, prec))(t)
}

func (c testCase) itemw64(t testing.TB, o *Oracle, start []float64) []float64 {
	l, _ := c.scale.L.Float64()
	return ref.Must(c.itemw(t, 64).Run64(t.Context(), l, start, func(x, grad []float64) error {
		_, err := o.Eval64(t.Context(), x, grad)
		return err
	}))(t)
}

func gaussian(random *rand.Rand, dim int, size float64) []float64 {
	x := make([]float64, dim)
	for i := range x {
		x[i] = size * random.NormFloat64()
	}
	return x
}

// excess returns ratio/η* − 1 for the result of a run.
func excess(t ref.Failer, o *Oracle, result []*big.Rat, eta *interval.Interval) float64 {
	const work = interval.Prec(600)
	ratio := ref.Must(o.Ratio(context.Background(), result, o.prec))(t)
	return nearest64(work.Sub(work.Quo(ratio, eta), work.Int(1)).Mid())
}

// An exchange is a query and its answer.
type exchange struct {
	x, grad floats
	value   *big.Float
}

// nextPoint draws a point of one of the kinds that methods produce.
func nextPoint(random *rand.Rand, o *Oracle, past []exchange) floats {
	radius := math.Sqrt(nearest64(newFloat().SetRat(o.r2)))
	noise := func(size float64) floats { return floatsOf(Rats(gaussian(random, o.Dim(), radius*size))) }
	if len(past) == 0 {
		return noise(float64(random.IntN(2)))
	}
	last, perL := past[len(past)-1], newFloat().SetRat(new(big.Rat).Inv(o.l))
	step := func(h float64) floats { return last.x.plus(newFloat().Mul(big.NewFloat(-h), perL), last.grad) }
	switch random.IntN(9) {
	case 0:
		return past[random.IntN(len(past))].x
	case 1:
		return noise([]float64{1, 1e-300, 1e100}[random.IntN(3)])
	case 2: // in the span up to about the unit of the frame
		return step(1.5).minus(noise(math.Ldexp(1, -int(o.prec)-random.IntN(30))))
	case 3: // far along the chain
		return zeros(o.Dim()).plus(newFloat().Mul(big.NewFloat(1e60*random.NormFloat64()), perL), past[0].grad).minus(step(1))
	case 4: // a guess at the next direction
		x := step(1.5)
		x[min(len(past), o.Dim()-1)] = big.NewFloat(-radius / 3)
		return x
	}
	x := step(1 + random.Float64())
	for i := range x {
		x[i].SetPrec(53)
	}
	return x
}

// play makes the given number of calls, and draws a result.
func play(t ref.Failer, random *rand.Rand, o *Oracle, calls int) (past []exchange, result floats) {
	for range calls {
		x := nextPoint(random, o, past)
		value, grad, err := o.Eval(context.Background(), x.rats())
		if err != nil {
			t.Fatalf("%v: %v", o.problem, err)
		}
		past = append(past, exchange{x, grad, value})
	}
	return past, nextPoint(random, o, past)
}

func TestAnswersAndRatioBelongToOneFunction(t *testing.T) {
	random := property.Random(4)
	for _, c := range []testCase{
		newCase(t, ref.Problem(t, 1, "0", "x"), "1", "1", 64),
		newCase(t, ref.Problem(t, 6, "0", "1,2,3"), "3", "1e80", 64),
		newCase(t, ref.Problem(t, 5, "0.1", "f"), "1/7", "2", 100),
		newCase(t, ref.Problem(t, 4, "0.999", "g"), "1e20", "1e-30", 64),
		newCase(t, ref.Problem(t, 4, "1e-9", "0,1,1"), "1", "1", 20),
	} {
		for run := range property.Cases(12) {
			o := c.oracle(t)
			past, result := play(t, random, o, max(c.problem.N()-run%4/3*2, 0))
			f := complete(t, o, result)

			small := func(x, beside *big.Float) bool {
				return newFloat().Abs(x).Cmp(newFloat().SetMantExp(beside, -int(c.prec))) <= 0
			}
			leastSlope := newFloat().SetRat(new(big.Rat).Mul(c.scale.L, slices.MinFunc(c.chain.Gamma, (*big.Rat).Cmp)))
			for k, e := range past {
				value, grad := f.eval(t, e.x)
				if !small(newFloat().Sub(value, e.value), value) || !small(grad.minus(e.grad).norm(), leastSlope) {
					t.Fatalf("%v, run %d: answer %d is not that of the completed function", c.problem, run, k)
				}
			}
			value, _ := f.eval(t, result)
			want := value.Quo(value, newFloat().SetRat(c.scale.RiskFactor()))
			// The best result attains the lower end of its enclosure, so the error of the twin has to be allowed for.
			within := interval.Prec(twinPrec).Ball(interval.Point(want), newFloat().SetMantExp(want, -twinPrec/4))
			for _, prec := range []uint{4, 64, 300} {
				if got := ref.Must(o.Ratio(t.Context(), result.rats(), prec))(t); !got.Overlaps(within) || got.Accuracy() < int(prec) {
					t.Fatalf("%v, run %d: the ratio at %d bits is %v, want %.20g", c.problem, run, prec, got, want)
				}
			}
		}
	}
}

// The inequalities are those of Taylor, Hendrickx and Glineur, so this test needs neither
// the frame nor the hard function.
func TestAnswersInterpolate(t *testing.T) {
	property.Check(t, 40, func(t *rapid.T) {
		c := newCase(t, ref.Problems(7).Draw(t, "problem"), "1", "1", 128)
		random, o := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), c.oracle(t)
		past, result := play(t, random, o, c.problem.N())
		q, qBar := newFloat().SetRat(c.problem.Q()), newFloat().SetRat(c.problem.QBar())
		for i, a := range past {
			for j, b := range past {
				dx, dg := a.x.minus(b.x), a.grad.minus(b.grad)
				// 2(f_i − f_j − ⟨g_j, dx⟩) ≥ q‖dx‖² + ‖dg − q·dx‖²/q̄
				left, e := newFloat().Sub(newFloat().Sub(a.value, b.value), b.grad.dot(dx)), dg.plus(newFloat().Neg(q), dx)
				right := newFloat().Add(newFloat().Mul(q, dx.dot(dx)), newFloat().Quo(e.dot(e), qBar))
				size := newFloat().Add(newFloat().Add(a.value, b.value), newFloat().Mul(dx.norm(), b.grad.norm()))
				if left.Add(left, left).Add(left, size.SetMantExp(size, -100)).Cmp(right) < 0 {
					t.Fatalf("answers %d and %d do not interpolate", i, j)
				}
				if dx.norm().Sign() == 0 && (dg.norm().Sign() != 0 || a.value.Cmp(b.value) != 0) {
					t.Fatalf("queries %d and %d are the same, and their answers differ", i, j)
				}
			}
		}
		eta := ref.Must(root.Enclose(context.Background(), c.problem, 160))(t)
		if got := excess(t, o, result.rats(), eta); got < -0x1p-126 { // the chain is good to 128 bits
			t.Fatalf("ratio/η* − 1 = %g", got)
		}
	})
}

func TestFrameKeepsItsErrorBound(t *testing.T) {
	property.Check(t, 200, func(t *rapid.T) {
		var f frame
		n := rapid.IntRange(1, 5).Draw(t, "N")
		dim := 2*n + 2
		for range n {
			y, shift := make(vector, dim), rapid.UintRange(0, 200).Draw(t, "shift")
			most := rapid.SampledFrom([]int64{3, 5, math.MaxInt64}).Draw(t, "most")
			for i := range y {
				y[i].Lsh(big.NewInt(rapid.Int64Range(-most, most).Draw(t, "entry")), shift*rapid.UintRange(0, 1).Draw(t, "shifted"))
			}
			x, fixed := y.floats(), len(f.reflections)
			if err := f.toCoordinates(context.Background(), y, true); err != nil || len(f.reflections) > fixed+1 {
				t.Fatalf("a point fixed %d axes: %v", len(f.reflections)-fixed, err)
			}
			if free := y[len(f.reflections):]; dot(free, free).Sign() != 0 {
				t.Fatalf("the point reaches the free axes: %v", free.floats())
			}
			back := f.plainFromCoordinates(y.floats())
			if err := f.fromCoordinates(context.Background(), y); err != nil {
				t.Fatal(err)
			}
			for _, other := range []floats{x, y.floats()} {
				if miss := nearest64(back.minus(other).norm()); miss+math.Sqrt(float64(dim)) > float64(frameError(dim)) {
					t.Fatalf("the error is %g units in dimension %d", miss, dim)
				}
			}
			f.reveal()
		}
	})
}

func TestOnlyNewGradientsFixDirections(t *testing.T) {
	o := newCase(t, ref.Problem(t, 5, "0.1", "x"), "1", "1", 64).oracle(t)
	for range 5 {
		ref.Must(o.Eval64(t.Context(), make([]float64, o.Dim()), nil))(t)
	}
	if len(o.frame.reflections) != 1 || o.Calls() != 5 {
		t.Errorf("%d calls at x₀ fixed %d axes", o.Calls(), len(o.frame.reflections))
	}
}

func TestITEMwAttainsEta(t *testing.T) {
	for _, row := range ref.Rows(t, 10) {
		c := newCase(t, row.Problem, "3", "5", 128)
		o, l := c.oracle(t), big.NewFloat(3)
		prec := 200 + uint(float64(c.problem.N())*c.problem.Decay()) + c.problem.GuardBits()
		z := ref.Must(c.itemw(t, prec).Run(t.Context(), l, zeros(o.Dim()), func(x []*big.Float) ([]*big.Float, error) {
			_, grad, err := o.Eval(t.Context(), floats(x).rats())
			return grad, err
		}))(t)
		if got := excess(t, o, floats(z).rats(), row.Eta); math.Abs(got) > 0x1p-120 {
			t.Errorf("%v: ratio/η* − 1 = %g", c.problem, got)
		}
	}
}

func TestITEMwAttainsEtaInFloat64(t *testing.T) {
	for _, q := range []string{"0", "0.01"} {
		c := newCase(t, ref.Problem(t, 50, q, "2,3,5"), "10", "4", 64)
		o, eta := c.oracle(t), ref.Must(root.Enclose(t.Context(), c.problem, 100))(t)
		if got := excess(t, o, Rats(c.itemw64(t, o, make([]float64, o.Dim()))), eta); math.Abs(got) > 1e-14 {
			t.Errorf("%v: ratio/η* − 1 = %g", c.problem, got)
		}
	}
}

func TestLBFGSDoesNotBeatEta(t *testing.T) {
	for _, row := range ref.Rows(t, 20) {
		if row.Problem.N() < 10 || row.Eta.Lo().Cmp(big.NewFloat(1e-20)) < 0 {
			continue
		}
		o := newCase(t, row.Problem, "1", "1", 64).oracle(t)
		// gonum asks for the value and the gradient apart, and one call serves both.
		// The point of call N + 1 is the result.
		var at, grad, result []float64
		var value float64
		call := func(x []float64) {
			if result != nil || slices.Equal(x, at) {
				return
			}
			at, grad = slices.Clone(x), make([]float64, len(x))
			var err error
			if value, err = o.Eval64(t.Context(), x, grad); errors.Is(err, ErrNoCallsLeft) {
				result = at
			} else if err != nil {
				t.Error(err)
			}
		}
		_, err := optimize.Minimize(optimize.Problem{
			Func: func(x []float64) float64 { call(x); return value },
			Grad: func(g, x []float64) { call(x); copy(g, grad) },
			Status: func() (optimize.Status, error) {
				if result != nil {
					return optimize.FunctionEvaluationLimit, nil
				}
				return optimize.NotTerminated, nil
			},
		}, make([]float64, o.Dim()), &optimize.Settings{Converger: optimize.NeverTerminate{}}, &optimize.LBFGS{GradStopThreshold: math.NaN()})
		if result == nil {
			t.Fatalf("%v: L-BFGS stopped after %d calls: %v", row.Problem, o.Calls(), err)
		}
		if got := excess(t, o, Rats(result), row.Eta); got < -0x1p-62 { // the chain is good to 64 bits
			t.Errorf("%v: ratio/η* − 1 = %g", row.Problem, got)
		}
	}
}

func TestRatioAtTheBestPointIsNotBelowPhi(t *testing.T) {
	// N = 1, q = 0 and R² = 2: the best point is −δ₀u₀, where f = Φ/2 and Φ/R² = 3/32.
	chain := cert.Chain{
		D:     []*big.Rat{ref.Rat("1"), ref.Rat("1/2")},
		Gamma: []*big.Rat{ref.Rat("1/2"), ref.Rat("1/4")}, Delta: []*big.Rat{ref.Rat("1")},
	}
	o := ref.Must(New(t.Context(), ref.Problem(t, 1, "0", "x"), chain, bigrec.Scale{R2: ref.Rat("2")}, 64))(t)
	ref.Must(o.Eval64(t.Context(), make([]float64, 4), nil))(t)
	if ratio := ref.Must(o.Ratio(t.Context(), Rats([]float64{-1, 0, 0, 0}), 64))(t); ratio.Lo().Cmp(big.NewFloat(3.0/32)) != 0 {
		t.Errorf("the ratio is %v, want a lower end of 3/32", ratio.Text(30))
	}
}

func TestRefusals(t *testing.T) {
	c := newCase(t, ref.Problem(t, 2, "0.5", "x"), "1", "1", 64)
	ctx, o, point := t.Context(), c.oracle(t), []float64{1, 2, 3, 4, 5, 6}
	ref.Must(o.Eval64(ctx, point, nil))(t)
	canceled, cancel := context.WithCancel(ctx)
	cancel()

	eval := func(ctx context.Context, o *Oracle, x, grad []float64) error {
		_, err := o.Eval64(ctx, x, grad)
		return err
	}
	ratio := func(ctx context.Context, x []*big.Rat, prec uint) error {
		_, err := o.Ratio(ctx, x, prec)
		return err
	}
	build := func(p bigrec.Problem, chain cert.Chain, scale bigrec.Scale, prec uint) error {
		_, err := New(ctx, p, chain, scale, prec)
		return err
	}
	full := c.oracle(t)
	full.frame.bytes = budget.Max
	swapped := cert.Chain{D: c.chain.Gamma, Gamma: c.chain.D, Delta: c.chain.Delta}
	for _, refusal := range []struct {
		err, kind error
		text      string
	}{
		{eval(ctx, o, point[1:], nil), bigrec.ErrInvalid, "length 5, and dim is 6"},
		{eval(ctx, o, point, point[1:]), bigrec.ErrInvalid, "gradient has length 5"},
		{eval(ctx, o, []float64{0, math.NaN(), 0, 0, 0, 0}, nil), bigrec.ErrInvalid, "coordinate 1 is not finite"},
		{eval(ctx, o, []float64{0, 0, 0, 0, 0, 1e200}, nil), bigrec.ErrLimit, "overflows float64"},
		{eval(canceled, o, point, nil), context.Canceled, ""},
		{eval(ctx, full, point, nil), bigrec.ErrLimit, "1 GiB"},
		{eval(ctx, new(Oracle), nil, nil), bigrec.ErrInvalid, "empty"},
		{ratio(ctx, slices.Repeat([]*big.Rat{ref.Rat("1e2000")}, 6), 64), bigrec.ErrLimit, "2^4096"},
		{ratio(ctx, Rats(point), 0), bigrec.ErrInvalid, "precision"},
		{ratio(canceled, Rats(point), 64), context.Canceled, ""},
		{eval(canceled, o, make([]float64, 6), nil), context.Canceled, ""},
		{build(bigrec.Problem{}, c.chain, c.scale, 64), bigrec.ErrInvalid, "empty"},
		{build(ref.Problem(t, MaxN+1, "0", "x"), c.chain, c.scale, 64), bigrec.ErrLimit, "limit of 2000"},
		{build(ref.Problem(t, MaxN, "0", "x"), c.chain, c.scale, 10000), bigrec.ErrLimit, "1 GiB"},
		{build(c.problem, c.chain, bigrec.Scale{L: new(big.Rat)}, 64), bigrec.ErrInvalid, "positive"},
		{build(c.problem, c.chain, bigrec.Scale{R2: ref.Rat("0.999")}, 64), bigrec.ErrInvalid, "initial condition"},
		{build(c.problem, swapped, c.scale, 64), cert.ErrFalse, "not admissible"},
	} {
		if !errors.Is(refusal.err, refusal.kind) || !strings.Contains(refusal.err.Error(), refusal.text) {
			t.Errorf("got %v, want %v with %q", refusal.err, refusal.kind, refusal.text)
		}
	}
	if o.Calls() != 1 || len(o.frame.reflections) != 2 {
		t.Errorf("after the refusals there are %d calls and %d fixed axes", o.Calls(), len(o.frame.reflections))
	}
}

func TestConcurrentCallsShareTheBudget(t *testing.T) {
	o := newCase(t, ref.Problem(t, 5, "0.1", "x"), "1", "1", 64).oracle(t)
	var group sync.WaitGroup
	errs := make([]error, 8)
	for i := range errs {
		group.Go(func() {
			_, errs[i] = o.Eval64(t.Context(), gaussian(property.Random(uint64(i)), o.Dim(), 1), nil)
		})
	}
	group.Wait()
	if refused := slices.DeleteFunc(errs, func(err error) bool { return !errors.Is(err, ErrNoCallsLeft) }); len(refused) != 3 || o.Calls() != 5 {
		t.Errorf("%d calls were answered and %d refused", o.Calls(), len(refused))
	}
}

func TestImportsNoSolver(t *testing.T) {
	imports := string(ref.Must(exec.Command("go", "list", "-deps", ".").Output())(t))
	if !strings.Contains(imports, "exact/cert/hard\n") || strings.Contains(imports, "exact/root") {
		t.Errorf("the imports are\n%s", imports)
	}
}

package design

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/exactrisk/exact/bigrec"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/pep"
	"github.com/exactrisk/exact/pep/proof"
)

func rat(text string) *big.Rat {
	r, _ := new(big.Rat).SetString(text)
	return r
}

func task(t *testing.T, n int, q, w string, measure proof.Measure, shape Shape) Task {
	return Task{N: n, Setting: proof.Setting{Q: rat(q), W: ref.Must(bigrec.ParseWeights(w))(t), Measure: measure}, Digits: 6, Shape: shape}
}

func (task Task) from(t *testing.T, name string, steps ...*big.Rat) Task {
	task.Start = ref.Must(pep.Named(name, task.N, pep.Tuning{Step: steps}))(t)
	return task
}

func (task Task) of(name string, steps ...*big.Rat) Task {
	task.Name, task.Tuning.Step = name, steps
	return task
}

func upper(r *Result) float64 {
	value, _ := r.Certificate.Upper.Float64()
	return value
}

// found designs steps, and checks that their certificate passes and that their parameters give those steps.
func found(t *testing.T, task Task) *Result {
	t.Helper()
	r := ref.Must(Find(t.Context(), task))(t)
	if err := r.Certificate.Verify(t.Context()); err != nil || !r.Tight || r.Certificate.N() != task.N {
		t.Fatalf("%+v: %v, and Tight is %v", task, err, r.Tight)
	}
	if task.Shape != Matrix {
		method := ref.Must(pep.Named(map[Shape]string{Schedule: "gd", Family: task.Name}[task.Shape], task.N, r.Tuning))(t)
		for k, row := range ref.Must(method.Steps(t.Context(), task.Setting, 128))(t) {
			for i, h := range row {
				if miss, _ := new(big.Float).Sub(h.Mid(), new(big.Float).SetPrec(128).SetRat(r.Certificate.Steps[k][i])).Float64(); math.Abs(miss) > 1e-30 {
					t.Errorf("%+v: the tuning %v misses step (%d, %d) by %v", task, r.Tuning, k+1, i, miss)
				}
			}
		}
	}
	return r
}

// The values come from a separate program on CVXOPT. Some are those of ITEM-w, ITEM and the lemniscate method.
func TestReferenceValues(t *testing.T) {
	for _, c := range []struct {
		task Task
		want float64
	}{
		{task(t, 5, "0.1", "x", "f", Matrix), 0.00847454},
		{task(t, 5, "0.1", "f", "g", Matrix), 0.00847454},
		{task(t, 5, "0.1", "x", "x", Matrix), 0.0450848},
		{task(t, 5, "0", "x", "g", Matrix), 0.00768451},
		{task(t, 1, "0.1", "x", "g", Matrix), 0.147253},
		{task(t, 2, "0.1", "x", "g", Matrix), 0.0409444},
		{task(t, 3, "0.1", "x", "g", Matrix), 0.0144654},
		{task(t, 4, "0.1", "x", "g", Matrix), 0.00576615},
		{task(t, 5, "0.1", "x", "g", Matrix), 0.00245865},
		{task(t, 10, "0.1", "x", "g", Matrix), 4.89834e-5},
		{task(t, 25, "0.001", "x", "g", Matrix), 5.10377e-5},
		{task(t, 5, "0.1", "g", "x", Matrix), 0.967647},
		{task(t, 5, "0.1", "1,1,1", "g", Matrix), 0.00503428},
		{task(t, 5, "0", "x", "f", Schedule), 0.0481414},
		{task(t, 10, "0", "x", "f", Schedule), 0.0212445},
		{task(t, 20, "0", "x", "f", Schedule), 0.00906496},
		{task(t, 10, "0.01", "x", "f", Family).of("heavy-ball"), 0.0204978},
		{task(t, 10, "0.01", "x", "f", Family).of("gd", rat("1"), rat("2")), 0.0193746},
		// At q = 0, OGM-G has OGM's worst case, and a linear function keeps its gradient.
		{task(t, 5, "0", "f", "g", Matrix), 0.0371763},
		{task(t, 5, "0", "g", "g", Matrix), 1},
	} {
		tasks := []Task{c.task}
		if c.task.Shape == Matrix && c.task.N <= 5 {
			tasks = append(tasks, c.task.from(t, "gd"))
		}
		for _, task := range tasks {
			r, optimal := found(t, task), Local
			if task.Shape == Matrix && task.Setting.Measure == proof.F {
				optimal = Proved
			}
			if ref.Must(strconv.ParseFloat(fmt.Sprintf("%.6g", upper(r)), 64))(t) > c.want || upper(r) < 0.999*c.want || r.Optimal != optimal {
				t.Errorf("%+v: %v and %s, not %v and %s", task, r.Upper, r.Optimal, c.want, optimal)
			}
		}
	}
}

// The search knows η* only as a place to stop, so to reach it from gradient descent is to find ITEM-w anew.
func TestGradientDescentEndsAtTheOptimum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 26))
	for range 12 {
		w := fmt.Sprintf("%d,%d,%d", random.IntN(3), 1+random.IntN(9), random.IntN(3))
		task := task(t, 1+random.IntN(8), fmt.Sprintf("%.2g", math.Pow(10, -0.05-3*random.Float64())), w, "f", Matrix).from(t, "gd")
		if r := found(t, task); r.Optimal != Proved {
			t.Errorf("%+v ends at %v, %s", task, r.Upper, r.Optimal)
		}
	}
}

// One step of 3/2 is the best from x to f at q = 0, with the worst case 1/4. From x to g it is √2, with 3 − 2√2.
func TestManyDigits(t *testing.T) {
	root8 := new(big.Float).SetPrec(200).Sqrt(new(big.Float).SetPrec(200).SetInt64(8))
	for measure, want := range map[proof.Measure]*big.Rat{"f": rat("1/4"), "g": new(big.Rat).Sub(rat("3"), exact(root8))} {
		for _, task := range []Task{task(t, 1, "0", "x", measure, Matrix).from(t, "gd"), task(t, 1, "0", "x", measure, Family).of("gd")} {
			task.Digits = 40
			r := found(t, task)
			if over, _ := new(big.Rat).Sub(r.Certificate.Upper, want).Float64(); over < 0 || over > 0.3e-40 {
				t.Errorf("%+v: %v", task, r.Upper)
			}
		}
	}
}

func TestNeverWorseThanTheStartAndTheSameAgain(t *testing.T) {
	for _, task := range []Task{
		task(t, 4, "0.1", "x", "x", Matrix).from(t, "item"),
		task(t, 3, "0.1", "x", "g", Matrix).from(t, "gd", rat("0")),
		task(t, 3, "0.1", "x", "g", Matrix).from(t, "gd", rat("1"), rat("-1")),
		task(t, 3, "0", "x", "f", Matrix).from(t, "gd", rat("30")),
		task(t, 7, "0", "x", "f", Schedule).from(t, "silver"),
		task(t, 4, "0.1", "x", "x", Schedule).from(t, "silver-strong"),
		task(t, 4, "0", "x", "f", Family).of("nesterov"),
		task(t, 2, "0.1", "x", "f", Family).of("gd", rat("1"), rat("2"), rat("3")),
	} {
		start := task.Start
		if task.Shape == Family {
			start = ref.Must(pep.Named(task.Name, task.N, task.Tuning))(t)
		}
		r, before := found(t, task), ref.Must(pep.Worst(t.Context(), start, task.Setting, task.Digits))(t)
		if r.Certificate.Upper.Cmp(before.Certificate.Upper) > 0 || r.Optimal == Stopped {
			t.Errorf("%+v: from %v to %v, %s", task, before.Upper, r.Upper, r.Optimal)
		}
		if again := found(t, task); again.Upper.String() != r.Upper.String() || fmt.Sprint(again.Certificate.Steps) != fmt.Sprint(r.Certificate.Steps) {
			t.Errorf("%+v: %v, and then %v", task, r.Upper, again.Upper)
		}
	}
}

func TestStopAndTheLimitOnWorkKeepTheBestStepsSoFar(t *testing.T) {
	task := task(t, 5, "0.1", "x", "g", Matrix).from(t, "gd")
	const start, best = 0.0158, 0.00245865 // the first is gradient descent's, rounded down
	check := func(why string, r *Result) {
		if err := r.Certificate.Verify(t.Context()); err != nil || r.Optimal != Stopped || upper(r) >= start || upper(r) < 1.01*best {
			t.Errorf("%s: %v, %s, %v", why, r.Upper, r.Optimal, err)
		}
	}
	check("work", ref.Must(find(t.Context(), task, 1.5e7))(t))

	stop := make(chan struct{})
	task.Stop = stop
	closeOnce := sync.OnceFunc(func() { close(stop) })
	check("stop", ref.Must(Find(bigrec.WithProgress(t.Context(), func(stage string, round, _ int) {
		if strings.HasPrefix(stage, "design") && round == 3 {
			closeOnce()
		}
	}), task))(t))

	task.Start = pep.Method{}
	for _, task.Shape = range []Shape{Matrix, Schedule} {
		if r := found(t, task); r.Optimal != Stopped {
			t.Errorf("a %s that is stopped from the start is %s", task.Shape, r.Optimal)
		}
	}
}

func TestACancelledContextGivesNothing(t *testing.T) {
	for _, task := range []Task{task(t, 5, "0.1", "x", "g", Matrix), task(t, 5, "0.1", "x", "f", Schedule), task(t, 5, "0.1", "x", "g", Family).of("gd")} {
		for _, stage := range []string{"model", "design"} {
			ctx, cancel := context.WithCancel(t.Context())
			r, err := Find(bigrec.WithProgress(ctx, func(at string, _, _ int) {
				if strings.HasPrefix(at, stage) {
					cancel()
				}
			}), task)
			if cancel(); r != nil || !errors.Is(err, context.Canceled) {
				t.Errorf("%+v, cancelled in the %s: %v, %v", task, stage, r, err)
			}
		}
	}
}

// Each of these once jammed the search, or lost the digits of its steps.
func TestExtremeProblems(t *testing.T) {
	for want, task := range map[Optimality]Task{
		Proved: task(t, 4, "0.999999", "1,1,1", "f", Matrix).from(t, "gd"),
		Local:  task(t, 10, "0.5", "x", "g", Matrix).from(t, "silver"),
	} {
		if r := found(t, task); r.Optimal != want {
			t.Errorf("%+v: %v, %s", task, r.Upper, r.Optimal)
		}
	}
}

// From steps of 0 the search strays to steps in the hundreds, which it cannot judge. That is no local optimum.
func TestASearchThatIsLostSaysSo(t *testing.T) {
	if r := found(t, task(t, 9, "0.9", "x", "f", Matrix).from(t, "gd", rat("0"))); r.Optimal == Local {
		t.Errorf("%v is called a local optimum", r.Upper)
	}
}

// A radius that has collapsed ends the search too, and so does the last precision.
func TestLimitsOfADescent(t *testing.T) {
	d := &designer{Task: task(t, 2, "0.1", "x", "g", Matrix).from(t, "gd"), work: maxWork}
	s := d.newDescent()
	s.here, s.radius = &estimated{point: point{method: d.Start}}, 1e-12
	if err := s.run(t.Context()); err != errLimit {
		t.Errorf("with no radius: %v", err)
	}
	if s.bits = 960; s.sharpen(t.Context(), &s.bits) != errLimit {
		t.Error("there is a precision after the last")
	}
}

func TestRefusals(t *testing.T) {
	good := task(t, 3, "0", "x", "f", Matrix)
	for cause, c := range map[string]struct {
		kind   error
		change func(*Task)
	}{
		"limit of 100 for a design":   {bigrec.ErrLimit, func(k *Task) { k.N = MaxN + 1 }},
		"N":                           {bigrec.ErrInvalid, func(k *Task) { k.N = 0 }},
		"at least one digit":          {bigrec.ErrInvalid, func(k *Task) { k.Digits = 0 }},
		"101 digits":                  {bigrec.ErrLimit, func(k *Task) { k.Digits = 101 }},
		"is not one of matrix":        {bigrec.ErrInvalid, func(k *Task) { k.Shape = "round" }},
		"a family is gd":              {bigrec.ErrInvalid, func(k *Task) { k.Shape, k.Name = Family, "ogm" }},
		"those of a family":           {bigrec.ErrInvalid, func(k *Task) { k.Name = "gd" }},
		"the start makes 3 calls":     {bigrec.ErrInvalid, func(k *Task) { *k = k.from(t, "gd"); k.N = 4 }},
		"start from gradient descent": {bigrec.ErrInvalid, func(k *Task) { *k = k.from(t, "ogm"); k.Shape = Schedule }},
		"needs q > 0":                 {bigrec.ErrInvalid, func(k *Task) { *k = k.from(t, "silver-strong") }},
		"a step is missing":           {bigrec.ErrInvalid, func(k *Task) { *k = k.of("gd", nil); k.Shape = Family }},
		"infinite for every method":   {bigrec.ErrInvalid, func(k *Task) { k.Setting.W = proof.G.Weights() }},
	} {
		task := good
		c.change(&task)
		if r, err := Find(t.Context(), task); r != nil || !errors.Is(err, c.kind) || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: %v", cause, err)
		}
	}
}

// The S-schedule of 2^k − 1 steps is the silver one, and BnB-PEP (Das Gupta, Van Parys and Ryu) has 0.0212447 for ten steps.
func TestJoinedSchedules(t *testing.T) {
	s, f := joinedSchedules(10)
	silver := []float64{math.Sqrt2, 2, math.Sqrt2, 2 + math.Sqrt2, math.Sqrt2, 2, math.Sqrt2}
	if !slices.EqualFunc(s[7].sizes, silver, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) || math.Abs(f[10].rate-0.0212447) > 3e-7 {
		t.Errorf("%v and %v", s[7], f[10])
	}
}

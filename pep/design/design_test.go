package design

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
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

// fromStartAlone is [Find] without the known matrix, which would hide a descent that fails.
func fromStartAlone(t *testing.T, task Task, work float64) *Result {
	t.Helper()
	d, start := ref.Must(newDesigner(t.Context(), task, work))(t), point{method: task.Start}
	if err := d.prove(t.Context(), &start); err != nil {
		t.Fatal(err)
	}
	return ref.Must(d.improve(t.Context(), t.Context(), start))(t)
}

// found designs steps, from their start alone if they have one. It checks that
// their certificate passes and that their parameters give those steps.
func found(t *testing.T, task Task) *Result {
	t.Helper()
	var r *Result
	if task.Shape == Matrix && task.Start.N() != 0 {
		r = fromStartAlone(t, task, maxWork)
	} else {
		r = ref.Must(Find(t.Context(), task))(t)
	}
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

func TestStopAndTheLimitOnWorkKeepTheBestStepsSoFar(t *testing.T) {
	task := task(t, 5, "0.1", "x", "g", Matrix).from(t, "gd")
	const start, best = 0.0158, 0.00245865 // the first is gradient descent's, rounded down
	check := func(why error, r *Result) {
		if err := r.Certificate.Verify(t.Context()); err != nil || r.Optimal != Stopped || r.Reason != why.Error() || upper(r) >= start || upper(r) < 1.01*best {
			t.Errorf("%s: %v, %s, %v", why, r.Upper, r.Optimal, err)
		}
	}
	r := fromStartAlone(t, task, 1.5e7)
	check(errWork, r)
	check(errWork, ref.Must(find(t.Context(), task, 4e6))(t))

	// The advice holds: the same work again, from those steps, gets further.
	again := task
	again.Start = ref.Must(pep.FromSteps(r.Certificate.Steps))(t)
	if next := ref.Must(find(t.Context(), again, 1.5e7))(t); upper(next) > 0.99*upper(r) {
		t.Errorf("from %v to %v", r.Upper, next.Upper)
	}

	stop := make(chan struct{})
	task.Stop = stop
	closeOnce := sync.OnceFunc(func() { close(stop) })
	check(errInterrupted, ref.Must(Find(bigrec.WithProgress(t.Context(), func(stage string, round, _ int) {
		if strings.HasPrefix(stage, "design") && round == 2 {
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

// A radius that has collapsed ends the search too, and so does the last precision.
func TestLimitsOfADescent(t *testing.T) {
	d := &designer{Task: task(t, 2, "0.1", "x", "g", Matrix).from(t, "gd"), work: maxWork}
	s := d.newDescent()
	s.here, s.radius = &estimated{point: point{method: d.Start}}, 1e-12
	if err := s.run(t.Context()); err != errLost {
		t.Errorf("with no radius: %v", err)
	}
	if s.bits = 960; s.sharpen(t.Context(), &s.bits) != errBits {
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

// lateContext is cancelled once it has been asked so many times.
type lateContext struct {
	context.Context
	left atomic.Int64
}

func (c *lateContext) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellingAfterTheLastStartIsAnError(t *testing.T) {
	d := &designer{Task: task(t, 2, "0", "x", "f", Schedule)}
	ctx := &lateContext{Context: t.Context()}
	ctx.left.Store(math.MaxInt64)
	ref.Must(d.knownSchedule(ctx))(t)
	ctx.left.Store(math.MaxInt64 - ctx.left.Load() - 1)
	if starts, err := d.knownSchedule(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %d starts, %v", len(starts), err)
	}
}

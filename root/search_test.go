package root

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/progress"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
	"github.com/exactrisk/exact/root/internal/kernel"
)

// Whatever a guess claims, the result is right.
func TestBadGuessesCostOnlyTime(t *testing.T) {
	for _, row := range ref.Rows(t, 30) {
		eta := row.Eta.Mid()
		for name, from := range map[string]guess{
			"far below":            {new(big.Float).SetMantExp(eta, -30), 40, 2},
			"far above":            {new(big.Float).SetMantExp(eta, 30), 40, 2},
			"a little above":       {number.Nudged(eta, 1, 2), 40, 2},
			"not as good as said":  {number.Nudged(eta, -1, 14), 90, 2},
			"too close to resolve": {eta, 3, 2},
		} {
			got := ref.Must(Auto.enclose(ctx, newSearch(row.Problem, 100), from))(t)
			if !got.Overlaps(row.Eta) || got.Accuracy() < 100 {
				t.Errorf("%v, a guess %s: got %v", row.Problem, name, got)
			}
		}
	}
}

// With too few guard bits the first sweeps are undecided, and the search has to add its own.
func TestSearchRaisesItsPrecision(t *testing.T) {
	for _, method := range []Method{Auto, Bisect} {
		p := ref.Problem(t, 20, "1e-40", "g")
		s := newSearch(p, 60)
		s.extraGuard = -170
		if got := ref.Must(method.enclose(ctx, s, guess{}))(t); s.extraGuard == -170 || !got.Overlaps(ref.Must(Balanced(ctx, p, 100))(t)) {
			t.Errorf("method %d: got %v with %d extra bits", method, got, s.extraGuard)
		}
		s = newSearch(p, 60)
		s.extraGuard = maxWorkingBits
		if _, err := method.enclose(ctx, s, guess{}); !errors.Is(err, bigrec.ErrUndecided) {
			t.Errorf("method %d: past the limit on working bits, got %v", method, err)
		}
	}
}

func TestSecantNeedsAFallingLine(t *testing.T) {
	at := func(eta, h float64) secantPoint {
		return secantPoint{eta: big.NewFloat(eta), sweep: &kernel.Sweep{H: interval.Point(big.NewFloat(h))}}
	}
	if step, ok := secant(at(1, 3), at(2, 1), 64); !ok || step.root.Cmp(big.NewFloat(2.5)) != 0 {
		t.Errorf("got %v, %v", step.root, ok)
	}
	for name, c := range map[string][2]secantPoint{"rising": {at(1, 1), at(2, 3)}, "flat": {at(1, 1), at(2, 1)}, "with a negative root": {at(1, -3), at(2, -4)}} {
		if _, ok := secant(c[0], c[1], 64); ok {
			t.Errorf("a line %s is accepted", name)
		}
	}
}

// If every step is as good as the schedule expects, it must reach the target sum in the fewest
// steps, and overshoot it by little.
func TestScheduleReachesItsTop(t *testing.T) {
	for _, c := range []struct {
		goal, steps int
		paired      bool
	}{{512, 4, true}, {512, 5, false}, {33220, 10, true}, {33220, 14, false}} {
		plan := schedule{goal: c.goal, paired: c.paired, linearBits: 3, curvature: 10, overshoot: firstOvershoot}
		previous, current, steps := 40, 40, 1
		for ; previous+current < plan.targetSum(); steps++ {
			next := plan.next(previous, current, plan.workingBits(current))
			if next > previous+current-plan.linearBits {
				t.Fatalf("%+v: %d and %d bits cannot give %d", c, previous, current, next)
			}
			if previous, current = current, next; c.paired {
				previous = next - 1
			}
		}
		if steps > c.steps+1 || previous+current > plan.targetSum()+6*slackBits {
			t.Errorf("%+v: %d steps end at %d and %d bits", c, steps, previous, current)
		}
	}
}

// cancelAt returns a context that ends at the start of the given sweep.
func cancelAt(t *testing.T, sweep int) context.Context {
	stopping, cancel := context.WithCancel(ctx)
	t.Cleanup(cancel)
	return progress.With(stopping, func(stage string, done, _ int) {
		if strings.HasPrefix(stage, "sweep") && done == 0 {
			if sweep--; sweep == 0 {
				cancel()
			}
		}
	})
}

func TestCancellingAtEverySweep(t *testing.T) {
	far, tiny, series := ref.Problem(t, 1e5, "1e-9", "x"), ref.Problem(t, 3, "1e-400", "f"), ref.Problem(t, 1, "0.5", "x")
	for name, work := range map[string]func(context.Context) error{
		"secant steps": func(ctx context.Context) error { _, err := Auto.enclose(ctx, newSearch(far, 64), guess{}); return err },
		"bisection":    func(ctx context.Context) error { _, err := Enclose(ctx, tiny, 3000); return err },
		"horizon":      func(ctx context.Context) error { _, err := Horizon(ctx, far, big.NewRat(1, 1e6)); return err },
		"series": func(ctx context.Context) (err error) {
			s := ref.Must(NewSeries(series, 16))(t)
			for n := 1000; n < 1010 && err == nil; n++ {
				_, err = s.Solve(ctx, n)
			}
			return err
		},
	} {
		sweeps := 0
		if err := work(countSweeps(&sweeps)); err != nil || sweeps < 2 {
			t.Fatalf("%s: %d sweeps, %v", name, sweeps, err)
		}
		for sweep := 1; sweep <= min(sweeps, 40); sweep++ {
			if err := work(cancelAt(t, sweep)); !errors.Is(err, context.Canceled) {
				t.Errorf("%s, cancelled at sweep %d: got %v", name, sweep, err)
			}
		}
	}
}

// A search that stalls sweeps on and on. The count allows for bisecting an exponent, where float64 gives no guess.
func TestExtremeProblemsTakeFewSweeps(t *testing.T) {
	const mostSweeps = 150
	check := func(p bigrec.Problem, prec uint) {
		for _, paired := range []bool{false, true} {
			s := newSearch(p, prec)
			s.paired = paired
			if _, err := Auto.enclose(cancelAt(t, mostSweeps), s, guess{}); err != nil {
				t.Errorf("%v at %d bits, paired %v: %v", p, prec, paired, err)
			}
		}
	}
	check(ref.Problem(t, 7, "0", "1e-70,1,0"), 40000)
	check(ref.Problem(t, 100, "0", "1e-100,1,0"), 3322)
	check(ref.Problem(t, 27, "5e-225", "f"), 1920) // r² underflows in float64, and the first guess is far off
	random := property.Random(1)
	for range property.Cases(400) {
		check(extremeProblem(t, random, 1+random.IntN(40)), uint(30<<random.IntN(9)))
	}
}

// extremeProblem draws a q and weights that may be tiny, or a q next to 1.
func extremeProblem(t *testing.T, random *rand.Rand, n int) bigrec.Problem {
	tiny := func() string { return fmt.Sprintf("%de-%d", 1+random.IntN(9), 1+random.IntN(2<<random.IntN(8))) }
	weight := func() string { return []string{"0", "1", tiny()}[random.IntN(3)] }
	for {
		q := []string{"0", tiny(), tiny(), "0." + strings.Repeat("9", 1+random.IntN(60))}[random.IntN(4)]
		if p, err := bigrec.ParseProblem(n, q, weight()+","+weight()+","+weight()); err == nil {
			return p
		}
	}
}

package root

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"testing"

	"github.com/exactrisk/exact/internal/progress"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/root/internal/kernel"
)

// onTwoCores fixes the number of cores, on which the choice of an orbit depends.
func onTwoCores(t *testing.T) {
	before := runtime.GOMAXPROCS(2)
	t.Cleanup(func() { runtime.GOMAXPROCS(before) })
}

// askRows asks a series for rows, and returns how many it has searched for, and how many steps of an orbit it has taken.
func askRows(t *testing.T, s *Series, first, last, stride int) (searched, steps int) {
	t.Helper()
	for n := first; n*stride <= last*stride; n += stride {
		swept := false
		got := ref.Must(s.Solve(progress.With(ctx, func(stage string, _, _ int) {
			if swept = swept || stage != "orbit"; stage == "orbit" {
				steps++
			}
		}), n))(t)
		if swept {
			searched++
		}
		if n%97 == 0 || n == last {
			want := ref.Must(Solve(ctx, got.Problem, s.prec))(t)
			if fmt.Sprint(got.Eta, got.Lower, got.Upper) != fmt.Sprint(want.Eta, want.Lower, want.Upper) {
				t.Errorf("%v: the series gives %s and the solver %s", got.Problem, got.Lower, want.Lower)
			}
		}
	}
	return searched, steps
}

func TestRisingRowsComeFromOneOrbit(t *testing.T) {
	onTwoCores(t)
	for i, c := range [][2]string{{"1e-6", "x"}, {"1e-4", "1,1,1"}, {"1e-6", "g"}, {"1e-8", "f"}, {"1e-30", "1,2,0"}, {"1e-16", "0,1,1"}} {
		series := ref.Must(NewSeries(ref.Problem(t, 1, c[0], c[1]), 56))(t)
		if i > 0 { // the first has to guess how many rows will come
			series.Expect(5000, 6000)
		}
		if searched, steps := askRows(t, series, 1, 1200, 1); searched > 600 || steps != 1199 {
			t.Errorf("q = %s, w = %s: %d rows were searched for, and the orbit took %d steps", c[0], c[1], searched, steps)
		}
	}
}

func TestTheFormulaTakesOverFromTheOrbit(t *testing.T) {
	onTwoCores(t)
	series := ref.Must(NewSeries(ref.Problem(t, 1, "0.002", "1,1,1"), 30))(t)
	series.Expect(4000, 4000)
	if searched, steps := askRows(t, series, 1, 4000, 1); searched > 400 || steps < 1500 || steps > 2500 {
		t.Errorf("%d rows were searched for, and the orbit took %d steps", searched, steps)
	}
}

func TestNoOrbitWhereSearchesAreQuicker(t *testing.T) {
	onTwoCores(t)
	for name, c := range map[string]struct {
		q                         string
		prec                      uint
		first, last, stride, more int
	}{
		"a few late rows": {"1e-6", 56, 2981, 3000, 1, 0}, "a long stride": {"1e-6", 56, 200, 3000, 200, 0},
		"falling rows": {"1e-6", 56, 600, 500, -1, 0}, "many digits": {"0.01", 1000, 300, 340, 1, 0},
		"the formula will serve": {"1e-4", 56, 100000, 100012, 1, 50000}, "two close rows": {"1e-6", 56, 2000, 2001, 1, 50000},
	} {
		series := ref.Must(NewSeries(ref.Problem(t, 1, c.q, "x"), c.prec))(t)
		series.Expect(max((c.last-c.first)/c.stride+1, c.more), c.last+c.more*c.stride)
		if _, steps := askRows(t, series, c.first, c.last, c.stride); steps > 0 {
			t.Errorf("%s: the orbit took %d steps", name, steps)
		}
	}
}

// Here an orbit is planned for far fewer rows than come, or cannot be proved at all, or cannot even start.
func TestRowsThatTheOrbitFailsAreSearchedFor(t *testing.T) {
	onTwoCores(t)
	for _, c := range []struct {
		q, w  string
		spoil func(*Series)
	}{
		{"1e-6", "x", func(s *Series) { s.orbit.orbit = ref.Must(startAt(s, 300, 20))(t) }},
		{"1e-6", "x", func(s *Series) { s.orbit.orbit = ref.Must(startAt(s, 900, s.prec+spareBits))(t) }},
		{"0.2", "x", func(s *Series) { s.orbit.estimatedAt, s.orbit.saving = 400, 1 }},
		{"1e-200", "f", func(s *Series) { s.orbit.estimatedAt, s.orbit.saving = 400, 1 }},
	} {
		series := ref.Must(NewSeries(ref.Problem(t, 1, c.q, c.w), 300))(t)
		series.Expect(10000, 11000)
		c.spoil(series)
		if askRows(t, series, 394, 402, 1); series.orbit.failures == 0 {
			t.Errorf("q = %s, w = %s: no orbit has failed", c.q, c.w)
		}
	}
}

func TestCancellingAnOrbitLosesNoSteps(t *testing.T) {
	onTwoCores(t)
	series := ref.Must(NewSeries(ref.Problem(t, 1, "1e-6", "x"), 56))(t)
	series.Expect(5000, 6000)
	askRows(t, series, 993, 999, 1)
	for _, stopAt := range []string{"sweep", "orbit"} {
		stopping, cancel := context.WithCancel(ctx)
		series.orbit.highest = 999
		_, err := series.Solve(progress.With(stopping, func(stage string, done, _ int) {
			if stage[:5] == stopAt && (done == 0 || done == 500) {
				cancel()
			}
		}), 1000)
		if cancel(); !errors.Is(err, context.Canceled) {
			t.Fatalf("in a %s, got %v", stopAt, err)
		}
	}
	series.orbit.mu.Lock() // as another worker would
	stopped, cancel := context.WithCancel(ctx)
	cancel()
	if _, err := series.Solve(stopped, 1000); !errors.Is(err, context.Canceled) {
		t.Errorf("while it waits, got %v", err)
	}
	series.orbit.mu.Unlock()
	if searched, steps := askRows(t, series, 1001, 1010, 1); searched > 0 || steps != 510 {
		t.Errorf("then %d rows were searched for, and the orbit took %d steps", searched, steps)
	}
}

func TestWorkersShareAnOrbit(t *testing.T) {
	onTwoCores(t)
	series, rows := ref.Must(NewSeries(ref.Problem(t, 1, "1e-5", "2,1,1"), 30))(t), make(chan int)
	var workers sync.WaitGroup
	for range 8 {
		workers.Go(func() {
			for n := range rows {
				askRows(t, series, n, n, 1)
			}
		})
	}
	series.Expect(5000, 6000)
	for n := 300; n < 400; n++ {
		rows <- n
	}
	close(rows)
	if workers.Wait(); series.orbit.orbit == nil || series.orbit.orbit.N() != 399 {
		t.Error("the rows did not come from an orbit")
	}
}

// startAt starts an orbit for the rows of s from n on.
func startAt(s *Series, n int, goal uint) (*kernel.Orbit, error) {
	p, _ := s.problem.WithN(n)
	eta, err := Enclose(ctx, p, goal)
	if err != nil {
		return nil, err
	}
	return kernel.OrbitPlan{First: p, Last: n, Goal: goal}.Start(eta)
}

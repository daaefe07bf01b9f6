package ordered

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/exactrisk/exact/internal/progress"
)

// The tests run on the fake clock of synctest, which also fails a test that leaves a goroutine behind.

var errFirst, errLater = errors.New("first"), errors.New("later")

// pipeline runs task for 0, …, count − 1, and appends the results to got.
func pipeline(jobs, count int, got *[]int, task func(ctx context.Context, i int) (int, error)) Pipeline[int] {
	return Pipeline[int]{
		Jobs: jobs,
		Produce: func(_ context.Context, submit func(Task[int]) error) error {
			for i := range count {
				if err := submit(func(ctx context.Context) (int, error) { return task(ctx, i) }); err != nil {
					return err
				}
			}
			return nil
		},
		Consume: func(result int) error {
			*got = append(*got, result)
			return nil
		},
	}
}

func TestResultsComeInOrderFromParallelWork(t *testing.T) {
	for jobs, want := range map[int]time.Duration{1: 10 * time.Second, 2: 5 * time.Second, 4: 4 * time.Second} {
		synctest.Test(t, func(t *testing.T) {
			var got []int
			start := time.Now()
			err := pipeline(jobs, 4, &got, func(_ context.Context, i int) (int, error) {
				time.Sleep(time.Duration(4-i) * time.Second) // the later, the quicker
				return i, nil
			}).Run(t.Context())
			if took := time.Since(start); err != nil || took != want || !slices.Equal(got, []int{0, 1, 2, 3}) {
				t.Errorf("%d jobs give %v and %v in %v", jobs, got, err, took)
			}
		})
	}
}

func TestASlowTaskHoldsBackTheOthers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const jobs, count = 2, 1000
		var got []int
		var started atomic.Int32
		var ahead int32
		err := pipeline(jobs, count, &got, func(_ context.Context, i int) (int, error) {
			started.Add(1)
			if i == 0 {
				time.Sleep(time.Minute)
				ahead = started.Load() - 1
			}
			return i, nil
		}).Run(t.Context())
		if err != nil || len(got) != count || ahead != backlog*jobs {
			t.Errorf("%d tasks ran ahead; %d results and %v", ahead, len(got), err)
		}
	})
}

func TestTheErrorThatWasSubmittedFirstWins(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var got []int
		err := pipeline(4, 1000, &got, func(ctx context.Context, i int) (int, error) {
			switch i {
			case 2:
				time.Sleep(time.Second)
				return 0, errFirst
			case 3:
				return 0, errLater
			case 4:
				<-ctx.Done() // the failure has to stop this task
			}
			return i, nil
		}).Run(t.Context())
		if err != errFirst || !slices.Equal(got, []int{0, 1}) {
			t.Errorf("got %v and %v", got, err)
		}
	})
}

func TestAnErrorOfProduceComesAfterItsTasks(t *testing.T) {
	for failure, want := range map[error]error{nil: errLater, errFirst: errFirst} {
		synctest.Test(t, func(t *testing.T) {
			var got []int
			p := pipeline(0, 1, &got, func(context.Context, int) (int, error) {
				time.Sleep(time.Second)
				return 7, failure
			})
			produce := p.Produce
			p.Produce = func(ctx context.Context, submit func(Task[int]) error) error {
				_ = produce(ctx, submit)
				return errLater
			}
			if err := p.Run(t.Context()); err != want || failure == nil && !slices.Equal(got, []int{7}) {
				t.Errorf("got %v and %v, want %v", got, err, want)
			}
		})
	}
}

func TestConsumeTickAndTheCallerCanStopARun(t *testing.T) {
	slow := func(ctx context.Context, i int) (int, error) {
		time.Sleep(time.Second)
		return i, nil
	}
	for name, c := range map[string]struct {
		change func(p *Pipeline[int], cancel func())
		want   error
	}{
		"consume": {func(p *Pipeline[int], _ func()) { p.Consume = func(int) error { return errFirst } }, errFirst},
		"tick":    {func(p *Pipeline[int], _ func()) { p.Tick = func() error { return errFirst } }, errFirst},
		"caller":  {func(_ *Pipeline[int], cancel func()) { time.AfterFunc(time.Second/2, cancel) }, context.Canceled},
	} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			p, start := pipeline(2, 1000, new([]int), slow), time.Now()
			c.change(&p, cancel)
			if err := p.Run(ctx); err != c.want || time.Since(start) > 2*time.Second {
				t.Errorf("%s: %v after %v", name, err, time.Since(start))
			}
		})
	}
}

func TestTasksReportNoProgress(t *testing.T) {
	ctx := progress.With(t.Context(), func(stage string, _, _ int) { t.Errorf("heard of %s", stage) })
	report := func(ctx context.Context, i int) (int, error) { return i, progress.Report(ctx, "a task", i, 3) }
	if err := pipeline(2, 3, new([]int), report).Run(ctx); err != nil {
		t.Error(err)
	}
}

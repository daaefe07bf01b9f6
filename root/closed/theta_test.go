package closed

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/progress"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
)

// countSteps counts the plain steps that are taken with the returned context.
func countSteps(count *int) context.Context {
	return progress.With(ctx, func(stage string, _, _ int) {
		if stage == "closed form" {
			*count++
		}
	})
}

func TestAnyHorizonIsAccurateAndShort(t *testing.T) {
	property.Check(t, 150, func(t *rapid.T) {
		n, prec := rapid.IntRange(1, bigrec.MaxN).Draw(t, "N"), rapid.UintRange(4, 1500).Draw(t, "prec")
		w := fmt.Sprintf("1e-%d,%d,1", rapid.OneOf(rapid.IntRange(0, 20), rapid.IntRange(0, 5000)).Draw(t, "places"), rapid.IntRange(0, 1).Draw(t, "wf"))
		steps := 0
		eta := ref.Must(Convex(countSteps(&steps), ref.Problem(t, n, "0", w), prec))(t)
		if eta.Accuracy() < int(prec)+thetaGuard/2 || steps > 500+4*int(prec) {
			t.Fatalf("%d bits after %d steps", eta.Accuracy(), steps)
		}
	})
}

func TestSequenceInAnyOrderAndConcurrently(t *testing.T) {
	const last, prec = 6000, 300
	for _, text := range []string{"4/5", "1", "63.99", "1e4", "1e200"} {
		want := []*interval.Interval{nil, interval.Prec(2 * prec).Rat(ref.Rat(text))}
		for k := 1; k < last; k++ {
			want = append(want, plainTheta(want[k], 1, 2*prec))
		}
		s := newThetaSequence(interval.New(prec).Set(want[1]), prec)
		s.checkpoints.most = leastCheckpoints
		var group sync.WaitGroup
		for worker := range uint64(4) {
			group.Go(func() {
				random := property.Random(worker)
				order := []int{last, 1, max(s.start-1, 1), s.start, s.start + checkpointStride}
				for range property.Cases(30) {
					k := 2 + random.IntN(last-2)
					order = append(order, k, k+1, k-1)
				}
				for _, k := range order {
					if got, err := s.at(ctx, k); err != nil || !holds(got, want[k]) || got.Accuracy() < prec-thetaGuard/2 {
						t.Errorf("Θ₁ = %s, k = %d: got %v, %v, want %v", text, k, got, err, want[k])
					}
				}
			})
		}
		group.Wait()
		if s.series == nil || len(s.checkpoints.sorted) > leastCheckpoints {
			t.Errorf("Θ₁ = %s: the series is %v, and there are %d checkpoints", text, s.series, len(s.checkpoints.sorted))
		}
	}
}

func TestStepsOfATable(t *testing.T) {
	const rows = 500
	for _, c := range []struct{ first, stride, most int }{
		{1, 1, rows},
		{1e8, 1, 1000 + rows},
		{1e8, -1, 1000 + rows*checkpointStride},
		{1000, 1e6, 1000 + rows*checkpointStride},
		{1, 300, 2000 + rows*checkpointStride}, // no single gap pays for the series
	} {
		series, steps := NewConvexSeries(ref.Problem(t, 1, "0", "2,3,5"), 256), 0
		for i := range rows {
			ref.Must(series.Eta(countSteps(&steps), c.first+i*c.stride))(t)
		}
		if steps > c.most {
			t.Errorf("%+v: took %d steps", c, steps)
		}
	}
}

func TestNoRowWaitsForAnother(t *testing.T) {
	series := NewConvexSeries(ref.Problem(t, 1, "0", "x"), 256)
	ref.Must(series.Eta(ctx, 1e9))(t)
	// A second row is computed in the middle of the first, which a lock would not allow.
	var inner *interval.Interval
	ref.Must(series.Eta(progress.With(ctx, func(string, int, int) { inner = ref.Must(series.Eta(ctx, 1e8))(t) }), 1e7+1))(t)
	if inner == nil {
		t.Error("the first row took no step")
	}
}

func TestACancelledRowSpoilsNoOther(t *testing.T) {
	row := ref.Long(t)[0]
	series := NewConvexSeries(row.Problem, 256)
	expectCancelled := func(ctx context.Context, when string) {
		if _, err := series.Eta(ctx, row.Problem.N()); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", when, err)
		}
	}
	expectCancelled(stopAt(t, "closed form", 20), "in the first steps")
	building := stopAt(t, "series for θ", 5)
	expectCancelled(building, "in the coefficients")
	series.theta.building <- struct{}{}
	expectCancelled(building, "while another builds")
	<-series.theta.building
	if eta := ref.Must(series.Eta(ctx, row.Problem.N()))(t); !eta.Overlaps(row.Eta) {
		t.Errorf("got %v, want %v", eta, row.Eta)
	}
}

func TestConvexSeriesRefusals(t *testing.T) {
	series := NewConvexSeries(ref.Problem(t, 1, "0", "x"), 64)
	for n, want := range map[int]error{0: bigrec.ErrInvalid, -1: bigrec.ErrInvalid, bigrec.MaxN + 1: bigrec.ErrLimit} {
		if _, err := series.Eta(ctx, n); !errors.Is(err, want) {
			t.Errorf("N = %d: got %v", n, err)
		}
	}
	if _, err := new(ConvexSeries).Eta(ctx, 1); !errors.Is(err, bigrec.ErrInvalid) {
		t.Errorf("the zero series: got %v", err)
	}
}

func TestNoSeriesPastTheMemoryLimit(t *testing.T) {
	s := newThetaSequence(one, budget.MaxPrec)
	if !math.IsInf(s.plan.Setup, 1) || s.seriesPays(bigrec.MaxN) {
		t.Errorf("the plan is %+v", s.plan)
	}
}

// These weights put Θ₁ relatively close below a power of two, and still very many steps from it.
func TestFirstThetaJustBelowAPowerOfTwo(t *testing.T) {
	for _, w := range []string{"1.7686873200833423e-74,1,0", "3.3409558876152446e-52,1,0"} {
		stopping, cancel := context.WithCancel(ctx)
		defer cancel()
		stopping = progress.With(stopping, func(_ string, done, _ int) {
			if done > 1000 {
				cancel()
			}
		})
		// Θ₁ is above 10²⁵, so 10⁹ steps of about ½ change η* by less than a relative 10⁻¹⁶.
		near, far := ref.Must(Convex(ctx, ref.Problem(t, 1, "0", w), 256))(t), ref.Must(Convex(stopping, ref.Problem(t, 1e9, "0", w), 256))(t)
		if far.Hi().Cmp(near.Lo()) >= 0 || new(interval.Interval).Hull(near, far).Accuracy() < 50 {
			t.Errorf("w = %s: η* goes from %v to %v", w, near, far)
		}
	}
}

package witness

import (
	"context"
	"errors"
	"math/big"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
	"github.com/exactrisk/exact/root"
)

var (
	ctx   = context.Background()
	scale = bigrec.Scale{L: big.NewRat(7, 3), R2: big.NewRat(5, 1)}
)

func TestRatioIsTheReferenceValue(t *testing.T) {
	for _, row := range ref.Rows(t, 50) {
		r := ref.Must(Run(ctx, row.Problem, scale, 100, false))(t)
		if want, _ := row.Eta.Round(30); r.Ratio.String() != want.String() || !r.Agrees || r.Calls != row.Problem.N() {
			t.Errorf("%v: %d calls achieve %s, want %s", row.Problem, r.Calls, r.Ratio, want)
		}
	}
}

// On the hard function every inequality of the analysis is tight.
func TestPotentialStaysAtTheRisk(t *testing.T) {
	property.Check(t, 100, func(t *rapid.T) {
		r := ref.Must(Run(ctx, ref.Problems(12).Draw(t, "problem"), scale, rapid.UintRange(4, 200).Draw(t, "prec"), true))(t)
		const m = interval.Prec(300)
		final := r.Trace[len(r.Trace)-1].Gap
		for k, step := range r.Trace[1:] {
			if !r.Agrees || m.Hull(step.V, final).Accuracy() < 60 {
				t.Fatalf("V_%d = %v, and f(z_N) = %v", k+1, step.V, final)
			}
		}
	})
}

// η* is within about 10⁻¹⁰⁰ of the tie 0.25, on either side, or on it.
func TestRatioNextToATie(t *testing.T) {
	for _, c := range []struct {
		q, w, want string
		tie        bool
	}{{"0", "1,0,1e-100", "0.3", false}, {"1e-100", "x", "0.2", false}, {"0", "x", "0.2", true}} {
		r := ref.Must(Run(ctx, ref.Problem(t, 1, c.q, c.w), scale, 4, false))(t)
		if r.Ratio.String() != c.want || r.Solution.Eta.String() != c.want || r.Tie != c.tie || !r.Agrees {
			t.Errorf("%+v: got %+v", c, r)
		}
	}
}

func TestWitnessesThatDoNotMeetDisagree(t *testing.T) {
	for _, c := range []struct {
		why, q, w, methodW string
		prec               uint
	}{
		{"the method of other weights", "0.1", "x", "f", 30},
		{"too few bits to round as η* does", "0", "1,0,1e-100", "1,0,1e-100", 4},
	} {
		p := ref.Problem(t, 1, c.q, c.w)
		f, _, errF := build(ctx, p, scale, c.prec)
		_, method, errMethod := build(ctx, ref.Problem(t, 1, c.q, c.methodW), scale, c.prec)
		if errF != nil || errMethod != nil {
			t.Fatal(errF, errMethod)
		}
		if r := ref.Must(measure(ctx, ref.Must(root.Solve(ctx, p, c.prec))(t), scale, f, method, false))(t); r.Agrees {
			t.Errorf("with %s, %s agrees with %s", c.why, r.Ratio, r.Solution.Eta)
		}
	}
}

// A stopsAfter is a context that is cancelled once it has been asked a number of times.
type stopsAfter struct {
	context.Context
	left atomic.Int64
}

func (c *stopsAfter) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestRunStopsAtEveryStage(t *testing.T) {
	p := ref.Problem(t, 2, "0.1", "x")
	for looks := int64(0); ; looks++ {
		ctx := &stopsAfter{Context: ctx}
		ctx.left.Store(looks)
		_, err := Run(ctx, p, scale, 8, true)
		if err == nil && looks > 10 {
			break
		}
		if !errors.Is(err, context.Canceled) {
			t.Fatalf("stopped after %d looks at the context, the run gives %v", looks, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	p := ref.Problem(t, 100, "0", "x")
	_, long := Run(ctx, ref.Problem(t, 1e6, "0", "x"), scale, 8, false)
	_, _, nearTie := build(ctx, p, scale, root.MaxPrec)
	if !errors.Is(long, bigrec.ErrLimit) || !errors.Is(nearTie, bigrec.ErrLimit) {
		t.Errorf("got %v and %v", long, nearTie)
	}
}

func BenchmarkRun(b *testing.B) {
	p := ref.Problem(b, 1000, "0.01", "1,1,1")
	for b.Loop() {
		ref.Must(Run(ctx, p, scale, 512, false))(b)
	}
}

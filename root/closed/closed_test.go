package closed

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/progress"
	ref "github.com/exactrisk/exact/internal/reference"
)

var ctx = context.Background()

// rowOf returns the reference value of p.
func rowOf(t testing.TB, p bigrec.Problem) ref.Row {
	rows := ref.Rows(t, p.N())
	return rows[slices.IndexFunc(rows, func(row ref.Row) bool { return row.Problem.String() == p.String() })]
}

// stopAt returns a context that is cancelled at the given report of a stage, counted from 1.
func stopAt(t *testing.T, stage string, report int) context.Context {
	stopping, stop := context.WithCancel(ctx)
	t.Cleanup(stop)
	return progress.With(stopping, func(heard string, _, _ int) {
		if heard == stage {
			report--
		}
		if report == 0 {
			stop()
		}
	})
}

func TestAnyMatchesTheReference(t *testing.T) {
	const prec = 512
	applied := map[string]int{}
	for _, row := range slices.Concat(ref.Rows(t, 1000), ref.Long(t)) {
		if row.Problem.N() > 1000 && row.Problem.Q().Sign() > 0 {
			continue // the balanced formula would take every step
		}
		name, eta, err := Any(ctx, row.Problem, prec)
		applied[name]++
		if err != nil || (name == "") != (eta == nil) || eta != nil && (!eta.Overlaps(row.Eta) || eta.Accuracy() < prec) {
			t.Errorf("%s, %v: got %v, %v", name, row.Problem, eta, err)
		}
	}
	if applied["OGM"] != 7 || applied["convex weighted"] != 8 || applied["balanced-slice"] != 17 {
		t.Errorf("the formulas applied to %v rows", applied)
	}
}

// At 64 bits these rows end in a power, where at 512 most take every step.
func TestBalancedPower(t *testing.T) {
	for _, q := range []string{"1/10", "9/10"} {
		row := rowOf(t, ref.Problem(t, 200, q, "g"))
		if eta := ref.Must(Balanced(stopAt(t, "closed form", 100), row.Problem, 64))(t); !eta.Overlaps(row.Eta) || eta.Accuracy() < 64 {
			t.Errorf("q = %s: got %v, want %v", q, eta, row.Eta)
		}
	}
}

func TestBalancedWeights(t *testing.T) {
	if got := BalancedWeights(ref.Rat("1/4"), ref.Rat("1/2")).Strings(); got != [3]string{"0.125", "0.375", "0.5"} {
		t.Errorf("got %v", got)
	}
	if got := BalancedWeights(nil, nil).Strings(); got != [3]string{"0", "0", "1"} {
		t.Errorf("nil arguments give %v", got)
	}
}

func TestRefusals(t *testing.T) {
	type formula func(context.Context, bigrec.Problem, uint) (*interval.Interval, error)
	itemF := func(ctx context.Context, p bigrec.Problem, prec uint) (*interval.Interval, error) {
		return ITEMf(ctx, p, half.Lo(), prec)
	}
	stopped, stop := context.WithCancel(ctx)
	stop()
	for name, c := range map[string]struct {
		formula formula
		q, w    string
	}{"OGM": {OGM, "0", "x"}, "Convex": {Convex, "0", "2,3,5"}, "Balanced": {Balanced, "0.1", "g"}, "ITEMf": {itemF, "0.1", "f"}} {
		expect := func(ctx context.Context, p bigrec.Problem, prec uint, want error) {
			if eta, err := c.formula(ctx, p, prec); eta != nil || !errors.Is(err, want) {
				t.Errorf("%s, %v, %d bits: got %v, want %v", name, p, prec, err, want)
			}
		}
		right := ref.Problem(t, 9, c.q, c.w)
		expect(ctx, bigrec.Problem{}, 64, bigrec.ErrInvalid)
		expect(ctx, ref.Problem(t, 9, "0.1", "x"), 64, bigrec.ErrInvalid)
		expect(ctx, right, 0, bigrec.ErrInvalid)
		expect(ctx, right, 2*budget.MaxPrec+1, bigrec.ErrLimit)
		expect(stopped, right, 64, context.Canceled)
	}
}

func TestQuick(t *testing.T) {
	for _, c := range []struct {
		n    int
		q, w string
		prec uint
		want bool
	}{
		{1e9, "0", "x", 256, true},
		{1e9, "0", "1e-300,1,1", 3000, true},
		{1e9, "0", "x", 33220, true},
		{1000, "0", "x", 33220, false}, // plain steps in intervals
		{50, "0.1", "g", 256, true},
		{1e8, "0.1", "g", 256, true},
		{1e9, "1e-18", "g", 256, false},
		{1e6, "0.01", "g", 33220, false},
		{5, "0.1", "x", 256, false}, // no formula
		{5, "0", "x", 0, false},
	} {
		if got := Quick(ref.Problem(t, c.n, c.q, c.w), c.prec); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
	if Quick(bigrec.Problem{}, 64) {
		t.Error("the empty problem is quick")
	}
}

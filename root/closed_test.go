package root

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	ref "github.com/exactrisk/exact/internal/reference"
)

type formula func(context.Context, bigrec.Problem, uint) (*interval.Interval, error)

func TestFormulasMatchTheReference(t *testing.T) {
	for name, c := range map[string]struct {
		formula formula
		rows    int
	}{"OGM": {OGM, 6}, "Convex": {Convex, 13}, "Balanced": {Balanced, 17}, "ITEMf": {ITEMf, 17}} {
		applied := 0
		for _, row := range ref.Rows(t, 1000) {
			eta, err := c.formula(ctx, row.Problem, 512)
			if errors.Is(err, bigrec.ErrInvalid) {
				continue
			}
			if applied++; err != nil || !eta.Overlaps(row.Eta) || eta.Accuracy() < 512 {
				t.Errorf("%s, %v: got %v, %v", name, row.Problem, eta, err)
			}
		}
		if applied != c.rows {
			t.Errorf("%s applies to %d rows, want %d", name, applied, c.rows)
		}
	}
}

func TestBalancedAtHugeN(t *testing.T) {
	q := big.NewRat(1, 100)
	p := ref.Must(bigrec.NewProblem(1e8, q, BalancedWeights(q, big.NewRat(1, 3))))(t)
	if a, b := ref.Must(Balanced(ctx, p, 256))(t), ref.Must(Enclose(ctx, p, 256))(t); !a.Overlaps(b) || a.Accuracy() < 256 {
		t.Errorf("the formula gives %v and the solver %v", a, b)
	}
}

func TestConvexSeriesInAnyOrder(t *testing.T) {
	p := ref.Problem(t, 1, "0", "2,3,5")
	series := ref.Must(NewConvexSeries(p, 20000))(t) // so long that saved values are thinned
	series.stride = 1
	for _, n := range []int{400, 1, 399, 17, 18, 250, 401} {
		if got, want := ref.Must(series.Enclose(ctx, n))(t), ref.Must(Enclose(ctx, ref.Must(p.WithN(n))(t), 64))(t); !got.Overlaps(want) {
			t.Errorf("N = %d: got %v, want %v", n, got, want)
		}
	}
	if series.stride == 1 {
		t.Error("no values were thinned")
	}
	short := ref.Must(NewConvexSeries(p, 70))(t)
	for n := 1; n < 50; n++ {
		a, b := ref.Must(short.Solve(ctx, n))(t), ref.Must(Solve(ctx, ref.Must(p.WithN(n))(t), 70))(t)
		if fmt.Sprint(a.Eta, a.Lower, a.Upper) != fmt.Sprint(b.Eta, b.Lower, b.Upper) {
			t.Errorf("N = %d: the series gives %s and the solver %s", n, a.Lower, b.Lower)
		}
	}
}

func TestHorizonAtTheReferenceValues(t *testing.T) {
	for _, row := range ref.Rows(t, 1000) {
		for wantExtra, end := range []*big.Float{row.Eta.Hi(), row.Eta.Lo()} {
			target, _ := end.Rat(nil)
			if got, err := Horizon(ctx, row.Problem, target); err != nil || got.N() != row.Problem.N()+wantExtra {
				t.Errorf("%v, %d further: got N = %d, %v", row.Problem, wantExtra, got.N(), err)
			}
		}
	}
}

func TestHorizonIsTheLeast(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := ref.Problems(200).Draw(t, "problem")
		prec := 64 + p.GuardBits()
		between := interval.Prec(prec).Hull(ref.Must(Enclose(ctx, p, prec))(t), ref.Must(Enclose(ctx, ref.Must(p.WithN(p.N()+1))(t), prec))(t))
		target, _ := between.Mid().Rat(nil)
		if got := ref.Must(Horizon(ctx, p, target))(t); got.N() != p.N()+1 {
			t.Fatalf("got N = %d", got.N())
		}
	})
}

func TestHorizonEdges(t *testing.T) {
	for _, c := range []struct {
		q, w, target string
		n            int
		err          error
	}{
		{"0", "x", "1/4", 1, nil}, {"0.1", "f", "81/121", 1, nil}, {"0", "x", "1e30", 1, nil},
		{"0", "x", "0", 0, bigrec.ErrInvalid},
		{"0", "x", "1e-18", 0, bigrec.ErrLimit}, {"1e-400", "f", "0.5", 0, bigrec.ErrLimit}, {"1e-14", "x", "1e-9999", 0, bigrec.ErrLimit},
	} {
		got, err := Horizon(ctx, ref.Problem(t, 1, c.q, c.w), ref.Rat(c.target))
		if !errors.Is(err, c.err) || err == nil && got.N() != c.n {
			t.Errorf("%+v: got N = %d, %v", c, got.N(), err)
		}
	}
}

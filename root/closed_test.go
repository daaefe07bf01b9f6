package root

import (
	"context"
	"errors"
	"math/big"
	"testing"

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

func TestITEMfRefusesBeforeItSolves(t *testing.T) {
	// A solve would return the context's error.
	stopped, stop := context.WithCancel(ctx)
	stop()
	if _, err := ITEMf(stopped, ref.Problem(t, 1000, "0.1", "x"), 64); !errors.Is(err, bigrec.ErrInvalid) {
		t.Errorf("wrong weights: got %v", err)
	}
	p := ref.Problem(t, 1000, "0.1", "f")
	if _, err := ITEMf(stopped, p, 3*MaxPrec); !errors.Is(err, bigrec.ErrLimit) {
		t.Errorf("wrong precision: got %v", err)
	}
	if _, err := ITEMf(stopped, p, 64); !errors.Is(err, context.Canceled) {
		t.Errorf("a right problem: got %v", err)
	}
}

func TestBalancedAtHugeN(t *testing.T) {
	q := big.NewRat(1, 100)
	p := ref.Must(bigrec.NewProblem(1e8, q, BalancedWeights(q, big.NewRat(1, 3))))(t)
	if a, b := ref.Must(Balanced(ctx, p, 256))(t), ref.Must(Enclose(ctx, p, 256))(t); !a.Overlaps(b) || a.Accuracy() < 256 {
		t.Errorf("the formula gives %v and the solver %v", a, b)
	}
}

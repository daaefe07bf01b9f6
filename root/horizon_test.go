package root

import (
	"errors"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
)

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

func TestFarHorizons(t *testing.T) {
	for _, row := range ref.Long(t) {
		target, _ := row.Eta.Hi().Rat(nil)
		sweeps := 0
		if got, err := Horizon(countSweeps(&sweeps), row.Problem, target); err != nil || got.N() != row.Problem.N() || sweeps > 12 {
			t.Errorf("%v: got N = %d after %d sweeps, %v", row.Problem, got.N(), sweeps, err)
		}
	}
	// The estimate cannot tell this target from the last that is reached.
	last := ref.Long(t)[0]
	target, _ := last.Eta.Lo().Rat(nil)
	if _, err := Horizon(ctx, last.Problem, target); !errors.Is(err, bigrec.ErrLimit) {
		t.Errorf("just below η* of N = %d: got %v", last.Problem.N(), err)
	}
}

func TestHorizonIsTheLeast(t *testing.T) {
	property.Check(t, 100, func(t *rapid.T) {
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
		{"0.1", "x", "1", 1, nil}, {"0.1", "f", "1", 1, nil}, {"0", "1,0,2", "3", 1, nil}, // on the edge of order
		{"9e-60", "g", "1.11111111111111111111111111109e59", 3, nil}, // float64 counts more than 10⁹ calls
		{"0", "x", "0", 0, bigrec.ErrInvalid},
		{"0", "x", "1e-18", 0, bigrec.ErrLimit}, {"1e-400", "f", "0.5", 0, bigrec.ErrLimit}, {"1e-14", "x", "1e-9999", 0, bigrec.ErrLimit},
	} {
		got, err := Horizon(ctx, ref.Problem(t, 1, c.q, c.w), ref.Rat(c.target))
		if !errors.Is(err, c.err) || err == nil && got.N() != c.n {
			t.Errorf("%+v: got N = %d, %v", c, got.N(), err)
		}
	}
}

func TestHorizonOfNoProblem(t *testing.T) {
	if _, err := Horizon(ctx, bigrec.Problem{}, big.NewRat(1, 2)); !errors.Is(err, bigrec.ErrInvalid) {
		t.Errorf("got %v", err)
	}
}

func TestWhatLooksLikeATieIsNotGuessed(t *testing.T) {
	row := ref.Long(t)[0]
	target, _ := row.Eta.Mid().Rat(nil)
	if _, err := reaches(ctx, row.Problem, target, firstBits); !errors.Is(err, bigrec.ErrUndecided) {
		t.Errorf("got %v", err)
	}
}

package closed

import (
	"context"
	"errors"
	"math/big"
	"testing"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/progress"
	ref "github.com/exactrisk/exact/internal/reference"
)

func TestITEMfRefusesAGuessOutOfRange(t *testing.T) {
	p := ref.Problem(t, 5, "0.1", "f")
	for _, guess := range []*big.Float{nil, new(big.Float), big.NewFloat(-0.1), big.NewFloat(1), new(big.Float).SetInf(false), new(big.Float).SetInf(true)} {
		if _, err := ITEMf(ctx, p, guess, 64); !errors.Is(err, bigrec.ErrInvalid) {
			t.Errorf("guess %v: got %v", guess, err)
		}
	}
}

func TestITEMfIsRightOrUndecidedFromAnyGuess(t *testing.T) {
	right, undecided := 0, 0
	for _, row := range ref.Rows(t, 30) {
		if !isOne(row.Problem.W().F) {
			continue
		}
		guesses := []*big.Float{row.Eta.Lo(), big.NewFloat(0.999999), big.NewFloat(0.5), interval.Prec(64).Scale(one, -2e9).Lo()}
		for _, factor := range []float64{1e-30, 0.01, 0.5, 0.9, 0.999} {
			guesses = append(guesses, new(big.Float).Mul(row.Eta.Lo(), big.NewFloat(factor)))
		}
		for i, guess := range guesses {
			switch eta, err := ITEMf(ctx, row.Problem, guess, 128); {
			case err == nil && eta.Overlaps(row.Eta) && eta.Accuracy() >= 128:
				right++
			case i > 0 && eta == nil && errors.Is(err, bigrec.ErrUndecided):
				undecided++
			default:
				t.Errorf("%v, guess %d: got %v, %v", row.Problem, i, eta, err)
			}
		}
	}
	if right == 0 || undecided == 0 {
		t.Errorf("%d right and %d undecided", right, undecided)
	}
}

func TestITEMfGuards(t *testing.T) {
	row := rowOf(t, ref.Problem(t, 5, "0.1", "f"))
	const in = interval.Prec(200)
	f, root := newItemF(row.Problem, in), in.Quo(one, in.Sqrt(row.Eta)).Mid()
	below, above := number.Nudged(root, -1, 20), number.Nudged(root, 1, 20)
	if eta := ref.Must(f.prove(ctx, below, above))(t); !eta.Overlaps(row.Eta) {
		t.Errorf("a true bracket gives %v", eta)
	}
	for name, bracket := range map[string][2]*big.Float{
		"both below": {number.Nudged(root, -1, 19), below},
		"both above": {above, number.Nudged(root, 1, 19)},
		"Υ = 1":      {one.Lo(), above},
		"Υ < 0":      {below, new(big.Float).Neg(above)},
		"unordered":  {big.NewFloat(1.001), above},
	} {
		if _, err := f.prove(ctx, bracket[0], bracket[1]); !errors.Is(err, errITEMf) {
			t.Errorf("%s: got %v", name, err)
		}
	}

	c := f.circleAt(interval.Point(root))
	end := in.Add(two, in.Scale(one, -30))
	whole := ref.Must(c.step(in.Hull(two, end)))(t)
	if !whole.Overlaps(ref.Must(c.step(two))(t)) || !whole.Overlaps(ref.Must(c.step(end))(t)) {
		t.Errorf("the step of an interval, %v, misses that of an end", whole)
	}
	c.qOverUpsilon = in.Scale(c.qOverUpsilon, -1)
	if _, err := c.step(two); !errors.Is(err, errITEMf) {
		t.Errorf("a step off the circle: got %v", err)
	}

	// From so far, a secant step gains less than a bit, and maxSecants of them are too few.
	if _, err := newItemF(ref.Problem(t, 1, "0.1", "f"), in).search(ctx, big.NewFloat(1e30), 8, 100); !errors.Is(err, errITEMf) {
		t.Errorf("a search without end: got %v", err)
	}
}

func TestITEMfStopsInEverySweep(t *testing.T) {
	row := rowOf(t, ref.Problem(t, 2, "0.1", "f"))
	sweeps := 0
	ref.Must(ITEMf(progress.With(ctx, func(string, int, int) { sweeps++ }), row.Problem, row.Eta.Lo(), 64))(t)
	for sweep := 1; sweep <= sweeps; sweep++ {
		if _, err := ITEMf(stopAt(t, "ITEM-f", sweep), row.Problem, row.Eta.Lo(), 64); !errors.Is(err, context.Canceled) {
			t.Errorf("sweep %d of %d: got %v", sweep, sweeps, err)
		}
	}
}

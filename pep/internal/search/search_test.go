package search

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/exactrisk/exact/internal/calls"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/pep/proof"
)

func TestStates(t *testing.T) {
	// The gap has fallen by 100 and the violations have not, while the lower end stays far below.
	held := reading{residuals: residuals{gap: 1e-4, outOfRows: 0.1}, earlier: residuals{gap: 1e-2, outOfRows: 0.1}, above: 0.2, goal: 1e-6, stepsLeft: 100}
	for _, c := range []struct {
		why      string
		from, to state
		change   func(*reading)
	}{
		{"violations stay", relaxed, cutting, func(*reading) {}},
		{"violations fall with the gap", relaxed, relaxed, func(r *reading) { r.outOfRows = 1e-3 }},
		{"the rows are violated as much", relaxed, relaxed, func(r *reading) { r.inRows = 0.1 }},
		{"rounding costs the lower end more", relaxed, relaxed, func(r *reading) { r.gap, r.repair = 1e-9, 1 }},
		{"it is too early to tell", relaxed, relaxed, func(r *reading) { r.gap = 0.5 }},
		{"the iterate runs away", relaxed, cutting, func(r *reading) { r.gap, r.outOfRows = 0.5, 100 }},
		{"no row can be afforded", relaxed, relaxed, func(r *reading) { r.full = true }},
		{"the gap is wide", cutting, cutting, func(r *reading) { r.gap = 2 }},
		{"the gap has closed in", cutting, guarded, func(*reading) {}},
		{"the gap widens again", guarded, guarded, func(r *reading) { r.gap = 2 }},
		{"the lower end is good enough", guarded, settling, func(r *reading) { r.above = 1e-7 }},
		{"little work is left", guarded, settling, func(r *reading) { r.stepsLeft = 3 }},
		{"only the gap is in the way", settling, settling, func(r *reading) { r.above = 1e-4 }},
		{"the lower end has fallen behind", settling, guarded, func(*reading) {}},
		{"the ends have met", guarded, reached, func(r *reading) { r.met, r.stalled = true, true }},
		{"rounding stalls it", guarded, imprecise, func(r *reading) { r.stalled = true }},
		{"the lack of rows stalls it", guarded, exhausted, func(r *reading) { r.stalled, r.full = true, true }},
		{"no work is left", relaxed, exhausted, func(r *reading) { r.stepsLeft = 0.5 }},
	} {
		r := held
		c.change(&r)
		if got := c.from.next(r); got != c.to {
			t.Errorf("%s: state %d goes to %d, not %d", c.why, c.from, got, c.to)
		}
	}
}

func TestNeediest(t *testing.T) {
	list := []candidate{{pair{2, 3}, 1}, {pair{0, 3}, 4}, {pair{2, 1}, 3}, {pair{0, 1}, 5}, {pair{4, 3}, 2}}
	want := []candidate{{pair{0, 1}, 5}, {pair{0, 3}, 4}, {pair{2, 1}, 3}, {pair{4, 3}, 2}}
	for most := -1; most <= 5; most++ {
		if got := neediest(list, most); !slices.Equal(got, want[:max(0, min(most, 4))]) {
			t.Errorf("at most %d: %v", most, got)
		}
	}
}

// descent returns the model of gradient descent with the given steps, for f − f* against the distance, at q = 0.
func descent(t *testing.T, sizes ...float64) *Model {
	var steps [][]*big.Rat
	for k, h := range sizes {
		steps = append(steps, append(slices.Repeat([]*big.Rat{new(big.Rat)}, k), new(big.Rat).SetFloat64(h)))
	}
	return ref.Must(NewModel(t.Context(), ref.Must(proof.NewSetting(new(big.Rat), proof.X.Weights(), proof.F))(t), calls.Of(steps), 256))(t)
}

// Unit steps have the worst case 1/(2N + 1) (Drori and Teboulle), which neighbours prove. Silver steps have
// 1/(2ρ^k − 1) for N = 2^k − 1 and ρ = 1 + √2 (Wang, Ma, Yang and Zhou), which takes further pairs.
func TestRowsAreAddedOnlyWhereTheyAreNeeded(t *testing.T) {
	const root2, rho = math.Sqrt2, 1 + math.Sqrt2
	for _, c := range []struct {
		model    *Model
		want     float64
		moreRows bool
	}{
		{descent(t, 1, 1, 1, 1, 1, 1, 1), 1. / 15, false},
		{descent(t, root2, 2, root2, 1+rho, root2, 2, root2), 1 / (2*rho*rho*rho - 1), true},
	} {
		s := Search{Goal: 1e-5, Work: 1e10, Rows: 100}
		dual, primal, err := s.Run(t.Context(), c.model, 53)
		if err != nil || dual == nil || primal == nil {
			t.Fatal(dual, primal, err)
		}
		lower, _ := primal.Value.Float64()
		upper, _ := dual.Value.Float64()
		if lower > c.want || upper < c.want || upper > lower*(1+s.Goal) || s.Exhausted || s.Work >= 1e10 {
			t.Errorf("[%v, %v] for %v, with the search %+v", lower, upper, c.want, s)
		}
		if got := len(s.cuts); got > len(c.model.firstCuts()) != c.moreRows {
			t.Errorf("%d pairs have a row, of which %d had one at first", got, len(c.model.firstCuts()))
		}
	}
}

func TestLimitsExhaustTheSearch(t *testing.T) {
	const root2 = math.Sqrt2
	for _, s := range []Search{{Goal: 1e-6, Work: 1, Rows: 100}, {Goal: 1e-6, Work: 1e10, Rows: 25}} {
		m := descent(t, root2, 2, root2, 2+root2, root2, 2, root2)
		if _, _, err := s.Run(t.Context(), m, 53); err != nil || !s.Exhausted || s.Work < 0 || len(s.cuts) >= s.Rows {
			t.Errorf("the search ends as %+v, with the error %v", s, err)
		}
	}
}

package sdp

import (
	"context"
	"math"
	"testing"

	"github.com/exactrisk/exact/pep/internal/dense"
)

// largest maximises ⟨C, X⟩ with trace X ≤ 1, which gives the largest eigenvalue of C.
func largest() *Program[float64] {
	return &Program[float64]{
		Algebra: dense.Algebra[float64]{Field: dense.Float64{}},
		C:       dense.Matrix[float64]{{2, 1}, {1, 2}},
		Lines:   dense.Matrix[float64]{{1}, {0, 1}},
		Rows:    []Row[float64]{{Terms: []Term[float64]{{0, 0, 1}, {1, 1, 1}}, Bound: 1, Room: 0.1}},
	}
}

func TestStepsConverge(t *testing.T) {
	p := largest()
	it, best := p.Start(t.Context(), p.Identity(2, 0.25), nil, 1), math.Inf(1)
	for steps := 0; it != nil && steps < 20; it, steps = p.Step(t.Context(), it), steps+1 {
		best = min(best, max(math.Abs(p.Inner(p.C, it.X)-3), math.Abs(p.Y(it.Point)[0]-3)))
	}
	if best > 1e-10 {
		t.Errorf("the objectives stay %g from 3", best)
	}
}

func TestNoIterateOutsideTheCones(t *testing.T) {
	p := largest()
	if p.Start(t.Context(), p.Identity(2, -1), nil, 1) != nil || p.Start(t.Context(), p.Identity(2, 0.25), nil, -1) != nil {
		t.Error("a start outside the cones is taken")
	}
	it := p.Start(t.Context(), p.Identity(2, 0.25), nil, 1)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if p.Step(cancelled, it) != nil || p.Leverages(cancelled, it, 0) != nil {
		t.Error("work goes on after it was cancelled")
	}
	p.C[0][0] = math.NaN()
	if p.Step(t.Context(), it) != nil {
		t.Error("a step is taken along NaN")
	}
}

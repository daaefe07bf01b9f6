package sdp

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/exactrisk/exact/internal/reference/property"
	"github.com/exactrisk/exact/pep/internal/dense"
)

// largest maximises ⟨C, X⟩ with trace X ≤ 1, which gives the largest eigenvalue of C.
func largest() *Program[float64] {
	return &Program[float64]{
		Algebra: dense.Algebra[float64]{Field: dense.Float64{}},
		C:       dense.Matrix[float64]{{2, 1}, {1, 2}},
		Rows:    []Row[float64]{{Terms: []Term[float64]{{0, []float64{1}}, {1, []float64{0, 1}}}, Bound: 1, Room: 0.1}},
	}
}

func TestStepsConverge(t *testing.T) {
	p := largest()
	it, best := p.Start(t.Context(), p.Identity(2, 0.25), nil, 1), math.Inf(1)
	for steps := 0; it != nil && steps < 20; it, steps = p.Step(t.Context(), it, nil), steps+1 {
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
	if p.Step(cancelled, it, nil) != nil {
		t.Error("work goes on after it was cancelled")
	}
	p.C[0][0] = math.NaN()
	if p.Step(t.Context(), it, nil) != nil {
		t.Error("a step is taken along NaN")
	}
}

// randomRows returns rows of one or two terms on n axes, each with one entry of u.
func randomRows(r *rand.Rand, count, n int) (rows []Row[float64]) {
	for range count {
		row := Row[float64]{Linear: []Entry[float64]{{r.IntN(n), r.NormFloat64()}}, Bound: 1, Room: 1}
		for range 1 + r.IntN(2) {
			line := make([]float64, 1+r.IntN(n))
			for i := range line {
				line[i] = r.NormFloat64()
			}
			row.Terms = append(row.Terms, Term[float64]{r.IntN(n), line})
		}
		rows = append(rows, row)
	}
	return rows
}

// The plain twin forms each A_r, and takes tr(A_r·X·A_s·Y) from whole products.
func TestSchurMatrixAgreesWithItsDefinition(t *testing.T) {
	r := property.Random(6)
	for range property.Cases(1) {
		trySchurMatrix(t, r)
	}
}

func trySchurMatrix(t *testing.T, r *rand.Rand) {
	const n = 7
	f, _ := dense.Tuned()
	p := &Program[float64]{Algebra: f, C: f.Identity(n, 1), Gain: f.Zero(n), Rows: randomRows(r, dense.Band+3, n)}
	x := f.Identity(n, 2)
	for i := range n - 1 {
		x[i][i+1], x[i+1][i] = 0.7, 0.7
	}
	it := p.Start(t.Context(), x, f.Filled(n, 3), 1)
	system := p.linearize(t.Context(), it)
	p.Rows = append(p.Rows, randomRows(r, 5, n)...)
	p.Extend(it, false)
	if !system.grow(t.Context(), it.Point) {
		t.Fatal("the grown matrix has no factor")
	}

	got := f.Products(system.schur.L, system.schur.L)
	a, b := make([]dense.Matrix[float64], len(p.Rows)), make([][]float64, len(p.Rows))
	for k, row := range p.Rows {
		a[k], b[k] = f.Identity(n, 0), f.Zero(len(it.U))
		for _, term := range row.Terms {
			for i, d := range term.Line {
				a[k][term.Axis][i] += d / 2
				a[k][i][term.Axis] += d / 2
			}
		}
		b[k][row.Linear[0].Index], b[k][n+k] = row.Linear[0].Factor, 1
	}
	for k := range got {
		for l := range got {
			want := f.Inner(f.Products(a[k], it.X), f.Products(system.inverse, a[l]))
			for i := range it.U {
				want += b[k][i] * b[l][i] * it.U[i] / it.Z[i]
			}
			if math.Abs(got[k][l]-want) > 1e-10 {
				t.Fatalf("entry (%d, %d) is %v, not %v", k, l, got[k][l], want)
			}
		}
	}
}

// With X₀₀ ≤ 1/4 the best X is vvᵀ for v = (1, √3)/2. A guard brings that row in, and a row far away has no leverage.
func TestGuardAndLeverages(t *testing.T) {
	p := largest()
	corner := func(bound, room float64) Row[float64] {
		return Row[float64]{Terms: []Term[float64]{{0, []float64{1}}}, Bound: bound, Room: room}
	}
	p.Rows = append(p.Rows, corner(100, 1))
	it := p.Start(t.Context(), p.Identity(2, 0.125), nil, 1)
	for p.Gap(it.Point) > 1e-9 {
		it = p.Step(t.Context(), it, func(d Point[float64], stride float64) float64 {
			if len(p.Rows) == 2 && it.X[0][0]+stride*d.X[0][0] > 0.25 {
				p.Rows = append(p.Rows, corner(0.25, 0.25-it.X[0][0]))
			}
			return stride
		})
		if it == nil || it.X[0][0] > 0.25+1e-12 {
			t.Fatalf("the guard has not held: %v", it)
		}
	}
	if got, want := p.Inner(p.C, it.X), 2+math.Sqrt(3)/2; math.Abs(got-want) > 1e-8 {
		t.Errorf("the objective is %v, not %v", got, want)
	}
	if leverages := p.Leverages(it, 1); leverages[0] > 1e-6 || leverages[1] < 0.5 {
		t.Errorf("the idle and the active row have the leverages %v", leverages)
	}
	active := p.Y(it.Point)[2]
	p.Drop(it, []bool{false, true, false})
	if y := p.Y(it.Point); len(p.Rows) != 2 || p.Rows[1].Bound != 0.25 || y[1] != active {
		t.Errorf("after the idle row is dropped there are %v, with the multipliers %v", p.Rows, y)
	}
}

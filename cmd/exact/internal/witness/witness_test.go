package witness

import (
	"context"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
)

var (
	ctx   = context.Background()
	scale = bigrec.Scale{L: big.NewRat(7, 3), R2: big.NewRat(5, 1)}
)

func TestRatioIsTheReferenceValue(t *testing.T) {
	for _, row := range ref.Rows(t, 200) {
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

func BenchmarkRun(b *testing.B) {
	p := ref.Problem(b, 1000, "0.01", "1,1,1")
	for b.Loop() {
		ref.Must(Run(ctx, p, scale, 512, false))(b)
	}
}

package check

import (
	"context"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/tables"
)

var ctx = context.Background()

const prec = 128

// perturbed moves x by a relative 2⁻¹⁰⁰.
func perturbed(x *interval.Interval) *interval.Interval {
	const m = interval.Prec(1000)
	return m.Add(x, m.Scale(x, -100))
}

func TestAPerturbedFormulaIsCaught(t *testing.T) {
	for name, c := range map[string]struct {
		formula Formula
		q, w    string
	}{"OGM": {root.OGM, "0", "x"}, "convex": {root.Convex, "0", "2,3,5"}, "balanced": {root.Balanced, "1/4", "1,3,4"}, "ITEM-f": {root.ITEMf, "0.1", "f"}} {
		for want, change := range map[string]func(*interval.Interval) *interval.Interval{
			"":                            func(x *interval.Interval) *interval.Interval { return x },
			"the enclosures are disjoint": perturbed,
			"the enclosures are too wide": func(x *interval.Interval) *interval.Interval { return x.Hull(x, perturbed(x)) },
		} {
			changed := func(ctx context.Context, p bigrec.Problem, prec uint) (*interval.Interval, error) {
				return change(ref.Must(c.formula(ctx, p, prec))(t)), nil
			}
			if got := ref.Must(Against(ctx, name, changed, ref.Problem(t, 12, c.q, c.w), prec))(t); got.Failure != want {
				t.Errorf("%s: got %q, want %q", name, got.Failure, want)
			}
		}
	}
}

func TestIdentitiesHold(t *testing.T) {
	property.Check(t, 100, func(t *rapid.T) {
		for _, r := range ref.Must(Identities(ctx, ref.Problems(12).Draw(t, "problem"), prec))(t) {
			if r.Failure != "" {
				t.Fatalf("%s: %s: %v, %v (%d bits)", r.Name, r.Failure, r.Left, r.Right, r.Bits)
			}
		}
	})
}

func TestEveryIdentityCanFail(t *testing.T) {
	s := ref.Must(root.Solve(ctx, ref.Problem(t, 6, "0.1", "2,3,5"), prec))(t)
	b := ref.Must(newBench(ctx, s, prec))(t)
	b.q = perturbed(b.q)
	b.seq.H = perturbed(b.seq.H)
	b.seq.A[6] = perturbed(b.seq.A[6])
	results := append(append(b.boundary(), b.invariant()), ref.Must(b.potential(ctx))(t)...)

	s.Upper = s.Lower
	results = append(results, ref.Must(admissibility(ctx, s, prec+100))(t))
	for _, r := range results {
		if r.Failure == "" {
			t.Errorf("%s passes on wrong data", r.Name)
		}
	}
}

func TestPlan(t *testing.T) {
	axis := func(text string) tables.Axis { return ref.Must(tables.ParseAxis(text))(t) }
	names := map[string]bool{}
	for _, r := range ref.Must(Plan{N: axis("1,7"), Q: axis("0,1e-30,0.999999"), U: axis("0,1"), Prec: 80}.Run(ctx))(t) {
		if names[r.Name] = true; r.Failure != "" {
			t.Errorf("%s, %v: %s", r.Name, r.Problem, r.Failure)
		}
	}
	if len(names) != 14 {
		t.Errorf("ran %v", names)
	}
}

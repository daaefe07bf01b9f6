package pep

import (
	"encoding/json"
	"math/big"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
	"github.com/exactrisk/exact/pep/internal/dense"
	"github.com/exactrisk/exact/pep/proof"
)

// The decimals are from CSDP, on the loops of bench/proximal.py.
func TestKnownProximalValues(t *testing.T) {
	const csdp = 3e-6
	checkKnown(t, 6, []knownCase{
		{"ista", 5, "0", "x", "f", "1/10", 0}, // 1/(2N), from Taylor, Hendrickx and Glineur
		{"ista", 5, "0", "x", "g", "0.04", 0},
		{"ista", 5, "0.1", "x", "x", power("0.9", 10), 0},
		{"fista", 5, "0", "x", "f", "0.0750232", csdp},
		{"fista", 10, "0", "x", "f", "0.0252942", csdp},
		{"fista", 5, "0", "x", "g", "0.0352930", csdp},
		{"fista", 5, "0.1", "x", "f", "0.0787488", csdp},
		{"pogm", 5, "0", "x", "f", "0.0420456", csdp},
		{"optista", 5, "0", "x", "f", "0.0386117", csdp},
		{"prox-item", 5, "0.1", "x", "x", "0.0450848", csdp},
		{"prox-item", 12, "0.1", "x", "x", itemBound(12, 0.1), 1e-13},
		// ISTA contracts the distance as gradient descent does.
		{"ista 100", 6, "0", "x", "x", power("99", 12), 0},
		{"ista", 12, "0.9", "x", "x", "1e-24", 0},
		{"ista 1e-9", 3, "0.5", "x", "x", power("0.9999999995", 6), 0},
		{"fista 1/2 0", 4, "0", "x", "f", "1/4", 0}, // ISTA, which has 1/(2Nh)
	})
	checkKnown(t, 30, []knownCase{{"ista", 3, "0", "x", "f", "1/6", 0}})
}

// Jang, Das Gupta and Ryu prove 1/(θ_N² − 1), and that no method does better.
func TestOptISTAHasItsPublishedRate(t *testing.T) {
	const prec = interval.Prec(128)
	next := func(theta *interval.Interval, factor int64) *interval.Interval {
		return prec.Quo(prec.Add(prec.Int(1), prec.Sqrt(prec.Add(prec.Int(1), prec.Mul(prec.Int(factor), prec.Sqr(theta))))), prec.Int(2))
	}
	for n, theta := 1, prec.Int(1); n <= 30; n, theta = n+1, next(theta, 4) {
		if slices.Contains([]int{1, 2, 3, 8, 17, 30}, n) {
			want, _ := prec.Quo(prec.Int(1), prec.Sub(prec.Sqr(next(theta, 8)), prec.Int(1))).Mid().Rat(nil)
			mustEnclose(t, proved(t, named(t, "optista", n), setting(t, "0", "x", "f"), 6), want, 1e-30)
		}
	}
}

// bench/record.py wrote the file.
func TestProximalMethodsAgreeWithCSDP(t *testing.T) {
	var cases []struct {
		Q           json.Number
		Measure     proof.Measure
		Value       float64
		Steps, Prox [][]json.Number
	}
	if err := json.Unmarshal(ref.Must(os.ReadFile("testdata/csdp-proximal.json"))(t), &cases); err != nil || len(cases) == 0 {
		t.Fatal("no cases:", err)
	}
	exact := func(h json.Number) *big.Rat { return ref.Rat(h.String()) }
	for _, c := range cases {
		m := ref.Must(FromProxSteps(dense.MapRows(c.Steps, exact), dense.MapRows(c.Prox, exact)))(t)
		mustEnclose(t, provedOnBothPaths(t, m, setting(t, c.Q.String(), "x", c.Measure), 7), new(big.Rat).SetFloat64(c.Value), 2e-7*(1+1/c.Value))
	}
}

// The second step has the argument of the first. With another size it still has the same result, since
// y₂ − y₁ = −γ(s₂ − s₁) and subgradients are monotone. So each method is one step of ISTA.
func TestRepeatedProximalPoints(t *testing.T) {
	for _, prox := range [][][]string{{{"1"}, {"-1", "1"}}, {{"1"}, {"-3", "3"}}, {{"1"}, {"-1", "1"}, {"-1/2", "-1", "3/2"}}} {
		steps := dense.MapRows(prox, func(string) *big.Rat { return new(big.Rat) })
		m := ref.Must(FromProxSteps(steps, dense.MapRows(prox, ref.Rat)))(t)
		for measure, want := range map[proof.Measure]string{"x": "1", "f": "1/2", "g": "1"} {
			mustEnclose(t, proved(t, m, setting(t, "0", "x", measure), 6), ref.Rat(want), 0)
		}
	}
}

// The runs are on f = c·(x − a)²/2 and h = |x|, whose minimiser is 0 for |c·a| ≤ 1. So ∇f(x*) is not 0 there, as the model has it.
func TestNoProximalRunBeatsTheUpperEnd(t *testing.T) {
	tenths := func(from, to int64) *rapid.Generator[*big.Rat] {
		return rapid.Map(rapid.Int64Range(from, to), func(n int64) *big.Rat { return big.NewRat(n, 10) })
	}
	entries := rapid.OneOf(tenths(0, 0), tenths(-5, 25))
	property.Check(t, 30, func(t *rapid.T) {
		var steps, prox [][]*big.Rat
		for k := range rapid.IntRange(1, 5).Draw(t, "N") {
			steps = append(steps, rapid.SliceOfN(entries, k+1, k+1).Draw(t, "row"))
			prox = append(prox, append(rapid.SliceOfN(entries, k, k).Draw(t, "prox"), tenths(1, 25).Draw(t, "size")))
		}
		s := setting(t, rapid.SampledFrom([]string{"0", "1/1000", "0.1", "0.9"}).Draw(t, "q"), "x", rapid.SampledFrom([]proof.Measure{"x", "f", "g"}).Draw(t, "measure"))
		approx := func(r *big.Rat) float64 { return dense.Float64{}.OfBig(new(big.Float).SetRat(r)) }
		upper := approx(proved(t, ref.Must(FromProxSteps(steps, prox))(t), s, 6).Upper.Rat())
		for range 50 {
			c, slope := rapid.Float64Range(approx(s.Q), 1).Draw(t, "c"), rapid.Float64Range(-1, 1).Draw(t, "c·a")
			x0 := rapid.Float64Range(0.1, 20).Draw(t, "x0")
			x, y, subgradient, d := x0, x0, 0.0, []float64{}
			for k := range steps {
				d = append(d, c*x-slope)
				size, v := approx(prox[k][k]), y-dense.Float64{}.Dot(dense.Map(prox[k], approx), d)
				y = v - max(-size, min(v, size))
				subgradient = (v - y) / size
				d[k] += subgradient
				x -= dense.Float64{}.Dot(dense.Map(steps[k], approx), d)
			}
			g := c*y - slope + subgradient
			if got := map[proof.Measure]float64{"x": y * y, "f": c*y*y - 2*slope*y + 2*max(y, -y), "g": g * g}[s.Measure]; got > upper*x0*x0*(1+1e-9)+1e-20 {
				t.Fatalf("a run has %v, above %v", got/(x0*x0), upper)
			}
		}
	})
}

func TestWithProx(t *testing.T) {
	s := setting(t, "0", "x", "f")
	mustEnclose(t, proved(t, ref.Must(named(t, "gd", 4).WithProx())(t), s, 6), big.NewRat(1, 8), 0)
	mustEnclose(t, proved(t, ref.Must(named(t, "ogm", 5).WithProx())(t), s, 6), ref.Rat("0.0420456"), 3e-6)
	mustEnclose(t, proved(t, ref.Must(named(t, "fista", 5).WithProx())(t), s, 6), ref.Rat("0.0750232"), 3e-6)
	if prox := ref.Must(named(t, "gd", 2).ProxSteps(t.Context(), s, 64))(t); prox != nil {
		t.Errorf("a smooth method has the proximal steps %v", prox)
	}
}

func TestProximalRefusals(t *testing.T) {
	_, err := Worst(t.Context(), named(t, "fista", 2), setting(t, "0.1", "1,1,0", "f"), 6)
	mustFail(t, err, fault.Invalid, "w = x alone")
	_, err = Worst(t.Context(), ref.Must(named(t, "heavy-ball -1 0.5", 2).WithProx())(t), setting(t, "0", "x", "f"), 6)
	mustFail(t, err, fault.Invalid, "that of step 1 is -1")
	_, err = named(t, "gd 1,0", 2).WithProx()
	mustFail(t, err, fault.Invalid, "that of step 2 is 0")
	_, err = named(t, "silver", proof.MaxProxN+1).WithProx()
	mustFail(t, err, fault.Limit, "limit of 150")
	_, err = Named("fista", proof.MaxProxN+1, Tuning{})
	mustFail(t, err, fault.Limit, "limit of 150")
	_, err = Named("fista", 2, Tuning{Step: []*big.Rat{new(big.Rat)}})
	mustFail(t, err, fault.Invalid, "must be positive")
	_, err = Named("ista", 2, Tuning{Momentum: new(big.Rat)})
	mustFail(t, err, fault.Invalid, "takes no momentum")
}

package root

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
)

var ctx = context.Background()

// checkBounds holds the printed bounds to their contract.
func checkBounds(t ref.Failer, s *Solution) *interval.Interval {
	t.Helper()
	lower, upper := ref.Rat(s.Lower.String()), ref.Rat(s.Upper.String())
	width := new(big.Rat).Sub(upper, lower)
	if width.Mul(width, new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(1), s.Prec))).Cmp(lower) > 0 || width.Sign() <= 0 {
		t.Fatalf("%v: [%s, %s] is not within 2^−%d", s.Problem, s.Lower, s.Upper, s.Prec)
	}
	m := interval.Prec(s.Prec + 64)
	return m.Hull(m.Rat(lower), m.Rat(upper))
}

func TestReferenceValues(t *testing.T) {
	for method, maxN := range map[Method]int{Auto: bigrec.MaxN, Bisect: 30} {
		rows := ref.Rows(t, maxN)
		if method == Auto && len(rows) != 85 {
			t.Fatalf("%d reference rows, want 85", len(rows))
		}
		for _, row := range rows {
			s := ref.Must(method.Solve(ctx, row.Problem, 512))(t)
			want, _ := row.Eta.Round(154)
			if !checkBounds(t, s).Overlaps(row.Eta) || s.Eta.String() != want.String() || s.Tie {
				t.Errorf("method %d, %v:\n got %s\nwant %s", method, row.Problem, s.Eta, want)
			}
		}
	}
}

func TestLongHorizons(t *testing.T) {
	for _, row := range ref.Long(t) {
		if got := ref.Must(Enclose(ctx, row.Problem, 170))(t); !inside(got, row.Eta) {
			t.Errorf("%v: got %s, want %s", row.Problem, got.Text(50), row.Eta.Text(50))
		}
	}
}

func inside(inner, outer *interval.Interval) bool {
	return outer.Contains(inner.Lo()) && outer.Contains(inner.Hi())
}

// The values are from Taylor and Drori's NumericalExamples.pdf, PEPit, PEPFlow and AutoLyap.
func TestPublishedValues(t *testing.T) {
	for _, c := range []struct {
		n                 int
		q, w              string
		factor, want, tol float64
	}{
		{1, "0.1", "x", 0.5, 0.1061, 6e-5}, {2, "0.1", "x", 0.5, 0.0418, 6e-5}, {3, "0.1", "x", 0.5, 0.0189, 6e-5},
		{1, "0.1", "f", 1, 0.6694, 6e-5}, {2, "0.1", "f", 1, 0.3554, 6e-5}, {3, "0.1", "f", 1, 0.1698, 6e-5},
		{4, "0", "x", 1.5, 0.0767518, 5e-8},
		{2, "0", "x", 2.8422356793243053 * 2.8422356793243053, 1, 1e-15},
		{3, "0", "x", 3.6421524705465673 * 3.6421524705465673, 1, 1e-15},
		{4, "0", "x", 4.420804104823752 * 4.420804104823752, 1, 1e-15},
		{10, "0", "x", 0.5, 6.286478666502e-03, 5e-16}, {100, "0", "x", 0.5, 9.303942724771e-05, 5e-18},
	} {
		eta := ref.Must(ref.Must(Solve(ctx, ref.Problem(t, c.n, c.q, c.w), 16))(t).Float64(ctx))(t)
		if miss := c.factor*eta - c.want; miss > c.tol || miss < -c.tol {
			t.Errorf("%+v: off by %g", c, miss)
		}
	}
}

func TestPrecisionsAndMethodsAgree(t *testing.T) {
	property.Check(t, 100, func(t *rapid.T) {
		p := ref.Problems(60).Draw(t, "problem")
		prec := rapid.UintRange(MinPrec, 90).Draw(t, "prec")
		low, slow := ref.Must(Solve(ctx, p, prec))(t), ref.Must(Bisect.Solve(ctx, p, prec))(t)
		high := ref.Must(Solve(ctx, p, rapid.UintRange(200, 1500).Draw(t, "high")))(t)
		if !low.Enclosure().Overlaps(high.Enclosure()) || !checkBounds(t, low).Overlaps(checkBounds(t, high)) {
			t.Fatalf("%v and %v are disjoint", low.Enclosure(), high.Enclosure())
		}
		if a, b := fmt.Sprint(low.Eta, low.Lower, low.Upper), fmt.Sprint(slow.Eta, slow.Lower, slow.Upper); a != b {
			t.Fatalf("auto gives %s and bisect %s", a, b)
		}
	})
}

// The plain recurrence must confirm both ends. It shares the kernel's first point, its test of
// order and its formula for H, but none of its steps; the reference values check those three.
func TestPlainRecurrenceConfirmsTheEnds(t *testing.T) {
	property.Check(t, 100, func(t *rapid.T) {
		p := ref.Problems(60).Draw(t, "problem")
		prec := rapid.OneOf(rapid.UintRange(MinPrec, 700), rapid.UintRange(2000, 9000)).Draw(t, "prec")
		eta := ref.Must(Enclose(ctx, p, prec))(t)
		work := 2 * (prec + p.GuardBits() + 64)
		if h, err := bigrec.Residual(ctx, p, interval.Point(eta.Lo()), work); err != nil || !h.IsPositive() {
			t.Fatalf("H(lo) = %v, %v", h, err)
		}
		h, err := bigrec.Residual(ctx, p, interval.Point(number.Nudged(eta.Hi(), 1, int(prec)+40)), work)
		if !errors.Is(err, bigrec.ErrNotOrdered) && (err != nil || !h.IsNegative()) {
			t.Fatalf("H(hi) = %v, %v", h, err)
		}
	})
}

// Long operands take other paths through the products and the root.
func TestTenThousandDigits(t *testing.T) {
	for _, c := range [][2]string{{"0", "2,3,5"}, {"1/4", "1,3,4"}, {"0." + strings.Repeat("37", 1500), "g"}} {
		p := ref.Problem(t, 40, c[0], c[1])
		_, want, err := ClosedForm(ctx, p, 33220)
		if got := ref.Must(Enclose(ctx, p, 33220))(t); err != nil || !got.Overlaps(want) {
			t.Errorf("%v: the solver and the closed form differ: %v", p, err)
		}
	}
}

func TestPairedSweepsFindTheSameRoot(t *testing.T) {
	property.Check(t, 300, func(t *rapid.T) {
		p, prec := ref.Problems(60).Draw(t, "problem"), rapid.UintRange(MinPrec, 900).Draw(t, "prec")
		s, sweeps := newSearch(p, prec), 0
		s.paired = true
		eta := ref.Must(Auto.enclose(countSweeps(&sweeps), s, guess{}))(t)
		if !eta.Overlaps(ref.Must(Enclose(ctx, p, prec+60))(t)) || eta.Accuracy() < int(prec) || sweeps > 60 {
			t.Fatalf("%v after %d sweeps", eta, sweeps)
		}
	})
}

func TestEtaFallsWithN(t *testing.T) {
	property.Check(t, 100, func(t *rapid.T) {
		p := ref.Problems(300).Draw(t, "problem")
		prec := 64 + p.GuardBits()
		now, next := ref.Must(Enclose(ctx, p, prec))(t), ref.Must(Enclose(ctx, ref.Must(p.WithN(p.N()+1))(t), prec))(t)
		if next.Hi().Cmp(now.Lo()) >= 0 {
			t.Fatalf("η* goes from %v to %v", now, next)
		}
	})
}

func TestRounding(t *testing.T) {
	for _, c := range []struct {
		n      int
		q, w   string
		digits int
		want   string
		tie    bool
	}{
		{1, "0", "x", 1, "0.2", true},
		{1, "0", "x", 5, "0.25000", false},
		{1, "1e-400", "x", 1, "0.2", false},
		{1, "0.1", "f", 12, "0.669421487603", false}, // 81/121
		{1, "0.6", "f", 2, "0.062", true},            // 1/16
		{10, "1e-40", "0,1,1", 10, "2.000000000", false},
		{3, "1e-2000", "f", 10, "1.000000000", false},
	} {
		for _, method := range []Method{Auto, Bisect} {
			s := ref.Must(method.Solve(ctx, ref.Problem(t, c.n, c.q, c.w), PrecFor(c.digits)))(t)
			if checkBounds(t, s); s.Eta.String() != c.want || s.Tie != c.tie {
				t.Errorf("%+v, method %d: got %s, tie %v", c, method, s.Eta, s.Tie)
			}
		}
	}
}

func TestDigitsAndPrecAreExact(t *testing.T) {
	// log₁₀2 to 40 digits, which decides every floor in range.
	log := ref.Rat("0.3010299956639811952137388947244930267682")
	for prec := uint(MinPrec); prec <= MaxPrec; prec++ {
		exact := new(big.Int).Mul(log.Num(), big.NewInt(int64(prec)))
		digits := int(exact.Quo(exact, log.Denom()).Int64())
		if least := PrecFor(digits); Digits(prec) != digits || Digits(least) != digits || Digits(least-1) == digits {
			t.Fatalf("at %d bits: %d digits, which need %d bits", prec, Digits(prec), least)
		}
	}
}

// For fixed q, η*_N/(1 − √q)^(2N) settles on a constant. At q = 1/4 that ratio is 4^−N.
func TestHugeN(t *testing.T) {
	for _, w := range []string{"x", "f", "1,1,1"} {
		near, far := ref.Must(Enclose(ctx, ref.Problem(t, 200, "1/4", w), 256))(t), ref.Must(Enclose(ctx, ref.Problem(t, 499_000_200, "1/4", w), 256))(t)
		if scaled := interval.Prec(300).Scale(far, 2*499_000_000); !scaled.Overlaps(near) {
			t.Errorf("w = %s: %v and %v are disjoint", w, scaled, near)
		}
	}
}

// Counting sweeps shows that the acceleration works, without timing anything.
func TestAutoNeedsFewSweeps(t *testing.T) {
	for _, row := range ref.Rows(t, 1000) {
		if q, _ := row.Problem.Q().Float64(); row.Problem.N() < 30 || row.Problem.GuardBits() > 60 && q < 0.5 {
			continue
		}
		sweeps := 0
		if ref.Must(Enclose(countSweeps(&sweeps), row.Problem, 512))(t); sweeps < 2 || sweeps > 7 {
			t.Errorf("%v took %d sweeps", row.Problem, sweeps)
		}
	}
}

func TestErrors(t *testing.T) {
	p := ref.Problem(t, 1e9, "0", "x")
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	for i, c := range []struct {
		ctx  context.Context
		p    bigrec.Problem
		prec uint
		want error
	}{
		{ctx, bigrec.Problem{}, 64, bigrec.ErrInvalid},
		{ctx, p, 0, bigrec.ErrInvalid},
		{ctx, p, MaxPrec + 1, bigrec.ErrLimit},
		{cancelled, p, 64, context.Canceled},
	} {
		if _, err := Solve(c.ctx, c.p, c.prec); !errors.Is(err, c.want) {
			t.Errorf("case %d: got %v, want %v", i, err, c.want)
		}
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, c := range []struct {
		n    int
		prec uint
		q, w string
	}{
		{10, 512, "0.01", "1,1,1"}, {1000, 512, "0.01", "1,1,1"}, {1000, 512, "0.1", "f"}, {100_000, 512, "1e-8", "1,1,1"},
		{1000, 4096, "0.01", "1,1,1"}, {1000, 33220, "0.01", "1,1,1"},
		{1e9, 256, "0", "x"}, {1e9, 256, "1e-12", "1,1,1"}, {10_000, 2048, "0.0625", "x"}, {100_000_000, 2048, "0.0625", "x"},
	} {
		p := ref.Problem(b, c.n, c.q, c.w)
		b.Run(fmt.Sprintf("N=%d/prec=%d/q=%s", c.n, c.prec, c.q), func(b *testing.B) {
			for b.Loop() {
				ref.Must(Solve(ctx, p, c.prec))(b)
			}
		})
	}
}

// With such weights u stays next to 1, and the precision has to follow r², not w_x.
func TestWeightsFarOutsideFloat64(t *testing.T) {
	for _, w := range []string{"1e-1500,0,1", "1e-1500,1e-750,1", "1e-1500,1,0"} {
		p := ref.Problem(t, 1e9, "0", w)
		if got, want := ref.Must(Enclose(ctx, p, 100))(t), ref.Must(Convex(ctx, p, 200))(t); !got.Overlaps(want) {
			t.Errorf("w = %s: got %v, want %v", w, got, want)
		}
	}
}

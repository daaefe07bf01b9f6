package kernel

import (
	"context"
	"errors"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/long"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
)

func TestSkipAgreesWithTheFullSweep(t *testing.T) {
	const prec = 96
	for _, c := range [][2]string{{"1/16", "x"}, {"1/3", "f"}, {"0.1", "g"}, {"0.99", "2,3,5"}} {
		// Find where the skip sets in, and try both sides of that.
		onset := 1
		for stride := 512; stride > 0; stride /= 2 {
			p := ref.Problem(t, onset+stride, c[0], c[1])
			if ref.Must(Run(ctx, p, roughRoot(p, 8), prec))(t).skipped == 0 {
				onset += stride
			}
		}
		for _, n := range []int{onset - 1, onset, onset + 1, onset + 2, 3 * onset} {
			p := ref.Problem(t, n, c[0], c[1])
			// Far below the root, the skip runs to the very end.
			for i, eta := range []*big.Float{roughRoot(p, 8), times(roughRoot(p, 8), 1-1<<50, 50), pow2(-1 << 20).float()} {
				w, full := ref.Must(Run(ctx, p, eta, prec))(t), ref.Must(runPlainly(p, eta, prec))(t)
				if i == 0 && (w.skipped > 0) != (n > onset) || full.skipped > 0 {
					t.Errorf("%v: skipped %d steps, with the onset at %d", p, w.skipped, onset)
				}
				want := ref.Must(twin(p, eta, prec))(t)
				if !inside(want, w.H) || !inside(want, full.H) || w.H.Accuracy() < full.H.Accuracy()-12 {
					t.Errorf("%v: skipping gives %v, the full sweep %v, the twin %v", p, w.H.Text(30), full.H.Text(30), want.Text(30))
				}
				near := times(eta, -1, 40)
				h := w.ResidualNear(ref.Must(Run(ctx, p, times(eta, -1, 30), 70))(t), near)
				if !inside(ref.Must(twin(p, near, prec))(t), h) || !h.IsBounded() {
					t.Errorf("%v: Near gives %v", p, h)
				}
			}
		}
	}
}

func TestSkipGuards(t *testing.T) {
	const in = interval.Prec(100)
	p, power := ref.Problem(t, 1000, "1/4", "x"), func(e int) *interval.Interval { return in.Scale(in.Int(1), e) }
	for name, c := range map[string]struct {
		u, sMax, sigmaMax *interval.Interval
		ok                bool
	}{
		"inside the box":        {power(-80), power(-362), power(-80), true},
		"σ leaves the box":      {power(-80), power(-360), power(-80), false}, // 100 steps lose 200 bits
		"b′ may be negative":    {power(-80), power(-900), in.Rat(big.NewRat(2, 5)), false},
		"u′ may be negative":    {power(-80), power(-900), in.Rat(big.NewRat(3, 10)), false},
		"b² may be negative":    {power(-80), power(-900), power(0), false},
		"the box has no u′ < u": {power(1), power(-900), power(-80), false},
	} {
		u, ok := geometricSteps(long.Prec(in), p, c.u, c.sMax, c.sigmaMax, 100)
		if ok != c.ok || ok && !in.Ball(power(-280), power(-340).Hi()).Overlaps(u) {
			t.Errorf("%s: got %v, %v", name, u, ok)
		}
	}
	if _, ordered := stepRatio(long.Prec(in), ref.Problem(t, 1, "1/100", "x"), power(-80).Hi(), big.NewFloat(0.0199)); ordered {
		t.Error("at σ = −0.0199, b² is positive but b′ is not")
	}
}

// Where s matters to the head, its tube does not reach s = 0, and nothing may be skipped.
func TestNoSkipOutsideTheTube(t *testing.T) {
	sw := ref.Must(newSweeper(ref.Problem(t, 1000, "1/4", "x"), big.NewFloat(0.01), 64))(t)
	if err := sw.skip(); err != nil || sw.skipped > 0 {
		t.Errorf("skipped %d steps: %v", sw.skipped, err)
	}
}

// With too few bits for q, the box holds steps that are out of order.
func TestNoSkipInTooWideABox(t *testing.T) {
	sw := ref.Must(newSweeper(ref.Problem(t, 1000, "1e-30", "g"), big.NewFloat(1), 200))(t)
	sw.stepper.prec = 50
	if err := sw.skip(); err != nil || sw.skipped > 0 {
		t.Errorf("skipped %d steps: %v", sw.skipped, err)
	}
}

func TestNearStaysWithinTheReachOfASkip(t *testing.T) {
	p, eta := ref.Problem(t, 1000, "1/4", "x"), pow2(-1<<20).float()
	w := ref.Must(Run(ctx, p, eta, 64))(t)
	if near, far := w.ResidualNear(w, eta), w.ResidualNear(ref.Must(Run(ctx, p, times(eta, 3, 1), 64))(t), eta); !near.IsBounded() || far.IsBounded() {
		t.Errorf("within |s₀| of s₀ Near gives %v, and beyond it %v", near, far)
	}
	if zero := new(big.Float); w.ResidualNear(w, zero).IsBounded() {
		t.Error("η = 0 has a residual")
	}
}

// The formula must hold η*: by the plain recurrence, H changes sign across it.
func TestAsymptoticEnclosesTheRoot(t *testing.T) {
	property.Check(t, 60, func(t *rapid.T) {
		q := rapid.SampledFrom([]string{"0.03", "1/7", "0.5", "0.97"}).Draw(t, "q")
		w := rapid.SampledFrom([]string{"x", "f", "g", "2,3,5", "1e-9,1,0", "0,1,9"}).Draw(t, "w")
		bits := rapid.UintRange(28, 70).Draw(t, "bits")
		far, ceiling := ref.Problem(t, 1e6, q, w), AsymptoticCeiling(bits)
		formula := ref.Must(NewAsymptotic(ctx, far, ceiling, bits))(t)
		n := max(formula.minN, int((40-magFloat(ceiling).log2())/far.Decay())) + rapid.IntRange(0, 50).Draw(t, "further")
		p, eta := ref.Must(far.WithN(n))(t), formula.Eta(n)
		below, above := ref.Must(twin(p, eta.Lo(), bits))(t), ref.Must(twin(p, eta.Hi(), bits))(t)
		if eta.Hi().Cmp(ceiling) > 0 || !below.IsPositive() || !above.IsNegative() || eta.Accuracy() < int(bits-p.GuardBits()) {
			t.Fatalf("H is %v and %v at the ends of %v", below, above, eta)
		}
		if formula.Eta(formula.minN - 1).IsBounded() {
			t.Fatalf("the formula holds where head and tail overlap")
		}
	})
}

func TestAsymptoticWithJumpsInItsHead(t *testing.T) {
	const bits = 64
	p := ref.Problem(t, 1e5, "1e-5", "1,1,1")
	eta := ref.Must(NewAsymptotic(ctx, p, AsymptoticCeiling(bits), bits))(t).Eta(p.N())
	below, above := ref.Must(runPlainly(p, eta.Lo(), 2*bits))(t), ref.Must(runPlainly(p, eta.Hi(), 2*bits))(t)
	if !below.H.IsPositive() || !above.H.IsNegative() || eta.Accuracy() < 25 {
		t.Errorf("H is %v and %v at the ends of %v", below.H, above.H, eta)
	}
}

func TestAsymptoticRefuses(t *testing.T) {
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	for name, c := range map[string]struct {
		ctx     context.Context
		n       int
		w       string
		ceiling float64
		want    error
	}{
		"too few steps":      {ctx, 40, "x", 1e-50, bigrec.ErrUndecided},
		"the head has s":     {ctx, 1e6, "x", 1e-21, bigrec.ErrUndecided},
		"the ceiling is big": {ctx, 1e6, "1,3,0", 2, bigrec.ErrUndecided},
		"it is out of order": {ctx, 1e6, "f", 2, bigrec.ErrNotOrdered},
		"cancelled":          {cancelled, 1e6, "x", 1e-50, context.Canceled},
	} {
		if _, err := NewAsymptotic(c.ctx, ref.Problem(t, c.n, "1/4", c.w), big.NewFloat(c.ceiling), 64); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if _, _, err := forwardTail(cancelled, 80, ref.Problem(t, 1, "1/4", "x"), AsymptoticCeiling(64), 64, 1000); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled tail gives %v", err)
	}
}

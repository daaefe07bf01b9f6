package kernel

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
)

var (
	ctx          = context.Background()
	raceDetector bool
)

// twin evaluates H by the plain recurrence, far more narrowly than a sweep at prec bits.
func twin(p bigrec.Problem, eta *big.Float, prec uint) (*interval.Interval, error) {
	return bigrec.Residual(ctx, p, interval.Point(eta), 2*(prec+p.GuardBits())+200)
}

func inside(inner, outer *interval.Interval) bool {
	return outer.Contains(inner.Lo()) && outer.Contains(inner.Hi())
}

// roughRoot bisects for η*. It only chooses points.
func roughRoot(p bigrec.Problem, bits int) *big.Float {
	below := func(eta *big.Float) bool {
		w, err := Run(ctx, p, eta, uint(bits)+p.GuardBits()+32)
		return err == nil && w.H.IsPositive()
	}
	lo, hi := -1<<24, 1<<12
	for hi-lo > 1 {
		if mid := (lo + hi) / 2; below(pow2(int64(mid)).float()) {
			lo = mid
		} else {
			hi = mid
		}
	}
	eta := pow2(int64(lo)).float()
	for bit := 1; bit < bits; bit++ {
		if next := new(big.Float).SetPrec(uint(bits)).Add(eta, pow2(int64(lo-bit)).float()); below(next) {
			eta = next
		}
	}
	return eta
}

// times returns eta·(1 + k·2^−bits).
func times(eta *big.Float, k int64, bits int) *big.Float {
	z := new(big.Float).SetPrec(eta.Prec() + uint(bits) + 64).SetInt64(k)
	return z.Add(z.Mul(z.SetMantExp(z, -bits), eta), eta)
}

// Precisions go down to where the error bound is barely small, and η ranges from
// far below the root to well outside the ordered region.
func TestSweepAgreesWithThePlainRecurrence(t *testing.T) {
	outcomes := map[error]int{}
	property.Check(t, 1000, func(t *rapid.T) {
		p := ref.Problems(40).Draw(t, "problem")
		eta := times(roughRoot(p, 30), rapid.OneOf(rapid.Int64Range(-1023, 1023), rapid.Int64Range(300, 9000)).Draw(t, "k"), rapid.OneOf(rapid.Just(10), rapid.IntRange(10, 40)).Draw(t, "bits"))
		prec := rapid.UintRange(8, 100).Draw(t, "prec") + p.GuardBits()*rapid.UintRange(0, 4).Draw(t, "quarters")/4 +
			rapid.SampledFrom([]uint{0, 0, 0, 0, 0, 800, 2200}).Draw(t, "long")
		want, wantErr := twin(p, eta, prec)
		w, err := Run(ctx, p, eta, prec)
		switch {
		case errors.Is(err, bigrec.ErrUndecided):
			outcomes[bigrec.ErrUndecided]++
		case errors.Is(err, bigrec.ErrNotOrdered) && errors.Is(wantErr, bigrec.ErrNotOrdered):
			outcomes[bigrec.ErrNotOrdered]++
		case err == nil && wantErr == nil && inside(want, w.H):
			outcomes[nil]++
		default:
			t.Fatalf("kernel: %+v, %v; twin: %v, %v", w, err, want, wantErr)
		}
	})
	if outcomes[nil] < 300 || outcomes[bigrec.ErrNotOrdered] < 30 {
		t.Errorf("too few decided cases: %v", outcomes)
	}
}

// With s < 0, b can change sign while u and b² look healthy to the end.
func TestNegativeBIsNotOrdered(t *testing.T) {
	for _, q := range []string{"0.01", "0.3", "0.9"} {
		for n := 2; n <= 5; n++ {
			p := ref.Problem(t, n, q, "f")
			for step := range 200 {
				eta := big.NewFloat(math.Exp2(-float64(step)/8) * 0.999)
				_, want := twin(p, eta, 100)
				if _, err := Run(ctx, p, eta, 100); errors.Is(err, bigrec.ErrNotOrdered) != errors.Is(want, bigrec.ErrNotOrdered) {
					t.Fatalf("%v, η = %v: got %v, want %v", p, eta, err, want)
				}
			}
		}
	}
}

// Distances are large enough that the bend of u₁ matters, not only rounding.
func TestNearContainsTheResidual(t *testing.T) {
	bounded := 0
	property.Check(t, 500, func(t *rapid.T) {
		p := ref.Problems(80).Draw(t, "problem")
		centre := times(roughRoot(p, 30), -1, 20)
		near := func(name string) *big.Float {
			return times(centre, rapid.Int64Range(-9, 9).Draw(t, name), rapid.IntRange(10, 40).Draw(t, name+" bits"))
		}
		prec := func() uint { return p.GuardBits() + rapid.UintRange(16, 120).Draw(t, "prec") }
		w, err := Run(ctx, p, centre, prec())
		earlier, errEarlier := Run(ctx, p, near("earlier"), prec())
		if err != nil || errEarlier != nil {
			return
		}
		eta := near("eta")
		if h := w.Near(earlier, eta); h.IsBounded() {
			bounded++
			if want, err := twin(p, eta, 200); err != nil || !inside(want, h) {
				t.Fatalf("Near gives %v; twin: %v, %v", h, want, err)
			}
		}
	})
	if bounded < 100 {
		t.Errorf("only %d bounded cases", bounded)
	}
}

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
				w, full := ref.Must(Run(ctx, p, eta, prec))(t), ref.Must(run(ctx, p, eta, prec, false))(t)
				if i == 0 && (w.skipped > 0) != (n > onset) || full.skipped > 0 {
					t.Errorf("%v: skipped %d steps, with the onset at %d", p, w.skipped, onset)
				}
				want := ref.Must(twin(p, eta, prec))(t)
				if !inside(want, w.H) || !inside(want, full.H) || w.H.Accuracy() < full.H.Accuracy()-12 {
					t.Errorf("%v: skipping gives %v, the full sweep %v, the twin %v", p, w.H.Text(30), full.H.Text(30), want.Text(30))
				}
				near := times(eta, -1, 40)
				h := w.Near(ref.Must(Run(ctx, p, times(eta, -1, 30), 70))(t), near)
				if !inside(ref.Must(twin(p, near, prec))(t), h) || !h.IsBounded() {
					t.Errorf("%v: Near gives %v", p, h)
				}
			}
		}
	}
}

// The local bounds of one step, against narrow intervals.
func TestStepIsWithinItsUlps(t *testing.T) {
	property.Check(t, 1000, func(t *rapid.T) {
		q, prec := ref.Problems(1).Draw(t, "problem").Q(), rapid.OneOf(rapid.IntRange(8, 600), rapid.IntRange(2000, 5000)).Draw(t, "prec")
		at := new(big.Float).SetPrec(6000).SetRat(big.NewRat(rapid.Int64Range(1, 1008).Draw(t, "u"), 1009))
		at.SetMantExp(at, -rapid.IntRange(0, 2*prec).Draw(t, "small"))
		sFloat := new(big.Float).SetPrec(6000).Mul(at, big.NewFloat(rapid.Float64Range(-1, 1).Draw(t, "sigma")))
		z := newStepper(q, sFloat, prec)
		z.start(at)
		z.load()

		m := interval.Prec(20000)
		u, s, two := exactly(&z.u, z.scale), interval.Point(sFloat), m.Int(2)
		qu := m.Mul(m.Rat(q), u)
		for got, want := range map[*big.Int]*interval.Interval{
			&z.b2: m.Add(s, m.Mul(qu, m.Sub(two, u))),
			&z.c2: m.Mul(u, m.Sub(two, qu)),
			&z.m:  m.Sub(m.Add(u, qu), m.Mul(qu, u)),
		} {
			if off := m.Scale(m.Sub(exactly(got, z.scale), want), int(z.scale)); off.Mag().Cmp(big.NewFloat(5)) > 0 {
				t.Fatalf("off by %v ulps", off)
			}
		}
		if z.b2.Sign() > 0 {
			root := m.Sqrt(m.Mul(exactly(&z.b2, 0), exactly(&z.c2, 0)))
			if z.step(); m.Sub(exactly(&z.bc, 0), root).Mag().Cmp(big.NewFloat(2.01)) > 0 {
				t.Fatalf("the root is off by %v ulps", m.Sub(exactly(&z.bc, 0), root))
			}
		}
	})
}

func TestShortProductLosesLessThanItsSlack(t *testing.T) {
	var p shortProduct
	property.Check(t, 1000, func(t *rapid.T) {
		draw := func() *big.Int { // all ones loses the most
			x := new(big.Int).Lsh(big.NewInt(1), rapid.UintRange(1500, 9000).Draw(t, "size"))
			return x.Quo(x.Sub(x, big.NewInt(1)), big.NewInt(rapid.SampledFrom([]int64{1, 1, 1000003}).Draw(t, "divisor")))
		}
		x, y, slack := draw(), draw(), rapid.IntRange(1500, 12000).Draw(t, "slack")
		if rapid.Bool().Draw(t, "square") {
			y = x
		}
		loss := new(big.Int).Mul(x, y)
		if loss.Sub(loss, p.mul(new(big.Int), x, y, int64(slack))); loss.Sign() < 0 || loss.BitLen() > slack {
			t.Fatalf("the loss has sign %d and %d bits", loss.Sign(), loss.BitLen())
		}
	})
}

// slowStepper is in a stretch where u falls slowly enough for 10⁹ steps.
func slowStepper(prec int) (*stepper, *tube) {
	z := newStepper(ref.Rat("1/7000000000000000000"), big.NewFloat(1e-19), prec)
	z.start(big.NewFloat(0.9))
	z.load()
	t := &tube{q: pow2(-63), qBar: pow2(0), err: negligible, slope: negligible, strain: negligible, curvature: negligible}
	t.enter(z)
	return z, t
}

func TestStepDoesNotAllocate(t *testing.T) {
	for _, prec := range []int{128, 576, 4160} {
		z, tube := slowStepper(prec)
		if allocs := testing.AllocsPerRun(200, func() { z.step(); z.load(); tube.advance(z) }); allocs > 0 && !raceDetector {
			t.Errorf("%v allocations in a step at %d bits", allocs, prec)
		}
	}
}

func BenchmarkStep(b *testing.B) {
	for _, prec := range []int{128, 576, 4160, 33284} {
		b.Run(fmt.Sprintf("bits=%d", prec), func(b *testing.B) {
			z, tube := slowStepper(prec)
			for b.Loop() {
				z.step()
				z.load()
				tube.advance(z)
			}
		})
	}
}

func BenchmarkSweep(b *testing.B) {
	p := ref.Problem(b, 1000, "1/100", "1,1,1")
	eta := roughRoot(p, 30)
	for _, prec := range []uint{576, 4160, 33284} {
		b.Run(fmt.Sprintf("bits=%d/kernel", prec), func(b *testing.B) {
			for b.Loop() {
				ref.Must(Run(ctx, p, eta, prec))(b)
			}
		})
		b.Run(fmt.Sprintf("bits=%d/plain", prec), func(b *testing.B) {
			for b.Loop() {
				ref.Must(bigrec.Residual(ctx, p, interval.Point(eta), prec))(b)
			}
		})
	}
}

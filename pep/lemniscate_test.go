package pep

import (
	"context"
	"errors"
	"math"
	"math/big"
	"testing"

	"github.com/exactrisk/exact/bigrec/interval"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/pep/proof"
)

// plainOmega bisects on the recurrence as it is published, in float64.
func plainOmega(n int) float64 {
	below, above := 1.0, 1e6
	for range 100 {
		omega, rho := (below+above)/2, 1.0
		for k := 0; k <= n && rho > 0; k++ {
			rho = (omega*rho - math.Sqrt(rho*rho+omega*rho*(1-rho*rho))) / (omega + rho)
		}
		if rho > 0 {
			above = omega
		} else {
			below = omega
		}
	}
	return above
}

func TestLemniscateGuaranteesOneOverOmegaSquared(t *testing.T) {
	const prec = interval.Prec(256)
	outside := map[int]float64{1: 0.17157287525381, 2: 0.057707858747419, 25: 5.7742197626089e-5}
	for _, n := range []int{1, 2, 3, 7, 25, 50} {
		want := prec.Quo(prec.Int(1), prec.Sqr(ref.Must(encloseOmega(t.Context(), prec, n, 128))(t)))
		value, _ := want.Mid().Float64()
		if known, ok := outside[n]; ok && math.Abs(value/known-1) > 1e-13 || math.Abs(value*math.Pow(plainOmega(n), 2)-1) > 1e-11 {
			t.Errorf("N = %d: 1/Ω² is %v", n, value)
		}
		r := proved(t, named(t, "lemniscate", n), setting(t, "0", "x", proof.G), 6)
		if !prec.Sub(want, prec.Decimal(r.Lower)).IsPositive() || !prec.Sub(prec.Decimal(r.Upper), want).IsPositive() {
			t.Errorf("N = %d: [%v, %v] does not enclose %v", n, r.Lower, r.Upper, value)
		}
	}
}

// At N = 1, ρ₁ = (Ω − 1)/(Ω + 1) = 1/Ω gives Ω = 1 + √2, and the one step is √2.
func TestLemniscateWithOneCall(t *testing.T) {
	for _, prec := range []interval.Prec{4, 53, 1000, 20000} {
		h := ref.Must(lemniscate(t.Context(), prec, 1, proof.Setting{}))(t)[0][0]
		if !(4 * prec).Sqr(h).Contains(big.NewFloat(2)) || h.Accuracy() < int(prec)-3 {
			t.Errorf("at %d bits the step is %v", prec, h)
		}
	}
}

func TestLemniscateStepsStayNarrow(t *testing.T) {
	for _, n := range []int{2, 9, 64, proof.MaxN} {
		rough, fine := ref.Must(lemniscate(t.Context(), 64, n, proof.Setting{}))(t), ref.Must(lemniscate(t.Context(), 300, n, proof.Setting{}))(t)
		for k, row := range rough {
			for i, h := range row {
				if h.Accuracy() < 60 || !h.Contains(fine[k][i].Mid()) {
					t.Fatalf("N = %d: h_%d,%d is %v, and then %v", n, k+1, i, h, fine[k][i])
				}
			}
		}
	}
}

// The bracket is wide, so that a corner which is taken for the other shows.
func TestRhoIsEnclosedForEveryOmega(t *testing.T) {
	const prec, n = interval.Prec(64), 4
	rho, _ := rhoSequence(prec, prec.Hull(prec.Int(20), prec.Int(21)), n)
	for _, omega := range []float64{20.001, 20.5, 20.999} {
		plain := 1.0
		for k := 1; k <= n; k++ {
			plain = (omega*plain - math.Sqrt(plain*plain+omega*plain*(1-plain*plain))) / (omega + plain)
			if !rho[k].Contains(big.NewFloat(plain)) {
				t.Errorf("Ω = %v: ρ_%d = %v is outside %v", omega, k, plain, rho[k])
			}
		}
	}
}

func TestOmegaIsNotClaimedWithoutItsSigns(t *testing.T) {
	if _, err := encloseOmega(t.Context(), 64, 5, 100); !errors.Is(err, errOmega) {
		t.Errorf("a bracket narrower than the rounding: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := lemniscate(ctx, 64, 5, proof.Setting{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

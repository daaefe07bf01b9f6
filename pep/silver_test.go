package pep

import (
	"math"
	"math/big"
	"testing"

	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/pep/proof"
)

// Altschuler and Parrilo's rate for 2^k steps is ((1 − z)/(1 + z))², and the rates of schedules in turn multiply.
func TestSilverStrongHasItsPublishedRate(t *testing.T) {
	for _, q := range []float64{0.5, 0.0625} {
		for _, n := range []int{1, 2, 4, 7, 8} {
			want := 1.0
			for length, z := 1, q; length <= n; length, z = 2*length, z*(1-z+math.Hypot(1, 1-z)) {
				if n&length != 0 {
					want *= math.Pow((1-z)/(1+z), 2)
				}
			}
			s := proof.Setting{Q: new(big.Rat).SetFloat64(q), W: proof.X.Weights(), Measure: proof.X}
			r := ref.Must(Worst(t.Context(), ref.Must(Named("silver-strong", n, Tuning{}))(t), s, 6))(t)
			if got, _ := r.Certificate.Upper.Float64(); math.Abs(got/want-1) > 2e-6 {
				t.Errorf("N = %d, q = %v: %v, not %v", n, q, got, want)
			}
		}
	}
}

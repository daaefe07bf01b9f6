package resist

import (
	"math/rand/v2"
	"testing"

	ref "github.com/exactrisk/exact/internal/reference"
)

// BenchmarkCall times whole runs at N = 200, and reports the mean time of a call.
// From a start away from 0, every query takes a reflection.
func BenchmarkCall(b *testing.B) {
	for _, q := range []string{"0", "0.01"} {
		c := newCase(b, ref.Problem(b, 200, q, "x"), "1", "1", 64)
		random := rand.New(rand.NewPCG(1, 2))
		origin, away := make([]float64, 402), gaussian(random, 402, 0.05)
		for _, method := range []struct {
			name string
			run  func(o *Oracle)
		}{
			{"itemw", func(o *Oracle) { c.itemw64(b, o, origin) }},
			{"itemw-away", func(o *Oracle) { c.itemw64(b, o, away) }},
			{"random", func(o *Oracle) {
				for range 200 {
					ref.Must(o.Eval64(b.Context(), gaussian(random, 402, 0.05), nil))(b)
				}
			}},
		} {
			b.Run("q="+q+"/"+method.name, func(b *testing.B) {
				for b.Loop() {
					method.run(c.oracle(b))
				}
				b.ReportMetric(b.Elapsed().Seconds()*1000/float64(200*b.N), "ms/call")
			})
		}
	}
}

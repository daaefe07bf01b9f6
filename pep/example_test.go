package pep_test

import (
	"context"
	"fmt"
	"log"

	"github.com/exactrisk/exact/pep"
	"github.com/exactrisk/exact/pep/proof"
)

// Three gradient steps on a convex function guarantee f − f* ≤ (L/2)·‖x₀ − x*‖²/7, and no more.
func Example() {
	method, err := pep.Record(3, func(gradient func([]float64) []float64, x []float64) []float64 {
		for range 3 {
			for i, g := range gradient(x) {
				x[i] -= g
			}
		}
		return x
	})
	if err != nil {
		log.Fatal(err)
	}
	worst, err := pep.Worst(context.Background(), method, proof.Setting{W: proof.X.Weights(), Measure: proof.F}, 12)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(worst.Lower.Rat().FloatString(10), worst.Upper.Rat().FloatString(10))
	// Output: 0.1428571429 0.1428571429
}

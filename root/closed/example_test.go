package closed_test

import (
	"context"
	"fmt"
	"log"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/root/closed"
)

// After a billion gradient calls on a convex function, the Optimized Gradient Method
// has f − f* ≤ (L/2)·η*·‖x₀ − x*‖², and no method can promise less.
func ExampleOGM() {
	p, err := bigrec.ParseProblem(1_000_000_000, "0", "x")
	if err != nil {
		log.Fatal(err)
	}
	eta, err := closed.OGM(context.Background(), p, 128)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(eta.Text(20))
	// Output: [1.9999999531391583947e-18, 1.9999999531391583948e-18]
}

package itemw_test

import (
	"context"
	"fmt"
	"log"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cert/itemw"
	"github.com/exactrisk/exact/root"
)

// Minimise f(x) = (x₀ − 3)²/2 + 5(x₁ + 2)², for which μ = 1 and L = 10, in 30 calls.
func Example() {
	ctx := context.Background()
	p, err := bigrec.ParseProblem(30, "1/10", "x")
	if err != nil {
		log.Fatal(err)
	}
	eta, err := root.Enclose(ctx, p, 53+p.GuardBits())
	if err != nil {
		log.Fatal(err)
	}
	method, err := itemw.New(ctx, p, eta, 53)
	if err != nil {
		log.Fatal(err)
	}
	z, err := method.Run64(ctx, 10, []float64{0, 0}, func(x, grad []float64) error {
		grad[0], grad[1] = x[0]-3, 10*(x[1]+2)
		return nil
	})
	fmt.Printf("%.3f %v\n", z, err)
	// Output: [3.000 -2.000] <nil>
}

package resist_test

import (
	"context"
	"fmt"
	"log"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cert"
	"github.com/exactrisk/exact/cert/resist"
	"github.com/exactrisk/exact/root"
)

// Ten steps of gradient descent against the oracle, with L = R = 1.
func Example() {
	ctx := context.Background()
	p, err := bigrec.ParseProblem(10, "0", "x")
	if err != nil {
		log.Fatal(err)
	}
	s, err := root.Solve(ctx, p, 64)
	if err != nil {
		log.Fatal(err)
	}
	chain, err := cert.Candidate(ctx, p, s.Lower.Rat(), nil, 64)
	if err != nil {
		log.Fatal(err)
	}
	oracle, err := resist.New(ctx, p, chain, bigrec.Scale{}, 64)
	if err != nil {
		log.Fatal(err)
	}

	x, grad := make([]float64, oracle.Dim()), make([]float64, oracle.Dim())
	for range p.N() {
		if _, err := oracle.Eval64(ctx, x, grad); err != nil {
			log.Fatal(err)
		}
		for i := range x {
			x[i] -= grad[i]
		}
	}
	ratio, err := oracle.Ratio(ctx, resist.Rats(x), 64)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("ratio in %s, η* = %.7s\n", ratio.Text(4), s.Eta)
	// Output: ratio in [0.02084, 0.02085], η* = 0.01257
}

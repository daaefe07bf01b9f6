package hard_test

import (
	"context"
	"fmt"
	"log"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cert"
	"github.com/exactrisk/exact/cert/hard"
	"github.com/exactrisk/exact/root"
)

// Ten steps of gradient descent on the hard function with L = R = 1 stay above η*/2.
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
	f, err := hard.New(ctx, p, chain, nil, 64)
	if err != nil {
		log.Fatal(err)
	}

	x, grad := make([]float64, f.Dim()), make([]float64, f.Dim())
	var value float64
	for range p.N() + 1 {
		if value, err = f.Eval64(ctx, x, grad); err != nil {
			log.Fatal(err)
		}
		for i := range x {
			x[i] -= grad[i]
		}
	}
	fmt.Printf("2·F(x₁₀) = %.3e, η* = %.3e\n", 2*value, s.Eta)
	// Output: 2·F(x₁₀) = 2.084e-02, η* = 1.257e-02
}

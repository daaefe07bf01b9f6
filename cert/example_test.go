package cert_test

import (
	"context"
	"fmt"
	"log"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cert"
)

// Prove 0.0365 ≤ η* ≤ 0.0366 without the solver, and fail to prove a false bound.
func Example() {
	ctx := context.Background()
	p, err := bigrec.ParseProblem(5, "0.1", "f")
	if err != nil {
		log.Fatal(err)
	}
	c := cert.Certificate{Problem: p, Lower: big.NewRat(365, 10000), Upper: big.NewRat(366, 10000)}
	if c.Chain, err = cert.Candidate(ctx, p, c.Lower, nil, 16); err != nil {
		log.Fatal(err)
	}
	fmt.Println(c.Verify(ctx))

	c.Upper = big.NewRat(36513, 1000000)
	fmt.Println(c.Verify(ctx))
	// Output:
	// <nil>
	// the upper bound is false: it is below η*
}

package root_test

import (
	"context"
	"fmt"
	"log"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/root"
)

// The best guarantee after 1000 calls at q = 0.1, far below the range of float64.
func Example() {
	p, err := bigrec.ParseProblem(1000, "0.1", "x")
	if err != nil {
		log.Fatal(err)
	}
	s, err := root.Solve(context.Background(), p, root.PrecFor(30))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Eta)
	fmt.Printf("%.5e\n", s.Eta)
	// Output:
	// 2.62992153657099229384687910853e-331
	// 2.62992e-331
}

// How many calls shrink the function gap by 10⁹ at a condition number of 100?
func ExampleHorizon() {
	p, err := bigrec.ParseProblem(1, "1/100", "f")
	if err != nil {
		log.Fatal(err)
	}
	if p, err = root.Horizon(context.Background(), p, big.NewRat(1, 1e9)); err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.N())
	// Output: 102
}

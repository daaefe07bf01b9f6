package bigrec_test

import (
	"context"
	"fmt"
	"log"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
)

// Two signs of H prove that 0.036 < η* < 0.037 for five calls at q = 0.1 under
// the function-value condition.
func Example() {
	p, err := bigrec.ParseProblem(5, "0.1", "f")
	if err != nil {
		log.Fatal(err)
	}
	for _, eta := range []*big.Rat{big.NewRat(36, 1000), big.NewRat(37, 1000)} {
		h, err := bigrec.Residual(context.Background(), p, interval.Prec(64).Rat(eta), 64)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(eta.FloatString(3), "H > 0:", h.IsPositive(), "H < 0:", h.IsNegative())
	}
	// Output:
	// 0.036 H > 0: true H < 0: false
	// 0.037 H > 0: false H < 0: true
}

package interval_test

import (
	"fmt"

	"github.com/exactrisk/exact/bigrec/interval"
)

// The golden ratio (1 + √5)/2, enclosed and then rounded with proof.
func Example() {
	const p = interval.Prec(128)
	phi := p.Quo(p.Add(p.Int(1), p.Sqrt(p.Int(5))), p.Int(2))
	fmt.Println(phi.Text(10))
	fmt.Println(phi.Round(30))
	// Output:
	// [1.618033988, 1.618033989]
	// 1.61803398874989484820458683437 true
}

package design_test

import (
	"context"
	"fmt"
	"log"

	"github.com/exactrisk/exact/pep/design"
	"github.com/exactrisk/exact/pep/proof"
)

// Two step sizes of gradient descent, for f − f* on a convex function.
func ExampleFind() {
	r, err := design.Find(context.Background(), design.Task{
		N: 2, Setting: proof.Setting{W: proof.X.Weights(), Measure: proof.F}, Digits: 6, Shape: design.Schedule,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Tuning.Step[0].FloatString(4), r.Tuning.Step[1].FloatString(4), r.Certificate.Upper.FloatString(5), r.Optimal)
	// Output: 1.4142 1.8768 0.13189 local
}

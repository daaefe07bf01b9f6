package tables_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/big"
	"os"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/tables"
)

func ExampleTable() {
	n, err := tables.ParseAxis("1:2")
	if err != nil {
		log.Fatal(err)
	}
	t := tables.Table{N: n, Q: tables.NewAxis(big.NewRat(1, 10)), Prec: root.PrecFor(6)}
	if err := t.Write(context.Background(), os.Stdout, tables.CSV); err != nil {
		log.Fatal(err)
	}
	// Output:
	// N,q,wx,wf,wg,eta,lower,upper
	// 1,0.1,1,0,0,0.212160,0.212159716,0.212159718
	// 2,0.1,1,0,0,0.0835204,0.0835204254,0.0835204256
}

// Hold a float64 implementation of OGM's bound to 4 ULP, as a test would.
func ExampleCompareEta() {
	theta := 1.0
	for range 4 {
		theta = (1 + math.Sqrt(1+4*theta*theta)) / 2
	}
	theta = (1 + math.Sqrt(1+8*theta*theta)) / 2

	for _, n := range []int{5, 6} {
		p, err := bigrec.ParseProblem(n, "0", "x")
		if err != nil {
			log.Fatal(err)
		}
		report, err := tables.CompareEta(context.Background(), p, 1/(theta*theta), tables.ULPs(big.NewRat(4, 1)))
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v %q\n", report.OK, report.Columns[0].Worst[0].Explanation)
	}
	// Output:
	// true ""
	// false "N is off by one: it fits N = 5"
}

package tables_test

import (
	"bytes"
	"context"
	"encoding/csv"
	"fmt"
	"log"
	"slices"

	"github.com/exactrisk/exact/pep"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/tables"
)

// This writes the worst cases of gradient descent to six digits. Their spare digits depend on the machine,
// so it prints only the first.
func ExampleWorst() {
	const digits = 6
	prove := func(ctx context.Context, n int, s proof.Setting) (tables.Ends, error) {
		method, err := pep.Named("gd", n, pep.Tuning{})
		if err != nil {
			return tables.Ends{}, err
		}
		r, err := pep.Worst(ctx, method, s, digits)
		if err != nil {
			return tables.Ends{}, err
		}
		ends := tables.Ends{Lower: r.Lower, Upper: r.Upper}
		if !r.Tight {
			ends.Shortfall = "the ends are not within six digits"
		}
		return ends, nil
	}
	n, _ := tables.ParseAxis("1:3")
	t := tables.Table{N: n, Worst: &tables.Worst{Method: "gd", Measure: proof.F, Digits: digits + pep.SpareDigits, Prove: prove}}
	var text bytes.Buffer
	if err := t.Write(context.Background(), &text, tables.CSV); err != nil {
		log.Fatal(err)
	}
	rows, err := csv.NewReader(&text).ReadAll()
	if err != nil {
		log.Fatal(err)
	}
	upper := slices.Index(rows[0], "upper")
	for _, row := range rows {
		fmt.Printf("%s %.6s\n", row[0], row[upper])
	}
	// Output:
	// N upper
	// 1 0.3333
	// 2 0.2000
	// 3 0.1428
}

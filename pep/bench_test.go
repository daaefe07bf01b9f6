package pep_test

import (
	"fmt"
	"testing"

	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/pep"
	"github.com/exactrisk/exact/pep/proof"
)

// BenchmarkWorst is for profiles. The targets, beside the peers, are in bench/worst.py.
func BenchmarkWorst(b *testing.B) {
	for _, c := range []struct {
		name      string
		q         string
		n, digits int
	}{{"nesterov", "0", 50, 6}, {"gd", "0.01", 50, 6}, {"silver", "0", 31, 6}, {"nesterov", "0.01", 100, 6}, {"nesterov", "0.1", 20, 30},
		{"optista", "0", 30, 6}, {"pogm", "0", 30, 6}} {
		b.Run(fmt.Sprintf("%s,N=%d,q=%s,digits=%d", c.name, c.n, c.q, c.digits), func(b *testing.B) {
			method := ref.Must(pep.Named(c.name, c.n, pep.Tuning{}))(b)
			for b.Loop() {
				ref.Must(pep.Worst(b.Context(), method, proof.Setting{Q: ref.Rat(c.q), W: proof.X.Weights(), Measure: proof.F}, c.digits))(b)
			}
		})
	}
}

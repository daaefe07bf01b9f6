package tables

import (
	"strings"
	"testing"

	"github.com/exactrisk/exact/bigrec"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/root"
)

// At N = 1, q = 0: r = 1/2, η* = 1/4, c₁ = b₁ + √η* = 1, and OGM's step is 3/2.
func TestExactCoefficients(t *testing.T) {
	c := Coefficients{Problem: ref.Problem(t, 1, "0", "x"), Prec: root.PrecFor(3)}
	if got := written(t, c, CSV); got != "k,a,b,c,d,one_minus_a,c_over_b,momentum\n1,0.500,0.500,1.00,1.00,0.500,2.00,0\n" {
		t.Error(got)
	}
	var note string
	c.Steps, c.Prec, c.Note = true, root.PrecFor(1), func(text string) { note = text }
	if got := written(t, c, CSV); got != "k,i,h\n1,0,1\n" || !strings.Contains(note, "tie") {
		t.Error(got, note)
	}
}

// At q = 0.64, c/b tends to the tie 1.25 as fast as η* falls. With all its digits in
// view, it is plain on which side each value lies.
func TestCoefficientsNextToATie(t *testing.T) {
	c := Coefficients{Problem: ref.Problem(t, 300, "0.64", "f"), Prec: root.PrecFor(2), Note: func(text string) { t.Error(text) }}
	short := strings.Fields(written(t, c, CSV))
	c.Prec = root.PrecFor(500)
	for k, row := range strings.Fields(written(t, c, CSV))[1:] {
		long := strings.Split(row, ",")[6]
		if got := strings.Split(short[k+1], ",")[6]; got != ref.Rat(long).FloatString(1) {
			t.Fatalf("k = %d: %s is not the rounding of %s", k+1, got, long)
		}
	}
}

func TestCoefficientsAgreeAcrossPrecisions(t *testing.T) {
	for _, row := range ref.Rows(t, 50) {
		p := row.Problem
		options := CompareOptions{Tolerance: Printed(), Defaults: bigrec.Parameters{N: p.N(), Q: p.Q(), W: p.W()}}
		for _, steps := range []bool{false, p.N() <= 20} {
			text := written(t, Coefficients{Problem: p, Prec: 20, Steps: steps}, CSV)
			if r, err := Compare(ctx, strings.NewReader(text), options); err != nil || !r.OK {
				t.Errorf("%v: %v, %v", p, r, err)
			}
		}
	}
}

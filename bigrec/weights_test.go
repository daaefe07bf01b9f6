package bigrec_test

import (
	"errors"
	"testing"

	"github.com/exactrisk/exact/bigrec"
)

func TestWeightsAreReadAsLanguagesPrintThem(t *testing.T) {
	for _, text := range []string{"2,1/3,0", " (2, 1/3, 0) ", "[2, 1/3, 0.0]", "[2 1/3 0]", "{2,1/3,0}", "2 1/3 0"} {
		if w, err := bigrec.ParseWeights(text); err != nil || w.Strings() != [3]string{"2", "1/3", "0"} {
			t.Errorf("%q gives %v and %v", text, w.Strings(), err)
		}
	}
	for _, text := range []string{"", "(", "()", "(1,2,3", "(1,2,3]", "((1,2,3))", "[1 2]", "1,2 3", "1 / 2", "(x)"} {
		if _, err := bigrec.ParseWeights(text); !errors.Is(err, bigrec.ErrInvalid) {
			t.Errorf("%q gives %v", text, err)
		}
	}
}

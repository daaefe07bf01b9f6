package root_test

import (
	"encoding/json"
	"errors"
	"math/big"
	"testing"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/root"
)

// η* = 81/121 = 0.66942148…
const solutionJSON = `{"Problem":{"N":1,"q":"0.1","w":["0","1","0"]},"Prec":10,"Eta":"0.669","Tie":false,"Lower":"0.669420","Upper":"0.669422"}`

func TestSolutionInJSON(t *testing.T) {
	s := ref.Must(root.Solve(t.Context(), ref.Problem(t, 1, "0.1", "f"), 10))(t)
	if got := string(ref.Must(json.Marshal(s))(t)); got != solutionJSON {
		t.Errorf("written as %s", got)
	}
	var back root.Solution
	if err := json.Unmarshal([]byte(solutionJSON), &back); err != nil {
		t.Fatal(err)
	}
	if got := string(ref.Must(json.Marshal(back))(t)); got != solutionJSON {
		t.Errorf("read back as %s", got)
	}
	if eta := back.Enclosure(); !eta.Contains(big.NewFloat(81.0/121)) || eta.Accuracy() < 10 {
		t.Errorf("the enclosure is %v", eta)
	}

	// False bounds in the text do not reach a new proof.
	back.Lower, back.Upper = back.Eta, back.Eta
	if got := ref.Must(back.Float64(t.Context()))(t); got != 81.0/121 {
		t.Errorf("Float64 = %v", got)
	}
	back.Prec = 1 << 30
	for s, want := range map[*root.Solution]error{&back: bigrec.ErrLimit, new(root.Solution): bigrec.ErrInvalid} {
		if _, err := s.Float64(t.Context()); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

// The manual promises 256 bits, plus twice the length of q, w and 1/η*.
func TestRefineGoesAsFarAsPromised(t *testing.T) {
	s := ref.Must(root.Solve(t.Context(), ref.Problem(t, 100, "1/4", "x"), 10))(t)
	const length = 4 + 2 + 1 + 1 + 200
	reached := 0
	settled, err := s.Refine(t.Context(), func(eta *interval.Interval, _ uint) (bool, error) {
		reached = eta.Accuracy()
		return false, nil
	})
	if settled || err != nil || reached < 10+256+2*length-4 { // Accuracy and the length of η* are estimates
		t.Errorf("settled is %v and the error %v, at %d bits", settled, err, reached)
	}
}

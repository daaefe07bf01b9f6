package main

import (
	"math/big"
	"strings"
	"testing"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	ref "github.com/exactrisk/exact/internal/reference"
)

// The solver is given weights that differ in the 19th digit from those of the formula.
func TestSolveFailsIfTheClosedFormDisagrees(t *testing.T) {
	const prec = 64
	problem := func(weights string) bigrec.Problem {
		return ref.Must(bigrec.NewProblem(5, new(big.Rat), ref.Must(bigrec.ParseWeights(weights))(t)))(t)
	}
	form := ref.Must(closedFormOf(t.Context(), problem("x"), prec))(t)
	for weights, want := range map[string]struct {
		line   string
		status int
	}{
		"x":         {"\nThe OGM closed form agrees.\n", 0},
		"1,0,1e-19": {"\nFAIL: the OGM closed form gives ", cli.ExitFailed},
	} {
		var out strings.Builder
		c := &cli.Console{Out: &out, Err: &out}
		a := ref.Must(solve(t.Context(), request{problem: problem(weights), prec: prec}))(t)
		if status := c.Report(printChecked(c, a, form)); status != want.status || !strings.Contains(out.String(), want.line) {
			t.Errorf("w = %s: status %d after\n%s", weights, status, &out)
		}
	}
}

package main

import (
	"errors"
	"math/big"
	"strings"
	"testing"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/cmd/exact/internal/witness"
	ref "github.com/exactrisk/exact/internal/reference"
)

func TestRunReportsARatioThatDisagrees(t *testing.T) {
	r := request{problem: ref.Problem(t, 1, "0", "x"), scale: bigrec.Scale{L: big.NewRat(1, 1), R2: big.NewRat(1, 1)}, prec: 10}
	result := ref.Must(witness.Run(t.Context(), r.problem, r.scale, r.prec, false))(t)
	result.Agrees = false
	for asJSON, want := range map[bool]string{false: "\nFAIL: the ratio does not agree", true: `"ok": false`} {
		var out strings.Builder
		err := reportRun(&cli.Console{Out: &out}, r, result, asJSON)
		if !errors.Is(err, cli.ErrReported) || !strings.Contains(out.String(), want) || strings.Contains(out.String(), "Proved") {
			t.Errorf("the error is %v after\n%s", err, &out)
		}
	}
}

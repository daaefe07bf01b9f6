package main

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/cmd/exact/internal/witness"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/root"
)

// traceDigits is how many digits the trace shows.
const traceDigits = 12

type traceRow struct {
	K   int    `json:"k"`
	Gap string `json:"gap"`
	V   string `json:"V,omitempty"`
}

var runCommand = cli.Command{
	Name:    "run",
	Summary: "run the optimal method, ITEM-w, on the hardest function, where it achieves exactly η*",
	Example: "exact run --N 20 --q 0.1 --w f --trace",
	Declare: func(f *cli.Flags) cli.Action {
		var trace bool
		r, wantsJSON := requestFlags(f, true), jsonFlag(f)
		f.Boolean(&trace, "trace", "show f − f* and the potential V_k at each step")
		return func(ctx context.Context, c *cli.Console) error {
			budget.LimitHeap()
			result, err := witness.Run(ctx, r.problem, r.scale, r.prec, trace)
			if err != nil {
				return err
			}
			return reportRun(c, *r, result, wantsJSON())
		}
	},
}

// reportRun prints the result, and fails if the ratio does not agree with η*.
func reportRun(c *cli.Console, r request, result *witness.Result, asJSON bool) error {
	a, rows := answerOf(result.Solution), traceRows(result.Trace)
	a.noteTie("ratio", result.Tie)
	if asJSON {
		return cli.Verdict(cli.PrintJSON(c, struct {
			*answer
			Ratio interval.Decimal `json:"ratio"`
			Calls int              `json:"calls"`
			OK    bool             `json:"ok"`
			Trace []traceRow       `json:"trace,omitempty"`
		}{a, result.Ratio, result.Calls, result.Agrees, rows}), result.Agrees)
	}
	return cli.Verdict(c.Print(func(w io.Writer) {
		fmt.Fprintf(w, "%v, L = %s, R² = %s\n\n", r.problem, number.Brief(r.scale.L), number.Brief(r.scale.R2))
		if rows != nil {
			fmt.Fprintf(w, "%6s  %-24s%s\n", "k", "f(x_k) − f*", "V_k")
			for _, row := range rows {
				fmt.Fprintln(w, strings.TrimRight(fmt.Sprintf("%6d  %-24s%s", row.K, row.Gap, row.V), " "))
			}
			fmt.Fprintln(w)
		}
		fmt.Fprintf(w, "ratio = %s\neta   = %s\n\n", result.Ratio, a.Eta)
		fmt.Fprintf(w, "ITEM-w made %s on the hard function; ratio is (f(z_N) − f*)/((L/2)·R²).\n", plural(result.Calls, "gradient call"))
		if result.Agrees {
			fmt.Fprintf(w, "Proved: the ratio agrees with η* to %s.\n", plural(root.Digits(r.prec), "digit"))
		} else {
			fmt.Fprintln(w, "FAIL: the ratio does not agree with η*.")
		}
		a.writeNote(w)
	}), result.Agrees)
}

func traceRows(steps []witness.Step) []traceRow {
	var rows []traceRow
	for k, step := range steps {
		row := traceRow{K: k, Gap: roundedText(step.Gap, traceDigits)}
		if k > 0 {
			row.V = roundedText(step.V, traceDigits)
		}
		rows = append(rows, row)
	}
	return rows
}

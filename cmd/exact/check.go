package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cmd/exact/internal/check"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/tables"
)

var checkCommand = command{
	name:    "check",
	summary: "check the solver against the paper's closed forms and identities",
	example: "exact check --prec 128 --N 20 --q 1/10 --u 1/2",
	declare: func(f *flags) action {
		var plan check.Plan
		plan.N, _ = tables.ParseAxis("1,5,50")
		plan.U, _ = tables.ParseAxis("0,1/2,1")
		f.axis(&plan.N, "N LIST", "values and ranges of N (default 1,5,50)")
		ratios := f.ratios("0,0.001,0.1")
		f.axis(&plan.U, "u LIST", "points 0 ≤ u ≤ 1 of the balanced slice w = (qu, (1−q)u, 1−u) (default 0,1/2,1)")
		precision, wantsJSON := f.precision(), f.wantsJSON()
		return func(ctx context.Context, c *console) error {
			var errQ, errPrec error
			plan.Q, errQ = ratios()
			plan.Prec, errPrec = precision()
			if err := cmp.Or(errQ, errPrec); err != nil {
				return err
			}
			results, err := plan.Run(ctx)
			if err != nil {
				return err
			}
			failed := 0
			for _, r := range results {
				if r.Failure != "" {
					failed++
				}
			}
			if wantsJSON() {
				return verdict(printChecksJSON(c, results, plan.Prec, failed == 0), failed == 0)
			}
			return verdict(c.print(func(w io.Writer) { writeChecks(w, results, plan.Prec, failed) }), failed == 0)
		}
	},
}

func writeChecks(w io.Writer, results []check.Result, prec uint, failed int) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "check\tresult\tagreeing digits\tproblem")
	for _, r := range results {
		outcome := "ok"
		if r.Failure != "" {
			outcome = "FAIL: " + r.Failure
		}
		fmt.Fprintf(table, "%s\t%s\t%d\t%v\n", r.Name, outcome, root.Digits(uint(r.Bits)), r.Problem)
	}
	table.Flush()
	if failed > 0 {
		fmt.Fprintf(w, "\nFAIL: %d of %d checks failed.\n", failed, len(results))
	} else {
		fmt.Fprintf(w, "\nAll %d checks pass: the two enclosures of each overlap, and agree to at least %s.\n", len(results), plural(root.Digits(prec), "digit"))
	}
}

// bounds is an enclosure in JSON.
type bounds struct {
	Lower interval.Decimal `json:"lower"`
	Upper interval.Decimal `json:"upper"`
}

// boundsOf returns nil for the whole line.
func boundsOf(x *interval.Interval, digits int) *bounds {
	if lo, hi, ok := x.Bounds(digits); ok {
		return &bounds{lo, hi}
	}
	return nil
}

func printChecksJSON(c *console, results []check.Result, prec uint, ok bool) error {
	type entry struct {
		Name string `json:"name"`
		OK   bool   `json:"ok"`
		problemFields
		Digits  int     `json:"digits"`
		Left    *bounds `json:"left"`
		Right   *bounds `json:"right"`
		Failure string  `json:"failure,omitempty"`
	}
	var entries []entry
	for _, r := range results {
		shown := root.Digits(prec) + 5
		entries = append(entries, entry{r.Name, r.Failure == "", fieldsOf(r.Problem), root.Digits(uint(r.Bits)), boundsOf(r.Left, shown), boundsOf(r.Right, shown), r.Failure})
	}
	return printJSON(c, struct {
		OK     bool    `json:"ok"`
		Prec   uint    `json:"prec"`
		Checks []entry `json:"checks"`
	}{ok, prec, entries})
}

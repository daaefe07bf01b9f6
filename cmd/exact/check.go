package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/big"
	"text/tabwriter"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cmd/exact/internal/check"
	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/tables"
)

var checkCommand = cli.Command{
	Name:    "check",
	Summary: "check the solver against the paper's closed forms and identities",
	Example: "exact check --prec 128 --N 20 --q 1/10 --u 1/2",
	Declare: func(f *cli.Flags) cli.Action {
		var plan check.Plan
		plan.N, _ = tables.ParseAxis("1,5,50")
		plan.U, _ = tables.ParseAxis("0,1/2,1")
		axisFlag(f, cli.Joined, &plan.N, "N LIST", "values and ranges of N (default 1,5,50)", parseCallsAxis)
		ratioFlags(f, cli.Joined, &plan.Q, new(*big.Rat), "0,0.001,0.1")
		axisFlag(f, cli.Joined, &plan.U, "u LIST", "values 0 ≤ u ≤ 1 for the weights w = (qu, (1−q)u, 1−u), at which η*\nhas a closed form (default 0,1/2,1)", tables.ParseAxis)
		f.Whole(&plan.Seconds, "seconds S", "run a check at a smaller N if it would take more than S seconds\n(default 12 hours)", 1, maxCheckSeconds)
		precisionFlags(f, &plan.Prec)
		wantsJSON := jsonFlag(f)
		return func(ctx context.Context, c *cli.Console) error {
			schedule, err := plan.Schedule()
			if err != nil {
				return err
			}
			return runChecks(ctx, c, schedule, plan.Prec, wantsJSON())
		}
	},
}

const (
	maxCheckSeconds = 1_000_000_000 // 31 years, which still fits a 32-bit int
	longSeconds     = 60            // a run estimated to take longer gets a note at the start
)

func runChecks(ctx context.Context, c *cli.Console, schedule check.Schedule, prec uint, asJSON bool) error {
	if schedule.Seconds > longSeconds {
		c.Note(fmt.Sprintf("these checks will take about %s on one core; --seconds S moves the slow ones to a smaller N", roughTime(schedule.Seconds)))
	}
	results, err := schedule.Run(ctx)
	if err != nil {
		return err
	}
	failed := 0
	for _, r := range results {
		if r.Failure != "" {
			failed++
		}
	}
	if asJSON {
		return cli.Verdict(printChecksJSON(c, results, schedule.Moves, prec, failed == 0), failed == 0)
	}
	return cli.Verdict(c.Print(func(w io.Writer) { writeChecks(w, results, schedule.Moves, prec, failed) }), failed == 0)
}

// roughTime writes a time in the largest unit that gives a count of at least 2.
func roughTime(seconds float64) string {
	const minute, hour, day, year = 60, 60 * 60, 24 * 60 * 60, 365 * 24 * 60 * 60
	for _, unit := range []struct {
		name    string
		seconds float64
	}{{"year", year}, {"day", day}, {"hour", hour}, {"minute", minute}} {
		if seconds >= 2*unit.seconds {
			return fmt.Sprintf("%.0f %ss", seconds/unit.seconds, unit.name)
		}
	}
	return plural(int(math.Round(seconds)), "second")
}

// writeMoves lists the checks that ran at a smaller N than was asked for, and says why.
func writeMoves(w io.Writer, moves []check.Move) {
	if len(moves) == 0 {
		return
	}
	fmt.Fprintln(w, "\nMoved to a smaller N:")
	for _, move := range moves {
		why := "they store the whole sequence"
		switch move.Reason {
		case check.Range:
			why = fmt.Sprintf("η* would be below the limit of 2^(%d)", bigrec.MinLog2Eta)
		case check.Time:
			why = fmt.Sprintf("it would take about %s (see --seconds)", roughTime(move.Seconds))
		}
		fmt.Fprintf(w, "  %s at q = %s, from N = %d to %d: %s\n", move.Name, number.Brief(move.Q), move.Asked, move.Used, why)
	}
}

func writeChecks(w io.Writer, results []check.Result, moves []check.Move, prec uint, failed int) {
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
	writeMoves(w, moves)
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

// boundsOf returns nil if x is nil or unbounded.
func boundsOf(x *interval.Interval, digits int) *bounds {
	if x == nil {
		return nil
	}
	if lo, hi, ok := x.Bounds(digits); ok {
		return &bounds{lo, hi}
	}
	return nil
}

func printChecksJSON(c *cli.Console, results []check.Result, moves []check.Move, prec uint, ok bool) error {
	type entry struct {
		Name string `json:"name"`
		OK   bool   `json:"ok"`
		problemFields
		Digits  int     `json:"digits"`
		Left    *bounds `json:"left"`
		Right   *bounds `json:"right"`
		Failure string  `json:"failure,omitempty"`
	}
	const extraDigits = 5 // enough to show where the two enclosures differ
	shown := root.Digits(prec) + extraDigits
	var entries []entry
	for _, r := range results {
		entries = append(entries, entry{r.Name, r.Failure == "", fieldsOf(r.Problem), root.Digits(uint(r.Bits)), boundsOf(r.Left, shown), boundsOf(r.Right, shown), r.Failure})
	}
	type moveEntry struct {
		Name   string       `json:"name"`
		Q      string       `json:"q"`
		Asked  int          `json:"asked"`
		N      int          `json:"N"`
		Reason check.Reason `json:"reason"`
	}
	var moved []moveEntry
	for _, move := range moves {
		moved = append(moved, moveEntry{move.Name, number.Format(move.Q), move.Asked, move.Used, move.Reason})
	}
	return cli.PrintJSON(c, struct {
		OK     bool        `json:"ok"`
		Prec   uint        `json:"prec"`
		Checks []entry     `json:"checks"`
		Moved  []moveEntry `json:"moved,omitempty"`
	}{ok, prec, entries, moved})
}

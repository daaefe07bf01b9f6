package main

import (
	"context"
	"encoding/json"
	"strings"
	"testing"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cmd/exact/internal/check"
	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/root/closed"
)

// runWrongChecks runs the true OGM formula, one that is a call short, and a check that
// has no left side. It returns the two outputs and the exit status.
func runWrongChecks(t *testing.T, seconds float64, asJSON bool) (out, notes string, status int) {
	const prec = 64
	p := ref.Problem(t, 5, "0", "x")
	against := func(name string, n int) check.Job {
		return func(ctx context.Context) ([]check.Result, error) {
			r, err := check.Against(ctx, name, func(ctx context.Context, _ bigrec.Problem, prec uint) (*interval.Interval, error) {
				return closed.OGM(ctx, ref.Problem(t, n, "0", "x"), prec)
			}, p, prec)
			return []check.Result{r}, err
		}
	}
	lame := func(context.Context) ([]check.Result, error) {
		return []check.Result{{Name: "lame", Problem: p, Failure: "no chain"}}, nil
	}
	var stdout, stderr strings.Builder
	c := &cli.Console{Out: &stdout, Err: &stderr}
	schedule := check.Schedule{Jobs: []check.Job{against("right", 5), against("short", 4), lame}, Seconds: seconds}
	status = c.Report(runChecks(t.Context(), c, schedule, prec, asJSON))
	return stdout.String(), stderr.String(), status
}

func TestFailedChecksInText(t *testing.T) {
	out, notes, status := runWrongChecks(t, 1, false)
	if status != cli.ExitFailed || notes != "" || !strings.Contains(out, "\nshort  FAIL: the enclosures are disjoint") ||
		!strings.Contains(out, "\nright  ok") || !strings.HasSuffix(out, "\nFAIL: 2 of 3 checks failed.\n") {
		t.Errorf("exit status %d after\n%s%s", status, out, notes)
	}
}

func TestFailedChecksInJSON(t *testing.T) {
	out, _, status := runWrongChecks(t, 1, true)
	var got struct {
		OK     bool
		Checks []struct {
			OK      bool
			Failure string
		}
	}
	err := json.Unmarshal([]byte(out), &got)
	if err != nil || status != cli.ExitFailed || got.OK || len(got.Checks) != 3 || !got.Checks[0].OK || got.Checks[1].OK ||
		got.Checks[1].Failure != "the enclosures are disjoint" || !strings.Contains(out, `"left": null`) {
		t.Errorf("exit status %d and %v after\n%s", status, err, out)
	}
}

func TestLongChecksAreAnnounced(t *testing.T) {
	for seconds, want := range map[float64]string{90: "90 seconds", 600: "10 minutes", 36_000: "10 hours", 260_000: "3 days", 1e9: "32 years"} {
		if _, notes, _ := runWrongChecks(t, seconds, true); !strings.Contains(notes, "will take about "+want) {
			t.Errorf("%g seconds: got %q", seconds, notes)
		}
	}
}

func TestAMoveIntoRangeIsStated(t *testing.T) {
	var out strings.Builder
	writeMoves(&out, []check.Move{{Name: "balanced-slice", Q: ref.Rat("0.1"), Asked: 1e9, Used: 91e7, Reason: check.Range}})
	if want := "balanced-slice at q = 0.1, from N = 1000000000 to 910000000: η* would be below"; !strings.Contains(out.String(), want) {
		t.Errorf("got %q", out.String())
	}
}

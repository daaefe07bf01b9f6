package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math/big"

	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/root"
)

var horizonCommand = cli.Command{
	Name:    "horizon",
	Summary: "find the least N whose best possible guarantee reaches a target",
	Details: aboutRisk,
	Example: "exact horizon --q 0.01 --w f --target 1e-9",
	Declare: func(f *cli.Flags) cli.Action {
		var target *big.Rat
		f.Rat(&target, "target T", "the largest η* allowed or, with a radius, the largest risk")
		f.Require("target")
		r := requestFlags(f, false)
		solverFlag(f, &r.method)
		wantsJSON := jsonFlag(f)
		return func(ctx context.Context, c *cli.Console) (err error) {
			what, etaTarget := "η*", target
			if r.hasRadius {
				what, etaTarget = "risk", new(big.Rat).Quo(target, r.scale.RiskFactor())
			}
			if r.problem, err = root.Horizon(ctx, r.problem, etaTarget); err != nil {
				return err
			}
			reached, missed, err := solveWithPrevious(ctx, *r)
			if err != nil {
				return err
			}
			if wantsJSON() {
				return cli.PrintJSON(c, struct {
					*answer
					Target   string  `json:"target"`
					Previous *answer `json:"previous,omitempty"`
				}{reached, number.Format(target), missed})
			}
			return c.Print(func(w io.Writer) {
				fmt.Fprintf(w, "The least N with %s ≤ %s is %d.\n\n", what, number.Brief(target), reached.N)
				reached.write(w)
				if missed != nil {
					fmt.Fprintf(w, "At N = %d the target is proved to be missed: %s = %s.\n", missed.N, what, cmp.Or(missed.Risk, missed.Eta))
				}
			})
		}
	},
}

// solveWithPrevious solves r, and in parallel the same problem with one call fewer, if N > 1.
func solveWithPrevious(ctx context.Context, r request) (at, previous *answer, err error) {
	err = inParallel(ctx, func(ctx context.Context) (err error) {
		at, err = solve(ctx, r)
		return err
	}, func(ctx context.Context) (err error) {
		if r.problem.N() == 1 {
			return nil
		}
		shorter := r
		shorter.problem, err = r.problem.WithN(r.problem.N() - 1)
		if err != nil {
			return err
		}
		previous, err = solve(ctx, shorter)
		return err
	})
	return at, previous, err
}

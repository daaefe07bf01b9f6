package main

import (
	"cmp"
	"context"
	"fmt"
	"os"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cert/resist"
	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/cmd/exact/internal/oracle"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/progress"
	"github.com/exactrisk/exact/root"
)

var oracleCommand = cli.Command{
	Name:    "oracle",
	Summary: "answer your own optimizer's queries as the hardest function would",
	Details: `Your program writes a line of JSON to standard input for each query, and reads f and its gradient
from standard output. For its result it is told the ratio (f − f*)/((L/2)·R²), to compare with η*.`,
	Example: `printf '%s\n' '{"x": [0, 0, 0, 0]}' '{"result": [-0.75, 0, 0, 0]}' | exact oracle --N 1`,
	Declare: func(f *cli.Flags) cli.Action {
		var v bigrec.Parameters
		var digits, bits int
		f.Whole(&v.N, "N CALLS", fmt.Sprintf("gradient calls that your optimizer may make, at most %d", resist.MaxN), 1, resist.MaxN)
		f.Require("N")
		classFlags(f, &v)
		radiusFlags(f, &v)
		f.Whole(&digits, "digits D", "digits of the final ratio (default 15); with this flag the oracle\nanswers in decimal strings, long enough for that accuracy", 1, oracle.MaxDigits)
		f.Whole(&bits, "prec BITS", "the same in bits, in place of --digits", root.MinPrec, int(root.PrecFor(oracle.MaxDigits)))
		f.Exclusive("prec", "digits")
		return func(ctx context.Context, c *cli.Console) error {
			p, scale, err := v.Resolve()
			if err != nil {
				return err
			}
			budget.LimitHeapToRoom()
			ctx = progress.With(ctx, nil) // the client may be using the terminal, so no progress is shown
			game, err := oracle.New(ctx, p, scale, cmp.Or(digits, root.Digits(uint(bits))))
			if err != nil {
				return err
			}
			if game.Warning != "" {
				c.Warn(game.Warning)
			}
			return game.Serve(ctx, os.Stdin, c.Out)
		}
	},
}

package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strings"

	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/steps"
	"github.com/exactrisk/exact/tables/compare"
)

var compareCommand = cli.Command{
	Name:     "compare",
	Operands: oneFile,
	Summary:  "check a file of results or a step matrix against proved values",
	Details: `FILE may be - for standard input. It may hold values of η* or of the risk, which is the guarantee
on f − f* in your own units, (L/2)·η*·R². The flags from --N on give the parameters that it has no column for.`,
	Example: "exact compare mine.csv --ulp 4",
	Declare: func(f *cli.Flags) cli.Action {
		var options compare.Options
		var printed bool
		tolerance := func(usage, help string, of func(*big.Rat) compare.Tolerance) {
			cli.Single(f, &options.Tolerance, usage, help, func(text string) (compare.Tolerance, error) {
				limit, err := number.Typed.Rat(text)
				if err == nil && limit.Sign() < 0 {
					err = errors.New("the tolerance must not be negative")
				}
				return of(limit), err
			})
		}
		tolerance("rtol T", "largest relative error (default 1e-12)", compare.Relative)
		tolerance("ulp U", "largest error in units in the last place of a float64", compare.ULPs)
		f.Boolean(&printed, "printed", "each value must be right to the digits written")
		f.Exclusive("rtol", "ulp", "printed")
		f.Boolean(&options.FloatInputs, "float-inputs", "round the parameters to float64 first")
		f.Boolean(&options.AtLeast, "at-least", "the values are some method's guarantees: fail only those\nthat beat the best possible")
		readingFlags(f, &options.Columns, &options.Take)
		formFlag(f, &options.Form, steps.Forms)
		jobsFlag(f, &options.Jobs)
		wantsJSON := jsonFlag(f)
		callsFlag(f, &options.Defaults)
		classFlags(f, &options.Defaults)
		radiusFlags(f, &options.Defaults)

		return func(ctx context.Context, c *cli.Console) error {
			if printed {
				options.Tolerance = compare.Printed()
			}
			file, err := cli.Open(f.Operands[0])
			if err != nil {
				return err
			}
			defer file.Close()
			relaxGC()
			report, err := compare.File(ctx, file, options)
			if err != nil {
				return err
			}
			if wantsJSON() {
				return cli.Verdict(cli.PrintJSON(c, report), report.OK)
			}
			return cli.Verdict(c.Print(func(w io.Writer) { fmt.Fprint(w, report) }), report.OK)
		}
	},
}

// readingFlags declares the flags that say what to read in a file.
func readingFlags(f *cli.Flags, columns, take *string) {
	var lists []string
	cli.List(f, &lists, "columns NAMES", "name the file's columns in order (N,-,eta skips the second),\nor rename some (K=N,c_K=eta); repeats add up", cli.Verbatim)
	cli.Single(f, take, "take NAME", "the variable, array, sheet or JSON field to read, if the file has several", cli.Verbatim)
	f.AfterParsing(func() error {
		isBlank := func(text string) bool { return strings.TrimSpace(text) == "" }
		*columns = strings.Join(slices.DeleteFunc(lists, isBlank), ",")
		return nil
	})
}

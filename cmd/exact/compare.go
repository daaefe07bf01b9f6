package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"

	"github.com/exactrisk/exact/internal/number"
	"github.com/exactrisk/exact/tables"
)

var compareCommand = command{
	name:     "compare",
	operands: "FILE",
	summary:  "check a file of your own results (- for standard input) against proved values",
	example:  "exact compare mine.csv --ulp 4",
	declare: func(f *flags) action {
		var options tables.CompareOptions
		var printed bool
		tolerance := func(usage, help string, of func(*big.Rat) tables.Tolerance) {
			f.value(usage, help, func(text string) error {
				limit, err := number.Typed.Rat(text)
				if options.Tolerance = of(limit); err == nil && limit.Sign() < 0 {
					return errors.New("the tolerance must not be negative")
				}
				return err
			})
		}
		tolerance("rtol T", "largest relative error (default 1e-12)", tables.Relative)
		tolerance("ulp U", "largest error in units in the last place of a float64", tables.ULPs)
		f.boolean(&printed, "printed", "each value must be right to the digits written")
		f.boolean(&options.FloatInputs, "float-inputs", "round the parameters to float64 first")
		f.jobs(&options.Jobs)
		wantsJSON := f.wantsJSON()
		f.help = append(f.help, "\nFor parameters that the file has no column for:")
		f.calls(&options.Defaults)
		f.class(&options.Defaults)
		f.radius(&options.Defaults)

		return func(ctx context.Context, c *console) error {
			if err := cmp.Or(f.exclusive("rtol", "ulp", "printed"), f.exclusive("q", "mu")); err != nil {
				return err
			}
			if printed {
				options.Tolerance = tables.Printed()
			}
			file, err := open(f.operands[0])
			if err != nil {
				return err
			}
			defer file.Close()
			collectRarely()
			report, err := tables.Compare(ctx, file, options)
			if err != nil {
				return err
			}
			if wantsJSON() {
				return verdict(printJSON(c, report), report.OK)
			}
			return verdict(c.print(func(w io.Writer) { fmt.Fprint(w, report) }), report.OK)
		}
	},
}

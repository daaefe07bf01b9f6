package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strings"

	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/steps"
	"github.com/exactrisk/exact/tables/compare"
)

var compareCommand = command{
	name:     "compare",
	operands: oneFile,
	summary:  "check a file of results or a step matrix against proved values",
	details: `FILE may be - for standard input. It may hold values of η* or of the risk, which is the guarantee
on f − f* in your own units, (L/2)·η*·R². The flags from --N on give the parameters that it has no column for.`,
	example: "exact compare mine.csv --ulp 4",
	declare: func(f *flags) action {
		var options compare.Options
		var printed bool
		tolerance := func(usage, help string, of func(*big.Rat) compare.Tolerance) {
			single(f, &options.Tolerance, usage, help, func(text string) (compare.Tolerance, error) {
				limit, err := number.Typed.Rat(text)
				if err == nil && limit.Sign() < 0 {
					err = errors.New("the tolerance must not be negative")
				}
				return of(limit), err
			})
		}
		tolerance("rtol T", "largest relative error (default 1e-12)", compare.Relative)
		tolerance("ulp U", "largest error in units in the last place of a float64", compare.ULPs)
		f.boolean(&printed, "printed", "each value must be right to the digits written")
		f.exclusive("rtol", "ulp", "printed")
		f.boolean(&options.FloatInputs, "float-inputs", "round the parameters to float64 first")
		f.boolean(&options.AtLeast, "at-least", "the values are some method's guarantees: fail only those\nthat beat the best possible")
		f.reading(&options.Columns, &options.Take)
		f.form(&options.Form, steps.Forms)
		f.jobs(&options.Jobs)
		wantsJSON := f.wantsJSON()
		f.calls(&options.Defaults)
		f.class(&options.Defaults)
		f.radius(&options.Defaults)

		return func(ctx context.Context, c *console) error {
			if printed {
				options.Tolerance = compare.Printed()
			}
			file, err := open(f.operands[0])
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
				return verdict(printJSON(c, report), report.OK)
			}
			return verdict(c.print(func(w io.Writer) { fmt.Fprint(w, report) }), report.OK)
		}
	},
}

// reading declares the flags that say what to read in a file.
func (f *flags) reading(columns, take *string) {
	var lists []string
	list(f, &lists, "columns NAMES", "name the file's columns in order (N,-,eta skips the second),\nor rename some (K=N,c_K=eta); repeats add up", verbatim)
	single(f, take, "take NAME", "the variable, array, sheet or JSON field to read, if the file has several", verbatim)
	f.afterParsing(func() error {
		isBlank := func(text string) bool { return strings.TrimSpace(text) == "" }
		*columns = strings.Join(slices.DeleteFunc(lists, isBlank), ",")
		return nil
	})
}

package main

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/exactrisk/exact/cmd/exact/internal/chart"
	"github.com/exactrisk/exact/tables"
)

var plotCommand = command{
	name:    "plot",
	summary: "draw η* against N, one curve for each q and w",
	example: "exact plot --N 1:100 --q 0,0.01,0.1 --out eta.svg",
	declare: func(f *flags) action {
		t := tables.Table{Prec: 16} // finer than a pixel
		var format string
		grid, out := f.grid(&t), f.output("the picture, or - for standard output")
		f.choice(&format, "format svg|png|pdf", "(default: by the extension of --out)", chart.Formats...)
		return func(ctx context.Context, c *console) error {
			if err := cmp.Or(grid(), f.require("out")); err != nil {
				return err
			}
			if format = cmp.Or(format, out.extension()); !slices.Contains(chart.Formats, format) {
				return errors.New("--out: the extension is not one of svg, png and pdf; give --format")
			}
			return out.write(c, func(w io.Writer) error {
				curves, err := chart.Curves(ctx, t)
				if err != nil {
					return err
				}
				return chart.Write(w, format, curves)
			})
		}
	},
}

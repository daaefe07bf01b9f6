package main

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cmd/exact/internal/chart"
	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/tables"
)

var plotCommand = cli.Command{
	Name:    "plot",
	Summary: "draw η* against N or q, and your own numbers over it",
	Details: `A file of --data may hold risks, which are guarantees on f − f* in your own units, (L/2)·η*·R².
If it has no column for their radius, give it with --R, --Rx, --Rf or --Rg.
Rows of another q or w than the plot's are left out, with a warning.`,
	Example: "exact plot --N 1:100 --q 0,0.01,0.1 --out eta.svg",
	Declare: func(f *cli.Flags) cli.Action {
		var t tables.Table
		var page chart.Page
		gridFlags(f, &t)
		scales := scaleFlags(f)
		out := f.Output("the picture, or - for standard output")
		f.Choice(&page.Format, "format svg|png|pdf", "(default: by the extension of --out)", chart.Formats...)
		f.Require("out")
		pageFlags(f, &page)
		overlay := dataFlags(f, &page)
		return func(ctx context.Context, c *cli.Console) error {
			page.Format = cmp.Or(page.Format, out.Extension())
			if !slices.Contains(chart.Formats, page.Format) {
				return errors.New("--out: the extension is not one of svg, png and pdf; give --format")
			}
			for _, letter := range []string{"x", "f", "g"} { // --Rx implies --w x, and so on
				if f.Given("R"+letter) && len(t.W) == 0 {
					w, _ := bigrec.ParseWeights(letter) // each letter is valid
					t.W = append(t.W, w)
				}
			}
			picture, err := chart.New(t, scales())
			if err != nil {
				return err
			}
			if err := overlay(c, picture); err != nil {
				return err
			}
			return out.Write(c, func(w io.Writer) error {
				if err := picture.Solve(ctx, t.Jobs); err != nil {
					return err
				}
				return picture.Write(w, page)
			})
		}
	},
}

func pageFlags(f *cli.Flags, page *chart.Page) {
	cli.Single(f, &page.Size, "size WxH", "the width and height of the picture with a unit (in, cm, mm or pt),\nsuch as 3.5x2.6in (default 6x4in)", chart.ParseSize)
	cli.Single(f, &page.FontSize, "font-size POINTS", "the size of its text (default 10)", chart.ParseFontSize)
}

func scaleFlags(f *cli.Flags) func() chart.Scales {
	var logN, logQ bool
	f.Boolean(&logN, "log-N", "a logarithmic axis of N, on which 1/N² is a line")
	f.Boolean(&logQ, "log-q", "with one N, a logarithmic axis of q or κ (default: if the values are spaced so)")
	return func() chart.Scales {
		scales := chart.Scales{LogN: logN, Kappa: f.Given("kappa")}
		if f.Changed("log-q") {
			scales.LogQ = &logQ
		}
		return scales
	}
}

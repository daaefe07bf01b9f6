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
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/tables"
	"github.com/exactrisk/exact/tables/compare"
)

var plotCommand = cli.Command{
	Name:    "plot",
	Summary: "draw η* against N or q, and your own numbers over it",
	Details: `A file of --data may hold risks, which are guarantees on f − f* in your own units, (L/2)·η*·R².
If it has no column for their radius, give it with --R, --Rx, --Rf or --Rg.
Without a flag for q or w, the plot takes the one that all rows state.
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
		readFiles := dataFlags(f)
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
			files, err := readFiles(picture.Defaults())
			if err != nil {
				return err
			}
			return out.Write(c, func(w io.Writer) error {
				draw := func(grid tables.Table) error {
					picture, err := chart.New(grid, scales())
					if err != nil {
						return err
					}
					warnings, err := overlay(picture, files, page.Format)
					if err != nil {
						return err
					}
					if err := picture.Solve(ctx, t.Jobs); err != nil {
						return err
					}
					if err := picture.Write(w, page); err != nil {
						return err
					}
					for _, warning := range warnings {
						c.Warn(warning)
					}
					return nil
				}
				if grid, differs := gridOfData(f, t, picture, files); differs {
					err := draw(grid)
					if !errors.Is(err, fault.Invalid) && !errors.Is(err, fault.Limit) {
						return err
					}
					if err := draw(t); err != nil {
						return err
					}
					c.Warn("the plot cannot take q and w from the data: " + err.Error()) // η* may not exist there
					return nil
				}
				return draw(t)
			})
		}
	},
}

// gridOfData gives t the q and the w that all the data state, unless a flag has set them.
func gridOfData(f *cli.Flags, t tables.Table, picture *chart.Chart, files []*dataFile) (_ tables.Table, differs bool) {
	var rows [][]compare.Point
	for _, file := range files {
		rows = append(rows, file.rows)
	}
	if rows == nil {
		return t, false
	}
	q, w := picture.Elsewhere(rows...)
	if q != nil && !slices.ContainsFunc([]string{"q", "kappa", "mu"}, f.Given) {
		t.Q, differs = tables.NewAxis(q), true
	}
	if w != nil && len(t.W) == 0 {
		t.W, differs = w, true
	}
	return t, differs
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

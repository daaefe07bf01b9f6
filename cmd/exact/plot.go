package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cmd/exact/internal/chart"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/tables"
	"github.com/exactrisk/exact/tables/compare"
)

var plotCommand = command{
	name:    "plot",
	summary: "draw η* against N or q, and your own numbers over it",
	details: `A file of --data may hold risks, which are guarantees on f − f* in your own units, (L/2)·η*·R².
If it has no column for their radius, give it with --R, --Rx, --Rf or --Rg.`,
	example: "exact plot --N 1:100 --q 0,0.01,0.1 --out eta.svg",
	declare: func(f *flags) action {
		var t tables.Table
		var page chart.Page
		f.grid(&t)
		scales := f.plotScales()
		out := f.output("the picture, or - for standard output")
		f.choice(&page.Format, "format svg|png|pdf", "(default: by the extension of --out)", chart.Formats...)
		f.require("out")
		single(f, &page.Size, "size WxH", "the width and height with a unit (in, cm, mm or pt),\nsuch as 3.5x2.6in (default 6x4in)", chart.ParseSize)
		single(f, &page.FontSize, "font-size POINTS", "the size of the text (default 10)", chart.ParseFontSize)
		overlay := f.plotData(&page)
		return func(ctx context.Context, c *console) error {
			page.Format = cmp.Or(page.Format, out.extension())
			if !slices.Contains(chart.Formats, page.Format) {
				return errors.New("--out: the extension is not one of svg, png and pdf; give --format")
			}
			for _, letter := range []string{"x", "f", "g"} { // --Rx implies --w x, and so on
				if f.given("R"+letter) && len(t.W) == 0 {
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
			return out.write(c, func(w io.Writer) error {
				if err := picture.Solve(ctx, t.Jobs); err != nil {
					return err
				}
				return picture.Write(w, page)
			})
		}
	},
}

func (f *flags) plotScales() func() chart.Scales {
	var logN, logQ bool
	f.boolean(&logN, "log-N", "a logarithmic axis of N, on which 1/N² is a line")
	f.boolean(&logQ, "log-q", "with one N, a logarithmic axis of q or κ (default: if the values are spaced so)")
	return func() chart.Scales {
		scales := chart.Scales{LogN: logN, Kappa: f.given("kappa")}
		if f.node.Flags().Changed("log-q") {
			scales.LogQ = &logQ
		}
		return scales
	}
}

func parseLabel(text string) (string, error) {
	if strings.TrimSpace(text) == "" || chart.Printable(text) != text {
		return "", fmt.Errorf("%s is not one line of printable text", fault.Quote(text))
	}
	return text, nil
}

// plotData declares --data and the flags that describe its files. It returns a function that
// reads the files and adds them to a chart.
func (f *flags) plotData(page *chart.Page) func(c *console, picture *chart.Chart) error {
	var paths, labels []string
	var options compare.Options
	f.offerFiles(list(f, &paths, "data FILE", "mark the values of a file that compare reads, or rows of worst;\nrepeat the flag for several", func(path string) (string, error) {
		if len(paths) == chart.MaxFiles {
			return "", fmt.Errorf("a plot takes at most %d files", chart.MaxFiles)
		}
		return path, nil
	}))
	list(f, &labels, "label TEXT", "the name of a --data file in the legend;\nrepeat the flag to name the files in order", parseLabel)
	f.reading(&options.Columns, &options.Take)
	f.radius(&options.Defaults)
	f.exclusive("R", "Rx", "Rf", "Rg")
	f.afterParsing(func() error {
		for _, name := range []string{"label", "columns", "take", "R", "Rx", "Rf", "Rg"} {
			if f.given(name) && len(paths) == 0 {
				return fmt.Errorf("--%s describes the values of a file; give --data too", name)
			}
		}
		if len(labels) > len(paths) {
			return fmt.Errorf("--label: there are %s for %s of --data", plural(len(labels), "label"), plural(len(paths), "file"))
		}
		return nil
	})
	return func(c *console, picture *chart.Chart) error {
		shared := picture.Defaults()
		options.Defaults.N, options.Defaults.Q, options.Defaults.W = shared.N, shared.Q, shared.W
		if f.given("L") {
			options.Defaults.L, _ = number.Typed.Rat(f.typed("L")) // the grid has already parsed it without error
		}
		for i, path := range paths {
			label := chart.FileLabel(distinctName(path, paths))
			if i < len(labels) {
				label = labels[i]
			}
			notes, err := overlayFile(picture, path, label, options)
			if err != nil {
				return fmt.Errorf("--data: %w", err)
			}
			if missing := chart.Undrawable(label, page.Format); missing != "" {
				notes = append(notes, fmt.Sprintf("the legend shows boxes for %s, which only an SVG can show; give another --label, or write an SVG", fault.Quote(missing)))
			}
			for _, note := range notes {
				c.warn(path + ": " + note)
			}
		}
		return nil
	}
}

func overlayFile(picture *chart.Chart, path, name string, options compare.Options) (notes []string, err error) {
	file, err := open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	rows, assumed, err := compare.Points(file, options)
	if err == nil {
		notes, err = picture.Overlay(name, rows)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return append(assumed, notes...), nil
}

// distinctName returns the base name of path, or the whole path if another file has the same base name.
func distinctName(path string, all []string) string {
	if path == "-" {
		return "data"
	}
	name := filepath.Base(path)
	if slices.ContainsFunc(all, func(other string) bool { return other != path && filepath.Base(other) == name }) {
		return path
	}
	return name
}

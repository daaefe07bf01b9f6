package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cmd/exact/internal/chart"
	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/tables/compare"
)

// dataFlags declares --data and the flags that describe its files. It returns a function that
// reads the files, and takes what they do not state from shared.
func dataFlags(f *cli.Flags) func(shared bigrec.Parameters) ([]*dataFile, error) {
	var paths, labels []string
	var options compare.Options
	f.OfferFiles(cli.List(f, &paths, "data FILE", "mark the values of a file that compare reads, or a table of worst or design\nwith a curve for each method; repeat the flag for several", func(path string) (string, error) {
		if len(paths) == chart.MaxFiles {
			return "", fmt.Errorf("a plot takes at most %d files", chart.MaxFiles)
		}
		return path, nil
	}))
	cli.List(f, &labels, "label TEXT", "the name of a --data file in the legend; repeat the flag to name\nthe files in order, or else all their methods; '' keeps a name", parseLabel)
	readingFlags(f, &options.Columns, &options.Take)
	radiusFlags(f, &options.Defaults)
	f.Exclusive("R", "Rx", "Rf", "Rg")
	f.AfterParsing(func() error {
		for _, name := range []string{"label", "columns", "take", "R", "Rx", "Rf", "Rg"} {
			if f.Given(name) && len(paths) == 0 {
				return fmt.Errorf("--%s describes the values of a file; give --data too", name)
			}
		}
		return nil
	})
	return func(shared bigrec.Parameters) ([]*dataFile, error) {
		options.Defaults.N, options.Defaults.Q, options.Defaults.W = shared.N, shared.Q, shared.W
		if f.Given("L") {
			options.Defaults.L, _ = number.Typed.Rat(f.Typed("L")) // the grid has already parsed it without error
		}
		var files []*dataFile
		for _, path := range paths {
			file, err := readData(path, options)
			if err != nil {
				return nil, fmt.Errorf("--data: %w", err)
			}
			file.name = chart.FileLabel(distinctName(path, paths))
			files = append(files, file)
		}
		return files, applyLabels(files, labels)
	}
}

// overlay adds the files to a chart, and returns the warnings about them.
func overlay(picture *chart.Chart, files []*dataFile, format string) (warnings []string, _ error) {
	for _, file := range files {
		notes, err := picture.Overlay(file.name, file.rows)
		if err != nil {
			return nil, fmt.Errorf("--data: %s: %w", file.path, err)
		}
		if missing := chart.Undrawable(file.name+strings.Join(file.methods(), ""), format); missing != "" {
			notes = append(notes, fmt.Sprintf("the legend shows boxes for %s, which only an SVG can show; give another --label, or write an SVG", fault.Quote(missing)))
		}
		for _, note := range slices.Concat(file.notes, notes) {
			warnings = append(warnings, file.path+": "+note)
		}
	}
	return warnings, nil
}

// A dataFile is a file of --data. The legend calls each row by its Method, and by the name of the file if that is "".
type dataFile struct {
	path  string
	name  string
	rows  []compare.Point
	notes []string
}

func readData(path string, options compare.Options) (*dataFile, error) {
	in, err := cli.Open(path)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	file := &dataFile{path: path}
	if file.rows, file.notes, err = compare.Points(in, options); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return file, nil
}

// methods returns those of the rows, in the order in which they first come.
func (d *dataFile) methods() (names []string) {
	seen := map[string]bool{}
	for _, row := range d.rows {
		if !seen[row.Method] {
			names, seen[row.Method] = append(names, row.Method), true
		}
	}
	return names
}

// applyLabels sets the Method of each row to what the legend calls it. If there are as many labels as methods, they name
// the methods in order. Otherwise they name the first files, and a method of such a file is called "label: method".
// An empty label changes nothing.
func applyLabels(files []*dataFile, labels []string) error {
	total := 0
	for _, file := range files {
		total += len(file.methods())
	}
	if len(labels) > len(files) && len(labels) != total {
		return fmt.Errorf("--label: there are %s for %s of --data, with %s", plural(len(labels), "label"), plural(len(files), "file"), plural(total, "method"))
	}
	ofMethods := len(labels) == total
	labels = append(labels, make([]string, total)...)
	for _, file := range files {
		methods, names := file.methods(), map[string]string{}
		for i, method := range methods {
			switch label := labels[0]; {
			case len(methods) == 1: // without a label, the name of the file tells more than one such as "steps"
				names[method] = label
			case ofMethods || label == "":
				names[method] = cmp.Or(label, chart.FileLabel(method))
			default:
				names[method] = label + ": " + chart.FileLabel(method)
			}
			if ofMethods || i == len(methods)-1 {
				labels = labels[1:]
			}
		}
		for i, row := range file.rows {
			file.rows[i].Method = names[row.Method]
		}
	}
	return nil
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

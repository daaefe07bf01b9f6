package tables

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/tables/compare"
)

// methodsTable has a method for each id. At any N, method i has the upper end (2222.22222 + 1000·i)·10^exponent.
func methodsTable(t *testing.T, n, q string, exponent int, ids ...string) Table {
	grid := table(t, n, q, 1)
	for i, id := range ids {
		upper := interval.NewDecimal(big.NewInt(int64(222222222+i*1e8)), exponent-5)
		grid.Others = append(grid.Others, &Worst{Method: id, Measure: proof.F, Digits: 9, Prove: func(context.Context, int, proof.Setting) (Ends, error) {
			return Ends{Lower: upper.Step(-1), Upper: upper}, nil
		}})
	}
	grid.Worst, grid.Others = grid.Others[0], grid.Others[1:]
	return grid
}

func shown(grid Table, digits int, labels ...string) Table {
	grid.Wide, grid.View = true, View{Labels: labels, Digits: digits}
	return grid
}

var awkwardLabels = []string{`a_b & 50% $x^2$ #1 ~ {y} \input{z}`, `=1+1, "β" | <b> *c* [d]; q=0.5`, "WWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWW", "é -- !`"}

func TestViewRoundsSoThatResultsStayTrue(t *testing.T) {
	for text, want := range map[string]string{ // down, nearest and up
		"0.333333334": "0.333 0.333 0.334",
		"0.250000000": "0.250 0.250 0.250",
		"0.999600000": "0.999 1.00 1.00",
		"0.123500000": "0.123 0.1235 0.124", // the true value may be on either side of the tie
		"0.123500001": "0.123 0.124 0.124",
		"0.123499999": "0.123 0.123 0.124",
		"1.23456e-30": "1.23e-30 1.23e-30 1.24e-30",
		"12345.6":     "1.23e4 1.23e4 1.24e4",
		"0.25":        "0.25 0.25 0.25",
	} {
		v, d := View{Digits: 3}, ref.Must(number.Computed.Decimal(text))(t)
		if got := fmt.Sprint(v.Down(d), v.Nearest(d), v.Up(d)); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestFourMethodsFitOneOfTwoColumns(t *testing.T) {
	four := func(n, q string, exponent int) Table {
		return methodsTable(t, n, q, exponent, "gd", "silver-strong", "heavy-ball", "triple-momentum")
	}
	body := ""
	for _, grid := range []Table{
		shown(four("1,3,7,15", "0.01", -6), 3),
		shown(four("1,3,7,15", "0.01", -6), 5, "gradient descent", "Nesterov's accelerated gradient", "OGM-G", "ours"),
		shown(four("1,30", "0.3", -24), 3),
	} {
		latex := written(t, grid, LaTeX)
		if body += "\\begin{table}\\caption{A float}\n" + latex + "\\end{table}\n"; strings.Count(latex, `\begin{tabular}`) != 1 {
			t.Errorf("not in one piece:\n%s", latex)
		}
	}
	body += "\\clearpage\n"       // a waiting float would take room from a piece that fills its column
	for _, grid := range []Table{ // these take several pieces
		shown(four("1:90", "0.01", -6), 0),
		shown(withRadius(four("1,30", "0,0.3", -24), 2), 4, awkwardLabels...),
	} {
		body += written(t, grid, LaTeX)
	}
	rows := methodsTable(t, "1", "0", -4, "a", "b")
	rows.View = View{Digits: 2, Labels: []string{"[1] first", "[2] second"}} // each starts a row
	body += "\\onecolumn\n" + written(t, rows, LaTeX)
	if _, err := exec.LookPath("pdflatex"); err != nil {
		t.Skip("the widths are for pdflatex to judge")
	}
	t.Chdir(t.TempDir())
	typeset(t, "twocolumn", `\usepackage{booktabs}`, body)
}

func TestLabelsStayTextAndAreReadBack(t *testing.T) {
	grid := shown(methodsTable(t, "1:2", "0.1,1/3", -12, "a", "b", "c", "d"), 3, awkwardLabels...)
	grid.Others[0].OnlyN = 2
	var want []string
	for _, q := range []string{"1/10", "1/3"} {
		for i, label := range awkwardLabels {
			for n := 1; n <= 2; n++ {
				if i != 1 || n == 2 {
					want = append(want, fmt.Sprintf("%s %d %s %d.23e-09", label, n, q, 2+i))
				}
			}
		}
	}
	slices.Sort(want)
	for format, escaped := range map[Format]string{
		CSV:      `,"'=1+1, ""β"" | <b> *c* [d]; q=0.5 q=0.1",`,
		Markdown: `| =1+1, "β" \| \<b\> \*c\* \[d\]; q=0.5 q=0.1 |`,
		JSON:     `\\input{z} q=0.1": "2.23e-9"`,
		LaTeX:    `\textbackslash{}input\{z\}`,
		Text:     "  é -- !` q=0.1  ",
	} {
		text := written(t, grid, format)
		points, _, err := compare.Points(strings.NewReader(text), compare.Options{})
		var got []string
		for _, p := range points {
			got = append(got, fmt.Sprintf("%s %d %v %.2e", p.Method, p.N, p.Q, p.Eta))
		}
		if slices.Sort(got); err != nil || !slices.Equal(got, want) || !strings.Contains(text, escaped) {
			t.Errorf("%s: %v\n%q\n%s", format, err, got, text)
		}
	}
}

// drawn returns the points of a file, each as its method, N and value.
func drawn(text string) (string, error) {
	points, _, err := compare.Points(strings.NewReader(text), compare.Options{})
	var all []string
	for _, p := range points {
		all = append(all, fmt.Sprintf("%s %d %.2e", p.Method, p.N, p.Eta))
	}
	return strings.Join(all, ", "), err
}

func TestLongNumbersKeepTheirExponents(t *testing.T) {
	grid := methodsTable(t, "1:30", "0", 0, "a", "b") // enough lines for a number to run into the next tabular
	for _, w := range []*Worst{grid.Worst, grid.Others[0]} {
		upper := ref.Must(number.Computed.Decimal("2." + strings.Repeat("2", 119) + "e-12"))(t)
		w.Digits, w.Prove = 120, func(context.Context, int, proof.Setting) (Ends, error) { return Ends{Lower: upper, Upper: upper}, nil }
	}
	if got, err := drawn(written(t, shown(grid, 0), LaTeX)); err != nil || strings.Count(got, " 2.22e-12") != 60 {
		t.Errorf("%s: %v", got, err)
	}
}

func TestEditedWideTablesAreReadRightlyOrRefused(t *testing.T) {
	const head = "% needs booktabs\n% columns: N,a q=0,b q=0\n"
	const latex = head + "\\toprule\n$N$ & a & b \\\\*\n & c & d \\\\\n\\midrule\n  1  & $2{}^{*}$ & $\\infty{}^{*}$ \\\\ % a & b\n12 & & $3{\\cdot}10^{-5}$\n\\endgroup\n"
	for text, want := range map[string]string{
		"\\begin{table}\n" + latex + "7 & 8 & 9 \\\\\n": "a 1 2.00e+00, b 12 3.00e-05",
		latex + latex: "several wide tables",
		strings.TrimSuffix(latex, "\\endgroup\n"):                        "do not fit",
		head + " & 1 & 2 \\\\\n\\endgroup":                               "do not fit",
		"N  a q=0  b q=0\n1        12.5\n":                               "do not fit",
		"N,a kappa=inf,b risk kappa=4 L=2 R2=4\n1,2*,12\n2,inf*,\n":      "a 1 2.00e+00, b 1 3.00e+00",
		"N,a measure=z q=0\n1,2\n":                                       "not one of x, f and g",
		"N,a q=0\n1,x\n":                                                 `at N = "1"`,
		`[{"N": 1, "b q=0": "2"}, {"N": 2, "a q=0": "3", "b q=0": "4"}]`: "a 2 3.00e+00, b 1 2.00e+00, b 2 4.00e+00",
		`[{"N": 1, "b q=0": "2"}, [1]]`:                                  "do not fit",
		"N,a q=0\n" + strings.Repeat(" ", 32<<20):                        "limit of 32 MiB",
	} {
		if got, err := drawn(text); got != want && !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%.200s\ngives %s: %v", text, got, err)
		}
	}
}

func TestNoOptimumIsPrintedForAnImpossibleRow(t *testing.T) {
	head, row, _ := strings.Cut(written(t, methodsTable(t, "1", "0", -4, "a"), CSV), "\n")
	for _, problem := range [][]string{{"1", "2"}, {"18446744073709551617", "0"}, {"1000000000", "0.5"}} { // N and q
		cells := strings.Split(row, ",")
		copy(cells, problem)
		cells[len(cells)-1] = checksum(cells[:len(cells)-1])
		var out strings.Builder
		err := View{Labels: []string{"a"}}.MergeWide(ctx, &out, CSV, "", ShardFile{"a.csv", strings.NewReader(head + "\n" + strings.Join(cells, ",") + "\n")})
		if err == nil || out.Len() > 0 || strings.Contains(err.Error(), "a.csv") { // the row itself passes its checks
			t.Errorf("%v gives %s: %v", problem, &out, err)
		}
	}
}

func TestAFailedReadOfAWideTableIsReported(t *testing.T) {
	in := io.MultiReader(strings.NewReader("N,a q=0\n1,2\n"), iotest.ErrReader(io.ErrClosedPipe))
	if _, _, err := compare.Points(in, compare.Options{}); !errors.Is(err, io.ErrClosedPipe) {
		t.Error(err)
	}
}

// Two loops often have the same first step, and so the same id at N = 1.
func TestFilesOfOneNameKeepTheirColumns(t *testing.T) {
	var files []ShardFile
	for _, second := range []string{"steps-1111111111111111", "steps-2222222222222222"} {
		_, row, _ := strings.Cut(written(t, methodsTable(t, "2", "0", -4, second), CSV), "\n")
		files = append(files, ShardFile{"mine.csv", strings.NewReader(written(t, methodsTable(t, "1", "0", -4, "steps-0000000000000000"), CSV) + row)})
	}
	var out strings.Builder
	if err := (View{Labels: []string{"a", "b"}}).MergeWide(ctx, &out, CSV, "", files...); err != nil || !strings.HasPrefix(out.String(), "N,a q=0,b q=0,") {
		t.Errorf("%s: %v", &out, err)
	}
}

func TestShardsOfSeveralMethodsMergeToOneRun(t *testing.T) {
	grid := methodsTable(t, "1:2", "0,0.1", -4, "gd", "mine-0123456789abcdef")
	parts := shards(t, grid, 3)
	for _, format := range []Format{CSV, JSON, Markdown, LaTeX, Text} {
		wide := written(t, shown(grid, 0), format)
		if ref.Must(merge(format, parts...))(t) != written(t, grid, format) || ref.Must(mergeWide(format, parts...))(t) != wide || !strings.Contains(wide, "mine-0123") {
			t.Errorf("merged %s differs", format)
		}
	}
}

func TestUnlikeMethodsAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*Table){
		"the same measure":   func(g *Table) { g.Others[0].Measure = proof.G },
		"needs a function":   func(g *Table) { g.Worst = nil },
		"only a wide table":  func(g *Table) { g.Others[0].OnlyN = 2 },
		"printable text":     func(g *Table) { g.View.Labels = []string{"a", "b\nc"} },
		"no methods to name": func(g *Table) { g.Worst, g.Others, g.View.Labels = nil, nil, []string{"a"} },
	} {
		grid := methodsTable(t, "1:2", "0", -4, "a", "b")
		grid.Prec = 64
		spoil(&grid)
		if err := grid.Write(ctx, io.Discard, CSV); !errors.Is(err, bigrec.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", want, err)
		}
	}
	rounded := methodsTable(t, "1:2", "0", -4, "a")
	rounded.View.Digits = 3
	if err := rounded.Resume(ctx, nil); !errors.Is(err, bigrec.ErrInvalid) {
		t.Error(err)
	}
}

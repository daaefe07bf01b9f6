package tables

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/big"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/read/records"
	"github.com/exactrisk/exact/internal/read/stepfile"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/tables/compare"
)

// A latexKind is one table in LaTeX, and unless it is wide the same rows in CSV.
type latexKind struct{ latex, csv string }

func latexKinds(t *testing.T) map[string]latexKind {
	long := func(grid Table) latexKind { return latexKind{written(t, grid, LaTeX), written(t, grid, CSV)} }
	wide := func(grid Table) latexKind {
		grid.Wide = true
		return latexKind{latex: written(t, grid, LaTeX)}
	}
	coeffs := func(n, digits int, c Coefficients) latexKind {
		c.Problem, c.Prec = ref.Must(bigrec.ParseProblem(n, "0.1", "x"))(t), root.PrecFor(digits)
		var latex, rows strings.Builder
		err := c.Write(ctx, &latex, LaTeX)
		c.Matrix = false
		if err := errors.Join(err, c.Write(ctx, &rows, CSV)); err != nil {
			t.Fatal(err)
		}
		return latexKind{latex.String(), rows.String()}
	}
	longQ := func(digits int) string { return "0." + strings.Repeat("1234567891", digits/10) }
	everything := withRadius(table(t, "1,2,2000", "0,1/3", 8, "x", "1,2,4"), 2)
	everything.Float64 = true
	marked := withRadius(worstTable(t, "4:6", "0,0.1", 0, "f"), 2)
	markedWide := marked
	markedWide.Wide = true
	return map[string]latexKind{
		"50 digits":        long(table(t, "1,2,5,10,100", "0,0.01", 50)),
		"60 rows":          long(table(t, "1:60", "0", 10)),
		"broken numbers":   long(table(t, "1:30", "0.9", 154)),
		"1000 digits":      long(table(t, "1:2", "0.1", 1000)),
		"taller than page": long(table(t, "2", "0", 3000)),
		"one N":            long(table(t, "5", "0,1e-30,0.1", 6)),
		"one row twice":    long(table(t, "5,5", "1.5e-30", 6, "1,1,1")),
		"every column":     long(everything),
		"a long q":         long(table(t, "1:2", longQ(200), 6)),
		"a very long q":    long(table(t, "1:2", longQ(900), 6)),
		"two long q":       long(table(t, "1:2", longQ(90)+","+longQ(200), 6)),
		"worst cases":      long(worstTable(t, "1:4", "0", 0)),
		"marked":           {writtenWithMarks(t, marked, LaTeX), writtenWithMarks(t, marked, CSV)},
		"coefficients":     coeffs(5, 6, Coefficients{}),
		"long scalars":     coeffs(3, 77, Coefficients{}),
		"steps":            coeffs(9, 6, Coefficients{Steps: true}),
		"one step":         coeffs(1, 6, Coefficients{Steps: true}),
		"matrix":           coeffs(20, 6, Coefficients{Steps: true, Matrix: true}),
		"long matrix":      coeffs(3, 100, Coefficients{Steps: true, Matrix: true}),
		"wide":             wide(table(t, "1:1e6:log7", "0:0.11:0.01", 6, "1,1,1")),
		"wide in w":        wide(withRadius(table(t, "1:40", "0.1", 6, "x", "1,2,4"), 2)),
		"wide in R2":       wide(withRadius(table(t, "1:2", "0.1", 6, "x", "2,0,0"), 2)),
		"wide, one column": wide(withRadius(table(t, "1:2", longQ(200), 100, "f"), 2)),
		"wide and marked":  {latex: writtenWithMarks(t, markedWide, LaTeX)},
	}
}

func TestLaTeXFitsThePage(t *testing.T) {
	if _, err := exec.LookPath("pdflatex"); err != nil {
		t.Skip("the widths are for pdflatex to judge")
	}
	// Tables share a document if their first lines name the same packages. One without longtable must also go in a float.
	kinds, bodies := latexKinds(t), map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(kinds)) {
		first, _, _ := strings.Cut(kinds[name].latex, "\n")
		packages := strings.TrimPrefix(first, "% needs ")
		bodies[packages] += name + "\n" + kinds[name].latex
		if name == "coefficients" {
			bodies[packages] += "\\begin{table}\\caption{A float}\n" + kinds[name].latex + "\\end{table}\n"
		}
	}
	const checkNumbering = `\ifnum\value{table}>1 \errmessage{a table without a caption has taken a number}\fi`
	t.Chdir(t.TempDir())
	for packages, body := range bodies {
		typeset(t, "onecolumn", packages, body+checkNumbering)
	}
}

// typeset fails if the body does not compile, or does not fit, in an article at any size.
func typeset(t *testing.T, option, packages, body string) {
	t.Helper()
	for _, size := range []int{10, 11, 12} {
		document := fmt.Sprintf("\\documentclass[%dpt,%s]{article}%s\\begin{document}\n%s\\end{document}", size, option, packages, body)
		if err := os.WriteFile("paper.tex", []byte(document), 0o666); err != nil {
			t.Fatal(err)
		}
		log, err := exec.Command("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "paper.tex").Output()
		if faults := regexp.MustCompile(`(?m)^(Overfull|!|.*Float too large).*`).FindAllString(string(log), 3); err != nil || faults != nil {
			t.Errorf("%s at %d pt: %v, %q", packages, size, err, faults)
		}
		os.Remove("paper.aux")
	}
}

func TestLaTeXIsReadBackWhole(t *testing.T) {
	schema := func(folded string) (string, records.Role) {
		if name, role := shardSchema(folded); role != records.Ignored {
			return name, role
		}
		return records.Known(folded)
	}
	describe := func(cells map[string]string) string { // only CSV has the method and the checksum
		maps.DeleteFunc(cells, func(name, cell string) bool {
			return cell == "" || name == "method" || name == "checksum" || name == "row"
		})
		return fmt.Sprint(cells)
	}
	for name, kind := range latexKinds(t) {
		if kind.csv == "" {
			if _, err := compare.File(ctx, strings.NewReader(kind.latex), compare.Options{}); !strings.Contains(fmt.Sprint(err), "this is a wide table") {
				t.Errorf("%s: %v", name, err)
			}
			continue
		}
		rows := ref.Must(csv.NewReader(strings.NewReader(kind.csv)).ReadAll())(t)
		var got, want []string
		for _, row := range rows[1:] {
			cells := map[string]string{}
			for j, column := range rows[0] {
				cells[column] = row[j]
			}
			want = append(want, describe(cells))
		}
		in := ref.Must(records.Open(strings.NewReader(kind.latex), records.Options{Schema: schema}))(t)
		err := in.Each(func(record records.Record) error {
			got = append(got, describe(record.Cells))
			return nil
		})
		slices.Sort(got) // a matrix comes a panel at a time
		slices.Sort(want)
		if err != nil || !slices.Equal(got, want) || in.Warnings != nil {
			t.Errorf("%s: %v, %q\ngot  %.200q\nwant %.200q", name, err, in.Warnings, got, want)
		}
	}
}

func TestLaTeXMatrixIsAMethod(t *testing.T) {
	kind := latexKinds(t)["matrix"]
	read := func(text string) string {
		return fmt.Sprint(ref.Must(stepfile.Read(strings.NewReader(text), stepfile.Options{MaxN: 20}))(t).Steps)
	}
	if got := read(kind.latex); got != read(kind.csv) {
		t.Error(got)
	}
}

// These files were written by a release, and must never change.
func TestReleasedLaTeXStillOpens(t *testing.T) {
	defaults := bigrec.Parameters{N: 3, Q: big.NewRat(1, 10)}
	for name, c := range map[string]struct {
		rows    int
		options compare.Options
	}{
		"table-2.tex":  {42, compare.Options{}},
		"coeffs-2.tex": {3, compare.Options{Defaults: defaults}},
		"steps-2.tex":  {6, compare.Options{Defaults: defaults}},
		"worst-2.tex":  {3, compare.Options{AtLeast: true}},
		"wide-2.tex":   {3, compare.Options{Columns: "N,eta,-"}},
	} {
		c.options.Tolerance = compare.Printed()
		r, err := compare.File(ctx, strings.NewReader(read(t, "testdata/"+name)), c.options)
		if err != nil || !r.OK || r.Rows != c.rows || r.Unknown != nil {
			t.Errorf("%s: %v, %v", name, r, err)
		}
	}
}

func TestLaTeXTooLargeToHoldIsRefusedAtOnce(t *testing.T) {
	grid := table(t, "1:1e7", "0", 100)
	errTable := grid.Write(ctx, io.Discard, LaTeX)
	grid.Shard = Shard{1, MaxRows}
	_, errMerge := merge(LaTeX, written(t, grid, CSV))
	matrix := Coefficients{Problem: ref.Must(bigrec.ParseProblem(6000, "0", "x"))(t), Prec: root.PrecFor(3), Steps: true, Matrix: true}
	for _, err := range []error{errTable, errMerge, matrix.Write(ctx, io.Discard, LaTeX)} {
		if !errors.Is(err, bigrec.ErrLimit) || !strings.Contains(err.Error(), "a LaTeX table") {
			t.Error(err)
		}
	}
}

package sheet

import (
	"errors"
	"io"
	"maps"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/exactrisk/exact/internal/fault"
	ref "github.com/exactrisk/exact/internal/reference"
)

func written(t *testing.T, format string, continued bool, rows ...[]string) string {
	columns := []Column{
		{Name: "N", Kind: Literal, Parameter: true}, {Name: "wx", Width: 3, Parameter: true},
		{Name: "eta", Width: 4}, {Name: "R2", Width: 2, Parameter: true}, {Name: "a_note", Kind: Word},
	}
	var b strings.Builder
	w := ref.Must(NewWriter(&b, format, columns, continued))(t)
	var err error
	for _, row := range rows {
		err = errors.Join(err, w.Row(row))
	}
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestFormats(t *testing.T) {
	rows := [][]string{{"1", "1/3", "0.25", "4", ""}, {"20", "1", "2.5e-7", "4", "underflow"}}
	for format, want := range map[string]string{
		"csv": "N,wx,eta,R2,a_note\n1,1/3,0.25,4,\n20,1,2.5e-7,4,underflow\n",
		"json": `[
{"N": 1, "wx": "1/3", "eta": "0.25", "R2": "4", "a_note": ""},
{"N": 20, "wx": "1", "eta": "2.5e-7", "R2": "4", "a_note": "underflow"}
]
`,
		"markdown": `| N | wx | eta | R2 | a_note |
| --- | --- | --- | --- | --- |
| 1 | 1/3 | 0.25 | 4 |  |
| 20 | 1 | 2.5e-7 | 4 | underflow |
`,
		"text": `N  wx   eta   R2  a_note
1  1/3  0.25  4
20  1    2.5e-7  4   underflow
`,
		"latex": `% needs \usepackage{booktabs}
\par\begingroup\centering\setlength{\tabcolsep}{0.5em}
\medskip
\begin{tabular}{@{}rlll@{}}
\multicolumn{4}{@{}l@{}}{$R^2 = 4$} \\
\toprule
$N$ & $w_x$ & $\eta^\star$ & a\_note \\
\midrule
1 & $1/3$ & $0.25$ &  \\
20 & $1$ & $2.5\times10^{-7}$ & underflow \\
\bottomrule
\end{tabular}\par\medskip
\endgroup
`,
	} {
		if got := written(t, format, false, rows...); got != want {
			t.Errorf("%s:\n%s", format, got)
		}
	}
	if got := written(t, "csv", true, rows[0]); got != "1,1/3,0.25,4,\n" {
		t.Errorf("continued: %s", got)
	}
	if got := written(t, "json", false); got != "[\n]\n" {
		t.Errorf("no rows: %s", got)
	}
	for count, want := range map[int]string{20: "{booktabs}", 40: "{booktabs,longtable}"} {
		got := written(t, "latex", false, slices.Repeat(rows, count/2)...)
		if !strings.HasPrefix(got, `% needs \usepackage`+want) || strings.Contains(got, `\begin{longtable}`) != (count == 40) {
			t.Errorf("%d rows:\n%s", count, got)
		}
	}
}

// wide returns a table whose values are the digit 7, as often as asked, and a power of ten.
func wide(rows, columns, digits int, head ...Label) Wide {
	t := Wide{Index: "N"}
	for j := range columns { // the heads differ, or their labels would go to the title
		own := slices.Clone(head)
		for i, label := range own {
			if own[i].Values = slices.Clone(label.Values); label.Values != nil {
				own[i].Values[0] = strconv.FormatInt(int64(j), 7) + label.Values[0]
			}
		}
		t.Heads = append(t.Heads, own)
	}
	for i := range rows {
		value := "7." + strings.Repeat("7", digits-1) + "e-" + strings.Repeat("1", 1+i%9)
		t.Rows = append(t.Rows, append([]string{strings.Repeat("1", 1+i%10)}, slices.Repeat([]string{value}, columns)...))
	}
	return t
}

func wideText(t *testing.T, table Wide, format string) string {
	var b strings.Builder
	if err := table.Write(&b, format); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestWideFormats(t *testing.T) {
	table := Wide{
		Index: "N",
		Heads: [][]Label{{{Name: "q", Values: []string{"1e-8"}}}, {{Name: "risk"}, {Name: "w", Values: []string{"1/2", "0", "0.5"}}}},
		Rows:  [][]string{{"1", "0.25", "1"}, {"100", "2.500e-7", "2"}},
	}
	for format, want := range map[string]string{
		"text": `N    q=1e-8    risk w=1/2:0:0.5
1    0.25      1
100  2.500e-7  2
`,
		"latex": `% needs \usepackage{booktabs}
\par\begingroup\centering\setlength{\tabcolsep}{0.5em}
\medskip
\begin{tabular}{@{}rll@{}}
\toprule
$N$ & $q = 1\times10^{-8}$ & risk \\*
 &  & $w = (1/2, 0, 0.5)$ \\
\midrule
1 & $0.25$ & $1$ \\
100 & $2.500\times10^{-7}$ & $2$ \\
\bottomrule
\end{tabular}\par\medskip
\endgroup
`,
	} {
		if got := wideText(t, table, format); got != want {
			t.Errorf("%s:\n%s", format, got)
		}
	}
}

func TestWideLaTeXFitsThePage(t *testing.T) {
	long := strings.Repeat("3", 500)
	q := Label{Name: "q", Values: []string{"0.01"}}
	tallHead := []Label{{Name: "risk"}, {Name: "q", Values: []string{"3." + long + "e-9000"}}, {Name: "w", Values: slices.Repeat([]string{long[:29] + "/" + long[:30]}, 3)}, {Name: "R2", Values: []string{long + "/" + long}}}
	body := ""
	for _, c := range []struct {
		rows, columns, digits int
		head                  []Label
	}{
		{70, 9, 2, []Label{q}}, {1, 30, 3, []Label{{Name: "w", Values: []string{"x"}}}}, {10, 5, 6, []Label{q}}, {10, 3, 13, []Label{q}},
		{20, 2, 39, []Label{q}}, {20, 2, 77, tallHead}, {2, 1, 3000, []Label{q}},
	} {
		text := wideText(t, wide(c.rows, c.columns, c.digits, c.head...), "latex")
		if got := strings.Count(text, "7") - strings.Count(text, "{7}"); got != c.rows*c.columns*c.digits {
			t.Errorf("%v: %d digits are written", c, got)
		}
		if c.digits == 77 && !strings.Contains(text, "7$ \\\\*\n & \\quad$7") {
			t.Errorf("%v: a row may be split between pages", c)
		}
		body += text + "\\clearpage\n"
	}
	if _, err := exec.LookPath("pdflatex"); err != nil {
		t.Skip("the widths are for pdflatex to judge")
	}
	t.Chdir(t.TempDir())
	for _, size := range []int{10, 12} {
		document := `\documentclass[` + strconv.Itoa(size) + `pt]{article}\usepackage{booktabs,longtable}\begin{document}` + "\n" + body + `\end{document}`
		if err := os.WriteFile("paper.tex", []byte(document), 0o666); err != nil {
			t.Fatal(err)
		}
		log, err := exec.Command("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex").Output()
		if faults := regexp.MustCompile(`(?m)^(Overfull|!).*`).FindAllString(string(log), 3); err != nil || faults != nil {
			t.Errorf("at %d pt: %v, %q", size, err, faults)
		}
	}
}

func TestFailures(t *testing.T) {
	if err := wide(1, 1, 2).Write(io.Discard, "xls"); !errors.Is(err, fault.Invalid) {
		t.Errorf("an unknown format: %v", err)
	}
	reader, closed := io.Pipe()
	reader.Close()
	for _, format := range append(slices.Collect(maps.Keys(styles)), latex) {
		for _, rows := range []int{1, 2000} { // within the buffer, and past it
			if err := wide(rows, 1, 40).Write(closed, format); !errors.Is(err, io.ErrClosedPipe) {
				t.Errorf("%d rows of %s: %v", rows, format, err)
			}
		}
	}
	w := ref.Must(NewWriter(closed, "csv", []Column{{Name: "N"}}, false))(t)
	if w.Flush() == nil || w.Row([]string{"1"}) == nil || w.Close() == nil {
		t.Error("a failed write is forgotten")
	}
}

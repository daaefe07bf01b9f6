package stepfile

import (
	"archive/zip"
	"fmt"
	"html"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
	"github.com/exactrisk/exact/internal/steps"
)

// The ways to damage an entry. In each, @ stands for the entry itself.
var damages = []string{
	"", `""`, "NA", "N/A", "nan", "None", "null", "missing", "?", "-", "--", "—", "...", "#N/A", "#DIV/0!", "#ЗНАЧ!",
	"x", "alpha", "step", "h1", "to be decided", "TRUE", "04-Jan", "1/4/2026", `\alpha`, `\text{open}`,
	"sqrt(2)", "√2", "1+sqrt(2)", "1 + sqrt(2)", "2*pi", "pi/2", "1/L", "=1/4", "=A1", "2^-1", "(1.5)", `\sqrt{2}`, "np.sqrt(2)",
	"@ # first try", "@ # try 2", "@# guess", "@ % guess", "@ // guess", "@ ! guess", "@ (a rough first guess)", "@ or so", "@*", "@?",
}

// checkDamaged fails if the damaged file gives other steps than it gave before, unless it is refused
// or the answer has a new warning about a line. A guess that the steps look odd does not count.
func checkDamaged(t rapid.TB, before *File, damaged string, options Options) {
	t.Helper()
	after, err := Read(strings.NewReader(damaged), options)
	if err != nil || fmt.Sprint(after.Steps, after.Form) == fmt.Sprint(before.Steps, before.Form) {
		return
	}
	if !slices.ContainsFunc(after.Warnings, func(w string) bool { return aboutALine.MatchString(w) && !slices.Contains(before.Warnings, w) }) {
		t.Errorf("the steps are %v, with the warnings %q, from %q", after.Steps, after.Warnings, damaged)
	}
}

var (
	aboutALine = regexp.MustCompile(`(line|row) \d`)
	// An entry is one of Arb, one with a decimal comma, a fraction of LaTeX, or another number.
	entry = regexp.MustCompile("\\[[\\d.]+ _+\\]|-?\\d,\\d+[;\r]|(- )?\\\\frac[{}\\d]+|-?\\d[-+\\w./*^`]*")
)

func TestNoEntryOfAnyLayoutIsLostSilently(t *testing.T) {
	for _, text := range layouts {
		options := Options{MaxN: 4}
		before := ref.Must(Read(strings.NewReader(text), options))(t)
		for _, at := range entry.FindAllStringIndex(notation.ReplaceAllStringFunc(text, func(s string) string { return strings.Repeat("_", len(s)) }), -1) {
			for _, damage := range damages {
				checkDamaged(t, before, text[:at[0]]+strings.ReplaceAll(damage, "@", text[at[0]:at[1]])+text[at[1]:], options)
			}
		}
	}
}

// A style writes rows of cells as some program does. In row, $ stands for the cells and ¹ for the number of the row from 0.
type style struct {
	top, row, between, separator, bottom string
	columns                              string
}

func (s style) write(rows [][]string) string {
	var lines []string
	for k, cells := range rows {
		if s == sheetStyle {
			cells = sheetCells(cells)
		}
		lines = append(lines, strings.NewReplacer("$", strings.Join(cells, s.separator), "¹", strconv.Itoa(k)).Replace(s.row))
	}
	text := s.top + strings.Join(lines, s.between) + s.bottom
	if s == sheetStyle {
		return workbook(text)
	}
	return text
}

var (
	sheetStyle = style{top: "<s>", row: "<row>$</row>", bottom: "</s>"}

	// These write a matrix, or a schedule as one row or one column.
	styles = []style{
		{row: "$\n", separator: ","}, {row: "$\r\n", separator: ";"}, {row: "$\n", separator: "\t"}, {row: " $\n", separator: " "},
		{top: "# steps\n", row: "$\n# next\n", separator: ", "}, {row: `"$"` + "\n", separator: `","`}, {row: "| $ |\n", separator: " | "},
		{top: "h =\n", row: "$\n", separator: " "},
		{top: "H = [", row: "$", between: "; ", separator: ", ", bottom: "];"}, {top: "[\n", row: "$\n", separator: " ", bottom: "]"},
		{top: "np.array([", row: "[$]", between: ",\n", separator: ", ", bottom: "])"}, {top: "{", row: "{$}", between: ", ", separator: ", ", bottom: "}"},
		{top: `{"h": [`, row: "[$]", between: ",", separator: ",", bottom: "]}"},
		{top: "\\begin{bmatrix}\n", row: "$ \\\\\n", separator: " & ", bottom: `\end{bmatrix}`},
		sheetStyle,
	}
	// These write only a schedule in one column.
	columnStyles = []style{
		{top: "h\n", row: "$\n"}, {top: "step\n", row: "$\n"}, {top: ",h\n", row: "¹,$\n"}, {top: "k,h\n", row: "¹,$\n"}, {top: "# k h\n", row: "¹ $\n"},
		{top: "| h |\n|---|\n", row: "| $ |\n"}, {row: "$\n", columns: "h"}, {top: "size\n", row: "$\n", columns: "h"},
		{row: "¹.0,$\n", columns: "-,h"}, {row: "run¹;$\n", columns: "-,h"}, {row: `{"k": ¹, "h": $}` + "\n"},
	}
)

func sheetCells(cells []string) (written []string) {
	for _, cell := range cells {
		_, errNumber := strconv.ParseFloat(cell, 64)
		switch {
		case cell == "":
			cell = "<c/>"
		case cell[0] == '=': // as XlsxWriter saves it
			cell = "<c><f>" + cell[1:] + "</f><v>0</v></c>"
		case errNumber == nil:
			cell = "<c><v>" + cell + "</v></c>"
		default:
			cell = `<c t="str"><v>` + html.EscapeString(cell) + "</v></c>"
		}
		written = append(written, cell)
	}
	return written
}

func workbook(sheet string) string {
	var file strings.Builder
	w := zip.NewWriter(&file)
	for name, text := range map[string]string{
		"xl/workbook.xml":            `<w><sheet name="S" r:id="a"/><calcPr fullCalcOnLoad="1"/></w>`,
		"xl/_rels/workbook.xml.rels": `<R><Relationship Id="a" Target="a.xml"/></R>`, "xl/a.xml": sheet,
	} {
		part, _ := w.CreateHeader(&zip.FileHeader{Name: name})
		fmt.Fprint(part, text)
	}
	w.Close()
	return file.String()
}

func TestNoEntryIsLostSilently(t *testing.T) {
	sizes := rapid.SampledFrom([]string{"1", "2", "3", "1.5", "0.25", "-0.125", "1.75", "0.0", "1e-3"})
	property.Check(t, 20_000, func(t *rapid.T) {
		n, shape := rapid.IntRange(1, 4).Draw(t, "N"), rapid.SampledFrom([]string{"column", "row", "ragged", "square"}).Draw(t, "shape")
		options, choices := Options{MaxN: 4}, styles
		var rows [][]string
		for k := range n {
			switch size := sizes.Draw(t, "size"); {
			case shape == "row" && k > 0:
				rows[0] = append(rows[0], size)
			case shape == "row", shape == "column":
				rows, options.Form = append(rows, []string{size}), steps.Schedule
			case shape == "ragged":
				rows = append(rows, append(rapid.SliceOfN(sizes, k, k).Draw(t, "row"), size))
			default:
				rows = append(rows, slices.Concat(rapid.SliceOfN(sizes, k, k).Draw(t, "row"), []string{size}, slices.Repeat([]string{"0"}, n-1-k)))
			}
		}
		if shape == "column" {
			choices = slices.Concat(styles, columnStyles)
		}
		s := rapid.SampledFrom(choices).Draw(t, "style")
		k := rapid.IntRange(0, len(rows)-1).Draw(t, "k")
		i := rapid.IntRange(0, len(rows[k])-1).Draw(t, "i")
		damage := rapid.SampledFrom(damages).Draw(t, "damage")

		// Some damage leaves no trace: the file is how that style writes a shorter schedule, or a ragged matrix.
		switch {
		case damage == "" && shape == "row" && (s.separator == " " || i == n-1 && s == sheetStyle),
			damage == "" && shape == "square" && s.separator == " " && n == 2 && k == 0,
			damage == "..." && s.top == "[\n": // MATLAB continues a line with it
			return
		}
		if s == sheetStyle && options.Form == steps.Schedule && rows[0][0] == "0.0" { // a sheet shows it as 0, like the header of pandas
			rows[0][0] = "1"
		}
		options.Columns = s.columns
		before, err := Read(strings.NewReader(s.write(rows)), options)
		if err != nil || len(before.Steps) != n {
			t.Fatalf("%q: %v, %v", s.write(rows), before, err)
		}
		rows[k][i] = strings.ReplaceAll(damage, "@", rows[k][i])
		checkDamaged(t, before, s.write(rows), options)
	})
}

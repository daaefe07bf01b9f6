package sheet

import (
	"bufio"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// This file fits a LaTeX table to the page of the class article, at 10, 11 or 12 pt. A table of methods is fitted to one of its two columns.
//
// Columns that do not fit side by side are split into panels, which stand one below the other. A number
// that is too long even for a panel of its own goes on in the next line. A tall panel is a longtable,
// which runs over pages. Any other is a tabular, which also works in a float and in two columns.
// Package records undoes all this when it reads the table.

// A font is a size of type, and the least width of the text at that size, in hundredths of an em.
type font struct {
	command   string
	pageWidth int
}

var fonts = []font{{"", 3250}, {`\small`, 3520}, {`\footnotesize`, 3830}}

// narrowFonts are for a column of 229.5 pt, which is what article has at every size. So their sizes are fixed too.
var narrowFonts = []font{{`\fontsize{9}{11}\selectfont`, 2470}, {`\fontsize{8}{9.5}\selectfont`, 2680}, {`\fontsize{7}{8}\selectfont`, 2780}}

const (
	maxKeysWidth = 1800 // longer keys would crowd out the values, so the rows are numbered instead
	unlimited    = math.MaxInt

	pageLines   = 32 // a page holds 37 lines at 12 pt; this leaves room for the rules and a caption
	columnLines = 40 // likewise for one of two columns, which holds 49 lines at 9 pt
	blockLines  = 8  // the most lines of one row, or of a title, that are kept on one page
)

// A panel is the columns from and up to, but not including, to.
type panel struct{ from, to int }

// width returns that of the widest cell of c, or of its head, if none is broken into lines.
func (t latexTable) width(c latexColumn) int {
	_, widest := t.headLines(c.head, unlimited)
	for i := range t.rows {
		_, width := t.cellLines(c.kind, c.cell(i), unlimited)
		widest = max(widest, width)
	}
	return widest
}

func (t latexTable) keysWidth() (sum int) {
	for _, c := range t.keys {
		sum += t.width(c) + t.gap
	}
	return sum
}

// split fills panels from the left, each with the columns that fit in room, and with at least one.
// It also estimates the lines that a row takes in all of them together.
func (t latexTable) split(widths []int, room int) (panels []panel, lines int) {
	used := 0
	for j, width := range widths {
		if used += t.gap + width; j == 0 || used > room {
			panels, used = append(panels, panel{from: j}), width
			lines += 1 + max(width-1-indentWidth, 0)/(room-indentWidth)
		}
		panels[len(panels)-1].to = j + 1
	}
	return panels, lines
}

// fit chooses the largest font in which a row takes the fewest lines. It returns the room beside the keys, and the panels.
func (t latexTable) fit() (f font, room int, panels []panel) {
	keysWidth, widths := t.keysWidth(), make([]int, len(t.columns))
	for j, c := range t.columns {
		widths[j] = t.width(c)
	}
	choices := fonts
	if t.isNarrow {
		choices = narrowFonts
	}
	f = slices.MinFunc(choices, func(a, b font) int {
		_, linesA := t.split(widths, a.pageWidth-keysWidth)
		_, linesB := t.split(widths, b.pageWidth-keysWidth)
		return linesA - linesB
	})
	room = f.pageWidth - keysWidth
	panels, _ = t.split(widths, room)
	// The narrowest split into as many panels is the most even: 4 + 3 columns, and not 6 + 1.
	for narrower := room - t.gap; narrower > 2*indentWidth; narrower -= t.gap {
		if even, _ := t.split(widths, narrower); len(even) == len(panels) {
			panels = even
		}
	}
	return f, room, panels
}

// tightened returns t with its names broken into more lines, and then its columns closer together,
// as far as that saves a panel or allows larger type.
func (t latexTable) tightened() latexTable {
	var trials []latexTable
	for _, t.gap = range []int{100, 70, 50} {
		for _, t.textRoom = range []int{1000, 700, 400} {
			trials = append(trials, t)
		}
	}
	return slices.MinFunc(trials, func(a, b latexTable) int {
		fontA, _, panelsA := a.fit()
		fontB, _, panelsB := b.fit()
		return cmp.Or(len(panelsA)-len(panelsB), fontA.pageWidth-fontB.pageWidth)
	})
}

// A tabular is the lines of one panel, before they are put in an environment.
type tabular struct {
	alignment         string // a letter for each column
	title, head, body []string
}

func (t latexTable) write(out *bufio.Writer) error {
	if t.isNarrow {
		t = t.tightened()
	}
	f, room, panels := t.fit()
	var tabulars []tabular
	title := slices.Concat(t.caption, titleLines(t.title, f.pageWidth))
	if len(title) > blockLines { // the head of a longtable cannot run over pages, and its body can
		tabulars, title = []tabular{{alignment: "l", body: spanning(title, 1)}}, nil
	}
	for _, p := range panels {
		if tabulars != nil {
			title = []string{"(continued)"}
		}
		whole := t.tabular(p, title, room)
		if !t.isNarrow {
			tabulars = append(tabulars, whole)
			continue
		}
		for body := range slices.Chunk(whole.body, columnLines) { // a longtable does not work in two columns
			tabulars, whole.title = append(tabulars, tabular{whole.alignment, whole.title, whole.head, body}), nil
		}
	}
	// A tabular that does not fit moves whole to the next page. Several tall ones would each leave a gap.
	isTall := func(part tabular) bool {
		return !t.isNarrow && len(part.title)+len(part.head)+len(part.body) > pageLines/min(len(tabulars), 2)
	}
	packages := "booktabs"
	if slices.ContainsFunc(tabulars, isTall) {
		packages += ",longtable"
	}

	fmt.Fprintf(out, "%% needs \\usepackage{%s}\n", packages)
	if t.comment != "" {
		fmt.Fprintln(out, t.comment)
	}
	fmt.Fprintf(out, "\\par\\begingroup\\centering%s\\setlength{\\tabcolsep}{%gem}\n", f.command, float64(t.gap)/200)
	if t.quantity != "" { // outside the tabular, since package records reads a title only if it states nothing but parameters
		fmt.Fprintf(out, "\\medskip %s\\par\\nopagebreak[3]\n", t.quantity)
	}
	for _, part := range tabulars {
		environment := part.short
		if isTall(part) {
			environment = part.long
		}
		for _, line := range environment() {
			out.WriteString(line + "\n")
		}
	}
	out.WriteString("\\endgroup\n")
	return out.Flush() // this returns the first failed write
}

// tabular sets the keys and the columns of a panel.
func (t latexTable) tabular(p panel, title []string, room int) tabular {
	columns := slices.Concat(t.keys, t.columns[p.from:p.to])
	out, cells := tabular{title: spanning(title, len(columns))}, make([][]string, len(columns))
	limit := func(j int) int {
		if j < len(t.keys) {
			return unlimited
		}
		return room
	}
	for j, c := range columns {
		cells[j], _ = t.headLines(c.head, limit(j))
		if c.kind == Literal {
			out.alignment += "r"
		} else {
			out.alignment += "l"
		}
	}
	out.head = sideBySide(cells)
	for i := range t.rows {
		if t.isGrid && t.comment == "" && !slices.ContainsFunc(columns[len(t.keys):], func(c latexColumn) bool { return c.cell(i) != "" }) {
			continue
		}
		for j, c := range columns {
			cells[j], _ = t.cellLines(c.kind, c.cell(i), limit(j))
		}
		out.body = append(out.body, sideBySide(cells)...)
	}
	return out
}

// short sets t as a tabular.
func (t tabular) short() []string {
	begin := []string{`\medskip`, `\begin{tabular}{@{}` + t.alignment + `@{}}`}
	return slices.Concat(begin, t.title, t.ruledHead(), t.body, []string{`\bottomrule`, `\end{tabular}\par\medskip`})
}

// long sets t as a longtable, which repeats the head on each page but not the title.
func (t tabular) long() []string {
	lines := []string{`\begin{longtable}{@{}` + t.alignment + `@{}}`}
	if t.title != nil {
		lines = slices.Concat(lines, t.title, t.ruledHead(), []string{`\endfirsthead`})
	}
	if t.head != nil {
		lines = slices.Concat(lines, t.ruledHead(), []string{`\endhead`, `\bottomrule`, `\endfoot`})
	}
	// A longtable takes a number even without a caption, which would shift those of the user's tables.
	return slices.Concat(lines, t.body, []string{`\end{longtable}`, `\addtocounter{table}{-1}`})
}

func (t tabular) ruledHead() []string {
	if t.head == nil {
		return nil
	}
	return slices.Concat([]string{`\toprule`}, t.head, []string{`\midrule`})
}

// spanning makes each line a row that spans so many columns.
func spanning(lines []string, columns int) (rows []string) {
	for _, line := range lines {
		rows = append(rows, fmt.Sprintf(`\multicolumn{%d}{@{}l@{}}{%s} \\`, columns, line))
	}
	return rows
}

// sideBySide turns cells of several lines each into the lines of a tabular. A line that ends in \\* stays on one page with the next.
func sideBySide(cells [][]string) []string {
	height := 0
	for _, cell := range cells {
		height = max(height, len(cell))
	}
	lines := make([]string, height)
	for i := range lines {
		parts := make([]string, len(cells))
		for j, cell := range cells {
			if i < len(cell) {
				parts[j] = cell[i]
			}
		}
		if lines[i] = strings.Join(parts, " & ") + ` \\`; i < height-1 && height <= blockLines {
			lines[i] += "*"
		}
	}
	return lines
}

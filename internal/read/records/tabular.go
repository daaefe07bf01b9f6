package records

import (
	"cmp"
	"slices"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
)

// This file rewrites a LaTeX table that package sheet has fitted to the page as one header and one line for each row:
//
//   - Each parameter in the title, such as q = 0.01, becomes a column.
//   - The lines of a long number are joined.
//   - A panel with the title "(continued)" is joined to the right of the one above.
//   - A step matrix with the heads h_{k,0}, h_{k,1}, … becomes rows of k, i and h.
//
// Any other tabular is left as it is, and so is one that has been edited past recognition. Its title is
// then a line that is not read, which the [Account] quotes in a warning.

// maxLaTeX is the most bytes of a file from its first LaTeX table on. They are held, since a row may go on in a later panel.
var maxLaTeX = 1 << 30

func errLongLaTeX() error {
	return fault.Limit.Errorf("the LaTeX is past the limit of %d MiB", maxLaTeX>>20)
}

var (
	tabularOpens = pattern(`^\s*(?:\\\w+\s*)*\\begin\{(?:tabular|longtable)\}`)
	titleRow     = pattern(`^\s*\\multicolumn\{\d+\}\{(?:[lcr|]|@\{\})+\}\{(.*)\}\s*\\\\\s*$`)
	rowEnd       = pattern(`^\*?\s*(?:\\(?:hline|\w+rule)\s*)*$`) // what may follow the \\ of a row
	stepHead     = pattern(`^\$h_\{k,(\d+)\}\$$`)
)

const (
	continuedTitle  = "(continued)"
	continuedNumber = `\quad$` // starts each later line of a number
)

// The title of typeset steps is the formula of the incremental form, and then one of the two sentences.
const (
	StepsFormula = `$x_k = x_{k-1} - \frac{1}{L}\sum_{i<k} h_{k,i}\nabla f(x_i)$`
	StepsExact   = "These steps are exact."
	StepsRounded = "Rounded; the bound is proved for the exact steps."
)

// unfoldTabulars returns the lines of next, with each LaTeX table rewritten.
func unfoldTabulars(next func() (line, error)) func() (line, error) {
	var held []line
	var end error // what follows the held lines
	return func() (line, error) {
		if end == nil {
			first, err := next()
			if err != nil || !opensTabular(first) {
				return first, err
			}
			held, end = holdRest(first, next)
			if held, err = unfoldAll(held); err != nil {
				end = err
			}
		}
		if len(held) == 0 {
			return line{}, end
		}
		l := held[0]
		held = held[1:]
		return l, nil
	}
}

func opensTabular(l line) bool {
	return strings.Contains(l.text, `\begin{`) && tabularOpens().MatchString(l.text)
}

// holdRest returns the first line and those after it, and the error that ends them.
func holdRest(first line, next func() (line, error)) (lines []line, err error) {
	for l, size := first, 0; err == nil; l, err = next() {
		if size += len(l.text) + lineOverhead; size > maxLaTeX {
			return nil, errLongLaTeX()
		}
		lines = append(lines, l)
	}
	return lines, err
}

// A panel is one tabular or longtable.
type panel struct {
	lines     []line // from its \begin up to that of the next
	title     string // the text of the rows that span the table above its head
	titleRows []line
	head      tabularRow
	rows      []tabularRow
	others    []line // rules, comments and whatever else is not a title or a row
	isForeign bool   // it has something that package sheet never writes, and that could change the meaning of a row
	hasBreaks bool   // some number has several lines
}

type tabularRow struct {
	number int // of its first line
	cells  []string
}

func (r tabularRow) line(more []string) line {
	return line{r.number, strings.Join(slices.Concat(r.cells, more), " & ") + ` \\`}
}

// unfoldAll rewrites each table in lines, of which the first opens one.
func unfoldAll(lines []line) (out []line, err error) {
	var tables [][]panel
	for len(lines) > 0 {
		size := len(lines)
		if i := slices.IndexFunc(lines[1:], opensTabular); i >= 0 {
			size = 1 + i
		}
		p := parsePanel(lines[:size])
		if p.title != continuedTitle || tables == nil {
			tables = append(tables, nil)
		}
		tables[len(tables)-1], lines = append(tables[len(tables)-1], p), lines[size:]
	}
	room := maxLaTeX
	for _, panels := range tables {
		unfolded, err := unfold(panels, &room)
		if err != nil {
			return nil, err
		}
		if out = append(out, unfolded...); unfolded == nil {
			for _, p := range panels {
				out = append(out, p.lines...)
			}
		}
	}
	return out, nil
}

func parsePanel(lines []line) panel {
	p, isOpen := panel{lines: lines}, true
	var title strings.Builder
	var broken [][]string // the cells of the later lines of the latest row
	for _, l := range lines {
		text, rest, _ := strings.Cut(l.text, `\\`)
		cells := strings.Split(text, "&")
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		switch isTitle := strings.HasPrefix(cells[0], `\multicolumn`); {
		case !isOpen || strings.HasPrefix(cells[0], "%") || len(cells) == 1 && !isTitle:
			p.others, isOpen = append(p.others, l), isOpen && !strings.HasPrefix(cells[0], `\end{`)
		case isTitle && p.head.cells == nil && titleRow().MatchString(l.text):
			title.WriteString(titleRow().FindStringSubmatch(l.text)[1])
			p.title, p.titleRows = title.String(), append(p.titleRows, l)
		case isTitle || !rowEnd().MatchString(rest) || p.head.cells != nil && len(cells) != len(p.head.cells):
			p.isForeign = true
		case p.head.cells == nil:
			p.head = tabularRow{l.number, cells}
		case slices.Equal(cells, p.head.cells): // a longtable has a head for its later pages
		case p.rows != nil && continuesNumbers(cells):
			broken, p.hasBreaks = append(broken, cells), true
		default:
			p.joinNumbers(broken)
			p.rows, broken = append(p.rows, tabularRow{l.number, cells}), nil
		}
	}
	p.joinNumbers(broken)
	return p
}

// continuesNumbers reports whether a line holds only the later digits of numbers in the line above.
func continuesNumbers(cells []string) bool {
	return cells[0] == "" && !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" && !strings.HasPrefix(cell, continuedNumber) })
}

// joinNumbers appends the later lines of the latest row to its cells.
func (p *panel) joinNumbers(later [][]string) {
	if later == nil {
		return
	}
	cells := p.rows[len(p.rows)-1].cells
	for j, first := range cells {
		pieces := []string{first}
		for _, more := range later {
			pieces = append(pieces, more[j])
		}
		cells[j] = strings.ReplaceAll(strings.Join(pieces, ""), "$"+continuedNumber, "")
	}
}

// unfold returns the lines of one table, or nil if it is to be left as it is. Each row gets a
// copy of the title, and room is the bytes that are left for such copies.
func unfold(panels []panel, room *int) (lines []line, err error) {
	first := panels[0]
	names, values := parametersIn(first.title)
	if first.title == StepsFormula+StepsExact || first.title == StepsFormula+StepsRounded {
		names, values = []string{"form"}, []string{"incremental"}
		lines = slices.DeleteFunc(slices.Clone(first.titleRows), func(l line) bool { return !strings.Contains(l.text, StepsRounded) })
	} else if names == nil {
		lines = first.titleRows
	}
	for _, p := range panels {
		isWide := slices.ContainsFunc(p.head.cells, func(head string) bool { return strings.Contains(head, "=") })
		if p.isForeign || isWide {
			return nil, nil
		}
		lines = append(lines, p.others...)
	}
	if first.head.cells == nil && len(panels) > 1 { // a very long title is a panel of its own
		panels = panels[1:]
	}
	head, rows := panels[0].head, panels[0].rows
	switch {
	case slices.ContainsFunc(panels, func(p panel) bool { return p.head.cells == nil }):
		return nil, nil
	case !slices.ContainsFunc(panels, func(p panel) bool { return !p.holdsSteps() }):
		head.cells, rows = []string{"k", "i", "h"}, stepRows(panels)
	case len(panels) == 1 && names == nil && !panels[0].hasBreaks:
		return nil, nil
	default:
		for _, p := range panels[1:] {
			keys := sharedColumns(panels[0], p)
			if keys == len(p.head.cells) { // the panel continues the table downward, and is left as it is
				return nil, nil
			}
			if err := joinRows(rows, p, keys); err != nil {
				return nil, err
			}
			head.cells = append(head.cells, p.head.cells[keys:]...)
		}
	}
	if *room -= len(rows) * len(strings.Join(values, "")); *room < 0 {
		return nil, errLongLaTeX()
	}
	lines = append(lines, head.line(names))
	for _, row := range rows {
		lines = append(lines, row.line(values))
	}
	slices.SortStableFunc(lines, func(a, b line) int { return cmp.Compare(a.number, b.number) })
	return lines, nil
}

// parametersIn reads a title such as "$q = 0,\ \ w_x = 1$". It returns nil unless the title states parameters and nothing else.
func parametersIn(title string) (names, values []string) {
	for statement := range strings.SplitSeq(strings.NewReplacer("$"+continuedNumber, "", "$", "", `\ `, "", `\mathrm`, "").Replace(title), ",") {
		written, value, _ := strings.Cut(statement, "=")
		name, role := Known(fold(written))
		value = strings.TrimSpace(value)
		if role != Parameter && role != Index || !isNumber(value) && !slices.Contains([]string{"x", "f", "g"}, value) {
			return nil, nil
		}
		names, values = append(names, name), append(values, value)
	}
	return names, values
}

// sharedColumns counts the columns at the left that two panels have in common. They name the rows.
func sharedColumns(a, b panel) (n int) {
	for n < min(len(a.head.cells), len(b.head.cells)) && a.head.cells[n] == b.head.cells[n] {
		n++
	}
	return n
}

// joinRows appends the cells of p to the rows above it, which must have the same keys in the same order.
func joinRows(rows []tabularRow, p panel, keys int) error {
	if !slices.EqualFunc(rows, p.rows, func(a, b tabularRow) bool { return slices.Equal(a.cells[:keys], b.cells[:keys]) }) {
		return Place{Line: p.head.number}.Locate(fault.Invalid.Errorf("this part of the table does not have the same rows as the part that it continues"))
	}
	for i, row := range p.rows {
		rows[i].cells = append(rows[i].cells, row.cells[keys:]...)
	}
	return nil
}

func (p panel) holdsSteps() bool {
	return p.head.cells[0] == "$k$" && !slices.ContainsFunc(p.head.cells[1:], func(head string) bool { return !stepHead().MatchString(head) })
}

// stepRows returns a row of k, i and h for each cell of a step matrix that is not blank.
func stepRows(panels []panel) (rows []tabularRow) {
	for _, p := range panels {
		for j, head := range p.head.cells[1:] {
			i := stepHead().FindStringSubmatch(head)[1]
			for _, row := range p.rows {
				if h := row.cells[1+j]; h != "" {
					rows = append(rows, tabularRow{row.number, []string{row.cells[0], i, h}})
				}
			}
		}
	}
	return rows
}

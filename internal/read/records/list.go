package records

import (
	"cmp"
	"slices"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
)

// This file guards a list, such as a schedule of step sizes. A matrix that loses a row no longer has its shape,
// and each row of a table stands alone. But a column that loses an entry is another valid list. So a gap between
// its entries is refused, and a gap or a title at either end gets a warning.

// A list is the state of that guard. A nil list guards nothing.
type list struct {
	gap     line // since the latest entry; its number is 0 if there is none
	entries int
	hasRule bool // of Markdown
}

// startList begins to guard bare rows. The lines end with the first row. pandas numbers unnamed columns from 0, and
// such a header cannot be told from a row if the list is one column or the user has named its columns.
func (r *Reader) startList(lines []line, isNamed bool) error {
	r.list = new(list)
	top := lines[slices.IndexFunc(lines, func(l line) bool { return !isAside(l.text) })]
	if strings.Trim(top.text, " \t,;\"") == "0" || isNamed && isLabels(top.text) {
		return Place{Line: top.number}.Locate(fault.Invalid.Errorf(
			"%s may be the header that pandas writes; if so save with header=False, and if not put the title h above it", fault.Quote(top.text)))
	}
	return nil
}

// introducesList reports whether a title is the name h, or ends in = or :, as it does where a program prints a vector.
func introducesList(text string) bool {
	return fold(strings.Trim(text, "| ")) == "h" || strings.HasSuffix(text, "=") || strings.HasSuffix(text, ":")
}

// noteGap notes a line that could be an entry left empty. It keeps the first, but prefers a marked one to white space.
func (g *list) noteGap(l line) {
	if g != nil && (g.gap.number == 0 || isMarked(l.text) && !isMarked(g.gap.text)) {
		g.gap = l
	}
}

// noteRule notes a rule. A table in Markdown has one, below its header, so another is a cell of dashes.
func (g *list) noteRule(l line, isBelowText bool) {
	if g == nil || !strings.Contains(l.text, "|") || !isRule(l.text) {
		return
	}
	if g.hasRule || g.entries > 0 || !isBelowText {
		g.noteGap(l)
	}
	g.hasRule = true
}

// isMarked reports whether a gap is more than spacing: dots, dashes, or the "" that pandas writes for a NaN.
func isMarked(gap string) bool { return strings.ContainsAny(gap, `".-`) }

// watched returns the rows, and checks for gaps around them if they are a list in one column.
func (r *Reader) watched(rows format) format {
	if !r.options.IsList {
		return rows
	}
	r.list = cmp.Or(r.list, new(list))
	g := r.list
	settle := func(isInside bool) error {
		gap := g.gap
		g.gap = line{}
		switch at := (Place{Line: gap.number}); {
		case gap.number == 0:
		case isInside || isMarked(gap.text):
			return at.Locate(fault.Invalid.Errorf("a step is missing; write its number, or remove the gap"))
		default:
			r.Warn(at.String() + " has a gap, which is not taken for a missing step")
		}
		return nil
	}
	return func(yield func(row) error) error {
		isColumn, last := false, Place{}
		err := rows(func(next row) error {
			cells := slices.Concat(next.cells, next.numbers)
			if isColumn = len(cells) == 1 || next.cells == nil && strings.Join(cells[min(1, len(cells)):], "") == ""; isColumn {
				if err := settle(g.entries > 0); err != nil {
					return err
				}
			}
			g.entries, last = g.entries+1, next.Place
			return yield(next)
		})
		if sheet := r.start.sheet; g.entries == 1 && sheet != nil && sheet.margin > 0 {
			r.Warn(last.String() + " starts with a gap, which is not taken for a missing step")
		}
		if err == nil && isColumn {
			return settle(false)
		}
		return err
	}
}

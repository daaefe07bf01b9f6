package sheet

import (
	"slices"
	"strings"
)

// This file writes names and numbers in LaTeX, measures them, and breaks them into lines.

// Widths are in hundredths of an em, and are those of Computer Modern rounded up.
const (
	indentWidth      = 100 // \quad, before the later lines of a number
	digitWidth       = 50  // also of a slash or a bracket
	pointWidth       = 28
	minusWidth       = 78
	symbolWidth      = 92  // N, the widest
	letterWidth      = 60  // the mean over a word
	equalsWidth      = 134 // with its spaces
	commaWidth       = 45  // with its space
	powerWidth       = 228 // \times10 with its spaces
	raisedDigitWidth = 40
	raisedMinusWidth = 63
)

// A box is a piece of a formula that is not broken across lines.
type box struct {
	tex   string
	width int
}

// fuse joins boxes into one.
func fuse(boxes ...box) box {
	var tex strings.Builder
	width := 0
	for _, b := range boxes {
		tex.WriteString(b.tex)
		width += b.width
	}
	return box{tex.String(), width}
}

// symbols are the names that a paper would write as formulas. Package records reads each of them back.
var symbols = map[string]box{
	"eta": {`\eta^\star`, 100}, "kappa": {`\kappa`, 60}, "R2": {"R^2", 125},
	"wx": {"w_x", 125}, "wf": {"w_f", 125}, "wg": {"w_g", 125},
	"one_minus_a": {"1-a", 230}, "c_over_b": {"c/b", 140}, Composite: {"f+h", 240},
}

// symbol returns the formula for a name. It reports false for a name that is a plain word.
func symbol(name string) (box, bool) {
	if b, ok := symbols[name]; ok {
		return b, true
	}
	if letter, subscript, _ := strings.Cut(name, "_{"); len(letter) == 1 {
		return box{name, symbolWidth + raisedDigitWidth*len(subscript)}, true
	}
	return box{`\mathrm{` + name + "}", letterWidth * len(name)}, false
}

// numberBoxes splits a number, or a letter, into a box for each character. A power of ten stays with the last digit.
func numberBoxes(number string) []box {
	if plain, isMarked := strings.CutSuffix(number, Mark); isMarked {
		return append(numberBoxes(plain), box{"{}^{*}", digitWidth})
	}
	if number == "inf" {
		return []box{{`\infty`, 2 * digitWidth}}
	}
	mantissa, exponent, hasExponent := strings.Cut(number, "e")
	out := make([]box, 0, len(mantissa))
	for i, c := range mantissa {
		b := box{mantissa[i : i+1], digitWidth}
		switch {
		case c == '.':
			b.width = pointWidth
		case c == '-':
			b.width = minusWidth
		case c == '…':
			b = box{`\ldots `, equalsWidth}
		case c > '9':
			b.width = symbolWidth
		}
		out = append(out, b)
	}
	if hasExponent {
		digits := strings.TrimPrefix(exponent, "-")
		width := powerWidth + raisedDigitWidth*len(digits) + raisedMinusWidth*(len(exponent)-len(digits))
		out[len(out)-1] = fuse(out[len(out)-1], box{`\times10^{` + exponent + "}", width})
	}
	return out
}

// boxes splits a label such as q = 0.01 or w = (0.2, 0.3, 0.5).
func (l Label) boxes() []box {
	name, _ := symbol(l.Name)
	if len(l.Values) == 0 {
		return []box{name}
	}
	all := []box{fuse(name, box{" = ", equalsWidth})}
	for i, value := range l.Values {
		if i > 0 {
			all = append(all, box{", ", commaWidth})
		}
		all = append(all, numberBoxes(value)...)
	}
	if len(l.Values) > 1 {
		all = append(slices.Insert(all, 1, box{"(", digitWidth}), box{")", digitWidth})
	}
	return all
}

// breakLines sets boxes in lines no wider than room, and returns the width of the widest.
// Each later line starts with \quad, which is how package records knows that it continues a number.
func breakLines(boxes []box, room int) (lines []string, widest int) {
	start, from, width := "$", 0, 0
	for i, b := range boxes {
		if width+b.width > room {
			lines = append(lines, start+fuse(boxes[from:i]...).tex+"$")
			start, from, width = `\quad$`, i, indentWidth
		}
		width += b.width
		widest = max(widest, width)
	}
	return append(lines, start+fuse(boxes[from:]...).tex+"$"), widest
}

// cellLines sets one cell, and returns its width. Only a Number or a List is ever too long for a line.
func (t latexTable) cellLines(kind Kind, cell string, room int) (lines []string, width int) {
	switch {
	case kind == Number && cell != "":
		return breakLines(numberBoxes(cell), room)
	case kind == compact && cell != "":
		boxes := numberBoxes(cell)
		for i, b := range boxes {
			if tex := strings.Replace(b.tex, `\times`, `{\cdot}`, 1); tex != b.tex {
				boxes[i] = box{tex, b.width - powerWidth + pointWidth + 2*digitWidth}
			}
		}
		return breakLines(boxes, room)
	case kind == Text:
		return textLines(cell, t.textRoom)
	case kind == List: // a number for each line
		for number := range strings.FieldsSeq(cell) {
			more, widest := breakLines(numberBoxes(number), room)
			lines, width = append(lines, more...), max(width, widest)
		}
		if lines != nil {
			return lines, width
		}
	case kind == Word:
		return []string{strings.ReplaceAll(cell, "_", `\_`)}, letterWidth * len(cell)
	}
	return []string{cell}, digitWidth * len(cell)
}

// headLines sets the head of a column, with each label on a new line, and returns its width.
func (t latexTable) headLines(head []Label, room int) (lines []string, widest int) {
	for _, label := range head {
		more, width := breakLines(label.abridged().boxes(), room)
		if _, isSymbol := symbol(label.Name); label.IsText {
			more, width = t.cellLines(Text, label.Name, room)
		} else if !isSymbol && len(label.Values) == 0 {
			more, width = t.cellLines(Word, label.Name, room)
		}
		lines, widest = append(lines, more...), max(widest, width)
	}
	return lines, widest
}

// titleLines sets labels one after another, and breaks inside one only if it is longer than a line.
func titleLines(labels []Label, room int) []string {
	if len(labels) == 0 {
		return nil
	}
	var all []box
	for i, label := range labels {
		boxes := label.boxes()
		if last := &boxes[len(boxes)-1]; i < len(labels)-1 {
			*last = fuse(*last, box{`,\ \ `, commaWidth + 70})
		}
		if whole := fuse(boxes...); whole.width <= room-indentWidth {
			boxes = []box{whole}
		}
		all = append(all, boxes...)
	}
	lines, _ := breakLines(all, room)
	return lines
}

// maxHeadChars is the longest value that a head shows whole. Heads are repeated on each
// page, so they must leave room for rows.
const maxHeadChars = 60

// abridged leaves out the middle of each long value, or of each part of a long fraction.
func (l Label) abridged() Label {
	const kept = maxHeadChars / 5 // at each end; more than any exponent takes
	l.Values = slices.Clone(l.Values)
	for i, value := range l.Values {
		parts := strings.Split(value, "/")
		for j, part := range parts {
			if len(value) > maxHeadChars && len(part) > 2*kept {
				parts[j] = part[:kept] + "…" + part[len(part)-kept:]
			}
		}
		l.Values[i] = strings.Join(parts, "/")
	}
	return l
}

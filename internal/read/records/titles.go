package records

import (
	"strconv"
	"strings"
	"unicode"

	"github.com/exactrisk/exact/internal/fault"
)

// This file classifies the lines that are not rows. One that could be a row is refused, and so is one that could
// be part of a formula for the matrix next to it. One that may change what the numbers mean, such as an
// assignment, is quoted in a warning. Any other that holds a number is quoted in a note.

const digits = "0123456789"

var (
	date = pattern(`^[\s"]*(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4})[\s",;]*$`)
	// What MATLAB and Octave put above a matrix that they show scaled, or a few columns at a time.
	display = pattern(`^\s*([\d.]+e[-+]\d+\s+\*|Columns \d+ (through|and) \d+:?)\s*$`)
	// A variable of Octave's text format whose lines are not the rows of a matrix.
	octaveType = pattern(`^# type: (?:\w*range|\w+ (?:struct|string)|(?:diagonal|sparse|permutation|u?int\d+) matrix)`)
	// The LaTeX that only sets a matrix or a table on the page.
	typesetting = pattern(`\\(?:begin|end|label|cline|usepackage|documentclass)(?:\[[^\]]*\]|\{[^{}]*\})+|\\(?:left|right)(?:[()\[\].]|\\[{}])|` +
		`\\[\[\]\\(),;!]|\\(?:hline|\w+rule|centering|displaystyle|q?quad)\b|\$|` +
		`\\(?:end(?:first)?head|end(?:last)?foot|(?:begin|end)group|par|(?:small|med|big)skip|small|footnotesize)\b|\\(?:setlength|addtocounter)\{\\?\w+\}\{[^{}]*\}|` +
		`\\fontsize\{[\d.]+\}\{[\d.]+\}\\selectfont`)
	mathCommand = pattern(`\\(?:[dt]?frac|sqrt|cdot|times|div|pm)`)
	// A line that could multiply or transpose a matrix, such as a lone sign, "1/2 *", "L *" or "^T".
	factor      = pattern(`^(?:[-+]|[-+]?[\d.e\s(){}^/*·×+-]*\d[\d.e\s(){}^/*·×+-]*|\pL\s*[*/·×]|[-+*/^'][\s{}\pL\\]{1,6})$`)
	word        = pattern(`(?:^|[^\\\pL])\pL\pL`)
	operatorEnd = pattern(`[-+*/@·×^(\\]\s*(?:\.\.\.)?$`)
	// A line that starts with a bracket and a number, or assigns something with them.
	expression       = pattern(`^\s*(?:[\pL_][\w.]*\s*=.*|[-\d.*\s(\[]*)[\[({]\s*[-+]?\.?\d`)
	spreadsheetError = pattern(`^#([\p{Lu}/0¡¿]+[!?]|N/[AVD]|Н/Д)"?\s*($|[-+.,;\t&|\]\d])`)

	// What programs and people write for a value that they do not have, in words and in marks.
	missing     = pattern(`(?i)^(?:<?n/?a>?|n\.a\.|nat|null|none|nil|nothing|missing|undef(?:ined)?|true|false|tbd|todo|[-?_*]{1,3}|[–—]|#.+)$`)
	placeholder = pattern(`^[\s",;]*(?:\.+|---?)[\s",;]*$`)

	symbol           = pattern(`^\\(?:(?:text|mathrm)\{[^{}]*\}|\pL+(?:_\S+)?)$`) // in LaTeX
	identifier       = pattern(`^[\pL_][\pL\d_]*$`)
	plainWord        = pattern(`(?:^|\s)\pL\pL+[:,]?(?:\s|$)`)
	startsWithNumber = pattern(`^[-+−=(\[]*\.?\p{Nd}`)
)

// passOver enters in the [Account] that a line is not read, or refuses the line.
// besideMatrix says that rows without a header are next to it.
func (r *Reader) passOver(l line, besideMatrix bool) error {
	if isBlank(l.text) {
		r.list.noteGap(l)
		return nil
	}
	r.skip(l.number)
	at, written := Place{Line: l.number}, strings.TrimSpace(l.text)
	refuse := func(format string) error { return at.Locate(fault.Invalid.Errorf(format, fault.Quote(written))) }
	text := strings.Trim(typesetting().ReplaceAllString(shortened(written), ""), " \t\",.")
	isLaTeX := strings.HasPrefix(strings.TrimLeft(written, `" `), `\`)
	isCommand := strings.HasPrefix(text, `\`) // other than for typesetting
	switch {
	case isLaTeX && strings.HasSuffix(text, "{"+StepsRounded+"}"):
		r.Warn("the table says that its steps are rounded, so their worst case may differ from that of the design")
	case besideMatrix && (octaveType().MatchString(text) || strings.HasPrefix(text, "# name: ") && r.hasRows):
		return refuse(`%s starts a variable of Octave's text format that is not the one matrix; use save -v7`)
	case besideMatrix && display().MatchString(text):
		return refuse(`%s shows that the numbers are scaled or come a few columns at a time; write them with dlmwrite("out.csv", X, "precision", 17)`)
	case isComment(l.text) && !isLaTeX && (strings.Contains(written, "&") || strings.Contains(written, `\\`)): // cells of LaTeX
		r.passOverRemark(l, besideMatrix)
	case isComment(l.text) && !isLaTeX:
		r.quote(l, text)
	case placeholder().MatchString(written):
		r.list.noteGap(l)
	case text == "" || isRule(text):
		r.list.noteRule(l, r.Skipped > 1)
	case isLabels(text) && r.names.inOrder != nil:
		r.warnUnread("line %d is taken for the header that pandas writes: %s", l)
	case isLabels(text):
		r.quote(l, text)
	case r.list != nil && (symbol().MatchString(text) || !isLaTeX && standsForNumber(text) && !statesParameter(text)):
		return at.Locate(errMayBeRow(written))
	case date().MatchString(text):
		r.quote(l, text)
	case besideMatrix && isFormula(text):
		return refuse("%s is not evaluated; " + plainMatrixHint + ", or make the line a comment")
	case besideMatrix && (looksLikeData(text) || isCommand && r.hasRows && countNumbers(text) > 0):
		return at.Locate(errMayBeRow(written))
	case isFormula(text) || assigns(text) || statesParameter(text) || looksLikeData(text) || isCommand && !word().MatchString(text):
		r.warnUnread("line %d is not read: %s", l)
	case r.list != nil && r.list.entries == 0 && (introducesList(text) || headsLabels(l.text)):
		r.list.gap = line{} // the list starts below
		r.quote(l, text)
	case r.list != nil && (isCommand || !isLaTeX):
		r.warnUnread("line %d is taken for a title, and not for an entry: %s", l)
	default:
		r.quote(l, text)
	}
	return nil
}

// passOverRemark enters in the [Account] a comment among the cells of a row. In a matrix or a list, its numbers
// may be entries that it hides.
func (r *Reader) passOverRemark(l line, inMatrix bool) {
	if (inMatrix || r.list != nil) && strings.ContainsAny(l.text, digits) {
		r.warnUnread("the comment on line %d is not read: %s", l)
	} else {
		r.quote(l, l.text)
	}
}

func errMayBeRow(text string) error {
	return fault.Invalid.Errorf("%s could be a row, but is not read as one; write only numbers there, or make the line a comment", fault.Quote(text))
}

// sides returns what stands before and after the first equals sign.
func sides(text string) (name, value string) {
	name, value, _ = strings.Cut(text, "=")
	return strings.TrimSpace(name), strings.Trim(value, "= \t")
}

func assigns(text string) bool {
	name, value := sides(text)
	return name != "" && value != ""
}

// isFormula reports whether a line could be part of a formula for the matrix next to it.
func isFormula(text string) bool {
	computes := factor().MatchString(text) || strings.Contains(text, "=") && expression().MatchString(text) ||
		!word().MatchString(text) && (expression().MatchString(text) || mathCommand().MatchString(text))
	if !assigns(text) {
		return computes
	}
	// "H = 0.5" may go on in the next line as a product. "q = 0.1" states a parameter, and "H = 0.5;" has ended.
	name, value := sides(text)
	mayGoOn := !strings.ContainsAny(name, " \t,;|&") && !word().MatchString(value) && !strings.HasSuffix(value, ";")
	return !isParameter(name) && (computes || mayGoOn) || operatorEnd().MatchString(value)
}

func isParameter(name string) bool {
	_, role := Known(fold(name))
	return role == Parameter
}

// statesParameter reports whether a number follows the name of a parameter, as in "q: 0.1" or in two cells.
func statesParameter(text string) bool {
	before := ""
	for word := range words(strings.NewReplacer(":", " ", "=", " ").Replace(text)) {
		if isNumber(word) && isParameter(before) {
			return true
		}
		before = word
	}
	return false
}

// standsForNumber reports whether a cell is more likely a missing value, a formula or a number with a
// remark than a name or a title.
func standsForNumber(cell string) bool {
	cell = strings.Trim(shortened(cell), " \t\"'|$")
	switch {
	case missing().MatchString(cell):
		return true
	case strings.HasSuffix(cell, ":") || assigns(cell) || identifier().MatchString(cell):
		return false
	}
	return startsWithNumber().MatchString(cell) || strings.ContainsAny(cell, digits+"√") && !plainWord().MatchString(cell)
}

// cutRemark splits a line before a comment at its end. The cells of a row never count as part of a comment.
func cutRemark(text string) (before, remark string) {
	at := strings.IndexByte(text, '#')
	if at < 1 || !strings.ContainsAny(text[at-1:at], " \t") || isBlank(text[:at]) || strings.Count(text[:at], `"`)%2 == 1 ||
		spreadsheetError().MatchString(text[at:]) || strings.ContainsAny(text[at:], "\t,;|&") && strings.ContainsAny(text[at:], digits) {
		return text, ""
	}
	return strings.TrimRight(text[:at], " \t"), text[at:]
}

func isAside(text string) bool { return (*header)(nil).isAside(text) }

// isAside reports whether a line is blank, a comment or a rule. h may be nil.
func (h *header) isAside(text string) bool {
	_, commented := h.cutComment(text)
	return commented || isBlank(text) || isRule(text)
}

func isComment(text string) bool {
	_, commented := (*header)(nil).cutComment(text)
	return commented
}

// cutComment returns the text of a comment without its mark, or else the line itself. The LaTeX and Markdown
// around the rows count as comments. h may be nil.
func (h *header) cutComment(text string) (rest string, commented bool) {
	start := strings.TrimLeft(text, " \t\"")
	isLaTeX := strings.HasPrefix(start, `\`) && !strings.Contains(start, "&") && !strings.HasPrefix(start, `\num{`) && closeSpaces(start)[0] == '\\'
	if isLaTeX || strings.HasPrefix(start, "```") {
		return "", true
	}
	if !strings.HasPrefix(start, "//") && strings.IndexAny(start[:min(1, len(start))], "#%!") != 0 {
		return text, false
	}
	rest = strings.TrimLeft(start, "#%!/")
	// A line that starts with a label such as #7, or with a spreadsheet's #NUM!, is a row. But if the
	// first column is a known one, as in "#7,0.25" under "N,eta", the line is a row that was commented out.
	if h != nil && !strings.HasPrefix(rest, " ") && h.fits(text) {
		if cells, _ := split(rest, h.separator); len(cells) == 0 || !h.known[0] || !isNumber(cells[0]) {
			return text, false
		}
	}
	return rest, !spreadsheetError().MatchString(start)
}

func isBlank(text string) bool {
	return !strings.ContainsFunc(text, func(c rune) bool { return !unicode.IsSpace(c) && !strings.ContainsRune(`,;"`, c) })
}

// isRule recognises the lines that draw a table.
func isRule(text string) bool {
	return strings.Contains(text, "--") && strings.Trim(text, "-=+:| \t") == ""
}

// isLabels recognises 0, 1, 2 and so on, which pandas writes above unnamed columns.
func isLabels(text string) bool {
	count := 0
	for word := range words(text) {
		if word != strconv.Itoa(count) {
			return false
		}
		count++
	}
	return count > 1
}

// headsLabels reports whether a title starts with a blank cell, as one does above the labels of rows.
func headsLabels(title string) bool {
	return strings.IndexAny(strings.TrimPrefix(title, `""`), ",;\t") == 0
}

func countNumbers(text string) (count int) {
	for word := range words(text) {
		if isNumber(word) {
			count++
		}
	}
	return count
}

// looksLikeData reports whether more than half of the words of a line are numbers.
func looksLikeData(text string) bool {
	balance := 0
	for word := range words(text) {
		if balance--; isNumber(word) {
			balance += 2
		}
	}
	return balance > 0
}

package sheet

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/exactrisk/exact/internal/fault"
)

// This file writes text from a user so that it stays text: no format takes it for markup, a formula or a separator.

// CheckName returns an error unless the name of a method is one line of text that looks like no other part of a head.
func CheckName(name string) error {
	plain := plainText(name)
	last := plain[strings.LastIndex(plain, " ")+1:]
	if plain == Optimum || last == "risk" || last == "excess" || last == Composite || strings.HasPrefix(last, Measure+"=") {
		return fault.Invalid.Errorf("%s cannot name a method, as the heads of a table use %s for themselves", fault.Quote(name), fault.Quote(last))
	}
	if strings.TrimSpace(name) == "" || strings.ContainsFunc(name, func(r rune) bool {
		return r == utf8.RuneError || !unicode.IsGraphic(r) && !unicode.Is(unicode.Join_Control, r)
	}) {
		return fault.Invalid.Errorf("%s is not one line of printable text", fault.Quote(name))
	}
	return nil
}

const (
	formulaStarts = "=+-@'" // a spreadsheet evaluates a cell that starts with one of these, unless an apostrophe comes first
	markdownMarks = "\\`*_[]<>|&~$"
)

func csvText(text string) string {
	if strings.IndexAny(text, formulaStarts) == 0 {
		text = "'" + text
	}
	if strings.ContainsAny(text, `,;"`) {
		return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}

func markdownText(text string) string {
	var out strings.Builder
	for _, r := range text {
		if strings.ContainsRune(markdownMarks, r) {
			out.WriteByte('\\')
		}
		out.WriteRune(r)
	}
	return out.String()
}

// plainText leaves no two spaces together, since those part the columns of aligned text.
func plainText(text string) string { return strings.Join(strings.Fields(text), " ") }

// latexLetters are the characters that pdflatex would obey, join to the next one, or not know.
var latexLetters = sync.OnceValue(func() map[rune]string {
	letters := map[rune]string{
		'\\': `\textbackslash{}`, '^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`,
		'|': `\textbar{}`, '`': "{}`", '−': "$-$", '√': `$\surd$`, '≤': `$\le$`, '≥': `$\ge$`, '∞': `$\infty$`,
		'[': "{[}", '*': "{*}", // at the start of a row, the \\ before would take these
	}
	for _, r := range "#$%&_{}" {
		letters[r] = `\` + string(r)
	}
	names := strings.Fields("alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon varphi chi psi omega " +
		"Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega")
	for i, r := range []rune("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ") {
		letters[r] = `$\` + names[i] + "$"
	}
	return letters
})

// textBox sets text in LaTeX. Its width is on the safe side for every letter of Computer Modern.
func textBox(text string) box {
	letters, b := latexLetters(), box{}
	for i, r := range text {
		tex, isSpecial := letters[r]
		if !isSpecial {
			tex = string(r)
		}
		if i > 0 && text[i-1] == '-' && r == '-' { // or the two would be one dash
			tex = "{}-"
		}
		b.tex += tex
		switch {
		case strings.ContainsRune(" fijlrstI-.,:;()'", r):
			b.width += 40
		case r == 'm' || r == 'w':
			b.width += 84
		case strings.ContainsRune("MW%", r) || r > unicode.MaxLatin1:
			b.width += 103
		case unicode.IsLower(r) || unicode.IsDigit(r):
			b.width += 56
		default:
			b.width += 79
		}
	}
	return b
}

// breakableWord matches a word with the spaces and hyphens after it.
var breakableWord = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`[^ -]*[ -]*`) })

// textLines sets text in lines no wider than room. It breaks after a space or a hyphen, and
// inside a word only if that is wider than any column may be.
func textLines(text string, room int) (lines []string, widest int) {
	line := ""
	end := func() {
		b := textBox(strings.TrimSpace(line))
		lines, widest, line = append(lines, b.tex), max(widest, b.width), ""
	}
	for _, word := range breakableWord().FindAllString(text, -1) {
		const longestWord = 16
		for part := range slices.Chunk([]rune(word), longestWord) {
			if line != "" && textBox(strings.TrimSpace(line+string(part))).width > room {
				end()
			}
			line += string(part)
		}
	}
	end()
	return lines, widest
}

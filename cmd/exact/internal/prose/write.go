package prose

import (
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"
)

// width is the most characters in a line of text.
const width = 100

// WriteText writes the proof after an empty line. A formula breaks only before a sign or after a comma.
func (p *Proof) WriteText(w io.Writer) {
	glue := strings.NewReplacer("+ ", "+\x00", "− ", "−\x00", " = ", "\x00=\x00", " ≥ ", "\x00≥\x00", ",  ", ",\x00 ")
	fmt.Fprintln(w)
	for _, paragraph := range p.paragraphs {
		line, indent := "", ""
		if strings.HasPrefix(paragraph, "$") {
			line, indent = "    ", "        "
		}
		for k, word := range strings.Fields(glue.Replace(strings.ReplaceAll(paragraph, "$", ""))) {
			if word = strings.ReplaceAll(word, "\x00", " "); k > 0 && utf8.RuneCountInString(line+word) >= width {
				fmt.Fprintln(w, strings.TrimRight(line, " "))
				line = indent
			} else if k > 0 {
				line += " "
			}
			line += word
		}
		fmt.Fprintln(w, line)
	}
}

// WriteLaTeX writes a part of a document, which needs no package. The sentences are set as the document sets its own. A displayed
// formula is a paragraph of its own, so that TeX breaks it to fit any column: before a sign, or after a comma between coordinates.
func (p *Proof) WriteLaTeX(w io.Writer) {
	var text strings.Builder
	isDisplay := func(k int) bool { return k >= 0 && k < len(p.paragraphs) && strings.HasPrefix(p.paragraphs[k], "$") }
	for k, paragraph := range p.paragraphs {
		switch {
		case paragraph == "":
			text.WriteString("\n\\medskip\\noindent\n")
		case !isDisplay(k):
			text.WriteString(paragraph + "\n")
		default:
			if !isDisplay(k - 1) {
				text.WriteString("\\par\\nobreak\\smallskip\n")
			}
			text.WriteString(`\formula{` + breakable(paragraph) + "}\n")
			if !isDisplay(k + 1) {
				text.WriteString(`\smallskip\noindent` + "\n")
			}
		}
	}
	body := strings.ReplaceAll(text.String(), "\\smallskip\\noindent\n\n", "\n")
	for _, rule := range [][2]string{
		{`(?m)^The \w+ end\.`, `\textit{$0}`}, {`([IJ])\((\S+?)\)`, `${1}_{$2}`}, {`([xys])\*`, `${1}_*`}, {`[₀-₉]+`, `_{$0}`},
		{`\b(\d+)/(\d+)\b`, `\frac{$1}{$2}`}, {`q/\((\S+)\)`, `\frac{q}{$1}`}, {`(\d)e\+?(-?\d+)`, `$1{\times}10^{$2}`}, {`·(\d)`, `{\cdot}$1`},
	} {
		body = regexp.MustCompile(rule[0]).ReplaceAllString(body, rule[1])
	}
	symbols := strings.NewReplacer("‖", `\|`, "²", "^2", "−", "-", "·", `\,`, "⟨", `\langle `, "⟩", `\rangle`, "≥", `\ge`, "≤", `\le`, "≈", `\approx`,
		"∇", `\nabla `, "μ", `\mu `, "ᵢ", "_i", "ⱼ", "_j", "…", `\ldots`,
		"₀", "0", "₁", "1", "₂", "2", "₃", "3", "₄", "4", "₅", "5", "₆", "6", "₇", "7", "₈", "8", "₉", "9")
	// TeX reads a limited length of line, and a space is as good as a line break.
	body = regexp.MustCompile(`(.{100,}?) `).ReplaceAllString(symbols.Replace(body), "$1\n")
	fmt.Fprintf(w, "%s%s\\par\\endgroup\n", preamble, body)
}

// preamble defines \formula for this proof alone. The spaces in a formula are rigid, or TeX would crush a line to save a break.
const preamble = `\par\begingroup\emergencystretch=3em
\def\formula#1{{\leftskip=2.5em \rightskip=0pt plus 1fil \parskip=0pt \lineskiplimit=2pt \lineskip=2pt
  \medmuskip=3mu \thickmuskip=5mu \binoppenalty=10000 \relpenalty=10000 \noindent\hskip-1.5em #1\par}}
`

// breakable marks where a displayed formula may break. The norms and inner products of the inequalities stay whole.
func breakable(formula string) string {
	formula = regexp.MustCompile(`⟨.*?⟩|‖[xg]ᵢ.*?‖²|[+−,] +`).ReplaceAllStringFunc(formula, func(part string) string {
		switch part {
		case "+ ", "− ":
			return `\allowbreak ` + part
		case ",  ":
			return `,\hskip.6em\allowbreak `
		case ", ":
			return `,\penalty50 `
		}
		return part
	})
	// A line that goes on with a relation or a sum needs an empty left side, for the space after the sign.
	return regexp.MustCompile(`^\$(\\allowbreak )?([+=≈])`).ReplaceAllString(formula, "$${}$2")
}

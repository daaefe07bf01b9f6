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

// WriteLaTeX writes a part of a document, which needs no package. Formulas are set in line, so that TeX breaks them to fit any page.
func (p *Proof) WriteLaTeX(w io.Writer) {
	rules := [][2]string{
		{`([IJ])\((\S+?)\)`, `${1}_{$2}`}, {`([xfghs])\*`, `${1}_*`}, {`[₀-₉]+`, `_{$0}`},
		{`\b(\d+)/(\d+)\b`, `\frac{$1}{$2}`}, {`(\d)e\+?(-?\d+)`, `$1\times10^{$2}`}, {`·(\d)`, `\cdot$1`},
	}
	symbols := strings.NewReplacer("‖", `\|`, "²", "^2", "−", "-", "·", `\,`, "⟨", `\langle `, "⟩", `\rangle`, "≥", `\ge`, "≤", `\le`, "≈", `\approx`,
		"∇", `\nabla `, "ᵢ", "_i", "ⱼ", "_j", "…", `\ldots `, ",  ", `,\quad\allowbreak `, ", ", `,\allowbreak `,
		"₀", "0", "₁", "1", "₂", "2", "₃", "3", "₄", "4", "₅", "5", "₆", "6", "₇", "7", "₈", "8", "₉", "9")
	var text strings.Builder
	for _, paragraph := range append([]string{p.claim}, p.paragraphs...) {
		switch {
		case paragraph == "":
			text.WriteString("\\medskip\n")
		case paragraph[0] == '$':
			text.WriteString(`{\leftskip=4em \noindent\hskip-2em ` + paragraph + "\\par}\n")
		default:
			text.WriteString(`\smallskip\noindent ` + paragraph + "\\par\\smallskip\n")
		}
	}
	body := text.String()
	for _, rule := range rules {
		body = regexp.MustCompile(rule[0]).ReplaceAllString(body, rule[1])
	}
	body = regexp.MustCompile(`\$.*?\$`).ReplaceAllStringFunc(body, symbols.Replace)
	// TeX reads a limited length of line, and a space after a sign is as good as a line break.
	body = regexp.MustCompile(`(.{100,}?) `).ReplaceAllString(body, "$1\n")
	fmt.Fprintf(w, "\\begingroup\\raggedright\\lineskiplimit=3pt \\lineskip=3pt\n%s\\endgroup\n", body)
}

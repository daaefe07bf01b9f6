package records

import (
	"slices"
	"strings"
)

// This file lists every notation for a number that is accepted beside the plain one.

var (
	// NumPy 2's np.float64(0.25), Python's Decimal('0.25') and mpmath's mpf('0.25').
	call = pattern(`^(?:(?:np|numpy)\.(?:float\d+|u?int\d+|longdouble)|Decimal|mpf)\('?([^()']+)'?\)$`)
	// siunitx's \num{0.25}. A LaTeX row has lost its closing braces.
	siunitx = pattern(`^\\num\{([^{}]+)\}?$`)
	// Arb's [0.25 +/- 1e-9], of which the midpoint is the number.
	ball = pattern(`\[ *([-+\d.e]*) *\+/- *([-+\d.e]+) *\]`)
	// Mathematica's mark of precision, as in 0.25`20.
	precisionMark = pattern("^([-+]?[\\d.]+)``?[\\d.]*(\\*\\^[-+]?\\d+)?$")
	// 2.5×10^-1 and its like, and Mathematica's 2.5*^-1.
	timesTen = pattern(`^([-+]?[\d.,]+) *(?:\*\^|(?:[×·⋅*x]|\\times|\\cdot) *10\^)[{(]?([-+]?\d+)[})]?$`)
	// The exponents of Fortran (2.5D-1, and 2.5-100 without a letter) and Julia's Float32 (2.5f-1).
	otherExponent = pattern(`^([-+]?\d*\.?\d*)(?:[dDqQf]([-+]?\d+)|([-+]\d\d\d))$`)

	// \frac{3}{2} and \frac12. SymPy sets a minus apart.
	fraction = pattern(`(?:(-) ?)?\\[dt]?frac(?:\{([-+]?[\d.]+)\}\{([\d.]+)\}|(\d)(\d))`)

	superscript = pattern(`[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+$`)
	spacedTimes = pattern(`(\d) *([×·]|\\times|\\cdot) *(10[\^⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹])`)
)

// respell rewrites a number in one of these notations in the plain one, and leaves other text alone.
func respell(cell string) string {
	if isSimple(cell) {
		return cell
	}
	cell = strings.ReplaceAll(strings.Trim(cell, "'$\u200b\ufeff"), "−", "-")
	if cell == "⋅" { // Julia's structural zero
		return "0"
	} else if cell == `\infty` {
		return "inf"
	}
	if strings.ContainsAny(cell, "([`\\×·⋅*^") {
		cell = unwrap(cell)
	}
	cell = strings.Replace(cell, "//", "/", 1) // Julia's rationals
	if m := otherExponent().FindStringSubmatch(shortened(cell)); m != nil && (m[2] != "" || strings.Contains(m[1], ".")) {
		exponent := m[2] + m[3]
		cell = strings.TrimRight(cell[:len(cell)-len(exponent)], "dDqQf") + "e" + exponent
	}
	return cell
}

// unwrap takes a number out of its markup.
func unwrap(cell string) string {
	cell = siunitx().ReplaceAllString(call().ReplaceAllString(cell, "$1"), "$1")
	if m := ball().FindStringSubmatch(cell); m != nil && m[0] == cell {
		if m[1] == "" {
			return "0"
		}
		return m[1]
	}
	cell = superscript().ReplaceAllStringFunc(cell, func(raised string) string {
		lowered := "^"
		for _, c := range raised {
			lowered += string("+-0123456789"[slices.Index([]rune("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹"), c)])
		}
		return lowered
	})
	return timesTen().ReplaceAllString(precisionMark().ReplaceAllString(cell, "$1$2"), "${1}e$2")
}

// isSimple recognises most plain numbers without a regular expression: digits and points,
// with a sign in front or after an e.
func isSimple(cell string) bool {
	hasDigit := false
	for i := range len(cell) {
		switch c := cell[i]; {
		case '0' <= c && c <= '9':
			hasDigit = true
		case c == '.', c == 'e' && hasDigit, (c == '-' || c == '+') && (i == 0 || cell[i-1] == 'e'):
		default:
			return false
		}
	}
	return hasDigit
}

// closeSpaces removes the spaces inside numbers such as 2.5 × 10^-1, so that the line can be split at spaces.
func closeSpaces(line string) string {
	if strings.Contains(line, "+/-") {
		line = ball().ReplaceAllStringFunc(line, respell)
	}
	if strings.Contains(line, "frac") {
		line = fraction().ReplaceAllString(line, "$1$2$4/$3$5")
	}
	if strings.Contains(line, "10") && strings.ContainsAny(line, `×·\`) {
		line = spacedTimes().ReplaceAllString(line, "$1$2$3")
	}
	return line
}

package chart

import (
	"math/big"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/exactrisk/exact/internal/number"
)

// This file words the labels. They hold exponents as superscripts, for a typesetter to draw.

const (
	plainSigns  = "0123456789−"
	raisedSigns = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
)

// translate replaces each rune of from by the one at the same place in to.
func translate(text, from, to string) string {
	return strings.Map(func(r rune) rune {
		if i := slices.Index([]rune(from), r); i >= 0 {
			return []rune(to)[i]
		}
		return r
	}, text)
}

// scientific writes a number such as 2.5×10⁻⁷, or 10⁻⁷.
func scientific(mantissa string, exponent int) string {
	power := "10" + translate(strings.Replace(strconv.Itoa(exponent), "-", "−", 1), plainSigns, raisedSigns)
	if mantissa == "1" {
		return power
	}
	return mantissa + "×" + power
}

// shorten leaves out the middle of a text of more than most characters.
func shorten(text string, most int) string {
	runes := []rune(text)
	if len(runes) <= most {
		return text
	}
	return string(runes[:most/2]) + "…" + string(runes[len(runes)-(most-1)/2:])
}

// parameterText writes r in at most about most characters.
func parameterText(r *big.Rat, most int) string {
	mantissa, exponent, _ := strings.Cut(number.Format(r), "e")
	if e, err := strconv.Atoi(exponent); err == nil {
		return scientific(shorten(mantissa, most), e)
	}
	return shorten(mantissa, most)
}

func (v variable) name() string {
	switch {
	case v.isN:
		return "N"
	case v.isKappa:
		return "κ"
	case v.saysKappa:
		return "1/κ"
	}
	return "q"
}

func (v variable) title() string {
	switch {
	case v.isN:
		return "gradient calls N"
	case v.isKappa:
		return "condition number κ = L/μ"
	}
	return v.name() + " = μ/L"
}

// others names the two parameters that are fixed along a curve.
func (v variable) others(conjunction string) string {
	switch {
	case !v.isN:
		return "N " + conjunction + " w"
	case v.saysKappa:
		return "κ " + conjunction + " w"
	}
	return "q " + conjunction + " w"
}

// ratioLabel states q, or κ.
func (v variable) ratioLabel(q *big.Rat) string {
	switch {
	case !v.saysKappa:
		return "q = " + parameterText(q, ratioLength)
	case q.Sign() == 0:
		return "κ = ∞"
	}
	return "κ = " + parameterText(new(big.Rat).Inv(q), ratioLength)
}

// The most characters of the parts of a label.
const ratioLength, weightLength, nameLength = 15, 9, 40

func (c *Chart) curveLabel(curve *curve) string {
	p, w := curve.problem, curve.problem.W()
	parts := []string{parameterText(w.X, weightLength), parameterText(w.F, weightLength), parameterText(w.G, weightLength)}
	weights := "(" + strings.Join(parts, ", ") + ")"
	if i := slices.Index(parts, "1"); i >= 0 {
		weights = "xfg"[i : i+1]
	}
	if c.across.isN {
		return c.across.ratioLabel(p.Q()) + ", w = " + weights
	}
	return "N = " + strconv.Itoa(p.N()) + ", w = " + weights
}

func (c *Chart) marksLabel(m *marks) string {
	label := strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return '?'
	}, shorten(m.name, nameLength))
	switch {
	case m.curve == nil:
		label += ": other " + c.across.others("or")
	case len(c.curves) > 1:
		label += ": " + c.curveLabel(m.curve)
	}
	if m.measure != "" {
		label += ", measure " + m.measure
	}
	return label
}

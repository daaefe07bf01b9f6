package chart

import (
	"math/big"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/pep/proof"
)

// This file writes the text of the titles and the legend. Exponents are written as Unicode
// superscripts, which a [typesetter] draws.

const (
	plainDigits  = "0123456789−"
	raisedDigits = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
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
	power := "10" + translate(strings.Replace(strconv.Itoa(exponent), "-", "−", 1), plainDigits, raisedDigits)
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
	case v.showsKappa:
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

// fixedParameters names the two parameters that are fixed along a curve.
func (v variable) fixedParameters() string {
	switch {
	case !v.isN:
		return "N or w"
	case v.showsKappa:
		return "κ or w"
	}
	return "q or w"
}

// ratioLabel states q, or κ.
func (v variable) ratioLabel(q *big.Rat) string {
	switch {
	case !v.showsKappa:
		return "q = " + parameterText(q, ratioLength)
	case q.Sign() == 0:
		return "κ = ∞"
	}
	return "κ = " + parameterText(new(big.Rat).Inv(q), ratioLength)
}

// The most characters of q or κ, of a weight, and of a file name in the legend.
const ratioLength, weightLength, nameLength = 15, 9, 40

const worstCaseOf = "worst case of "

// yTitle names what the axis shows: η* alone, or the quantity that the data bound.
func (c *Chart) yTitle() string {
	switch len(c.measures) {
	case 0:
		return "risk coefficient η*"
	case 1:
		return worstCaseOf + c.formula(c.measures[0])
	}
	return "worst case"
}

// formula writes a measure divided by R². The font has no ∇, and its ‖ looks like two letters.
func (c *Chart) formula(m proof.Measure) string {
	formula := map[proof.Measure]string{proof.X: "||x − x*||²/R²", proof.F: "2(f − f*)/(LR²)", proof.G: "||grad f||²/(LR)²"}[m]
	if !c.hasSmooth {
		return strings.NewReplacer("grad f", "grad f + s", "f", "F").Replace(formula)
	}
	return formula
}

// weightsLabel states w, by its letter if only one weight is not 0.
func weightsLabel(w bigrec.Weights) string {
	parts := []string{parameterText(w.X, weightLength), parameterText(w.F, weightLength), parameterText(w.G, weightLength)}
	if i := slices.Index(parts, "1"); i >= 0 {
		return "w = " + "xfg"[i:i+1]
	}
	return "w = (" + strings.Join(parts, ", ") + ")"
}

// parametersLabel states the parameters that are fixed along a curve.
func (c *Chart) parametersLabel(curve *curve) string {
	return c.xAxis.fixedLabel(curve.n, curve.q, curve.w)
}

// fixedLabel states those parameters of a problem that do not run along the axis.
func (v variable) fixedLabel(n int, q *big.Rat, w bigrec.Weights) string {
	if v.isN {
		return v.ratioLabel(q) + ", " + weightsLabel(w)
	}
	return "N = " + strconv.Itoa(n) + ", " + weightsLabel(w)
}

// curveLabel is the entry in the legend for curves with the given parameters.
func (c *Chart) curveLabel(parameters string) string {
	switch {
	case c.measures == nil || !c.showsOptimum():
		return parameters
	case len(c.measures) > 1:
		return "best possible " + c.formula(proof.F) + ": " + parameters
	}
	return "best possible: " + parameters
}

// dataLabel is the entry in the legend for a group of series of the file with that name.
// It leaves out what all the data share.
func (c *Chart) dataLabel(name string, group []*series) string {
	first := group[0]
	if first.proximal && c.hasSmooth {
		name += " f+h"
	}
	if len(c.measures) > 1 {
		name += ", " + c.formula(first.measure)
	}
	if len(c.curves) > 1 && len(group) == 1 {
		name += ": " + c.parametersLabel(first.curve)
	}
	return name
}

// Printable replaces each character that cannot stand in one line of text, such as a
// line break or a byte that is not UTF-8, by a question mark.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r != utf8.RuneError && (unicode.IsGraphic(r) || unicode.Is(unicode.Join_Control, r)) {
			return r
		}
		return '?'
	}, text)
}

// FileLabel makes the name of a file fit for the legend.
func FileLabel(name string) string { return shorten(Printable(name), nameLength) }

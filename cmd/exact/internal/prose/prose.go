// Package prose writes the explanation of a worst case as a short proof, in plain text or LaTeX.
package prose

import (
	"fmt"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/pep"
	"github.com/exactrisk/exact/pep/proof"
)

// A Proof is a list of paragraphs, with mathematics in plain text between dollar signs. A paragraph that starts
// with one is displayed, and an empty one parts two halves. None holds text from a user.
type Proof struct {
	paragraphs []string

	*pep.Explanation
	digits int
}

// Of returns the proof for the method of the given name, whose parameters the sentence tuning states. Numbers that
// are not exact are rounded to about so many digits.
func Of(why *pep.Explanation, name, tuning string, digits int) *Proof {
	p, c := &Proof{Explanation: why, digits: digits}, why.Certificate
	last, proximal := subscript(c.N()), c.ProxSteps != nil
	start := p.sum([]*big.Rat{c.W.X, c.W.F, c.W.G}, []string{"‖x₀‖²", "2f₀", "‖g₀‖²"}, true)
	measure := map[proof.Measure]string{proof.X: "‖x#‖²", proof.F: "2f#", proof.G: "‖g#‖²"}[c.Measure]
	if proximal {
		measure = strings.NewReplacer("x#", "y#", "f#", "(f# + h#)", "g#", "g# + s#").Replace(measure)
	}
	measure = strings.ReplaceAll(measure, "#", last)
	class := "convex"
	if c.Q.Sign() > 0 {
		class = "$μ$-strongly convex with $q = μ/L = " + number.Brief(c.Q) + "$"
	}
	setting := "Let $f$ be $L$-smooth and " + class + ", and let $x*$ minimise it. Scale and shift so that $L = 1$, $x* = 0$ and $f(x*) = 0$."
	if proximal {
		setting = "Let $f$ be $L$-smooth and " + class + ", let $h$ be closed and convex, and let $x*$ minimise $f + h$. " +
			"Scale, shift, and move a linear term from $f$ to $h$, so that $L = 1$, $x* = 0$, $∇f(x*) = 0$ and $f(x*) = h(x*) = 0$."
	}
	setting += fmt.Sprintf(" Write $gᵢ = ∇f(xᵢ)$ and $fᵢ = f(xᵢ)$, where $x₀, …, x%s$ are the iterates of %s.", last, name)
	if proximal {
		setting += fmt.Sprintf(" Its proximal points $yᵢ$ end with $y%s = x%[1]s$, and there $h$ has the subgradients $sᵢ$ and the values $hᵢ$.", last)
	}
	if tuning != "" {
		setting += " " + regexp.MustCompile(`-?\d[^ ,]*\b`).ReplaceAllString(tuning, "$$$0$$")
	}
	if strings.Contains(start, " ") {
		p.add("%s We bound the ratio $%s/R²$, where", setting, measure)
		p.add("$R² = %s.$", start)
		start = "R²"
	} else {
		p.add("%s We bound the ratio $%s/%s$.", setting, measure, strings.Replace(start, "2f₀", "(2f₀)", 1))
	}
	upper, lower, equals, squares := why.Upper.String(), "≥ "+why.Lower.String(), "≈", "What is left is never negative, as the certificate proves. Up to rounding it is a sum of squares:"
	if why.Exact != nil {
		upper, lower, equals, squares = why.Exact.RatString(), "= "+why.Exact.RatString(), "=", "What is left is a sum of squares:"
		p.add("The worst case is exactly $%s$: both halves below hold with equality.", upper)
	} else {
		p.add("The worst case lies between $%s$ and $%s$, and both bounds are proved as printed. The weights and the points below are "+
			"those of a verified certificate, rounded to %d digits.", why.Lower, upper, digits+1)
	}
	for _, text := range Shortfalls(why) {
		p.add("Note: %s.", text)
	}

	p.add("")
	p.add("The upper end. For any two of the indices $0, …, %d$ and $*$, such an $f$ has", c.N())
	gap := "1/2·‖gᵢ − gⱼ‖²"
	if c.Q.Sign() > 0 {
		gap += " − q/(2−2q)·‖xᵢ − xⱼ − gᵢ + gⱼ‖²"
	}
	p.add("$I(i,j) = fᵢ − fⱼ − ⟨gⱼ, xᵢ − xⱼ⟩ − %s ≥ 0.$", gap)
	basis := []string{"x₀", "g₀"}
	for k := 1; k <= c.N(); k++ {
		if proximal {
			basis = append(basis, "s"+subscript(k))
		}
		basis = append(basis, "g"+subscript(k))
	}
	if proximal {
		p.add("The convexity of $h$ gives, with $y* = s* = 0$,")
		p.add("$J(i,j) = hᵢ − hⱼ − ⟨sⱼ, yᵢ − yⱼ⟩ ≥ 0.$")
	}
	var weights []*big.Rat
	var terms []string
	for function, list := range [][]proof.Multiplier{c.Multipliers, c.ProxMultipliers} {
		for _, m := range slices.SortedStableFunc(slices.Values(list), func(a, b proof.Multiplier) int { return min(b.I, 0) - min(a.I, 0) }) {
			weights, terms = append(weights, m.Lambda), append(terms, strings.ReplaceAll(fmt.Sprintf("%c(%d,%d)", "IJ"[function], m.I, m.J), "-1", "*"))
		}
	}
	p.add("Add up %d of these inequalities, with these weights:", len(terms))
	p.add("$S = %s ≥ 0.$", p.sum(weights, terms, false))
	p.add("Once the steps of the method are put in, the function values cancel in the difference below. %s", squares)
	p.add("$%s·%s − %s − S%s$", upper, start, measure, strings.Repeat(" "+equals+" 0", 1-min(1, len(why.Squares))))
	for _, s := range why.Squares {
		p.add("$%s %s$", equals, p.sum([]*big.Rat{s.Weight}, []string{"‖" + p.sum(s.Vector, basis, false) + "‖²"}, false))
		equals = "+"
	}
	p.endSentence()
	p.add("So $%s ≤ %s·%s$.", measure, upper, start)

	if fn := why.Function; fn != nil {
		p.add("")
		variables := "one variable"
		if fn.Dimension() > 1 {
			variables = strconv.Itoa(fn.Dimension()) + " variables"
		}
		functions, pass := "an admissible $f$", "passes"
		if proximal {
			functions, pass = "admissible $f$ and $h$", "pass"
		}
		p.add("The lower end. The points below satisfy all these inequalities, so %s of %s %s through them:", functions, variables, pass)
		p.addPoints(fn.Points, 0, "x", "g", "f")
		p.addPoints(fn.ProxPoints, 1, "y", "s", "h")
		p.endSentence()
		p.add("They are the run of the method, which ends with $%s %s·%s$.", measure, lower, start)
	}
	return p
}

// Shortfalls says which halves of an explanation are those of the ordinary proof.
func Shortfalls(why *pep.Explanation) (notes []string) {
	if !why.FewerMultipliers {
		notes = append(notes, "no proof with fewer inequalities was found, so these are those of the ordinary one")
	}
	if why.Function == nil {
		return append(notes, "no worst function was found, so the lower end is that of every method, by the chain in the certificate")
	} else if !why.FewerDimensions {
		notes = append(notes, "no function in fewer dimensions was found, so this is the ordinary witness")
	}
	return notes
}

func (p *Proof) add(format string, values ...any) {
	p.paragraphs = append(p.paragraphs, fmt.Sprintf(format, values...))
}

// endSentence puts a full stop at the end of the latest formula.
func (p *Proof) endSentence() {
	last := &p.paragraphs[len(p.paragraphs)-1]
	*last = strings.TrimSuffix(*last, "$") + ".$"
}

func (p *Proof) addPoints(points []pep.Point, first int, x, g, f string) {
	vector := func(v ...*big.Rat) string {
		var texts []string
		size := math.Inf(-1)
		for _, r := range v {
			size = max(size, log10(r))
		}
		for _, r := range v {
			if p.Exact == nil && log10(r) < size-float64(p.digits+1) { // it does not show beside the others
				r = new(big.Rat)
			}
			texts = append(texts, p.number(r))
		}
		if len(v) == 1 {
			return texts[0]
		}
		return "(" + strings.Join(texts, ", ") + ")"
	}
	for k, at := range points {
		p.add("$%[1]s%[2]s = %[3]s,  %[4]s%[2]s = %[5]s,  %[6]s%[2]s = %[7]s$", x, subscript(first+k), vector(at.X...), g, vector(at.G...), f, vector(at.F))
	}
}

func (p *Proof) number(r *big.Rat) string {
	text := number.Format(number.Rounded(r, p.digits+1))
	if p.Exact != nil {
		text = r.RatString()
	}
	if r.Sign() < 0 {
		return "−" + text[1:]
	}
	return text
}

// sum writes Σ factors[k]·terms[k], without the terms that are 0. Factors that are given by the user are not rounded.
func (p *Proof) sum(factors []*big.Rat, terms []string, given bool) string {
	var text strings.Builder
	for k, r := range factors {
		if r.Sign() == 0 {
			continue
		}
		size := p.number(new(big.Rat).Abs(r))
		if given {
			size = number.Brief(r)
		}
		text.WriteString(map[int]string{-1: " − ", 1: " + "}[r.Sign()] + strings.TrimPrefix(size+"·", "1·") + terms[k])
	}
	if text.Len() == 0 {
		return "0"
	}
	return strings.TrimSpace(strings.TrimPrefix(text.String(), " + "))
}

func log10(r *big.Rat) float64 { return number.Log2Rat(new(big.Rat).Abs(r)) * math.Log10(2) }

func subscript(k int) string {
	return strings.Map(func(digit rune) rune { return digit - '0' + '₀' }, strconv.Itoa(k))
}

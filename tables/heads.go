package tables

import (
	"slices"
	"strings"

	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/tables/internal/sheet"
)

// heads labels the columns of a wide table, so that two of different problems never look alike. Each head states q.
// All state the measure unless it is f throughout, and w unless it is x throughout. A risk states its scale if the methods
// are named, and otherwise only R2 where nothing else tells two columns apart, as with w = 1,1,1 and w = 2,2,2.
func (p *pivot) heads(isNamed bool, format Format) [][]sheet.Label {
	var withW, withMeasure bool
	hasSmooth := p.hasSmooth()
	classes := map[problem]bool{}
	for _, c := range p.columns {
		withW, withMeasure = withW || c.w[0] != "1", withMeasure || c.measure != "" && c.measure != string(proof.F)
		classes[problem{q: c.q, w: c.w}] = true
	}
	heads := make([][]sheet.Label, len(p.columns))
	for i, c := range p.columns {
		addIf := func(condition bool, name string, values ...string) {
			if condition {
				heads[i] = append(heads[i], sheet.Label{Name: name, Values: values})
			}
		}
		if isNamed && c.method.name != "" {
			heads[i] = []sheet.Label{{Name: c.method.name, IsText: true}}
		}
		addIf(isNamed && c.method.name == "", sheet.Optimum)
		addIf(c.proximal && hasSmooth || format == LaTeX && c.measure != "" && !hasSmooth, sheet.Composite)
		addIf(p.value == "excess" || p.value == "risk", p.value)
		addIf(withMeasure, sheet.Measure, c.measure)
		heads[i] = append(heads[i], p.classLabel(c.q))
		addIf(withW, "w", weightsLabel(c.w)...)
		addIf(p.value == "risk" && isNamed, "L", c.scale[0])
		addIf(p.value == "risk" && (isNamed || len(classes) < len(p.columns)), "R2", c.scale[1])
	}
	return heads
}

func (p *pivot) hasSmooth() bool {
	return slices.ContainsFunc(p.columns, func(c *column) bool { return c.method.name != "" && !c.proximal })
}

// formulas are the measures divided by R², in LaTeX.
var formulas = map[string]string{"x": `\|x_N-x_*\|^2/R^2`, "f": `2(f(x_N)-f_*)/(LR^2)`, "g": `\|\nabla f(x_N)\|^2/(LR)^2`}

// quantity says in LaTeX what the cells of a table of worst cases bound. A table of η* needs none.
func (p *pivot) quantity() string {
	var bounded []string
	for _, measure := range []string{"x", "f", "g"} {
		if slices.ContainsFunc(p.columns, func(c *column) bool { return c.measure == measure }) {
			bounded = append(bounded, "$"+formulas[measure]+"$ (measure~$"+measure+"$)")
		}
	}
	text := strings.Join(bounded, " or ")
	switch {
	case bounded == nil:
		return ""
	case p.value == "risk":
		text = `$f(x_N)-f_*$`
	case p.value == "excess":
		text = "$" + formulas["f"] + `$, divided by $\eta^\star$`
	case len(bounded) == 1:
		text, _, _ = strings.Cut(text, " (measure")
	}
	if !p.hasSmooth() {
		text = strings.NewReplacer(`\nabla f(x_N)`, `\nabla f(y_N)+s_N`, "f(x_N)-f", "F(y_N)-F", "x_N", "y_N").Replace(text) + " for $F=f+h$"
	}
	return "Worst case of " + text
}

// classLabel labels a column with q, or with kappa if the axis was given that way.
func (p *pivot) classLabel(q string) sheet.Label {
	if !p.byKappa {
		return sheet.Label{Name: "q", Values: []string{q}}
	}
	kappa := "inf"
	if r, err := number.Stored.Rat(q); err == nil && r.Sign() != 0 {
		kappa = number.Format(r.Inv(r))
	}
	return sheet.Label{Name: "kappa", Values: []string{kappa}}
}

// weightsLabel returns x, f or g if that weight is 1, and otherwise all three weights.
func weightsLabel(w [3]string) []string {
	if i := slices.Index(w[:], "1"); i >= 0 {
		return []string{"xfg"[i : i+1]}
	}
	return w[:]
}

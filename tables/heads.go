package tables

import (
	"slices"

	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/tables/internal/sheet"
)

// heads labels the columns of a wide table, so that two of different problems never look alike. Each head states q.
// All state the measure unless it is f throughout, and w unless it is x throughout. A risk states its scale if the methods
// are named, and otherwise only R2 where nothing else tells two columns apart, as with w = 1,1,1 and w = 2,2,2.
func (p *pivot) heads(isNamed bool) [][]sheet.Label {
	var withW, withMeasure, hasSmooth bool
	classes := map[problem]bool{}
	for _, c := range p.columns {
		withW, withMeasure = withW || c.w[0] != "1", withMeasure || c.measure != "" && c.measure != string(proof.F)
		hasSmooth = hasSmooth || c.method.name != "" && !c.proximal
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
		addIf(c.proximal && hasSmooth, sheet.Composite)
		addIf(p.value == "excess" || p.value == "risk", p.value)
		addIf(withMeasure, "measure", c.measure)
		heads[i] = append(heads[i], p.classLabel(c.q))
		addIf(withW, "w", weightsLabel(c.w)...)
		addIf(p.value == "risk" && isNamed, "L", c.scale[0])
		addIf(p.value == "risk" && (isNamed || len(classes) < len(p.columns)), "R2", c.scale[1])
	}
	return heads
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

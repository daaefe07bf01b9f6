package chart

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/number"
	"github.com/exactrisk/exact/tables/compare"
)

// MaxFiles is how many files of data can be told apart.
const MaxFiles = 8

// marks are the rows of one file that belong to one curve, or to none.
type marks struct {
	name    string // of the file
	file    int
	curve   *curve
	measure string // "" unless the values measure something else than η* does
	points  []point
}

// Defaults returns the parameters that are the same all over the chart. They serve for a
// file that has no column for them.
func (c *Chart) Defaults() bigrec.Parameters {
	var v bigrec.Parameters
	last := c.curves[len(c.curves)-1]
	if !c.across.isN || c.across.isSingle() {
		v.N = last.problem.N()
	}
	if c.across.isN && last.q == 0 {
		v.Q = last.problem.Q()
	}
	if last.w == 0 {
		v.W = c.weights[0]
	}
	return v
}

// Overlay lays the rows of a file over the curves. The notes tell of rows that are left
// out, or that cannot be held against a curve.
func (c *Chart) Overlay(name string, rows []compare.Point) (notes []string, err error) {
	var found []*marks
	var outside, strangers, otherMeasure int
	for _, row := range rows {
		x := c.across.of(row.N, row.Q)
		if x == nil || !c.across.covers(x) {
			outside++
			continue
		}
		key := marks{name: name, file: c.files, curve: c.curveOf(row)}
		if key.curve == nil {
			strangers++
		}
		if row.Measure != "" && row.Measure != "f" {
			key.measure = row.Measure
			otherMeasure++
		}
		i := slices.IndexFunc(found, func(m *marks) bool { return m.curve == key.curve && m.measure == key.measure })
		if i < 0 {
			i, found = len(found), append(found, new(key))
		}
		found[i].points = append(found[i].points, point{c.across.position(x), roughLog10(row.Eta)})
	}
	axis := fmt.Sprintf("%s ≤ %s ≤ %s", number.Brief(c.across.least), c.across.name(), number.Brief(c.across.greatest))
	if len(found) == 0 {
		return nil, fault.Invalid.Errorf("no row has %s", axis)
	}
	c.marks, c.files = append(c.marks, found...), c.files+1
	note := func(count int, text string) {
		if count > 0 {
			notes = append(notes, fmt.Sprintf("%s: %d", text, count))
		}
	}
	note(outside, "rows left out, as they are outside "+axis)
	note(strangers, "rows drawn in grey, as no curve has their "+c.across.others("and"))
	note(otherMeasure, "rows that do not measure f − f*, so that η* is no bound for them")
	return notes, nil
}

// curveOf returns the curve with the parameters of row, or nil. Of several, it is the nearest.
func (c *Chart) curveOf(row compare.Point) *curve {
	var best *curve
	least := sameParameter
	for _, curve := range c.curves {
		if !c.across.isN && curve.problem.N() != row.N {
			continue
		}
		gap := 0.0
		if c.across.isN {
			gap = relativeGap(curve.problem.Q(), row.Q)
		}
		if gap >= least {
			continue
		}
		w := curve.problem.W()
		gap = max(gap, relativeGap(w.X, row.W.X), relativeGap(w.F, row.W.F), relativeGap(w.G, row.W.G))
		if gap < least {
			best, least = curve, gap
		}
	}
	return best
}

// sameParameter is the relative gap below which a number in a file is taken for one of the
// chart. It allows for the six digits that printf writes.
const sameParameter = 1e-5

// relativeGap returns |a − b|/max(a, b) for a, b ≥ 0.
func relativeGap(a, b *big.Rat) float64 {
	if a.Cmp(b) == 0 {
		return 0
	}
	if a.Sign() == 0 || b.Sign() == 0 {
		return 1
	}
	return 1 - math.Exp2(-math.Abs(number.Log2Rat(a)-number.Log2Rat(b)))
}

// covers reports whether x is on the axis.
func (v variable) covers(x *big.Rat) bool {
	if v.least.Cmp(x) <= 0 && x.Cmp(v.greatest) <= 0 {
		return true
	}
	return !v.isN && min(relativeGap(x, v.least), relativeGap(x, v.greatest)) < sameParameter
}

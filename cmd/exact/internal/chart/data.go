package chart

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/tables/compare"
)

// MaxFiles is the most files of data in a chart. Each has a marker of its own.
const MaxFiles = 8

// maxDataSets is the most methods in a chart. No two have both the same marker and the same colour.
const maxDataSets = 24

// A dataSet is the user's values of one method, or of a file that names none.
type dataSet struct {
	name   string // in the legend
	series []*series
}

// A series is the rows of one set that have the same curve and the same quantity.
type series struct {
	curve *curve // the curve with the parameters of these rows
	quantity
	points []point
}

// A quantity is what a value bounds.
type quantity struct {
	measure  proof.Measure
	proximal bool
}

// Defaults returns the parameters that are the same all over the chart. They apply to a
// file that has no column for them.
func (c *Chart) Defaults() bigrec.Parameters {
	var v bigrec.Parameters
	last := c.curves[len(c.curves)-1]
	if !c.xAxis.isN || c.xAxis.isSingle() {
		v.N = last.n
	}
	if c.xAxis.isN && last.qIndex == 0 {
		v.Q = last.q
	}
	if last.wIndex == 0 {
		v.W = c.weights[0]
	}
	return v
}

// Elsewhere returns the q that all rows have, and their w, if it is not that of the first curve. Each is otherwise nil.
// There must be a file, and it must have a row.
func (c *Chart) Elsewhere(files ...[]compare.Point) (q *big.Rat, w []bigrec.Weights) {
	first, qSpread, wSpread := files[0][0], 0.0, 0.0
	for _, rows := range files {
		for _, row := range rows {
			qSpread, wSpread = max(qSpread, relativeGap(first.Q, row.Q)), max(wSpread, weightsGap(first.W, row.W))
		}
	}
	if qSpread < parameterTolerance && relativeGap(first.Q, c.curves[0].q) >= parameterTolerance {
		q = first.Q
	}
	if wSpread < parameterTolerance && weightsGap(first.W, c.curves[0].w) >= parameterTolerance {
		w = []bigrec.Weights{first.W}
	}
	return q, w
}

// Overlay adds the rows of a file to the chart. Those of each method are drawn under its name, and those of none under the given name.
// A row is drawn only beside the curve of its own problem. The notes count the rows that are left out.
func (c *Chart) Overlay(name string, rows []compare.Point) (notes []string, err error) {
	var sets []dataSet
	outside, measuresBefore := 0, len(c.measures)
	var withoutCurve []compare.Point
	for _, row := range rows {
		x := c.xAxis.of(row.N, row.Q)
		if x == nil || !c.xAxis.covers(x) {
			outside++
			continue
		}
		key := series{curve: c.curveOf(row), quantity: quantity{cmp.Or(proof.Measure(row.Measure), proof.F), row.Proximal}}
		if key.curve == nil {
			withoutCurve = append(withoutCurve, row)
			continue
		}
		if !slices.Contains(c.measures, key.measure) {
			c.measures = append(c.measures, key.measure)
		}
		c.hasSmooth = c.hasSmooth || !row.Proximal
		at := slices.IndexFunc(sets, func(set dataSet) bool { return set.name == cmp.Or(row.Method, name) })
		if at < 0 {
			at, sets = len(sets), append(sets, dataSet{name: cmp.Or(row.Method, name)})
		}
		if len(c.sets)+len(sets) > maxDataSets {
			return nil, fault.Limit.Errorf("a plot takes at most %d methods", maxDataSets)
		}
		set := &sets[at]
		i := slices.IndexFunc(set.series, func(s *series) bool { return s.curve == key.curve && s.quantity == key.quantity })
		if i < 0 {
			i, set.series = len(set.series), append(set.series, new(key))
		}
		set.series[i].points = append(set.series[i].points, point{c.xAxis.position(x), roughLog10(row.Eta)})
	}
	axis := fmt.Sprintf("%s ≤ %s ≤ %s", number.Brief(c.xAxis.least), c.xAxis.name(), number.Brief(c.xAxis.greatest))
	if outside == len(rows) {
		return nil, fault.Invalid.Errorf("no row has %s", axis)
	}
	c.sets = append(c.sets, sets...)
	note := func(count int, text string) {
		if count > 0 {
			notes = append(notes, fmt.Sprintf("%s: %d", text, count))
		}
	}
	note(outside, "rows left out, as they are outside "+axis)
	if withoutCurve != nil {
		first := withoutCurve[0]
		note(len(withoutCurve), fmt.Sprintf("rows left out, as they have another %s than the plot (the first has %s)", c.xAxis.fixedParameters(), c.xAxis.fixedLabel(first.N, first.Q, first.W)))
	}
	if len(c.measures) > 1 && len(c.measures) > measuresBefore {
		notes = append(notes, "the plot now has several measures, whose values cannot be compared; η* bounds only the measure f")
	}
	return notes, nil
}

// curveOf returns the curve with the parameters of row, or nil. If several are within
// the tolerance, it returns the nearest.
func (c *Chart) curveOf(row compare.Point) *curve {
	var best *curve
	least := parameterTolerance // the smallest gap so far
	for _, curve := range c.curves {
		if !c.xAxis.isN && curve.n != row.N {
			continue
		}
		gap := 0.0
		if c.xAxis.isN {
			gap = relativeGap(curve.q, row.Q)
		}
		if gap >= least {
			continue
		}
		gap = max(gap, weightsGap(curve.w, row.W))
		if gap < least {
			best, least = curve, gap
		}
	}
	return best
}

// parameterTolerance is the relative gap below which a q or a weight in a file counts as equal
// to that of a curve. It allows for the six digits that printf writes.
const parameterTolerance = 1e-5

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

func weightsGap(a, b bigrec.Weights) float64 {
	return max(relativeGap(a.X, b.X), relativeGap(a.F, b.F), relativeGap(a.G, b.G))
}

// covers reports whether x is in the range of the axis. A q or κ may miss an end by a rounding.
func (v variable) covers(x *big.Rat) bool {
	if v.least.Cmp(x) <= 0 && x.Cmp(v.greatest) <= 0 {
		return true
	}
	return !v.isN && min(relativeGap(x, v.least), relativeGap(x, v.greatest)) < parameterTolerance
}

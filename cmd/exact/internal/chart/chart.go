// Package chart draws η* against N or q, and the user's own values over it.
//
// η* can lie far below the range of float64, which gonum's logarithmic axis needs. So
// gonum is only given linear axes, and a logarithmic axis holds log₁₀ of its values.
package chart

import (
	"slices"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/pep/proof"
)

// MaxCurves is the most curves in a chart. Each has a style of its own, in grey too.
const MaxCurves = 28

// A Chart holds the curves and the data of a picture. [New] makes one, [Chart.Overlay] adds
// data, [Chart.Solve] computes the curves, and [Chart.Write] draws it.
type Chart struct {
	xAxis   variable
	weights []bigrec.Weights // as the user gave them, not scaled to sum to 1, since a radius refers to these
	curves  []*curve
	sets    []dataSet

	measures  []proof.Measure // of the data, without repeats
	hasSmooth bool            // some of the data are not of a proximal method
}

// showsOptimum reports whether the curves are drawn. η* bounds only the measure f,
// so data that are all of other measures stand alone.
func (c *Chart) showsOptimum() bool { return c.measures == nil || slices.Contains(c.measures, proof.F) }

// A point is a place on the axes: X is a [variable.position], and Y is log₁₀ η.
type point struct{ X, Y float64 }

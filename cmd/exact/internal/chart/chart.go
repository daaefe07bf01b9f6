// Package chart draws η* against N or q, and the user's own values over it.
//
// η* can lie far below the range of float64, which gonum's logarithmic axis needs. So
// gonum is only given linear axes, and a logarithmic axis holds log₁₀ of its values.
package chart

import "github.com/exactrisk/exact/bigrec"

// MaxCurves is the most curves in a chart. Each has a style of its own, in grey too.
const MaxCurves = 28

// A Chart holds the curves and the data of a picture. [New] makes one, [Chart.Overlay] adds
// data, [Chart.Solve] computes the curves, and [Chart.Write] draws it.
type Chart struct {
	xAxis   variable
	weights []bigrec.Weights // as the user gave them, not scaled to sum to 1, since a radius refers to these
	curves  []*curve
	sets    []dataSet
}

// A point is a place on the axes: X is a [variable.position], and Y is log₁₀ η.
type point struct{ X, Y float64 }

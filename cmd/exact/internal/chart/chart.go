// Package chart draws η* against N or q, and other people's numbers over it.
//
// η* can lie far below the range of float64, where gonum's logarithmic axis ends. So
// the axes that gonum sees are linear: a logarithmic one holds log₁₀ of its values.
package chart

import "github.com/exactrisk/exact/bigrec"

// MaxCurves is how many curves can be told apart.
const MaxCurves = 28

// A Chart is all that a picture shows. [New] makes one.
type Chart struct {
	across  variable         // the horizontal axis
	weights []bigrec.Weights // as given, which a radius refers to
	curves  []*curve
	marks   []*marks
	files   int // that have been laid over the curves
}

// A point is a place on the axes: Y is log₁₀ η, and X is a position of the variable.
type point struct{ X, Y float64 }

package chart

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// minSpan is the narrowest range of an axis, in its own units: decades, if it is
// logarithmic. Values that are closer than this are drawn as if they were equal.
const minSpan = 1e-9

// A figure is a chart in gonum's terms, with styles and labels but not yet a place on a page.
type figure struct {
	*plot.Plot
	em     vg.Length // the font size
	xAxis  variable
	traces []trace
	legend legend

	numbers     numbering // of the iterates of a function
	shortTitle  string    // of the y axis, for a page on which the whole title does not fit
	isLinear    bool      // the y axis holds values, not their logarithms
	hasContours bool      // they fill the axes, and leave no place for the legend
}

// newFigure returns empty axes, in the font of a page.
func newFigure(page Page) *figure {
	em := cmp.Or(page.FontSize, defaultFontSize)
	style := text.Style{Color: color.Black, Font: font.From(typeface, em), Handler: typesetter{text.Plain{Fonts: font.DefaultCache}, page.Format == "svg"}}
	f := &figure{Plot: plot.New(), em: em, legend: legend{style: style}}
	f.styleAxes(style)
	return f
}

func (c *Chart) figure(page Page) *figure {
	f := newFigure(page)
	em := f.em
	f.xAxis, f.legend.entries = c.xAxis, c.curveEntries(em)
	f.X.Label.Text, f.Y.Label.Text = c.xAxis.title(), c.yTitle()
	f.shortTitle = strings.TrimPrefix(f.Y.Label.Text, worstCaseOf)
	if !c.showsOptimum() && len(c.curves) == 1 {
		f.legend.heading = c.parametersLabel(c.curves[0])
	}
	for _, curve := range c.curves {
		t := trace{pen: c.curvePen(curve, em)}
		for _, n := range curve.nodes {
			t.points = append(t.points, n.point)
		}
		if c.showsOptimum() {
			f.traces = append(f.traces, t)
		}
	}
	index := 0
	for _, file := range c.sets {
		for _, group := range c.legendGroups(file) {
			f.addData(c, file.name, group, index)
			index++
		}
	}
	faint := draw.LineStyle{Color: color.Gray{Y: 225}, Width: thinWidth * em * 2 / 3}
	f.Add(&plotter.Grid{Vertical: faint, Horizontal: faint})
	for _, t := range f.traces {
		f.Add(t)
	}
	f.fitRanges()
	return f
}

// curveEntries returns the legend's entries for the curves: one for each curve or, to keep a
// long legend short, one for each q with its line and one for each w with its marker.
// Curves that are not drawn still lend their lines to the data.
func (c *Chart) curveEntries(em vg.Length) []legendEntry {
	if !c.showsOptimum() && (len(c.curves) == 1 || c.sharesLineStyles()) { // the heading states the parameters, or each entry of the data does
		return nil
	}
	var entries, weights []legendEntry
	for _, curve := range c.curves {
		p := c.curvePen(curve, em)
		if !c.stylesByParameter() {
			entries = append(entries, legendEntry{c.curveLabel(c.parametersLabel(curve)), p})
			continue
		}
		if curve.wIndex == 0 {
			entries = append(entries, legendEntry{c.curveLabel(c.xAxis.ratioLabel(curve.q)), pen{line: p.line}})
		}
		if curve.qIndex == 0 { // its marker is black
			weights = append(weights, legendEntry{c.curveLabel(weightsLabel(curve.w)), pen{marker: p.marker}})
		}
	}
	return append(entries, weights...)
}

// legendGroups divides the series of a file into those that share an entry of the legend.
// Series that differ only in their curve share one, if the line style shows which curve it is.
func (c *Chart) legendGroups(file dataSet) (groups [][]*series) {
	for _, s := range file.series {
		i := slices.IndexFunc(groups, func(group []*series) bool {
			return s.quantity == group[0].quantity
		})
		if i < 0 || c.sharesLineStyles() {
			i, groups = len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], s)
	}
	return groups
}

// addData adds one entry to the legend, and a trace for each series of its group. The index
// counts the groups of all files, and chooses the marker.
func (f *figure) addData(c *Chart, name string, group []*series, index int) {
	var t trace
	for _, s := range group {
		t = trace{c.dataPen(s.curve, index, f.em), slices.Clone(s.points)}
		slices.SortFunc(t.points, func(a, b point) int { return cmp.Compare(a.X, b.X) })
		// A line is drawn only through a function of X: one value at each X, all for one problem.
		distinct := slices.CompactFunc(slices.Clone(t.points), func(a, b point) bool { return a.X == b.X })
		if len(distinct) < max(len(t.points), 2) {
			t.line = draw.LineStyle{}
		}
		f.traces = append(f.traces, t)
	}
	if len(group) > 1 { // the entry stands for several lines
		if t.line = (draw.LineStyle{}); !c.coloursByEntry() {
			t.marker.Color = color.Black
		}
	}
	f.legend.entries = append(f.legend.entries, legendEntry{c.dataLabel(name, group), t.pen})
}

func (f *figure) styleAxes(style text.Style) {
	for _, axis := range []*plot.Axis{&f.X, &f.Y} {
		axis.Label.TextStyle.Font, axis.Label.TextStyle.Handler = style.Font, style.Handler
		axis.Tick.Label.Font, axis.Tick.Label.Handler = style.Font, style.Handler
		axis.Width, axis.Tick.Width = thinWidth*f.em, thinWidth*f.em
		axis.Padding, axis.Tick.Length = 0, 0.4*f.em
	}
	// Lower the numbers, so that exponents clear the ticks and digits are centred on them.
	f.X.Tick.Label.YAlign, f.Y.Tick.Label.YAlign = text.YTop-0.3, text.YCenter-0.1
	f.X.Label.Padding, f.Y.Label.Padding = 0.5*f.em, 0.3*f.em
}

// fitRanges sets the ranges of the axes to those of the traces, with a margin.
func (f *figure) fitRanges() {
	for _, t := range f.traces {
		for _, p := range t.points {
			f.X.Min, f.X.Max, f.Y.Min, f.Y.Max = min(f.X.Min, p.X), max(f.X.Max, p.X), min(f.Y.Min, p.Y), max(f.Y.Max, p.Y)
		}
	}
	const logMargin, linearMargin = 0.1, 0.5 // around a single value
	widen(&f.Y, logMargin)
	if f.xAxis.isLog {
		widen(&f.X, logMargin)
	} else {
		widen(&f.X, linearMargin)
	}
}

// widen adds a margin at both ends of an axis. It is 3% of the range, or fallback if the
// range is too narrow for float64 to give each pixel a value of its own.
func widen(axis *plot.Axis, fallback float64) {
	margin := 0.03 * (axis.Max - axis.Min)
	if axis.Max-axis.Min < minSpan*max(1, math.Abs(axis.Max)/1000) {
		margin = fallback
	}
	axis.Min, axis.Max = axis.Min-margin, axis.Max+margin
}

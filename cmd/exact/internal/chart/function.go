package chart

import (
	"context"
	"image/color"
	"io"
	"math"
	"math/big"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/progress"
	"github.com/exactrisk/exact/pep"
)

// This file draws the worst function of a method.

// A graph has so many samples, and contours have so many levels on a grid with so many cells each way.
const samples, levels, cells = 400, 14, 48

// WriteFunction draws f, or f + h, with the iterates: its graph if it has one variable, and otherwise its
// contours on the plane through the minimiser that is nearest to the iterates.
func WriteFunction(ctx context.Context, w io.Writer, fn *pep.Function, page Page) error {
	if fn == nil {
		return fault.Undecided.Errorf("there is no function to plot")
	}
	name, points := "f", fn.Points
	if fn.ProxPoints != nil {
		name, points = "f + h", append(points[:1:1], fn.ProxPoints...)
	}
	iterates := mat.NewDense(len(points), fn.Dimension(), nil)
	iterates.Apply(func(k, a int, _ float64) float64 { x, _ := new(big.Float).SetRat(points[k].X[a]).Float64(); return x }, iterates)
	if size := mat.Norm(iterates, math.Inf(1)); !(size > 1e-100 && size < 1e100) {
		return fault.Limit.Errorf("the iterates are too large or too small to plot")
	}
	parts := func(x ...float64) (f, h float64) { // x is finite and of the right length
		f, _, _ = fn.At(x)
		h, _ = fn.H(x)
		return f, h
	}
	f := newFigure(page)
	f.isLinear = true
	add := func(label string, p pen, points ...point) {
		f.traces, f.legend.entries = append(f.traces, trace{p, points}), append(f.legend.entries, legendEntry{label, p})
	}
	line := func(style int) pen {
		return pen{line: draw.LineStyle{Color: lineStyles[style].colour, Width: curveWidth * f.em}}
	}
	run := make([]point, len(points))
	if fn.Dimension() == 1 {
		f.X.Label.Text, f.Y.Label.Text = "x", "value"
		xs := append(mat.Col(nil, 0, iterates), 0)
		lo, hi := slices.Min(xs), slices.Max(xs)
		var sum, ofH []point
		for _, x := range floats.Span(make([]float64, samples), lo-(hi-lo)/8, hi+(hi-lo)/8) {
			f, h := parts(x)
			sum, ofH = append(sum, point{x, f + h}), append(ofH, point{x, h})
		}
		if add(name, line(0), sum...); fn.ProxPoints != nil {
			dashed := line(2)
			dashed.line.Dashes = append(dashed.line.Dashes, f.em/2, f.em/3)
			add("h", dashed, ofH...)
		}
		top := max(sum[0].Y, sum[samples-1].Y, 1e-290) // the function is convex, and ticks need a range
		f.X.Min, f.X.Max, f.Y.Min, f.Y.Max = sum[0].X, sum[samples-1].X, -top/30, top+top/30
		for k := range run {
			f, h := parts(xs[k])
			run[k] = point{xs[k], f + h}
		}
	} else {
		var svd mat.SVD
		var axes, plane mat.Dense
		svd.Factorize(iterates, mat.SVDThin)
		svd.VTo(&axes)
		plane.Mul(iterates, &axes)
		for k := range run {
			run[k] = point{plane.At(k, 0), plane.At(k, 1)}
		}
		f.X.Label.Text, f.Y.Label.Text = "first principal axis of the iterates", "second principal axis"
		f.shortTitle, f.hasContours = "second axis", true
		lines, err := contoursAround(ctx, append(run, point{}), func(at point) float64 {
			x := mat.Col(nil, 0, &axes)
			floats.Scale(at.X, x)
			floats.AddScaled(x, at.Y, mat.Col(nil, 1, &axes))
			f, h := parts(x...)
			return f + h
		})
		if err != nil {
			return err
		}
		lines.style = draw.LineStyle{Color: color.Gray{Y: 150}, Width: thinWidth * f.em}
		add("contours of "+name, pen{line: lines.style})
		f.Add(lines)
	}
	mark := func(shape int, colour color.Color, size vg.Length) pen {
		return pen{marker: draw.GlyphStyle{Color: colour, Radius: markerRadius * f.em * size, Shape: markers[shape]}}
	}
	path := mark(0, lineStyles[1].colour, 0.9)
	f.traces = append(f.traces, trace{path, run}) // without a line, so that no crowded marker is left out
	path.line = draw.LineStyle{Color: lineStyles[1].colour, Width: thinWidth * f.em}
	add("iterates", path, run...)
	add("start", mark(1, color.Black, 1.2), run[0])
	add("output", mark(2, color.Black, 1.2), run[len(run)-1])
	add("minimiser", mark(3, color.Black, 1.2), point{})
	for _, t := range f.traces {
		f.Add(t)
	}
	f.numbers = numbering{run, f.legend.style}
	f.Add(f.numbers)
	return f.write(w, page)
}

// A numbering writes k at iterate k, or at some of them if there are many.
type numbering struct {
	run   []point
	style text.Style
}

// A placedNumber is a label on the page, with its centre and the line that leads to it from its iterate.
type placedNumber struct {
	label  string
	at     vg.Point
	leader []vg.Point
}

// on gives each number the nearest free place above or below its iterate, so those of a crowd stack up in order.
func (n numbering) on(area draw.Canvas, p *plot.Plot) (placed []placedNumber) {
	const mostNumbers, mostRows = 10, 6
	x, y := p.Transforms(&area)
	em, last := n.style.Font.Size, len(n.run)-1
	for k, iterate := range n.run {
		if k%(1+(last-1)/mostNumbers) != 0 && k != last {
			continue
		}
		from, label := vg.Point{X: x(iterate.X), Y: y(iterate.Y)}, strconv.Itoa(k)
		for try := range 2 * mostRows {
			way := vg.Point{Y: em * vg.Length(1-2*(try/mostRows))}
			at := from.Add(way.Scale(vg.Length(1 + try%mostRows)))
			isNear := func(other placedNumber) bool {
				gap := at.Sub(other.at)
				return max(gap.X, -gap.X) < n.style.Width(label)+em/5 && max(gap.Y, -gap.Y) < 0.85*em
			}
			if area.Contains(at.Add(way.Scale(0.4))) && !slices.ContainsFunc(placed, isNear) {
				placed = append(placed, placedNumber{label, at, []vg.Point{from.Add(way.Scale(0.3)), at.Sub(way.Scale(0.5))}})
				break
			}
		}
	}
	return placed
}

// Plot implements [plot.Plotter].
func (n numbering) Plot(area draw.Canvas, p *plot.Plot) {
	placed := n.on(area, p)
	for _, number := range placed {
		area.StrokeLines(draw.LineStyle{Color: color.Gray{Y: 190}, Width: thinWidth * n.style.Font.Size / 2}, number.leader)
	}
	n.style.Color, n.style.XAlign, n.style.YAlign = lineStyles[1].colour, text.XCenter, text.YCenter
	for _, number := range placed { // over the leaders
		area.FillText(n.style, number.at, number.label)
	}
}

// contours are short lines of equal height, inside a box.
type contours struct {
	lo, hi point
	pieces [][]point
	style  draw.LineStyle
}

// contoursAround finds the contours near some points. The function is taken to be linear on each half of a cell.
func contoursAround(ctx context.Context, points []point, height func(point) float64) (c contours, err error) {
	for _, p := range points {
		c.lo, c.hi = point{min(c.lo.X, p.X), min(c.lo.Y, p.Y)}, point{max(c.hi.X, p.X), max(c.hi.Y, p.Y)}
	}
	margin := point{(c.hi.X - c.lo.X) / 8, max(c.hi.Y-c.lo.Y, (c.hi.X-c.lo.X)/1000) / 4}
	c.lo, c.hi = point{c.lo.X - margin.X, c.lo.Y - margin.Y}, point{c.hi.X + margin.X, c.hi.Y + margin.Y}
	const side = cells + 1
	var nodes []point
	var heights []float64
	for k := range side * side {
		nodes = append(nodes, point{c.lo.X + (c.hi.X-c.lo.X)*float64(k%side)/cells, c.lo.Y + (c.hi.Y-c.lo.Y)*float64(k/side)/cells})
		heights = append(heights, height(nodes[k]))
		if err := progress.Report(ctx, "points", k, side*side); err != nil {
			return c, err
		}
	}
	sorted := slices.Sorted(slices.Values(heights))
	for l := range levels {
		level := sorted[(2*l+1)*len(sorted)/(2*levels)] // each band has the same area, however the function grows
		for cell := range cells * cells {
			k := cell + cell/cells
			for _, corners := range [][3]int{{k, k + 1, k + side}, {k + 1, k + side, k + side + 1}} {
				var piece []point
				for i, a := range corners {
					if b := corners[(i+1)%3]; (heights[a] < level) != (heights[b] < level) {
						t := (level - heights[a]) / (heights[b] - heights[a])
						piece = append(piece, point{nodes[a].X + t*(nodes[b].X-nodes[a].X), nodes[a].Y + t*(nodes[b].Y-nodes[a].Y)})
					}
				}
				if piece != nil {
					c.pieces = append(c.pieces, piece)
				}
			}
		}
	}
	return c, nil
}

// Plot implements [plot.Plotter].
func (c contours) Plot(area draw.Canvas, p *plot.Plot) {
	for _, piece := range c.pieces {
		area.StrokeLines(c.style, trace{points: piece}.on(area, p))
	}
}

// DataRange implements [plot.DataRanger].
func (c contours) DataRange() (left, right, bottom, top float64) {
	return c.lo.X, c.hi.X, c.lo.Y, c.hi.Y
}

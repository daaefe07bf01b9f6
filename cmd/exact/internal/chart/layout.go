package chart

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/exactrisk/exact/internal/fault"
)

// Lengths in units of the font size.
const (
	pageMargin = 0.4
	minArea    = 5 // the least width and height of the area that the axes enclose
)

// A layout is where the parts of a figure go.
type layout struct {
	page     vg.Point     // its size
	axes     vg.Rectangle // with their titles and numbers
	legend   legend
	legendAt vg.Point // its bottom left corner
}

// arrange lays f out on a page of the given size. The legend goes inside the axes if it
// hides nothing there. Otherwise it goes below them or on their right, whichever leaves
// them more room. If the page may grow, the legend is added on its right.
func (f *figure) arrange(page vg.Point, mayGrow bool) (layout, error) {
	whole := layout{page: page, axes: vg.Rectangle{Max: page}, legend: f.legend.within(0)}
	area, fits := f.fitAxes(whole.axes)
	if !fits {
		return whole, fault.Invalid.Errorf("the axes do not fit the picture with text of %g pt; give a larger --size or a smaller --font-size", f.em)
	}
	column := whole.legend.size()
	if at, found := f.freePlace(area, column); found {
		whole.legendAt = at
		return whole, nil
	}
	beside := whole
	if mayGrow {
		beside.page = vg.Point{X: page.X + column.X, Y: max(page.Y, column.Y)}
	}
	beside.axes.Max, beside.legendAt = beside.page.Sub(vg.Point{X: column.X}), beside.page.Sub(column)
	if mayGrow { // the axes are no smaller than before, so they fit
		return beside, nil
	}
	below := whole
	below.legend = f.legend.within(page.X)
	below.axes.Min.Y, below.legendAt = below.legend.size().Y, vg.Point{X: (page.X - below.legend.size().X) / 2}

	candidates := []layout{below, beside}
	if a, b := below.axes.Size(), beside.axes.Size(); a.X*a.Y < b.X*b.Y {
		slices.Reverse(candidates)
	}
	for _, l := range candidates {
		if l.legendAt.X >= 0 && l.legendAt.Y >= 0 {
			if _, fits := f.fitAxes(l.axes); fits {
				return l, nil
			}
		}
	}
	return whole, fault.Invalid.Errorf("the legend does not fit the picture with text of %g pt; give a larger --size, a smaller --font-size, or fewer or shorter labels", f.em)
}

// fitAxes chooses the ticks of axes that fill the rectangle r, and returns the area that the
// axes enclose. They fit if that area is large enough and both titles are inside r.
func (f *figure) fitAxes(r vg.Rectangle) (area draw.Canvas, fits bool) {
	// The numbers on each axis take room from the other, so both get fewer until neither is crowded.
	for xLabels, yLabels := maxLabels, maxLabels; ; {
		xTicks, yTicks := f.ticks(xLabels, yLabels)
		f.X.Tick.Marker, f.Y.Tick.Marker = plot.ConstantTicks(xTicks), plot.ConstantTicks(yTicks)
		area = f.DataCanvas(f.inset(draw.Canvas{Rectangle: r}))
		size := area.Size()
		if !(size.X >= minArea*f.em && size.Y >= minArea*f.em) {
			return area, false
		}
		switch {
		case yLabels > 1 && crowded(yTicks, f.Y, size.Y, func(string) vg.Length { return 1.8 * f.em }):
			yLabels--
		case xLabels > 1 && crowded(xTicks, f.X, size.X, func(label string) vg.Length { return f.X.Tick.Label.Width(label) + f.em }):
			xLabels--
		default:
			width, toEdge := f.X.Label.TextStyle.Width, r.Max.Sub(area.Center()) // the titles are centred on the area
			return area, width(f.X.Label.Text) <= 2*toEdge.X && width(f.Y.Label.Text) <= 2*toEdge.Y
		}
	}
}

func (f *figure) ticks(xLabels, yLabels int) (x, y []plot.Tick) {
	if f.isLinear {
		return linearTicks(f.X.Min, f.X.Max, 0, false, xLabels), linearTicks(f.Y.Min, f.Y.Max, 0, false, yLabels)
	}
	return f.xAxis.ticks(f.X.Min, f.X.Max, xLabels), logTicks(f.Y.Min, f.Y.Max, false, yLabels)
}

// crowded reports whether two labels overlap on an axis of the given length, if each takes
// room(label) along it.
func crowded(ticks []plot.Tick, axis plot.Axis, length vg.Length, room func(label string) vg.Length) bool {
	labels := slices.DeleteFunc(slices.Clone(ticks), plot.Tick.IsMinor)
	for i := 1; i < len(labels); i++ {
		a, b := labels[i-1], labels[i]
		if length*vg.Length(axis.Norm(b.Value)-axis.Norm(a.Value)) < (room(a.Label)+room(b.Label))/2 {
			return true
		}
	}
	return false
}

func (f *figure) inset(c draw.Canvas) draw.Canvas {
	margin := pageMargin * f.em
	return draw.Crop(c, margin, -margin, margin, -margin)
}

// freePlace looks for a rectangle of the given size that no trace or number touches, in the corners of
// area and then halfway up its sides. It returns the rectangle's bottom left corner.
func (f *figure) freePlace(area draw.Canvas, size vg.Point) (at vg.Point, found bool) {
	clearance := markerRadius * f.em
	left, right, bottom, top := area.Min.X+clearance, area.Max.X-size.X, area.Min.Y+clearance, area.Max.Y-size.Y
	if right < left || top < bottom || f.hasContours {
		return at, false
	}
	middle := (top + bottom) / 2
	places := []vg.Point{{X: right, Y: top}, {X: left, Y: bottom}, {X: left, Y: top}, {X: right, Y: bottom}, {X: right, Y: middle}, {X: left, Y: middle}}
	for _, t := range f.traces {
		points := t.on(area, f.Plot)
		places = slices.DeleteFunc(places, func(at vg.Point) bool {
			box := draw.Crop(draw.Canvas{Rectangle: rectangle(at, size)}, -clearance, clearance, -clearance, clearance)
			return slices.ContainsFunc(points, box.Contains) || t.line.Width > 0 && len(box.ClipLinesXY(points)) > 0
		})
	}
	for _, n := range f.numbers.on(area, f.Plot) {
		places = slices.DeleteFunc(places, func(at vg.Point) bool {
			box := draw.Crop(draw.Canvas{Rectangle: rectangle(at, size)}, -f.em, f.em, -f.em/2, f.em/2) // by half the size of a number
			return box.Contains(n.at)
		})
	}
	if len(places) == 0 {
		return at, false
	}
	return places[0], true
}

// draw draws f as it was last arranged.
func (f *figure) draw(canvas vg.Canvas, l layout) {
	blank := func(r vg.Rectangle) draw.Canvas {
		canvas.SetColor(color.White)
		canvas.Fill(r.Path())
		return draw.Canvas{Canvas: canvas, Rectangle: r}
	}
	blank(vg.Rectangle{Max: l.page})
	f.Draw(f.inset(draw.Canvas{Canvas: canvas, Rectangle: l.axes}))
	l.legend.draw(blank(rectangle(l.legendAt, l.legend.size())))
}

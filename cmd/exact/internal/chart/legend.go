package chart

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// arrange puts the legend in a corner of the axes where it hides nothing, or else beside
// them. It returns the size of the picture, and the function that draws it.
func (f *figure) arrange() (size vg.Point, drawAll func(draw.Canvas)) {
	size = vg.Point{X: width, Y: height}
	box := f.legend.Rectangle(draw.Canvas{}).Size().Add(vg.Point{X: 2 * margin, Y: 2 * margin})
	axesOn := func(page draw.Canvas) draw.Canvas {
		page.Max.X = width
		return draw.Crop(page, margin, -margin, margin, -margin)
	}
	place, found := f.freeCorner(f.DataCanvas(axesOn(draw.Canvas{Rectangle: vg.Rectangle{Max: size}})), box)
	if !found {
		size = vg.Point{X: width + box.X, Y: max(height, box.Y)}
		place = vg.Rectangle{Min: size.Sub(box), Max: size}
	}
	return size, func(page draw.Canvas) {
		page.SetColor(color.White)
		page.Fill(page.Rectangle.Path())
		f.Draw(axesOn(page))
		page.Rectangle = place
		page.SetColor(color.White)
		page.Fill(place.Path())
		f.legend.Draw(draw.Crop(page, margin, -margin, margin, -margin/2))
	}
}

// freeCorner finds an empty rectangle of the given size in a corner of area.
func (f *figure) freeCorner(area draw.Canvas, size vg.Point) (place vg.Rectangle, found bool) {
	x, y := f.Transforms(&area)
	at := func(p plotter.XY) vg.Point { return vg.Point{X: x(p.X), Y: y(p.Y)} }
	inner := draw.Crop(area, margin, 0, margin, 0)
	left, right, bottom, top := inner.Min.X, inner.Max.X-size.X, inner.Min.Y, inner.Max.Y-size.Y
	if right < left || top < bottom {
		return place, false
	}
	for _, corner := range []vg.Point{{X: right, Y: top}, {X: left, Y: bottom}, {X: left, Y: top}, {X: right, Y: bottom}} {
		place = vg.Rectangle{Min: corner, Max: corner.Add(size)}
		near := draw.Crop(draw.Canvas{Rectangle: place}, -markRadius, markRadius, -markRadius, markRadius)
		crosses := func(line plotter.XYs) bool {
			path := make([]vg.Point, len(line))
			for i, p := range line {
				path[i] = at(p)
			}
			return near.Contains(path[0]) || len(near.ClipLinesXY(path)) > 0
		}
		if !slices.ContainsFunc(f.lines, crosses) && !slices.ContainsFunc(f.dots, func(p plotter.XY) bool { return near.Contains(at(p)) }) {
			return place, true
		}
	}
	return place, false
}

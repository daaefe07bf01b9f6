package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// This file chooses colours, dashes and markers. Colour is never the only difference
// between two lines, so a figure can be printed in grey.

// Lengths are in units of the font size, so that lines and markers scale with the text.
const (
	curveWidth   = 0.14
	thinWidth    = 0.07 // of the axes, the outlines of markers and the lines that join data
	markerRadius = 0.28
)

// The colours are Okabe and Ito's, which readers with colour blindness can tell apart.
var lineStyles = [...]struct {
	colour color.Color
	dashes []vg.Length
}{
	{color.Black, nil},
	{rgb(0x0072b2), []vg.Length{0.6, 0.25}},
	{rgb(0xd55e00), []vg.Length{0.14, 0.2}},
	{rgb(0x009e73), []vg.Length{0.7, 0.2, 0.14, 0.2}},
	{rgb(0xcc79a7), []vg.Length{1.3, 0.25}},
	{rgb(0xe69f00), []vg.Length{0.6, 0.18, 0.14, 0.18, 0.14, 0.18}},
	{rgb(0x56b4e9), []vg.Length{0.3, 0.45}},
}

func rgb(x uint32) color.Color { return color.RGBA{uint8(x >> 16), uint8(x >> 8), uint8(x), 255} }

// A marker is a regular polygon or a star. It is filled on a curve of η*, and hollow for data.
type marker struct {
	corners int
	angle   float64 // of the first corner, in degrees clockwise from the top
	radius  float64 // relative to markerRadius; chosen so that all markers look equally large
	isStar  bool    // every second corner is drawn in towards the centre
	filled  bool
}

var markers = [MaxFiles]marker{
	{corners: 24, radius: 0.9}, // a circle
	{corners: 3, radius: 1.2},
	{corners: 4, radius: 1.1, angle: 45},
	{corners: 4, radius: 1.15},
	{corners: 3, radius: 1.2, angle: 180},
	{corners: 10, radius: 1.35, isStar: true},
	{corners: 8, radius: 1.35, angle: 45, isStar: true},
	{corners: 3, radius: 1.2, angle: 90},
}

// DrawGlyph implements [draw.GlyphDrawer].
func (m marker) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, centre vg.Point) {
	corner := func(i int) vg.Point {
		r := style.Radius * vg.Length(m.radius)
		if m.isStar && i%2 == 1 {
			r *= 0.42
		}
		sin, cos := math.Sincos(math.Pi * (m.angle/180 + 2*float64(i)/float64(m.corners)))
		return centre.Add(vg.Point{X: r * vg.Length(sin), Y: r * vg.Length(cos)})
	}
	var outline vg.Path
	outline.Move(corner(0))
	for i := 1; i < m.corners; i++ {
		outline.Line(corner(i))
	}
	outline.Close()
	c.SetLineStyle(draw.LineStyle{Color: style.Color, Width: style.Radius * thinWidth / markerRadius})
	if m.filled {
		c.Fill(outline)
	} else {
		c.Stroke(outline)
	}
}

// sharesLineStyles reports whether there are more curves than line styles, so that it
// takes markers to tell the curves apart.
func (c *Chart) sharesLineStyles() bool { return len(c.curves) > len(lineStyles) }

// stylesByParameter reports whether the line style stands for q and the marker for w. That
// is so where line styles are shared, q and w both vary, and there are enough styles for each.
func (c *Chart) stylesByParameter() bool {
	last := c.curves[len(c.curves)-1]
	return c.sharesLineStyles() && last.qIndex > 0 && last.qIndex < len(lineStyles) && last.wIndex < len(markers)
}

// styleOf returns the indices of a curve's line style and marker.
func (c *Chart) styleOf(curve *curve) (line, marker int) {
	i := slices.Index(c.curves, curve)
	switch {
	case c.stylesByParameter():
		return curve.qIndex, curve.wIndex
	case c.sharesLineStyles():
		return i % len(lineStyles), i / len(lineStyles)
	}
	return i, i
}

// curvePen returns the line and the marker of a curve, for the font size em.
func (c *Chart) curvePen(curve *curve, em vg.Length) pen {
	lineIndex, markerIndex := c.styleOf(curve)
	style, shape := lineStyles[lineIndex], markers[markerIndex]
	p := pen{line: draw.LineStyle{Color: style.colour, Width: curveWidth * em}}
	for _, dash := range style.dashes {
		p.line.Dashes = append(p.line.Dashes, dash*em)
	}
	const fewPoints = 20 // a curve of so few points shows them, unless they would compete with data
	if n := len(curve.nodes); c.sharesLineStyles() || n == 1 && c.showsOptimum() || n <= fewPoints && len(c.sets) == 0 {
		shape.filled = true
		p.marker = draw.GlyphStyle{Color: style.colour, Radius: markerRadius * em, Shape: shape}
	}
	return p
}

// coloursByEntry reports whether the colour of data follows their entry in the legend, and not their curve.
// With one curve it has nothing else to say, and with many methods the markers alone would repeat.
func (c *Chart) coloursByEntry() bool { return len(c.curves) == 1 || len(c.sets) > len(markers) }

// dataPen returns the line and the marker of data that belong to a curve.
// The marker identifies the data's entry in the legend, which has the given index. The dashes identify the curve.
func (c *Chart) dataPen(curve *curve, entry int, em vg.Length) pen {
	line := c.curvePen(curve, em).line
	if c.coloursByEntry() {
		line.Color = lineStyles[1+entry%(len(lineStyles)-1)].colour
	}
	line.Width = thinWidth * em
	return pen{line, draw.GlyphStyle{Color: line.Color, Radius: markerRadius * em, Shape: markers[entry%len(markers)]}}
}

package chart

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Formats lists the file types of Write.
var Formats = []string{"svg", "png", "pdf"}

// Lengths are in points. The picture fills the width of a page of a paper, at the size of its text.
const (
	width, height = 6 * vg.Inch, 4 * vg.Inch
	margin        = 6
	fontSize      = 10
	lineWidth     = 1.3
	markRadius    = 2.6
	pngDPI        = 200

	slack     = 0.025 // the room around the data, as a share of their range
	leastSpan = 1e-9  // the narrowest range of an axis, in decades or relative to its values
	fewPoints = 20    // so few are shown as dots on their curve
	finest    = 1000  // marks that are closer than this share of the axes are drawn as one
)

var (
	// The colours are Okabe and Ito's, which readers with colour blindness can tell apart.
	colours = []color.Color{rgb(0x0072b2), rgb(0xd55e00), rgb(0x009e73), rgb(0xcc79a7), rgb(0xe69f00), rgb(0x56b4e9), color.Black}
	dashes  = [][]vg.Length{nil, {6, 3}, {1.5, 2.5}, {6, 2.5, 1.5, 2.5}}
	shapes  = [MaxFiles]draw.GlyphDrawer{
		draw.RingGlyph{}, draw.TriangleGlyph{}, draw.SquareGlyph{}, draw.CrossGlyph{},
		draw.PlusGlyph{}, draw.PyramidGlyph{}, draw.BoxGlyph{}, draw.CircleGlyph{},
	}
)

func rgb(x uint32) color.Color { return color.RGBA{uint8(x >> 16), uint8(x >> 8), uint8(x), 255} }

// Write draws a solved chart in one of the Formats.
func (c *Chart) Write(w io.Writer, format string) error {
	f := c.figure(format)
	size, drawAll := f.arrange()
	var canvas vg.CanvasWriterTo
	switch format {
	case "svg":
		canvas = vgsvg.New(size.X, size.Y)
	case "png":
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(size.X, size.Y), vgimg.UseDPI(pngDPI))}
	case "pdf":
		canvas = outlining{vgpdf.New(size.X, size.Y)}
	default:
		return fmt.Errorf("no picture format %q", format)
	}
	drawAll(draw.New(canvas))
	var picture strings.Builder
	if _, err := canvas.WriteTo(&picture); err != nil {
		return err
	}
	data := picture.String()
	if format == "svg" {
		data = finishSVG(data)
	}
	_, err := io.WriteString(w, data)
	return err
}

// A figure is a chart in gonum's terms.
type figure struct {
	*plot.Plot
	legend plot.Legend
	lines  []plotter.XYs
	dots   plotter.XYs
}

func (c *Chart) figure(format string) *figure {
	f := &figure{Plot: plot.New(), legend: plot.NewLegend()}
	f.X.Label.Text, f.Y.Label.Text = c.across.title(), "risk coefficient η*"
	f.style(typesetter{text.Plain{Fonts: font.DefaultCache}, format == "svg"})
	f.fit(c)
	faint := draw.LineStyle{Color: color.Gray{Y: 225}, Width: 0.4}
	f.Add(&plotter.Grid{Vertical: faint, Horizontal: faint})
	for _, curve := range c.curves {
		line := &plotter.Line{LineStyle: c.lineStyle(curve)}
		for _, n := range curve.nodes {
			line.XYs = append(line.XYs, plotter.XY(n.point))
		}
		f.Add(line)
		if len(line.XYs) == 1 || len(line.XYs) <= fewPoints && len(c.marks) == 0 {
			f.Add(&plotter.Scatter{XYs: line.XYs, GlyphStyle: draw.GlyphStyle{Color: line.Color, Radius: 1.5 * lineWidth, Shape: draw.CircleGlyph{}}})
		}
		f.legend.Add(c.curveLabel(curve), line)
		f.lines = append(f.lines, line.XYs)
	}
	for _, m := range c.marks {
		scatter := &plotter.Scatter{XYs: f.thin(m.points), GlyphStyle: c.markStyle(m)}
		f.Add(scatter)
		f.legend.Add(c.marksLabel(m), scatter)
		f.dots = append(f.dots, scatter.XYs...)
	}
	return f
}

func (f *figure) style(handler text.Handler) {
	setFont := func(style *text.Style, size vg.Length) {
		style.Font = font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
		style.Handler = handler
	}
	for _, axis := range []*plot.Axis{&f.X, &f.Y} {
		setFont(&axis.Label.TextStyle, fontSize)
		setFont(&axis.Tick.Label, fontSize-1)
		axis.Padding, axis.Label.Padding, axis.Tick.Length = 0, margin/2, margin*2/3
	}
	// Lower the numbers, so that exponents clear the ticks and digits are centred on them.
	f.X.Tick.Label.YAlign, f.Y.Tick.Label.YAlign, f.X.Label.Padding = text.YTop-0.3, text.YCenter-0.1, margin
	setFont(&f.legend.TextStyle, fontSize-1)
	f.legend.Left, f.legend.Top, f.legend.Padding, f.legend.ThumbnailWidth = true, true, margin/2, 4*margin
}

// fit sets the ranges of the axes to those of the data, and marks them.
func (f *figure) fit(c *Chart) {
	include := func(p point) {
		f.X.Min, f.X.Max, f.Y.Min, f.Y.Max = min(f.X.Min, p.X), max(f.X.Max, p.X), min(f.Y.Min, p.Y), max(f.Y.Max, p.Y)
	}
	for _, curve := range c.curves {
		for _, n := range curve.nodes {
			include(n.point)
		}
	}
	for _, m := range c.marks {
		for _, p := range m.points {
			include(p)
		}
	}
	const aroundOneValue = 0.1 // decades
	widen(&f.Y, aroundOneValue)
	f.Y.Tick.Marker = plot.ConstantTicks(logTicks(f.Y.Min, f.Y.Max, false))
	if c.across.isLog {
		widen(&f.X, aroundOneValue)
		f.X.Tick.Marker = plot.ConstantTicks(logTicks(f.X.Min, f.X.Max, c.across.isN))
	} else {
		widen(&f.X, 1/2.0)
		f.X.Tick.Marker = plot.ConstantTicks(linearTicks(f.X.Min, f.X.Max, c.across.unit, c.across.isN))
	}
}

// widen leaves some room at both ends of an axis: fallback, if its values are all but equal.
func widen(axis *plot.Axis, fallback float64) {
	room := slack * (axis.Max - axis.Min)
	if axis.Max-axis.Min < leastSpan*max(1, math.Abs(axis.Max)/1000) { // float64 has to tell the pixels apart
		room = fallback
	}
	axis.Min, axis.Max = axis.Min-room, axis.Max+room
}

// thin drops the points that would be drawn on top of an earlier one.
func (f *figure) thin(points []point) plotter.XYs {
	var kept plotter.XYs
	taken := map[[2]int]bool{}
	for _, p := range points {
		cell := [2]int{int(finest * f.X.Norm(p.X)), int(finest * f.Y.Norm(p.Y))}
		if !taken[cell] {
			kept, taken[cell] = append(kept, plotter.XY(p)), true
		}
	}
	return kept
}

// lineStyle gives each q a colour and each w its dashes, if there are several of both and not too many.
func (c *Chart) lineStyle(curve *curve) draw.LineStyle {
	i, last := slices.Index(c.curves, curve), c.curves[len(c.curves)-1]
	colour, dash := i%len(colours), i/len(colours)
	if last.q > 0 && last.q < len(colours) && last.w < len(dashes) {
		colour, dash = curve.q, curve.w
	}
	return draw.LineStyle{Color: colours[colour], Width: lineWidth, Dashes: dashes[dash]}
}

// markStyle gives marks the colour of their curve or, if there is only one curve, that of
// their file. The shape tells apart the marks of one colour.
func (c *Chart) markStyle(m *marks) draw.GlyphStyle {
	colourOf := func(m *marks) color.Color {
		switch {
		case m.curve == nil:
			return color.Gray{Y: 130}
		case len(c.curves) == 1:
			return colours[1+m.file%(len(colours)-1)]
		}
		return c.lineStyle(m.curve).Color
	}
	shape := m.file
	for _, other := range c.marks[:slices.Index(c.marks, m)] {
		if other.file == m.file && colourOf(other) == colourOf(m) {
			shape += c.files
		}
	}
	return draw.GlyphStyle{Color: colourOf(m), Radius: markRadius, Shape: shapes[shape%len(shapes)]}
}

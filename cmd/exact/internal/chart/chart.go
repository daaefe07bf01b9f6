// Package chart draws curves on a logarithmic axis of any range.
//
// It uses gonum/plot's canvases but not its Plot type, for two reasons. Its log axis
// is float64, which ends at 10⁻³⁰⁸. And importing it parses a dozen fonts at
// start-up, in every run of every command.
package chart

import (
	"fmt"
	"image/color"
	"io"
	"math"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// MaxCurves is how many curves can be told apart.
const MaxCurves = 28

// A Point is (N, log₁₀ η*).
type Point struct{ N, Log10 float64 }

// A Curve has points of rising N.
type Curve struct {
	Label  string
	Group  int // curves of one q share a colour, and differ in their dashes
	Points []Point
}

// Formats lists the file types of Write.
var Formats = []string{"svg", "png", "pdf"}

const width, height, fontSize = 640, 400, 11

// The colours are Okabe and Ito's, which readers with colour blindness can tell apart.
var (
	colours = []color.Color{rgb(0x0072b2), rgb(0xd55e00), rgb(0x009e73), rgb(0xcc79a7), rgb(0xe69f00), rgb(0x56b4e9), color.Black}
	dashes  = [][]vg.Length{nil, {6, 3}, {1.5, 2.5}, {6, 2.5, 1.5, 2.5}}
)

func rgb(x uint32) color.Color { return color.RGBA{uint8(x >> 16), uint8(x >> 8), uint8(x), 255} }

// Write draws from 1 to MaxCurves curves, none of them empty, in one of the Formats.
func Write(w io.Writer, format string, curves []Curve) error {
	var canvas vg.CanvasWriterTo
	switch format {
	case "svg":
		canvas = vgsvg.New(width, height)
	case "png":
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(144))}
	case "pdf":
		canvas = vgpdf.New(width, height)
	default:
		return fmt.Errorf("no picture format %q", format)
	}
	face, err := opentype.Parse(liberationsansregular.TTF)
	if err != nil {
		return err
	}
	sans := font.Font{Typeface: "Liberation", Variant: "Sans"}
	fonts := font.NewCache(font.Collection{{Font: sans, Face: face}})
	p := picture{draw.New(canvas), text.Style{Color: color.Black, Font: font.From(sans, fontSize), Handler: text.Plain{Fonts: fonts}}}
	p.draw(curves)
	_, err = canvas.WriteTo(w)
	return err
}

type picture struct {
	draw.Canvas
	style text.Style
}

func (p picture) label(at vg.Point, x text.XAlignment, y text.YAlignment, label string) {
	p.style.XAlign, p.style.YAlign = x, y
	p.FillText(p.style, at, label)
}

func (p picture) draw(curves []Curve) {
	lo, hi := Point{math.Inf(1), math.Inf(1)}, Point{math.Inf(-1), math.Inf(-1)}
	var legendWidth, tickWidth vg.Length
	for _, c := range curves {
		legendWidth = max(legendWidth, p.style.Width(c.Label))
		for _, at := range c.Points {
			lo, hi = Point{min(lo.N, at.N), min(lo.Log10, at.Log10)}, Point{max(hi.N, at.N), max(hi.Log10, at.Log10)}
		}
	}
	across, up := linearAxis(lo.N, hi.N), logAxis(lo.Log10, hi.Log10)
	for _, t := range up.ticks {
		tickWidth = max(tickWidth, p.style.Width(t.label))
	}
	p.SetColor(color.White)
	p.Fill(p.Rectangle.Path())
	frame := draw.Crop(p.Canvas, tickWidth+38, -legendWidth-62, 44, -14)
	place := func(at Point) vg.Point {
		return vg.Point{X: frame.X(across.share(at.N)), Y: frame.Y(up.share(at.Log10))}
	}

	grid := draw.LineStyle{Color: color.Gray{Y: 220}, Width: 0.5}
	for _, t := range across.ticks {
		x := frame.X(across.share(t.at))
		p.StrokeLine2(grid, x, frame.Min.Y, x, frame.Max.Y)
		p.label(vg.Point{X: x, Y: frame.Min.Y - 4}, text.XCenter, text.YTop, t.label)
	}
	for _, t := range up.ticks {
		y := frame.Y(up.share(t.at))
		p.StrokeLine2(grid, frame.Min.X, y, frame.Max.X, y)
		p.label(vg.Point{X: frame.Min.X - 5, Y: y}, text.XRight, text.YCenter, t.label)
	}
	p.SetLineStyle(draw.LineStyle{Color: color.Black, Width: 0.75})
	p.Stroke(frame.Rectangle.Path())
	p.label(vg.Point{X: frame.Center().X, Y: 8}, text.XCenter, text.YBottom, "gradient calls N")
	turned := p
	turned.style.Rotation = math.Pi / 2
	// The PDF canvas has no Greek letters.
	turned.label(vg.Point{X: 8, Y: frame.Center().Y}, text.XCenter, text.YTop, "risk coefficient eta*")

	groups := curves[len(curves)-1].Group + 1
	perGroup := len(curves) / groups
	for i, c := range curves {
		colour, dash := i%len(colours), i/len(colours)
		if groups > 1 && groups <= len(colours) && perGroup <= len(dashes) {
			colour, dash = c.Group, i%perGroup
		}
		line := draw.LineStyle{Color: colours[colour], Width: 1.6, Dashes: dashes[dash]}
		path := make([]vg.Point, len(c.Points))
		for j, at := range c.Points {
			if path[j] = place(at); len(path) <= 30 {
				p.DrawGlyph(draw.GlyphStyle{Color: line.Color, Radius: 2, Shape: draw.CircleGlyph{}}, path[j])
			}
		}
		p.StrokeLines(line, path)
		x, y := frame.Max.X+16, frame.Max.Y-6-vg.Length(i)*min(17, (height-30)/vg.Length(len(curves)))
		p.StrokeLine2(line, x, y, x+26, y)
		p.label(vg.Point{X: x + 32, Y: y}, text.XLeft, text.YCenter, c.Label)
	}
}

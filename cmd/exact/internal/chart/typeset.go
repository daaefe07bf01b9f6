package chart

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// The size of an exponent and the height of its baseline, as shares of the size of the font.
const exponentSize, exponentRise = 0.72, 0.38

// A typesetter is gonum's handler of plain text for labels of one line. It draws a
// superscript as small raised text, since the font lacks ⁰, ⁹ and ⁻.
type typesetter struct {
	text.Plain
	forSVG bool // leave the superscripts to finishSVG
}

// eachRun visits the plain and the raised parts of label, each with its offset from the
// start, and returns the width of all.
func eachRun(face font.Face, label string, visit func(face font.Face, offset vg.Point, run string)) (width vg.Length) {
	small := face
	small.Font.Size *= exponentSize
	for raised := false; label != ""; raised = !raised {
		end := strings.IndexFunc(label, func(r rune) bool { return strings.ContainsRune(raisedSigns, r) != raised })
		if end < 0 {
			end = len(label)
		}
		runFace, offset, run := face, vg.Point{X: width}, label[:end]
		if raised {
			runFace, offset.Y, run = small, exponentRise*face.Font.Size, translate(run, raisedSigns, plainSigns)
		}
		visit(runFace, offset, run)
		width, label = width+runFace.Width(run), label[end:]
	}
	return width
}

func (t typesetter) Box(label string, f font.Font) (width, height, depth vg.Length) {
	_, height, depth = t.Plain.Box(label, f)
	return eachRun(t.Fonts.Lookup(f, f.Size), label, func(font.Face, vg.Point, string) {}), height, depth
}

func (t typesetter) Draw(c vg.Canvas, label string, style text.Style, at vg.Point) {
	// Plain would align the label by a width without exponents.
	shift := vg.Length(style.XAlign) * style.Width(label)
	sin, cos := math.Sincos(style.Rotation)
	style.XAlign = text.XLeft
	if !t.forSVG {
		c = raising{c}
	}
	t.Plain.Draw(c, label, style, at.Add(vg.Point{X: shift * vg.Length(cos), Y: shift * vg.Length(sin)}))
}

// raising is a canvas that raises exponents.
type raising struct{ vg.Canvas }

func (c raising) FillString(face font.Face, at vg.Point, label string) {
	eachRun(face, label, func(face font.Face, offset vg.Point, run string) { c.Canvas.FillString(face, at.Add(offset), run) })
}

// finishSVG raises the exponents of an SVG file. The viewer chooses the font, so each label
// has to stay one text that flows. Two fonts of the same widths stand in for ours.
func finishSVG(svg string) string {
	exponent := regexp.MustCompile("([" + raisedSigns + "]+)([^<" + raisedSigns + "]*)")
	svg = exponent.ReplaceAllStringFunc(svg, func(match string) string {
		parts := exponent.FindStringSubmatch(match)
		return fmt.Sprintf(`<tspan dy="%.2fem" font-size="%.0f%%">%s</tspan><tspan dy="%.2fem">%s</tspan>`,
			-exponentRise/exponentSize, 100*exponentSize, translate(parts[1], raisedSigns, plainSigns), exponentRise, parts[2])
	})
	return strings.ReplaceAll(svg, "font-family:Liberation Sans", "font-family:Liberation Sans,Arial,Helvetica,sans-serif")
}

// outlining is a PDF canvas that draws letters as shapes. gonum's own text in a PDF has no
// Greek, and panics if it cannot write temporary files.
type outlining struct{ *vgpdf.Canvas }

func (c outlining) FillString(face font.Face, at vg.Point, label string) {
	var buffer sfnt.Buffer
	em := fixed.Int26_6(face.Face.UnitsPerEm()) // at this size, coordinates are the font's own units
	scale := face.Font.Size / vg.Length(em)
	var path vg.Path
	for i, r := range label {
		// The errors are for a damaged font, and this one is built in. A missing letter is a box.
		index, _ := face.Face.GlyphIndex(&buffer, r)
		segments, _ := face.Face.LoadGlyph(&buffer, index, em, nil)
		origin := at.Add(vg.Point{X: face.Width(label[:i+len(string(r))]) - face.Width(string(r))})
		place := func(p fixed.Point26_6) vg.Point {
			return origin.Add(vg.Point{X: vg.Length(p.X) * scale, Y: -vg.Length(p.Y) * scale})
		}
		for _, s := range segments {
			switch s.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(place(s.Args[0]))
			case sfnt.SegmentOpLineTo:
				path.Line(place(s.Args[0]))
			case sfnt.SegmentOpQuadTo: // TrueType has no cubic curves, and PDF no others
				from, control, to := path[len(path)-1].Pos, place(s.Args[0]), place(s.Args[1])
				path.CubeTo(from.Add(control.Scale(2)).Scale(1.0/3), to.Add(control.Scale(2)).Scale(1.0/3), to)
			}
		}
	}
	if len(path) > 0 {
		c.Fill(path)
	}
}

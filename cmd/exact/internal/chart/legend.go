package chart

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Lengths in the legend, in units of the font size.
const (
	sampleWidth   = 3.0 // long enough to show every pattern of dashes
	rowHeight     = 1.25
	legendPadding = 0.3
	columnGap     = 1.0
)

// A legend names the traces. Unlike gonum's, it can have several columns.
type legend struct {
	style   text.Style
	heading string // what all the entries share, on a line above them; or ""
	entries []legendEntry
	rows    int // of each column; the last may have fewer
}

type legendEntry struct {
	label string
	pen   plot.Thumbnailer
}

// columnWidth measures a column of entries.
func (l legend) columnWidth(column []legendEntry) (width vg.Length) {
	for _, e := range column {
		width = max(width, l.style.Width(e.label))
	}
	return width + (sampleWidth+legendPadding)*l.style.Font.Size
}

func (l legend) size() vg.Point {
	em := l.style.Font.Size
	size := vg.Point{X: (2*legendPadding - columnGap) * em, Y: (2*legendPadding + rowHeight*vg.Length(l.rows)) * em}
	for column := range slices.Chunk(l.entries, l.rows) {
		size.X += l.columnWidth(column) + columnGap*em
	}
	if l.heading != "" {
		size = vg.Point{X: max(size.X, l.style.Width(l.heading)+2*legendPadding*em), Y: size.Y + rowHeight*em}
	}
	return size
}

// within returns l in as few rows as fit the width, or else in one column.
func (l legend) within(width vg.Length) legend {
	for l.rows = 1; l.rows < len(l.entries) && l.size().X > width; {
		l.rows++
	}
	return l
}

// draw starts at the top left corner of c.
func (l legend) draw(c draw.Canvas) {
	em := l.style.Font.Size
	left, top := c.Min.X+legendPadding*em, c.Max.Y-legendPadding*em
	if l.heading != "" {
		top -= rowHeight * em
		c.FillText(l.style, vg.Point{X: c.Center().X - l.style.Width(l.heading)/2, Y: top + 0.2*em}, l.heading)
	}
	for column := range slices.Chunk(l.entries, l.rows) {
		for i, e := range column {
			bottom := top - vg.Length(i+1)*rowHeight*em
			c.Rectangle = rectangle(vg.Point{X: left, Y: bottom}, vg.Point{X: sampleWidth * em, Y: rowHeight * em})
			e.pen.Thumbnail(&c)
			c.FillText(l.style, vg.Point{X: c.Max.X + legendPadding*em, Y: bottom + 0.2*em}, e.label)
		}
		left += l.columnWidth(column) + columnGap*em
	}
}

func rectangle(bottomLeft, size vg.Point) vg.Rectangle {
	return vg.Rectangle{Min: bottomLeft, Max: bottomLeft.Add(size)}
}

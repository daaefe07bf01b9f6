package chart

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Formats lists the file types of [Chart.Write].
var Formats = []string{"svg", "png", "pdf"}

// The default picture fills the width of a page of a paper, at the size of its text.
var defaultSize = Size{6 * vg.Inch, 4 * vg.Inch}

const (
	defaultFontSize = 10
	pngDPI          = 300
)

// A Page describes the file that a chart is drawn to.
type Page struct {
	Format   string    // one of Formats
	Size     Size      // if zero, 6 by 4 inches, and wider where the legend needs it
	FontSize vg.Length // if zero, 10 points
}

// Write draws a solved chart. It writes nothing if the chart does not fit the page.
func (c *Chart) Write(w io.Writer, page Page) error {
	return c.figure(page).write(w, page)
}

func (f *figure) write(w io.Writer, page Page) error {
	l, err := f.arrangeOn(page)
	if err != nil && f.shortTitle != "" {
		f.Y.Label.Text = f.shortTitle
		l, err = f.arrangeOn(page)
	}
	if err != nil {
		return err
	}
	var canvas vg.CanvasWriterTo
	finish := func(file []byte) []byte { return file }
	switch page.Format {
	case "svg":
		canvas, finish = vgsvg.New(l.page.X, l.page.Y), finishSVG
	case "png":
		canvas, finish = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(l.page.X, l.page.Y), vgimg.UseDPI(pngDPI))}, finishPNG
	case "pdf":
		canvas = newPDFCanvas(l.page)
	default:
		return fmt.Errorf("no picture format %q", page.Format)
	}
	f.draw(canvas, l)
	var file bytes.Buffer
	if _, err := canvas.WriteTo(&file); err != nil {
		return err
	}
	_, err = w.Write(finish(file.Bytes()))
	return err
}

func (f *figure) arrangeOn(page Page) (layout, error) {
	size := cmp.Or(page.Size, defaultSize)
	return f.arrange(vg.Point{X: size.Width, Y: size.Height}, page.Size == Size{})
}

// finishPNG adds a pHYs chunk, which states the resolution. Go's encoder writes none, and
// without it LaTeX and word processors do not know how large the picture is.
func finishPNG(png []byte) []byte {
	const headerEnd = 8 + 25 // the signature and the IHDR chunk
	const inMetres = 1
	dotsPerMetre := uint32(math.Round(pngDPI / 0.0254))
	chunk := []byte("\x00\x00\x00\x09pHYs") // the length of the data, and the type
	chunk = binary.BigEndian.AppendUint32(chunk, dotsPerMetre)
	chunk = binary.BigEndian.AppendUint32(chunk, dotsPerMetre)
	chunk = append(chunk, inMetres)
	chunk = binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))
	return slices.Insert(png, headerEnd, chunk...)
}

package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"image/png"
	"io"
	"math"
	"math/big"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/fault"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/tables/compare"
)

// oneColumn is the size of a figure in a journal with two columns.
func oneColumn(format string) Page { return Page{format, Size{252, 187.2}, 8} }

func row(c *Chart, n int, eta float64) compare.Point {
	p := c.curves[0]
	return compare.Point{N: n, Q: p.q, W: p.w, Eta: big.NewFloat(eta)}
}

func arranged(t *testing.T, c *Chart, page Page) (*figure, layout) {
	f := c.figure(page)
	l, err := f.arrangeOn(page)
	if err != nil {
		t.Fatal(err)
	}
	return f, l
}

func picture(t *testing.T, c *Chart, page Page) *bytes.Buffer {
	var out bytes.Buffer
	if err := c.Write(&out, page); err != nil {
		t.Fatal(err)
	}
	return &out
}

func TestSizesInEachUnit(t *testing.T) {
	for _, text := range []string{"5x2.5in", "12.7x6.35cm", "127 × 63.5 MM", "360x180pt", "5inx63.5mm", "10/2x5/2in"} {
		if s, err := ParseSize(text); err != nil || math.Abs(s.Width.Points()-360)+math.Abs(s.Height.Points()-180) > 1e-9 {
			t.Errorf("%s is %v: %v", text, s, err)
		}
	}
}

func TestAxesFitCurvesAndData(t *testing.T) {
	c := solved(t, "1:100", "0", Scales{LogN: true})
	ref.Must(c.Overlay("mine", slices.Repeat([]compare.Point{row(c, 10, 1e3)}, 50)))(t)
	f, l := arranged(t, c, Page{})
	data, bottom := f.traces[1], c.curves[0].nodes[99].Y
	if p := data.points[0]; math.Abs(p.X-1) > 1e-12 || math.Abs(p.Y-3) > 1e-12 || len(data.on(draw.Canvas{Rectangle: l.axes}, f.Plot)) != 1 {
		t.Errorf("the data are at %v", data.points)
	}
	if f.Y.Max < 3 || f.Y.Max > 3.3 || f.Y.Min > bottom || f.Y.Min < bottom-0.3 || f.X.Min > 0 || f.X.Max < 2 || f.X.Max > 2.1 {
		t.Errorf("the axes are [%v, %v] and [%v, %v]", f.X.Min, f.X.Max, f.Y.Min, f.Y.Max)
	}
}

// A markerCounter counts how often it is drawn.
type markerCounter struct{ count *int }

func (m markerCounter) DrawGlyph(*draw.Canvas, draw.GlyphStyle, vg.Point) { *m.count++ }

func TestOnlyJoinedDataLoseMarkers(t *testing.T) {
	c := solved(t, "1:100", "0", Scales{})
	var rows []compare.Point
	for n := 100; n >= 1; n-- {
		rows = append(rows, row(c, n, 1))
	}
	ref.Must(c.Overlay("one value at each N", rows))(t)
	ref.Must(c.Overlay("two values at one N", append(rows, row(c, 1, 2))))(t)
	f, l := arranged(t, c, oneColumn("pdf"))
	var counts [2]int
	for i, data := range f.traces[1:] {
		data.marker.Shape = markerCounter{&counts[i]}
		data.Plot(draw.Canvas{Canvas: new(recorder.Canvas), Rectangle: l.axes}, f.Plot)
	}
	if joined := f.traces[1]; joined.line.Width == 0 || joined.points[0].X != 1 || counts[0] < 5 || counts[0] > 20 {
		t.Errorf("a function of N has %d markers, a line of width %v, and starts at %v", counts[0], joined.line.Width, joined.points[0])
	}
	if scattered := f.traces[2]; scattered.line.Width != 0 || counts[1] != 101 {
		t.Errorf("scattered data have %d markers and a line of width %v", counts[1], scattered.line.Width)
	}
}

func TestEveryTraceDiffersInGrey(t *testing.T) {
	for qs := 1; qs <= MaxCurves; qs++ {
		for ws := 1; qs*ws <= MaxCurves; ws++ {
			table := grid(t, "1:30", fmt.Sprintf("0.01:%d/100:0.01", qs))
			for i := range ws {
				table.W = append(table.W, ref.Must(bigrec.ParseWeights(fmt.Sprintf("1,%d,0", i)))(t))
			}
			c := ref.Must(New(table, Scales{}))(t)
			for range MaxFiles {
				ref.Must(c.Overlay("", []compare.Point{row(c, 1, 1), row(c, 2, 1)}))(t)
			}
			seen := map[string]bool{}
			for _, trace := range c.figure(Page{}).traces {
				seen[fmt.Sprint(trace.line.Dashes, trace.marker.Shape)] = true
			}
			if len(seen) != qs*ws+MaxFiles {
				t.Errorf("%d values of q and %d of w, with %d files, have %d styles", qs, ws, MaxFiles, len(seen))
			}
		}
	}
}

func TestOnlyTheMeasureFIsDrawnWithTheOptimum(t *testing.T) {
	for measures, curves := range map[string]int{"f": 1, "g": 0, "x": 0, "xg": 0, "gf": 1} {
		c := solved(t, "1:3", "0.1", Scales{})
		for _, measure := range measures {
			p := row(c, 1, 1)
			p.Measure = string(measure)
			ref.Must(c.Overlay("mine", []compare.Point{p}))(t)
		}
		if f, _ := arranged(t, c, oneColumn("pdf")); len(f.traces) != curves+len(measures) || Undrawable(f.Y.Label.Text, "pdf") != "" {
			t.Errorf("%s: %d traces, on an axis of %s", measures, len(f.traces), f.Y.Label.Text)
		}
	}
}

func TestTheMostMethodsDifferOnSeveralCurves(t *testing.T) {
	c, seen := solved(t, "1:3", "0,0.1", Scales{}), map[draw.GlyphStyle]bool{}
	for range maxDataSets {
		ref.Must(c.Overlay("", []compare.Point{row(c, 1, 1)}))(t)
	}
	for _, data := range c.figure(Page{}).traces[len(c.curves):] {
		seen[data.marker] = true
	}
	if len(seen) != maxDataSets {
		t.Errorf("%d styles", len(seen))
	}
}

func overlap(a, b vg.Rectangle) bool {
	return a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
}

func TestTheLegendHidesNothing(t *testing.T) {
	c := solved(t, "1:100", "0.1", Scales{})
	// The curve falls from the top left corner to the bottom right one, and data take the other places.
	ref.Must(c.Overlay("a", []compare.Point{row(c, 95, 0.1)}))(t)
	if _, l := arranged(t, c, Page{}); l.page != (vg.Point{X: 432, Y: 288}) || l.legendAt.X > 100 || l.legendAt.Y > 50 {
		t.Errorf("the legend is at %v on a page of %v, though the bottom left corner is free", l.legendAt, l.page)
	}
	ref.Must(c.Overlay("b", []compare.Point{row(c, 2, 1e-31), row(c, 2, 1e-17), row(c, 99, 1e-17)}))(t)
	for _, page := range []Page{{}, oneColumn("pdf"), {Size: Size{1700, 130}}} {
		_, l := arranged(t, c, page)
		if overlap(l.axes, rectangle(l.legendAt, l.legend.size())) {
			t.Errorf("%v: the legend is inside, where no place is free", page)
		}
		if isBelow := l.axes.Min.Y > 0; isBelow != (page == oneColumn("pdf")) {
			t.Errorf("%v: the axes are at %v", page, l.axes)
		}
	}
}

func TestTheLegendHidesNoContourAndNoNumber(t *testing.T) {
	c, page := solved(t, "1:100", "0.1", Scales{}), oneColumn("pdf")
	f, free := arranged(t, c, page)
	f.numbers = numbering{[]point{{95, f.Y.Max - 3}}, f.legend.style}
	if l := ref.Must(f.arrangeOn(page))(t); free.legendAt.Y < 100 || l.legendAt.Y > 100 {
		t.Errorf("a number in the top right corner moves the legend from %v to %v", free.legendAt, l.legendAt)
	}
	f.hasContours = true
	if l := ref.Must(f.arrangeOn(page))(t); overlap(l.axes, rectangle(l.legendAt, l.legend.size())) {
		t.Error("the legend lies on the contours")
	}
}

func TestSharedParametersHeadTheLegend(t *testing.T) {
	c := solved(t, "1:3", "0.04", Scales{})
	for k := range 5 {
		p := row(c, 1, 1)
		p.Measure = "g"
		ref.Must(c.Overlay(fmt.Sprint("method ", k), []compare.Point{p}))(t)
	}
	f, l := arranged(t, c, oneColumn("pdf"))
	l.legend.rows = 3
	boxes := map[string]vg.Rectangle{}
	for box, text := range textBoxes(f, l) {
		boxes[text] = box
	}
	if heading, first := boxes["q = 0.04, w = x"], boxes["method 0"]; heading.Min.Y < first.Max.Y || first.Min.Y != boxes["method 3"].Min.Y {
		t.Errorf("the texts are at %v", boxes)
	}
}

// textBoxes returns the rectangle around each run of text that is drawn. The only rotation is a quarter turn.
func textBoxes(f *figure, l layout) map[vg.Rectangle]string {
	var canvas recorder.Canvas
	f.draw(&canvas, l)
	boxes, rotated := map[vg.Rectangle]string{}, false
	for _, action := range canvas.Actions {
		switch a := action.(type) {
		case *recorder.Rotate:
			rotated = true
		case *recorder.Pop:
			rotated = false
		case *recorder.FillString:
			style := f.legend.style
			style.Font.Size = a.Size
			r := rectangle(a.Point.Sub(vg.Point{Y: 0.2 * a.Size}), vg.Point{X: style.Width(a.String) - 0.01, Y: 0.95 * a.Size})
			if rotated {
				r = vg.Rectangle{Min: vg.Point{X: -r.Max.Y, Y: r.Min.X}, Max: vg.Point{X: -r.Min.Y, Y: r.Max.X}}
			}
			if a.String != "" {
				boxes[r] = a.String
			}
		}
	}
	return boxes
}

// At any size, a chart is refused, or all its text is on the page and clear of other text.
func TestNoTextIsClippedOrOverlaps(t *testing.T) {
	withData := solved(t, "1:20", "0,0.01", Scales{})
	ref.Must(withData.Overlay("gradient descent with a step of 1/L", []compare.Point{row(withData, 1, 1), row(withData, 20, 0.1)}))(t)
	for i, c := range []*Chart{
		withData, solved(t, "1:50", "0", Scales{LogN: true}), solved(t, "1:1e6:log7", "0.5", Scales{}),
		solved(t, "100000:100010", "0", Scales{}), solved(t, "5", "1e-9:0.5:log9", Scales{Kappa: true}), solved(t, "1:5", "0.1:0.8:0.1", Scales{}),
	} {
		arranged(t, c, oneColumn("pdf"))
		refused := 0
		for width := vg.Length(40); width < 600; width *= 1.35 {
			for height := vg.Length(40); height < 400; height *= 1.35 {
				paper := Page{"pdf", Size{width, height}, 8}
				f := c.figure(paper)
				l, err := f.arrangeOn(paper)
				if errors.Is(err, fault.Invalid) {
					refused++
					continue
				}
				boxes, page := textBoxes(f, l), draw.Canvas{Rectangle: vg.Rectangle{Max: vg.Point{X: width, Y: height}}}
				for box, text := range boxes {
					if !page.Contains(box.Min) || !page.Contains(box.Max) {
						t.Fatalf("chart %d at %v: %q is at %v", i, page.Max, text, box)
					}
					for other, otherText := range boxes {
						if other != box && overlap(box, other) {
							t.Fatalf("chart %d at %v: %q overlaps %q", i, page.Max, text, otherText)
						}
					}
				}
			}
		}
		if refused == 0 {
			t.Errorf("chart %d fits every size", i)
		}
	}
}

const awkwardLabel = `a_b $x^2$ \n <b>&amp; (α) Нестеров {nb} %s`

func svgTexts(t *testing.T, svg io.Reader) (texts []string) {
	for decoder := xml.NewDecoder(svg); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			return texts
		}
		if text, ok := ref.Must(token, err)(t).(xml.CharData); ok {
			texts = append(texts, string(text))
		}
	}
}

func TestNamesStayTextInSVG(t *testing.T) {
	c := solved(t, "1:3", "0", Scales{})
	ref.Must(c.Overlay(FileLabel("<b>&$x^2$\n\x00\xff"+strings.Repeat("long", 100)), []compare.Point{row(c, 1, 1)}))(t)
	ref.Must(c.Overlay(awkwardLabel+"梯度", []compare.Point{row(c, 1, 1)}))(t)
	texts := svgTexts(t, picture(t, c, Page{Format: "svg"}))
	if !slices.Contains(texts, "<b>&$x^2$???longlong…onglonglonglonglong") || !slices.Contains(texts, awkwardLabel+"梯度") {
		t.Errorf("the texts are %q", texts)
	}
	if err := c.Write(io.Discard, Page{Format: "gif"}); err == nil {
		t.Error("a GIF was written")
	}
}

func TestAPDFHasItsSizeItsFontAndItsText(t *testing.T) {
	c := solved(t, "1:3", "0", Scales{})
	ref.Must(c.Overlay(awkwardLabel+"😀", []compare.Point{row(c, 1, 1)}))(t)
	for _, tool := range []struct {
		command []string
		want    string
	}{
		{[]string{"pdfinfo", "-"}, `Page size: +252 x 187\.2 pts`},
		{[]string{"pdffonts", "-"}, `-\n\S+ +CID TrueType +Identity-H +yes .*\n\z`}, // one font, which is embedded
		{[]string{"pdftotext", "-", "-"}, regexp.QuoteMeta(awkwardLabel + "□")},
	} {
		if _, err := exec.LookPath(tool.command[0]); err != nil {
			t.Skip(err)
		}
		run := exec.Command(tool.command[0], tool.command[1:]...)
		run.Stdin = picture(t, c, oneColumn("pdf"))
		if got := ref.Must(run.Output())(t); !regexp.MustCompile(tool.want).Match(got) {
			t.Errorf("%s prints %s", tool.command[0], got)
		}
	}
}

func TestAPNGHasItsSizeAndResolution(t *testing.T) {
	file := picture(t, solved(t, "1:3", "0", Scales{}), oneColumn("png"))
	if !bytes.Contains(file.Bytes(), []byte("pHYs\x00\x00\x2e\x23\x00\x00\x2e\x23\x01")) { // 11811 dots a metre
		t.Error("the resolution is not stated")
	}
	if size := ref.Must(png.Decode(file))(t).Bounds().Size(); size.X != 1050 || size.Y != 780 {
		t.Errorf("the size is %v", size)
	}
}

func TestThePDFCanvasRefusesWhatItCannotDraw(t *testing.T) {
	for i, use := range []func(vg.Canvas){
		func(c vg.Canvas) { c.Stroke(vg.Path{{Type: vg.ArcComp}}) },
		func(c vg.Canvas) { c.DrawImage(vg.Rectangle{}, nil) },
		func(c vg.Canvas) { c.Translate(vg.Point{}) },
		func(c vg.Canvas) { c.Scale(2, 2) },
	} {
		c := newPDFCanvas(vg.Point{X: 100, Y: 100})
		use(c)
		if _, err := c.WriteTo(io.Discard); err == nil {
			t.Errorf("use %d gives no error", i)
		}
	}
}

// A PDF is drawn by this package's canvas, and a PNG by gonum's.
func TestPDFLooksLikePNG(t *testing.T) {
	if _, err := exec.LookPath("pdftoppm"); err != nil {
		t.Skip(err)
	}
	c := solved(t, "1:30", "1e-9,0.5", Scales{LogN: true})
	render := exec.Command("pdftoppm", "-png", "-r", strconv.Itoa(pngDPI))
	render.Stdin = picture(t, c, Page{Format: "pdf"})
	got := ref.Must(png.Decode(bytes.NewReader(ref.Must(render.Output())(t))))(t)
	want := ref.Must(png.Decode(picture(t, c, Page{Format: "png"})))(t)

	const block = 30 // pixels each way, about a letter
	for top := 0; top < want.Bounds().Dy(); top += block {
		for left := 0; left < want.Bounds().Dx(); left += block {
			ink := 0.0
			for i := range block * block {
				a, _, _, _ := got.At(left+i%block, top+i/block).RGBA()
				b, _, _, _ := want.At(left+i%block, top+i/block).RGBA()
				ink += (float64(a) - float64(b)) / 0xffff / (block * block)
			}
			if math.Abs(ink) > 0.1 {
				t.Fatalf("the ink differs by %.2f at (%d, %d)", ink, left, top)
			}
		}
	}
}

func TestAChainHasNoFunctionToPlot(t *testing.T) {
	var file bytes.Buffer
	if err := WriteFunction(t.Context(), &file, nil, Page{Format: "svg"}); err == nil || file.Len() > 0 {
		t.Errorf("%v, with %d bytes", err, file.Len())
	}
}

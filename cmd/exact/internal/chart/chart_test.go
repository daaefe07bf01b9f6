package chart

import (
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"math/big"
	"os/exec"
	"slices"
	"sort"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"pgregory.net/rapid"

	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
	"github.com/exactrisk/exact/tables"
	"github.com/exactrisk/exact/tables/compare"
)

func grid(t *testing.T, n, q string) tables.Table {
	return tables.Table{N: ref.Must(tables.ParseAxis(n))(t).Whole(), Q: ref.Must(tables.ParseAxis(q))(t)}
}

func solved(t *testing.T, n, q string, scales Scales) *Chart {
	c := ref.Must(New(grid(t, n, q), scales))(t)
	if err := c.Solve(t.Context(), 0); err != nil {
		t.Fatal(err)
	}
	return c
}

// heightAt reads the drawn line at x.
func (c *curve) heightAt(x float64) float64 {
	i := 1 + sort.Search(len(c.nodes)-2, func(i int) bool { return c.nodes[i+1].X >= x })
	left, right := c.nodes[i-1], c.nodes[i]
	return left.Y + (right.Y-left.Y)*(x-left.X)/(right.X-left.X)
}

// At q = 0 the line that is drawn must stay within a pixel of OGM's 1/θ_N² at every N.
func TestFewPointsFollowTheWholeCurve(t *testing.T) {
	const last = 4000
	for _, scales := range []Scales{{}, {LogN: true}} {
		c := solved(t, "2001:4000,1:2000", "0", scales)
		curve := c.curves[0]
		if len(curve.nodes) > maxPoints/2 {
			t.Errorf("%+v takes %d points", scales, len(curve.nodes))
		}
		pixel := (curve.nodes[0].Y - curve.nodes[len(curve.nodes)-1].Y) / 1000
		for n, theta := int64(1), 1.0; n <= last; n++ {
			want := -2 * math.Log10((1+math.Sqrt(1+8*theta*theta))/2)
			if got := curve.heightAt(c.across.position(big.NewRat(n, 1))); math.Abs(got-want) > pixel {
				t.Fatalf("%+v: at N = %d the line is at %v, want %v", scales, n, got, want)
			}
			theta = (1 + math.Sqrt(1+4*theta*theta)) / 2
		}
	}
}

func TestPointsAreValuesOfTheAxis(t *testing.T) {
	values := func(c *Chart) (all []int64) {
		for _, n := range c.curves[0].nodes {
			all = append(all, n.value.Num().Int64())
		}
		return all
	}
	if got := values(solved(t, "7,1:3,2", "0.1", Scales{})); !slices.Equal(got, []int64{1, 2, 3, 7}) {
		t.Errorf("a short axis gives %v", got)
	}
	got := values(solved(t, "1000:1e8:1000,5", "0.1", Scales{LogN: true}))
	if got[0] != 5 || got[len(got)-1] != 1e8 || !slices.IsSorted(got) || slices.ContainsFunc(got[1:], func(n int64) bool { return n%1000 != 0 }) {
		t.Errorf("a long axis gives %v", got)
	}
}

func TestAFallingAxisIsSampledInOrder(t *testing.T) {
	table := grid(t, "3", "0")
	table.Q = ref.Must(tables.ParseKappaAxis("2:1000"))(t)
	c := ref.Must(New(table, Scales{}))(t)
	if err := c.Solve(t.Context(), 0); err != nil {
		t.Fatal(err)
	}
	nodes := c.curves[0].nodes
	isOutOfPlace := func(n *node) bool { return n.value.Num().Int64() != 1 }
	if len(nodes) < 20 || nodes[0].value.RatString() != "1/1000" || slices.ContainsFunc(nodes, isOutOfPlace) ||
		!slices.IsSortedFunc(nodes, func(a, b *node) int { return a.value.Cmp(b.value) }) {
		t.Errorf("%d nodes from q = %v", len(nodes), nodes[0].value)
	}
}

// η* is 2.302815549e-1067 here, by the reference solver.
func TestPointsBelowFloat64(t *testing.T) {
	for _, c := range []*Chart{solved(t, "1:1000", "0.5", Scales{}), solved(t, "1000", "0.25:0.5:0.125", Scales{})} {
		nodes := c.curves[0].nodes
		if got, want := nodes[len(nodes)-1].Y, math.Log10(2.302815549)-1067; math.Abs(got-want) > 1e-9 {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestTheSpacingOfQChoosesItsAxis(t *testing.T) {
	for q, want := range map[string]bool{"1e-6:0.1:log20": true, "1e-4,1e-3,0.01,0.1": true, "0.001:0.5:0.001": false, "0,1e-4,1e-3,0.1": false} {
		if c := ref.Must(New(grid(t, "5", q), Scales{}))(t); c.across.isN || c.across.isLog != want {
			t.Errorf("%s: logarithmic is %v", q, c.across.isLog)
		}
	}
}

func TestSolveStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := ref.Must(New(grid(t, "1:1e6", "0"), Scales{}))(t).Solve(ctx, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func labelsOf(ticks []plot.Tick) (labels []string) {
	for _, tick := range ticks {
		if !tick.IsMinor() {
			labels = append(labels, tick.Label)
		}
	}
	return labels
}

func TestTickLabels(t *testing.T) {
	for want, ticks := range map[string][]plot.Tick{
		"0 20 40 60 80 100":              linearTicks(-1.5, 102.5, 0, true),
		"1 2 3":                          linearTicks(0.95, 3.05, 0, true),
		"0 5×10⁶ 10⁷ 1.5×10⁷ 2×10⁷":      linearTicks(-5e5, 2.05e7, 0, true),
		"999999990 999999995 1000000000": linearTicks(999999989.75, 1000000000.25, 0, true),
		"0 0.1 0.2 0.3 0.4 0.5":          linearTicks(-0.1, 5.1, -1, false),
		"10⁻⁴⁰⁰ 1.5×10⁻⁴⁰⁰ 2×10⁻⁴⁰⁰": linearTicks(0.9, 2.1, -400, false),
		"1 10 10² 10³":       logTicks(-0.1, 3.1, true),
		"1 2 5 10 20 50":     logTicks(-0.1, 1.8, true),
		"10⁻¹⁵ 10⁻¹⁰ 10⁻⁵ 1": logTicks(-19.9, 0.5, false),
		"2×10⁻⁹⁰⁹ 5×10⁻⁹⁰⁹ 10⁻⁹⁰⁸":         logTicks(-908.9, -907.8, false),
		"0.2 0.22 0.24 0.26 0.28 0.3 0.32": logTicks(-0.7, -0.49, false),
	} {
		if got := strings.Join(labelsOf(ticks), " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// readLabel returns log₁₀ of the number that a label shows.
func readLabel(t *rapid.T, label string) float64 {
	mantissa, exponent := label, "0"
	if i := strings.IndexAny(label, raisedSigns); i >= 0 {
		mantissa = strings.TrimSuffix(strings.TrimSuffix(label[:i], "10"), "×")
		exponent = translate(label[i:], raisedSigns, "0123456789-")
	}
	if mantissa == "" {
		mantissa = "1"
	}
	m, errMantissa := strconv.ParseFloat(mantissa, 64)
	e, errExponent := strconv.Atoi(exponent)
	if errMantissa != nil || errExponent != nil {
		t.Fatalf("cannot read %q", label)
	}
	return math.Log10(m) + float64(e)
}

func TestLabelsStandWhereTheirNumbersAre(t *testing.T) {
	property.Check(t, 3000, func(t *rapid.T) {
		axis := plot.Axis{Max: 3 - math.Pow(10, rapid.Float64Range(0, 8).Draw(t, "depth"))}
		axis.Min = axis.Max - math.Pow(10, rapid.Float64Range(-12, 8).Draw(t, "span"))
		widen(&axis, 0.1)
		ticks := logTicks(axis.Min, axis.Max, false)
		if count := len(labelsOf(ticks)); count < 2 || count > mostTicks+3 {
			t.Fatalf("%d labels: %v", count, ticks)
		}
		pixel := (axis.Max - axis.Min) / 1000
		for _, tick := range ticks {
			if tick.Value < axis.Min-pixel || tick.Value > axis.Max+pixel || !tick.IsMinor() && math.Abs(readLabel(t, tick.Label)-tick.Value) > pixel {
				t.Fatalf("%v on [%v, %v]", tick, axis.Min, axis.Max)
			}
		}
	})
}

func row(c *Chart, n int, eta float64) compare.Point {
	p := c.curves[0].problem
	return compare.Point{N: n, Q: p.Q(), W: p.W(), Eta: big.NewFloat(eta)}
}

func TestAxesFitCurvesAndMarks(t *testing.T) {
	c := solved(t, "1:100", "0", Scales{LogN: true})
	ref.Must(c.Overlay("mine", slices.Repeat([]compare.Point{row(c, 10, 1e3)}, 50)))(t)
	f, bottom := c.figure("png"), c.curves[0].nodes[99].Y
	if len(f.dots) != 1 || math.Abs(f.dots[0].X-1) > 1e-12 || math.Abs(f.dots[0].Y-3) > 1e-12 {
		t.Errorf("the marks are at %v", f.dots)
	}
	if f.Y.Max < 3 || f.Y.Max > 3.3 || f.Y.Min > bottom || f.Y.Min < bottom-0.3 || f.X.Min > 0 || f.X.Max < 2 || f.X.Max > 2.1 {
		t.Errorf("the axes are [%v, %v] and [%v, %v]", f.X.Min, f.X.Max, f.Y.Min, f.Y.Max)
	}
}

func TestTheLegendHidesNothing(t *testing.T) {
	c := solved(t, "1:100", "0.1", Scales{})
	isInside := func() bool {
		size, _ := c.figure("png").arrange()
		return size == vg.Point{X: width, Y: height}
	}
	// The curve falls from the top left corner to the bottom right one, and marks take the others.
	ref.Must(c.Overlay("a", []compare.Point{row(c, 95, 0.1)}))(t)
	if !isInside() {
		t.Error("the legend leaves a free corner")
	}
	ref.Must(c.Overlay("b", []compare.Point{row(c, 10, 1e-31)}))(t)
	if isInside() {
		t.Error("the legend is inside, where no corner is free")
	}
}

func picture(t *testing.T, c *Chart, format string) *bytes.Buffer {
	var out bytes.Buffer
	if err := c.Write(&out, format); err != nil {
		t.Fatal(err)
	}
	return &out
}

func TestAFileNameStaysText(t *testing.T) {
	c := solved(t, "1:3", "0", Scales{})
	ref.Must(c.Overlay("<b>&$x^2$\n\x00\xff"+strings.Repeat("long", 100), []compare.Point{row(c, 1, 1)}))(t)
	var texts []string
	for decoder := xml.NewDecoder(picture(t, c, "svg")); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			break
		}
		if text, ok := ref.Must(token, err)(t).(xml.CharData); ok {
			texts = append(texts, string(text))
		}
	}
	if !slices.Contains(texts, "<b>&$x^2$??\ufffdlonglong…onglonglonglonglong") {
		t.Errorf("the texts are %q", texts)
	}
	if err := c.Write(io.Discard, "gif"); err == nil {
		t.Error("a GIF was written")
	}
}

// The letters of a PDF are drawn by this package, and those of a PNG by gonum.
func TestPDFLooksLikePNG(t *testing.T) {
	if _, err := exec.LookPath("pdftoppm"); err != nil {
		t.Skip(err)
	}
	c := solved(t, "1:30", "1e-9,0.5", Scales{LogN: true})
	render := exec.Command("pdftoppm", "-png", "-r", strconv.Itoa(pngDPI))
	render.Stdin = picture(t, c, "pdf")
	got := ref.Must(png.Decode(bytes.NewReader(ref.Must(render.Output())(t))))(t)
	want := ref.Must(png.Decode(picture(t, c, "png")))(t)

	const block = 20 // pixels each way, about a letter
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

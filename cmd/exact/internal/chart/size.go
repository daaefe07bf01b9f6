package chart

import (
	"regexp"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
)

const (
	maxSide                  = 24 * vg.Inch // a square PNG of this size takes 200 MB while it is drawn
	minFontSize, maxFontSize = 4, 72
)

// A Size is the width and height of a picture.
type Size struct{ Width, Height vg.Length }

// ParseSize reads a size such as 3.5x2.6in. The width may have a unit of its own.
func ParseSize(text string) (s Size, err error) {
	units := map[string]vg.Length{"in": vg.Inch, "cm": vg.Centimeter, "mm": vg.Millimeter, "pt": 1}
	syntax := regexp.MustCompile(`^\s*(\S+?)\s*(in|cm|mm|pt)?\s*[x×]\s*(\S+?)\s*(in|cm|mm|pt)\s*$`) // here, so that start-up does not pay for it
	parts := syntax.FindStringSubmatch(strings.ToLower(text))
	if parts == nil {
		return s, fault.Invalid.Errorf("%s is not a width and a height with a unit (in, cm, mm or pt), such as 3.5x2.6in", fault.Quote(text))
	}
	if parts[2] == "" {
		parts[2] = parts[4]
	}
	for i, side := range []*vg.Length{&s.Width, &s.Height} {
		length, err := parseLength(parts[1+2*i])
		if err != nil {
			return s, err
		}
		if *side = length * units[parts[2+2*i]]; *side <= 0 || *side > maxSide {
			return s, fault.Invalid.Errorf("each side must be positive and at most %gin, and %s is not", maxSide/vg.Inch, fault.Quote(parts[1+2*i]+parts[2+2*i]))
		}
	}
	return s, nil
}

// ParseFontSize reads a number of points, such as 8 or 8pt.
func ParseFontSize(text string) (vg.Length, error) {
	points, err := parseLength(strings.TrimSuffix(strings.ToLower(strings.TrimSpace(text)), "pt"))
	if err != nil || points < minFontSize || points > maxFontSize {
		return 0, fault.Invalid.Errorf("%s is not a number of points from %d to %d", fault.Quote(text), minFontSize, maxFontSize)
	}
	return points, nil
}

func parseLength(text string) (vg.Length, error) {
	r, err := number.Typed.Rat(text)
	if err != nil {
		return 0, err
	}
	length, _ := r.Float64()
	return vg.Length(length), nil
}

package chart

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/number"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/tables"
)

// maxPoints is more than a picture can show of one curve.
const maxPoints = 1000

// Curves solves the grid of t, and returns a curve for each q and w. Of a long axis
// of N it takes evenly spaced values, the first and the last among them.
func Curves(ctx context.Context, t tables.Table) ([]Curve, error) {
	rows, err := t.Rows()
	if err != nil {
		return nil, err
	}
	n := t.N.Len()
	if rows/n > MaxCurves {
		return nil, fault.Limit.Errorf("%d curves are past the limit of %d in one plot", rows/n, MaxCurves)
	}
	if n > maxPoints {
		sample := make([]*big.Rat, maxPoints)
		for i := range sample {
			sample[i] = t.N.At(int(int64(i) * int64(n-1) / (maxPoints - 1)))
		}
		t.N, n = tables.NewAxis(sample...), maxPoints
	}
	var curves []Curve
	err = t.Solve(ctx, func(s *root.Solution) error {
		if len(curves) == 0 || len(curves[len(curves)-1].Points) == n {
			curves = append(curves, Curve{Label: label(s.Problem), Group: len(curves) / max(len(t.W), 1)})
		}
		c := &curves[len(curves)-1]
		c.Points = append(c.Points, Point{float64(s.Problem.N()), number.Log2(s.Enclosure().Lo()) * math.Log10(2)})
		return nil
	})
	for _, c := range curves {
		slices.SortFunc(c.Points, func(a, b Point) int { return cmp.Compare(a.N, b.N) })
	}
	return curves, err
}

func label(p bigrec.Problem) string {
	short := func(text string, keep int) string {
		if len(text) > 2*keep+3 {
			return text[:keep] + "..." + text[len(text)-keep:]
		}
		return text
	}
	w := p.W().Strings()
	weights := "(" + strings.Join([]string{short(w[0], 3), short(w[1], 3), short(w[2], 3)}, ", ") + ")"
	if i := slices.Index(w[:], "1"); i >= 0 {
		weights = "xfg"[i : i+1]
	}
	return "q = " + short(number.Format(p.Q()), 6) + ", w = " + weights
}

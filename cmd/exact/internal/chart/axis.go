package chart

import (
	"fmt"
	"math"
)

// An axis maps [lo, hi] to [0, 1].
type axis struct {
	lo, hi float64
	ticks  []tick
}

type tick struct {
	at    float64
	label string
}

func (a axis) share(x float64) float64 { return (x - a.lo) / (a.hi - a.lo) }

// wholeAxis spans [lo, hi] with at most about count round whole numbers.
func wholeAxis(lo, hi, count float64, label string) axis {
	step := 1.0
	for i := 0; (hi-lo)/step > count; i++ {
		step *= []float64{2, 2.5, 2}[i%3]
	}
	a := axis{lo: math.Floor(lo/step) * step, hi: math.Ceil(hi/step) * step}
	if a.lo == a.hi {
		a.lo, a.hi = a.lo-step, a.hi+step
	}
	for at := a.lo; at <= a.hi; at += step {
		a.ticks = append(a.ticks, tick{at, fmt.Sprintf(label, int64(at))})
	}
	return a
}

func linearAxis(lo, hi float64) axis {
	return wholeAxis(lo, hi, min(10, 36/math.Log10(10*hi)), "%d") // longer labels need more room
}

// logAxis takes logarithms, and labels them as powers of ten. Over a short range it
// marks 2 and 5 times each power too.
func logAxis(lo, hi float64) axis {
	a := wholeAxis(lo, hi, 10, "1e%d")
	for e := a.lo; a.hi-a.lo <= 3 && e < a.hi; e++ {
		for _, digit := range []float64{2, 5} {
			a.ticks = append(a.ticks, tick{e + math.Log10(digit), fmt.Sprintf("%.0fe%d", digit, int64(e))})
		}
	}
	return a
}

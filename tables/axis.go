package tables

import (
	"math/big"
	"slices"
	"sort"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
)

// maxAxis is the most values of an axis. It allows every N twice over, and fits a 32-bit int. It
// exceeds MaxRows because a plot draws only a sample of its axis.
const maxAxis = 2 * bigrec.MaxN

// An Axis is a list of exact numbers, stored as runs of equal steps. It never changes
// and may be copied. The zero value is empty.
type Axis struct {
	runs     []run
	whole    []run // the runs with log-spaced values rounded to integers, or nil; see Whole
	warnings []string
}

// A run is the arithmetic progression from, from + step, …, or else the reciprocals of those values.
type run struct {
	from, step *big.Rat
	reciprocal bool
	start, end int // the positions in the axis that it fills
}

// NewAxis returns the axis of the given values. A nil value is 0.
func NewAxis(values ...*big.Rat) Axis { return Axis{runs: singles(values)} }

// singles returns a run for each value.
func singles(values []*big.Rat) []run {
	runs := make([]run, len(values))
	for i, value := range values {
		runs[i] = run{from: new(big.Rat), step: new(big.Rat), start: i, end: i + 1}
		if value != nil {
			runs[i].from.Set(value)
		}
	}
	return runs
}

// Whole returns the axis as an axis of N: its ranges a:b:logK are rounded to whole
// numbers, not to three digits. A [Table] does this to its N by itself.
func (a Axis) Whole() Axis {
	if a.whole != nil {
		a.runs, a.whole = a.whole, nil
	}
	return a
}

// Warnings describes each range that is valid but looks like a mistake, such as
// 10:10:100, which is in MATLAB's order and here stands for 10 alone.
func (a Axis) Warnings() []string { return slices.Clone(a.warnings) }

// Len returns the number of values.
func (a Axis) Len() int {
	if len(a.runs) == 0 {
		return 0
	}
	return a.runs[len(a.runs)-1].end
}

// At returns value i, or nil if i is not in [0, Len).
func (a Axis) At(i int) *big.Rat {
	if i < 0 || i >= a.Len() {
		return nil
	}
	r := a.runs[sort.Search(len(a.runs), func(j int) bool { return a.runs[j].end > i })]
	value := new(big.Rat).SetInt64(int64(i - r.start))
	value.Add(value.Mul(value, r.step), r.from)
	if r.reciprocal {
		value.Inv(value)
	}
	return value
}

// Times returns the axis with every value multiplied by factor. A nil factor is 1.
func (a Axis) Times(factor *big.Rat) Axis {
	if factor == nil {
		return a
	}
	runs := slices.Clone(a.runs)
	for i, r := range runs {
		by := factor
		if r.reciprocal && factor.Sign() != 0 {
			by = new(big.Rat).Inv(factor)
		} else {
			runs[i].reciprocal = false
		}
		runs[i].from, runs[i].step = new(big.Rat).Mul(r.from, by), new(big.Rat).Mul(r.step, by)
	}
	return Axis{runs: runs, warnings: a.warnings}
}

func (a Axis) hasReciprocals() bool {
	return slices.ContainsFunc(a.runs, func(r run) bool { return r.reciprocal })
}

// largestN checks that every value is a number of oracle calls, and returns the largest.
func (a Axis) largestN() (largest int, err error) {
	if a.hasReciprocals() {
		return 0, fault.Invalid.Blame("N", "an axis of kappa cannot serve for N")
	}
	for _, value := range a.runEnds() {
		n, err := number.Whole(value, 1, bigrec.MaxN)
		if err != nil {
			return 0, fault.Blaming("N", err)
		}
		largest = max(largest, n)
	}
	return largest, nil
}

// extremes returns the least and the greatest value of an axis that is not empty.
func (a Axis) extremes() [2]*big.Rat {
	values := a.runEnds()
	return [2]*big.Rat{slices.MinFunc(values, (*big.Rat).Cmp), slices.MaxFunc(values, (*big.Rat).Cmp)}
}

// runEnds returns the first two and the last two values of each run. They are enough to check an axis of any
// length: a run is monotone, so its ends bound it, and if two neighbours are integers, so is the rest of an arithmetic run.
func (a Axis) runEnds() []*big.Rat {
	var values []*big.Rat
	for _, r := range a.runs {
		for i := r.start; i < r.end; i++ {
			if i == r.start+2 {
				i = max(i, r.end-2)
			}
			values = append(values, a.At(i))
		}
	}
	return values
}

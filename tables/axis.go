package tables

import (
	"math/big"
	"slices"
	"sort"
	"strings"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/number"
)

// MaxRows is the most rows of a table.
const MaxRows = 10_000_000

var errTooManyRows = fault.Limit.Errorf("the grid is past the limit of %d rows", MaxRows)

// An Axis is a list of exact numbers, stored as runs of equal steps. It never changes
// and may be copied. The zero value is empty.
type Axis struct{ runs []run }

type run struct {
	from, step *big.Rat
	start, end int // the positions in the axis that it fills
}

// NewAxis returns the axis of the given values. A nil value is 0.
func NewAxis(values ...*big.Rat) Axis {
	var a Axis
	for i, value := range values {
		a.runs = append(a.runs, run{new(big.Rat), new(big.Rat), i, i + 1})
		if value != nil {
			a.runs[i].from.Set(value)
		}
	}
	return a
}

// ParseAxis reads a comma-separated list of numbers and of ranges a:b and a:b:step,
// such as "1:10,20:100:10,1000". The first form has steps of 1, which must land on b;
// the second includes b if a step does.
func ParseAxis(text string) (Axis, error) {
	var a Axis
	for item := range strings.SplitSeq(text, ",") {
		if strings.Count(item, ":") > 2 {
			return Axis{}, fault.Invalid.Errorf("%s is not a range a:b or a:b:step", fault.Quote(item))
		}
		parts := []*big.Rat{nil, nil, big.NewRat(1, 1)}
		for i, part := range strings.Split(item, ":") {
			var err error
			if parts[i], err = number.Typed.Rat(part); err != nil {
				return Axis{}, err
			}
		}
		from, to, step := parts[0], parts[1], parts[2]
		steps := new(big.Rat)
		if to != nil {
			if step.Sign() <= 0 || to.Cmp(from) < 0 {
				return Axis{}, fault.Invalid.Errorf("the range %s is empty: a:b:step needs a ≤ b and step > 0", fault.Quote(item))
			}
			if steps.Quo(steps.Sub(to, from), step); !steps.IsInt() && strings.Count(item, ":") == 1 {
				return Axis{}, fault.Invalid.Errorf("steps of 1 miss the end of the range %s: write a:b:step", fault.Quote(item))
			}
		}
		if steps.Cmp(big.NewRat(int64(MaxRows-a.Len()), 1)) >= 0 {
			return Axis{}, errTooManyRows
		}
		count := int(new(big.Int).Quo(steps.Num(), steps.Denom()).Int64()) + 1
		a.runs = append(a.runs, run{from, step, a.Len(), a.Len() + count})
	}
	return a, nil
}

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
	return value.Add(value.Mul(value, r.step), r.from)
}

// Times returns the axis with every value multiplied by factor. A nil factor is 1.
func (a Axis) Times(factor *big.Rat) Axis {
	runs := slices.Clone(a.runs)
	for i, r := range runs {
		if factor != nil {
			runs[i].from, runs[i].step = new(big.Rat).Mul(r.from, factor), new(big.Rat).Mul(r.step, factor)
		}
	}
	return Axis{runs}
}

// largestN checks that every value is a number of oracle calls, and returns the largest.
func (a Axis) largestN() (largest int, err error) {
	for _, value := range a.landmarks() {
		n, err := number.Whole(value, 1, bigrec.MaxN)
		if err != nil {
			return 0, fault.Blaming("N", err)
		}
		largest = max(largest, n)
	}
	return largest, nil
}

// landmarks returns the first two and the last two values of each run. If they are
// whole numbers, or lie in an interval, so do all.
func (a Axis) landmarks() []*big.Rat {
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

package chart

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// mostTicks is how many labels an axis has room for, if they are short.
const mostTicks = 8

// A round is the number digits·10^exponent, which may be far outside float64.
type round struct {
	digits   int64
	exponent int
}

// plain writes r without an exponent.
func (r round) plain() string {
	text := strconv.FormatInt(r.digits, 10)
	if r.digits == 0 {
		return "0"
	}
	if r.exponent >= 0 {
		return text + strings.Repeat("0", r.exponent)
	}
	text = strings.Repeat("0", max(1-r.exponent-len(text), 0)) + text
	point := len(text) + r.exponent
	return strings.TrimSuffix(text[:point]+"."+strings.TrimRight(text[point:], "0"), ".")
}

// magnitude returns ⌊log₁₀ r⌋.
func (r round) magnitude() int { return r.exponent + len(strconv.FormatInt(r.digits, 10)) - 1 }

func (r round) scientific() string {
	if r.digits == 0 || r.magnitude() == 0 || r.magnitude() == 1 { // 1 and 10 need no exponent
		return r.plain()
	}
	return scientific(round{r.digits, r.exponent - r.magnitude()}.plain(), r.magnitude())
}

// labelled returns ticks for rising numbers, with labels of one kind: plain if all are of
// everyday size, or if that is shorter.
func labelled(numbers []round, position func(round) float64) []plot.Tick {
	const smallest, largest = -3, 4 // the magnitudes of everyday numbers
	usePlain := true
	for _, r := range numbers {
		usePlain = usePlain && (r.digits == 0 || smallest <= r.magnitude() && r.magnitude() <= largest)
	}
	const wholeDigits = 4 // more digits than this make no round number
	if n := len(numbers); n > 0 && numbers[n-1].exponent >= 0 && numbers[n-1].magnitude() <= 9 {
		usePlain = usePlain || numbers[n-1].magnitude()-numbers[n-1].exponent >= wholeDigits
	}
	ticks := make([]plot.Tick, len(numbers))
	for i, r := range numbers {
		ticks[i] = plot.Tick{Value: position(r), Label: r.scientific()}
		if usePlain {
			ticks[i].Label = r.plain()
		}
	}
	return ticks
}

// roundStep returns the least of 1, 2, 5, 10, 20, … times 10^exponent that is at least size.
func roundStep(size float64, exponent int) round {
	for ; ; exponent++ {
		for _, digit := range []int64{1, 2, 5} {
			if step := (round{digit, exponent}); step.in(0) >= size {
				return step
			}
		}
	}
}

// in returns r in units of 10^unit.
func (r round) in(unit int) float64 { return float64(r.digits) * math.Pow10(r.exponent-unit) }

// evenNumbers returns evenly spaced round numbers from lo to hi, which count in units of
// 10^unit. If whole is set, they are whole numbers.
func evenNumbers(lo, hi float64, unit int, whole bool) []round {
	// Labels grow longer as the range narrows, and with a power of ten.
	count := float64(mostTicks)
	if hi > 1000*(hi-lo) || math.Abs(math.Log10(hi)+float64(unit)) > 4 {
		count = mostTicks * 2 / 3
	}
	finest := int(math.Floor(math.Log10((hi - lo) / count)))
	if whole {
		finest = max(finest, -unit)
	}
	step := roundStep((hi-lo)/count, finest)
	var numbers []round
	for i := int64(math.Ceil(max(lo, 0) / step.in(0))); float64(i)*step.in(0) <= hi; i++ {
		numbers = append(numbers, round{i * step.digits, step.exponent + unit})
	}
	return numbers
}

// linearTicks marks a linear axis that counts in units of 10^unit.
func linearTicks(lo, hi float64, unit int, whole bool) []plot.Tick {
	return labelled(evenNumbers(lo, hi, unit, whole), func(r round) float64 { return r.in(unit) })
}

// logTicks marks an axis that holds logarithms: with powers of ten, over a few decades with
// 2 and 5 times them too, and within one decade with evenly spaced numbers.
func logTicks(lo, hi float64, whole bool) []plot.Tick {
	const fewDecades = 2.5
	position := func(r round) float64 { return math.Log10(float64(r.digits)) + float64(r.exponent) }
	first := int(math.Floor(lo))
	if hi-lo < 1 {
		return labelled(evenNumbers(math.Pow(10, lo-float64(first)), math.Pow(10, hi-float64(first)), first, whole), position)
	}
	var ticks []plot.Tick
	stride := int(roundStep((hi-lo)/(mostTicks+2), 0).in(0))
	if stride > 1 {
		for e := int(math.Ceil(lo/float64(stride))) * stride; float64(e) <= hi; e += stride {
			ticks = append(ticks, plot.Tick{Value: float64(e), Label: round{1, e}.scientific()})
		}
		return ticks
	}
	var major []round
	for e := first; float64(e) <= hi; e++ {
		for digit := int64(1); digit <= 9; digit++ {
			switch r := (round{digit, e}); {
			case position(r) < lo || position(r) > hi || whole && e < 0:
			case digit == 1 || hi-lo < fewDecades && (digit == 2 || digit == 5):
				major = append(major, r)
			default:
				ticks = append(ticks, plot.Tick{Value: position(r)})
			}
		}
	}
	if hi-lo < fewDecades {
		return append(ticks, labelled(major, position)...)
	}
	for _, r := range major {
		ticks = append(ticks, plot.Tick{Value: position(r), Label: r.scientific()})
	}
	return ticks
}

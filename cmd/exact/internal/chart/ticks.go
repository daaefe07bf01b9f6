package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// maxLabels is about the most labels on an axis. It gets fewer if they would be crowded.
const maxLabels = 9

// A decimal is the number digits·10^exponent, which may be far outside the range of float64.
type decimal struct {
	digits   int64
	exponent int
}

// plain writes r without an exponent.
func (r decimal) plain() string {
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

// magnitude returns ⌊log₁₀|r|⌋.
func (r decimal) magnitude() int {
	return r.exponent + len(strconv.FormatInt(max(r.digits, -r.digits), 10)) - 1
}

func (r decimal) scientific() string {
	if r.digits == 0 || r.magnitude() == 0 || r.magnitude() == 1 { // 1 and 10 need no exponent
		return r.plain()
	}
	return scientific(decimal{r.digits, r.exponent - r.magnitude()}.plain(), r.magnitude())
}

// labelled returns ticks for increasing numbers, all in the same notation. That is plain
// if all are between 10⁻³ and 10⁵, or are whole numbers with so many significant digits that
// an exponent would not shorten them. Otherwise it is scientific.
func labelled(numbers []decimal, position func(decimal) float64) []plot.Tick {
	const smallest, largest = -3, 4 // magnitudes
	usePlain := true
	for _, r := range numbers {
		usePlain = usePlain && (r.digits == 0 || smallest <= r.magnitude() && r.magnitude() <= largest)
	}
	const manyDigits = 4
	if n := len(numbers); n > 0 && numbers[n-1].exponent >= 0 && numbers[n-1].magnitude() <= 9 {
		usePlain = usePlain || numbers[n-1].magnitude()-numbers[n-1].exponent >= manyDigits
	}
	ticks := make([]plot.Tick, len(numbers))
	for i, r := range numbers {
		size := decimal{max(r.digits, -r.digits), r.exponent}
		ticks[i] = plot.Tick{Value: position(r), Label: size.scientific()}
		if usePlain {
			ticks[i].Label = size.plain()
		}
		if r.digits < 0 {
			ticks[i].Label = "−" + ticks[i].Label
		}
	}
	return ticks
}

// roundStep returns the least of 1, 2, 5, 10, 20, … times 10^exponent that is at least size.
func roundStep(size float64, exponent int) decimal {
	for ; ; exponent++ {
		for _, digit := range []int64{1, 2, 5} {
			if step := (decimal{digit, exponent}); step.inUnits(0) >= size {
				return step
			}
		}
	}
}

// inUnits returns r in units of 10^unit.
func (r decimal) inUnits(unit int) float64 { return float64(r.digits) * math.Pow10(r.exponent-unit) }

// evenNumbers returns evenly spaced round numbers from lo to hi, at most most+1 of them. lo
// and hi are in units of 10^unit. If whole is set, the numbers are whole.
func evenNumbers(lo, hi float64, unit int, whole bool, most int) []decimal {
	count := float64(most)
	finest := int(math.Floor(math.Log10((hi - lo) / count)))
	if whole {
		finest = max(finest, -unit)
	}
	step := roundStep((hi-lo)/count, finest)
	var numbers []decimal
	for i := int64(math.Ceil(lo / step.inUnits(0))); float64(i)*step.inUnits(0) <= hi; i++ {
		numbers = append(numbers, decimal{i * step.digits, step.exponent + unit})
	}
	return numbers
}

// ticks returns the ticks of the horizontal axis from position lo to hi, with about most labels or fewer.
func (v variable) ticks(lo, hi float64, most int) []plot.Tick {
	if v.isLog {
		return logTicks(lo, hi, v.isN, most)
	}
	return slices.DeleteFunc(linearTicks(lo, hi, v.unit, v.isN, most), func(t plot.Tick) bool { return t.Value < 0 })
}

// linearTicks returns the ticks of a linear axis in units of 10^unit.
func linearTicks(lo, hi float64, unit int, whole bool, most int) []plot.Tick {
	return labelled(evenNumbers(lo, hi, unit, whole, most), func(r decimal) float64 { return r.inUnits(unit) })
}

// logTicks returns the ticks of a logarithmic axis from 10^lo to 10^hi. It labels powers of
// ten, and 2 and 5 times them too if there is room. Within one decade it labels evenly spaced numbers.
func logTicks(lo, hi float64, whole bool, most int) []plot.Tick {
	fewDecades := min(2.5, float64(most)/3) // with 2 and 5, a decade has three labels
	position := func(r decimal) float64 { return math.Log10(float64(r.digits)) + float64(r.exponent) }
	first := int(math.Floor(lo))
	if hi-lo < 1 {
		return labelled(evenNumbers(math.Pow(10, lo-float64(first)), math.Pow(10, hi-float64(first)), first, whole, most), position)
	}
	var ticks []plot.Tick
	stride := int(roundStep((hi-lo)/float64(most), 0).inUnits(0))
	if stride > 1 {
		for e := int(math.Ceil(lo/float64(stride))) * stride; float64(e) <= hi; e += stride {
			ticks = append(ticks, plot.Tick{Value: float64(e), Label: decimal{1, e}.scientific()})
		}
		return ticks
	}
	var major []decimal
	for e := first; float64(e) <= hi; e++ {
		for digit := int64(1); digit <= 9; digit++ {
			switch r := (decimal{digit, e}); {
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

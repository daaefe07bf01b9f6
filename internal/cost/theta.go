package cost

import (
	"math"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/budget"
)

// A Series is a plan for reaching θ at a large index: plain steps until θ ≥ 2^Log2Start, and from there
// the Abel series of package closed, with that many Terms.
type Series struct {
	Terms     int
	Log2Start int
	Setup     float64 // the time of the plain steps and the coefficients
	Each      float64 // the time of each θ after that
}

// PlanSeries returns the quickest series that gives the bits, for a sequence that
// begins at θ = 2^log2First. More terms allow an earlier start, but their coefficients
// take a time that is quadratic in their number. If no series fits in memory, Setup is infinite.
func PlanSeries(log2First float64, bits uint) Series {
	const (
		leastTerms    = 4
		entryOverhead = 6e-8 // the time of one entry in the table of binomial terms
		entryPerWord  = 4e-9
		spareBits     = 16 // for the factors that the estimate of a term's size leaves out
		newtonSteps   = 40 // one inversion without its terms and logarithms, as a multiple of Step
	)
	step := Step(bits)
	best := Series{Setup: math.Inf(1)}
	// Term j is about (j/(4πe·θ))ʲ, and the bound on the defect needs θ ≥ terms.
	least := int(max(math.Log2(leastTerms), log2First))
	for log2Start := least; log2Start <= max(least, int(math.Log2(bigrec.MaxN))); log2Start++ {
		gain := func(terms int) float64 {
			return float64(terms) * (float64(log2Start) + math.Log2(4*math.Pi*math.E/float64(terms)))
		}
		terms := leastTerms
		for gain(terms) < float64(bits+spareBits) && math.Log2(float64(terms)) <= float64(log2Start) {
			terms += 1 + terms/32
		}
		if math.Log2(float64(terms)) > float64(log2Start) {
			continue
		}
		count := float64(terms)
		words := (float64(bits) + count*math.Log2(count)/2) / 64
		if count*words*8 > budget.Max {
			continue
		}
		s := Series{Terms: terms, Log2Start: log2Start}
		s.Setup = count * count / 2 * (entryOverhead + entryPerWord*words)
		if float64(log2Start) > log2First {
			s.Setup += 2 * (math.Exp2(float64(log2Start)) - math.Exp2(log2First)) * step // θ rises by ½ a step
		}
		s.Each = (newtonSteps + count + 3*math.Sqrt(float64(bits))) * step
		if s.Setup+s.Each < best.Setup+best.Each {
			best = s
		}
	}
	return best
}

// Convex is the time of the formula for q = 0, by steps or by the series.
func Convex(p bigrec.Problem, bits uint) float64 {
	log2First := max(-number.Log2Rat(p.W().X)/4-1, 0) // Θ₁⁴ ≥ 1/(4w_x)
	s := PlanSeries(log2First, bits)
	return min(float64(p.N())*Step(bits), s.Setup+s.Each)
}

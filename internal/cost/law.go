package cost

import "github.com/exactrisk/exact/bigrec"

// Law is the time of making the law of long horizons: its tail, which is taken in
// intervals, and about a solve for the rest.
func Law(p bigrec.Problem, bits uint) float64 {
	const tailStep = 2 // in Steps
	return settling(p, bits)*tailStep*Step(bits) + Solver(p, bits)
}

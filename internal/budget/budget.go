// Package budget refuses work whose size grows with N before anything is allocated.
package budget

import (
	"math"

	"github.com/exactrisk/exact/internal/fault"
)

// Max is the most bytes that one job may write, or keep in memory.
const Max = 1 << 30

// Check refuses a job of more than Max bytes.
func Check(what string, bytes float64) error {
	if bytes > Max {
		return fault.Limit.Errorf("%s would take about %.3g GiB, past the limit of 1 GiB; lower N or the precision", what, bytes/Max)
	}
	return nil
}

// Intervals estimates the memory of count intervals of the given precision.
func Intervals(count, bits float64) float64 { return count * (bits/4 + 160) }

// Decimals estimates the text of count numbers of the given precision.
func Decimals(count, bits float64) float64 { return count * (bits*math.Log10(2) + 16) }

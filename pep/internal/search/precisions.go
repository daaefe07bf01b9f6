package search

import (
	"github.com/exactrisk/exact/pep/internal/dense"
	"github.com/exactrisk/exact/root"
)

// maxBits keeps an ulp within the range of float64, in which the search steers.
const maxBits = 960

// Precisions returns the bits of each attempt. The quick ones come first even where they cannot reach the
// digits, since they find the constraints that matter and a good start. An interior-point method loses up
// to half its bits.
func Precisions(digits int) []int {
	list := []int{dense.Float64{}.Bits(), dense.Double{}.Bits(), dense.Quad{}.Bits()}
	const word = 64
	for bits := max(5, (2*int(root.PrecFor(digits))+word)/word) * word; bits < maxBits; bits *= 2 {
		list = append(list, bits)
	}
	return append(list, maxBits)
}

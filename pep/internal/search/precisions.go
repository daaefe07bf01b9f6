package search

import (
	"context"
	"math/big"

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

// A solver is a program in any arithmetic, with the three uses that it has.
type solver interface {
	run(ctx context.Context, s *Search) (*Dual, *Primal, error)
	improve(ctx context.Context, r *Relaxation, at *Estimate, along []Direction, radius float64) *Estimate
	prove(ctx context.Context, s *Simplifier, pairs []pair, ceiling *big.Float, enough func(*Dual, float64) bool) bool
}

// programWith returns the program of m in the quickest arithmetic that has so many bits.
func programWith(bits int, portable bool, m *Model, cuts []pair) solver {
	single, double := dense.Tuned()
	if portable {
		single, double = dense.Portable()
	}
	switch {
	case bits <= single.Bits():
		return newProgram(single, m, cuts)
	case bits <= double.Bits():
		return newProgram(double, m, cuts)
	case bits <= dense.Quad{}.Bits():
		return newProgram(dense.Algebra[dense.Four]{Field: dense.Quad{}}, m, cuts)
	}
	return newProgram(dense.Algebra[*big.Float]{Field: dense.Big(bits)}, m, cuts)
}

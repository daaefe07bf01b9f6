package cert

import (
	"io"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/read/certfile"
)

// MaxFileSize is the most bytes that [Read] accepts: 1 GiB.
const MaxFileSize = 1 << 30

// The number above is written out for go doc. This compiles only while it equals the limit that
// the reader enforces, since a negative constant is no uint.
const _ = uint(MaxFileSize-certfile.MaxSize) + uint(certfile.MaxSize-MaxFileSize)

// Read reads a certificate without verifying it. A malformed file, or one of another
// format, is a [bigrec.ErrInvalid], and an oversized one a [bigrec.ErrLimit]. Weights
// that do not sum to 1 are an [ErrFalse]. Unknown fields are ignored.
func Read(r io.Reader) (*Certificate, error) {
	f, err := certfile.Read(r)
	if err != nil {
		return nil, err
	}
	n, err := f.Header(Format)
	if err != nil {
		return nil, err
	}
	if err := budget.CheckMemory("the chain", budget.Intervals(intervalsPerIndex*float64(n), 0)); err != nil { // as in CheckSize
		return nil, err
	}
	q, w := f.Number("q", f.Top["q"], number.Stored), f.List("w", f.Top["w"], 3, number.Stored)
	c := &Certificate{Lower: f.Number("lower", f.Top["lower"], number.Computed), Upper: f.Number("upper", f.Top["upper"], number.Computed)}
	if f.Err() != nil {
		return nil, f.Err()
	}
	weights := bigrec.Weights{X: w[0], F: w[1], G: w[2]}
	if c.Problem, err = bigrec.NewProblem(n, q, weights); err != nil {
		return nil, err
	}
	c.Chain.D, c.Chain.Gamma, c.Chain.Delta = f.Chain(n)
	if f.Err() != nil {
		return nil, f.Err()
	}
	if weights.Sum().Cmp(big.NewRat(1, 1)) != 0 {
		return nil, fault.False.Errorf("the weights do not sum to 1")
	}
	return c, nil
}

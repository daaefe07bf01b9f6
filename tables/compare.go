package tables

import (
	"context"
	"io"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/tables/compare"
)

// These are other names for the types of package compare.
type (
	CompareOptions = compare.Options
	Tolerance      = compare.Tolerance
	Report         = compare.Report
	Column         = compare.Column
	Finding        = compare.Finding
	Cause          = compare.Cause
)

// These are other names for the causes of package compare.
const (
	NotFinite     = compare.NotFinite
	Underflow     = compare.Underflow
	RoundedInputs = compare.RoundedInputs
	OffByOne      = compare.OffByOne
	FactorTwo     = compare.FactorTwo
)

// Compare is [compare.File].
func Compare(ctx context.Context, r io.Reader, options CompareOptions) (*Report, error) {
	return compare.File(ctx, r, options)
}

// CompareEta is [compare.Eta].
func CompareEta(ctx context.Context, p bigrec.Problem, eta float64, tolerance Tolerance) (*Report, error) {
	return compare.Eta(ctx, p, eta, tolerance)
}

// Relative is [compare.Relative].
func Relative(limit *big.Rat) Tolerance { return compare.Relative(limit) }

// ULPs is [compare.ULPs].
func ULPs(limit *big.Rat) Tolerance { return compare.ULPs(limit) }

// Printed is [compare.Printed].
func Printed() Tolerance { return compare.Printed() }

package number

import (
	"errors"
	"math/big"
	"slices"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
)

// ErrSmallKappa marks a condition number that is not above 1.
var ErrSmallKappa = errors.New("the condition number L/μ must be above 1, or inf")

// QOfKappa returns q = μ/L = 1/κ for a finite condition number κ.
func QOfKappa(kappa *big.Rat) (*big.Rat, error) {
	if kappa.Cmp(big.NewRat(1, 1)) <= 0 {
		return nil, fault.Invalid.Errorf("%w, and is %s", ErrSmallKappa, Brief(kappa))
	}
	return new(big.Rat).Inv(kappa), nil
}

// ParseKappa reads a condition number and returns its q, which is 0 for infinity.
// Any other text is read by parse.
func ParseKappa(text string, parse func(string) (*big.Rat, error)) (*big.Rat, error) {
	if IsInfinity(text) {
		return new(big.Rat), nil
	}
	kappa, err := parse(text)
	if err != nil {
		return nil, err
	}
	return QOfKappa(kappa)
}

// IsInfinity reports whether text is a word for +∞.
func IsInfinity(text string) bool {
	word := strings.TrimPrefix(strings.ToLower(strings.TrimSpace(text)), "+")
	return slices.Contains([]string{"inf", "infinity", "∞"}, word)
}

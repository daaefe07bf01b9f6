package bigrec

import (
	"math/big"
	"strings"

	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
)

// Weights weigh the initial squared distance (X), function gap (F) and squared
// gradient (G). A nil weight is 0.
type Weights struct{ X, F, G *big.Rat }

// ParseWeights reads three numbers such as "2,3,5", "(2, 3, 5)" or "[2 3 5]", or one
// of "x", "f" and "g" for a single weight of 1. It does not scale them.
func ParseWeights(text string) (Weights, error) {
	items := splitWeights(text)
	if len(items) != 3 {
		return Weights{}, fault.Invalid.Errorf("%s is not three weights X,F,G or one of x, f, g", fault.Quote(text))
	}
	var parts [3]*big.Rat
	for i, part := range items {
		var err error
		if parts[i], err = number.Typed.Rat(part); err != nil {
			return Weights{}, err
		}
	}
	w := Weights{parts[0], parts[1], parts[2]}
	return w, w.check()
}

// splitWeights returns the text of each weight.
func splitWeights(text string) []string {
	list := strings.TrimSpace(text)
	switch strings.ToLower(list) {
	case "x":
		list = "1,0,0"
	case "f":
		list = "0,1,0"
	case "g":
		list = "0,0,1"
	}
	return number.SplitList(list)
}

// Sum returns X + F + G.
func (w Weights) Sum() *big.Rat {
	sum := new(big.Rat).Add(orZero(w.X), orZero(w.F))
	return sum.Add(sum, orZero(w.G))
}

// Strings writes the three weights exactly.
func (w Weights) Strings() [3]string {
	return [3]string{number.Format(orZero(w.X)), number.Format(orZero(w.F)), number.Format(orZero(w.G))}
}

func (w Weights) check() error {
	if orZero(w.X).Sign() < 0 || orZero(w.F).Sign() < 0 || orZero(w.G).Sign() < 0 {
		return fault.Invalid.Blame("w", "weights must not be negative")
	}
	if w.Sum().Sign() == 0 {
		return fault.Invalid.Blame("w", "at least one weight must be positive")
	}
	return nil
}

// Package oracle does the work of the command exact oracle. It builds the resisting oracle of
// package resist from the solver's result, and serves it by the protocol of docs/reference/oracle.md.
package oracle

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cert"
	"github.com/exactrisk/exact/cert/resist"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/root"
)

const (
	// MaxDigits is the most digits of the ratio. It keeps the numbers that a client has to send
	// within the length that [number.Typed] reads.
	MaxDigits = 4000

	float64Digits = 15 // digits of the ratio, when the answers are float64
	float64Prec   = 64 // bits of those answers, before they are rounded to 53 bits
	guardBits     = 32 // extra bits of the chain and the ratio, beyond the printed digits
	guardDigits   = 3  // extra digits of decimal answers

	// ITEM-w ends at x̃_N of equation (3.11). A relative error ε in its iterates raises its
	// ratio by a relative ε²·‖x̃_N‖²/Φ or so. The amplification is log₂(‖x̃_N‖²/Φ).
	// With ε = 2⁻⁵³, an amplification of 80 leaves 106 − 80 bits of the ratio, about eight digits.
	maxFloat64Amplification = 80
	// A number between 2^−float64Range and 2^float64Range is a normal float64, with about 60
	// binary orders of magnitude to spare for the client's arithmetic.
	float64Range = 960
)

// A Game is one run of a client's method against the oracle.
type Game struct {
	// Warning says why float64 answers cannot show η*, if they cannot.
	Warning string

	oracle       *resist.Oracle
	solution     *root.Solution
	scale        bigrec.Scale
	chainPrec    uint
	answerDigits int // 0 for float64
}

// New prepares a run whose ratio has the given number of digits, and whose answers are
// decimals. With digits = 0 the answers are float64, and the ratio has 15 digits.
func New(ctx context.Context, p bigrec.Problem, scale bigrec.Scale, digits int) (*Game, error) {
	prec := root.PrecFor(cmp.Or(digits, float64Digits))
	if err := resist.CheckSize(p, prec); err != nil {
		return nil, err
	}
	s, err := root.Solve(ctx, p, prec)
	if err != nil {
		return nil, err
	}
	g := &Game{solution: s, scale: scale}
	chain, v, err := g.findChain(ctx)
	if err != nil {
		return nil, err
	}

	resultNorm2 := squaredNorm(chain.Delta) // ‖x̃_N‖²
	answerPrec, amplification := uint(float64Prec), max(number.Log2Rat(resultNorm2)-number.Log2Rat(v.Phi), 0)
	if digits > 0 {
		g.answerDigits = digits + int(math.Ceil(amplification/2*math.Log10(2))) + guardDigits
		answerPrec = root.PrecFor(g.answerDigits)
	} else if amplification > maxFloat64Amplification {
		g.Warning = fmt.Sprintf("η* = %s is too small for float64 answers to show, "+
			"so rounding will keep even the best method above it; use --digits", s.Eta)
	} else if !inFloat64Range(scale.L, resultNorm2, v.Phi, v.Bf, v.Bg) {
		g.Warning = "with this L and R, float64 answers overflow or underflow; use --digits"
	}
	g.oracle, err = resist.New(ctx, p, chain, scale, answerPrec)
	return g, err
}

// findChain returns a chain so nearly optimal that Φ/R² rounds to no less than η* does.
// No ratio is below Φ/R², so none is printed below eta. The precision has to be
// doubled only if η* lies just above a rounding tie. The loop always ends, at the latest with
// an error when the chain passes its limit on size.
func (g *Game) findChain(ctx context.Context) (cert.Chain, cert.Quantities, error) {
	p := g.solution.Problem
	for g.chainPrec = g.solution.Prec + guardBits; ; g.chainPrec *= 2 {
		s, err := root.Solve(ctx, p, g.chainPrec)
		if err != nil {
			return cert.Chain{}, cert.Quantities{}, err
		}
		chain, err := cert.Candidate(ctx, p, s.Lower.Rat(), g.scale.R2, g.chainPrec)
		if err != nil {
			return cert.Chain{}, cert.Quantities{}, err
		}
		v, err := chain.Quantities(p)
		if err != nil {
			return cert.Chain{}, cert.Quantities{}, err
		}
		floor, _ := interval.Prec(g.chainPrec).Rat(new(big.Rat).Quo(v.Phi, g.scale.R2)).Round(g.digits())
		if floor.Rat().Cmp(g.solution.Eta.Rat()) >= 0 {
			return chain, v, nil
		}
	}
}

// squaredNorm estimates ‖x‖².
func squaredNorm(x []*big.Rat) *big.Rat {
	var sum big.Float
	for _, xi := range x {
		t := new(big.Float).SetPrec(float64Prec).SetRat(xi)
		sum.Add(&sum, t.Mul(t, t))
	}
	r, _ := sum.Rat(nil)
	return r
}

// inFloat64Range reports whether, for each squared length r², a point of size r, a gradient
// of size L·r and a value of size L·r² are all well inside the range of float64.
func inFloat64Range(l *big.Rat, squares ...*big.Rat) bool {
	logL := number.Log2Rat(l)
	for _, square := range squares {
		logLength := number.Log2Rat(square) / 2
		if max(math.Abs(logLength), math.Abs(logL+logLength), math.Abs(logL+2*logLength)) > float64Range {
			return false
		}
	}
	return true
}

func (g *Game) digits() int { return root.Digits(g.solution.Prec) }

// ratio returns the ratio of a result, rounded to nearest. If four times the precision of the
// chain cannot tell it from a rounding tie, it returns the lower of the two nearest decimals.
func (g *Game) ratio(ctx context.Context, result []*big.Rat) (ratio interval.Decimal, tie bool, err error) {
	const tries = 3
	for try := range tries {
		enclosure, err := g.oracle.Ratio(ctx, result, g.chainPrec<<try)
		if err != nil {
			return ratio, false, err
		}
		var proved bool
		ratio, proved = enclosure.Round(g.digits())
		if proved {
			return ratio, false, nil
		}
	}
	return ratio, true, nil
}

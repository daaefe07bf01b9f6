package closed

import (
	"context"
	"math/big"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/progress"
)

// An abelSeries takes any number of steps of θ at once. It is an approximate solution of Abel's equation
// A(next θ) = A(θ) + 1: with z = 1/(4θ),
//
//	A(θ) = 2θ − ½·ln(θ/base) + Σ c_j·zʲ,  j = 2, …, M.
//
// So the θ that comes n steps after a known one is found by solving A(θ) = A(known) + n. The amount by
// which a step misses the rise of 1 is its defect. docs/proofs/closed-forms.md derives the bounds.
// An abelSeries never changes.
type abelSeries struct {
	prec      interval.Prec
	c         []*interval.Interval // c[j] encloses c_j; c[0] = c[1] = 0
	base      *interval.Interval   // θ₀, a point at or below the known θ
	origin    *interval.Interval   // A(known)
	defectSum *big.Float           // bounds the sum of the defects of all steps from base on
	slope     *interval.Interval   // encloses A′ on [base, ∞)
}

// boundPrec is the precision of error bounds, which need few digits.
const boundPrec interval.Prec = 64

// newAbelSeries returns the series up to z^terms, for the steps that follow known.
func newAbelSeries(ctx context.Context, known *interval.Interval, terms int, prec interval.Prec) (*abelSeries, error) {
	a := &abelSeries{prec: prec, base: interval.Point(known.Lo())}
	if terms < 2 || !prec.Sub(a.base, integer(int64(terms))).IsNonNegative() {
		return nil, fault.Undecided.Errorf("the series for θ has no bound with %d terms from θ = %v", terms, known)
	}
	scaled, omitted, err := abelCoefficients(ctx, terms, uint(prec))
	if err != nil {
		return nil, err
	}
	unscale := func(x *big.Int) *interval.Interval {
		z := interval.New(uint(prec)).SetInt(x)
		return z.Scale(z, -int(prec))
	}
	for j := range scaled {
		a.c = append(a.c, unscale(&scaled[j]))
	}
	a.origin = a.at(known, terms, prec)

	// defectSum = 2⁻ᵖʳᵉᶜ + B·zᴹ⁺¹/(M + 1). The first term is for the rounding of the c_j, and the second
	// for the powers of z that they do not cancel.
	in := boundPrec
	z := zOf(a.base, in)
	tails := in.Quo(in.Mul(unscale(omitted), in.Pow(z, uint(terms+1))), integer(int64(terms+1)))
	a.defectSum = in.Add(in.Scale(one, -int(prec)), tails).Hi()

	// |A′ − 2| ≤ 4z·(½ + Σ j|c_j|·zʲ), which falls as θ rises.
	sum := in.Int(0)
	for j := terms; j > 0; j-- {
		sum = in.Mul(z, in.Add(sum, in.Mul(in.Abs(a.c[j]), integer(int64(j)))))
	}
	a.slope = in.Ball(two, in.Mul(four, z, in.Add(half, sum)).Hi())
	return a, nil
}

// abelCoefficients returns the c_j up to j = terms, and B, all times 2^scale.
// The defect of a step to θ is the power series
//
//	Σ_{n≥3} (Catalan_n − 4ⁿ⁻¹/n)·zⁿ − Σ_j c_j·zʲ·((1 − 4z)^(−j/2) − 1).
//
// Row j of the second sum begins with 2j·c_j·zʲ⁺¹, so c_j is chosen to cancel what is
// left at that power, to within 2j units. B is the sum of the sizes of the first
// terms past zᴹ⁺¹, over all rows and the first sum.
func abelCoefficients(ctx context.Context, terms int, scale uint) (c []big.Int, omitted *big.Int, err error) {
	last := terms + 1
	var term, product, factor, rest big.Int
	small := func(n int) *big.Int { return factor.SetInt64(int64(n)) }

	uncancelled := make([]big.Int, last+1) // uncancelled[n] is the coefficient of zⁿ so far
	catalan, power := big.NewInt(1), big.NewInt(1)
	for n := 2; n <= last; n++ {
		catalan.Mul(catalan, small(4*n-2))
		catalan.Quo(catalan, small(n+1))
		power.Lsh(power, 2)
		term.Sub(term.Mul(catalan, small(n)), power)
		uncancelled[n].Quo(term.Lsh(&term, scale), small(n))
	}
	omitted = power.Lsh(power, 2+scale) // 4ⁿ⁻¹ bounds the coefficient of zⁿ in the first sum

	c = make([]big.Int, last)
	for j := 2; j < last; j++ {
		if err := progress.Report(ctx, "series for θ", j, last); err != nil {
			return nil, nil, err
		}
		c[j].Quo(&uncancelled[j+1], small(2*j))
		term.Set(&c[j])
		for i := 1; ; i++ {
			// The coefficients of (1 − 4z)^(−j/2) are integers, so this division is exact.
			product.Mul(&term, small(2*j+4*(i-1)))
			term.QuoRem(&product, small(i), &rest)
			if j+i > last {
				break
			}
			uncancelled[j+i].Sub(&uncancelled[j+i], &term)
		}
		omitted.Add(omitted, term.Abs(&term))
		uncancelled[j+1] = big.Int{} // frees it
	}
	return c, omitted, nil
}

// zOf encloses 1/(4θ).
func zOf(theta *interval.Interval, in interval.Prec) *interval.Interval {
	return in.Quo(one, in.Scale(theta, 2))
}

// at encloses A(θ), with its sum cut after z^terms.
func (a *abelSeries) at(theta *interval.Interval, terms int, in interval.Prec) *interval.Interval {
	z, sum := zOf(theta, in), in.Int(0)
	for j := terms; j > 0; j-- {
		sum.Mul(z, sum.Add(sum, a.c[j]))
	}
	return in.Add(in.Sub(in.Scale(theta, 1), in.Scale(ln(in.Quo(theta, a.base), in), -1)), sum)
}

// after encloses the θ that comes the given number of steps after the known one.
func (a *abelSeries) after(steps int) *interval.Interval {
	target := a.prec.Add(a.origin, integer(int64(steps)))
	return a.around(a.estimate(target, a.prec), target)
}

// around encloses, by the mean value theorem, any θ ≥ base at which A is within defectSum
// of the target. The nearer the guess, the narrower the result.
func (a *abelSeries) around(guess *big.Float, target *interval.Interval) *interval.Interval {
	in, t := a.prec, interval.Point(guess)
	if guess.Cmp(a.base.Lo()) < 0 { // where the slope is not known
		t = a.base
	}
	miss := in.Sub(a.at(t, len(a.c)-1, in), in.Ball(target, a.defectSum))
	return in.Sub(t, in.Quo(miss, a.slope))
}

// estimate solves A(θ) = target to about the given precision, by Newton's method with
// one iteration at each doubling. It proves nothing.
func (a *abelSeries) estimate(target *interval.Interval, in interval.Prec) *big.Float {
	const (
		overlap = 4  // the previous iterate has this many bits more than half, to cover rounding
		rough   = 12 // up to this precision, the first guess is good enough
	)
	if in <= rough {
		theta := boundPrec.Scale(target, -1)
		return boundPrec.Add(theta, boundPrec.Scale(ln(boundPrec.Quo(theta, a.base), rough), -2)).Mid()
	}
	coarse := in/2 + overlap
	theta := interval.Point(a.estimate(target, coarse))
	miss := in.Sub(a.at(theta, a.termsFor(in), in), target)

	z, sum := zOf(theta, coarse), coarse.Int(0)
	for j := a.termsFor(coarse); j > 0; j-- {
		sum.Mul(z, sum.Add(sum, coarse.Mul(a.c[j], integer(int64(j)))))
	}
	slope := coarse.Sub(two, coarse.Mul(four, z, coarse.Add(half, sum)))
	return in.Sub(theta, coarse.Quo(miss, slope)).Mid()
}

// termsFor returns how many terms an estimate at the given precision needs. Early terms gain more bits than
// late ones, so a fraction of the terms gives at least that fraction of the full precision.
func (a *abelSeries) termsFor(in interval.Prec) int {
	return int(int64(len(a.c)-1) * int64(in) / int64(a.prec))
}

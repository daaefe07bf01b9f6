package closed

import (
	"context"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/progress"
)

var errITEMf = fault.Undecided.Errorf("the relations of ITEM-f could not be solved")

const (
	// guessMargin is how many bits a guess needs beyond those that the relations lose to rounding.
	// The relations are then nearly linear between the guess and the root.
	guessMargin = 16
	// maxSecants bounds the search. A good guess needs fewer than 30 steps at any precision.
	maxSecants = 64
	// spareBits keeps three sizes apart. The bracket around Υ is this many bits narrower than the error
	// allowed in η* needs, and the last secant step is as many bits shorter again.
	spareBits = 4
	// roundingBits keeps the rounding errors of the relations well below their values at the ends of the bracket.
	roundingBits = 32
)

// ITEMfGuessPrec returns the correct bits that [ITEMf] needs in its guess, or the error
// with which it would refuse p and prec.
func ITEMfGuessPrec(p bigrec.Problem, prec uint) (uint, error) {
	if err := checkFormula(p, prec, isOne(p.W().F), "ITEM-f needs q > 0 and w = f"); err != nil {
		return 0, err
	}
	return p.GuardBits() + guessMargin, nil
}

// ITEMf encloses η* = Υ_N⁻² to prec bits, for q > 0 and w = f (Proposition B.3). Υ_N is
// the contraction parameter of Kim, Ryu and Das Gupta's method ITEM-f, and is proved here
// by a change of sign in that method's own boundary relation. It makes about eight passes
// over all N steps.
//
// The guess at η* only says where to start looking. One outside (0, 1) is a
// [bigrec.ErrInvalid], and one with fewer than [ITEMfGuessPrec] correct bits may end in
// a [bigrec.ErrUndecided].
//
// ITEM-f is analysed in H. Kim, E. K. Ryu and S. Das Gupta, "A domain-specific harness for end-to-end
// automation of optimization research", arXiv:2608.07407 (2026), Section 4.2.
func ITEMf(ctx context.Context, p bigrec.Problem, guess *big.Float, prec uint) (*interval.Interval, error) {
	known, err := ITEMfGuessPrec(p, prec)
	if err != nil {
		return nil, err
	}
	if guess == nil || guess.Sign() <= 0 || guess.Cmp(one.Lo()) >= 0 {
		return nil, fault.Invalid.Errorf("ITEM-f needs a guess at η* between 0 and 1")
	}
	guard := p.GuardBits()
	goal := prec + guard + spareBits
	f := newItemF(p, interval.Prec(goal+2*guard+roundingBits))
	upsilon, err := f.search(ctx, f.prec.Quo(one, f.prec.Sqrt(interval.Point(guess))).Mid(), known, goal+spareBits)
	if err != nil {
		return nil, err
	}
	return f.prove(ctx, number.Nudged(upsilon, -1, int(goal)), number.Nudged(upsilon, 1, int(goal)))
}

// An itemF evaluates the scalar relations of ITEM-f, as the paper's Appendix B.3 gives them.
type itemF struct {
	prec    interval.Prec
	n       int
	q, qBar *interval.Interval
}

func newItemF(p bigrec.Problem, prec interval.Prec) itemF {
	return itemF{prec: prec, n: p.N(), q: prec.Rat(p.Q()), qBar: prec.Rat(p.QBar())}
}

// search takes secant steps from a Υ with known correct bits, until a step changes
// only the bits past goal. It proves nothing.
func (f itemF) search(ctx context.Context, start *big.Float, known, goal uint) (*big.Float, error) {
	in := f.prec
	x0, x1 := number.Nudged(start, 1, int(known)), start
	y0, err := f.boundary(ctx, x0)
	if err != nil {
		return nil, err
	}
	for range maxSecants {
		y1, err := f.boundary(ctx, x1)
		if err != nil {
			return nil, err
		}
		step := in.Quo(in.Mul(y1, in.Sub(interval.Point(x1), interval.Point(x0))), in.Sub(y1, y0))
		x0, y0, x1 = x1, y1, in.Sub(interval.Point(x1), step).Mid()
		if in.Scale(step, int(goal)).Mag().Cmp(x1) < 0 {
			return x1, nil
		}
	}
	return nil, errITEMf
}

// prove returns Υ⁻² over [lo, hi] if the boundary relation changes sign there. By (B.14)
// the relation is a negative multiple of H(Υ⁻²), whose sign says on which side η* lies.
func (f itemF) prove(ctx context.Context, lo, hi *big.Float) (*interval.Interval, error) {
	below, err := f.boundary(ctx, lo)
	if err != nil {
		return nil, err
	}
	above, err := f.boundary(ctx, hi)
	if err != nil {
		return nil, err
	}
	if !below.IsPositive() || !above.IsNegative() {
		return nil, errITEMf
	}
	return f.prec.Quo(one, f.prec.Sqr(new(interval.Interval).SetBounds(lo, hi))), nil
}

// boundary encloses β₁ − √(q̄/q)·(Υα₁ − 1), which vanishes at Υ_N by (B.12).
func (f itemF) boundary(ctx context.Context, at *big.Float) (*interval.Interval, error) {
	in, upsilon := f.prec, interval.Point(at)
	if !in.Sub(upsilon, one).IsPositive() {
		return nil, errITEMf
	}
	c := f.circleAt(upsilon)
	alpha := in.Sub(upsilon, in.Sqrt(in.Mul(f.q, in.Sub(in.Sqr(upsilon), one)))) // (B.10)
	for k := f.n; k > 1; k-- {
		err := progress.Report(ctx, "ITEM-f", f.n-k, f.n)
		if err != nil {
			return nil, err
		}
		alpha, err = c.step(alpha)
		if err != nil {
			return nil, err
		}
	}
	return in.Sub(c.beta(alpha), in.Mul(in.Sqrt(in.Quo(f.qBar, f.q)), in.Sub(in.Mul(upsilon, alpha), one))), nil
}

// A circle is (α − Υ)² + β² = Υ² − 1, along which the relations move (α, β). Rotating intervals would
// widen them at every step. So only the two ends of α are mapped, and β is taken from the circle.
type circle struct {
	prec                     interval.Prec
	q, upsilon, qOverUpsilon *interval.Interval
}

func (f itemF) circleAt(upsilon *interval.Interval) circle {
	return circle{prec: f.prec, q: f.q, upsilon: upsilon, qOverUpsilon: f.prec.Quo(f.q, upsilon)}
}

func (c circle) beta(alpha *interval.Interval) *interval.Interval {
	in := c.prec
	return in.Sqrt(in.Sub(in.Mul(alpha, in.Sub(in.Scale(c.upsilon, 1), alpha)), one))
}

// rotate is equation (B.11).
func (c circle) rotate(alpha *interval.Interval) (nextAlpha, nextBeta *interval.Interval) {
	in := c.prec
	x, beta := in.Mul(c.qOverUpsilon, alpha), c.beta(alpha)
	d, s := in.Sub(one, x), in.Sqrt(in.Mul(x, in.Sub(two, x)))
	return in.Sub(in.Mul(in.Add(d, c.q), alpha), in.Mul(s, beta)), in.Add(in.Mul(s, in.Sub(alpha, c.upsilon)), in.Mul(d, beta))
}

// step encloses α_k, given α_{k+1}. It fails unless α_k and β_k are positive and on the circle.
func (c circle) step(alpha *interval.Interval) (*interval.Interval, error) {
	// While the new α and β are positive, the new α is increasing in the old.
	wideAlpha, beta := c.rotate(alpha)
	if !wideAlpha.IsPositive() || !beta.IsPositive() {
		return nil, errITEMf
	}
	lo, _ := c.rotate(interval.Point(alpha.Lo()))
	hi, _ := c.rotate(interval.Point(alpha.Hi()))
	next := c.prec.Hull(lo, hi)
	if !beta.Overlaps(c.beta(next)) {
		return nil, errITEMf
	}
	return next, nil
}

package closed

import (
	"context"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/progress"
)

var errITEMf = fault.Undecided.Errorf("the relations of ITEM-f could not be solved")

// ITEMf encloses η* = Υ_N⁻² to prec bits, for q > 0 and w = f. Υ_N is the contraction
// parameter of Kim, Ryu and Das Gupta's method ITEM-f, and is proved here by a change
// of sign in that method's own boundary relation. The guess only says
// where to start looking; it should have p.GuardBits() + 16 correct bits.
func ITEMf(ctx context.Context, p bigrec.Problem, guess *big.Float, prec uint) (*interval.Interval, error) {
	if err := checkFormula(p, prec, isOne(p.W().F), "ITEM-f needs q > 0 and w = f"); err != nil {
		return nil, err
	}
	guard := p.GuardBits()
	goal := int(prec+guard) + 4
	m := interval.Prec(uint(goal) + 2*guard + 32)
	f := itemF{m: m, n: p.N(), q: m.Rat(p.Q()), qBar: m.Rat(p.QBar())}

	x1 := m.Quo(one, m.Sqrt(interval.Point(guess))).Mid()
	x0 := nudged(x1, 1, int(guard)+16)
	y0, err := f.boundary(ctx, x0)
	for i := 0; i < 64 && err == nil; i++ {
		var y1 *interval.Interval
		if y1, err = f.boundary(ctx, x1); err != nil {
			break
		}
		step := m.Quo(m.Mul(y1, m.Sub(interval.Point(x1), interval.Point(x0))), m.Sub(y1, y0))
		x0, y0, x1 = x1, y1, m.Sub(interval.Point(x1), step).Mid()
		if m.Scale(step, goal+4).Mag().Cmp(x1) < 0 {
			return f.prove(ctx, nudged(x1, -1, goal), nudged(x1, 1, goal))
		}
	}
	if err == nil {
		err = errITEMf
	}
	return nil, err
}

// An itemF evaluates the scalar relations of ITEM-f, as the paper's appendix gives them.
type itemF struct {
	m       interval.Prec
	n       int
	q, qBar *interval.Interval
}

// prove returns Υ⁻² over [lo, hi] if the boundary relation changes sign there.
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
	return f.m.Quo(one, f.m.Sqr(new(interval.Interval).SetBounds(lo, hi))), nil
}

// boundary encloses β₁ − √(q̄/q)·(Υα₁ − 1), which vanishes at Υ_N.
func (f itemF) boundary(ctx context.Context, at *big.Float) (*interval.Interval, error) {
	m, upsilon := f.m, interval.Point(at)
	// The relations rotate (α, β) on the circle (α − Υ)² + β² = Υ² − 1. Taking β from
	// the circle, and mapping the ends of α, keeps the intervals from widening.
	betaOf := func(alpha *interval.Interval) *interval.Interval {
		return m.Sqrt(m.Sub(m.Mul(alpha, m.Sub(m.Scale(upsilon, 1), alpha)), one))
	}
	rotate := func(alpha *interval.Interval) (nextAlpha, nextBeta *interval.Interval) {
		x, beta := m.Quo(m.Mul(f.q, alpha), upsilon), betaOf(alpha)
		d, s := m.Sub(one, x), m.Sqrt(m.Mul(x, m.Sub(m.Int(2), x)))
		return m.Sub(m.Mul(m.Add(d, f.q), alpha), m.Mul(s, beta)), m.Add(m.Mul(s, m.Sub(alpha, upsilon)), m.Mul(d, beta))
	}

	alpha := m.Sub(upsilon, m.Sqrt(m.Mul(f.q, m.Sub(m.Sqr(upsilon), one))))
	for k := f.n; k > 1; k-- {
		if err := progress.Report(ctx, "ITEM-f", f.n-k, f.n); err != nil {
			return nil, err
		}
		// While the new α and β are positive, the new α is increasing in the old.
		wideAlpha, beta := rotate(alpha)
		if !wideAlpha.IsPositive() || !beta.IsPositive() {
			return nil, errITEMf
		}
		lo, _ := rotate(interval.Point(alpha.Lo()))
		hi, _ := rotate(interval.Point(alpha.Hi()))
		if alpha = m.Hull(lo, hi); !beta.Overlaps(betaOf(alpha)) {
			return nil, errITEMf
		}
	}
	return m.Sub(betaOf(alpha), m.Mul(m.Sqrt(m.Quo(f.qBar, f.q)), m.Sub(m.Mul(upsilon, alpha), one))), nil
}

// nudged returns about x·(1 + side·2⁻ᵇⁱᵗˢ), with few more bits than that needs.
func nudged(x *big.Float, side int64, bits int) *big.Float {
	m, point := interval.Prec(bits+8), interval.Point(x)
	return m.Add(point, m.Scale(m.Mul(point, m.Int(side)), -bits)).Mid()
}

package bigrec

import (
	"math/big"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
)

var (
	one = interval.Prec(2).Int(1)
	two = interval.Prec(2).Int(2)

	errNotOrdered     = fault.NotOrdered.Errorf("the backward sequence is not ordered")
	errOrderUndecided = fault.Undecided.Errorf("the order of the backward sequence is undecided at this precision")
)

// A Recurrence is the backward recurrence (the paper's (2.4)–(2.6)) of one problem, for every η in an
// interval. It starts from a_N = r, where r² = q + κη. Its state is u = 1 − a, because a tends to 1 and
// would lose its digits there. With s = r² − q = κη, the paper's other scalars are
//
//	c² = u(2 − qu),  b² = s + qu(2 − u),  d = 1 − qu.
//
// A prime marks the value at the next index, k − 1. docs/proofs/method.md derives the formulas.
// A Recurrence never changes.
type Recurrence struct {
	in      interval.Prec
	q, qBar *interval.Interval
	wxf     *interval.Interval // w_x + w_f
	eta, s  *interval.Interval
}

// NewRecurrence returns the recurrence of p at eta > 0, worked in prec bits.
func NewRecurrence(p Problem, eta *interval.Interval, prec uint) (*Recurrence, error) {
	if err := p.Err(); err != nil {
		return nil, err
	}
	if eta == nil || !eta.IsPositive() {
		return nil, fault.Invalid.Errorf("η must be positive")
	}
	in := interval.Prec(prec)
	eta = interval.New(eta.Prec()).Set(eta)
	return &Recurrence{
		in:   in,
		q:    in.Rat(&p.q),
		qBar: in.Rat(&p.qBar),
		wxf:  in.Rat(new(big.Rat).Add(&p.wx, &p.wf)),
		eta:  eta,
		s:    in.Mul(in.Rat(&p.kappa), eta),
	}, nil
}

// S encloses s = r² − q.
func (r *Recurrence) S() *interval.Interval { return interval.New(r.s.Prec()).Set(r.s) }

// Terminal encloses a_N = r and u_N = 1 − r. It fails with [ErrNotOrdered] or
// [ErrUndecided] unless 0 < r² < 1.
func (r *Recurrence) Terminal() (a, u *interval.Interval, err error) {
	in := r.in
	square, rest := in.Add(r.q, r.s), in.Sub(r.qBar, r.s)
	if err := allPositive(square, rest); err != nil {
		return nil, nil, err
	}
	a = in.Sqrt(square)
	return a, in.Quo(rest, in.Add(one, a)), nil
}

// CheckOrder returns nil if the step from every point of u is ordered, which is to
// say u′ > 0 and b′ > 0, as in (2.7); [ErrNotOrdered] if none is; and otherwise [ErrUndecided].
// It assumes that the pair at u itself is ordered.
func (r *Recurrence) CheckOrder(u *interval.Interval) error {
	in := r.in
	qu := in.Mul(r.q, u)
	d := in.Sub(one, qu)
	// b′·(db + qca) = s·d² + q·q̄·u·(2 − (1 + q)u)
	bNext := in.Add(in.Mul(r.s, in.Sqr(d)), in.Mul(qu, r.qBar, in.Add(in.Sub(one, u), d)))
	return allPositive(r.gap(u, qu), bNext)
}

// gap encloses q̄²u − (2 − qu)s, which has the sign of u′.
func (r *Recurrence) gap(u, qu *interval.Interval) *interval.Interval {
	in := r.in
	return in.Sub(in.Mul(in.Sqr(r.qBar), u), in.Mul(in.Sub(two, qu), r.s))
}

// allPositive returns nil if both x and y are proved positive. It returns errNotOrdered if one of them is
// proved not to be, and otherwise errOrderUndecided.
func allPositive(x, y *interval.Interval) error {
	switch {
	case x.IsNonPositive() || y.IsNonPositive():
		return errNotOrdered
	case x.IsPositive() && y.IsPositive():
		return nil
	}
	return errOrderUndecided
}

// Step encloses u_{k−1}, given u = u_k, or fails as CheckOrder does.
func (r *Recurrence) Step(u *interval.Interval) (*interval.Interval, error) {
	if err := r.CheckOrder(u); err != nil {
		return nil, err
	}
	// An ordered step is increasing in u, so the ends of u map to the ends of u′.
	// Evaluating the formula on all of u would widen it at every step.
	next := r.in.Hull(r.next(interval.Point(u.Lo())), r.next(interval.Point(u.Hi())))
	if !next.IsPositive() {
		return nil, errOrderUndecided
	}
	return next, nil
}

// next encloses u′ = u·(q̄²u − (2 − qu)s) / (u(1 + q − qu) + bc).
func (r *Recurrence) next(u *interval.Interval) *interval.Interval {
	in := r.in
	qu := in.Mul(r.q, u)
	bc := in.Sqrt(in.Mul(r.bSquared(u), r.cSquared(u)))
	return in.Mul(u, in.Quo(r.gap(u, qu), in.Add(in.Mul(u, in.Sub(in.Add(one, r.q), qu)), bc)))
}

func (r *Recurrence) bSquared(u *interval.Interval) *interval.Interval {
	in := r.in
	return in.Add(r.s, in.Mul(r.q, u, in.Sub(two, u)))
}

func (r *Recurrence) cSquared(u *interval.Interval) *interval.Interval {
	in := r.in
	return in.Mul(u, in.Sub(two, in.Mul(r.q, u)))
}

// Residual encloses H = u₁ − η(w_x + w_f) − √(η/q̄)·b₁ of (4.4), given u = u₁ of an ordered sequence.
func (r *Recurrence) Residual(u *interval.Interval) *interval.Interval {
	in := r.in
	return in.Sub(u, in.Add(in.Mul(r.eta, r.wxf), in.Sqrt(in.Mul(in.Quo(r.eta, r.qBar), r.bSquared(u)))))
}

package scalars

import (
	"context"
	"errors"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cert/itemw"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/root"
)

// This file finds the side of a tie τ on which a scalar x lies, without more bits of η*.
//
// The sign of x − τ is that of A(u) + η·B(u), for two polynomials with rational coefficients.
// Those are worked out exactly, so a limit that equals τ cancels without error. That settles
// the middle of a long sequence, where u and η/u are both tiny. Near its two ends the limit
// depends on k, and u itself is needed to many bits. There u is computed again, by a few steps from the
// nearer end. The enclosure of η at hand is enough for that: η is tiny, so its absolute error is too.

const (
	// endRows is how many rows at each end are computed again. The limit of each further row has about one
	// more digit, so rows beyond these are seldom ties. If one is, a more accurate source settles it.
	endRows = 64
	// maxPlaces is the largest decimal exponent of a tie for which a criterion is built, since that holds the tie as a fraction.
	maxPlaces = 20_000
)

// sides finds on which side of a tie the scalars of one source lie. Here u_k = 1 − a_k and q̄ = 1 − q,
// and κ is [bigrec.Problem.Kappa], not the condition number.
type sides struct {
	*Source
	problem        bigrec.Problem
	q, qBar, kappa *big.Rat
	last           map[string]*criterion // by name, since one tie tends to recur down a column
	rows           [2]struct {
		k int
		itemw.Coefficients
	}
}

func newSides(s *Source) *sides {
	p := s.solution.Problem
	return &sides{Source: s, problem: p, q: p.Q(), qBar: p.QBar(), kappa: p.Kappa(), last: map[string]*criterion{}}
}

// ofTie returns the sign of x − τ, for the named scalar x of index k and the tie τ that
// follows the decimal below > 0. It returns 0 if that is not proved.
func (s *sides) ofTie(ctx context.Context, name string, k int, below interval.Decimal) (int, error) {
	c := s.criterion(name, k == 1, below)
	if c == nil {
		return 0, nil
	}
	if name == "momentum" {
		k++ // m_k is a function of u_{k+1}; m_N = 0 is no tie
	}
	u := s.u(k)
	if !c.appliesAt(u) {
		return 0, nil
	}
	if side := sign(c.at(u, s.eta)); side != 0 {
		return side, nil
	}
	if k == s.problem.N() && s.kappa.Sign() != 0 {
		if side := s.atLast(c); side != 0 {
			return side, nil
		}
	}
	if s.problem.N()-k < endRows && s.kappa.Sign() != 0 {
		if side, err := s.fromLast(ctx, c, k); side != 0 || err != nil {
			return side, err
		}
	}
	if k <= endRows && c.a[0].Sign() == 0 {
		return s.fromFirst(ctx, c, k)
	}
	return 0, nil
}

// row returns the scalars of index k. It keeps the last two rows, as a momentum looks one ahead.
func (s *sides) row(k int) (itemw.Coefficients, error) {
	kept := &s.rows[k&1]
	if kept.k != k || kept.A == nil {
		row, err := s.method.Coefficients(k)
		if err != nil {
			return row, err
		}
		kept.k, kept.Coefficients = k, row
	}
	return kept.Coefficients, nil
}

// u encloses u_k, for 1 ≤ k ≤ N.
func (s *sides) u(k int) *interval.Interval {
	row, _ := s.row(k)
	return row.OneMinusA
}

// precisionBeside returns the precision at which 1 + x keeps all the bits of a tiny x, or 0 if
// that is past the limit.
func precisionBeside(x *interval.Interval) interval.Prec {
	bits := float64(x.Prec()) + max(-number.Log2(x.Mag()), 0)
	if bits > root.MaxPrec {
		return 0
	}
	return interval.Prec(bits)
}

// atLast decides for u_N = 1 − r, however tiny η is. There κη = r² − q, so the criterion is a polynomial in u
// alone. A tie in the limit makes r − √q a factor of it, or r² − q if √q is irrational, and both have the sign of κ.
func (s *sides) atLast(c *criterion) int {
	r := polynomial{big.NewRat(1, 1), big.NewRat(-1, 1)}
	factor := r.times(r).minus(constant(s.q))
	rest := c.a.plus(factor.times(constant(new(big.Rat).Inv(s.kappa)), c.b.plus(zeros(1))))
	root := new(big.Rat).SetFrac(new(big.Int).Sqrt(s.q.Num()), new(big.Int).Sqrt(s.q.Denom()))
	if new(big.Rat).Mul(root, root).Cmp(s.q) == 0 {
		factor = r.minus(constant(root))
	}
	side, u := 1, s.u(s.problem.N())
	for quotient, divides := rest.over(factor); divides; quotient, divides = rest.over(factor) {
		rest, side = quotient, side*s.kappa.Sign()
	}
	in := interval.Prec(u.Prec())
	return side * sign(rest.enclosed(in).at(in, u))
}

// fromLast takes the steps from u_N to u_k again, in as many bits as the absolute error of s = κη allows.
func (s *sides) fromLast(ctx context.Context, c *criterion, k int) (int, error) {
	coarse := interval.Prec(s.u(k).Prec())
	in := precisionBeside(coarse.Mul(coarse.Rat(s.kappa), s.eta))
	if in == 0 {
		return 0, nil
	}
	recurrence, err := bigrec.NewRecurrence(s.problem, s.eta, uint(in))
	var u *interval.Interval
	if err == nil {
		_, u, err = recurrence.Terminal()
	}
	for j := s.problem.N(); j > k && err == nil; j-- {
		if err = ctx.Err(); err == nil {
			u, err = recurrence.Step(u)
		}
	}
	if err != nil {
		return 0, ignoreUndecided(err)
	}
	return sign(c.at(u, s.eta)), nil
}

func ignoreUndecided(err error) error {
	if errors.Is(err, bigrec.ErrUndecided) {
		return nil
	}
	return err
}

// fromFirst decides near the first row, for a criterion with A(0) = 0. Divided by η, that is y·A(u)/u + B(u)
// with y = u/η. It finds y from equations in which the tiny u and η are only added to numbers of order 1,
// so their enclosures at hand are good enough.
//
// With w = w_x + w_f and g = q(2 − u₁)/q̄, the matching equation (2.9) says that t = y₁ − w is
// positive and has t² − gt − (κ/q̄ + gw) = 0. The bracket is at least w_x ≥ 0, so t is the larger root.
//
// A step from u = ηy to u′ = ηy′ has q̄²y² − ey + y′² = 0, with e = 2(1 + q − qu)y′ + (2 − qu)κ; see
// [sides.criterion] for P. The two roots have the product (y′/q̄)², so y is the larger if q̄u > u′.
func (s *sides) fromFirst(ctx context.Context, c *criterion, k int) (int, error) {
	in := precisionBeside(s.u(k))
	if in == 0 {
		return 0, nil
	}
	one, two, q, qBar, kappa := in.Int(1), in.Int(2), in.Rat(s.q), in.Rat(s.qBar), in.Rat(s.kappa)
	largerRoot := func(sum, product *interval.Interval) *interval.Interval {
		half := in.Scale(sum, -1)
		return in.Add(half, in.Sqrt(in.Sub(in.Sqr(half), product)))
	}
	weights, u := s.problem.W(), s.u(1)
	w := in.Rat(new(big.Rat).Add(weights.X, weights.F))
	g := in.Quo(in.Mul(q, in.Sub(two, u)), qBar)
	y := in.Add(w, largerRoot(g, in.Neg(in.Add(in.Quo(kappa, qBar), in.Mul(g, w)))))
	for j := 2; j <= k; j++ {
		uNext := u
		u = s.u(j)
		if ctx.Err() != nil || !in.Sub(in.Mul(qBar, u), uNext).IsPositive() {
			return 0, ctx.Err()
		}
		d := in.Sub(one, in.Mul(q, u))
		e := in.Add(in.Mul(two, in.Add(d, q), y), in.Mul(in.Add(one, d), kappa))
		y = largerRoot(in.Quo(e, in.Sqr(qBar)), in.Sqr(in.Quo(y, qBar)))
	}
	return sign(in.Add(in.Mul(y, c.a[1:].enclosed(in).at(in, u)), c.b.enclosed(in).at(in, u))), nil
}

func sign(x *interval.Interval) int {
	switch {
	case x.IsPositive():
		return +1
	case x.IsNegative():
		return -1
	}
	return 0
}

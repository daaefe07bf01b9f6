package kernel

import (
	"errors"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/long"
)

// endFormulas evaluates the two ends of a sweep at one η: the start u_N, and the residual H after the
// last step. The formulas are those of [bigrec.Recurrence], in arithmetic that is quick on long numbers.
type endFormulas struct {
	problem bigrec.Problem
	in      long.Prec
	eta, s  *interval.Interval // s = κη
}

func newEndFormulas(p bigrec.Problem, eta *big.Float, in long.Prec) endFormulas {
	at := interval.Point(eta)
	return endFormulas{p, in, at, in.Times(p.Kappa(), at)}
}

// terminal encloses r = √(q + s) and u_N = 1 − r. It fails unless 0 < r² < 1.
func (e endFormulas) terminal() (r, u *interval.Interval, err error) {
	in := e.in
	square, rest := in.Add(in.Rat(e.problem.Q()), e.s), in.Sub(in.Rat(e.problem.QBar()), e.s)
	switch {
	case square.IsNonPositive() || rest.IsNonPositive():
		return nil, nil, errNotOrdered
	case !square.IsPositive() || !rest.IsPositive():
		return nil, nil, errUndecided
	}
	r = in.Sqrt(square)
	if r.Hi().Cmp(big.NewFloat(0.75)) < 0 { // here 1 − r loses at most two bits to cancellation, and saves a division
		return r, in.Sub(in.Int(1), r), nil
	}
	return r, in.Quo(rest, in.Add(in.Int(1), r)), nil
}

// residual encloses H = u₁ − η(w_x + w_f) − √(η·b₁²/q̄), given u = u₁ of an ordered sequence.
func (e endFormulas) residual(u *interval.Interval) *interval.Interval {
	in, w, qBar := e.in, e.problem.W(), e.problem.QBar()
	b2 := e.s
	if q := e.problem.Q(); q.Sign() != 0 {
		b2 = in.Add(b2, in.Times(q, in.Mul(u, in.Sub(in.Int(2), u))))
	}
	return in.Sub(u, in.Add(in.Times(w.X.Add(w.X, w.F), e.eta), in.Sqrt(in.Times(qBar.Inv(qBar), in.Mul(e.eta, b2)))))
}

// checkOrder is [bigrec.Recurrence.CheckOrder]. Only signs matter, so it first tries a low precision,
// which nearly always decides them.
func (e endFormulas) checkOrder(u *interval.Interval) (err error) {
	const fewWords = 256
	for _, in := range []interval.Prec{min(fewWords, interval.Prec(e.in)), interval.Prec(e.in)} {
		var r *bigrec.Recurrence
		if r, err = bigrec.NewRecurrence(e.problem, in.Scale(e.eta, 0), uint(in)); err == nil {
			err = r.CheckOrder(in.Scale(u, 0))
		}
		if !errors.Is(err, bigrec.ErrUndecided) {
			break
		}
	}
	return err
}

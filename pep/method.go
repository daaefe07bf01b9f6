// Package pep proves the worst case of a fixed-step first-order method, by performance estimation.
//
// A [Method] comes from a matrix ([FromSteps]), from Go code ([Record]) or from a name ([Named]).
// [Worst] returns a certificate that encloses its worst case. A numerical search proposes it, and
// package proof has checked it by the time that it is returned. Errors are of the kinds that bigrec
// defines, or the context's.
package pep

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"
	"sync/atomic"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/pep/internal/dense"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/root"
)

// A Method makes N gradient calls, at x₀, …, x_{N−1}, and returns x_N, where
//
//	x_k = x_{k−1} − (1/L)·Σ_{i<k} h_{k,i}·∇f(x_i).
//
// The steps h of a named method may be irrational and depend on the setting. A Method never
// changes. The zero value is not valid.
//
// A proximal method minimises f + h, and has a second matrix; see [FromProxSteps].
type Method struct {
	n    int
	name string // if it comes from Named
	// One of these is set. For a proximal method it gives the rows of both matrices, one after the other.
	exact   [][]*big.Rat
	enclose recipe

	proximal, sampled bool
}

// A recipe encloses the steps of a method with n calls, computing with the given precision.
type recipe func(ctx context.Context, prec interval.Prec, n int, s proof.Setting) ([][]*interval.Interval, error)

// N returns the number of gradient calls.
func (m Method) N() int { return m.n }

// Sampled reports that the steps come from [Record], which has tested but not proved that they are those of the code.
func (m Method) Sampled() bool { return m.sampled }

// Steps encloses the steps in a setting, computing with prec bits. h_{k,i} is at [k−1][i].
func (m Method) Steps(ctx context.Context, s proof.Setting, prec uint) ([][]*interval.Interval, error) {
	rows, err := m.enclosed(ctx, s, prec)
	steps, _ := split(m, rows)
	return steps, err
}

// setting checks s for the method, and scales its weights.
func (m Method) setting(s proof.Setting) (proof.Setting, error) {
	s, err := proof.NewSetting(s.Q, s.W, s.Measure)
	if err == nil && m.proximal {
		err = s.CheckProximal()
	}
	return s, err
}

// enclosed returns the rows of all the method's matrices.
func (m Method) enclosed(ctx context.Context, s proof.Setting, prec uint) ([][]*interval.Interval, error) {
	s, err := m.setting(s)
	if err := cmp.Or(err, root.CheckPrec(prec)); err != nil {
		return nil, err
	}
	if m.enclose != nil {
		return m.enclose(ctx, interval.Prec(prec), m.n, s)
	}
	return dense.MapRows(m.exact, interval.Prec(prec).Rat), nil
}

// FromSteps returns the method with h_{k,i} = steps[k−1][i]. The rows have the lengths 1 to N.
func FromSteps(steps [][]*big.Rat) (Method, error) {
	if err := proof.CheckSteps(steps); err != nil {
		return Method{}, err
	}
	bits := 0.0
	for _, h := range slices.Concat(steps...) {
		bits += float64(h.Num().BitLen() + h.Denom().BitLen())
	}
	if bits*math.Log10(2) > proof.MaxFileSize {
		return Method{}, fault.Limit.Errorf("the steps have too many digits for a certificate, whose limit is %d MiB", proof.MaxFileSize>>20)
	}
	return Method{n: len(steps), exact: clone(steps)}, nil
}

func clone(steps [][]*big.Rat) [][]*big.Rat {
	return dense.MapRows(steps, func(h *big.Rat) *big.Rat { return new(big.Rat).Set(h) })
}

// rounded returns rational steps and a radius of about 2^−bits. The true steps are at most half the radius away.
// So the rounded steps of a later call, with no fewer bits, are within the radius too. The radius is nil if
// nothing was rounded.
func (m Method) rounded(ctx context.Context, s proof.Setting, bits int) (steps [][]*big.Rat, radius *big.Rat, err error) {
	if m.exact != nil {
		return clone(m.exact), nil, nil
	}
	places := int(math.Ceil(float64(bits) * math.Log10(2)))
	unit := interval.NewDecimal(big.NewInt(1), -places).Rat()
	for prec := interval.Prec(bits + 64); prec <= 4*maxModelBits; prec *= 2 {
		enclosed, err := m.enclose(ctx, prec, m.n, s)
		if err != nil {
			return nil, nil, err
		}
		scale, half := prec.Rat(new(big.Rat).Inv(unit)), prec.Rat(big.NewRat(1, 2))
		var wide, inexact atomic.Bool
		round := func(h *interval.Interval) *big.Rat {
			units := prec.Mul(h, scale)
			count, _ := prec.Add(prec.Abs(units), half).Mid().Int(nil)
			if units.Mid().Sign() < 0 {
				count.Neg(count)
			}
			if miss := prec.Sub(units, new(interval.Interval).SetInt(count)).Mag(); miss.Sign() != 0 {
				inexact.Store(true)
				wide.CompareAndSwap(false, miss.Cmp(big.NewFloat(1)) > 0)
			}
			return interval.NewDecimal(count, -places).Rat()
		}
		steps = make([][]*big.Rat, m.rows())
		dense.Algebra[*big.Float]{Field: dense.Big(bits)}.Each(m.rows(), 10*m.n, func(k int) { steps[k] = dense.Map(enclosed[k], round) })
		switch {
		case !inexact.Load():
			return steps, nil, nil
		case !wide.Load():
			return steps, unit.Add(unit, unit), nil
		}
	}
	return nil, nil, fault.Limit.Errorf("the steps of the method cannot be enclosed within the limit of %d bits", 4*maxModelBits)
}

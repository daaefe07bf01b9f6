package scalars

import (
	"context"
	"errors"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/root"
)

// spareBits is what the scalars have beyond their digits. By chance alone it leaves at most one
// rounding in 10⁹ open.
const spareBits = 32

// A Rounder rounds the scalars of one problem to nearest, with proof. It must not be shared
// between goroutines.
//
// A tie is the midpoint of two neighbouring decimals. Scalars are often very near one, because they tend to
// simple limits such as 0.25, and differ from them by as little as η*. Computing all N rows to that many
// bits is expensive, so it is the last resort. The Rounder first tries the exact sign tests of sides.go,
// and then a shorter problem that has the same rows.
type Rounder struct {
	digits int
	coarse roundingSource // the first source, which rounds nearly every scalar
	sharp  roundingSource // the most accurate source so far
	final  bool           // sharp cannot be refined further, so what it cannot round is a tie
	sides  *sides
	short  *Rounder // of the shorter problem, once one is needed
}

// A roundingSource is a Source with a rounder whose cached powers of ten have its precision.
type roundingSource struct {
	*Source
	decimals *number.Rounder
}

// NewRounder returns a Rounder to the given number of digits.
func NewRounder(ctx context.Context, p bigrec.Problem, digits int) (*Rounder, error) {
	source, err := NewSource(ctx, p, root.PrecFor(digits)+spareBits)
	if err != nil {
		return nil, err
	}
	coarse := roundingSource{source, number.NewRounder(digits)}
	return &Rounder{digits: digits, coarse: coarse, sharp: coarse, sides: newSides(source)}, nil
}

// Round rounds the named scalar of index k, or the entry (k, i) of the step matrix. On a tie
// ok is false, and d is the lower neighbour.
func (r *Rounder) Round(ctx context.Context, name string, k, i int) (d interval.Decimal, ok bool, err error) {
	x, err := r.enclose(name, k, i)
	if err != nil {
		return d, false, err
	}
	if d, ok = r.coarse.decimals.Round(x); ok {
		return d, true, nil
	}
	earliest := k // the first row that the scalar depends on
	if name == Step || name == CumulativeStep {
		earliest = i + 1
	} else if x.IsPositive() && x.Accuracy() > int(root.PrecFor(r.digits))+1 { // x is less than half a unit wide, so it holds one tie
		switch side, err := r.sides.ofTie(ctx, name, k, d); {
		case side > 0:
			return r.coarse.decimals.Above(d), true, nil
		case side < 0 || err != nil:
			return d, err == nil, err
		}
	}

	// With κ = 0 the rows from 2 on do not depend on η. Counted from the end, they are then
	// the same for every N, and a short problem recognises a tie at far fewer bits.
	p := r.sides.problem
	if n := p.N() - earliest + 2; r.sides.kappa.Sign() == 0 && 2*n <= p.N() {
		return r.roundInShort(ctx, n, name, k, i)
	}
	return r.roundSharply(ctx, name, k, i)
}

// enclose is Source.Enclose, and works out a row once for all its scalars.
func (r *Rounder) enclose(name string, k, i int) (*interval.Interval, error) {
	if name == Step || name == CumulativeStep {
		return r.coarse.Enclose(name, k, i)
	}
	row, err := r.sides.row(k)
	return pick(row, name), err
}

// roundInShort rounds a scalar as the one at the same distance from the end of a problem with at least n calls.
func (r *Rounder) roundInShort(ctx context.Context, n int, name string, k, i int) (d interval.Decimal, ok bool, err error) {
	p := r.sides.problem
	if r.short == nil || r.short.coarse.method.N() < n {
		short, _ := p.WithN(n) // it is within the limits, as p is
		if r.short, err = NewRounder(ctx, short, r.digits); err != nil {
			return d, false, err
		}
	}
	shift := p.N() - r.short.coarse.method.N()
	return r.short.Round(ctx, name, k-shift, i-shift)
}

// roundSharply rounds a scalar in ever more accurate sources.
func (r *Rounder) roundSharply(ctx context.Context, name string, k, i int) (d interval.Decimal, ok bool, err error) {
	var x *interval.Interval
	try := func(s *Source) bool {
		if s != r.sharp.Source {
			r.sharp = roundingSource{s, number.NewRounder(r.digits)}
		}
		x, _ = s.Enclose(name, k, i) // the coarse source has accepted k and i
		d, ok = r.sharp.decimals.Round(x)
		return ok
	}
	if !try(r.sharp.Source) && !r.final {
		_, settled, err := r.sharp.refine(ctx, try)
		if errors.Is(err, bigrec.ErrLimit) {
			return d, false, fault.Undecided.Errorf("%s is too near a rounding tie to settle within the limit on memory; ask for one more digit", name)
		} else if err != nil {
			return d, false, err
		}
		r.final = !settled
	}
	if !ok && !r.sharp.showsTie(x, r.digits) {
		return d, false, fault.Undecided.Errorf("%s could not be told from a rounding tie; ask for one more digit", name)
	}
	return d, ok, nil
}

// showsTie reports whether x, from the last source that Refine allows, is narrow enough to be
// called a tie: it has kept all the extra bits of η, and those are at least 2·log₂(1/η*).
// For a tiny η*, Refine stops before it has that many.
func (s *Source) showsTie(x *interval.Interval, digits int) bool {
	p := s.solution.Problem
	return x.Accuracy() >= int(root.PrecFor(digits)+s.extra) && float64(s.extra) >= 2*float64(p.N())*p.Decay()
}

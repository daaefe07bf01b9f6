package stated

import (
	"errors"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/read/records"
)

// This file reads q, which a row may state in several ways at once.

var ratioColumns = []string{"q", "mu", "mu/L", "kappa", "L/mu"}

// A ratio is q as one column states it.
type ratio struct {
	column, cell string
	q            *big.Rat
}

// readRatio sets q or μ. If several columns state q, it prefers μ with L, since the others may be
// rounded quotients. Next it prefers q, and then mu/L, kappa and L/mu.
func (f *Reader) readRatio(in *Cells, v *bigrec.Parameters) {
	q, mu := in.rat("q"), in.rat("mu")
	stated := ratio{"q", in.Text["q"], q}
	switch {
	case in.Err != nil:
		return
	case mu != nil && v.L != nil:
		if q != nil && !nearlyEqual(new(big.Rat).Mul(q, v.L), mu) {
			in.Err = fault.Invalid.Errorf("q is not mu/L")
		}
		v.Q, v.Mu = nil, mu
		if v.L.Sign() <= 0 {
			return // Resolve refuses it
		}
		stated = ratio{"mu", in.Text["mu"], new(big.Rat).Quo(mu, v.L)}
	case q != nil:
		v.Q, v.Mu = q, nil
		if mu != nil {
			f.Warn("the column mu is not used, as there is a q and no L")
		}
	case mu != nil:
		v.Q, v.Mu = nil, mu
	}
	for _, name := range []string{"mu/L", "kappa", "L/mu"} {
		if !in.has(name) || in.Err != nil {
			continue
		}
		q, err := parseRatio(name, in.Text[name])
		other := ratio{name, in.Text[name], q}
		switch {
		case stated.q != nil && err != nil:
			f.Warn("the column " + name + " has a cell that states no q, and is not used there")
		case stated.q != nil:
			stated, in.Err = f.reconcile(stated, other)
		case err != nil:
			in.fail(name, err)
		case mu != nil && mu.Sign() != q.Sign():
			in.Err = errContradicts(other, ratio{column: "mu", cell: in.Text["mu"]})
		default:
			stated = other
			if mu != nil && mu.Sign() > 0 {
				v.L = new(big.Rat).Quo(mu, q)
			}
		}
		if stated == other {
			v.Q, v.Mu = q, nil
		}
	}
}

// reconcile chooses between two statements of q, which may differ only by rounding. It keeps the first,
// unless the first is a rounding of the second and the reverse is not true, as with q = 0.33 and kappa = 3.00000.
func (f *Reader) reconcile(first, second ratio) (ratio, error) {
	if nearlyEqual(second.q, first.q) {
		return first, nil
	}
	lo1, hi1 := first.bounds()
	lo2, hi2 := second.bounds()
	holds := func(lo, x, hi *big.Rat) bool { return lo.Cmp(x) <= 0 && x.Cmp(hi) <= 0 }
	const float32Parts = 1e6 // a few roundings to float32 change less than one of so many parts
	used, unused := first, second
	switch {
	case holds(lo2, first.q, hi2), agree(second.q, first.q, float32Parts):
	case first.q.Sign() == 0 && nearlyEqual(new(big.Rat).Add(second.q, one()), one()): // a huge κ stands for ∞
	case holds(lo1, second.q, hi1):
		used, unused = second, first
	case lo1.Cmp(hi2) >= 0 || lo2.Cmp(hi1) >= 0:
		return first, errContradicts(second, first)
	}
	f.Warn("the column " + unused.column + " agrees with " + used.column + " only as a rounded number, and is not used")
	return used, nil
}

func errContradicts(x, y ratio) error {
	return fault.Invalid.Errorf("%s = %s contradicts %s = %s; mend the row, or skip the wrong column with --columns",
		x.column, fault.Quote(x.cell), y.column, fault.Quote(y.cell))
}

// bounds returns the least and the greatest q that would be rounded to the cell. Fractions
// are exact, and so is a whole q or μ, such as 0. A κ such as 1e2 is taken to be right to its units.
func (r ratio) bounds() (lo, hi *big.Rat) {
	isKappa := r.column == "kappa" || r.column == "L/mu"
	written, errDigits := number.Stored.Decimal(r.cell)
	x, err := records.Rat(r.cell, number.Stored)
	if err != nil || errDigits != nil || x.IsInt() && !isKappa {
		return r.q, r.q
	}
	// The cell is m units of its last digit, so it stands for (1 ± 1/2m) times itself.
	m := new(big.Rat).SetInt(written.Mantissa())
	if written.Exponent() > 0 && written.Mantissa().CmpAbs(big.NewInt(10)) < 0 {
		m = x
	}
	slack := new(big.Rat).Inv(new(big.Rat).Add(m, m))
	below, above := new(big.Rat).Sub(one(), slack), new(big.Rat).Add(one(), slack)
	if isKappa {
		return above.Quo(r.q, above), below.Quo(r.q, below)
	}
	return below.Mul(r.q, below), above.Mul(r.q, above)
}

// parseRatio returns the q that a cell of the column q, mu/L, kappa or L/mu states.
func parseRatio(column, cell string) (*big.Rat, error) {
	parse := func(cell string) (*big.Rat, error) { return records.Rat(cell, number.Stored) }
	if column == "q" || column == "mu/L" {
		return parse(cell)
	}
	q, err := number.ParseKappa(cell, parse)
	if errors.Is(err, number.ErrSmallKappa) {
		return nil, fault.Invalid.Errorf("%w; if the column holds μ/L, give --columns %s=q", err, column)
	}
	return q, err
}

// nearlyEqual allows x the error of a few float64 roundings.
func nearlyEqual(x, y *big.Rat) bool { return agree(x, y, 1e14) }

// agree reports whether x is within y/parts of y.
func agree(x, y *big.Rat, parts int64) bool {
	gap := new(big.Rat).Sub(x, y)
	return gap.Abs(gap.Mul(gap, big.NewRat(parts, 1))).Cmp(y) <= 0
}

func one() *big.Rat { return big.NewRat(1, 1) }

package number

import (
	"math/big"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/decimal"
)

// keptBits limits the total length of the powers of ten that a Rounder caches.
const keptBits = 1 << 23

// A Rounder rounds many intervals to the same number of digits. It gives the results of [interval.Interval.Round],
// but caches the powers of ten that Round encloses anew each time. It must not be shared between goroutines.
type Rounder struct {
	digits       int
	least, limit *big.Int // 10^(digits−1) and 10^digits
	in           interval.Prec
	scales       map[int]*interval.Interval // 2·10^−e, by e
	halves       *interval.Interval         // the number being rounded, in half units of its last digit
	lo, hi       big.Int
}

// NewRounder returns a Rounder to digits ≥ 1 significant digits.
func NewRounder(digits int) *Rounder {
	return &Rounder{digits: digits, least: decimal.Power(10, digits-1), limit: decimal.Power(10, digits)}
}

var one = big.NewInt(1)

// Round is x.Round(digits).
func (r *Rounder) Round(x *interval.Interval) (d interval.Decimal, ok bool) {
	if !x.IsPositive() {
		return x.Round(r.digits)
	}
	if in := interval.Prec(max(x.Prec(), uint(r.limit.BitLen())) + decimal.ScaleGuard); in != r.in {
		r.in, r.scales, r.halves = in, map[int]*interval.Interval{}, interval.New(uint(in))
	}
	// The last digit counts units of 10ᵉ. Start with an e for which x is at least 10^(digits−1) units, and raise it
	// only while the lower end rounds to more than 10^digits units. The unit is then never too coarse.
	e := decimal.LeastLead(int64(x.Lo().MantExp(nil))) - r.digits + 1
	for ; ; e++ {
		halves := r.halves.Mul(x, r.scale(e))
		if !halves.IsBounded() {
			return x.Round(r.digits)
		}
		// A count h of half units rounds to ⌊(h + 1)/2⌋ units. Ties go outward.
		if _, accuracy := halves.Lo().Int(&r.lo); accuracy != big.Exact {
			r.lo.Add(&r.lo, one)
		}
		if r.lo.Rsh(&r.lo, 1).Cmp(r.limit) <= 0 {
			break
		}
	}
	r.halves.Hi().Int(&r.hi)
	r.hi.Rsh(r.hi.Add(&r.hi, one), 1)
	ok = r.lo.Cmp(&r.hi) == 0
	switch {
	case r.hi.Cmp(r.limit) > 0: // the upper end has a coarser unit
		return x.Round(r.digits)
	case r.lo.Cmp(r.limit) == 0:
		return interval.NewDecimal(r.least, e+1), ok
	}
	return interval.NewDecimal(&r.lo, e), ok
}

func (r *Rounder) scale(e int) *interval.Interval {
	scale, ok := r.scales[e]
	if !ok {
		if len(r.scales) > keptBits/int(r.in) {
			clear(r.scales)
		}
		scale = r.in.Decimal(interval.NewDecimal(big.NewInt(2), -e))
		r.scales[e] = scale
	}
	return scale
}

// Above returns the decimal of the Rounder's digits that follows d > 0.
func (r *Rounder) Above(d interval.Decimal) interval.Decimal {
	next := d.Step(1)
	if next.Mantissa().Cmp(r.limit) == 0 {
		return interval.NewDecimal(r.least, d.Exponent()+1)
	}
	return next
}

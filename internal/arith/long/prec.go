package long

import (
	"math/big"
	"math/bits"

	"github.com/exactrisk/exact/bigrec/interval"
)

// A Prec is like an [interval.Prec], but quicker on long numbers. Plain interval arithmetic does each product,
// quotient or root twice, once for each end. A Prec splits a narrow interval x into a point a and a small
// interval dx. It does the long operation once, on the points and in integers, and encloses the effect of dx
// in 64-bit intervals.
type Prec uint

type enclosure = *interval.Interval

// shortPrec is the precision of the terms in dx.
const shortPrec = interval.Prec(64)

func (p Prec) plain() interval.Prec { return interval.Prec(p) }

// These take linear time, and are those of [interval.Prec].

func (p Prec) Int(n int64) enclosure    { return p.plain().Int(n) }
func (p Prec) Rat(r *big.Rat) enclosure { return p.plain().Rat(r) }
func (p Prec) Ball(centre enclosure, radius *big.Float) enclosure {
	return p.plain().Ball(centre, radius)
}
func (p Prec) Hull(x, y enclosure) enclosure                   { return p.plain().Hull(x, y) }
func (p Prec) Add(x, y enclosure, more ...enclosure) enclosure { return p.plain().Add(x, y, more...) }
func (p Prec) Sub(x, y enclosure) enclosure                    { return p.plain().Sub(x, y) }
func (p Prec) Neg(x enclosure) enclosure                       { return p.plain().Neg(x) }
func (p Prec) Scale(x enclosure, e int) enclosure              { return p.plain().Scale(x, e) }

// leastBits is the precision from which doing an operation once saves more than splitting its operands costs.
// Whole solves at N = 3 show it, since they are mostly such operations.
const leastBits = 16384

// bitsFor returns how many bits of a result from x and y are worth computing. It returns 0 if the plain operation
// should be used: at a low precision, or if an operand is wide, may be zero or has an extreme exponent.
func (p Prec) bitsFor(x, y enclosure) int {
	if p < leastBits || !isOrdinary(x) || !isOrdinary(y) {
		return 0
	}
	if accuracy := min(x.Accuracy(), y.Accuracy(), int(p)); accuracy >= int(shortPrec) {
		return accuracy + guard
	}
	return 0
}

// isOrdinary reports whether x has one sign, and an exponent far enough from the ends of its range that adding a
// length in bits cannot overflow it.
func isOrdinary(x enclosure) bool {
	const margin = 1 << 26
	if !x.IsPositive() && !x.IsNegative() {
		return false
	}
	e := x.Lo().MantExp(nil)
	return big.MinExp+margin < e && e < big.MaxExp-margin
}

// A splitInterval is an interval written as the point m·2ᵉ plus a small rest.
type splitInterval struct {
	m           *big.Int
	e           int
	point, rest enclosure // 64-bit enclosures of m·2ᵉ and of the rest
}

// split takes x ≠ 0 apart, with at most so many bits in m.
func split(x enclosure, bits int) splitInterval {
	lo := x.Lo()
	size, e := min(int(lo.MinPrec()), bits), lo.MantExp(nil)
	m, _ := lo.SetMantExp(lo.SetMantExp(lo, -e), size).Int(nil)
	point := scaled(m, e-size)
	return splitInterval{m, e - size, shortPrec.Scale(point, 0), shortPrec.Sub(x, point)}
}

// scaled encloses m·2^(e₁ + e₂ + …), which is exact unless it leaves the range of exponents.
func scaled(m *big.Int, exponents ...int) enclosure {
	x := new(interval.Interval).SetInt(m)
	for _, e := range exponents {
		x.Scale(x, e)
	}
	return x
}

// withinTwo encloses the numbers within 2 of m, times 2^(e₁ + e₂ + …).
func withinTwo(m *big.Int, exponents ...int) enclosure {
	x := interval.Prec(m.BitLen()+2).Ball(scaled(m), big.NewFloat(2))
	for _, e := range exponents {
		x.Scale(x, e)
	}
	return x
}

// Mul encloses the product of its operands, by xy = ab + a·dy + dx·y.
func (p Prec) Mul(x, y enclosure, more ...enclosure) enclosure {
	if len(more) > 0 {
		return p.Mul(p.Mul(x, y), more[0], more[1:]...)
	}
	bits := p.bitsFor(x, y)
	if bits == 0 {
		return p.plain().Mul(x, y)
	}
	a := split(x, bits)
	b := a
	if y != x {
		b = split(y, bits)
	}
	rest := shortPrec.Add(shortPrec.Mul(a.point, b.rest), shortPrec.Mul(a.rest, shortPrec.Scale(y, 0)))
	return p.Add(scaled(Mul(new(big.Int), a.m, b.m), a.e, b.e), rest)
}

// Sqr encloses x².
func (p Prec) Sqr(x enclosure) enclosure {
	if p.bitsFor(x, x) == 0 {
		return p.plain().Sqr(x)
	}
	return p.Mul(x, x)
}

// Times encloses r·x, in linear time if r is short.
func (p Prec) Times(r *big.Rat, x enclosure) enclosure {
	if r.Num().BitLen()+r.Denom().BitLen() > int(p)/16 {
		return p.Mul(p.Rat(r), x)
	}
	return p.plain().Quo(p.plain().Mul(scaled(r.Num()), x), scaled(r.Denom()))
}

// Quo encloses x/y, by x/y = a/b + (dx − (a/b)·dy)/y. Dividing by b in place of y would pass every test: that
// changes the result by a term of second order, far less than the unit that withinTwo has to spare for a quotient.
func (p Prec) Quo(x, y enclosure) enclosure {
	bits := p.bitsFor(x, y)
	if bits == 0 {
		return p.plain().Quo(x, y)
	}
	a, b := split(x, bits), split(y, bits)
	lift := bits + b.m.BitLen() - a.m.BitLen()
	var q, r big.Int
	QuoRem(&q, &r, a.m.Lsh(a.m, uint(lift)), b.m)
	rest := shortPrec.Quo(shortPrec.Sub(a.rest, shortPrec.Mul(shortPrec.Quo(a.point, b.point), b.rest)), shortPrec.Scale(y, 0))
	return p.Add(withinTwo(&q, -lift, a.e, -b.e), rest)
}

// Sqrt encloses √x, by √x = √a + dx/(√x + √a).
func (p Prec) Sqrt(x enclosure) enclosure {
	bits := p.bitsFor(x, x)
	if bits == 0 || x.IsNegative() {
		return p.plain().Sqrt(x)
	}
	a := split(x, bits)
	lift := 2*bits - a.m.BitLen()
	lift += (a.e - lift) & 1
	var root big.Int
	NewRoots().Sqrt(&root, a.m.Lsh(a.m, uint(lift)))
	rest := shortPrec.Quo(a.rest, shortPrec.Add(shortPrec.Sqrt(shortPrec.Scale(x, 0)), shortPrec.Sqrt(a.point)))
	return p.Add(withinTwo(&root, a.e>>1-lift>>1), rest) // a.e and lift are both odd or both even
}

// Pow encloses xⁿ.
func (p Prec) Pow(x enclosure, n uint) enclosure {
	if p < leastBits {
		return p.plain().Pow(x, n)
	}
	in := p + Prec(bits.Len(n)) // each squaring doubles the relative error
	power := in.Int(1)
	for i := bits.Len(n) - 1; i >= 0; i-- {
		if power = in.Sqr(power); n>>i&1 == 1 {
			power = in.Mul(power, x)
		}
	}
	return p.Scale(power, 0)
}

package interval

import "math/big"

// A Prec is a precision in bits. Its methods are the operations of [Interval] in
// the form of functions: each returns a new interval of that precision and leaves
// its operands alone, so that a formula can be written as one expression.
type Prec uint

// Int encloses n.
func (p Prec) Int(n int64) *Interval { return New(uint(p)).SetInt64(n) }

// Rat encloses r.
func (p Prec) Rat(r *big.Rat) *Interval { return New(uint(p)).SetRat(r) }

// Decimal encloses d.
func (p Prec) Decimal(d Decimal) *Interval { return New(uint(p)).SetDecimal(d) }

// Ball encloses the points within radius of centre.
func (p Prec) Ball(centre *Interval, radius *big.Float) *Interval {
	return p.Add(centre, new(Interval).SetBounds(new(big.Float).Neg(radius), radius))
}

// Hull encloses both x and y.
func (p Prec) Hull(x, y *Interval) *Interval { return New(uint(p)).Hull(x, y) }

// Add encloses the sum of its operands.
func (p Prec) Add(x, y *Interval, more ...*Interval) *Interval {
	z := New(uint(p)).Add(x, y)
	for _, t := range more {
		z.Add(z, t)
	}
	return z
}

// Sub encloses x − y.
func (p Prec) Sub(x, y *Interval) *Interval { return New(uint(p)).Sub(x, y) }

// Mul encloses the product of its operands.
func (p Prec) Mul(x, y *Interval, more ...*Interval) *Interval {
	z := New(uint(p)).Mul(x, y)
	for _, t := range more {
		z.Mul(z, t)
	}
	return z
}

// Quo encloses x/y.
func (p Prec) Quo(x, y *Interval) *Interval { return New(uint(p)).Quo(x, y) }

// Neg encloses −x.
func (p Prec) Neg(x *Interval) *Interval { return New(uint(p)).Neg(x) }

// Abs encloses |x|.
func (p Prec) Abs(x *Interval) *Interval { return New(uint(p)).Abs(x) }

// Sqr encloses x².
func (p Prec) Sqr(x *Interval) *Interval { return New(uint(p)).Sqr(x) }

// Sqrt encloses √x.
func (p Prec) Sqrt(x *Interval) *Interval { return New(uint(p)).Sqrt(x) }

// Pow encloses xⁿ.
func (p Prec) Pow(x *Interval, n uint) *Interval { return New(uint(p)).Pow(x, n) }

// Scale encloses x·2ᵉ.
func (p Prec) Scale(x *Interval, e int) *Interval { return New(uint(p)).Scale(x, e) }

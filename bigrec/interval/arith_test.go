package interval

import (
	"math/big"
	"runtime"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/internal/reference/property"
)

func rat(x *big.Float) *big.Rat {
	r, _ := x.Rat(nil)
	return r
}

func holds(x *Interval, r *big.Rat) bool {
	return !x.IsBounded() || rat(&x.lo).Cmp(r) <= 0 && r.Cmp(rat(&x.hi)) <= 0
}

// drawFloat favours zero, short mantissas and runs of ones, with exponents far
// enough apart to reach the sticky addend.
func drawFloat(t *rapid.T) *big.Float {
	m := big.NewInt(rapid.Int64().Draw(t, "mantissa"))
	m.Lsh(m, rapid.UintRange(0, 130).Draw(t, "shift"))
	m.Add(m, big.NewInt(rapid.Int64Range(-1, 1).Draw(t, "tail")))
	x := new(big.Float).SetInt(m)
	return x.SetMantExp(x, rapid.IntRange(-600, 600).Draw(t, "exponent"))
}

func drawPrec(t *rapid.T) uint { return rapid.UintRange(1, 260).Draw(t, "prec") }

// drawInterval returns an interval and a rational in it, often an end.
func drawInterval(t *rapid.T) (*Interval, *big.Rat) {
	a := drawFloat(t)
	b := a
	if rapid.Bool().Draw(t, "wide") {
		b = drawFloat(t)
	}
	x := New(drawPrec(t)).SetBounds(a, b)
	if !holds(x, rat(a)) || !holds(x, rat(b)) {
		t.Fatalf("%v misses %v or %v", x, a, b)
	}
	r := new(big.Rat).Sub(rat(&x.hi), rat(&x.lo))
	r.Mul(r, big.NewRat(rapid.Int64Range(0, 3).Draw(t, "thirds"), 3))
	return x, r.Add(r, rat(&x.lo))
}

func TestOperationsContainTheExactResult(t *testing.T) {
	type exact func(z, x, y *big.Rat) *big.Rat
	for name, op := range map[string]struct {
		rounded func(z, x, y *Interval) *Interval
		exact   exact
	}{
		"Add":  {(*Interval).Add, (*big.Rat).Add},
		"Sub":  {(*Interval).Sub, (*big.Rat).Sub},
		"Mul":  {(*Interval).Mul, (*big.Rat).Mul},
		"Quo":  {(*Interval).Quo, (*big.Rat).Quo},
		"Hull": {(*Interval).Hull, func(z, _, y *big.Rat) *big.Rat { return z.Set(y) }},
		"Set":  {func(z, x, _ *Interval) *Interval { return z.Set(x) }, func(z, x, _ *big.Rat) *big.Rat { return z.Set(x) }},
		"Neg":  {func(z, x, _ *Interval) *Interval { return z.Neg(x) }, func(z, x, _ *big.Rat) *big.Rat { return z.Neg(x) }},
		"Abs":  {func(z, x, _ *Interval) *Interval { return z.Abs(x) }, func(z, x, _ *big.Rat) *big.Rat { return z.Abs(x) }},
		"Sqr":  {func(z, x, _ *Interval) *Interval { return z.Sqr(x) }, func(z, x, _ *big.Rat) *big.Rat { return z.Mul(x, x) }},
		"Pow": {func(z, x, _ *Interval) *Interval { return z.Pow(x, 5) }, func(z, x, _ *big.Rat) *big.Rat {
			return z.Mul(z.Mul(z.Mul(x, x), z), x)
		}},
		"Scale": {func(z, x, _ *Interval) *Interval { return z.Scale(x, -7) }, func(z, x, _ *big.Rat) *big.Rat {
			return z.Mul(x, big.NewRat(1, 128))
		}},
	} {
		t.Run(name, func(t *testing.T) {
			property.Check(t, 2000, func(t *rapid.T) {
				x, a := drawInterval(t)
				y, b := drawInterval(t)
				z := New(drawPrec(t))
				switch rapid.IntRange(0, 5).Draw(t, "aliasing") {
				case 1:
					z = x
				case 2:
					z = y
				case 3:
					z, y, b = x, x, a
				case 4: // a receiver that has been used
					z, _ = drawInterval(t)
				case 5:
					z.Quo(x, new(Interval))
				}
				undefined := name == "Quo" && y.Contains(new(big.Float))
				if op.rounded(z, x, y).IsBounded() == undefined {
					t.Fatalf("result %v, divisor holds zero: %v", z, undefined)
				}
				if !undefined && !holds(z, op.exact(new(big.Rat), a, b)) {
					t.Fatalf("%v misses the result for %v and %v", z, a, b)
				}
			})
		})
	}
}

func TestOperationsOnPointsAreTight(t *testing.T) {
	property.Check(t, 100, func(t *rapid.T) {
		p := Prec(drawPrec(t))
		x, y := Point(drawFloat(t)), Point(drawFloat(t))
		for i, z := range []*Interval{p.Add(x, y), p.Sub(x, y), p.Mul(x, y), p.Quo(x, y), p.Sqrt(x)} {
			if z.IsBounded() && z.Accuracy() < int(p)-4 {
				t.Fatalf("operation %d: %v has %d of %d bits", i, z, z.Accuracy(), p)
			}
		}
	})
}

func TestSqrtIsProvedBySquaring(t *testing.T) {
	property.Check(t, 2000, func(t *rapid.T) {
		x, a := drawInterval(t)
		z := New(drawPrec(t) * rapid.SampledFrom([]uint{1, 40}).Draw(t, "long"))
		if rapid.Bool().Draw(t, "aliased") {
			z = x
		} else {
			z.SetInt64(rapid.Int64().Draw(t, "old value"))
		}
		defined := x.IsNonNegative()
		if z.Sqrt(x).IsBounded() != defined {
			t.Fatalf("√ of an interval around %v is %v", a, z)
		}
		if !defined {
			return
		}
		lo, hi := rat(&z.lo), rat(&z.hi)
		if lo.Sign() < 0 || lo.Mul(lo, lo).Cmp(a) > 0 || hi.Mul(hi, hi).Cmp(a) < 0 {
			t.Fatalf("%v misses √%v", z, a)
		}
	})
	if got := Prec(64).Sqrt(Prec(64).Int(9)).Text(30); got != "[3.00000000000000000000000000000, 3.00000000000000000000000000000]" {
		t.Errorf("√9 = %s", got)
	}
}

func TestRangeOfExponents(t *testing.T) {
	const p = Prec(64)
	tiny, huge := p.Scale(p.Int(3), -2e9), p.Scale(p.Int(3), 2e9)
	least := Point(setPowerOfTwo(new(big.Float), 1, big.MinExp-1))
	for name, x := range map[string]*Interval{
		"product":    p.Mul(tiny, tiny),
		"quotient":   p.Quo(tiny, huge),
		"scaling":    p.Scale(tiny, -2e9),
		"difference": p.Sub(p.Mul(least, p.Rat(big.NewRat(3, 2))), least),
		"negative":   p.Neg(p.Mul(tiny, p.Neg(tiny))),
	} {
		if !x.IsNonNegative() || x.IsNonPositive() {
			t.Errorf("underflowing %s is [%v, %v]", name, x.lo.Sign(), x.hi.Sign())
		}
	}
	if !p.Sqr(p.Sqrt(least)).Overlaps(least) {
		t.Error("the root of the least float is wrong")
	}
	whole := p.Mul(huge, huge)
	for i, x := range []*Interval{whole, p.Sub(whole, whole), p.Mul(whole, p.Int(0)), p.Quo(p.Int(1), whole), p.Sqrt(whole), p.Abs(whole), p.Sqr(whole)} {
		if x.IsBounded() || x.IsNonNegative() || x.IsNonPositive() || x.Accuracy() != 0 {
			t.Errorf("result %d after an overflow is %v", i, x)
		}
	}
}

func TestAddIgnoresTheGapBetweenExponents(t *testing.T) {
	const p = Prec(64)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	x := p.Sub(p.Int(1), p.Scale(p.Int(1), -1e9))
	runtime.ReadMemStats(&after)
	if got := after.TotalAlloc - before.TotalAlloc; got > 1<<20 {
		t.Errorf("1 − 2^−1e9 allocated %d bytes", got)
	}
	if got := x.Text(5); got != "[0.99999, 1.0000]" {
		t.Errorf("1 − 2^−1e9 = %s", got)
	}
}

func TestMeasures(t *testing.T) {
	property.Check(t, 100, func(t *rapid.T) {
		x, a := drawInterval(t)
		width := new(big.Rat).Sub(rat(&x.hi), rat(&x.lo))
		a.Abs(a)
		if !x.Contains(x.Mid()) || rat(x.Width()).Cmp(width) < 0 || rat(x.Mag()).Cmp(a) < 0 {
			t.Fatalf("%v has middle %v, width %v, magnitude %v", x, x.Mid(), x.Width(), x.Mag())
		}
		if n := x.Accuracy(); n > 0 && width.Sign() > 0 && width.Mul(width, rat(setPowerOfTwo(new(big.Float), 1, int64(n)))).Cmp(a) > 0 {
			t.Fatalf("%v claims %d bits", x, n)
		}
	})
}

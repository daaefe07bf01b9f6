package interval

import (
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/internal/arith/decimal"
	"github.com/exactrisk/exact/internal/reference/property"
)

// parse reads the printed form back with math/big.
func parse(t *rapid.T, d Decimal) *big.Rat {
	r, ok := new(big.Rat).SetString(d.String())
	if !ok || r.String() != d.Rat().String() {
		t.Fatalf("%s reads back as %v, and Rat gives %v", d, r, d.Rat())
	}
	return r
}

func TestPrintingIsProved(t *testing.T) {
	property.Check(t, 2000, func(t *rapid.T) {
		x, a := drawInterval(t)
		digits := rapid.IntRange(1, 60).Draw(t, "digits")
		lo, hi, _ := x.Bounds(digits)
		if parse(t, lo).Cmp(a) > 0 || parse(t, hi).Cmp(a) < 0 {
			t.Fatalf("[%s, %s] misses %v", lo, hi, a)
		}
		d, ok := x.Round(digits)
		if !ok || a.Sign() == 0 {
			return
		}
		m := d.Mantissa()
		if got := len(m.Abs(m).String()); got != digits {
			t.Fatalf("%s has %d digits, want %d", d, got, digits)
		}
		distance := func(d Decimal) *big.Rat { r := parse(t, d); return r.Abs(r.Sub(r, a)) }
		neighbours := []Decimal{d.Step(-1), d.Step(1)}
		if strings.TrimRight(m.String(), "0") == "1" { // the grid is finer below a power of ten
			neighbours = append(neighbours, NewDecimal(m.Mul(d.m, big.NewInt(10)), d.e-1).Step(int64(-a.Sign())))
		}
		for _, other := range neighbours {
			if distance(other).Cmp(distance(d)) <= 0 {
				t.Fatalf("%s is as near to %v as %s is", other, a, d)
			}
		}
	})
}

func TestSetDecimalAndSetRatContain(t *testing.T) {
	property.Check(t, 100, func(t *rapid.T) {
		m := big.NewInt(rapid.Int64().Draw(t, "m"))
		d := NewDecimal(m.Mul(m, decimal.Power(5, rapid.IntRange(0, 90).Draw(t, "fives"))), rapid.IntRange(-400, 400).Draw(t, "e"))
		p, r := Prec(drawPrec(t)), parse(t, d)
		if !holds(p.Decimal(d), r) || !holds(p.Rat(r), r) {
			t.Fatalf("%v or %v misses %s", p.Decimal(d), p.Rat(r), d)
		}
	})
}

func TestRound(t *testing.T) {
	const p = Prec(128)
	for _, c := range []struct {
		x      *Interval
		digits int
		want   string
		ok     bool
	}{
		{p.Rat(big.NewRat(1, 4)), 1, "0.2", false},
		{p.Rat(big.NewRat(1, 4)), 4, "0.2500", true},
		{p.Rat(big.NewRat(1, 10)), 3, "0.100", true},
		{p.Rat(big.NewRat(99996, 10000)), 4, "10.00", true},
		{p.Rat(big.NewRat(99994, 10000)), 4, "9.999", true},
		{p.Rat(big.NewRat(-2, 300000)), 2, "-6.7e-6", true},
		{p.Int(12345), 3, "1.23e4", true},
		{p.Int(0), 3, "0", true},
		{p.Quo(p.Int(1), p.Int(0)), 3, "0", false},
		// From Python's decimal module.
		{p.Scale(p.Int(1), -1e9), 12, "2.16779796762e-301029996", true},
	} {
		if d, ok := c.x.Round(c.digits); d.String() != c.want || ok != c.ok {
			t.Errorf("Round(%v, %d) = %s, %v; want %s, %v", c.x, c.digits, d, ok, c.want, c.ok)
		}
	}
}

func TestTheWholeLineAndTheEndsOfTheRange(t *testing.T) {
	const p = Prec(64)
	whole, least := p.Quo(p.Int(1), p.Int(0)), p.Scale(p.Rat(big.NewRat(1, 2)), big.MinExp)
	if p.Add(whole, least).IsBounded() || whole.Mid().Sign() != 0 || !whole.Width().IsInf() || whole.String() != "[-Inf, +Inf]" {
		t.Errorf("the whole line is %v, with the middle %v and the width %v", whole, whole.Mid(), whole.Width())
	}
	if !least.Contains(least.Mid()) {
		t.Error("the middle of the least float is outside it")
	}
	if got := p.Ball(p.Int(3), big.NewFloat(0.5)).Text(2); got != "[2.5, 3.5]" {
		t.Error(got)
	}
}

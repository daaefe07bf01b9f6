package number

import (
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/decimal"
	"github.com/exactrisk/exact/internal/reference/property"
)

// Short decimals with a digit more than is asked for fall on ties, and next to powers of ten.
func TestRounderIsRound(t *testing.T) {
	rounders := map[int]*Rounder{1: NewRounder(1), 2: NewRounder(2), 17: NewRounder(17), 40: NewRounder(40)}
	seen := map[bool]int{}
	property.Check(t, 5000, func(t *rapid.T) {
		digits := rapid.SampledFrom([]int{1, 2, 17, 40}).Draw(t, "digits")
		in := interval.Prec(rapid.SampledFrom([]uint{20, 200, 200, 200}).Draw(t, "prec"))
		m := decimal.Power(10, digits)
		m.Mul(m, big.NewInt(rapid.SampledFrom([]int64{1, 10, 3, 7, 0, -1}).Draw(t, "lead")))
		m.Add(m, big.NewInt(rapid.SampledFrom([]int64{0, 5, -5, 4, -6, 15}).Draw(t, "tail")))
		x := in.Decimal(interval.NewDecimal(m, rapid.OneOf(rapid.IntRange(-45, 3), rapid.IntRange(-3e8, 3e8)).Draw(t, "e")))
		nudge := in.Scale(in.Mul(x, in.Int(rapid.Int64Range(-1, 1).Draw(t, "side"))), -rapid.IntRange(1, 190).Draw(t, "depth"))
		if moved := in.Add(x, nudge); rapid.Bool().Draw(t, "wide") {
			x = in.Hull(x, moved)
		} else {
			x = moved
		}
		got, ok := rounders[digits].Round(x)
		want, wantOK := x.Round(digits)
		if seen[ok]++; got.String() != want.String() || ok != wantOK {
			t.Fatalf("%s rounds to %s, %v; want %s, %v", x.Text(70), got, ok, want, wantOK)
		}
	})
	if seen[true] < 500 || seen[false] < 500 {
		t.Errorf("the outcomes were %v", seen)
	}
}

func TestRounderAtItsLimits(t *testing.T) {
	r := NewRounder(3)
	const in = interval.Prec(64)
	least := in.Scale(in.Int(1), big.MinExp) // its scale overflows
	want, _ := least.Round(3)
	if got, ok := r.Round(least); got.String() != want.String() || !ok {
		t.Errorf("the least float rounds to %s, want %s", got, want)
	}
	const long = interval.Prec(keptBits / 4)
	for e := range 9 {
		d := interval.NewDecimal(big.NewInt(123), -1-e)
		if got, ok := r.Round(interval.New(uint(long)).Set(in.Decimal(d))); got.String() != d.String() || !ok || len(r.scales) > 5 {
			t.Errorf("%s rounds to %s, with %d powers kept", d, got, len(r.scales))
		}
	}
	for m, want := range map[int64]string{998: "0.999", 999: "1.00"} {
		if got := r.Above(interval.NewDecimal(big.NewInt(m), -3)).String(); got != want {
			t.Errorf("above %d comes %s", m, got)
		}
	}
}

package interval

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/reference/property"
)

func read(t interface{ Fatal(...any) }, text string) Decimal {
	var d Decimal
	if err := d.UnmarshalText([]byte(text)); err != nil {
		t.Fatal(err)
	}
	return d
}

// A short float64 is exactly a decimal of at most 15 digits, so fmt must write the two alike.
func TestVerbsAreThoseOfAFloat(t *testing.T) {
	property.Check(t, 20000, func(t *rapid.T) {
		x := math.Ldexp(float64(rapid.IntRange(-9999, 9999).Draw(t, "m")), rapid.IntRange(-15, 30).Draw(t, "e"))
		format := "%" + rapid.StringMatching(`[-+ 0#]{0,2}([1-9][0-9]?)?(\.1?[0-9])?[eEfFgG]`).Draw(t, "format")
		d := read(t, strconv.FormatFloat(x, 'e', 20, 64))
		if got, want := fmt.Sprintf(format, d), fmt.Sprintf(format, x); got != want {
			t.Fatalf("%s of %s is %q, want %q", format, d, got, want)
		}
	})
}

func TestVerbsAtAnyExponent(t *testing.T) {
	for _, c := range [][3]string{
		{"%.5e", "2.1677979676e-301029996", "2.16780e-301029996"},
		{"%.2E", "-9.996e999999999", "-1.00E+1000000000"},
		{"%g", "2.500e-400", "2.5e-400"},
		{"%.3f", "5e-301029996", "0.000"},
		{"%v", "2.500e-7", "2.500e-7"},
		{"%9s|", "0.0250", "   0.0250|"},
		{"%.4s", "0.0250", "0.02"},
		{"%q", "-25", `"-25"`},
		{"%d", "25", "%!d(interval.Decimal=25)"},
	} {
		if got := fmt.Sprintf(c[0], read(t, c[1])); got != c[2] {
			t.Errorf("%s of %s is %s, want %s", c[0], c[1], got, c[2])
		}
	}
	if got := fmt.Sprintf("%v %.1e", Decimal{}, Decimal{}); got != "0 0.0e+00" {
		t.Errorf("the zero value is %s", got)
	}
}

func TestTextReadsBack(t *testing.T) {
	property.Check(t, 300, func(t *rapid.T) {
		m := big.NewInt(rapid.Int64().Filter(func(m int64) bool { return m != 0 }).Draw(t, "m"))
		d := NewDecimal(m.Mul(m, big.NewInt(1000)), rapid.IntRange(-9e8, 9e8).Draw(t, "e"))
		text, _ := d.MarshalText()
		if back := read(t, string(text)); back.e != d.e || back.m.Cmp(d.m) != 0 {
			t.Fatalf("%s reads back as %s", d, back)
		}
	})
	for text, want := range map[string]error{"1/3": fault.Invalid, "": fault.Invalid, "1e1000000001": fault.Limit} {
		if err := new(Decimal).UnmarshalText([]byte(text)); !errors.Is(err, want) {
			t.Errorf("%q: got %v, want %v", text, err, want)
		}
	}
}

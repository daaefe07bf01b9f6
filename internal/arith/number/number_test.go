package number

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strings"
	"testing"

	"github.com/exactrisk/exact/internal/fault"
)

func TestRat(t *testing.T) {
	for text, want := range map[string]string{
		"010": "10", "010/100": "0.1", "08/10": "0.8", ".5": "0.5", "5E-1": "0.5", "+0.5": "0.5", " 0.5 ": "0.5",
		"5.": "5", "1e3": "1000", "2/6": "1/3", "1/1024": "0.0009765625", "-1.5/3": "-0.5", "1e-400": "1e-400", "0e5": "0",
	} {
		if r, err := Typed.Rat(text); err != nil || Format(r) != want {
			t.Errorf("%q: got %v, %v; want %s", text, r, err, want)
		}
	}
	for kind, texts := range map[fault.Kind][]string{
		fault.Invalid: {"", ".", "-", "e5", "1e", "1e+-1", "--1", "0,5", ",", "4/3/2", "1/0", "1/", "nan", "inf", "0x10", "1p3", "1_000", "1.2.3", "١"},
		fault.Limit:   {"0e9999999999", "1e-81391777742999", "1e10001", strings.Repeat("1", 10001)},
	} {
		for _, text := range texts {
			if _, err := Typed.Rat(text); !errors.Is(err, kind) {
				t.Errorf("%.20q: got %v, want %v", text, err, kind)
			}
		}
	}
}

func TestMessages(t *testing.T) {
	message := func(_ int, err error) string { return fmt.Sprint(err) }
	ones := strings.Repeat("1", 70)
	long, _ := new(big.Rat).SetString(ones)
	for _, c := range [][2]string{
		{message(Typed.Int("2.5", 1, 9)), "2.5 is not a whole number of at least 1"},
		{message(Typed.Int("0", 1, 9)), "0 is not a whole number of at least 1"},
		{message(Typed.Int("1e1", 1, 9)), "10 is past the limit of 9"},
		{message(Typed.Int("0,5", 1, 9)), `"0,5" is not a number: write a point, not a decimal comma`},
		{message(Typed.Int("18/2", 1, 9)), "<nil>"},
		{message(Typed.Int("1/1e10001", 1, 9)), `the exponent of "1e10001" is past the limit of ±10000`},
		{Brief(long), ones[:18] + "…" + ones[:12]},
		{Brief(long.Inv(long)), "1/" + ones[:18] + "…" + ones[:12]},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
	if _, err := (Limits{3, 3}).Decimal("1234"); !errors.Is(err, fault.Limit) {
		t.Errorf("a long decimal gives %v", err)
	}
}

// The expected values are from Python's decimal module.
func TestLogarithms(t *testing.T) {
	shifted := func(x float64, e int) *big.Float { return new(big.Float).SetMantExp(big.NewFloat(x), e) }
	for x, want := range map[*big.Float]float64{
		shifted(1, 0): 0, shifted(-10, 0): 3.321928094887362, shifted(3, -1e9): -999999998.4150375, shifted(5, 2e9): 2000000002.321928,
	} {
		for name, got := range map[string]float64{"Log2": Log2(x), "PreciseLog2": PreciseLog2(x)} {
			if !(math.Abs(got-want) <= 1e-15*math.Abs(want)) {
				t.Errorf("%s = %v, want %v", name, got, want)
			}
		}
	}
	nearOne, _ := new(big.Rat).SetString("1.00000000000000000001")
	if got := PreciseLog2Rat(nearOne); math.Abs(got/1.4426950408889634e-20-1) > 1e-15 || Log2Rat(nearOne) != 0 {
		t.Errorf("log₂(1 + 10⁻²⁰) is %v, or roughly %v", got, Log2Rat(nearOne))
	}
	if !math.IsInf(PreciseLog2(new(big.Float)), -1) || !math.IsInf(PreciseLog2(new(big.Float).SetInf(true)), +1) {
		t.Error("the logarithms of 0 and ∞ are not −∞ and +∞")
	}
}

var plainDecimal = regexp.MustCompile(`^[+-]?(\d+\.\d*|\.\d+)([eE][+-]?\d+)?$`)

func FuzzRat(f *testing.F) {
	for _, seed := range []string{"1/10", "-1.5e-7", "010", ".5", "1e9999/3e-9999", "0,5"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		r, err := Typed.Rat(text)
		if err != nil {
			if strings.ContainsAny(err.Error(), "\n\r\x1b") {
				t.Fatalf("the message %q is not one clean line", err)
			}
			return
		}
		if back, err := Stored.Rat(Format(r)); err != nil || back.Cmp(r) != 0 {
			t.Fatalf("%q does not read back: %v", text, err)
		}
		if want, ok := new(big.Rat), plainDecimal.MatchString(text); ok {
			if _, ok := want.SetString(text); ok && want.String() != r.String() {
				t.Fatalf("%q reads as %v, and in math/big as %v", text, r, want)
			}
		}
	})
}

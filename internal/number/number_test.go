package number

import (
	"errors"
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

func TestLongIntegers(t *testing.T) {
	digits := strings.Repeat("9081726354000000", 1500)
	if integer(digits).String() != digits {
		t.Error("a long integer does not read back")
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

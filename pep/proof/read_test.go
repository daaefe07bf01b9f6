package proof

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/exactrisk/exact/internal/fault"
	ref "github.com/exactrisk/exact/internal/reference"
)

func TestMalformedFiles(t *testing.T) {
	for _, c := range []struct {
		old, new string
		kind     fault.Kind
		text     string
	}{
		{"case/1", "case/2", fault.Invalid, "a newer exact"},
		{"worst-case", "certificate", fault.Invalid, "not a certificate"},
		{`"N": 1`, `"N": 401`, fault.Limit, "limit of 400"},
		{`"N": 1`, `"N": null`, fault.Invalid, "at least 1"},
		{`"N": 1`, `"N": 2`, fault.Invalid, `"steps" must be a list of 2 lists`},
		{`"N": 1`, `"N": 1, "N": 1`, fault.Invalid, "twice"},
		{`"q": "0"`, `"q": 0`, fault.Invalid, "q: it is missing or is not a string"},
		{`"lower"`, `"Lower"`, fault.Invalid, "lower: it is missing"},
		{`"upper": "1/3"`, `"upper": "1e999999999"`, fault.Limit, "exponent"},
		{`"upper": "1/3"`, `"upper": "1/0"`, fault.Invalid, "divides by zero"},
		{`"1", "0", "0"`, `"2", "0", "0"`, fault.False, "do not sum to 1"},
		{`"measure": "f"`, `"measure": "F"`, fault.Invalid, "not one of x, f and g"},
		{`"measure": "f"`, `"measure": 1`, fault.Invalid, "not a string"},
		{"[\"1\"]\n", `["1", "0"]`, fault.Invalid, `"steps[0]" must be a list of 1`},
		{`"multipliers"`, `"others"`, fault.Invalid, `"multipliers" must be a list`},
		{`"multipliers": [`, `"multipliers": [` + strings.Repeat(`{"i": 0, "j": 1, "lambda": "0"},`, 9), fault.Invalid, "at most 9"},
		{`"i": 0`, `"i": -1`, fault.Invalid, "multipliers[2].i"},
		{`"i": 0`, `"i": 2`, fault.Invalid, "multipliers[2].i"},
		{`"i": 0`, `"i": "0"`, fault.Invalid, "multipliers[2].i"},
		{`"i": 0`, `"i": null`, fault.Invalid, "multipliers[2].i"},
		{`"i": 0`, `"i": 0, "i": 1`, fault.Invalid, "distinct fields"},
		{`"witness"`, `"other"`, fault.Invalid, "exactly one of"},
		{`"witness"`, `"chain": {}, "witness"`, fault.Invalid, "exactly one of"},
		{`"witness"`, `"chain"`, fault.Invalid, `"D" must be a list of 2`},
		{`"x0": ["1"]`, `"x0": []`, fault.Invalid, `"x0" must be a list`},
		{`"x0": ["1"]`, `"x0": ["1", "0"]`, fault.Invalid, `"g[0]" must be a list of 2`},
		{`"5/18", `, "", fault.Invalid, `"f" must be a list of 2`},
		{"\n}", "", fault.Invalid, "truncated"},
	} {
		_, err := Read(strings.NewReader(strings.Replace(sampleText(t, "tight"), c.old, c.new, 1)))
		mustFail(t, err, c.kind, c.text)
	}
}

func TestMalformedCompositeFiles(t *testing.T) {
	for _, c := range []struct {
		old, new string
		kind     fault.Kind
		text     string
	}{
		{"composite/1", "composite/2", fault.Invalid, "a newer exact"},
		{`"N": 1`, `"N": 151`, fault.Limit, "limit of 150"},
		{`"prox_steps"`, `"others"`, fault.Invalid, `"prox_steps" must be a list of 1 lists`},
		{`"prox_multipliers"`, `"others"`, fault.Invalid, `"prox_multipliers" must be a list`},
		{`"j": 1, "lambda": "2"`, `"j": 0, "lambda": "2"`, fault.Invalid, "prox_multipliers[0].j must be \"*\" or an integer from 1"},
		{`"s":`, `"t":`, fault.Invalid, `"s" must be a list of 1 lists`},
		{`"h":`, `"t":`, fault.Invalid, `"h" must be a list of 1`},
	} {
		_, err := Read(strings.NewReader(strings.Replace(sampleText(t, "composite-tight"), c.old, c.new, 1)))
		mustFail(t, err, c.kind, c.text)
	}
}

// The format decides what a file claims. In the released one the fields of the other are unknown, and so ignored.
func TestOnlyTheCompositeFormatHasProximalSteps(t *testing.T) {
	c := ref.Must(Read(strings.NewReader(strings.Replace(sampleText(t, "composite"), CompositeFormat, Format, 1))))(t)
	if c.ProxSteps != nil || c.ProxMultipliers != nil || !errors.Is(c.Verify(t.Context()), fault.False) {
		t.Error("a certificate of a proximal method passes under the format of a smooth one")
	}
}

func TestAnOversizedFileIsRefused(t *testing.T) {
	_, err := read(strings.NewReader(sampleText(t, "tight")+strings.Repeat(" ", 1<<20)), 1<<20)
	mustFail(t, err, fault.Limit, "limit of 1 MiB")
	mustFail(t, sample(t, "tight").write(io.Discard, 100), fault.Limit, "would take")
}

// FuzzRead checks that no text panics, that what is read survives being written, and that the plain twin
// passes whatever the verifier passes.
func FuzzRead(f *testing.F) {
	for _, name := range samples {
		f.Add(sampleText(f, name))
	}
	f.Fuzz(func(t *testing.T, text string) {
		c, err := Read(strings.NewReader(text))
		if err != nil {
			if !errors.Is(err, fault.Invalid) && !errors.Is(err, fault.Limit) && !errors.Is(err, fault.False) {
				t.Fatalf("an error of no kind: %v", err)
			}
			return
		}
		var out bytes.Buffer
		if err := c.Write(&out); err != nil {
			t.Fatal(err)
		}
		if out.Len() > 1e5 { // too long for the twin
			return
		}
		again := ref.Must(Read(&out))(t)
		ctx, stop := context.WithTimeout(t.Context(), time.Second)
		defer stop()
		if c.Verify(ctx) == nil && (!again.plainUpper() || again.Witness != nil && !again.plainLower()) {
			t.Fatal("the verifier passes what the twin does not")
		}
	})
}

package compare

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
)

// A Report is the outcome of a comparison. Its errors have three digits, and are
// decimals because they may lie outside the range of float64.
type Report struct {
	OK        bool     `json:"ok"`
	Tolerance string   `json:"tolerance"`
	Rows      int      `json:"rows"`
	Failed    int      `json:"failed"` // rows with a value outside the tolerance
	Columns   []Column `json:"columns"`
	Notes     []string `json:"notes,omitempty"` // what in the file was not compared
}

// A Column sums up one value column. Its errors leave out NaN and Inf.
type Column struct {
	Name       string `json:"name"`
	Values     int    `json:"values"`
	Failed     int    `json:"failed"`
	NotFinite  int    `json:"not_finite"`
	Underflows int    `json:"underflows"`

	MaxULPs     interval.Decimal `json:"max_ulp"`
	RMSULPs     interval.Decimal `json:"rms_ulp"`
	MaxRelative interval.Decimal `json:"max_rel"`
	RMSRelative interval.Decimal `json:"rms_rel"`

	Worst        []Finding `json:"worst"` // up to five, the worst first
	FirstFailure *Finding  `json:"first_failure,omitempty"`
}

// A Finding is one value and its error.
type Finding struct {
	Line     int              `json:"line"`
	Where    string           `json:"where"` // the problem and the indices, for people
	Got      string           `json:"got"`
	Want     interval.Decimal `json:"want"`
	OK       bool             `json:"ok"`
	ULPs     interval.Decimal `json:"ulp,omitzero"`
	Relative interval.Decimal `json:"rel,omitzero"`
	// FirstWrongDigit counts significant digits from 1, and is 0 if all are right.
	FirstWrongDigit int    `json:"first_wrong_digit"`
	Cause           Cause  `json:"cause,omitempty"`
	Explanation     string `json:"explanation,omitempty"`
}

// A Cause is a usual reason for a wrong value.
type Cause string

// The causes that File recognises.
const (
	NotFinite     Cause = "not-finite"
	Underflow     Cause = "underflow"
	RoundedInputs Cause = "rounded-inputs"
	OffByOne      Cause = "off-by-one"
	FactorTwo     Cause = "factor-two"
)

// String writes the report for people.
func (r *Report) String() string {
	var b strings.Builder
	if r.OK {
		fmt.Fprintf(&b, "PASS: %d of %d rows are within %s.\n", r.Rows, r.Rows, r.Tolerance)
	} else {
		fmt.Fprintf(&b, "FAIL: %d of %d rows are not within %s.\n", r.Failed, r.Rows, r.Tolerance)
	}
	for _, c := range r.Columns {
		fmt.Fprintf(&b, "\n%s: %d of %d values fail", c.Name, c.Failed, c.Values)
		if c.NotFinite > 0 {
			fmt.Fprintf(&b, "; NaN or Inf in %d", c.NotFinite)
		}
		if c.Underflows > 0 {
			fmt.Fprintf(&b, "; underflow in %d", c.Underflows)
		}
		b.WriteString("\n")
		if c.NotFinite < c.Values {
			fmt.Fprintf(&b, "  error in ULP:   worst %s, RMS %s\n  relative error: worst %s, RMS %s\n", c.MaxULPs, c.RMSULPs, c.MaxRelative, c.RMSRelative)
		}
		firstListed := c.FirstFailure == nil
		for i, f := range c.Worst {
			if i == 0 || !f.OK {
				f.write(&b, "")
				firstListed = firstListed || f.Line == c.FirstFailure.Line
			}
		}
		if !firstListed {
			c.FirstFailure.write(&b, "first failure, ")
		}
	}
	if len(r.Notes) > 0 {
		b.WriteString("\nNote: " + strings.Join(r.Notes, ".\nNote: ") + ".\n")
	}
	return b.String()
}

func (f Finding) write(b *strings.Builder, label string) {
	got := f.Got
	if strings.ContainsFunc(got, func(c rune) bool { return !unicode.IsPrint(c) }) {
		got = fault.Quote(got)
	}
	fmt.Fprintf(b, "  %sline %d: %s\n    got  %s\n    true %s\n", label, f.Line, f.Where, got, f.Want)
	if f.Cause != NotFinite {
		digits := "all digits agree"
		if f.FirstWrongDigit > 0 {
			digits = fmt.Sprintf("first differs at digit %d", f.FirstWrongDigit)
		}
		fmt.Fprintf(b, "    %s; relative %s, %s ULP\n", digits, f.Relative, f.ULPs)
	}
	if f.Explanation != "" {
		fmt.Fprintf(b, "    %s\n", f.Explanation)
	}
}

package compare

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/read/records"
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

	AtLeast bool `json:"at_least,omitempty"` // the values were judged as guarantees

	// These qualify the verdict, so the first line of String states them.
	Assumed  []Assumption `json:"assumed,omitempty"`
	Unknown  []string     `json:"unknown_columns,omitempty"` // the first few, as written
	Entries  int64        `json:"entries,omitempty"`         // how many entries the step matrices should have
	Missing  int64        `json:"missing,omitempty"`         // how many of those the file lacks
	Warnings []string     `json:"warnings,omitempty"`
}

// An Assumption is a default that stood in for a parameter which nothing gave.
type Assumption struct {
	Name  string `json:"name"` // q, w, L or R
	Value string `json:"value"`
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

	// Cause is one reason for all the failures or, of step matrices, for those of the first.
	Cause       Cause  `json:"cause,omitempty"`
	Explanation string `json:"explanation,omitempty"`
}

// A Finding is one value and its error.
type Finding struct {
	Line     int              `json:"line"`  // in a binary file, the row
	Where    string           `json:"where"` // the problem and the indices, for people
	Got      string           `json:"got"`
	Want     interval.Decimal `json:"want"`
	OK       bool             `json:"ok"`
	ULPs     interval.Decimal `json:"ulp,omitzero"`
	Relative interval.Decimal `json:"rel,omitzero"`
	Ratio    interval.Decimal `json:"ratio,omitzero"` // of a guarantee to the optimum
	// FirstWrongDigit counts significant digits from 1, and is 0 if all are right.
	FirstWrongDigit int    `json:"first_wrong_digit"`
	Cause           Cause  `json:"cause,omitempty"`
	Explanation     string `json:"explanation,omitempty"`

	place records.Place
}

// A Cause is a usual reason for a wrong value.
type Cause string

// The causes that File recognises.
const (
	NotFinite     Cause = "not-finite"     // NaN or Inf
	Underflow     Cause = "underflow"      // the true value is below the normal range of float64
	RoundedInputs Cause = "rounded-inputs" // it fits with the other choice of Options.FloatInputs
	OffByOne      Cause = "off-by-one"     // it fits N − 1 or N + 1
	FactorTwo     Cause = "factor-two"     // η was taken for the risk (L/2)·η·R², or the reverse
	AboveDiagonal Cause = "above-diagonal" // a step with i ≥ k is not 0

	// These are causes of a whole column.
	Float32    Cause = "float32"       // the values were computed in float32
	FewDigits  Cause = "few-digits"    // they are right to the digits written
	OtherForm  Cause = "other-form"    // the steps are cumulative and were read as incremental, or the reverse
	Sign       Cause = "sign"          // every step has the wrong sign
	Factor     Cause = "common-factor" // every step is off by one factor
	Transposed Cause = "transposed"    // in the diagonal or the anti-diagonal
	LastStep   Cause = "last-step"     // the last row is missing, or it alone is wrong
	ZeroRow    Cause = "zero-row"      // an extra first row of zeros stands for x₀
)

// verdict is the first sentence of the report.
func (r *Report) verdict() string {
	switch {
	case r.OK && r.AtLeast:
		return fmt.Sprintf("PASS: %d of %d rows are at least the optimum, to within %s", r.Rows, r.Rows, r.Tolerance)
	case r.OK:
		return fmt.Sprintf("PASS: %d of %d rows are within %s", r.Rows, r.Rows, r.Tolerance)
	case r.AtLeast:
		return fmt.Sprintf("FAIL: %d of %d rows are not at least the optimum, to within %s", r.Failed, r.Rows, r.Tolerance)
	}
	return fmt.Sprintf("FAIL: %d of %d rows are not within %s", r.Failed, r.Rows, r.Tolerance)
}

// caveats returns what the verdict rests on, in sentences without capital or full stop.
func (r *Report) caveats() (all []string) {
	if r.Missing > 0 {
		all = append(all, fmt.Sprintf("%d of the %d entries are missing", r.Missing, r.Entries))
	}
	var values, flags []string
	for _, a := range r.Assumed {
		values, flags = append(values, a.Name+" = "+a.Value), append(flags, "--"+a.Name)
	}
	if values != nil {
		all = append(all, fmt.Sprintf("assumed %s (give %s to change that)", strings.Join(values, ", "), strings.Join(flags, ", ")))
	}
	if r.Unknown != nil {
		all = append(all, "columns not understood: "+records.QuoteAll(r.Unknown)+" (see --columns)")
	}
	return append(all, r.Warnings...)
}

// String writes the report for people. Its first line holds the verdict and all that it rests on.
func (r *Report) String() string {
	var b strings.Builder
	b.WriteString(r.verdict() + ".")
	for _, caveat := range r.caveats() {
		first, size := utf8.DecodeRuneInString(caveat)
		fmt.Fprintf(&b, " %c%s.", unicode.ToUpper(first), caveat[size:])
	}
	b.WriteString("\n")
	for _, c := range r.Columns {
		fmt.Fprintf(&b, "\n%s: %d of %d values fail", c.Name, c.Failed, c.Values)
		if c.NotFinite > 0 {
			fmt.Fprintf(&b, "; NaN or Inf in %d", c.NotFinite)
		}
		if c.Underflows > 0 {
			fmt.Fprintf(&b, "; underflow in %d", c.Underflows)
		}
		b.WriteString("\n")
		if c.Explanation != "" {
			fmt.Fprintf(&b, "  %s\n", c.Explanation)
		}
		if c.NotFinite < c.Values && !r.AtLeast {
			fmt.Fprintf(&b, "  error in ULP:   worst %s, RMS %s\n  relative error: worst %s, RMS %s\n", c.MaxULPs, c.RMSULPs, c.MaxRelative, c.RMSRelative)
		}
		firstListed := c.FirstFailure == nil
		for i, f := range c.Worst {
			if i == 0 || !f.OK {
				f.write(&b, "", r.AtLeast)
				firstListed = firstListed || f.Line == c.FirstFailure.Line && f.Where == c.FirstFailure.Where
			}
		}
		if !firstListed {
			c.FirstFailure.write(&b, "first failure, ", r.AtLeast)
		}
	}
	if len(r.Notes) > 0 {
		b.WriteString("\nNote: " + strings.Join(r.Notes, ".\nNote: ") + ".\n")
	}
	return b.String()
}

func (f Finding) write(b *strings.Builder, label string, isGuarantee bool) {
	got := f.Got
	if strings.ContainsFunc(got, func(c rune) bool { return !unicode.IsPrint(c) }) {
		got = fault.Quote(got)
	}
	fmt.Fprintf(b, "  %s%v: %s\n    got  %s\n", label, cmp.Or(f.place, records.Place{Line: f.Line}), f.Where, got)
	if isGuarantee {
		fmt.Fprintf(b, "    best %s\n", f.Want)
	} else {
		fmt.Fprintf(b, "    true %s\n", f.Want)
	}
	switch {
	case f.Cause == NotFinite:
	case isGuarantee && f.OK:
		fmt.Fprintf(b, "    the closest row: %s times the optimum\n", f.Ratio)
	case isGuarantee:
		fmt.Fprintf(b, "    no method is that good: it is below the optimum by a relative %s\n", f.Relative)
	default:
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

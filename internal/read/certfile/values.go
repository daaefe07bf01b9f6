package certfile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/big"
	"strings"

	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
)

// Allow raises, by so many digits, the limit on what the exponents in the file may expand to. Without a limit,
// a number as short as 1e-600000000 would take hundreds of megabytes as a fraction.
func (f *File) Allow(digits float64) { f.digitsLeft += digits }

// Number converts a string that holds a decimal or a fraction.
func (f *File) Number(name string, raw json.RawMessage, limits number.Limits) *big.Rat {
	if f.err != nil {
		return nil
	}
	r, err := f.parse(raw, limits)
	if err != nil {
		f.err = fmt.Errorf("%s: %w", name, err)
	}
	return r
}

func (f *File) parse(raw json.RawMessage, limits number.Limits) (*big.Rat, error) {
	var text string
	if json.Unmarshal(raw, &text) != nil {
		return nil, fault.Invalid.Errorf("it is missing or is not a string")
	}
	if strings.Contains(text, "/") {
		limits = number.Stored // reducing a fraction takes quadratic time
	}
	for part := range strings.SplitSeq(text, "/") {
		d, err := limits.Decimal(part)
		if err != nil {
			return nil, err
		}
		if f.digitsLeft -= float64(max(d.Exponent(), -d.Exponent())); f.digitsLeft < 0 {
			return nil, fault.Limit.Errorf("the exponents are past the limit for a file of this size")
		}
		if part == text {
			return d.Rat(), nil
		}
	}
	return limits.Rat(text)
}

// Each calls visit for the entries of a list, and reports whether raw is a list whose length is between least
// and most. It stops at the first error, and never visits more than most entries.
func (f *File) Each(raw json.RawMessage, least, most int, visit func(i int, entry json.RawMessage)) bool {
	d := json.NewDecoder(bytes.NewReader(raw))
	open, _ := d.Token()
	if open != json.Delim('[') {
		return false
	}
	count := 0
	for ; f.err == nil && d.More(); count++ {
		var entry json.RawMessage
		if count == most || d.Decode(&entry) != nil {
			return false
		}
		visit(count, entry)
	}
	return count >= least
}

// List converts a list of so many numbers.
func (f *File) List(name string, raw json.RawMessage, length int, limits number.Limits) []*big.Rat {
	var list []*big.Rat
	isList := f.Each(raw, length, length, func(i int, entry json.RawMessage) {
		list = append(list, f.Number(fmt.Sprintf("%s[%d]", name, i), entry, limits))
	})
	if !isList {
		f.Fail(fault.Invalid.Errorf("%q must be a list of %d numbers", name, length))
	}
	return list
}

// Chain converts the field "chain" of a certificate for n calls.
func (f *File) Chain(n int) (d, gamma, delta []*big.Rat) {
	chain := f.Object("chain", f.Top["chain"])
	return f.List("D", chain["D"], n+1, number.Computed),
		f.List("gamma", chain["gamma"], n+1, number.Computed),
		f.List("delta", chain["delta"], n, number.Computed)
}

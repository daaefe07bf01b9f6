package cert

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/big"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/number"
)

// MaxFileSize is the most bytes that Read accepts.
const MaxFileSize = budget.Max

// Read reads a certificate without verifying it. A malformed file, or one of another
// format, is a [bigrec.ErrInvalid], and an oversized one a [bigrec.ErrLimit]. Weights
// that do not sum to 1 are an [ErrFalse]. Unknown fields are ignored.
func Read(r io.Reader) (*Certificate, error) {
	limited := &io.LimitedReader{R: r, N: MaxFileSize + 1}
	top, err := readObject(transform.NewReader(limited, unicode.BOMOverride(transform.Nop)))
	if limited.N == 0 {
		return nil, fault.Limit.Errorf("the certificate is past the limit of 1 GiB")
	}
	if err != nil {
		return nil, err
	}
	var format string
	if json.Unmarshal(top["format"], &format) != nil || !strings.HasPrefix(format, "exact-certificate/") {
		return nil, fault.Invalid.Errorf(`not a certificate: there is no "format": %q`, Format)
	}
	if format != Format {
		return nil, fault.Invalid.Errorf("the certificate has format %s, and this version reads %q; a newer exact may read it", fault.Quote(format), Format)
	}

	f := fields{room: 2*float64(MaxFileSize+1-limited.N) + 1e6}
	var n int
	if json.Unmarshal(top["N"], &n) != nil {
		return nil, fault.Invalid.Errorf(`"N" is missing or is not an integer`)
	}
	if err := budget.Check("the chain", budget.Intervals(8*float64(n), 0)); err != nil { // as in CheckSize
		return nil, err
	}
	q, w := f.number("q", top["q"], number.Stored), f.list("w", top["w"], 3, number.Stored)
	c := &Certificate{Lower: f.number("lower", top["lower"], number.Computed), Upper: f.number("upper", top["upper"], number.Computed)}
	if f.err != nil {
		return nil, f.err
	}
	weights := bigrec.Weights{X: w[0], F: w[1], G: w[2]}
	if c.Problem, err = bigrec.NewProblem(n, q, weights); err != nil {
		return nil, err
	}
	chain, err := readObject(bytes.NewReader(top["chain"]))
	if err != nil {
		return nil, fault.Invalid.Errorf(`"chain" is missing or is not an object with distinct fields`)
	}
	c.Chain = Chain{
		D:     f.list("D", chain["D"], n+1, number.Computed),
		Gamma: f.list("gamma", chain["gamma"], n+1, number.Computed),
		Delta: f.list("delta", chain["delta"], n, number.Computed),
	}
	if f.err != nil {
		return nil, f.err
	}
	if weights.Sum().Cmp(big.NewRat(1, 1)) != 0 {
		return nil, fault.False.Errorf("the weights do not sum to 1")
	}
	return c, nil
}

// readObject reads one JSON object. Unlike json.Unmarshal it minds letter case and
// refuses a repeated field, so another reader cannot see other claims in the file.
func readObject(r io.Reader) (map[string]json.RawMessage, error) {
	const maxFields = 1000
	d := json.NewDecoder(r)
	if open, err := d.Token(); open != json.Delim('{') {
		return nil, malformed(err)
	}
	object := map[string]json.RawMessage{}
	for d.More() {
		token, err := d.Token()
		var value json.RawMessage
		if err == nil {
			err = d.Decode(&value)
		}
		if err != nil {
			return nil, malformed(err)
		}
		name := fmt.Sprint(token)
		if object[name] != nil {
			return nil, fault.Invalid.Errorf("the field %s appears twice", fault.Quote(name))
		}
		if object[name] = value; len(object) > maxFields {
			return nil, fault.Limit.Errorf("the certificate is past the limit of %d fields", maxFields)
		}
	}
	if _, err := d.Token(); err != nil {
		return nil, malformed(err)
	}
	if _, err := d.Token(); err != io.EOF {
		return nil, fault.Invalid.Errorf("there is more text after the certificate")
	}
	return object, nil
}

func malformed(err error) error {
	switch {
	case err == nil:
		return fault.Invalid.Errorf("not a certificate: it is not a JSON object")
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return fault.Invalid.Errorf("the certificate is empty or truncated")
	}
	return fault.Invalid.Errorf("the certificate cannot be read as JSON: %w", err)
}

// fields converts JSON values to numbers, and keeps the first error.
type fields struct {
	room float64 // digits that exponents may still expand to
	err  error
}

func (f *fields) number(name string, raw json.RawMessage, limits number.Limits) *big.Rat {
	if f.err != nil {
		return nil
	}
	r, err := f.parse(raw, limits)
	if err != nil {
		f.err = fmt.Errorf("%s: %w", name, err)
	}
	return r
}

func (f *fields) parse(raw json.RawMessage, limits number.Limits) (*big.Rat, error) {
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
		if f.room -= float64(max(d.Exponent(), -d.Exponent())); f.room < 0 {
			return nil, fault.Limit.Errorf("the exponents are past the limit for a file of this size")
		}
		if part == text {
			return d.Rat(), nil
		}
	}
	return limits.Rat(text)
}

func (f *fields) list(name string, raw json.RawMessage, length int, limits number.Limits) []*big.Rat {
	var list []*big.Rat
	d := json.NewDecoder(bytes.NewReader(raw))
	open, _ := d.Token()
	for open == json.Delim('[') && f.err == nil && d.More() && len(list) <= length {
		var entry json.RawMessage
		if f.err = d.Decode(&entry); f.err == nil {
			list = append(list, f.number(fmt.Sprintf("%s[%d]", name, len(list)), entry, limits))
		}
	}
	if f.err == nil && len(list) != length {
		f.err = fault.Invalid.Errorf("%q must be a list of %d numbers", name, length)
	}
	return list
}

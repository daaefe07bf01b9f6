package proof

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cert"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/read/certfile"
)

// MaxFileSize is the most bytes that [Read] accepts: 256 MiB.
const MaxFileSize = 256 << 20

// Read reads a certificate of either format, without verifying it. A malformed file, or one of another
// format, is a [bigrec.ErrInvalid], and an oversized one a [bigrec.ErrLimit]. Weights
// that do not sum to 1 are a [cert.ErrFalse]. Unknown fields are ignored.
func Read(r io.Reader) (*Certificate, error) { return read(r, MaxFileSize) }

func read(r io.Reader, most int64) (*Certificate, error) {
	limited := &io.LimitedReader{R: r, N: most + 1}
	file, err := certfile.Read(limited)
	if limited.N == 0 {
		return nil, fault.Limit.Errorf("the certificate is past the limit of %d MiB for a worst case", most>>20)
	}
	if err != nil {
		return nil, err
	}
	format, checkN := Format, CheckN
	if file.Is(CompositeFormat) {
		format, checkN = CompositeFormat, CheckProxN
	}
	n, err := file.Header(format)
	if err != nil {
		return nil, err
	}
	if err := checkN(n); err != nil {
		return nil, err
	}
	const perNumber = 200 // bytes of a short big.Rat and its garbage. There are N² steps and coordinates, or so
	if err := budget.CheckRoom("the certificate", perNumber*float64(n*n)); err != nil {
		return nil, err
	}
	file.Allow(MaxFileSize) // a tiny worst case has many short numbers with long exponents
	f := reader{file, n}
	c := &Certificate{
		Setting:     f.setting(),
		Lower:       f.Number("lower", f.Top["lower"], number.Stored),
		Upper:       f.Number("upper", f.Top["upper"], number.Stored),
		Steps:       f.rows("steps", f.Top["steps"], n, func(k int) int { return k + 1 }),
		Multipliers: f.multipliers("multipliers", 0),
	}
	_ = json.Unmarshal(f.Top["method"], &c.Method) // anything but a string is ignored, as an unknown field is
	if format == CompositeFormat {
		c.ProxSteps = f.rows("prox_steps", f.Top["prox_steps"], n, func(k int) int { return k + 1 })
		c.ProxMultipliers = f.multipliers("prox_multipliers", 1)
	}
	switch {
	case (f.Top["witness"] == nil) == (f.Top["chain"] == nil):
		f.Fail(errOneProof)
	case f.Top["witness"] != nil:
		c.Witness = f.witness(format)
	default:
		c.Chain = new(cert.Chain)
		c.Chain.D, c.Chain.Gamma, c.Chain.Delta = f.Chain(n)
	}
	if err := cmp.Or(f.Err(), c.Setting.check()); err != nil {
		return nil, err
	}
	return c, nil
}

// A reader converts the fields of a certificate for n calls.
type reader struct {
	*certfile.File
	n int
}

func (f reader) setting() Setting {
	q, w := f.Number("q", f.Top["q"], number.Stored), f.List("w", f.Top["w"], 3, number.Stored)
	var measure Measure
	if json.Unmarshal(f.Top["measure"], &measure) != nil {
		f.Fail(fault.Invalid.Errorf(`"measure" is missing or is not a string`))
	}
	if f.Err() != nil {
		return Setting{}
	}
	return Setting{q, bigrec.Weights{X: w[0], F: w[1], G: w[2]}, measure}
}

// rows converts count lists of numbers, each of the length that goes with its index.
func (f reader) rows(name string, raw json.RawMessage, count int, length func(k int) int) [][]*big.Rat {
	var rows [][]*big.Rat
	isList := f.Each(raw, count, count, func(k int, row json.RawMessage) {
		rows = append(rows, f.List(fmt.Sprintf("%s[%d]", name, k), row, length(k), number.Stored))
	})
	if !isList {
		f.Fail(fault.Invalid.Errorf("%q must be a list of %d lists", name, count))
	}
	return rows
}

// multipliers converts a list whose indices start at first.
func (f reader) multipliers(field string, first int) []Multiplier {
	var list []Multiplier
	most := (f.n + 2) * (f.n + 2)
	isList := f.Each(f.Top[field], 0, most, func(k int, raw json.RawMessage) {
		name := fmt.Sprintf("%s[%d]", field, k)
		m := f.Object(name, raw)
		list = append(list, Multiplier{f.index(name+".i", m["i"], first), f.index(name+".j", m["j"], first),
			f.Number(name+".lambda", m["lambda"], number.Stored)})
	})
	if !isList {
		f.Fail(fault.Invalid.Errorf("%q must be a list of at most %d objects", field, most))
	}
	return list
}

func (f reader) index(name string, raw json.RawMessage, first int) int {
	var word string
	if json.Unmarshal(raw, &word) == nil && word == "*" {
		return Star
	}
	i := -1 // null leaves it alone
	if json.Unmarshal(raw, &i) != nil || i < first || i > f.n {
		f.Fail(fault.Invalid.Errorf(`%s must be "*" or an integer from %d to %d`, name, first, f.n))
	}
	return i
}

func (f reader) witness(format string) *Witness {
	fields, w := f.Object("witness", f.Top["witness"]), new(Witness)
	isList := f.Each(fields["x0"], 1, MaxDimension, func(a int, raw json.RawMessage) {
		w.X0 = append(w.X0, f.Number(fmt.Sprintf("x0[%d]", a), raw, number.Stored))
	})
	if !isList {
		f.Fail(fault.Invalid.Errorf(`"x0" must be a list of 1 to %d numbers`, MaxDimension))
	}
	w.G = f.rows("g", fields["g"], f.n+1, func(int) int { return len(w.X0) })
	w.F = f.List("f", fields["f"], f.n+1, number.Stored)
	if format == CompositeFormat {
		w.S = f.rows("s", fields["s"], f.n, func(int) int { return len(w.X0) })
		w.H = f.List("h", fields["h"], f.n, number.Stored)
	}
	return w
}

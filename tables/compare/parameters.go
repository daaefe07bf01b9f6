package compare

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/number"
	"github.com/exactrisk/exact/internal/records"
)

// A group is the columns that state one parameter, which the defaults may state too.
type group struct {
	name    string
	columns []string
	given   func(defaults bigrec.Parameters) bool
}

var groups = []group{
	{"N", []string{"N"}, func(v bigrec.Parameters) bool { return v.N != 0 }},
	{"q or mu", []string{"q", "mu", "mu/L", "kappa", "L/mu"}, func(v bigrec.Parameters) bool { return v.Q != nil || v.Mu != nil }},
	{"L", []string{"L"}, func(v bigrec.Parameters) bool { return v.L != nil }},
	{"w", []string{"w", "wx", "wf", "wg"}, func(v bigrec.Parameters) bool { return v.W != bigrec.Weights{} }},
	{"radius", []string{"R", "R2", "Rx", "Rf", "Rg"}, bigrec.Parameters.HasRadius},
}

// parameters reads the parameters of a value in the given column. Those that the record
// lacks come from the defaults, and those that the defaults lack are noted as assumed.
func (f *file) parameters(column string, record records.Record) (bigrec.Parameters, error) {
	in, v := cellReader{cells: record.Cells}, f.Defaults
	for _, g := range groups {
		if g.given(v) && slices.ContainsFunc(g.columns, in.has) {
			addOnce(&f.notes, "the file's columns take precedence over the given "+g.name)
		}
	}
	v.N = in.whole("N", 1, v.N)
	if v.N == 0 && in.err == nil {
		return v, fault.Invalid.Errorf("there is no N: add a column N, give --N, or name the column, as in --columns %s", shellWord(f.likelyN()+"=N"))
	}
	v.L = cmp.Or(in.rat("L"), v.L)
	f.readRatio(&in, &v)
	radii := bigrec.Parameters{Rx: in.rat("Rx"), Rf: in.rat("Rf"), Rg: in.rat("Rg")} // these imply w
	if column == "risk" {                                                            // elsewhere a column r or r2 is somebody's own
		radii.R, radii.R2 = in.rat("R"), in.rat("R2")
	}
	if radii.HasRadius() {
		v.R, v.R2, v.Rx, v.Rf, v.Rg = radii.R, radii.R2, radii.Rx, radii.Rf, radii.Rg
	}
	v.W = in.weights(v.W)

	f.assumeIf(v.Q == nil && v.Mu == nil, "q", "0")
	f.assumeIf(v.W == bigrec.Weights{} && cmp.Or(v.Rx, v.Rf, v.Rg) == nil, "w", "x")
	f.assumeIf(v.L == nil && (column == "risk" || v.Mu != nil), "L", "1")
	if column == "risk" && !v.HasRadius() {
		isScaled := v.W == bigrec.Weights{} || v.W.Sum().Cmp(big.NewRat(1, 1)) == 0
		f.assumeIf(isScaled, "R", "1")
		f.assumeIf(!isScaled, "R", "1 for the weights scaled to sum to 1")
	}
	return v, in.err
}

func (f *file) assumeIf(condition bool, name, value string) {
	if condition {
		addOnce(&f.assumed, Assumption{name, value})
	}
}

// readRatio sets q or μ. Of the columns that state it, μ with L comes first, as the
// others may be rounded quotients, and then q.
func (f *file) readRatio(in *cellReader, v *bigrec.Parameters) {
	q, mu := in.rat("q"), in.rat("mu")
	switch {
	case in.err != nil:
		return
	case mu != nil && v.L != nil:
		if q != nil && !nearlyEqual(new(big.Rat).Mul(q, v.L), mu) {
			in.err = fault.Invalid.Errorf("q is not mu/L")
		}
		v.Q, v.Mu = nil, mu
		if v.L.Sign() > 0 {
			q = new(big.Rat).Quo(mu, v.L)
		}
	case q != nil:
		v.Q, v.Mu = q, nil
		if mu != nil {
			addOnce(&f.notes, "the column mu is not used, as there is a q and no L")
		}
	case mu != nil:
		v.Q, v.Mu = nil, mu
	}
	for _, name := range []string{"mu/L", "kappa", "L/mu"} {
		if !in.has(name) {
			continue
		}
		other, err := parseRatio(name, in.cells[name])
		switch {
		case q != nil && (err != nil || !nearlyEqual(other, q)):
			addOnce(&f.warnings, "the column "+name+" does not agree with q, and is not used")
		case q != nil:
		case err != nil:
			in.fail(name, err)
		default:
			q, v.Q, v.Mu = other, other, nil
			if mu != nil && mu.Sign() > 0 && q.Sign() > 0 {
				v.L = new(big.Rat).Quo(mu, q)
			}
		}
	}
}

// parseRatio returns the q that a cell of the column mu/L, kappa or L/mu states.
func parseRatio(column, cell string) (*big.Rat, error) {
	if column == "mu/L" {
		return records.Rat(cell, number.Stored)
	}
	if slices.Contains([]string{"inf", "infinity", "∞"}, strings.ToLower(strings.TrimPrefix(cell, "+"))) {
		return new(big.Rat), nil
	}
	kappa, err := records.Rat(cell, number.Stored)
	if err != nil {
		return nil, err
	}
	if kappa.Cmp(big.NewRat(1, 1)) <= 0 {
		return nil, fault.Invalid.Errorf("the condition number L/μ must be above 1, and is %s; if the column holds μ/L, give --columns %s=q", number.Brief(kappa), column)
	}
	return kappa.Inv(kappa), nil
}

// nearlyEqual allows x the error of a few float64 roundings.
func nearlyEqual(x, y *big.Rat) bool {
	gap := new(big.Rat).Sub(x, y)
	return gap.Abs(gap.Mul(gap, big.NewRat(1e14, 1))).Cmp(y) <= 0
}

// lift moves a parameter from inside a JSON object into the cells of record, where it would
// otherwise be assumed. It returns the path of the last field that it moved, or "".
func (f *file) lift(record records.Record) (path string, err error) {
	in := cellReader{cells: record.Cells}
	for _, g := range groups {
		if slices.ContainsFunc(g.columns, in.has) {
			continue
		}
		for _, field := range record.Nested {
			switch {
			case !slices.Contains(g.columns, field.Name):
			case g.given(f.Defaults):
				f.warn("the field " + fault.Quote(field.Path) + " is not used, as " + g.name + " is given")
			case in.has(field.Name) && record.Cells[field.Name] != field.Cell:
				return "", fault.Invalid.Errorf("two fields differ on %s; choose one, as in --columns %s", field.Name, shellWord(field.Path+"="+field.Name))
			default:
				record.Cells[field.Name], path = field.Cell, field.Path
				f.warn("the field " + fault.Quote(field.Path) + " is read as " + field.Name)
			}
		}
	}
	return path, nil
}

// A cellReader converts cells, and keeps the first error.
type cellReader struct {
	cells map[string]string
	err   error
}

func (in *cellReader) has(name string) bool {
	_, ok := in.cells[name]
	return ok
}

func (in *cellReader) fail(name string, err error) {
	if in.err == nil && err != nil {
		in.err = fmt.Errorf("%s: %w", name, err)
	}
}

// rat returns nil if there is no such column.
func (in *cellReader) rat(name string) *big.Rat {
	if !in.has(name) {
		return nil
	}
	if in.cells[name] == "" {
		in.fail(name, fault.Invalid.Errorf("the cell is blank"))
	}
	r, err := records.Rat(in.cells[name], number.Stored)
	in.fail(name, err)
	return r
}

func (in *cellReader) whole(name string, least, fallback int) int {
	r := in.rat(name)
	if r == nil {
		return fallback
	}
	n, err := number.Whole(r, least, bigrec.MaxN)
	in.fail(name, err)
	return n
}

func (in *cellReader) weights(w bigrec.Weights) bigrec.Weights {
	if in.has("w") {
		var err error
		w, err = bigrec.ParseWeights(in.cells["w"])
		in.fail("w", err)
	}
	if !in.has("wx") && (in.has("wf") || in.has("wg")) && w == (bigrec.Weights{}) {
		in.fail("wx", fault.Invalid.Errorf("there are other weights but not this one: add the column, or give --w"))
	}
	return bigrec.Weights{X: cmp.Or(in.rat("wx"), w.X), F: cmp.Or(in.rat("wf"), w.F), G: cmp.Or(in.rat("wg"), w.G)}
}

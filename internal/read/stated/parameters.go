// Package stated reads the problem that a row of a file states, for every command alike.
package stated

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/read/records"
)

// A Reader reads the parameters of the records of one file. It warns through their account.
type Reader struct {
	*records.Reader
	Defaults bigrec.Parameters // for the parameters that the file has no column for
	// IsDrawing says that the default N, q and w are the axes of a plot, so rows that differ from them get no warning.
	IsDrawing bool
	Assumed   []Assumption

	lifted []string // unknown columns that were read as nested fields
	warned []string // the warnings given about nested fields, without their paths, and the groups that were overridden
}

// An Assumption is a default that stood in for a parameter which nothing gave.
type Assumption struct{ Name, Value string }

// Unknown returns the first few columns that were not read.
func (f *Reader) Unknown() (names []string) {
	for _, name := range f.Ignored {
		if !slices.Contains(f.lifted, name) {
			names = append(names, name)
		}
	}
	return names
}

func addOnce[T comparable](list *[]T, item T) {
	if !slices.Contains(*list, item) {
		*list = append(*list, item)
	}
}

// A group is the columns that can state one parameter. given reports whether the defaults state it too,
// and same whether they agree with a row.
type group struct {
	name    string
	columns []string
	isAxis  bool // of a plot
	given   func(defaults bigrec.Parameters) bool
	same    func(defaults, v bigrec.Parameters) bool
}

var weightColumns = []string{"w", "wx", "wf", "wg"}

var groups = []group{
	{
		name: "N", columns: []string{"N"}, isAxis: true,
		given: func(v bigrec.Parameters) bool { return v.N != 0 },
		same:  func(a, b bigrec.Parameters) bool { return a.N == b.N },
	},
	{
		name: "q, kappa or mu", columns: ratioColumns, isAxis: true,
		given: func(v bigrec.Parameters) bool { return v.Q != nil || v.Mu != nil },
		same:  sameRatio,
	},
	{
		name: "L", columns: []string{"L"},
		given: func(v bigrec.Parameters) bool { return v.L != nil },
		same:  func(a, b bigrec.Parameters) bool { return sameNumber(a.L, b.L) },
	},
	{
		name: "w", columns: weightColumns, isAxis: true,
		given: func(v bigrec.Parameters) bool { return v.W != bigrec.Weights{} },
		same:  func(a, b bigrec.Parameters) bool { return sameWeights(a.W, b.W) },
	},
	{name: "radius", columns: []string{"R", "R2", "Rx", "Rf", "Rg"}, given: bigrec.Parameters.HasRadius, same: sameRadius},
}

// HasQ reports whether a record states q in any way, such as by κ or μ.
func HasQ(record records.Record) bool {
	return slices.ContainsFunc(ratioColumns, (&Cells{Text: record.Cells}).has)
}

// HasW reports whether a record states any weight.
func HasW(record records.Record) bool {
	return slices.ContainsFunc(weightColumns, (&Cells{Text: record.Cells}).has)
}

// Parameters reads the parameters of a record, whose value may be a risk. Those that the record lacks
// come from the defaults, and those that the defaults lack are noted as assumed. N is 0 if nothing gives it.
func (f *Reader) Parameters(record records.Record, isRisk bool) (bigrec.Parameters, error) {
	in, v := Cells{Text: record.Cells}, f.Defaults
	v.N = in.Whole("N", 1, v.N)
	v.L = cmp.Or(in.rat("L"), v.L)
	f.readRatio(&in, &v)
	radii := bigrec.Parameters{Rx: in.rat("Rx"), Rf: in.rat("Rf"), Rg: in.rat("Rg")} // these imply w
	// Beside any value but a risk, a column r or r2 may mean anything.
	if isRisk {
		radii.R, radii.R2 = in.rat("R"), in.rat("R2")
	}
	if radii.HasRadius() {
		v.R, v.R2, v.Rx, v.Rf, v.Rg = radii.R, radii.R2, radii.Rx, radii.Rf, radii.Rg
	}
	v.W = f.readWeights(&in, v.W)
	f.noteOverrides(&in, v)

	f.assumeIf(v.Q == nil && v.Mu == nil, "q", "0")
	f.assumeIf(v.W == bigrec.Weights{} && cmp.Or(v.Rx, v.Rf, v.Rg) == nil, "w", "x")
	f.assumeIf(v.L == nil && (isRisk || v.Mu != nil), "L", "1")
	if isRisk && !v.HasRadius() {
		isScaled := v.W == bigrec.Weights{} || v.W.Sum().Cmp(big.NewRat(1, 1)) == 0
		f.assumeIf(isScaled, "R", "1")
		f.assumeIf(!isScaled, "R", "1 for the weights scaled to sum to 1")
	}
	return v, in.Err
}

func (f *Reader) assumeIf(condition bool, name, value string) {
	if condition {
		addOnce(&f.Assumed, Assumption{name, value})
	}
}

// noteOverrides warns of each default that the file has replaced with a different value in v. Only the
// first such value is named, since every row may have its own.
func (f *Reader) noteOverrides(in *Cells, v bigrec.Parameters) {
	for _, g := range groups {
		switch {
		case in.Err != nil || slices.Contains(f.warned, g.name) || !g.given(f.Defaults) || !slices.ContainsFunc(g.columns, in.has):
		case f.IsDrawing && g.isAxis, g.same(f.Defaults, v):
		default:
			f.warned = append(f.warned, g.name)
			f.Warn("the file states " + valueOf(g, v) + ", which takes precedence over the given " + g.name)
		}
	}
}

// valueOf words what v has for a group.
func valueOf(g group, v bigrec.Parameters) string {
	switch {
	case g.name == "N":
		return fmt.Sprint("N = ", v.N)
	case g.name == "L":
		return "L = " + number.Brief(v.L)
	case slices.Contains(g.columns, "q") && v.Q != nil:
		return "q = " + number.Brief(v.Q)
	case slices.Contains(g.columns, "q") && v.Mu != nil:
		return "mu = " + number.Brief(v.Mu)
	}
	return "another " + g.name
}

// sameNumber reports whether x and y are both nil, or nearly equal.
func sameNumber(x, y *big.Rat) bool { return x == y || x != nil && y != nil && nearlyEqual(x, y) }

// sameRatio compares the q of the defaults with that of v, at the L of v.
func sameRatio(defaults, v bigrec.Parameters) bool {
	mu := func(of bigrec.Parameters) *big.Rat {
		if of.Q == nil || v.L == nil {
			return cmp.Or(of.Q, of.Mu)
		}
		return new(big.Rat).Mul(of.Q, v.L)
	}
	return sameNumber(mu(defaults), mu(v))
}

// sameWeights reports whether a and b are in proportion.
func sameWeights(a, b bigrec.Weights) bool {
	zero := new(big.Rat)
	same := func(x, y *big.Rat) bool {
		return nearlyEqual(new(big.Rat).Mul(cmp.Or(x, zero), b.Sum()), new(big.Rat).Mul(cmp.Or(y, zero), a.Sum()))
	}
	return same(a.X, b.X) && same(a.F, b.F) && same(a.G, b.G)
}

func sameRadius(a, b bigrec.Parameters) bool {
	return slices.EqualFunc([]*big.Rat{a.R, a.R2, a.Rx, a.Rf, a.Rg}, []*big.Rat{b.R, b.R2, b.Rx, b.Rf, b.Rg}, sameNumber)
}

// Cells converts the cells of a record, and keeps the first error.
type Cells struct {
	Text map[string]string
	Err  error
}

func (in *Cells) has(name string) bool {
	_, ok := in.Text[name]
	return ok
}

func (in *Cells) fail(name string, err error) {
	if in.Err == nil && err != nil {
		in.Err = fmt.Errorf("%s: %w", name, err)
	}
}

// rat returns nil if there is no such column.
func (in *Cells) rat(name string) *big.Rat {
	if !in.has(name) {
		return nil
	}
	if in.Text[name] == "" {
		in.fail(name, fault.Invalid.Errorf("the cell is blank"))
	}
	r, err := records.Rat(in.Text[name], number.Stored)
	in.fail(name, err)
	return r
}

// Whole returns the fallback if there is no such column.
func (in *Cells) Whole(name string, least, fallback int) int {
	r := in.rat(name)
	if r == nil {
		return fallback
	}
	n, err := number.Whole(r, least, bigrec.MaxN)
	in.fail(name, err)
	return n
}

// readWeights returns the weights of a row. The columns wx, wf and wg replace their parts of
// the column w, or else of the default w.
func (f *Reader) readWeights(in *Cells, w bigrec.Weights) bigrec.Weights {
	if in.has("w") {
		var err error
		w, err = bigrec.ParseWeights(in.Text["w"])
		in.fail("w", err)
	}
	if !in.has("wx") && (in.has("wf") || in.has("wg")) && w == (bigrec.Weights{}) {
		in.fail("wx", fault.Invalid.Errorf("there are other weights but not this one: add the column, or give --w"))
	}
	parts := bigrec.Weights{X: cmp.Or(in.rat("wx"), w.X), F: cmp.Or(in.rat("wf"), w.F), G: cmp.Or(in.rat("wg"), w.G)}
	if in.has("w") && parts != w && !sameWeights(w, parts) {
		f.Warn("the column w differs from wx, wf and wg, which take precedence")
	}
	return parts
}

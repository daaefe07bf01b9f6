package compare

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/number"
	"github.com/exactrisk/exact/internal/records"
	"github.com/exactrisk/exact/tables/internal/scalars"
)

// The value columns that File knows, in the order of its report.
var (
	scalarNames = []string{"eta", "theta", "risk"}
	valueNames  = slices.Concat(scalarNames, scalars.Names, []string{"h"})
)

// schema maps a folded column name to its usual spelling.
func schema(folded string) (string, records.Role) {
	switch folded {
	case "eta", "etastar", "η":
		return "eta", records.Value
	case "theta", "θ":
		return "theta", records.Value
	case "risk", "a", "b", "c", "d", "momentum", "h":
		return folded, records.Value
	case "oneminusa":
		return "one_minus_a", records.Value
	case "coverb":
		return "c_over_b", records.Value
	case "mu", "μ", "µ":
		return "mu", records.Parameter
	case "q", "w", "wx", "wf", "wg", "k", "i":
		return folded, records.Parameter
	case "n", "l", "r", "r2", "rx", "rf", "rg":
		return string(folded[0]-'a'+'A') + folded[1:], records.Parameter
	}
	return "", records.Ignored
}

// A query asks for the true value of one cell.
type query struct {
	column string
	params bigrec.Parameters
	k, i   int
}

// applies reports whether the record has the indices that a value column needs.
// Without them a column named a or h is somebody's own.
func applies(column string, record records.Record) bool {
	_, hasK := record.Cells["k"]
	_, hasI := record.Cells["i"]
	return slices.Contains(scalarNames, column) || hasK && (column != "h" || hasI)
}

// newQuery reads the parameters of one value. Those not in the record come from defaults.
func newQuery(column string, record records.Record, defaults bigrec.Parameters) (query, error) {
	in := cellReader{cells: record.Cells}
	q := query{column: column, params: defaults}
	v := &q.params

	if v.N = in.whole("N", 1, v.N); v.N == 0 && in.err == nil {
		return q, fault.Invalid.Errorf("there is no N: add a column N, or give --N")
	}
	if !slices.Contains(scalarNames, column) {
		q.k = in.whole("k", 1, 0)
	}
	if column == "h" {
		q.i = in.whole("i", 0, 0)
	}
	v.L = cmp.Or(in.rat("L"), v.L)
	if ratio, mu := in.rat("q"), in.rat("mu"); ratio != nil || mu != nil {
		v.Q, v.Mu = ratio, mu
	}
	if v.Q != nil && v.Mu != nil && in.has("q") && in.err == nil {
		if v.L != nil && !nearlyEqual(new(big.Rat).Mul(v.Q, v.L), v.Mu) {
			return q, fault.Invalid.Errorf("q is not mu/L")
		}
		if v.L == nil {
			v.Mu = nil
		} else {
			v.Q = nil // it may be a rounded mu/L
		}
	}
	radii := bigrec.Parameters{Rx: in.rat("Rx"), Rf: in.rat("Rf"), Rg: in.rat("Rg")} // these imply w
	if column == "risk" {                                                            // elsewhere a column r or r2 is somebody's own
		radii.R, radii.R2 = in.rat("R"), in.rat("R2")
	}
	if radii.HasRadius() {
		v.R, v.R2, v.Rx, v.Rf, v.Rg = radii.R, radii.R2, radii.Rx, radii.Rf, radii.Rg
	}
	v.W = in.weights(v.W)
	return q, in.err
}

// overridden names what the columns of a record make newQuery pass over.
func overridden(record records.Record, defaults bigrec.Parameters) (notes []string) {
	in := cellReader{cells: record.Cells}
	for _, c := range []struct {
		name    string
		given   bool
		columns []string
	}{
		{"N", defaults.N != 0, []string{"N"}},
		{"q or mu", defaults.Q != nil || defaults.Mu != nil, []string{"q", "mu"}},
		{"L", defaults.L != nil, []string{"L"}},
		{"w", defaults.W != (bigrec.Weights{}), []string{"w", "wx", "wf", "wg"}},
		{"radius", defaults.HasRadius(), []string{"R", "R2", "Rx", "Rf", "Rg"}},
	} {
		if c.given && slices.ContainsFunc(c.columns, in.has) {
			notes = append(notes, "the file's columns take precedence over the given "+c.name)
		}
	}
	if in.has("q") && in.has("mu") && !in.has("L") && defaults.L == nil {
		notes = append(notes, "the column mu is not used, as there is a q and no L")
	}
	return notes
}

func nearlyEqual(x, y *big.Rat) bool {
	gap := new(big.Rat).Sub(x, y)
	return gap.Abs(gap.Mul(gap, big.NewRat(1e14, 1))).Cmp(y) <= 0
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
	r, err := parseParameter(in.cells[name])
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

// rounded returns q with each parameter rounded to the nearest float64.
func (q query) rounded() (query, error) {
	v := &q.params
	for _, field := range []**big.Rat{&v.Q, &v.Mu, &v.L, &v.W.X, &v.W.F, &v.W.G, &v.R, &v.R2, &v.Rx, &v.Rf, &v.Rg} {
		if *field != nil {
			f, _ := (*field).Float64()
			if *field = new(big.Rat).SetFloat64(f); *field == nil {
				return q, fault.Invalid.Errorf("a parameter is past the range of float64")
			}
		}
	}
	return q, nil
}

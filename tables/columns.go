package tables

import (
	"math/big"
	"slices"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/tables/internal/sheet"
)

// A layout describes the columns of one kind of table. It is all that writing, resuming and merging need
// to know about a row, and none of its methods solves anything. They take a row without the shardColumns.
type layout interface {
	// columns start with problemColumns.
	columns() []sheet.Column
	// shown returns how many of the columns appear in formats other than CSV. The rest are for Resume and Merge.
	shown() int
	// inJSON returns the fields that a JSON object has after w, beside the columns.
	inJSON() ([]sheet.Column, []string)
	// values names the columns that a wide table can hold. The first is the default where there is no risk.
	values() []string
	// identity returns what else, besides its axes and its precision, makes this table differ from another.
	identity() []string
	// widen makes room for the results in aligned text.
	widen(columns []sheet.Column)

	// check tests that the results are such as Write makes. It notices damage, and proves nothing again.
	check(cells []string) error
	// restore writes the results as Write did, after another program has saved them in its own notation.
	restore(cells []string)
	// reconcile returns the one to keep of two checked copies of a row that differ, or nil if they conflict.
	reconcile(a, b []string) []string
}

var (
	problemColumns = []sheet.Column{
		{Name: "N", Kind: sheet.Literal, Parameter: true}, {Name: "q", Parameter: true},
		{Name: "wx", Parameter: true}, {Name: "wf", Parameter: true}, {Name: "wg", Parameter: true},
	}
	riskColumns = []sheet.Column{{Name: "risk"}, {Name: "L", Parameter: true}, {Name: "R2", Parameter: true}}
	// These end the rows of a shard. They let Merge see gaps, and shards of different tables.
	shardColumns = []sheet.Column{{Name: "row"}, {Name: "rows"}, {Name: "prec"}, {Name: "grid"}}
)

// The indices of the cells with which every row starts.
const (
	cellN = iota
	cellQ
	cellWx
	_
	_
	cellResults
)

// resultCount returns how many cells a row shows after those of its problem.
func resultCount(l layout) int { return l.shown() - cellResults }

// place returns the index of the named column, or −1.
func place(columns []sheet.Column, name string) int {
	return slices.IndexFunc(columns, func(c sheet.Column) bool { return c.Name == name })
}

// scaleOf returns the cells L and R2 of a row, or nil if it has no risk.
func scaleOf(columns []sheet.Column, cells []string) []string {
	if l := place(columns, "L"); l >= 0 {
		return cells[l : l+2]
	}
	return nil
}

// widen makes room in aligned text for the cells of a problem, for those of its scale if there are any,
// and for its results.
func widen(l layout, columns []sheet.Column, problem, scale []string) {
	for i, cell := range problem {
		columns[i].Width = max(columns[i].Width, len(cell))
	}
	for i, cell := range scale {
		c := &columns[place(columns, "L")+i]
		c.Width = max(c.Width, len(cell), len(c.Name))
	}
	l.widen(columns)
}

// parseParameter reads a parameter that is written as Write would write it.
func parseParameter(cell string) (*big.Rat, error) {
	r, err := number.Stored.Rat(cell)
	if err != nil || number.Format(r) != cell {
		return nil, fault.Invalid.Errorf("%s is not a parameter", fault.Quote(cell))
	}
	return r, nil
}

// checkProblem tests that the cells N, q and w are such as Write makes.
func checkProblem(cells []string) error {
	for i, cell := range cells[:cellResults] {
		r, err := parseParameter(cell)
		if err != nil {
			return err
		}
		if i == cellN && !r.IsInt() {
			return fault.Invalid.Errorf("%s is not a number of calls", fault.Quote(cell))
		}
	}
	return nil
}

func parseResult(cell string) (interval.Decimal, error) {
	d, err := number.Computed.Decimal(cell)
	if err != nil || d.String() != cell {
		return d, fault.Invalid.Errorf("%s is not a result", fault.Quote(cell))
	}
	return d, nil
}

func digitsOf(d interval.Decimal) int { return len(d.Mantissa().String()) }

// checkDigits tests that a result has the digits of prec bits.
func checkDigits(d interval.Decimal, prec uint) error {
	if digitsOf(d) != root.Digits(prec) {
		return fault.Invalid.Errorf("it has another precision: %d digits, not %d", digitsOf(d), root.Digits(prec))
	}
	return nil
}

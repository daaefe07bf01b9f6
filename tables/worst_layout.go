package tables

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/tables/internal/sheet"
)

// A worstLayout is the [layout] of the rows of worst cases.
//
// In a row of η*, the bounds and eta can be checked against each other. The two bounds of a worst case cannot,
// and an upper bound that has lost a digit may be false. So a row ends in a checksum of its other cells.
type worstLayout struct {
	prec      uint
	methods   []string // of a table that is being computed; a merge finds them in the rows
	measure   proof.Measure
	eta, risk bool // whether it has these optional columns
	designs   Designs
}

// The marks in the column note.
const (
	short  = "short"  // the ends are proved, but are not as close as was asked
	failed = "failed" // an end was not found, and the row has the trivial bounds 0 and ∞
)

const infinite = "inf"

// The indices of the first results.
const (
	cellMeasure = cellResults + iota
	cellWorstLower
	cellWorstUpper
)

// lastColumns end a row. Only the first of them is shown to people.
var lastColumns = []sheet.Column{{Name: "note", Kind: sheet.Word}, {Name: "method", Kind: sheet.Word}, {Name: "checksum", Kind: sheet.Word}}

func (l worstLayout) columns() []sheet.Column {
	columns := slices.Concat(problemColumns, []sheet.Column{{Name: "measure", Kind: sheet.Word, Parameter: true}, {Name: "lower"}, {Name: "upper"}})
	if l.eta {
		columns = append(columns, sheet.Column{Name: "eta"}, sheet.Column{Name: "excess"})
	}
	if l.risk {
		columns = append(columns, riskColumns...)
	}
	return slices.Concat(columns, l.designs.columns(), lastColumns)
}

func (l worstLayout) shown() int                       { return len(l.columns()) - len(lastColumns) + 1 }
func (worstLayout) inJSON() ([]sheet.Column, []string) { return nil, nil }
func (worstLayout) values() []string                   { return []string{"upper", "excess", "risk"} }
func (l worstLayout) identity() []string               { return append(slices.Clone(l.methods), string(l.measure)) }

// results returns the range of indices that holds the computed numbers.
func (l worstLayout) results() (from, to int) {
	columns := l.columns()
	if l.risk {
		return cellWorstLower, place(columns, "L")
	}
	return cellWorstLower, place(columns, "note") - len(l.designs.columns())
}

func (l worstLayout) widen(columns []sheet.Column) {
	for i, to := l.results(); i < to; i++ {
		columns[i].Width = root.Digits(l.prec) + len("0.000")
	}
	for _, name := range []string{"step", "momentum"} {
		if i := place(columns, name); i >= 0 {
			columns[i].Width = root.Digits(l.prec) + len("0.000000")
		}
	}
}

// appendCells appends the cells that follow those of the problem.
func (l worstLayout) appendCells(cells []string, ends Ends, d Derived, scale []string, note, method string) []string {
	lower := ends.Lower.String()
	if note == failed {
		lower = "0"
	}
	bound := func(upper *interval.Decimal) string {
		switch {
		case upper == nil:
			return ""
		case note == failed:
			return infinite
		}
		return upper.String()
	}
	cells = append(cells, string(l.measure), lower, bound(&ends.Upper))
	if d.Eta != nil {
		cells = append(cells, d.Eta.String(), bound(d.Excess))
	} else if l.eta {
		cells = append(cells, "", "")
	}
	if l.risk {
		cells = append(append(cells, bound(d.Risk)), scale...)
	}
	cells = append(append(cells, l.designs.cells(ends.Design)...), note, method)
	return append(cells, checksum(cells))
}

// checksum starts with a letter, so that no spreadsheet takes it for a number.
func checksum(cells []string) string {
	return fmt.Sprintf("c%08x", crc32.ChecksumIEEE([]byte(strings.Join(cells, ","))))
}

func (l worstLayout) restore(cells []string) {
	for i, to := l.results(); i < to; i++ {
		if strings.EqualFold(strings.TrimPrefix(cells[i], "+"), infinite) {
			cells[i] = infinite
		} else if d, err := number.Computed.Decimal(cells[i]); err == nil && d.Mantissa().Sign() == 0 {
			cells[i] = "0"
		}
		cells[i] = withDigits(cells[i], root.Digits(l.prec))
	}
}

var methodName = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[a-z][a-z0-9-]{0,63}$`) })

// checkNames tests that the method and the measure can be written in every format without escaping.
func checkNames(method string, measure proof.Measure) error {
	if !methodName().MatchString(method) {
		return fault.Invalid.Errorf("%s cannot name a method in a table: use up to 64 lower-case letters, digits and hyphens", fault.Quote(method))
	}
	_, err := proof.NewSetting(nil, proof.X.Weights(), measure)
	return err
}

func (l worstLayout) check(cells []string) error {
	last := cells[len(cells)-len(lastColumns):]
	switch note, sum := last[0], last[2]; {
	case sum != checksum(cells[:len(cells)-1]) || note != "" && note != short && note != failed:
		return fault.Invalid.Errorf("it does not agree with its checksum: digits were lost or changed")
	case cells[cellMeasure] != string(l.measure):
		return fault.Invalid.Errorf("it has the measure %s, not %s", fault.Quote(cells[cellMeasure]), l.measure)
	}
	from, to := l.results()
	for i, cell := range cells[from:to] {
		if cell == "" && from+i > cellWorstUpper || last[0] == failed && (cell == "0" || cell == infinite) {
			continue
		}
		d, err := parseResult(cell)
		if err := cmp.Or(err, checkDigits(d, l.prec)); err != nil {
			return err
		}
	}
	for _, cell := range scaleOf(l.columns(), cells) {
		if _, err := parseParameter(cell); err != nil {
			return err
		}
	}
	return cmp.Or(l.designs.check(cells[len(cells)-len(lastColumns)-len(l.designs.columns()):]), checkNames(last[1], l.measure))
}

// reconcile accepts copies that differ, since the last digits of a search depend on the machine. Both enclose the same
// number, so their intervals must overlap. Rows of designs need not, as two searches may have found different steps.
// It keeps the row without a mark, then that with the smaller upper end, and then that with the larger lower end,
// so the order of the copies does not matter.
func (l worstLayout) reconcile(a, b []string) []string {
	columns := l.columns()
	if method := place(columns, "method"); a[method] != b[method] || !slices.Equal(a[:cellResults], b[:cellResults]) || !slices.Equal(scaleOf(columns, a), scaleOf(columns, b)) {
		return nil
	}
	rank := func(cells []string) int {
		return slices.Index([]string{"", short, failed}, cells[place(columns, "note")])
	}
	// Each end has the digits of prec, so enclosures with more bits tell any two apart.
	at := interval.Prec(l.prec + 64)
	order := func(x, y string) int {
		if x == y {
			return 0
		} else if x == infinite {
			return 1
		} else if y == infinite {
			return -1
		}
		dx, _ := number.Computed.Decimal(x) // the rows have been checked
		dy, _ := number.Computed.Decimal(y)
		return at.Decimal(dx).Lo().Cmp(at.Decimal(dy).Lo())
	}
	switch {
	case l.designs == NoDesigns && (order(a[cellWorstLower], b[cellWorstUpper]) > 0 || order(b[cellWorstLower], a[cellWorstUpper]) > 0):
		return nil
	case cmp.Or(rank(a)-rank(b), order(a[cellWorstUpper], b[cellWorstUpper]), order(b[cellWorstLower], a[cellWorstLower]), slices.Compare(a, b)) < 0:
		return a
	}
	return b
}

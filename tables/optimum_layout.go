package tables

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/tables/internal/sheet"
)

// An optimumLayout is the [layout] of the rows of η*.
type optimumLayout struct {
	prec          uint
	risk, float64 bool // whether it has these optional columns
}

var (
	optimumColumns = []sheet.Column{{Name: "eta"}, {Name: "lower"}, {Name: "upper"}}
	float64Columns = []sheet.Column{{Name: "float64", Kind: sheet.Word, Width: float64Width}, {Name: "float64_hex", Kind: sheet.Word, Width: float64Width}, {Name: "float64_note", Kind: sheet.Word}}
)

// The indices of the results. Those from cellRisk on exist only with a radius.
const (
	cellEta = cellResults + iota
	cellLower
	cellUpper
	cellRisk
	cellL
	cellR2
)

const (
	float64Width = len("2.2250738585072014e-308")
	leastNormal  = 0x1p-1022
)

func (l optimumLayout) columns() []sheet.Column {
	columns := slices.Concat(problemColumns, optimumColumns)
	if l.risk {
		columns = append(columns, riskColumns...)
	}
	if l.float64 {
		columns = append(columns, float64Columns...)
	}
	return columns
}

func (l optimumLayout) shown() int       { return len(l.columns()) }
func (optimumLayout) values() []string   { return []string{"eta", "risk"} }
func (optimumLayout) identity() []string { return nil }

// inJSON adds the precision, so that a row in JSON has the same fields as the answer of exact solve.
func (l optimumLayout) inJSON() ([]sheet.Column, []string) {
	return []sheet.Column{{Name: "prec", Kind: sheet.Literal}}, []string{fmt.Sprint(l.prec)}
}

// widen leaves room for an exponent with one more digit than N has, since log η* falls in proportion to N.
func (l optimumLayout) widen(columns []sheet.Column) {
	const boundDigits = 3 // lower and upper are this much longer than eta
	width := root.Digits(l.prec) + len(".e-") + columns[cellN].Width + 1
	columns[cellEta].Width, columns[cellLower].Width, columns[cellUpper].Width = width, width+boundDigits, width+boundDigits
	if l.risk {
		columns[cellRisk].Width = width + 1
	}
}

func float64Cells(f float64) []string {
	note := ""
	if f < leastNormal {
		note = "underflow"
	} else if math.IsInf(f, 0) {
		note = "overflow"
	}
	return []string{strconv.FormatFloat(f, 'g', -1, 64), strconv.FormatFloat(f, 'x', -1, 64), note}
}

// reconcile takes any two copies that differ for a conflict, since every machine writes the same digits of η*.
func (optimumLayout) reconcile(_, _ []string) []string { return nil }

// restore puts back the zeros that end a number. If other digits were lost, the results no longer agree
// with each other, which check finds.
func (l optimumLayout) restore(cells []string) {
	boundDigits := 0 // the bounds are two units apart, so at most one ends in a zero
	for _, cell := range cells[cellLower : cellUpper+1] {
		d, _ := number.Computed.Decimal(cell)
		boundDigits = max(boundDigits, len(strings.TrimRight(d.Mantissa().String(), "0")))
	}
	for i, c := range l.columns() {
		switch c.Name {
		case "eta", "risk":
			cells[i] = withDigits(cells[i], root.Digits(l.prec))
		case "lower", "upper":
			cells[i] = withDigits(cells[i], boundDigits)
		case "float64":
			if f, err := strconv.ParseFloat(cells[i], 64); err == nil {
				cells[i] = float64Cells(f)[0]
			}
		}
	}
}

// check tests that eta, its bounds and the risk agree. That detects a different precision, and most damage.
func (l optimumLayout) check(cells []string) error {
	prec := l.prec
	var values [3]interval.Decimal
	for i := range values {
		var err error
		if values[i], err = parseResult(cells[cellEta+i]); err != nil {
			return err
		}
	}
	eta, lower, upper := values[0], values[1], values[2]
	if err := checkDigits(eta, prec); err != nil {
		return err
	}
	// The bounds are η* rounded to more digits, minus and plus one unit in the last place. Their
	// relative distance is at most 2^−prec, which Accuracy may understate by two bits.
	at := interval.Prec(prec + 64)
	bounds := at.Hull(at.Decimal(lower), at.Decimal(upper))
	if lower.Step(2).String() != upper.String() || bounds.Accuracy() < int(prec)-2 || !mayRoundTo(bounds, eta) {
		return fault.Invalid.Errorf("its eta, lower and upper do not agree: digits were lost or changed")
	}
	if l.risk {
		if err := checkRisk(cells, bounds, prec); err != nil {
			return err
		}
	}
	if l.float64 {
		last := cells[len(cells)-len(float64Columns):]
		f, _ := strconv.ParseFloat(last[0], 64)
		if !slices.Equal(float64Cells(f), last) {
			return fault.Invalid.Errorf("its float64 cells do not agree")
		}
	}
	return nil
}

func checkRisk(cells []string, eta *interval.Interval, prec uint) error {
	risk, errRisk := parseResult(cells[cellRisk])
	l, errL := parseParameter(cells[cellL])
	r2, errR2 := parseParameter(cells[cellR2])
	if err := cmp.Or(errRisk, errL, errR2); err != nil {
		return err
	}
	at := interval.Prec(eta.Prec())
	bounds := at.Mul(eta, at.Rat(bigrec.Scale{L: l, R2: r2}.RiskFactor()))
	if digitsOf(risk) != root.Digits(prec) || !mayRoundTo(bounds, risk) {
		return fault.Invalid.Errorf("its risk does not agree with its eta, L and R2")
	}
	return nil
}

// mayRoundTo reports whether x comes within half a unit of the last digit of d.
func mayRoundTo(x *interval.Interval, d interval.Decimal) bool {
	at := interval.Prec(x.Prec())
	half := at.Decimal(interval.NewDecimal(big.NewInt(5), d.Exponent()-1))
	return at.Ball(at.Decimal(d), half.Hi()).Overlaps(x)
}

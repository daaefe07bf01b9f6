package tables

import (
	"math"
	"slices"
	"strconv"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/number"
	"github.com/exactrisk/exact/internal/sheet"
	"github.com/exactrisk/exact/root"
)

// The columns of a table come in this order.
var (
	problemColumns = []sheet.Column{{Name: "N", Kind: sheet.Literal}, {Name: "q"}, {Name: "wx"}, {Name: "wf"}, {Name: "wg"}}
	resultColumns  = []sheet.Column{{Name: "eta"}, {Name: "lower"}, {Name: "upper"}}
	riskColumns    = []sheet.Column{{Name: "risk"}, {Name: "L"}, {Name: "R2"}}
	float64Columns = []sheet.Column{{Name: "float64", Kind: sheet.Word, Width: float64Width}, {Name: "float64_hex", Kind: sheet.Word, Width: float64Width}, {Name: "float64_note", Kind: sheet.Word}}
	// These let Merge see gaps, and shards of different tables.
	shardColumns = []sheet.Column{{Name: "row"}, {Name: "rows"}, {Name: "prec"}, {Name: "grid"}}
)

// The places of cells in a row. Those from cellRisk on need a radius.
const (
	cellN = iota
	cellQ
	cellWx
	_
	_
	cellEta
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

// A layout says which of the optional columns a table has.
type layout struct{ risk, float64, shard bool }

func (l layout) columns() []sheet.Column {
	columns := slices.Concat(problemColumns, resultColumns)
	if l.risk {
		columns = append(columns, riskColumns...)
	}
	if l.float64 {
		columns = append(columns, float64Columns...)
	}
	if l.shard {
		columns = append(columns, shardColumns...)
	}
	return columns
}

func problemCells(p bigrec.Problem) []string {
	w := p.W().Strings()
	return []string{strconv.Itoa(p.N()), number.Format(p.Q()), w[0], w[1], w[2]}
}

func scaleCells(s bigrec.Scale) []string { return []string{number.Format(s.L), number.Format(s.R2)} }

func float64Cells(f float64) []string {
	note := ""
	if f < leastNormal {
		note = "underflow"
	} else if math.IsInf(f, 0) {
		note = "overflow"
	}
	return []string{strconv.FormatFloat(f, 'g', -1, 64), strconv.FormatFloat(f, 'x', -1, 64), note}
}

// widen makes room in aligned text for the cells of a problem, for those of its scale
// if there are any, and for results with an exponent a digit longer than N.
func widen(columns []sheet.Column, problem, scale []string, prec uint) {
	for i, cell := range problem {
		columns[i].Width = max(columns[i].Width, len(cell))
	}
	for i, cell := range scale {
		columns[cellL+i].Width = max(columns[cellL+i].Width, len(cell), len(columns[cellL+i].Name))
	}
	const boundDigits = 3 // lower and upper are this much longer than eta
	width := root.Digits(prec) + len(".e-") + columns[cellN].Width + 1
	columns[cellEta].Width, columns[cellLower].Width, columns[cellUpper].Width = width, width+boundDigits, width+boundDigits
	if scale != nil {
		columns[cellRisk].Width = width + 1
	}
}

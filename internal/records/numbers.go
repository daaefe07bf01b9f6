package records

import (
	"cmp"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/number"
)

var (
	numeric  = pattern(`(?i)^[-+−]?(\.?\d[\d.,/a-fpx+−-]*|nan|inf|infinity)$`)
	marked   = pattern(`^[-+]?\d*([.,])\d+(?:[eEdD][-+]?\d+)?$`)
	maybeBig = pattern(`^[-+]?[1-9]\d{0,2}[.,]\d\d\d$`) // 1,000 or 1.000
)

const longest = 60 // how much of a long number the patterns look at, at each end

// ends cuts the middle out of a long cell, on which a regular expression would be slow.
func ends(cell string) string {
	if len(cell) <= 2*longest {
		return cell
	}
	return cell[:longest] + cell[len(cell)-longest:]
}

func isNumber(cell string) bool { return isSimple(cell) || numeric().MatchString(ends(respell(cell))) }

// marks is what a file has shown of its decimal mark.
type marks struct {
	point, comma bool // a number has used it beyond doubt
	assumedAt    int  // the first line where a point, as in 1.000, was taken as decimal on trust
}

// clean rewrites the cells of a record with a decimal point, an ASCII minus and an e.
func (r *Reader) clean(record Record) error {
	names := slices.Sorted(maps.Keys(record.Cells))
	cells := make([]string, len(names))
	for i, name := range names {
		cells[i] = record.Cells[name]
	}
	err := r.cleanCells(cells, record.Line, func(i int) string { return names[i] })
	for i, name := range names {
		record.Cells[name] = cells[i]
	}
	return err
}

// cleanCells is clean for a list of cells, of which name gives the columns.
func (r *Reader) cleanCells(cells []string, line int, name func(i int) string) error {
	for i, cell := range cells {
		cells[i] = respell(cell)
		if mark, doubtful := decimalMark(cells[i]); !doubtful {
			r.marks.point, r.marks.comma = r.marks.point || mark == ".", r.marks.comma || mark == ","
		}
	}
	if r.marks.comma && r.marks.assumedAt > 0 {
		return fault.Invalid.Errorf("a decimal comma makes the point on line %d ambiguous: it may separate thousands", r.marks.assumedAt)
	}
	for i, cell := range cells {
		mark, doubtful := decimalMark(cell)
		if doubtful && r.isAmbiguous(name(i), mark, line) {
			return fault.Invalid.Errorf("%s: %s is ambiguous: write it without a thousands separator, or with another number of decimals", name(i), fault.Quote(cell))
		}
		if mark == "," {
			cells[i] = respell(strings.Replace(cell, ",", ".", 1))
		}
	}
	return nil
}

// decimalMark returns the point or comma of a number, or "". It is doubtful if it might
// separate thousands.
func decimalMark(cell string) (mark string, doubtful bool) {
	at := strings.IndexAny(cell, ".,")
	if at < 0 || !marked().MatchString(ends(cell)) {
		return "", false
	}
	return cell[at : at+1], len(cell)-at == len(".000") && maybeBig().MatchString(ends(cell))
}

// isAmbiguous reports whether the mark in a cell such as 1,000 may separate thousands.
// Semicolons between cells go with decimal commas.
func (r *Reader) isAmbiguous(name, mark string, line int) bool {
	semicolons := r.header != nil && r.header.separator == ';' || r.bare != nil && r.bare.semicolons
	role := r.role(name)
	mayBeLarge := role == Parameter || role == Index
	if mark == "," {
		return r.marks.point || !r.marks.comma && (!semicolons || mayBeLarge)
	}
	if !r.marks.point {
		r.marks.assumedAt = cmp.Or(r.marks.assumedAt, line)
	}
	return r.marks.comma || !r.marks.point && semicolons && mayBeLarge
}

// Rat reads a cell exactly: a decimal, a fraction or a hex float.
func Rat(cell string, limits number.Limits) (*big.Rat, error) {
	if !IsHex(cell) {
		return limits.Rat(cell)
	}
	const mostExponent, mostLength = 1 << 15, 1 << 12 // beyond any hardware float
	_, exponent, _ := strings.Cut(strings.ToLower(cell), "p")
	e, err := strconv.Atoi(exponent)
	if err == nil && -mostExponent < e && e < mostExponent && len(cell) < mostLength && !strings.ContainsAny(cell, "/_") {
		if r, ok := new(big.Rat).SetString(cell); ok {
			return r, nil
		}
	}
	return nil, fault.Invalid.Errorf("%s is not a hex float such as 0x1.8p-3", fault.Quote(cell))
}

// IsHex reports whether a cell starts as a hex float does.
func IsHex(cell string) bool {
	cell = strings.TrimLeft(cell, "+-")
	return strings.HasPrefix(cell, "0x") || strings.HasPrefix(cell, "0X")
}

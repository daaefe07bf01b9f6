package records

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
)

var (
	numeric  = pattern(`(?i)^[-+−]?(\.?\d[\d.,/a-fpx+−-]*|nan|inf|infinity)$`)
	fortran  = pattern(`^([-+]?\d*\.?\d*)(?:[dDqQ]([-+]?\d+)|([-+]\d\d\d))$`)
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

func isNumber(cell string) bool { return numeric().MatchString(ends(cell)) }

// marks is what a file has shown of its decimal mark.
type marks struct {
	point, comma bool // a number has used it beyond doubt
	assumedAt    int  // the first line where a point, as in 1.000, was taken as decimal on trust
}

// clean rewrites the cells of a record with a decimal point, an ASCII minus and an e.
func (r *Reader) clean(record Record) error {
	names := slices.Sorted(maps.Keys(record.Cells))
	for _, name := range names {
		cell := strings.ReplaceAll(strings.Trim(record.Cells[name], "'\u200b\ufeff"), "−", "-")
		record.Cells[name] = cell
		if m := marked().FindStringSubmatch(ends(cell)); m != nil && !maybeBig().MatchString(ends(cell)) {
			r.marks.point, r.marks.comma = r.marks.point || m[1] == ".", r.marks.comma || m[1] == ","
		}
	}
	if r.marks.comma && r.marks.assumedAt > 0 {
		return fault.Invalid.Errorf("a decimal comma makes the point on line %d ambiguous: it may separate thousands", r.marks.assumedAt)
	}
	for _, name := range names {
		cell := record.Cells[name]
		if maybeBig().MatchString(ends(cell)) && r.isAmbiguous(name, cell, record.Line) {
			return fault.Invalid.Errorf("%s: %s is ambiguous: write it without a thousands separator, or with another number of decimals", name, fault.Quote(cell))
		}
		if marked().MatchString(ends(cell)) {
			cell = strings.Replace(cell, ",", ".", 1)
		}
		if m := fortran().FindStringSubmatch(ends(cell)); m != nil && (m[2] != "" || strings.Contains(m[1], ".")) {
			exponent := m[2] + m[3]
			cell = strings.TrimRight(cell[:len(cell)-len(exponent)], "dDqQ") + "e" + exponent
		}
		record.Cells[name] = cell
	}
	return nil
}

// isAmbiguous reports whether the mark in a cell such as 1,000 may separate thousands.
// Semicolons between cells go with decimal commas.
func (r *Reader) isAmbiguous(name, cell string, line int) bool {
	semicolons := r.header != nil && r.header.separator == ';'
	_, role := r.schema(strings.ToLower(name))
	if strings.Contains(cell, ",") {
		return r.marks.point || !r.marks.comma && (!semicolons || role == Parameter)
	}
	if !r.marks.point {
		r.marks.assumedAt = cmp.Or(r.marks.assumedAt, line)
	}
	return r.marks.comma || !r.marks.point && semicolons && role == Parameter
}

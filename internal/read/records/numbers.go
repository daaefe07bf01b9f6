package records

import (
	"cmp"
	"math/big"
	"strconv"
	"strings"

	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
)

var (
	numeric  = pattern(`(?i)^[-+−]?(\.?\d[\d.,/a-fpx+−-]*|nan|inf|infinity)$`)
	marked   = pattern(`^[-+]?\d*([.,])\d+(?:[eEdD][-+]?\d+)?$`)
	maybeBig = pattern(`^[-+]?[1-9]\d{0,2}[.,]\d\d\d$`) // 1,000 or 1.000
)

const longest = 60 // how much of a long number the patterns look at, at each end

// shortened cuts the middle out of a long cell, on which a regular expression would be slow.
func shortened(cell string) string {
	if len(cell) <= 2*longest {
		return cell
	}
	return cell[:longest] + cell[len(cell)-longest:]
}

func isNumber(cell string) bool {
	return isSimple(cell) || errOfCell(cell) != nil || numeric().MatchString(shortened(respell(cell)))
}

// A decimalStyle is the evidence so far on whether a file writes 0.5 or 0,5. It decides whether a number
// such as 1,000 is read or refused.
type decimalStyle struct {
	point, comma bool // some number has used it where it cannot separate thousands
	semicolons   bool // the cells are separated by semicolons, which suggests decimal commas
	assumedAt    int  // the first line where a point, as in 1.000, was taken as decimal without evidence
}

// clean rewrites the cells of a row with a decimal point, an ASCII minus and an e. Cell i belongs to column(i).
func (m *decimalStyle) clean(cells []string, line int, column func(i int) (name string, role Role)) error {
	for i, cell := range cells {
		cells[i] = respell(cell)
		if mark, doubtful := decimalMark(cells[i]); !doubtful {
			m.point, m.comma = m.point || mark == ".", m.comma || mark == ","
		}
	}
	if m.comma && m.assumedAt > 0 {
		return fault.Invalid.Errorf("a decimal comma makes the point on line %d ambiguous: it may separate thousands", m.assumedAt)
	}
	for i, cell := range cells {
		mark, doubtful := decimalMark(cell)
		if doubtful {
			if name, role := column(i); m.isAmbiguous(mark, role == Parameter || role == Index, line) {
				return fault.Invalid.Errorf("%s: %s is ambiguous: write it without a thousands separator, or with another number of decimals", name, fault.Quote(cell))
			}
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
	if at < 0 || !(isSimple(cell) && cell[len(cell)-1] != '.' && strings.Count(cell, ".") == 1) && !marked().MatchString(shortened(cell)) {
		return "", false
	}
	return cell[at : at+1], len(cell)-at == len(".000") && maybeBig().MatchString(shortened(cell))
}

// isAmbiguous reports whether the mark in a cell such as 1,000 may separate thousands.
func (m *decimalStyle) isAmbiguous(mark string, mayBeLarge bool, line int) bool {
	if mark == "," {
		return m.point || !m.comma && (!m.semicolons || mayBeLarge)
	}
	if !m.point {
		m.assumedAt = cmp.Or(m.assumedAt, line)
	}
	return m.comma || !m.point && m.semicolons && mayBeLarge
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

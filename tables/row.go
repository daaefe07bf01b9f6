package tables

import (
	"bufio"
	"errors"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/number"
	"github.com/exactrisk/exact/internal/records"
	"github.com/exactrisk/exact/root"
)

// This file reads back the package's own CSV, strictly, for Resume and Merge.

// readLine returns the next line without its newline. At the end of the file it
// returns io.EOF and whatever follows the last newline.
func readLine(r *bufio.Reader) (string, error) {
	var line []byte
	for len(line) <= records.MaxLine {
		part, err := r.ReadSlice('\n')
		if line = append(line, part...); !errors.Is(err, bufio.ErrBufferFull) {
			return strings.TrimSuffix(string(line), "\n"), err
		}
	}
	return "", records.ErrLongLine
}

// checkResults tests that the cells from eta on are such as Write makes at prec bits.
// It notices another precision and most damage; it does not prove them again.
func checkResults(cells []string, prec uint, withFloat64 bool) error {
	var values [3]interval.Decimal
	for i := range values {
		var err error
		if values[i], err = number.Computed.Decimal(cells[i]); err != nil || values[i].String() != cells[i] {
			return fault.Invalid.Errorf("%s is not a result", fault.Quote(cells[i]))
		}
	}
	eta, lower, upper := values[0], values[1], values[2]
	if digits := len(eta.Mantissa().String()); digits != root.Digits(prec) {
		return fault.Invalid.Errorf("it has another precision: %d digits, not %d", digits, root.Digits(prec))
	}
	// The bounds are a unit either side of a longer rounding of the same number.
	m := interval.Prec(prec + 64)
	bounds := m.Hull(m.Decimal(lower), m.Decimal(upper))
	half := m.Decimal(interval.NewDecimal(big.NewInt(5), eta.Exponent()-1))
	if lower.Step(2).String() != upper.String() || bounds.Accuracy() < int(prec)-2 || !m.Ball(m.Decimal(eta), half.Hi()).Overlaps(bounds) {
		return fault.Invalid.Errorf("its eta, lower and upper do not agree")
	}
	if withFloat64 {
		if f, _ := strconv.ParseFloat(cells[3], 64); !slices.Equal(float64Cells(f), cells[3:6]) {
			return fault.Invalid.Errorf("its float64 cells do not agree")
		}
	}
	return nil
}

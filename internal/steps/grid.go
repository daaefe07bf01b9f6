package steps

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/number"
	"github.com/exactrisk/exact/internal/records"
)

// ErrShape marks rows of numbers that do not have the shape of a step matrix.
var ErrShape = errors.New("not a step matrix")

// ReadGrid reads the rows of a square or ragged matrix, as text, from a file for which
// in.Next has returned [records.ErrNoHeader]. Of its n rows, the k-th has from k to n cells.
// With [ErrShape] it also returns the rows read so far.
func ReadGrid(in *records.Reader, maxN int) ([]records.Row, error) {
	var rows []records.Row
	for {
		row, err := in.NextRow()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		k := len(rows) + 1
		for len(row.Cells) > k && row.Cells[len(row.Cells)-1] == "" {
			row.Cells = row.Cells[:len(row.Cells)-1]
		}
		rows = append(rows, row)
		switch {
		case len(row.Cells) < k:
			return rows, errShape(row, "row %d needs %d entries, and has %d%s", k, k, len(row.Cells), shortRowHint(rows))
		case len(row.Cells) > maxN:
			return nil, fmt.Errorf("%v: %w", row.Place, errTooLarge(maxN))
		}
	}
	if len(rows) == 0 {
		return nil, fault.Invalid.Errorf("%w: there are no rows of numbers", ErrShape)
	}
	for _, row := range rows {
		if len(row.Cells) > len(rows) {
			return rows, errShape(row, "a row has %d entries, but the number of rows is %d%s", len(row.Cells), len(rows), longRowHint(rows))
		}
	}
	return rows, nil
}

func errShape(row records.Row, format string, args ...any) error {
	return fault.Invalid.Errorf("%v: %w: %s", row.Place, ErrShape, fmt.Sprintf(format, args...))
}

func errTooLarge(maxN int) error {
	return fault.Limit.Errorf("the step matrix is past the limit of N = %d", maxN)
}

// shortRowHint names the usual reason why the last of the rows is too short.
func shortRowHint(rows []records.Row) string {
	switch first := rows[0].Cells; {
	case !slices.ContainsFunc(first, func(cell string) bool { return !IsZero(cell) }):
		return "; if the zeros in row 1 stand for x₀, drop that row"
	case len(rows) > 1 && len(rows[1].Cells) == len(first)-1:
		return "; the rows shrink, so it may be transposed"
	}
	return ""
}

// longRowHint names the usual reason why the rows are one too few.
func longRowHint(rows []records.Row) string {
	last := rows[len(rows)-1].Cells
	if len(last) == len(rows)+1 && IsZero(last[len(rows)]) {
		return "; the last step may be missing"
	}
	return ""
}

// IsZero reports whether a cell is blank or a way to write 0.
func IsZero(cell string) bool {
	if cell == "" {
		return true
	}
	r, err := records.Rat(cell, number.Typed)
	return err == nil && r.Sign() == 0
}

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

// ErrUsual marks an [ErrShape] whose text names a usual mistake that would explain it.
var ErrUsual = fmt.Errorf("%w", ErrShape)

// ReadGrid reads the rows of a square or ragged matrix, as text, from a file for which
// in.Next has returned [records.ErrNoHeader]. Of its n rows, the k-th has from k to n cells.
// With [ErrShape] it also returns the rows read so far.
func ReadGrid(in *records.Reader, maxN int) ([]records.Row, error) {
	rows, err := readRows(in, maxN)
	if why := in.Expression(); why != "" && errors.Is(err, ErrShape) {
		err = fault.Invalid.Errorf("%w: %s", ErrUsual, why)
	}
	return rows, err
}

func readRows(in *records.Reader, maxN int) ([]records.Row, error) {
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
			return rows, errShape(row, shortRowHint(rows), "row %d needs %d entries, and has %d", k, k, len(row.Cells))
		case len(row.Cells) > maxN:
			return nil, fmt.Errorf("%v: %w", row.Place, errTooLarge(maxN))
		}
	}
	if len(rows) == 0 {
		return nil, fault.Invalid.Errorf("%w: there are no rows of numbers", ErrShape)
	}
	for _, row := range rows {
		if len(row.Cells) > len(rows) {
			return rows, errShape(row, longRowHint(rows), "a row has %d entries, but the number of rows is %d", len(row.Cells), len(rows))
		}
	}
	return rows, nil
}

func errShape(row records.Row, hint, format string, args ...any) error {
	if hint != "" {
		return fault.Invalid.Errorf("%s (%v: %w: %s)", hint, row.Place, ErrUsual, fmt.Sprintf(format, args...))
	}
	return fault.Invalid.Errorf("%v: %w: %s", row.Place, ErrShape, fmt.Sprintf(format, args...))
}

func errTooLarge(maxN int) error {
	return fault.Limit.Errorf("the step matrix is past the limit of N = %d", maxN)
}

// shortRowHint names the usual reason why the last of the rows is too short.
func shortRowHint(rows []records.Row) string {
	switch first := rows[0].Cells; {
	case allZero(first):
		return "if the zeros in row 1 stand for x₀, drop that row"
	case len(rows) > 1 && len(rows[1].Cells) == len(first)-1:
		return "the rows shrink, so the matrix may be transposed"
	}
	return ""
}

// longRowHint names the usual reason why the rows are one too few.
func longRowHint(rows []records.Row) string {
	last := rows[len(rows)-1].Cells
	if len(last) == len(rows)+1 && IsZero(last[len(rows)]) {
		return "the last step may be missing"
	}
	return ""
}

// HasRowForStart reports whether a matrix looks one size too large, with a row for x₀: that
// row is zero, and so is its first or its last column, but not the whole.
func HasRowForStart(rows []records.Row) bool {
	n := len(rows)
	isZeroColumn := func(i int) bool {
		return !slices.ContainsFunc(rows, func(row records.Row) bool { return i < len(row.Cells) && !IsZero(row.Cells[i]) })
	}
	return allZero(rows[0].Cells) && !allZero(rows[n-1].Cells) && (isZeroColumn(0) || isZeroColumn(n-1))
}

func allZero(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return !IsZero(cell) })
}

// IsZero reports whether a cell is blank or a way to write 0.
func IsZero(cell string) bool {
	if cell == "" {
		return true
	}
	r, err := records.Rat(cell, number.Typed)
	return err == nil && r.Sign() == 0
}

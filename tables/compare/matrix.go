package compare

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/records"
	"github.com/exactrisk/exact/internal/steps"
)

// maxGrid is the most rows of a step matrix without a header. Its size must be known before
// any entry is judged, so it is held as text: about 200 MB at this size and 17 digits.
const maxGrid = 2000

const zeroRowHint = "its first row is zero: if that row stands for x₀, drop it and the column of zeros"

// errTable marks a square of numbers that is more likely a table than a step matrix.
var errTable = errors.New("not triangular")

// grid reads a file without a header as a step matrix. If it is none, the error shows
// how to name its columns.
func (f *file) grid() ([]records.Row, error) {
	rows, err := steps.ReadGrid(f.in, maxGrid)
	if err == nil && isTable(rows, f.in.Title()) {
		err = errTable
	}
	if errors.Is(err, steps.ErrShape) || err == errTable {
		return nil, f.errNoHeader(rows, err)
	}
	return rows, err
}

// isTable reports whether square rows that are not triangular have a line of names above
// them, or a column that could be N.
func isTable(rows []records.Row, title []string) bool {
	var above, below, counting bool
	for j, row := range rows {
		for i, cell := range row.Cells {
			above = above || i > j && !steps.IsZero(cell)
			below = below || i < j && !steps.IsZero(cell)
		}
		counting = counting || isCounting(rows, j)
	}
	return above && below && (counting || len(title) == len(rows))
}

// readGrid submits the rows of a step matrix without a header.
func (c *comparer) readGrid(submit func([]*cell) error) error {
	rows, err := c.grid()
	if err != nil {
		return err
	}
	n := len(rows)
	c.hasRowForStart = steps.HasRowForStart(rows)
	switch given := c.Defaults.N; {
	case c.AtLeast:
		return errNoGuarantee
	case given == n+1:
		return fault.Invalid.Blame("N", "N = %d, but the step matrix has %d rows: is the last step missing?", given, n)
	case given == n-1 && c.hasRowForStart:
		return fault.Invalid.Blame("N", "N = %d, but the step matrix has %d rows, and %s", given, n, zeroRowHint)
	case given != n && given != 0:
		return fault.Invalid.Blame("N", "N = %d, but the step matrix has %d rows", given, n)
	case given == 0:
		c.Defaults.N = n
		addOnce(&c.warnings, "the file is read as a step matrix, with N = "+strconv.Itoa(n)+" from its size")
	}
	first, err := c.newCell(records.Record{Cells: map[string]string{"k": "1", "i": "0"}}, entry{column: "h"})
	if err != nil {
		return err
	}
	for j, row := range rows {
		var cells []*cell
		for i, text := range row.Cells {
			if i > j && steps.IsZero(text) {
				continue
			}
			if text == "" {
				return fault.Invalid.Errorf("%v: the entry at k = %d, i = %d is blank, which is how pandas writes NaN", row.Place, j+1, i)
			}
			x := *first
			x.place, x.asked.k, x.asked.i = row.Place, j+1, i
			x.value, err = c.value(text)
			if err != nil {
				return fmt.Errorf("%v: %w", row.Place, err)
			}
			cells = append(cells, &x)
		}
		rows[j].Cells = nil // the text is no longer needed
		if err := submit(cells); err != nil {
			return err
		}
	}
	return nil
}

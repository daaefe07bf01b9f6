package compare

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/read/records"
	"github.com/exactrisk/exact/internal/read/stated"
	"github.com/exactrisk/exact/internal/read/stepfile"
	"github.com/exactrisk/exact/internal/steps"
)

// maxGrid is the most rows of a step matrix without a header. Its size must be known before
// any entry is judged, so it is held as text: about 200 MB at this size and 17 digits.
const maxGrid = 2000

// errTable marks a square of numbers that is more likely a table than a step matrix.
var errTable = errors.New("not triangular")

// finishGrid checks that the rows without a header are a step matrix. If not, the error shows how to name their columns.
func (f *file) finishGrid() error {
	err := f.grid.Finish()
	if err == nil && (f.grid.Rows == nil || isTable(f.grid.Rows, f.in.Title)) {
		err = errTable
	}
	if errors.Is(err, stepfile.ErrShape) || err == errTable {
		return f.errNoHeader(err)
	}
	return err
}

// isTable reports whether square rows that are not triangular have a line of names above
// them, or a column that could be N.
func isTable(rows []records.Record, title []string) bool {
	var above, below, counting bool
	for j, row := range rows {
		for i, cell := range row.Numbers {
			above = above || i > j && !stepfile.IsZero(cell)
			below = below || i < j && !stepfile.IsZero(cell)
		}
		counting = counting || isCounting(rows, j)
	}
	return above && below && (counting || len(title) == len(rows))
}

// readGrid submits the rows of a step matrix without a header.
func (c *comparer) readGrid(submit func([]*cell) error) error {
	rows, n := c.grid.Rows, len(c.grid.Rows)
	beside := stated.Cells{Text: rows[0].Cells}
	given := beside.Whole("N", 1, c.Defaults.N)
	c.hasRowForStart = c.grid.HasRowForStart()
	switch {
	case c.AtLeast:
		return errNoGuarantee
	case given == n+1:
		return fault.Invalid.Blame("N", "N = %d, but the step matrix has %d rows: is the last step missing?", given, n)
	case given == n-1 && c.hasRowForStart:
		return fault.Invalid.Blame("N", "N = %d, but the step matrix has %d rows, and %s", given, n, stepfile.ZeroRowHint)
	case given != n && given != 0:
		return fault.Invalid.Blame("N", "N = %d, but the step matrix has %d rows", given, n)
	case given == 0:
		c.in.Defaults.N = n
		c.in.Warn("the file is read as a step matrix, with N = " + strconv.Itoa(n) + " from its size")
	}
	for _, name := range []string{"k", "i", "measure"} {
		c.ignoreIf(rows[0], name, true)
		delete(rows[0].Cells, name)
	}
	first, err := c.newCell(rows[0], entry{column: "h"})
	if err != nil {
		return err
	}
	first.asked.cumulative = c.grid.Form == steps.Cumulative
	for j, row := range rows {
		var cells []*cell
		for i, text := range row.Numbers {
			if i > j && stepfile.IsZero(text) {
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
		rows[j].Numbers = nil // the text is no longer needed
		if err := submit(cells); err != nil {
			return err
		}
	}
	return nil
}

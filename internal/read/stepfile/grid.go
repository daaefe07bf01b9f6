package stepfile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"

	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/read/records"
	"github.com/exactrisk/exact/internal/steps"
)

// ErrShape marks rows of numbers that do not have the shape of a step matrix.
var ErrShape = errors.New("not a step matrix")

// ErrUsual marks an [ErrShape] whose text names a usual mistake that would explain it.
var ErrUsual = fmt.Errorf("%w", ErrShape)

var errOneMatrix = fault.Invalid.Errorf("this row is of another problem or form than those above: the file must hold one matrix")

// A Grid collects the rows of a file without a header. They stay text until N, the number of rows, is known.
type Grid struct {
	MaxN int
	Form steps.Form // as given; after Finish, Incremental or Cumulative
	Rows []records.Record

	account *records.Account
	widths  []int // of the rows as written, with any blank cells at their ends
}

// Add takes the next row. After an [ErrShape], stop reading and call Finish, which gives the full error.
func (g *Grid) Add(row records.Record, account *records.Account) (err error) {
	k := len(g.Rows) + 1
	if k == 1 {
		g.account = account
		g.Form, err = FormOf(g.Form, row, account)
	} else if !maps.Equal(row.Cells, g.Rows[0].Cells) {
		return errOneMatrix
	}
	least, spare := k, 0
	if g.Form == steps.Schedule {
		least = 1
	} else if g.Form == steps.Coordinates {
		spare = 2
	}
	g.widths = append(g.widths, len(row.Numbers))
	for len(row.Numbers) > least && row.Numbers[len(row.Numbers)-1] == "" {
		row.Numbers = row.Numbers[:len(row.Numbers)-1]
	}
	g.Rows = append(g.Rows, row)
	switch {
	case len(row.Numbers) < least:
		return ErrShape
	case max(k, len(row.Numbers)) > g.MaxN+spare:
		return errTooLarge(g.MaxN)
	}
	return err
}

func errTooLarge(maxN int) error {
	return fault.Limit.Errorf("the step matrix is past the limit of N = %d", maxN)
}

// Finish turns the rows into those of a square or ragged matrix: of n rows, the k-th has from k to n numbers.
func (g *Grid) Finish() error {
	var err error
	switch g.Form {
	case steps.Schedule:
		err = g.fromSchedule()
	case steps.Coordinates:
		g.warnOfShortRow()
		err = g.fromCoordinates()
	default:
		g.warnOfShortRow()
	}
	for j, row := range g.Rows {
		if len(row.Numbers) <= j {
			return cmp.Or(err, g.errShape(row, "row %d needs %d entries, and has %d", j+1, j+1, len(row.Numbers)))
		}
	}
	for _, row := range g.Rows {
		if len(row.Numbers) > len(g.Rows) {
			return cmp.Or(err, g.errShape(row, "a row has %d entries, but the number of rows is %d", len(row.Numbers), len(g.Rows)))
		}
	}
	if len(g.Rows) > g.MaxN {
		return errTooLarge(g.MaxN)
	}
	return err
}

// warnOfShortRow warns if some rows go on above the diagonal and one is shorter than they are. Between
// spaces, a lost entry leaves no gap, and the zeros move into its place.
func (g *Grid) warnOfShortRow() {
	full := 0
	for j, row := range g.Rows {
		if len(row.Numbers) > j+1 {
			full = max(full, len(row.Numbers))
		}
	}
	if j := slices.IndexFunc(g.widths, func(width int) bool { return width < full }); j >= 0 {
		g.account.Warn(g.Rows[j].String() + " has fewer entries than other rows, so one may be missing")
	}
}

func (g *Grid) fromSchedule() error {
	var rows []records.Record
	for _, row := range g.Rows {
		if len(row.Numbers) > 1 && len(g.Rows) > 1 {
			return row.Locate(fault.Invalid.Errorf("a schedule is one row or one column of step sizes"))
		}
		if i := slices.Index(row.Numbers, ""); i >= 0 || len(row.Numbers) == 0 {
			return row.Locate(fault.Invalid.Errorf("step %d is missing; write its number, or remove the gap", len(rows)+1+max(i, 0)))
		}
		for _, h := range row.Numbers {
			row.Numbers = append(slices.Repeat([]string{"0"}, len(rows)), h)
			rows = append(rows, row)
		}
	}
	if len(g.Rows) == 1 && g.widths[0] > len(rows) {
		g.account.Warn(g.Rows[0].String() + " ends in a gap, which is not taken for a missing step")
	}
	g.Rows, g.Form = rows, steps.Incremental
	return nil
}

// fromCoordinates drops the row and the column of x₀, and a last column of zeros, and changes the signs.
func (g *Grid) fromCoordinates() error {
	n := len(g.Rows) - 1
	for k, row := range g.Rows {
		weight, err := firstNumber(row)
		if err == nil {
			weight.Sub(weight, big.NewRat(1, 1)).Abs(weight)
		}
		switch {
		case err != nil || weight.Cmp(big.NewRat(1, 1e12)) > 0:
			return row.Locate(fault.Invalid.Errorf("in the form coordinates the first column, for x₀, is all ones"))
		case n == 0 || k == 0 && !allZero(row.Numbers[1:]):
			return row.Locate(fault.Invalid.Errorf("in the form coordinates the first row, for x₀, is 1 and then zeros, and other rows follow"))
		case weight.Sign() != 0:
			g.account.Warn("a weight of x₀ misses 1 by a rounding, and is taken as 1")
		}
		steps := row.Numbers[1:]
		if len(steps) == n+1 && IsZero(steps[n]) {
			steps = steps[:n]
		}
		for i, h := range steps {
			if positive, ok := strings.CutPrefix(h, "-"); ok {
				steps[i] = positive
			} else if h != "" {
				steps[i] = "-" + strings.TrimPrefix(h, "+")
			}
		}
		g.Rows[k].Numbers = steps
	}
	g.Rows, g.Form = g.Rows[1:], steps.Cumulative
	return nil
}

// errShape is the error for a row of the wrong length, with the usual reason for it if there is one.
func (g *Grid) errShape(row records.Record, format string, args ...any) error {
	n, first, last := len(g.Rows), g.Rows[0].Numbers, g.Rows[len(g.Rows)-1].Numbers
	reason, hint := fmt.Sprintf(format, args...), ""
	switch {
	case allZero(first) && len(last) < n:
		hint = "if the zeros in row 1 stand for x₀, drop that row"
	case n > 1 && len(g.Rows[1].Numbers) == len(first)-1 && len(last) < n:
		hint = "the rows shrink, so the matrix may be transposed"
	case g.looksLikeCoordinates():
		hint = coordinatesHint
	case len(last) == n+1 && IsZero(last[n]):
		hint = "the last step may be missing"
	case n == 1 || len(first) == 1 && len(last) == 1:
		reason += "; for the step sizes of gradient descent give --form schedule"
	}
	if hint != "" {
		return fault.Invalid.Errorf("%s (%v: %w: %s)", hint, row.Place, ErrUsual, reason)
	}
	return fault.Invalid.Errorf("%v: %w: %s", row.Place, ErrShape, reason)
}

const (
	coordinatesHint = "if the first row and the column of ones stand for x₀, give --form coordinates"
	// ZeroRowHint goes with [Grid.HasRowForStart].
	ZeroRowHint = "its first row is zero: if that row stands for x₀, drop it and the column of zeros"
)

func (g *Grid) looksLikeCoordinates() bool {
	isOther := func(row records.Record) bool {
		r, err := firstNumber(row)
		return err != nil || r.Cmp(big.NewRat(1, 1)) != 0
	}
	return len(g.Rows) > 1 && len(g.Rows[1].Numbers) > 1 && strings.HasPrefix(g.Rows[1].Numbers[1], "-") &&
		!slices.ContainsFunc(g.Rows, isOther) && allZero(g.Rows[0].Numbers[1:])
}

// firstNumber reads the first cell of a row. In JSON a row may have none.
func firstNumber(row records.Record) (*big.Rat, error) {
	if len(row.Numbers) == 0 {
		return nil, ErrShape
	}
	return records.Rat(row.Numbers[0], number.Typed)
}

// HasRowForStart reports whether a matrix seems to have an extra row for x₀. That is so if its first
// row is zero, its first or its last column is zero, and its last row is not.
func (g *Grid) HasRowForStart() bool {
	n := len(g.Rows)
	isZeroColumn := func(i int) bool {
		return !slices.ContainsFunc(g.Rows, func(row records.Record) bool { return i < len(row.Numbers) && !IsZero(row.Numbers[i]) })
	}
	return n > 0 && allZero(g.Rows[0].Numbers) && !allZero(g.Rows[n-1].Numbers) && (isZeroColumn(0) || isZeroColumn(n-1))
}

func allZero(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return !IsZero(cell) })
}

// IsZero reports whether a cell is blank or a way to write 0.
func IsZero(cell string) bool {
	r, err := records.Rat(cmp.Or(cell, "0"), number.Typed)
	return err == nil && r.Sign() == 0
}

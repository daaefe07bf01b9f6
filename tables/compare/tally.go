package compare

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
)

const worstKept = 5

// A tally sums up one column as its cells go by.
type tally struct {
	Column
	relative, ulps statistic
	worst          []*cell
	firstFailure   *cell
}

// A statistic is the largest and the sum of squares of errors of any size.
type statistic struct {
	largest big.Float
	squares interval.Interval
	count   int64
}

func (s *statistic) add(x *interval.Interval) {
	if x.Hi().Cmp(&s.largest) > 0 {
		s.largest.Set(x.Hi())
	}
	s.squares.Add(&s.squares, interval.Prec(64).Sqr(x))
	s.count++
}

func (s *statistic) summary() (largest, rms interval.Decimal) {
	const m = interval.Prec(64)
	return short(interval.Point(&s.largest)), short(m.Sqrt(m.Quo(&s.squares, m.Int(max(s.count, 1)))))
}

func short(x *interval.Interval) interval.Decimal {
	d, _ := x.Round(3)
	return d
}

// worse orders cells: failures first, NaN and Inf ahead of them, then by relative error.
func worse(x, y *cell) int {
	rank := func(x *cell) int {
		switch {
		case x.value.notFinite:
			return 0
		case x.failed:
			return 1
		}
		return 2
	}
	if order := cmp.Compare(rank(x), rank(y)); order != 0 || x.value.notFinite {
		return order
	}
	return y.relative.Hi().Cmp(x.relative.Hi())
}

func (t *tally) add(x *cell) {
	t.Values++
	if x.failed {
		t.Failed++
		t.firstFailure = cmp.Or(t.firstFailure, x)
	}
	if x.underflow {
		t.Underflows++
	}
	if x.value.notFinite {
		t.NotFinite++
	} else {
		t.relative.add(x.relative)
		t.ulps.add(x.ulps)
	}
	if len(t.worst) < worstKept || worse(x, t.worst[worstKept-1]) < 0 {
		t.worst = append(t.worst, x)
		slices.SortStableFunc(t.worst, worse)
		t.worst = t.worst[:min(len(t.worst), worstKept)]
	}
}

func (c *comparer) count(report *Report, row []*cell) {
	report.Rows++
	if slices.ContainsFunc(row, func(x *cell) bool { return x.failed }) {
		report.Failed++
	}
	for _, x := range row {
		name := x.asked.column
		if c.tallies[name] == nil {
			c.tallies[name] = &tally{Column: Column{Name: name}}
		}
		c.tallies[name].add(x)
	}
}

// finish completes the report after the last row.
func (c *comparer) finish(ctx context.Context, report *Report) error {
	report.OK = report.Failed == 0
	for _, name := range valueNames {
		t := c.tallies[name]
		if t == nil {
			continue
		}
		t.MaxRelative, t.RMSRelative = t.relative.summary()
		t.MaxULPs, t.RMSULPs = t.ulps.summary()
		for _, x := range t.worst {
			t.Worst = append(t.Worst, c.finding(ctx, x))
		}
		if t.firstFailure != nil {
			first := c.finding(ctx, t.firstFailure)
			t.FirstFailure = &first
		}
		report.Columns = append(report.Columns, t.Column)
	}
	if ignored := slices.Concat(quoted(c.in.Ignored), c.unused); len(ignored) > 0 {
		report.Notes = append(report.Notes, "columns not compared: "+strings.Join(ignored, ", "))
	}
	if c.in.Skipped > 0 {
		lines := strings.Trim(fmt.Sprint(slices.Sorted(slices.Values(c.in.FirstSkipped))), "[]")
		if more := c.in.Skipped - len(c.in.FirstSkipped); more > 0 {
			lines += fmt.Sprintf(" and %d more", more)
		}
		report.Notes = append(report.Notes, "lines passed over as titles, comments or rules: "+lines)
	}
	report.Notes = append(report.Notes, c.overrides...)
	if c.blanks > 0 {
		report.Notes = append(report.Notes, fmt.Sprintf("blank value cells passed over: %d", c.blanks))
	}
	return ctx.Err()
}

func quoted(names []string) (all []string) {
	for _, name := range names {
		all = append(all, fault.Quote(name))
	}
	return all
}

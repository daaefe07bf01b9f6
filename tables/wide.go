package tables

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/tables/internal/sheet"
)

func (g grid) writeWide(ctx context.Context, w io.Writer, format Format) error {
	if err := sheet.CheckFormat(string(format)); err != nil { // before the work
		return err
	}
	p, err := newPivot(g.Value, g.View, g.subject)
	if err != nil {
		return err
	}
	p.byKappa = g.Q.hasReciprocals()
	methods, cells := g.methods(), g.cells()
	add := p.adder(g.subject, func(id string) method {
		return methods[slices.IndexFunc(methods, func(m method) bool { return m.id == id })]
	})
	err = solveRows(ctx, g, 0, func(ctx context.Context, r *row) ([]string, error) {
		if r.worst != nil && r.worst.OnlyN != 0 && r.worst.OnlyN != r.n {
			return nil, nil
		}
		return cells(ctx, r)
	}, func(cells []string) error {
		if cells == nil {
			return nil
		}
		return add(cells)
	}, nil)
	if err != nil {
		return err
	}
	return p.write(ctx, w, format, len(methods) > 1)
}

// checkWide refuses the options that conflict with Wide, and a Value without it.
func (g grid) checkWide() error {
	switch {
	case !g.Wide && g.Value != "":
		return fault.Invalid.Blame("value", "only a wide table holds a single value; add --wide")
	case !g.Wide:
		return nil
	case g.isShard():
		return fault.Invalid.Blame("wide", "a shard cannot be wide; merge the shards with --wide")
	case g.Float64:
		return fault.Invalid.Blame("wide", "a wide table holds values only, so it has no float64 columns")
	case g.Worst != nil && g.Value == "excess" && slices.Contains(g.lacksOptimumAt(g.Q.extremes()[0]), true):
		return errNoExcess
	}
	_, err := newPivot(g.Value, g.View, g.subject)
	return cmp.Or(err, checkWideSize(g.rows, g.Prec))
}

var errNoExcess = fault.Invalid.Blame("value", "with q = 0 and w_x = 0, or with the measure x or g, there is no η*, and so no excess")

func checkWideSize(values int, prec uint) error {
	return checkHeldSize("wide", "wide table", values, prec)
}

// checkLaTeXSize refuses too large a table if its format is LaTeX, and accepts any in the other formats.
func checkLaTeXSize(format Format, values int, prec uint) error {
	if format != LaTeX {
		return nil
	}
	return checkHeldSize("format", "LaTeX table", values, prec)
}

// checkHeldSize bounds a table that is held in memory until it is whole. The error blames the parameter that makes it so.
func checkHeldSize(parameter, what string, values int, prec uint) error {
	const (
		maxBytes = 1 << 30
		overhead = 64 // bytes for each value, beside its digits
	)
	if float64(values)*float64(root.Digits(prec)+overhead) > maxBytes {
		return fault.Limit.Blame(parameter, "a %s of %d values of %d digits is past the limit of 1 GiB", what, values, root.Digits(prec))
	}
	return budget.CheckRoom("the "+what, 2*float64(values)*float64(root.Digits(prec)+overhead)) // with as much again for garbage
}

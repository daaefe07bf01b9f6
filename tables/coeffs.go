package tables

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strconv"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/progress"
	"github.com/exactrisk/exact/internal/sheet"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/tables/internal/scalars"
)

// Coefficients is the table of ITEM-w's scalars for one problem, each rounded to
// nearest at root.Digits(Prec) digits, with proof.
type Coefficients struct {
	Problem bigrec.Problem
	Prec    uint
	Steps   bool              // the step matrix k, i, h in place of a, b, c, d and the multipliers
	Note    func(text string) // if not nil, hears of rounding ties
}

// Check says quickly whether Write would refuse c.
func (c Coefficients) Check() error {
	n, numbers := float64(c.Problem.N()), float64(len(scalars.Names))
	if c.Steps {
		numbers = (n + 1) / 2
	}
	return cmp.Or(c.Problem.Err(), root.CheckPrec(c.Prec),
		budget.Check("the table", budget.Decimals(n*numbers, float64(c.Prec))), scalars.CheckSize(c.Problem, c.Prec))
}

// Write writes the table to w.
func (c Coefficients) Write(ctx context.Context, w io.Writer, format Format) error {
	if err := c.Check(); err != nil {
		return err
	}
	n, digits, names := c.Problem.N(), root.Digits(c.Prec), scalars.Names
	columns := []sheet.Column{{Name: "k", Kind: sheet.Literal, Width: len(strconv.Itoa(n))}}
	if c.Steps {
		columns, names = append(columns, sheet.Column{Name: "i", Kind: sheet.Literal, Width: columns[0].Width}), []string{"h"}
	}
	for _, name := range names {
		columns = append(columns, sheet.Column{Name: name, Width: digits + len(fmt.Sprintf(".e-%.0f", float64(n)*c.Problem.Decay()/3+20))})
	}
	out, err := sheet.NewWriter(w, string(format), columns, false)
	if err != nil {
		return err
	}
	source, err := scalars.NewSource(ctx, c.Problem, c.Prec+32)
	if err != nil {
		return err
	}

	writeRow := func(k, i int, cells ...string) error {
		for _, name := range names {
			d, ok, err := source.Round(ctx, name, k, i, digits)
			if err != nil {
				return err
			}
			if cells = append(cells, d.String()); !ok && c.Note != nil {
				c.Note(fmt.Sprintf("%s at k = %d is a rounding tie, as far as more precision can tell; %s is its lower neighbour", name, k, d))
			}
		}
		return cmp.Or(out.Row(cells), progress.Report(ctx, "rows", k-1, n))
	}
	for k := 1; k <= n && err == nil; k++ {
		if !c.Steps {
			err = writeRow(k, 0, strconv.Itoa(k))
		}
		for i := 0; c.Steps && i < k && err == nil; i++ {
			err = writeRow(k, i, strconv.Itoa(k), strconv.Itoa(i))
		}
	}
	if err != nil {
		return err
	}
	return out.Close()
}

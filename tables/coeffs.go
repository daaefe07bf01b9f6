package tables

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/progress"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/tables/internal/scalars"
	"github.com/exactrisk/exact/tables/internal/sheet"
)

// Coefficients is the table of ITEM-w's scalars for one problem, each rounded to
// nearest at root.Digits(Prec) digits, with proof.
type Coefficients struct {
	Problem bigrec.Problem
	Prec    uint              // bits; root.PrecFor gives them for a number of digits
	Steps   bool              // the step matrix k, i, h in place of a, b, c, d and the multipliers
	Note    func(text string) // if not nil, is told of each rounding tie

	// Matrix writes the steps as N lines of N numbers, with zeros above the diagonal and no
	// header. The format Text separates them by spaces, and CSV by commas. LaTeX labels the
	// rows and columns, and is blank above the diagonal. It needs Steps.
	Matrix bool
	// Cumulative starts each row of the steps from x₀, in place of x_{k−1}. It needs Steps.
	Cumulative bool
	// Method, if not nil, encloses the incremental steps of another method than ITEM-w, computing with
	// prec bits. It must return a new matrix of Problem.N() rows, with h_{k,i} at [k−1][i]. It needs Steps.
	Method func(ctx context.Context, prec uint) ([][]*interval.Interval, error)
}

// A rounder rounds the named scalar of index k, or entry i of row k of the steps.
type rounder interface {
	Round(ctx context.Context, name string, k, i int) (d interval.Decimal, proved bool, err error)
}

// Check says quickly whether Write would refuse c in every format.
func (c Coefficients) Check() error {
	if !c.Steps && (c.Matrix || c.Cumulative) {
		return fault.Invalid.Errorf("only the steps can be written as a matrix, or in the cumulative form")
	}
	if !c.Steps && c.Method != nil {
		return fault.Invalid.Errorf("of another method than ITEM-w only the steps can be written")
	}
	numbers := c.numbers()
	err := cmp.Or(c.Problem.Err(), root.CheckPrec(c.Prec), budget.Check("the table", budget.Decimals(numbers, float64(c.Prec))))
	if c.Method != nil { // it may hold two matrices, with twice the bits
		return cmp.Or(err, budget.CheckMemory("the matrix", budget.Intervals(2*numbers, 2*float64(c.Prec))))
	}
	return cmp.Or(err, scalars.CheckSize(c.Problem, c.Prec))
}

// numbers counts the values in the table.
func (c Coefficients) numbers() float64 {
	n := float64(c.Problem.N())
	if c.Steps {
		return n * (n + 1) / 2
	}
	return n * float64(len(scalars.Names))
}

// Write writes the table to w.
func (c Coefficients) Write(ctx context.Context, w io.Writer, format Format) error {
	if err := c.Check(); err != nil {
		return err
	}
	out, err := c.newLayout(w, format)
	if err := cmp.Or(err, checkLaTeXSize(format, int(c.numbers()), c.Prec)); err != nil {
		return err
	}
	var rounder rounder = &enclosedSteps{Coefficients: c}
	if c.Method == nil {
		if rounder, err = scalars.NewRounder(ctx, c.Problem, root.Digits(c.Prec)); err != nil {
			return err
		}
	}
	names := scalars.Names
	if c.Cumulative {
		names = []string{scalars.CumulativeStep}
	} else if c.Steps {
		names = []string{scalars.Step}
	}

	// writeRecord writes the named scalars of index k, or one entry of the step matrix.
	writeRecord := func(k, i int) error {
		cells := make([]string, len(names))
		for j, name := range names {
			d, ok, err := rounder.Round(ctx, name, k, i)
			if err != nil {
				return fmt.Errorf("at %s: %w", c.place(k, i), err)
			}
			switch {
			case ok || c.Note == nil:
			case d.Mantissa().Sign() == 0:
				c.Note(fmt.Sprintf("%s at %s is 0, as far as more precision can tell", name, c.place(k, i)))
			default:
				c.Note(fmt.Sprintf("%s at %s is a rounding tie, as far as more precision can tell; %s is its lower neighbour", name, c.place(k, i), d))
			}
			cells[j] = d.String()
		}
		return cmp.Or(out.record(k, i, cells), progress.Report(ctx, "rows", k-1, c.Problem.N()))
	}
	for k := 1; k <= c.Problem.N(); k++ {
		records := 1
		if c.Steps {
			records = k
		}
		for i := range records {
			if err := writeRecord(k, i); err != nil {
				if k > 1 {
					_ = out.flush() // keep the finished rows; the first error is the one to report
				}
				return err
			}
		}
	}
	return out.close()
}

func (c Coefficients) place(k, i int) string {
	if c.Steps {
		return fmt.Sprintf("k = %d, i = %d", k, i)
	}
	return fmt.Sprintf("k = %d", k)
}

// A coeffsLayout writes the entries of a table of coefficients, which it is given in order, as rows or as a matrix.
type coeffsLayout struct {
	record       func(k, i int, cells []string) error
	flush, close func() error
}

func (c Coefficients) newLayout(w io.Writer, format Format) (coeffsLayout, error) {
	if c.Matrix && format == LaTeX {
		return latexMatrixLayout(w, c.Problem.N(), nil), nil
	} else if c.Matrix {
		return c.matrixLayout(w, format)
	}
	// Aligned text needs room for the longest exponent. Scalars fall about as η* does, by Decay bits
	// a call. A decimal place is a little more than 3 bits, and placesAdded covers the constant factor.
	const placesAdded = 20
	n := c.Problem.N()
	width := root.Digits(c.Prec) + len(fmt.Sprintf(".e-%.0f", float64(n)*c.Problem.Decay()/3+placesAdded))

	columns, names := []sheet.Column{{Name: "k", Kind: sheet.Literal, Width: len(strconv.Itoa(n)), Parameter: true}}, scalars.Names
	if c.Steps {
		columns, names = append(columns, sheet.Column{Name: "i", Kind: sheet.Literal, Width: columns[0].Width, Parameter: true}), []string{scalars.Step}
	}
	for _, name := range names {
		columns = append(columns, sheet.Column{Name: name, Width: width})
	}
	out, err := sheet.NewWriter(w, string(format), columns, false)
	if err != nil {
		return coeffsLayout{}, err
	}
	record := func(k, i int, cells []string) error {
		row := append(make([]string, 0, len(columns)), strconv.Itoa(k))
		if c.Steps {
			row = append(row, strconv.Itoa(i))
		}
		return out.Row(append(row, cells...))
	}
	return coeffsLayout{record, out.Flush, out.Close}, nil
}

func (c Coefficients) matrixLayout(w io.Writer, format Format) (coeffsLayout, error) {
	separator, ok := map[Format]string{Text: " ", CSV: ","}[format]
	if !ok {
		return coeffsLayout{}, fault.Invalid.Blame("format", "a matrix is written as text, csv or latex, not as %s", fault.Quote(string(format)))
	}
	out := bufio.NewWriter(w)
	var row []string
	record := func(k, i int, cells []string) error {
		if row = append(row[:i], cells[0]); i < k-1 {
			return nil
		}
		return sheet.WriteWhole(out, strings.Join(row, separator)+strings.Repeat(separator+"0", c.Problem.N()-k)+"\n")
	}
	return coeffsLayout{record, out.Flush, out.Flush}, nil
}

func latexMatrixLayout(w io.Writer, n int, caption []string) coeffsLayout {
	matrix := sheet.Wide{Index: "k", Caption: caption}
	record := func(k, i int, cells []string) error {
		if i == 0 {
			matrix.Heads = append(matrix.Heads, []sheet.Label{{Name: fmt.Sprintf("h_{k,%d}", k-1)}})
			matrix.Rows = append(matrix.Rows, append([]string{strconv.Itoa(k)}, make([]string, n)...))
		}
		matrix.Rows[k-1][1+i] = cells[0]
		return nil
	}
	return coeffsLayout{record: record, flush: func() error { return nil }, close: func() error { return matrix.Write(w, string(LaTeX)) }}
}

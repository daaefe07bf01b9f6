package tables

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cert/itemw"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/progress"
	"github.com/exactrisk/exact/internal/sheet"
	"github.com/exactrisk/exact/root"
)

// Coefficients is the table of ITEM-w's scalars for one problem, each rounded to
// nearest at root.Digits(Prec) digits, with proof.
type Coefficients struct {
	Problem bigrec.Problem
	Prec    uint
	Steps   bool              // the step matrix k, i, h in place of a, b, c, d and the multipliers
	Note    func(text string) // if not nil, hears of rounding ties
}

var coefficientNames = []string{"a", "b", "c", "d", "one_minus_a", "c_over_b", "momentum"}

// coefficient encloses the named scalar of index k, or the step size h_{k,i}.
func coefficient(m *itemw.Method, name string, k, i int) (*interval.Interval, error) {
	if name == "h" {
		return m.StepSize(k, i)
	}
	c, err := m.Coefficients(k)
	return []*interval.Interval{c.A, c.B, c.C, c.D, c.OneMinusA, c.COverB, c.Momentum}[slices.Index(coefficientNames, name)], err
}

// Check says quickly whether Write would refuse c.
func (c Coefficients) Check() error {
	n, numbers := float64(c.Problem.N()), float64(len(coefficientNames))
	if c.Steps {
		numbers = (n + 1) / 2
	}
	return cmp.Or(c.Problem.Err(), root.CheckPrec(c.Prec),
		budget.Check("the table", budget.Decimals(n*numbers, float64(c.Prec))), checkMethodSize(c.Problem, c.Prec))
}

func checkMethodSize(p bigrec.Problem, prec uint) error {
	return budget.Check("the coefficients", budget.Intervals(9*float64(p.N()), float64(prec+2*p.GuardBits())))
}

// Write writes the table to w.
func (c Coefficients) Write(ctx context.Context, w io.Writer, format Format) error {
	if err := c.Check(); err != nil {
		return err
	}
	n, digits, names := c.Problem.N(), root.Digits(c.Prec), coefficientNames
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
	source, err := newMethodSource(ctx, c.Problem, c.Prec+32)
	if err != nil {
		return err
	}

	writeRow := func(k, i int, cells ...string) error {
		for _, name := range names {
			d, ok, err := source.round(ctx, name, k, i, digits)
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

// A methodSource holds ITEM-w at η*, and sharpens it on demand.
type methodSource struct {
	solution  *root.Solution
	method    *itemw.Method
	prec      uint // of the first method
	etaPrec   uint // of the η that the method was made from
	exhausted bool
}

func newMethodSource(ctx context.Context, p bigrec.Problem, prec uint) (*methodSource, error) {
	if err := checkMethodSize(p, prec); err != nil {
		return nil, err
	}
	solution, err := root.Solve(ctx, p, min(prec+p.GuardBits(), root.MaxPrec))
	if err != nil {
		return nil, err
	}
	s := &methodSource{solution: solution, prec: prec}
	if err := s.sharpen(ctx, func() bool { return true }); err != nil || s.method != nil {
		return s, err
	}
	return nil, fault.Undecided.Errorf("the coefficients could not be enclosed to %d bits", prec)
}

// sharpen makes ever more accurate methods until enough returns true or a tie is called.
func (s *methodSource) sharpen(ctx context.Context, enough func() bool) error {
	settled, err := s.solution.Refine(ctx, func(eta *interval.Interval, etaPrec uint) (bool, error) {
		if etaPrec <= s.etaPrec {
			return false, nil
		}
		// Half of the further bits of η go to the method, and half widen its margin.
		method, err := itemw.New(ctx, s.solution.Problem, eta, s.prec+(etaPrec-s.solution.Prec)/2)
		if errors.Is(err, bigrec.ErrUndecided) {
			return false, nil
		} else if err != nil {
			return false, err
		}
		s.method, s.etaPrec = method, etaPrec
		return enough(), nil
	})
	s.exhausted = !settled
	return err
}

// round rounds one coefficient. On a tie ok is false.
func (s *methodSource) round(ctx context.Context, name string, k, i, digits int) (d interval.Decimal, ok bool, err error) {
	var x *interval.Interval
	try := func() bool {
		if x, err = coefficient(s.method, name, k, i); err == nil {
			d, ok = x.Round(digits)
		}
		return ok || err != nil
	}
	if !try() && !s.exhausted {
		if err := s.sharpen(ctx, try); errors.Is(err, bigrec.ErrLimit) {
			return d, false, fault.Undecided.Errorf("%s at k = %d is too near a rounding tie to settle within 1 GiB; ask for one more digit", name, k)
		} else if err != nil {
			return d, false, err
		}
	}
	if err == nil && !ok && x.Accuracy() < int(root.PrecFor(digits))+16 {
		err = fault.Undecided.Errorf("%s at k = %d could not be proved to %d digits", name, k, digits)
	}
	return d, ok, err
}

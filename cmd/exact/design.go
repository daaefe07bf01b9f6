package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"path/filepath"
	"strings"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/pep"
	"github.com/exactrisk/exact/pep/design"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/tables"
)

var designCommand = cli.Command{
	Name:     "design",
	Operands: methodName,
	Summary:  "find steps with a smaller worst case, and prove it",
	Details: `It answers as worst does for the steps that it finds, and says whether they are optimal: proved, local
or stopped. For one problem, Ctrl-C ends the search and proves the best steps so far.

It designs the whole matrix, from the best of some known methods. With gd, heavy-ball, nesterov, ista or fista
it designs their --step and --momentum. Any other NAME, or --steps, is a start for the matrix. If the usual
start is better it is searched too, and a note says when the steps come from there. ` + aboutNames,
	Example: "exact design --N 10 --q 0.1 --measure g --out best.json",
	Declare: func(f *cli.Flags) cli.Action {
		d := new(designer)
		f.Choice(&d.shape, "shape matrix|schedule", "design all steps, or the step sizes of gradient descent", "matrix", "schedule")
		f.File(&d.stepsOut, "steps-out FILE", "write the step matrix to this file, for worst --steps; a .tex file gets a\nLaTeX table, which is exact unless --print-digits rounds it")
		f.Whole(&d.stepsDigits, "steps-digits D", "round that LaTeX table to D digits, and nothing else", 1, pep.MaxDigits)
		return worstAction(f, d.start(f), d)
	},
}

// A designer holds the flags that design adds to those of worst. A [worstQuery] that has one first searches for
// better steps, and then proves the worst case of those.
type designer struct {
	shape       string
	stepsOut    string
	stepsDigits int
	name        string // of the start, if it has one
	hasStart    bool
	stop        <-chan struct{}
}

const proximalDesigns = "exact design fista tunes a step and a momentum, and exact design --shape schedule --prox a step for each call"

// start declares the flags of the method from which the search starts. The user may give none, and the search then picks its own.
func (d *designer) start(f *cli.Flags) methodFinder {
	find := methodFlags(f)
	return func(calls *tables.Axis, v *bigrec.Parameters) (_ []worstMethod, err error) {
		var m worstMethod
		for i := range min(calls.Len(), tables.MaxRows) {
			if n := calls.At(i); n.Cmp(big.NewRat(design.MaxN, 1)) > 0 {
				return nil, fmt.Errorf("--N: N = %s is past the limit of %d for a design", number.Brief(n), design.MaxN)
			}
		}
		d.name = strings.ToLower(strings.Join(f.Operands, ""))
		switch d.hasStart = len(f.Operands) > 0 || f.Given("steps"); {
		case !d.hasStart && (f.Given("step") || f.Given("momentum") || f.Given("form") || f.Given("columns") || f.Given("take")):
			return nil, errors.New("there is no start for these flags to describe: give a NAME with --step and --momentum, or --steps with --form, --columns and --take")
		case d.stepsDigits != 0 && !d.typesets():
			return nil, errors.New("--steps-digits rounds only the table of --steps-out FILE.tex")
		case f.Given("prox-steps"):
			return nil, errors.New("--prox-steps: design cannot start from two matrices; " + proximalDesigns)
		case !d.hasStart:
			m, err = namedMethod(f, "gd", pep.Tuning{}, f.Given("prox"), calls) // which checks --N
			m.id = strings.TrimPrefix(strings.TrimPrefix(m.id, "gd"), "-")
		case d.name == "heavy-ball" && !f.Given("momentum"):
			if err = f.Set("momentum", "0"); err != nil {
				return nil, err
			}
			fallthrough
		default:
			found, err := find(calls, v)
			if err != nil {
				return nil, err
			}
			m = found[0]
		}
		if err == nil && m.proximal && d.chosenShape() == design.Matrix {
			err = errors.New("a whole matrix is designed only for a smooth method; " + proximalDesigns)
		} else if err == nil && m.proximal && d.stepsOut != "" {
			err = errors.New("--steps-out is for a smooth method; the step and the momentum of the answer state a proximal one")
		}
		m.name, m.heading, m.id = "the designed method", "", strings.TrimSuffix("design-"+string(d.chosenShape())+"-"+m.id, "-")
		return []worstMethod{m}, err
	}
}

func (d *designer) chosenShape() design.Shape {
	if d.shape == "" && design.IsFamily(d.name) {
		return design.Family
	}
	return cmp.Or(design.Shape(d.shape), design.Matrix)
}

// columns says what the rows of a table have beside the worst case.
func (d *designer) columns() tables.Designs {
	if d.chosenShape() == design.Matrix {
		return tables.OfMatrices
	}
	return tables.OfParameters
}

// find designs the steps for one problem, from the start that q holds.
func (d *designer) find(ctx context.Context, q worstQuery, n int, s proof.Setting) (_ *pep.Result, _ *tables.Design, err error) {
	task := design.Task{N: n, Setting: s, Digits: q.digits, Shape: d.chosenShape(), Prox: q.method.proximal, Stop: d.stop}
	if task.Shape == design.Family {
		task.Name, task.Tuning = d.name, q.method.tuning
	} else if d.hasStart {
		if task.Start, err = q.method.given(n); err != nil {
			return nil, nil, err
		}
	}
	r, err := design.Find(ctx, task)
	if err != nil {
		return nil, nil, err
	}
	found := &tables.Design{Optimal: string(r.Optimal), Reason: r.Reason}
	if r.FromUsualStart {
		found.Note = "the steps come from design's usual start, which did better than the given method; they owe nothing to that method"
	}
	found.Step, found.Momentum = worstMethod{tuning: r.Tuning}.stated(n)
	found.Steps = formatRows(r.Certificate.Steps)
	return r.Result, found, nil
}

func formatRows(steps [][]*big.Rat) (rows [][]string) {
	for _, row := range steps {
		texts := make([]string, len(row))
		for i, h := range row {
			texts[i] = number.Format(h)
		}
		rows = append(rows, texts)
	}
	return rows
}

// writeOne adds two things to [worstQuery.writeOne]: it writes the file of --steps-out, and
// the first Ctrl-C ends only the search, so that the best steps so far are still proved.
func (d *designer) writeOne(ctx context.Context, c *cli.Console, q worstQuery, out *rowsOutput) error {
	if d.stepsOut != "" && out.Path != "" && filepath.Clean(d.stepsOut) == filepath.Clean(out.Path) {
		return errors.New("--out and --steps-out must differ")
	}
	d.stop = c.SoftenInterrupt()
	answer := q.answer
	if d.stepsOut != "" {
		answer = func(ctx context.Context) (a *worstAnswer, err error) { // a file that is in the way is refused before the search
			err = (&cli.Output{Path: d.stepsOut, Force: out.Force}).Write(c, func(w io.Writer) error {
				if a, err = q.answer(ctx); err != nil {
					return err
				}
				if d.typesets() {
					return tables.View{Digits: cmp.Or(d.stepsDigits, q.table.View.Digits)}.TypesetSteps(w, a.certificate.Steps)
				}
				_, err = io.WriteString(w, a.matrix())
				return err
			})
			return a, err
		}
	}
	err := q.writeOne(ctx, c, out, answer, d.stepsOut == "-")
	if format, _ := out.format(tables.Text); err == nil && format == tables.LaTeX && d.stepsOut == "" && d.chosenShape() == design.Matrix {
		c.Note("this row leaves out the steps; --steps-out FILE.tex typesets them")
	}
	select {
	case <-d.stop:
		return cmp.Or(err, context.Canceled)
	default:
		return err
	}
}

// typesets reports whether the file of --steps-out is LaTeX.
func (d *designer) typesets() bool {
	return rowFormats[(&cli.Output{Path: d.stepsOut}).Extension()] == tables.LaTeX
}

// matrix returns the steps as worst --steps reads them.
func (a *worstAnswer) matrix() string {
	var text strings.Builder
	for _, row := range a.Steps {
		text.WriteString(strings.Join(row, " ") + "\n")
	}
	return text.String()
}

// describe adds to the text of an answer whether the steps are optimal, and the matrix itself unless it went to a file.
func (d *designer) describe(w io.Writer, a *worstAnswer, out *cli.Output) {
	if d.chosenShape() == design.Family && !takesStepsOnly(d.name) && a.Momentum == "" {
		fmt.Fprintln(w, "The momentum is the usual one, (t_k − 1)/t_{k+1} with t₀ = 1 and t_{k+1} = (1 + √(1 + 4t_k²))/2. The search found no better constant.")
	}
	fmt.Fprintln(w, map[design.Optimality]string{
		design.Proved:  "Optimal: proved. No method is better, to these digits.",
		design.Local:   "Optimal: local. The search found no small change that helps; other steps may be better.",
		design.Stopped: "Optimal: stopped. The search ended early: " + a.ends.Design.Reason + ".",
	}[design.Optimality(a.Optimal)])
	if d.typesets() {
		fmt.Fprintf(w, "The steps are in %q, as a LaTeX table.\n", d.stepsOut)
	} else if d.stepsOut != "" {
		fmt.Fprintf(w, "The steps are in %q; exact worst --steps reads them.\n", d.stepsOut)
	} else if a.Step == nil && !out.IsFile() {
		fmt.Fprintf(w, "The incremental steps are\n\n%s", a.matrix())
	}
}

package main

import (
	"context"
	"fmt"
	"io"

	"golang.org/x/sync/errgroup"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/internal/arith/long"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/root/closed"
)

var solveCommand = cli.Command{
	Name:    "solve",
	Summary: "prove the digits of η* (the default command)",
	Details: aboutRisk,
	Example: "exact --N 50 --mu 1 --L 100 --w f --digits 40",
	Declare: func(f *cli.Flags) cli.Action {
		r := requestFlags(f, true)
		solverFlag(f, &r.method)
		wantsJSON := jsonFlag(f)
		return func(ctx context.Context, c *cli.Console) error {
			if wantsJSON() {
				a, err := solve(ctx, *r)
				if err != nil {
					return err
				}
				return cli.PrintJSON(c, a)
			}
			var a *answer
			var form closedForm
			err := inParallel(ctx, func(ctx context.Context) (err error) {
				a, err = solve(ctx, *r)
				return err
			}, func(ctx context.Context) (err error) {
				form, err = closedFormOf(ctx, r.problem, r.prec)
				return err
			})
			if err != nil {
				return err
			}
			return printChecked(c, a, form)
		}
	},
}

// inParallel runs two tasks at once, and stops one if the other fails. Only the first
// reports its progress.
func inParallel(ctx context.Context, first, second func(context.Context) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return second(bigrec.WithProgress(ctx, nil)) })
	group.Go(func() error { return first(ctx) })
	return group.Wait()
}

// A closedForm is an independent value of η*, from a formula. It is empty if no formula applies.
type closedForm struct {
	name    string
	eta     *interval.Interval
	skipped bool // a formula applies, but would take longer than the solver
}

func closedFormOf(ctx context.Context, p bigrec.Problem, prec uint) (form closedForm, err error) {
	const guardBits = 16 // so that a wrong last digit of the solver would show
	if closed.Quick(p, prec+guardBits) {
		form.name, form.eta, err = closed.Any(ctx, p, prec+guardBits)
		return form, err
	}
	// There are formulas for q = 0 and for the balanced weights, at which the paper's κ (not L/μ) is 0.
	isConvex, isBalanced := p.Q().Sign() == 0, p.Kappa().Sign() == 0
	return closedForm{skipped: isConvex || isBalanced}, nil
}

// printChecked prints a, and fails if the closed form contradicts it.
func printChecked(c *cli.Console, a *answer, form closedForm) error {
	const moreDigits = 8 // enough to show where the two values differ
	agrees := form.eta == nil || form.eta.Overlaps(a.solution.Enclosure())
	return cli.Verdict(c.Print(func(w io.Writer) {
		a.write(w)
		switch {
		case !agrees:
			fmt.Fprintf(w, "FAIL: the %s closed form gives %s. Do not use this result.\n", form.name, form.eta.Text(root.Digits(a.Prec)+moreDigits))
		case form.eta != nil:
			fmt.Fprintf(w, "The %s closed form agrees.\n", form.name)
		case form.skipped:
			fmt.Fprintln(w, "The closed form was skipped, since it would take longer than the solver.")
		}
	}), agrees)
}

// problemFields begin every JSON object that is about one problem.
type problemFields struct {
	N int       `json:"N"`
	Q string    `json:"q"`
	W [3]string `json:"w"`
}

func fieldsOf(p bigrec.Problem) problemFields {
	return problemFields{p.N(), number.Format(p.Q()), p.W().Strings()}
}

// An answer is the result of a solve, and its JSON object.
type answer struct {
	problemFields
	Prec  uint   `json:"prec"`
	Eta   string `json:"eta"`
	Lower string `json:"lower"`
	Upper string `json:"upper"`
	Risk  string `json:"risk,omitempty"`
	L     string `json:"L,omitempty"`
	R2    string `json:"R2,omitempty"`
	Note  string `json:"note,omitempty"`

	solution *root.Solution
	scale    bigrec.Scale
}

func answerOf(s *root.Solution) *answer {
	texts := long.Strings(s.Eta, s.Lower, s.Upper)
	a := &answer{problemFields: fieldsOf(s.Problem), Prec: s.Prec, Eta: texts[0], Lower: texts[1], Upper: texts[2], solution: s}
	a.noteTie("eta", s.Tie)
	return a
}

// noteTie notes that the named value could not be told from the midpoint of two decimals.
func (a *answer) noteTie(name string, tie bool) {
	if tie && a.Note != "" {
		a.Note += " So is " + name + "."
	} else if tie {
		a.Note = name + " is a rounding tie, as far as more precision can tell; the lower neighbour is printed."
	}
}

func solve(ctx context.Context, r request) (*answer, error) {
	s, err := r.method.Solve(ctx, r.problem, r.prec)
	if err != nil {
		return nil, err
	}
	a := answerOf(s)
	if r.hasRadius {
		risk, tie, err := s.Times(ctx, r.scale.RiskFactor())
		if err != nil {
			return nil, err
		}
		a.Risk, a.scale = long.Strings(risk)[0], r.scale
		a.L, a.R2 = number.Format(r.scale.L), number.Format(r.scale.R2)
		a.noteTie("risk", tie)
	}
	return a, nil
}

func (a *answer) write(w io.Writer) {
	fmt.Fprintf(w, "%v\n\neta   = %s\nlower = %s\nupper = %s\n", a.solution.Problem, a.Eta, a.Lower, a.Upper)
	bound := "(L/2)·η*·R²"
	if a.Risk != "" {
		fmt.Fprintf(w, "risk  = %s\n", a.Risk)
		bound = "risk = " + number.Brief(a.scale.RiskFactor()) + "·η*"
	}
	fmt.Fprintf(w, "\nProved: lower ≤ η* ≤ upper, and eta is η* rounded to %s.\n", plural(root.Digits(a.Prec), "digit"))
	a.writeNote(w)
	fmt.Fprintf(w, "After %s the best possible guarantee is f − f* ≤ %s.\n", plural(a.N, "gradient call"), bound)
}

func (a *answer) writeNote(w io.Writer) {
	if a.Note != "" {
		fmt.Fprintln(w, "Note:", a.Note)
	}
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

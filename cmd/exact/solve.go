package main

import (
	"context"
	"fmt"
	"io"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/number"
	"github.com/exactrisk/exact/root"
)

var solveCommand = command{
	name:    "solve",
	summary: "prove the digits of η* (the default command)",
	example: "exact --N 50 --mu 1 --L 100 --w f --digits 40",
	declare: func(f *flags) action {
		request, method, wantsJSON := f.request(true), f.method(), f.wantsJSON()
		return func(ctx context.Context, c *console) error {
			r, err := request()
			if err != nil {
				return err
			}
			a, err := solve(ctx, r, method())
			if err != nil {
				return err
			}
			if wantsJSON() {
				return printJSON(c, a)
			}
			name, formula, err := root.ClosedForm(ctx, r.problem, r.prec+16)
			if err != nil {
				return err
			}
			agrees := formula == nil || formula.Overlaps(a.solution.Enclosure())
			return verdict(c.print(func(w io.Writer) {
				a.write(w)
				if !agrees {
					fmt.Fprintf(w, "FAIL: the %s closed form gives %s. Do not use this result.\n", name, formula.Text(root.Digits(r.prec)+8))
				} else if formula != nil {
					fmt.Fprintf(w, "The %s closed form agrees.\n", name)
				}
			}), agrees)
		}
	},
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
	Prec  uint              `json:"prec"`
	Eta   interval.Decimal  `json:"eta"`
	Lower interval.Decimal  `json:"lower"`
	Upper interval.Decimal  `json:"upper"`
	Risk  *interval.Decimal `json:"risk,omitempty"`
	L     string            `json:"L,omitempty"`
	R2    string            `json:"R2,omitempty"`
	Note  string            `json:"note,omitempty"`

	solution *root.Solution
	scale    bigrec.Scale
}

func answerOf(s *root.Solution) *answer {
	a := &answer{problemFields: fieldsOf(s.Problem), Prec: s.Prec, Eta: s.Eta, Lower: s.Lower, Upper: s.Upper, solution: s}
	a.noteTie("eta", s.Tie)
	return a
}

func (a *answer) noteTie(name string, tie bool) {
	if tie && a.Note != "" {
		a.Note += " So is " + name + "."
	} else if tie {
		a.Note = name + " is a rounding tie, as far as more precision can tell; the lower neighbour is printed."
	}
}

func solve(ctx context.Context, r request, method root.Method) (*answer, error) {
	s, err := method.Solve(ctx, r.problem, r.prec)
	if err != nil {
		return nil, err
	}
	a := answerOf(s)
	if r.hasRadius {
		risk, tie, err := s.Times(ctx, r.scale.RiskFactor())
		if err != nil {
			return nil, err
		}
		a.Risk, a.scale = &risk, r.scale
		a.L, a.R2 = number.Format(r.scale.L), number.Format(r.scale.R2)
		a.noteTie("risk", tie)
	}
	return a, nil
}

func (a *answer) write(w io.Writer) {
	fmt.Fprintf(w, "%v\n\neta   = %s\nlower = %s\nupper = %s\n", a.solution.Problem, a.Eta, a.Lower, a.Upper)
	bound := "(L/2)·η*·R²"
	if a.Risk != nil {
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

package tables

import (
	"context"
	"fmt"
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/long"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/root"
)

// optima is the [subject] of a table of η*.
type optima struct {
	optimumLayout
	method root.Method
}

// Solve solves the rows of t in parallel and passes them to yield in order. It is for tables of η*.
func (t Table) Solve(ctx context.Context, yield func(*root.Solution) error) error {
	g, err := t.grid()
	if err != nil {
		return err
	}
	o, ok := g.subject.(optima)
	if !ok {
		return fault.Invalid.Errorf("a table of worst cases has no solutions; write it")
	}
	return solveRows(ctx, g, 0, o.solve, yield, nil)
}

func (optima) admit(n int, q *big.Rat, w bigrec.Weights) error {
	_, err := bigrec.NewProblem(n, q, w)
	return err
}

func (optima) memory(int) float64 { return 0 }
func (optima) stage(*row) string  { return "rows" }

func (o optima) solve(ctx context.Context, r *row) (*root.Solution, error) {
	s, err := o.solution(ctx, r)
	if err == nil && s.Tie {
		r.noteTie(s, "η*", s.Eta)
	}
	return s, err
}

func (o optima) solution(ctx context.Context, r *row) (*root.Solution, error) {
	if o.method == root.Auto {
		series, err := r.series()
		if err != nil {
			return nil, err
		}
		return series.Solve(ctx, r.n)
	}
	p, err := bigrec.NewProblem(r.n, r.q, r.w)
	if err != nil {
		return nil, err
	}
	return o.method.Solve(ctx, p, o.prec)
}

func (r *row) noteTie(s *root.Solution, what string, printed interval.Decimal) {
	r.notes = append(r.notes, fmt.Sprintf("at %v, %s is a rounding tie; %s is its lower neighbour", s.Problem, what, printed))
}

func (o optima) appendResults(ctx context.Context, cells []string, r *row) ([]string, error) {
	s, err := o.solve(ctx, r)
	if err != nil {
		return nil, err
	}
	cells = append(cells, long.Strings(s.Eta, s.Lower, s.Upper)...)
	if o.risk {
		risk, tie, err := s.Times(ctx, r.riskFactor)
		if err != nil {
			return nil, err
		}
		if tie {
			r.noteTie(s, "the risk", risk)
		}
		cells = append(append(cells, long.Strings(risk)...), r.scaleCells...)
	}
	if o.float64 {
		f, err := s.Float64(ctx)
		if err != nil {
			return nil, err
		}
		cells = append(cells, float64Cells(f)...)
	}
	return cells, nil
}

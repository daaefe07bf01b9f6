package tables

import (
	"cmp"
	"context"
	"math/big"
	"slices"
	"strings"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/tables/internal/sheet"
)

// This file holds what only a wide table of methods needs: their names, and the column of η*.

// nameColumns gives each column the name of its method, and joins those that then have the same heading.
func (p *pivot) nameColumns() error {
	names, err := p.view.names(p.methods)
	if err != nil {
		return err
	}
	columns := p.columns
	p.columns, p.columnOf = nil, map[heading]*column{}
	for _, c := range columns {
		c.method = method{name: names[slices.Index(p.methods, c.method)]}
		for line, value := range c.cells {
			if value == "" {
				continue
			}
			if err := p.enter(c.heading, line, value, c.ids[line]); err != nil {
				return err
			}
		}
	}
	return nil
}

// addOptima puts the columns of each problem together, and after them η* or its risk, where that exists.
// It solves anew, so that every N has a value and none is rounded twice.
func (p *pivot) addOptima(ctx context.Context) error {
	digits := 1
	for _, c := range p.columns {
		for _, cell := range c.cells {
			if d, err := parseResult(strings.TrimSuffix(cell, sheet.Mark)); err == nil {
				digits = max(digits, digitsOf(d))
			}
		}
	}
	var ordered []*column
	for rest := p.columns; len(rest) > 0; {
		of := rest[0].problem
		rest = slices.DeleteFunc(rest, func(c *column) bool {
			if c.problem == of {
				ordered = append(ordered, c)
			}
			return c.problem == of
		})
		if of.measure != string(proof.F) || p.value == "excess" || of.q == "0" && of.w[0] == "0" {
			continue
		}
		optimum := &column{heading: heading{problem: of}}
		for _, n := range p.calls {
			value, err := of.optimum(ctx, n, digits)
			if err != nil {
				return err
			}
			optimum.cells = append(optimum.cells, value.String())
		}
		ordered = append(ordered, optimum)
	}
	p.columns = ordered
	return nil
}

// optimum returns η* after so many calls, or its risk if the problem has a scale.
func (p problem) optimum(ctx context.Context, calls string, digits int) (value interval.Decimal, err error) {
	n, errN := number.Stored.Int(calls, 1, bigrec.MaxN)
	task, err := bigrec.NewProblem(n, exactly(p.q), bigrec.Weights{X: exactly(p.w[0]), F: exactly(p.w[1]), G: exactly(p.w[2])})
	if err := cmp.Or(errN, err); err != nil {
		return value, err
	}
	s, err := root.Solve(ctx, task, root.PrecFor(digits))
	if err != nil {
		return value, err
	}
	if p.scale[0] == "" {
		return s.Eta, nil
	}
	value, _, err = s.Times(ctx, bigrec.Scale{L: exactly(p.scale[0]), R2: exactly(p.scale[1])}.RiskFactor())
	return value, err
}

// exactly reads a parameter of a row that has been checked.
func exactly(cell string) *big.Rat {
	r, _ := number.Stored.Rat(cell)
	return r
}

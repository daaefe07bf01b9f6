package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"runtime"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/internal/read/stepfile"
	"github.com/exactrisk/exact/pep"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/tables"
)

// A worstQuery is some methods, and the grid of problems on which their worst cases are wanted. The grid
// may be a single problem.
type worstQuery struct {
	methods  []worstMethod
	method   worstMethod // the one of them that is being proved
	designer *designer   // if it is not nil, method is only where its search starts
	worst    func(context.Context, pep.Method, proof.Setting, int) (*pep.Result, error)
	digits   int
	table    tables.Table
	first    bigrec.Parameters // the first point of the table
}

// queryFlags declares the flags of the method and of the grid, and stores the grid in t. The
// function that it returns reads the file of steps, if there is one, completes the query, and applies --jobs.
func queryFlags(f *cli.Flags, t *tables.Table, method methodFinder, d *designer) func(context.Context) (worstQuery, error) {
	q, measure := worstQuery{designer: d, worst: pep.Worst, digits: 6}, string(proof.F)
	problemAxes(f, t, cli.Single) // as in a solve, the last --q counts, so a script can override an earlier one
	radiusFlags(f, &q.first)
	f.Choice(&measure, "measure x|f|g", "what to bound at x_N: ‖x − x*‖², (2/L)(f − f*) or ‖∇f‖²/L² (default f);\nfor a proximal method, the same of f + h at y_N", "x", "f", "g")
	f.Whole(&q.digits, "digits D", "bring the two bounds within a relative 10^−D of each other (default 6)", 1, pep.MaxDigits)
	return func(ctx context.Context) (_ worstQuery, err error) {
		setFirstPoint(f, &q.first, *t)
		if q.methods, err = method(&t.N, &q.first); err != nil {
			return q, err
		}
		q.first.N = int(t.N.At(0).Num().Int64())
		file := q.methods[len(q.methods)-1].file
		if file != nil && file.Measure != "" && !f.Given("measure") {
			measure = file.Measure
		}
		setting, _, err := settingOf(q.first, proof.Measure(measure))
		if err != nil {
			return q, err
		}
		if err := applyFile(f, t, q.first, setting, file); err != nil {
			return q, err
		}
		var all []*tables.Worst
		for _, m := range q.methods {
			all = append(all, q.rowsOf(ctx, m, setting.Measure))
		}
		if t.Jobs > 0 { // a single search may use several cores too
			runtime.GOMAXPROCS(min(t.Jobs, runtime.GOMAXPROCS(0)))
		}
		t.Worst, t.Others = all[0], all[1:]
		q.method, q.table = q.methods[0], *t
		return q, nil
	}
}

// applyFile puts into t what a file of steps states of the problem, which overrides the flags. Here v and s are the first
// point of the grid with those overrides made. The file is nil if all the methods are named.
func applyFile(f *cli.Flags, t *tables.Table, v bigrec.Parameters, s proof.Setting, file *stepfile.File) error {
	t.R, t.Rx, t.Rf, t.Rg = v.R, v.Rx, v.Rf, v.Rg
	if file == nil {
		return nil
	}
	if v.L != nil {
		if f.Given("mu") { // the axis holds μ divided by the L of the flags
			t.Q = t.Q.Times(new(big.Rat).Quo(t.L, v.L))
		}
		t.L = v.L
	}
	if file.StatesQ {
		if t.Q.Len() > 1 {
			return errors.New("--steps: the file states q, so it cannot go with a list of q, kappa or mu")
		}
		t.Q = tables.NewAxis(s.Q)
	}
	if file.StatesW {
		if len(t.W) > 1 {
			return errors.New("--steps: the file states w, so it cannot go with several --w")
		}
		t.W = []bigrec.Weights{v.W}
	}
	return nil
}

// rowsOf tells a table how to compute the rows of m.
func (q worstQuery) rowsOf(ctx context.Context, m worstMethod, measure proof.Measure) *tables.Worst {
	q.method = m
	w := &tables.Worst{
		Method: m.id, Name: m.heading, Measure: measure, Digits: q.digits + pep.SpareDigits,
		Exists: func(s proof.Setting) error { return m.checkDefined(ctx, s) },
		Prove: func(ctx context.Context, n int, s proof.Setting) (tables.Ends, error) {
			ends, _, err := q.prove(ctx, n, s)
			return ends, err
		},
	}
	if m.file != nil {
		w.OnlyN = m.file.Parameters.N
	}
	if q.designer != nil {
		w.Designs = q.designer.columns()
	}
	return w
}

// setFirstPoint copies the first q or μ, L and w of t to v. What no flag has given stays unset,
// so that the reader of a file of steps can tell a default from a choice.
func setFirstPoint(f *cli.Flags, v *bigrec.Parameters, t tables.Table) {
	if f.Given("mu") {
		v.Mu = new(big.Rat).Mul(t.Q.At(0), t.L)
	} else if f.Given("q") || f.Given("kappa") {
		v.Q = t.Q.At(0)
	}
	if f.Given("L") {
		v.L = t.L
	}
	if f.Given("w") {
		v.W = t.W[0]
	}
}

// settingOf checks v and returns its setting. One call of Resolve will not do: it refuses q = 0 with w_x = 0, where there
// is no η* but a method still has a worst case. So one call checks q with the default w, and another checks w with q = 1/2.
func settingOf(v bigrec.Parameters, measure proof.Measure) (proof.Setting, bigrec.Scale, error) {
	class, _, errClass := bigrec.Parameters{N: 1, Q: v.Q, Mu: v.Mu, L: v.L}.Resolve()
	v.N, v.Q, v.Mu = 1, big.NewRat(1, 2), nil
	start, scale, errStart := v.Resolve()
	if err := cmp.Or(errClass, errStart); err != nil {
		return proof.Setting{}, scale, err
	}
	setting, err := proof.NewSetting(class.Q(), start.W(), measure)
	return setting, scale, err
}

// result returns the worst case of the method, or of the one that is designed from it.
func (q worstQuery) result(ctx context.Context, n int, s proof.Setting) (*pep.Result, *tables.Design, error) {
	if q.designer != nil {
		return q.designer.find(ctx, q, n, s)
	}
	method, err := q.method.withCalls(n)
	if err != nil {
		return nil, nil, err
	}
	r, err := q.worst(ctx, method, s, q.digits)
	return r, nil, err
}

func (q worstQuery) prove(ctx context.Context, n int, s proof.Setting) (tables.Ends, *proof.Certificate, error) {
	r, found, err := q.result(ctx, n, s)
	if err != nil {
		return tables.Ends{}, nil, err
	}
	ends := tables.Ends{Lower: r.Lower, Upper: r.Upper, Design: found}
	if !r.Tight {
		ends.Shortfall = fmt.Sprintf("both ends are proved, but the search could not bring them within %s", plural(q.digits, "digit"))
	}
	return ends, r.Certificate, nil
}

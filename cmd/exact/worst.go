package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"runtime"
	"slices"
	"sync"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/read/stepfile"
	"github.com/exactrisk/exact/pep"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/tables"
)

var worstCommand = command{
	name:     "worst",
	operands: operands{"[NAME...]", 0, math.MaxInt, pep.Names()},
	summary:  "prove the worst case of a fixed-step method",
	details: `It proves a lower and an upper bound, on the scale of η*. Their excess is upper/η*. With a radius it
also gives the risk: the method's guarantee on f − f* in your own units, (L/2)·upper·R².
A list or range of N, q, κ or μ, or several --w, gives a table.

Several NAMEs give a table too, and with --wide a column for each method and then one for η*:
  exact worst gd silver nesterov ogm --N 1,3,7,15 --q 0.01 --wide --print-digits 3 --out methods.tex
There --steps adds your own method, at its own N. --step and --momentum go to the one NAME that takes them.
To compare two tunings or a design, write the rows of each to a CSV file, and use exact merge --wide.

Give your method with --steps, or a NAME. ` + aboutNames,
	example: "exact worst nesterov --N 50 --q 0.01 --out nesterov.json",
	declare: func(f *flags) action { return f.worstAction(f.worstMethod(), nil) },
}

// worstAction declares the flags that worst and design share. For worst the designer is nil.
func (f *flags) worstAction(method methodFinder, d *designer) action {
	var t tables.Table
	query := f.worstQuery(&t, method, d)
	f.wide(&t.Wide, "q, w and method", "the upper bound")
	f.wideValue(&t.Value, "upper", "excess", "risk")
	f.view(&t.View)
	rows := f.rowsOutput(&t, "write the certificate, or the table, to this file")
	return func(ctx context.Context, c *console) error {
		q, err := query(ctx)
		if err != nil {
			return err
		}
		if t.Jobs > 0 { // a single search may use several cores too
			runtime.GOMAXPROCS(min(t.Jobs, runtime.GOMAXPROCS(0)))
		}
		onePoint := t.N.Len() == 1 && t.Q.Len() <= 1 && len(t.W) <= 1 && len(q.methods) == 1
		isOne := onePoint && !f.isList("N", "q", "kappa", "mu") && !t.Wide && !f.given("value") && !f.given("shard") && !rows.resume
		if labels := t.View.Labels; len(slices.Compact(slices.Sorted(slices.Values(labels)))) < len(labels) || isOne && len(labels) > 1 {
			return errors.New("--label: each method takes one label, and no two the same")
		} else if isOne && len(labels) == 1 {
			q.method.name = labels[0]
		}
		switch {
		case isOne && d != nil:
			return d.writeOne(ctx, c, q, rows)
		case isOne:
			return q.writeOne(ctx, c, rows, q.answer, false)
		case f.given("steps-out"):
			return errors.New("--steps-out is for one problem; the rows of a table have their steps in CSV and JSON")
		}
		warnings, notes := q.caveats(ctx)
		if q.first.HasRadius() && t.Worst.Measure != proof.F {
			notes = append(notes, "only the measure f has a risk, so these rows are not scaled by the radius or by L")
		}
		warn := sync.OnceFunc(func() {
			for _, text := range slices.Concat(warnings, notes) {
				c.warn(text)
			}
		})
		prove := q.table.Worst.Prove
		q.table.Worst.Prove = func(ctx context.Context, n int, s proof.Setting) (tables.Ends, error) {
			warn() // only once the work starts, so that a refusal stands alone
			return prove(ctx, n, s)
		}
		return rows.writeTable(ctx, c, q.table)
	}
}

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

// worstQuery declares the flags of the method and of the grid, and stores the grid in t. The
// function that it returns reads the file of steps, if there is one, and completes the query.
func (f *flags) worstQuery(t *tables.Table, method methodFinder, d *designer) func(context.Context) (worstQuery, error) {
	q, measure := worstQuery{designer: d, worst: pep.Worst, digits: 6}, string(proof.F)
	f.axes(t, single) // as in a solve, the last --q counts, so a script can override an earlier one
	f.radius(&q.first)
	f.choice(&measure, "measure x|f|g", "what to bound at x_N: ‖x − x*‖², (2/L)(f − f*) or ‖∇f‖²/L² (default f);\nfor a proximal method, the same of f + h at y_N", "x", "f", "g")
	f.whole(&q.digits, "digits D", "bring the two bounds within a relative 10^−D of each other (default 6)", 1, pep.MaxDigits)
	return func(ctx context.Context) (_ worstQuery, err error) {
		f.setFirstPoint(&q.first, *t)
		if q.methods, err = method(&t.N, &q.first); err != nil {
			return q, err
		}
		q.first.N = int(t.N.At(0).Num().Int64())
		setting, _, err := settingOf(q.first, proof.Measure(measure))
		if err != nil {
			return q, err
		}
		if err := f.applyFile(t, q.first, setting, q.methods[len(q.methods)-1].file); err != nil {
			return q, err
		}
		var all []*tables.Worst
		for _, m := range q.methods {
			all = append(all, q.rowsOf(ctx, m, setting.Measure))
		}
		t.Worst, t.Others = all[0], all[1:]
		q.method, q.table = q.methods[0], *t
		return q, nil
	}
}

// applyFile makes t agree with v, which is its first point after a file of steps has overridden the flags. The file may be nil.
func (f *flags) applyFile(t *tables.Table, v bigrec.Parameters, s proof.Setting, file *stepfile.File) error {
	t.R, t.Rx, t.Rf, t.Rg = v.R, v.Rx, v.Rf, v.Rg
	if file == nil {
		return nil
	}
	if v.L != nil {
		if f.given("mu") { // the axis holds μ divided by the L of the flags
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
func (f *flags) setFirstPoint(v *bigrec.Parameters, t tables.Table) {
	if f.given("mu") {
		v.Mu = new(big.Rat).Mul(t.Q.At(0), t.L)
	} else if f.given("q") || f.given("kappa") {
		v.Q = t.Q.At(0)
	}
	if f.given("L") {
		v.L = t.L
	}
	if f.given("w") {
		v.W = t.W[0]
	}
}

// settingOf checks v and returns its setting. Resolve refuses q = 0 with w_x = 0, where there is
// no η* but a method still has a worst case. So q is resolved alone, and w with a stand-in for q.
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

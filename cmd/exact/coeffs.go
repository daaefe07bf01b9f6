package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/steps"
	"github.com/exactrisk/exact/pep"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/tables"
)

var coeffsCommand = command{
	name:     "coeffs",
	operands: methodName,
	summary:  "give the coefficients of the optimal method, or the step matrix of a named method",
	details:  "ITEM-w is the method that attains η*. " + aboutNames,
	example:  "exact coeffs --N 5 --q 0.1 --steps --format csv",
	declare: func(f *flags) action {
		var t tables.Coefficients
		var v bigrec.Parameters
		f.calls(&v)
		f.require("N")
		f.class(&v)
		f.radius(&v)
		f.precision(&t.Prec)
		f.boolean(&t.Steps, "steps", "give the steps h in x_k = x_{k−1} − (1/L)·Σ_i h_{k,i}·∇f(x_i)")
		f.boolean(&t.Matrix, "matrix", "write the steps as N lines of N numbers, with no header")
		var prox bool
		f.boolean(&prox, "prox-steps", "give the second matrix of a proximal method, that of its proximal points")
		f.exclusive("steps", "prox-steps")
		var form string
		f.form(&form, steps.Forms[:2])
		tuning := f.tuning()
		out := f.output("write to this file")
		rowFormat := f.rowFormat(out)
		return func(ctx context.Context, c *console) (err error) {
			t.Note, t.Cumulative = c.note, steps.Form(form) == steps.Cumulative
			t.Steps = t.Steps || prox
			switch named := len(f.operands) == 1; {
			case prox && !named:
				err = errors.New("--prox-steps needs the NAME of a proximal method")
			case !t.Steps && (named || t.Matrix || f.given("form")):
				err = errors.New("a NAME, --matrix and --form are for the step matrix; add --steps")
			case named:
				if err = useNamedMethod(&t, f.operands[0], v, *tuning, prox); err == nil {
					f.warnOfUnusedSteps(*tuning, v.N)
				}
			case f.given("step") || f.given("momentum"):
				err = errors.New("--step and --momentum need the NAME of a method")
			default:
				t.Problem, _, err = v.Resolve()
			}
			format, errFormat := rowFormat(tables.Text)
			if err := cmp.Or(err, errFormat, t.Check()); err != nil {
				return err
			}
			relaxGC()
			budget.LimitHeap()
			return out.write(c, func(w io.Writer) error { return t.Write(ctx, w, format) })
		}
	},
}

// useNamedMethod sets t up to write the steps of a named method, in place of ITEM-w's.
func useNamedMethod(t *tables.Coefficients, name string, v bigrec.Parameters, tuning pep.Tuning, prox bool) error {
	setting, _, errSetting := settingOf(v, proof.G) // the steps do not depend on the measure, and g is valid for every q and w
	method, err := pep.Named(strings.ToLower(name), v.N, tuning)
	if err := cmp.Or(errSetting, err); err != nil {
		return err
	}
	matrix := method.Steps
	switch {
	case prox && !method.Proximal():
		return fmt.Errorf("--prox-steps: %s takes no proximal steps", name)
	case prox:
		matrix = method.ProxSteps
	case method.Proximal():
		t.Note("these steps give the queries of " + name + "; --prox-steps gives its proximal points")
	}
	t.Method = func(ctx context.Context, prec uint) ([][]*interval.Interval, error) {
		return matrix(ctx, setting, prec)
	}
	t.Problem, err = bigrec.NewProblem(v.N, setting.Q, proof.X.Weights())
	return err
}

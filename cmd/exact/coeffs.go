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
	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/steps"
	"github.com/exactrisk/exact/pep"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/tables"
)

var coeffsCommand = cli.Command{
	Name:     "coeffs",
	Operands: methodName,
	Summary:  "give the coefficients of the optimal method, or the step matrix of a named method",
	Details:  "ITEM-w is the method that attains η*. " + aboutNames,
	Example:  "exact coeffs --N 5 --q 0.1 --steps --format csv",
	Declare: func(f *cli.Flags) cli.Action {
		var t tables.Coefficients
		var v bigrec.Parameters
		callsFlag(f, &v)
		f.Require("N")
		classFlags(f, &v)
		radiusFlags(f, &v)
		precisionFlags(f, &t.Prec)
		f.Boolean(&t.Steps, "steps", "give the steps h in x_k = x_{k−1} − (1/L)·Σ_i h_{k,i}·∇f(x_i)")
		f.Boolean(&t.Matrix, "matrix", "write the steps as N lines of N numbers, with no header")
		var prox bool
		f.Boolean(&prox, "prox-steps", "give the second matrix of a proximal method, that of its proximal points")
		f.Exclusive("steps", "prox-steps")
		var form string
		formFlag(f, &form, steps.Forms[:2])
		tuning := tuningFlags(f)
		out := f.Output("write to this file")
		rowFormat := formatFlag(f, out)
		return func(ctx context.Context, c *cli.Console) (err error) {
			t.Note, t.Cumulative = c.Note, steps.Form(form) == steps.Cumulative
			t.Steps = t.Steps || prox
			switch named := len(f.Operands) == 1; {
			case prox && !named:
				err = errors.New("--prox-steps needs the NAME of a proximal method")
			case !t.Steps && (named || t.Matrix || f.Given("form")):
				err = errors.New("a NAME, --matrix and --form are for the step matrix; add --steps")
			case named:
				if err = useNamedMethod(&t, f.Operands[0], v, *tuning, prox); err == nil {
					warnOfUnusedSteps(f, *tuning, v.N)
				}
			case f.Given("step") || f.Given("momentum"):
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
			return out.Write(c, func(w io.Writer) error { return t.Write(ctx, w, format) })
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

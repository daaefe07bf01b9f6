package main

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/steps"
	"github.com/exactrisk/exact/tables"
)

var coeffsCommand = command{
	name:    "coeffs",
	summary: "give the coefficients or the step matrix of ITEM-w",
	example: "exact coeffs --N 5 --q 0.1 --steps --format csv",
	declare: func(f *flags) action {
		var t tables.Coefficients
		request := f.request(true)
		f.boolean(&t.Steps, "steps", "give h in x_k = x_{k−1} − (1/L)·Σ_i h_{k,i}·∇f(x_i)")
		f.boolean(&t.Matrix, "matrix", "write the steps as N lines of N numbers, with no header")
		form := f.form()
		out := f.output("write to a file, whole or not at all")
		rowFormat := f.rowFormat(out)
		return func(ctx context.Context, c *console) error {
			r, err := request()
			format, errFormat := rowFormat(tables.Text)
			t.Problem, t.Prec, t.Note = r.problem, r.prec, c.note
			t.Cumulative = form() == steps.Cumulative
			if err == nil && !t.Steps && (t.Matrix || f.given["form"]) {
				err = errors.New("--matrix and --form are for the step matrix; add --steps")
			}
			if err := cmp.Or(err, errFormat, t.Check()); err != nil {
				return err
			}
			collectRarely()
			budget.LimitHeap()
			return out.write(c, func(w io.Writer) error { return t.Write(ctx, w, format) })
		}
	},
}

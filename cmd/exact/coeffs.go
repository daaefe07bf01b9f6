package main

import (
	"cmp"
	"context"
	"io"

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
		out := f.output("write to a file, whole or not at all")
		rowFormat := f.rowFormat(out)
		return func(ctx context.Context, c *console) error {
			r, err := request()
			format, errFormat := rowFormat(tables.Text)
			t.Problem, t.Prec, t.Note = r.problem, r.prec, c.note
			if err := cmp.Or(err, errFormat, t.Check()); err != nil {
				return err
			}
			return out.write(c, func(w io.Writer) error { return t.Write(ctx, w, format) })
		}
	},
}

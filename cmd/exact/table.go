package main

import (
	"context"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/tables"
)

var tableCommand = command{
	name:    "table",
	summary: "write a reference table of η* over N, q and w",
	details: aboutRisk,
	example: "exact table --N 1:100 --q 0,0.01,1/10 --w x --w 1,1,1 --digits 50 --out eta.csv",
	declare: func(f *flags) action {
		var t tables.Table
		f.grid(&t)
		f.precision(&t.Prec)
		f.method(&t.Method)
		var radii bigrec.Parameters
		f.radius(&radii)
		f.wide(&t.Wide, "q and w", "η*")
		f.boolean(&t.Float64, "float64", "add the correctly rounded float64, in shortest and hex form")
		rows := f.rowsOutput(&t, "write the table to this file")
		return func(ctx context.Context, c *console) error {
			t.R, t.Rx, t.Rf, t.Rg = radii.R, radii.Rx, radii.Rf, radii.Rg
			relaxGC()
			return rows.writeTable(ctx, c, t)
		}
	},
}

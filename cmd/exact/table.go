package main

import (
	"context"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/tables"
)

var tableCommand = cli.Command{
	Name:    "table",
	Summary: "write a reference table of η* over N, q and w",
	Details: aboutRisk,
	Example: "exact table --N 1:100 --q 0,0.01,1/10 --w x --w 1,1,1 --digits 50 --out eta.csv",
	Declare: func(f *cli.Flags) cli.Action {
		var t tables.Table
		gridFlags(f, &t)
		precisionFlags(f, &t.Prec)
		solverFlag(f, &t.Method)
		var radii bigrec.Parameters
		radiusFlags(f, &radii)
		wideFlag(f, &t.Wide, "q and w", "η*")
		f.Boolean(&t.Float64, "float64", "add the correctly rounded float64, in shortest and hex form")
		rows := rowsFlags(f, &t, "write the table to this file")
		return func(ctx context.Context, c *cli.Console) error {
			t.R, t.Rx, t.Rf, t.Rg = radii.R, radii.Rx, radii.Rf, radii.Rg
			relaxGC()
			return rows.writeTable(ctx, c, t)
		}
	},
}

package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/pep"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/tables"
)

var worstCommand = cli.Command{
	Name:     "worst",
	Operands: cli.Operands{Usage: "[NAME...]", Most: math.MaxInt, Words: pep.Names()},
	Summary:  "prove the worst case of a fixed-step method",
	Details: `It proves a lower and an upper bound, on the scale of η*. Their excess is upper/η*. With a radius it
also gives the risk: the method's guarantee on f − f* in your own units, (L/2)·upper·R².
A list or range of N, q, κ or μ, or several --w, gives a table.

Several NAMEs give a table too, and with --wide a column for each method and then one for η*:
  exact worst gd silver nesterov ogm --N 1,3,7,15 --q 0.01 --wide --print-digits 3 --out methods.tex
There --steps adds your own method, at its own N. --step and --momentum go to the one NAME that takes them.
To compare two tunings or a design, write the rows of each to a CSV file, and use exact merge --wide.

Give your method with --steps, or a NAME. ` + aboutNames,
	Example: "exact worst nesterov --N 50 --q 0.01 --out nesterov.json",
	Declare: func(f *cli.Flags) cli.Action { return worstAction(f, methodFlags(f), nil) },
}

// worstAction declares the flags that worst and design share. For worst the designer is nil.
func worstAction(f *cli.Flags, method methodFinder, d *designer) cli.Action {
	var t tables.Table
	query := queryFlags(f, &t, method, d)
	wideFlag(f, &t.Wide, "q, w and method", "the upper bound")
	valueFlag(f, &t.Value, "upper", "excess", "risk")
	viewFlags(f, &t.View)
	rows := rowsFlags(f, &t, "write the certificate, or the table, to this file")
	return func(ctx context.Context, c *cli.Console) error {
		q, err := query(ctx)
		if err != nil {
			return err
		}
		onePoint := t.N.Len() == 1 && t.Q.Len() <= 1 && len(t.W) <= 1 && len(q.methods) == 1
		isOne := onePoint && !isList(f, "N", "q", "kappa", "mu") && !t.Wide && !f.Given("value") && !f.Given("shard") && !rows.resume
		labels := slices.DeleteFunc(slices.Clone(t.View.Labels), func(label string) bool { return label == "" })
		if len(slices.Compact(slices.Sorted(slices.Values(labels)))) < len(labels) || isOne && len(t.View.Labels) > 1 {
			return errors.New("--label: each method takes one label, and no two the same")
		} else if isOne && len(labels) == 1 {
			q.method.name = labels[0]
		}
		switch {
		case isOne && d != nil:
			return d.writeOne(ctx, c, q, rows)
		case isOne:
			return q.writeOne(ctx, c, rows, q.answer, false)
		case f.Given("steps-out"):
			return errors.New("--steps-out is for one problem; the rows of a table have their steps in CSV and JSON")
		}
		warnings, notes := q.caveats(ctx)
		if q.first.HasRadius() && t.Worst.Measure != proof.F {
			notes = append(notes, "only the measure f has a risk, so these rows are not scaled by the radius or by L")
		}
		warn := sync.OnceFunc(func() {
			for _, text := range slices.Concat(warnings, notes) {
				c.Warn(text)
			}
		})
		prove := q.table.Worst.Prove
		q.table.Worst.Prove = func(ctx context.Context, n int, s proof.Setting) (tables.Ends, error) {
			warn() // only once the work starts, so that a refusal stands alone
			ends, err := prove(ctx, n, s)
			if found := ends.Design; found != nil && found.Note != "" {
				c.Warn(fmt.Sprintf("at N = %d, %v: %s", n, s, found.Note))
			}
			return ends, err
		}
		return rows.writeTable(ctx, c, q.table)
	}
}

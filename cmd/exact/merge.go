package main

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"

	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/tables"
)

var mergeCommand = cli.Command{
	Name:     "merge",
	Operands: cli.Operands{Usage: "FILE...", Least: 1, Most: math.MaxInt},
	Summary:  "join the shards of table or worst, or put methods side by side",
	Details: `A shard is the part of a table that --shard has computed. Rows that were computed with a radius
have a risk: the guarantee on f − f* in your own units, (L/2)·R² times η* or the worst case.
Gaps and conflicts are refused.

With --wide it also takes CSV files that were written without --shard, and the rows of several runs of worst and design:
  exact merge gd.csv mine.csv --wide --label 'gradient descent' --label ours
Each method gets a column, which is blank where it lacks an N, and η* comes last. Methods with the same label share a column.`,
	Example: "exact merge part-1.csv part-2.csv --out whole.csv",
	Declare: func(f *cli.Flags) cli.Action {
		var wide bool
		var value string
		wideFlag(f, &wide, "q, w and method", "η* or the upper bound on a worst case")
		valueFlag(f, &value, "eta", "upper", "excess", "risk")
		var view tables.View
		viewFlags(f, &view)
		out := f.Output("write the table to this file")
		rowFormat := formatFlag(f, out)
		return func(ctx context.Context, c *cli.Console) error {
			format, err := rowFormat(tables.CSV)
			if err != nil {
				return err
			}
			if value != "" && !wide {
				return errors.New("--value: only a wide table holds a single value; add --wide")
			}
			view.Note = c.Warn
			budget.LimitHeapToRoom()
			var marked markedRows
			err = out.Write(c, func(w io.Writer) error {
				return withShards(f.Operands, func(shards []tables.ShardFile) error {
					if wide {
						return marked.hold(view.MergeWide(ctx, w, format, value, shards...))
					}
					return marked.hold(view.Merge(ctx, w, format, shards...))
				})
			})
			return cmp.Or(err, marked.err)
		}
	},
}

// withShards opens the shards, calls use and closes them. The output may then replace one of
// them, which Windows does not allow while it is open.
func withShards(paths []string, use func([]tables.ShardFile) error) error {
	var shards []tables.ShardFile
	for _, path := range paths {
		file, err := cli.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		shards = append(shards, tables.ShardFile{Name: path, ReadSeeker: file})
	}
	return use(shards)
}

package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/exactrisk/exact/cmd/exact/internal/chart"
	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/cmd/exact/internal/outfile"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/tables"
)

// This file says where and how table, worst and merge write their rows.

// wideFlag declares --wide. For its help, columns says what has a column, and value what the cells hold.
func wideFlag(f *cli.Flags, p *bool, columns, value string) {
	f.Boolean(p, "wide", "write a row for each N and a column for each "+columns+"; each cell holds\n"+value+", or the risk if there is a radius")
}

// valueFlag declares --value, which puts another column into the cells of a wide table.
func valueFlag(f *cli.Flags, p *string, names ...string) {
	f.Choice(p, "value NAME", "what the cells of --wide hold: "+strings.Join(names, ", "), names...)
}

// viewFlags declares the flags that say how a table is shown.
func viewFlags(f *cli.Flags, v *tables.View) {
	cli.List(f, &v.Labels, "label TEXT", "the name of a method in the table; repeat the flag to name them all, in order,\nwith '' for one that keeps its name", parseLabel)
	f.Whole(&v.Digits, "print-digits D", "print D significant digits: upper ends rounded up, lower ends down and η* to\nthe nearest; such rows cannot be resumed or merged", 1, root.Digits(root.MaxPrec))
}

func parseLabel(text string) (string, error) {
	if text != "" && strings.TrimSpace(text) == "" || chart.Printable(text) != text {
		return "", fmt.Errorf("%s is not one line of printable text", fault.Quote(text))
	}
	return text, nil
}

// A rowsOutput is the destination of a table.
type rowsOutput struct {
	*cli.Output
	flags  *cli.Flags
	format func(byDefault tables.Format) (tables.Format, error)
	resume bool
}

// rowsFlags declares --out, with the given help, and the flags that go with it. It stores --shard in t.
func rowsFlags(f *cli.Flags, t *tables.Table, help string) *rowsOutput {
	o := &rowsOutput{Output: f.Output(help), flags: f}
	o.format = formatFlag(f, o.Output)
	f.Boolean(&o.resume, "resume", "continue the CSV file of an interrupted run")
	f.Exclusive("resume", "force")
	cli.Single(f, &t.Shard, "shard I/COUNT", "compute only part I of COUNT, counted from 1; exact merge joins the parts", parseShard)
	return o
}

func parseShard(text string) (tables.Shard, error) {
	index, count, _ := strings.Cut(text, "/")
	n, errCount := number.Typed.Int(count, 1, tables.MaxRows)
	i, errIndex := number.Typed.Int(index, 1, n)
	if errCount != nil || errIndex != nil {
		return tables.Shard{}, fmt.Errorf("a shard is i/n with 1 ≤ i ≤ n ≤ %d, such as 3/8", tables.MaxRows)
	}
	return tables.Shard{Index: i, Count: n}, nil
}

// writeTable computes t. A CSV file grows row by row, so that it can be resumed.
func (o *rowsOutput) writeTable(ctx context.Context, c *cli.Console, t tables.Table) error {
	byDefault := tables.Text
	if o.resume || o.flags.Given("shard") {
		byDefault = tables.CSV
	}
	format, err := o.format(byDefault)
	if err != nil {
		return err
	}
	if t.Wide && o.resume {
		return errors.New("--wide cannot be resumed; write the rows with --shard 1/1 --resume, then use merge --wide")
	}
	isShaped := o.flags.Given("label") || o.flags.Given("print-digits")
	if isShaped && o.resume {
		return errors.New("--resume needs whole rows; give --label and --print-digits to merge")
	}
	if _, err := t.Rows(); err != nil { // before any file is touched
		return err
	}
	t.Note = c.Note
	budget.LimitHeapToRoom()
	var marked markedRows
	write := func(w io.Writer) error { return marked.hold(t.Write(ctx, w, format)) }
	switch streams := o.IsFile() && format == tables.CSV && !t.Wide && !isShaped; {
	case !streams && o.resume:
		return errors.New("--resume needs --out with a CSV file")
	case !streams:
		err = o.Write(c, write)
	case o.resume:
		c.CatchInterrupts()
		err = outfile.Resume(o.Path, func(file *os.File) error { return marked.hold(t.Resume(ctx, file)) })
	default:
		c.CatchInterrupts()
		err = outfile.Stream(o.Path, o.Force, write)
		if taken, ok := errors.AsType[*fs.PathError](err); ok && errors.Is(err, fs.ErrExist) {
			return fmt.Errorf("%s exists; use --resume to continue it or --force to replace it", taken.Path)
		}
	}
	return cmp.Or(err, marked.err)
}

// markedRows holds back a [tables.ErrMarked] until the file is saved. That error only says that some rows are marked as
// short or failed, and the table is complete all the same. But a file is discarded if writing it returns any error.
type markedRows struct{ err error }

func (m *markedRows) hold(err error) error {
	if errors.Is(err, tables.ErrMarked) {
		m.err = err
		return nil
	}
	return err
}

// rowFormats gives the format for each word of --format. The same words serve as extensions of --out.
var rowFormats = map[string]tables.Format{
	"text": tables.Text, "txt": tables.Text, "csv": tables.CSV, "json": tables.JSON,
	"markdown": tables.Markdown, "md": tables.Markdown, "latex": tables.LaTeX, "tex": tables.LaTeX,
}

// formatFlag declares --format for rows. Without it the extension of o decides.
func formatFlag(f *cli.Flags, o *cli.Output) func(byDefault tables.Format) (tables.Format, error) {
	var name string
	f.Choice(&name, "format FORMAT", "text, csv, json, markdown (md) or latex (tex)\n(default: by the extension of --out)",
		"text", "csv", "json", "markdown", "latex", "txt", "md", "tex")
	return func(byDefault tables.Format) (tables.Format, error) {
		if name == "" && o.Extension() == "" {
			return byDefault, nil
		}
		format, ok := rowFormats[cmp.Or(name, o.Extension())]
		if !ok {
			return "", errors.New("--out: the extension is not one of txt, csv, json, md and tex; give --format")
		}
		return format, nil
	}
}

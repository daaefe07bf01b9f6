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
	"github.com/exactrisk/exact/cmd/exact/internal/outfile"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/tables"
)

// This file says where and how table, worst and merge write their rows.

// wide declares --wide. For its help, columns says what has a column, and value what the cells hold.
func (f *flags) wide(p *bool, columns, value string) {
	f.boolean(p, "wide", "write a row for each N and a column for each "+columns+"; each cell holds\n"+value+", or the risk if there is a radius")
}

// wideValue declares --value, which puts another column into the cells of a wide table.
func (f *flags) wideValue(p *string, names ...string) {
	f.choice(p, "value NAME", "what the cells of --wide hold: "+strings.Join(names, ", "), names...)
}

// view declares the flags that say how a table is shown.
func (f *flags) view(v *tables.View) {
	list(f, &v.Labels, "label TEXT", "the name of a method in the table; repeat the flag to name them all, in order", parseLabel)
	f.whole(&v.Digits, "print-digits D", "print D significant digits: upper ends rounded up, lower ends down and η* to\nthe nearest; such rows cannot be resumed or merged", 1, root.Digits(root.MaxPrec))
}

func parseLabel(text string) (string, error) {
	if strings.TrimSpace(text) == "" || chart.Printable(text) != text {
		return "", fmt.Errorf("%s is not one line of printable text", fault.Quote(text))
	}
	return text, nil
}

// A rowsOutput is the destination of a table.
type rowsOutput struct {
	*output
	flags  *flags
	format func(byDefault tables.Format) (tables.Format, error)
	resume bool
}

// rowsOutput declares --out, with the given help, and the flags that go with it. It stores --shard in t.
func (f *flags) rowsOutput(t *tables.Table, help string) *rowsOutput {
	o := &rowsOutput{output: f.output(help), flags: f}
	o.format = f.rowFormat(o.output)
	f.boolean(&o.resume, "resume", "continue the CSV file of an interrupted run")
	f.exclusive("resume", "force")
	single(f, &t.Shard, "shard I/COUNT", "compute only part I of COUNT, counted from 1; exact merge joins the parts", parseShard)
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
func (o *rowsOutput) writeTable(ctx context.Context, c *console, t tables.Table) error {
	byDefault := tables.Text
	if o.resume || o.flags.given("shard") {
		byDefault = tables.CSV
	}
	format, err := o.format(byDefault)
	if err != nil {
		return err
	}
	if t.Wide && o.resume {
		return errors.New("--wide cannot be resumed; write the rows with --shard 1/1 --resume, then use merge --wide")
	}
	isShaped := o.flags.given("label") || o.flags.given("print-digits")
	if isShaped && o.resume {
		return errors.New("--resume needs whole rows; give --label and --print-digits to merge")
	}
	if _, err := t.Rows(); err != nil { // before any file is touched
		return err
	}
	t.Note = c.note
	budget.LimitHeapToRoom()
	var marked markedRows
	write := func(w io.Writer) error { return marked.hold(t.Write(ctx, w, format)) }
	switch streams := o.isFile() && format == tables.CSV && !t.Wide && !isShaped; {
	case !streams && o.resume:
		return errors.New("--resume needs --out with a CSV file")
	case !streams:
		err = o.write(c, write)
	case o.resume:
		c.catchInterrupts()
		err = outfile.Resume(o.path, func(file *os.File) error { return marked.hold(t.Resume(ctx, file)) })
	default:
		c.catchInterrupts()
		err = outfile.Stream(o.path, o.force, write)
		if taken, ok := errors.AsType[*fs.PathError](err); ok && errors.Is(err, fs.ErrExist) {
			return fmt.Errorf("%s exists; use --resume to continue it or --force to replace it", taken.Path)
		}
	}
	return cmp.Or(err, marked.err)
}

// markedRows keeps a [tables.ErrMarked] until the file is saved. That error says that some rows
// are marked as failed or imprecise. The table is complete all the same, and a write that returned
// the error would have its file discarded.
type markedRows struct{ err error }

func (m *markedRows) hold(err error) error {
	if errors.Is(err, tables.ErrMarked) {
		m.err = err
		return nil
	}
	return err
}

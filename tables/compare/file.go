package compare

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/read/records"
	"github.com/exactrisk/exact/internal/read/stated"
	"github.com/exactrisk/exact/internal/read/stepfile"
	"github.com/exactrisk/exact/internal/steps"
)

// A file is a table or a matrix being read.
type file struct {
	Options
	in      stated.Reader
	grid    stepfile.Grid // the rows that have no header
	isTrial bool          // it is read only to try a suggestion

	rows, blanks  int
	hasWorstCases bool
}

// An entry is one value of a record.
type entry struct {
	column string
	value  value
}

func newFile(r io.Reader, options Options, maxRows int, schema records.Schema) (*file, error) {
	in, err := records.Open(r, records.Options{Schema: schema, Columns: options.Columns, Take: options.Take, MaxRows: maxRows,
		IsList: options.Form == string(steps.Schedule)})
	if err != nil {
		return nil, err
	}
	if options.Cumulative {
		options.Form = cmp.Or(options.Form, string(steps.Cumulative))
	}
	f := &file{Options: options, in: stated.Reader{Reader: in, Defaults: options.Defaults}}
	if options.Columns == "" {
		return f, f.refuseWide()
	}
	return f, nil
}

// each calls use for each record of a table, with its values. Rows without a header go to the grid.
func (f *file) each(use func(records.Record, []entry) error) error {
	f.grid = stepfile.Grid{MaxN: maxGrid, Form: steps.Form(f.Form)}
	err := f.in.Each(func(record records.Record) error {
		lifted, err := f.in.Lift(record)
		var entries []entry
		switch {
		case err != nil:
		case record.Numbers != nil && f.rows == 0:
			return f.grid.Add(record, &f.in.Account)
		case f.grid.Rows != nil:
			return fault.Invalid.Errorf("a table follows a step matrix")
		default:
			entries, err = f.entries(record)
		}
		if err == nil {
			err = use(record, entries)
		}
		if errors.Is(err, fault.Invalid) && lifted != "" {
			return fmt.Errorf("%w%s", err, f.suggest("; if the field is no parameter, skip it", lifted+"=-"))
		} else if err == nil {
			f.rows++
		}
		return err
	})
	switch {
	case err != nil && !errors.Is(err, stepfile.ErrShape):
		return err
	case f.grid.Rows != nil || f.rows == 0 && strings.Join(f.in.Title, "") != "":
		return f.finishGrid()
	}
	return nil
}

// parseQuery reads what a value in the given column is to be compared with.
func (f *file) parseQuery(record records.Record, column string) (bigrec.Parameters, query, error) {
	params, err := f.in.Parameters(record, column == "risk")
	if err == nil && params.N == 0 {
		err = f.errNoN()
	}
	in, asked := stated.Cells{Text: record.Cells, Err: err}, query{column: column}
	if !slices.Contains(scalarNames, column) {
		asked.k = in.Whole("k", 1, 0)
	}
	if column == "h" {
		form, err := stepfile.FormOf(steps.Form(f.Form), record, &f.in.Account)
		asked.i, asked.cumulative = in.Whole("i", 0, 0), form == steps.Cumulative
		in.Err = cmp.Or(in.Err, err)
	}
	return params, asked, in.Err
}

// entries returns the values of a record. It is an error if there are none.
func (f *file) entries(record records.Record) (entries []entry, err error) {
	blanks := 0
	for _, column := range valueNames {
		text, ok := record.Cells[column]
		switch {
		case !ok:
		case !applies(column, record):
			f.in.Ignore(column)
		case text == "":
			blanks++
		default:
			v, err := f.value(text)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", column, err)
			}
			entries = append(entries, entry{column, v})
		}
	}
	f.blanks += blanks
	switch {
	case entries == nil && blanks > 0:
		return nil, fault.Invalid.Errorf("the row has no value: its cell is blank")
	case entries == nil:
		return nil, f.errNoValue(record)
	}
	// A column k beside eta alone may be anything: N, perhaps, or the condition number.
	mayBeIndexed := blanks > 0 || !slices.Contains(scalarNames, entries[len(entries)-1].column)
	f.ignoreIf(record, "k", !mayBeIndexed)
	f.ignoreIf(record, "i", !mayBeIndexed)
	f.ignoreIf(record, "form", !mayBeIndexed)
	f.ignoreIf(record, "measure", measureOf(record) == "")
	f.ignoreIf(record, "method", measureOf(record) == "")
	f.hasWorstCases = f.hasWorstCases || measureOf(record) != ""
	return entries, nil
}

// ignoreIf lists a column as unused, if isUnused is true and the record has that column.
func (f *file) ignoreIf(record records.Record, name string, isUnused bool) {
	if _, ok := record.Cells[name]; ok && isUnused {
		f.in.Ignore(name)
	}
}

// value reads a cell. A binary float is shown as a decimal.
func (f *file) value(text string) (value, error) {
	v, err := parseValue(text)
	if err == nil && f.in.Binary && !v.notFinite {
		v.text = v.decimal.String()
	}
	return v, err
}

// describe enters in the report what was assumed and what was passed over.
func (f *file) describe(report *Report) {
	for _, a := range f.in.Assumed {
		report.Assumed = append(report.Assumed, Assumption(a))
	}
	unknown := f.in.Unknown()
	for _, name := range unknown {
		isWorstCase := f.hasWorstCases && slices.Contains(worstNames, name)
		if !slices.Contains(ownNames, strings.ReplaceAll(name, `\_`, "_")) && !isWorstCase {
			report.Unknown = append(report.Unknown, name)
		}
	}
	if unknown != nil {
		report.Notes = append(report.Notes, "columns not compared: "+records.QuoteAll(unknown))
	}
	report.Warnings, report.Notes = f.in.Warnings, append(report.Notes, f.in.Notes()...)
	if f.blanks > 0 {
		report.Notes = append(report.Notes, fmt.Sprintf("blank value cells passed over: %d", f.blanks))
	}
}

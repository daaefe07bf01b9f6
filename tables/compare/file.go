package compare

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/records"
)

// A file is a table being read, and what its reader should be told about it.
type file struct {
	Options
	in   *records.Reader
	seen *recorder

	isTrial   bool // it is read only to try a suggestion
	isDrawing bool // the default N, q and w are those of a plot, from which rows may well differ

	assumed  []Assumption
	warnings []string // what may make the verdict mislead
	notes    []string // what was passed over
	unused   []string // known value columns that do not apply
	lifted   []string // unknown columns that were read as nested fields
	told     []string // what the warnings say of nested fields, but for their paths
	blanks   int
}

func newFile(r io.Reader, options Options) (*file, error) {
	seen := &recorder{source: r}
	start := bufio.NewReader(seen)
	f := &file{Options: options, in: records.NewReader(start, schema), seen: seen}
	if options.Columns == "" {
		return f, f.refuseWide(start)
	}
	return f, f.in.SetColumns(options.Columns)
}

// An entry is one value of a record.
type entry struct {
	column string
	value  value
}

// each calls use for each record, with its values. For a file without a header it
// returns [records.ErrNoHeader].
func (f *file) each(use func(records.Record, []entry) error) error {
	for {
		record, err := f.in.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return f.adviseOnHeader(err)
		}
		lifted := ""
		entries, err := f.entries(record)
		if err == nil {
			lifted, err = f.lift(record)
		}
		if err == nil {
			err = use(record, entries)
		}
		if errors.Is(err, fault.Invalid) && lifted != "" {
			err = fmt.Errorf("%w%s", err, f.suggest("; if the field is no parameter, skip it", lifted+"=-"))
		}
		if err != nil {
			return fmt.Errorf("%v: %w", record.Place, err)
		}
		f.seen.stop()
	}
}

// entries returns the values of a record, of which there must be one.
func (f *file) entries(record records.Record) (entries []entry, err error) {
	blanks := 0
	for _, column := range valueNames {
		text, ok := record.Cells[column]
		switch {
		case !ok:
		case !applies(column, record):
			addOnce(&f.unused, column)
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
	f.setAside(record, "k", !mayBeIndexed)
	f.setAside(record, "i", !mayBeIndexed)
	f.setAside(record, "measure", measureOf(record) == "")
	return entries, nil
}

// setAside notes that a column is not used, if that is so and the record has it.
func (f *file) setAside(record records.Record, name string, isUnused bool) {
	if _, ok := record.Cells[name]; ok && isUnused {
		addOnce(&f.unused, name)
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

func addOnce[T comparable](list *[]T, item T) {
	if !slices.Contains(*list, item) {
		*list = append(*list, item)
	}
}

// describe enters in the report what was assumed and what was passed over.
func (f *file) describe(report *Report) {
	report.Assumed, report.Warnings = f.assumed, slices.Concat(f.in.Guesses, f.warnings)
	ignored := slices.Concat(f.in.Ignored, f.unused)
	ignored = slices.DeleteFunc(ignored, func(name string) bool { return slices.Contains(f.lifted, name) })
	for _, name := range ignored {
		isWorstCase := name == "eta" || name == "risk" // nothing else sets these aside
		if !slices.Contains(ownNames, strings.ReplaceAll(name, `\_`, "_")) && !isWorstCase {
			report.Unknown = append(report.Unknown, name)
		}
	}
	if f.in.MoreIgnored {
		report.Warnings = append(report.Warnings, "there are more unknown columns than are listed")
	}
	if len(ignored) > 0 {
		report.Notes = append(report.Notes, "columns not compared: "+quoteAll(ignored))
	}
	if f.in.Skipped > 0 {
		lines := strings.Trim(fmt.Sprint(slices.Sorted(slices.Values(f.in.FirstSkipped))), "[]")
		if more := f.in.Skipped - len(f.in.FirstSkipped); more > 0 {
			lines += fmt.Sprintf(" and %d more", more)
		}
		report.Notes = append(report.Notes, "lines passed over as titles, comments or rules: "+lines)
	}
	report.Notes = append(report.Notes, f.notes...)
	if f.blanks > 0 {
		report.Notes = append(report.Notes, fmt.Sprintf("blank value cells passed over: %d", f.blanks))
	}
}

func quoteAll(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = fault.Quote(name)
	}
	return strings.Join(quoted, ", ")
}

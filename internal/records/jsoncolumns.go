package records

import (
	"maps"
	"slices"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
)

// A columnTable is a JSON object whose fields are columns: lists, or objects from row
// labels to cells, as pandas writes by default. Any other field holds for every row.
type columnTable struct {
	shared  Record
	labels  []string
	columns map[string]map[string]string // by name, then by label
	fields  []fieldColumn
	done    int
}

// A fieldColumn is a nested field with a cell for each row, by label.
type fieldColumn struct {
	Field
	cells map[string]string
}

// asColumns returns the table in a decoded object, or nil if the object is one row.
func (r *Reader) asColumns(object Record) (*columnTable, error) {
	var names []string
	var columns, lone [Indexed + 1]bool // by role
	for name, value := range object.Cells {
		if isColumn(name, value) {
			names, columns[r.role(name)] = append(names, name), true
		} else {
			lone[r.role(name)] = true
		}
	}
	// Beside a single value, a list under a name such as a is somebody's own.
	isTable := columns[Indexed] && columns[Index] || !lone[Value] && (columns[Value] || columns[Indexed] && lone[Index])
	if !isTable {
		return nil, nil
	}
	slices.Sort(names)
	t := &columnTable{shared: object, columns: map[string]map[string]string{}}
	for _, name := range names {
		labels, cells := columnCells(object.Cells[name])
		if name == names[0] {
			t.labels = labels
		}
		switch {
		case len(labels) != len(t.labels):
			return nil, fault.Invalid.Errorf("the column %s has %d cells, and %s has %d", names[0], len(t.labels), name, len(labels))
		case len(cells) != len(labels):
			return nil, fault.Invalid.Errorf("the column %s repeats a row label", name)
		}
		for _, label := range t.labels {
			if _, ok := cells[label]; !ok {
				return nil, fault.Invalid.Errorf("the column %s has no row %s", name, fault.Quote(label))
			}
		}
		t.columns[name] = cells
		delete(object.Cells, name)
	}
	flatten(object.Cells)
	t.takeFields(object.Nested)
	return t, nil
}

// takeFields tells the nested fields that are columns from those that hold for every row.
func (t *columnTable) takeFields(fields []Field) {
	var shared []Field
	for _, field := range fields {
		var cells map[string]string
		if isColumn(field.Name, field.Cell) {
			_, cells = columnCells(field.Cell)
		}
		lacks := func(label string) bool { _, ok := cells[label]; return !ok }
		if len(cells) == len(t.labels) && !slices.ContainsFunc(t.labels, lacks) {
			t.fields = append(t.fields, fieldColumn{field, cells})
		} else {
			shared = append(shared, field)
		}
	}
	t.shared.Nested = spread(shared)
}

// isColumn reports whether a JSON value holds a cell for each row. Three numbers under
// the name w are one cell, the weights.
func isColumn(name, value string) bool {
	if value[0] == '[' && name == "w" {
		return strings.Count(value, ",") != 2 || strings.ContainsAny(value[1:], "[xfg")
	}
	return value[0] == '[' || value[0] == '{'
}

// columnCells takes a valid JSON list or object apart. The labels of a list count from 0.
func columnCells(value string) (labels []string, cells map[string]string) {
	all := items([]byte(value))
	cells = make(map[string]string, len(all))
	for _, m := range all {
		labels, cells[m.key] = append(labels, m.key), cellText(string(m.value))
	}
	return labels, cells
}

func (t *columnTable) next() (record Record, ok bool) {
	if t.done == len(t.labels) {
		return record, false
	}
	record = t.shared
	record.Row, record.Cells = t.done+1, maps.Clone(record.Cells)
	for name, cells := range t.columns {
		record.Cells[name] = cells[t.labels[t.done]]
	}
	for _, field := range t.fields {
		record.Nested = append(record.Nested, field.with(field.cells[t.labels[t.done]]))
	}
	t.done++
	return record, true
}

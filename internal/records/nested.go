package records

import (
	"slices"
	"strings"
)

// A Field has the name of a parameter but stands inside something else: in a JSON object or
// list, or at the end of a flattened name such as params.q. It may be no parameter at all.
type Field struct {
	Path   string // as --columns would name it
	Parent string // the start of the path, which its neighbours share
	Name   string
	Cell   string
}

// Parameters are looked for this deep in an object, as each level reads its text again, and
// along paths of this many bytes, as each field copies its own. A record keeps so many of each name.
const maxDepth, maxPath, maxAlike = 8, 200, 100

// pathMarks join the parts of a flattened name.
const pathMarks = "./_:["

// asField returns the field that a path stands for, without its cell, if the path ends in
// the name of a parameter. The longest such name counts: params/mu/L is mu/L, and not L.
func (r *Reader) asField(path string) (Field, bool) {
	const longestName = 12 // bytes
	name := r.greek(strings.TrimSuffix(path, "]"))
	for i := max(len(name)-longestName, 1); i < len(name) && len(path) < maxPath; i++ {
		if strings.IndexByte(pathMarks, name[i-1]) < 0 {
			continue
		}
		if ours, role := r.schema(fold(name[i:])); role == Parameter {
			return Field{Path: path, Parent: name[:i], Name: ours}, true
		}
	}
	return Field{}, false
}

// with returns the field with a cell, in plain notation.
func (f Field) with(cell string) Field {
	if mark, _ := decimalMark(cell); mark == "," {
		cell = strings.Replace(cell, ",", ".", 1)
	}
	f.Cell = respell(cell)
	return f
}

func (record *Record) addNested(field Field) {
	if record.alike == nil {
		record.alike = map[string]int{}
	}
	record.alike[field.Name]++
	if record.alike[field.Name] <= maxAlike {
		record.Nested = append(record.Nested, field)
	}
}

// spread turns the JSON values of fields into cells. A list or an object, as in
// "q": {"value": 0.1}, gives a field for each of its first items.
func spread(fields []Field) (all []Field) {
	for _, field := range fields {
		if !isColumn(field.Name, field.Cell) {
			all = append(all, field.with(cellText(field.Cell)))
			continue
		}
		labels, cells := columnCells(field.Cell)
		for _, label := range labels[:min(len(labels), maxAlike)] {
			all = append(all, field.with(cells[label]))
		}
	}
	return slices.Clip(all)
}

package records

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
)

// A column is a name of the file, bound to what it means.
type column struct {
	written  string
	name     string // "" if it is unknown or skipped
	role     Role
	renaming *rename
	field    Field // if it is unknown, and ends in the name of a parameter
}

// A Field has the name of a parameter but stands inside something else: in a JSON object or
// list, or at the end of a flattened name such as params.q. It may be no parameter at all.
type Field struct {
	Path   string // as --columns would name it
	Parent string // the start of the path, which its neighbours share
	Name   string
	Cell   string
}

const (
	pathMarks = "./_:[" // join the parts of a flattened name
	maxPath   = 200     // bytes of a path in which a parameter is looked for
)

// field returns the field that a path stands for, without its cell, or the zero Field. The longest
// name of a parameter counts: params/mu/L is mu/L, and not L.
func (n *names) field(path string) Field {
	const longestName = 12 // bytes
	name := n.greek(strings.TrimSuffix(path, "]"))
	for i := max(len(name)-longestName, 1); i < len(name) && len(path) < maxPath; i++ {
		if strings.IndexByte(pathMarks, name[i-1]) < 0 {
			continue
		}
		if ours, role := n.schema(fold(name[i:])); role == Parameter {
			return Field{Path: path, Parent: name[:i], Name: ours}
		}
	}
	return Field{}
}

// column looks up a name. It caches the first thousand, since each object of a JSON file repeats them.
func (n *names) column(written string) *column {
	c := n.seen[written]
	if c == nil {
		c = &column{written: written, renaming: n.renaming(written)}
		if c.name, c.role = n.lookUp(written); c.role == Ignored && c.renaming == nil {
			c.field = n.field(written)
		}
		if len(n.seen) < 1000 {
			n.seen[written] = c
		}
	}
	return c
}

// bind looks up the names of a row, unless they are those of the row before.
func (r *Reader) bind(in row) error {
	written := in.names
	if slices.EqualFunc(r.bound, written, func(c column, name string) bool { return c.written == name }) {
		return nil
	}
	n := &r.names
	r.bound = make([]column, len(written))
	hasIndex := false
	for i, text := range written {
		r.bound[i] = *n.column(text)
		hasIndex = hasIndex || r.bound[i].role == Index
	}
	seen, parent := map[string]bool{}, ""
	for i := range r.bound {
		c := &r.bound[i]
		if c.name != "" && seen[c.name] {
			return fault.Invalid.Errorf("there are two columns named %s; skip one with --columns", c.name)
		}
		seen[c.name] = true
		isInner := parent != "" && strings.HasPrefix(c.written, parent)
		if !isInner && in.cells[i] == opaque {
			parent = c.written + "."
		}
		switch greek := n.greek(c.written); {
		case c.renaming != nil:
			c.renaming.matched = true
		case c.role == Ignored || c.role == Indexed && !hasIndex && n.inOrder == nil:
			if c.name = ""; !isInner { // a JSON field is named once, at the top
				r.Ignore(c.written)
			}
		case greek != c.written:
			r.Warn("the column " + fault.Quote(c.written) + " is " + greek + " in a legacy code page")
		}
	}
	return nil
}

// Unbound returns the names of the latest row that are not known, with their whole paths.
func (r *Reader) Unbound() (written []string) {
	for _, c := range r.bound {
		if c.name == "" && c.written != "" && c.renaming == nil {
			written = append(written, c.written)
		}
	}
	return written
}

// record binds a row, and puts its numbers in plain notation.
func (r *Reader) record(in row) (Record, error) {
	if order := r.names.inOrder; order != nil && in.numbers != nil {
		if len(in.numbers) != len(order) {
			return Record{}, r.names.errCount(len(in.numbers))
		}
		in = row{Place: in.Place, names: slices.Concat(in.names, order), cells: slices.Concat(in.cells, in.numbers)}
	} else if order != nil && (r.Binary || r.isJSON) {
		return Record{}, fault.Invalid.Errorf("JSON fields have no order, nor have variables: rename them, as in --columns theirs=eta")
	}
	if err := r.bind(in); err != nil {
		return Record{}, err
	}
	if in.numbers == nil && !r.isJSON { // the objects of a JSON file need not all have the same fields
		if err := r.names.unmatched(); err != nil {
			return Record{}, err
		}
	}
	record := Record{Place: in.Place, Cells: make(map[string]string, len(r.bound)), Numbers: in.numbers}
	known, cells := make([]*column, 0, len(r.bound)), make([]string, 0, len(r.bound))
	for i := range r.bound {
		switch c, cell := &r.bound[i], in.cells[i]; {
		case c.name != "":
			known, cells = append(known, c), append(cells, r.unpacked(cell, c.role))
		case c.field.Name != "":
			field := c.field
			if field.Cell = r.unpacked(cell, Parameter); strings.Count(cell, ",") == 1 {
				field.Cell = strings.Replace(cell, ",", ".", 1)
			}
			field.Cell = respell(field.Cell)
			record.Nested = append(record.Nested, field)
		}
	}
	for i, cell := range in.numbers {
		in.numbers[i] = r.unpacked(cell, Value)
	}
	var err error
	if r.start.sheet != nil {
		for _, cell := range slices.Concat(cells, in.numbers) {
			err = cmp.Or(err, errOfCell(cell))
		}
	}
	if !r.Binary && err == nil {
		err = r.decimals.clean(cells, in.Line, func(i int) (string, Role) { return known[i].name, known[i].role })
	}
	if !r.Binary && err == nil {
		err = r.decimals.clean(in.numbers, in.Line, func(i int) (string, Role) { return "cell " + strconv.Itoa(i+1), Value })
	}
	for i, c := range known {
		record.Cells[c.name] = cells[i]
	}
	return record, err
}

// unpacked converts a float from a binary file. A value stays the exact hex float. A parameter becomes
// its shortest decimal, so that the float 0.1 means 1/10, as it would in a text file.
func (r *Reader) unpacked(cell string, role Role) string {
	if !r.Binary || !IsHex(cell) {
		return cell
	}
	bits := 64
	if hex, isSingle := strings.CutSuffix(cell, "f"); isSingle {
		cell, bits = hex, 32
	}
	if f, err := strconv.ParseFloat(cell, 64); err == nil && !role.isValue() {
		return strconv.FormatFloat(f, 'g', -1, bits)
	}
	return cell
}

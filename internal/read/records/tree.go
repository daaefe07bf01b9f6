package records

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
)

// This file finds the rows in a tree: a JSON object, or the arrays of a .npy, .npz or .mat file.

// A node is a scalar, a list or an object. The items of an array are made as they are asked for.
type node struct {
	text string   // of a scalar
	err  error    // why a variable cannot be read
	keys []string // not nil for an object
	size int
	item func(i int) node // not nil for a list or an object

	unpack func() node // not nil for an array that has its shape, but whose numbers are still packed
}

// whole returns the node with its numbers.
func (n node) whole() node {
	if n.unpack != nil {
		return n.unpack()
	}
	return n
}

func container(keys []string, items []node) node {
	return node{keys: keys, size: len(items), item: func(i int) node { return items[i] }}
}

func (n node) isScalar() bool { return n.item == nil }
func (n node) isList() bool   { return n.item != nil && n.keys == nil }

// first returns the first item, or a blank scalar.
func (n node) first() node {
	if n.size == 0 {
		return node{}
	}
	return n.item(0)
}

func (n node) key(i int) string {
	if n.keys == nil {
		return strconv.Itoa(i)
	}
	return n.keys[i]
}

func (n node) get(key string) node {
	if i := slices.Index(n.keys, key); i >= 0 {
		return n.item(i)
	}
	return node{}
}

// cell returns the text of a node. A list of three, as the weights are, is its entries joined by commas.
func (r *Reader) cell(n node) string {
	if n.isList() && n.size == 3 && n.first().isScalar() {
		parts := n.cells()
		for i, part := range parts {
			parts[i] = r.unpacked(part, Parameter)
		}
		return strings.Join(parts, ",")
	}
	return n.shown()
}

// opaque is the cell of a list, an object or a variable that cannot be read.
const opaque = "[…]"

func (n node) shown() string {
	if n.isScalar() && n.err == nil {
		return n.text
	}
	return opaque
}

func (n node) cells() []string {
	cells := make([]string, n.size)
	for i := range cells {
		cells[i] = n.item(i).shown()
	}
	return cells
}

// A member is a field of an object. Its path, such as params.q, is looked up like any column name.
type member struct {
	node
	*column
	isInner bool
}

// isSeries reports whether a member can hold a cell for each row. Three numbers under the name w are one cell.
func (m member) isSeries() bool {
	isWeights := cmp.Or(m.name, m.field.Name) == "w" && m.isList() && m.size == 3 && !slices.ContainsFunc(m.cells(), func(cell string) bool { return !isNumber(cell) })
	return !m.isScalar() && !isWeights
}

// flatten returns the members of an object and counts their roles. Of nested objects it returns only members
// that may matter: up to 100 for each parameter name, and a few unknown ones for an error to suggest.
func (r *Reader) flatten(object node) (all []member, roles roleCount) {
	const maxDepth, maxAlike = 8, 100
	all = make([]member, 0, object.size)
	var alike map[string]int
	var walk func(n node, prefix string, depth int)
	walk = func(n node, prefix string, depth int) {
		for i := range n.size {
			m := member{n.item(i), r.names.column(prefix + n.key(i)), depth > 0}
			isRenamed := m.renaming != nil
			if depth == 0 || isRenamed || alike[m.field.Name] < maxAlike && (m.field.Name != "" || alike[""] < maxListed) {
				if all = append(all, m); depth > 0 {
					alike[m.field.Name]++
				}
				if m.role != Indexed || !m.first().isList() { // a matrix H is no column h, even beside a loop variable k
					roles[m.role]++
				}
			}
			holdsFields := len(m.keys) > 0 && !(isNumber(m.keys[0]) && m.first().isScalar()) ||
				m.isList() && slices.ContainsFunc([]node{m.first(), m.first().first()}, func(n node) bool { return n.keys != nil })
			if holdsFields && !isRenamed && (m.role == Ignored || m.role == Indexed) && depth < maxDepth && len(m.written) < maxPath {
				if alike == nil {
					alike = map[string]int{}
				}
				walk(m.node, m.written+".", depth+1)
			}
		}
	}
	walk(object, "", 0)
	return all, roles
}

func (r *Reader) hasValues(n node) bool {
	if n.keys == nil {
		return false
	}
	_, roles := r.flatten(n)
	return roles.hasValue()
}

var errNothingToTake = fault.Invalid.Blame("take", "the file holds one table or matrix, so there is nothing to choose from")

// expand yields the rows in a node. Each also gets the place and the cells of outer, which holds the
// scalars of the enclosing objects, such as a q next to a list of rows.
func (r *Reader) expand(n node, outer row, take string, yield func(row) error) (err error) {
	at := func(i int) row { next := outer; next.Row = i + 1; return next }
	switch n = n.whole(); {
	case n.err != nil:
		return n.err
	case n.keys != nil:
		return r.expandObject(n, outer, take, yield)
	case take != "":
		return errNothingToTake
	case n.isScalar() || n.size > 0 && n.size == len(r.names.inOrder) && n.first().isScalar():
		next := at(0) // a vector is one column, unless the user has named as many as it has entries
		if next.numbers = n.cells(); n.isScalar() {
			next.numbers = []string{n.text}
		}
		return yield(next)
	}
	for i := 0; i < n.size && err == nil; i++ {
		switch item, next := n.item(i), at(i); {
		case item.keys != nil:
			err = r.expand(item, next, "", yield)
		case item.size > maxColumns:
			err = next.Locate(errTooWide)
		default:
			if next.numbers = item.cells(); item.isScalar() {
				next.numbers = []string{item.text}
			}
			err = yield(next)
		}
	}
	return err
}

func (r *Reader) expandObject(n node, outer row, take string, yield func(row) error) (err error) {
	members, roles := r.flatten(n)
	if take == "" && roles.hasValue() {
		return r.spread(members, outer, yield)
	}
	every := func(is func(key string, item node) bool) bool {
		return n.size > 0 && !slices.ContainsFunc(members, func(m member) bool { return !m.isInner && !is(m.written, m.node) })
	}
	if take == "" && (every(func(key string, item node) bool { return isNumber(key) && !item.isList() }) ||
		every(func(_ string, item node) bool { return r.hasValues(item) })) { // each row stands under its label
		for i := 0; i < n.size && err == nil; i++ {
			item, next := n.item(i), r.beside(outer, []string{"key"}, n.keys[i:i+1])
			if next.Row = i + 1; item.isScalar() {
				item = container([]string{"value"}, []node{item})
			}
			inner, _ := r.flatten(item)
			err = r.spread(inner, next, yield)
		}
		return err
	}

	chosen, err := r.choose(members, take)
	if err != nil {
		return outer.Locate(err)
	}
	if chosen == nil {
		return r.spread(members, outer, yield) // a row without a value, for which the caller has the better error
	}
	content := chosen.node
	if take == "" && r.Taken == "" {
		r.Taken = chosen.written
	}
	if header := n.get("columns"); chosen.written == "data" && header.isList() { // pandas' split layout
		content.item = func(i int) node {
			if cells := chosen.item(i); cells.size == header.size && cells.isList() {
				cells.keys = header.cells()
				return cells
			}
			return node{keys: []string{}, err: fault.Invalid.Errorf(`row %d of "data" does not have a cell for each of "columns"`, i+1)}
		}
		members = slices.DeleteFunc(members, func(m member) bool { return m.written == "columns" })
	}
	var names, cells []string
	for _, m := range members {
		switch {
		case m.written == chosen.written || strings.HasPrefix(m.written, chosen.written+"."):
		case m.role.isValue() || m.role != Ignored && m.isSeries():
			r.Ignore(m.written)
		default:
			names, cells = append(names, m.written), append(cells, r.cell(m.node))
		}
	}
	return r.expand(content, r.beside(outer, names, cells), "", yield)
}

// choose returns the member that holds the rows, or nil if none can. Without take it ranks the members: first a
// matrix or anything with value columns, then a list of other objects, a vector, and a scalar. Two of the best rank are an error.
func (r *Reader) choose(members []member, take string) (*member, error) {
	_, etaRole := r.names.schema("eta")
	var ranks [4][]string
	var all []string
	for _, m := range members {
		rank := -1
		switch _, known := Known(fold(m.written)); {
		case m.isInner:
			continue
		case m.role == Parameter, known == Value && m.role != Value: // a variable such as eta is never taken for the steps, unless it is renamed
		case m.isList() && (m.first().isList() || r.Binary) || r.hasValues(m.node) || r.hasValues(m.first()) && m.isList():
			rank = 0
		case m.isList() && m.first().keys != nil:
			rank = 1
		case m.isList() && etaRole == Ignored: // where values are wanted, a vector is an unknown column
			rank = 2
		case r.Binary:
			rank = 3
		}
		if all = append(all, m.written); rank >= 0 {
			ranks[rank] = append(ranks[rank], m.written)
		}
	}
	if take == "" {
		i := slices.IndexFunc(ranks[:], func(names []string) bool { return names != nil })
		if i < 0 {
			return nil, nil
		}
		all = ranks[i]
	}
	take, err := pick(all, take)
	if i := slices.IndexFunc(members, func(m member) bool { return m.written == take }); err == nil {
		return new(members[i]), nil
	}
	return nil, err
}

// pick returns the name that is to be taken, or else the only one.
func pick(names []string, take string) (string, error) {
	list := QuoteAll(names[:min(len(names), 4*maxListed)])
	at := slices.Index(names, take)
	switch {
	case take == "" && len(names) == 1:
		return names[0], nil
	case take == "":
		return "", fault.Invalid.Errorf("the file holds %s; choose one with --take", list)
	case at < 0:
		return "", fault.Invalid.Blame("take", "the file has no %s; it holds %s", fault.Quote(take), cmp.Or(list, "nothing"))
	case slices.Contains(names[at+1:], take):
		return "", fault.Invalid.Errorf("the file holds %s twice", fault.Quote(take))
	}
	return take, nil
}

// beside returns outer with more columns. If both have the same known column, the new one is used, with a warning.
func (r *Reader) beside(outer row, names, cells []string) row {
	all := row{Place: outer.Place}
	if outer.names == nil {
		return row{Place: outer.Place, names: names, cells: cells}
	}
	for i, written := range outer.names {
		name := r.names.column(written).name
		if name != "" && slices.ContainsFunc(names, func(other string) bool { return r.names.column(other).name == name }) {
			r.Warn("the " + fault.Quote(written) + " beside the rows is not used, as they have their own")
		} else {
			all.names, all.cells = append(all.names, written), append(all.cells, outer.cells[i])
		}
	}
	all.names, all.cells = append(all.names, names...), append(all.cells, cells...)
	return all
}

// spread yields an object as one row, or as a table if its value column is a series: a list, or an object
// from row labels to cells, as pandas writes by default. Any other member then holds for every row.
func (r *Reader) spread(members []member, outer row, yield func(row) error) error {
	var series, lone roleCount
	var leader member // the first value column, whose labels name the rows
	for _, m := range members {
		if !m.isSeries() {
			lone[m.role]++
		} else if series[m.role]++; m.role.isValue() && leader.isScalar() {
			leader = m
		}
	}
	// Beside a single value, a list under a name such as a is not taken for a coefficient.
	isTable := series[Indexed] > 0 && series[Index] > 0 || lone[Value] == 0 && (series[Value] > 0 || series[Indexed] > 0 && lone[Index] > 0)

	names, cells := make([]string, 0, len(members)), make([]string, 0, len(members))
	varying := map[int]func(i int) node{} // by place in cells
	for _, m := range members {
		if isTable && m.isSeries() && (m.role != Ignored || m.field.Name != "") {
			m.node = m.whole()
			item, err := align(m, leader)
			if err != nil && m.role != Ignored {
				return outer.Locate(err)
			} else if err == nil {
				varying[len(cells)], m.node = item, node{}
			}
		}
		if m.field.Name != "" && m.isSeries() { // as in "q": {"value": 0.1}, each item may be the parameter
			for i := range min(m.size, maxListed) {
				names, cells = append(names, m.written), append(cells, r.cell(m.item(i)))
			}
			continue
		}
		names, cells = append(names, m.written), append(cells, r.cell(m.node))
	}
	shared := r.beside(outer, names, cells)
	if !isTable {
		return yield(shared)
	}
	for i := range leader.size {
		next := row{Place: Place{shared.Line, i + 1}, names: shared.names, cells: slices.Clone(shared.cells)}
		for place, item := range varying {
			next.cells[len(shared.cells)-len(cells)+place] = r.cell(item(i))
		}
		if err := yield(next); err != nil {
			return err
		}
	}
	return nil
}

// align matches the cells of m to the rows of the leader, by their labels. The function that it returns gives the cell for row i.
func align(m, leader member) (func(i int) node, error) {
	if m.err != nil {
		return nil, m.err
	}
	if m.size != leader.size {
		return nil, fault.Invalid.Errorf("the column %s has %d cells, and %s has %d", leader.name, leader.size, m.name, m.size)
	}
	if m.isList() && leader.isList() {
		return m.item, nil
	}
	places := make(map[string]int, m.size)
	for i := range m.size {
		if places[m.key(i)] = i; len(places) <= i {
			return nil, fault.Invalid.Errorf("the column %s repeats a row label", m.name)
		}
	}
	for i := range leader.size {
		if _, ok := places[leader.key(i)]; !ok {
			return nil, fault.Invalid.Errorf("the column %s has no row %s", m.name, fault.Quote(leader.key(i)))
		}
	}
	return func(i int) node { return m.item(places[leader.key(i)]) }, nil
}

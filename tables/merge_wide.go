package tables

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/tables/internal/methodid"
)

// MergeWide is [Merge] for the table that one run would have written with [Table.Wide]. It also takes a file that is
// no shard. Such a file does not say how many rows it should have, so those of one method need only form a grid.
//
// Worst cases may come from several runs, each as one file or as its shards. The table then has a column for each method,
// with blanks where it lacks an N. The step matrices of one file count as one method, since each has only one N.
func MergeWide(ctx context.Context, w io.Writer, format Format, shards ...ShardFile) error {
	return MergeWideOf(ctx, w, format, "", shards...)
}

// MergeWideOf is [MergeWide] for the column named by value, as in [Table.Value].
func MergeWideOf(ctx context.Context, w io.Writer, format Format, value string, shards ...ShardFile) error {
	return View{}.MergeWide(ctx, w, format, value, shards...)
}

// MergeWide is [MergeWideOf], with the table shown as v says.
func (v View) MergeWide(ctx context.Context, w io.Writer, format Format, value string, files ...ShardFile) error {
	batches, err := sortIntoBatches(ctx, files)
	if err != nil {
		return err
	}
	var layouts []layout
	for _, b := range batches {
		layouts = append(layouts, layoutOf(b.first, 0))
	}
	p, errValue := newPivot(value, v, layouts...)
	known := map[string]method{} // so that a method whose rows are in two batches has one column
	for run, b := range batches {
		own := map[string]method{}
		methodOf := func(id string) method {
			key, found := methodid.AnyN(id), known
			if key != id {
				found = own
			}
			if _, ok := found[key]; !ok {
				found[key] = method{id, b.nameOf(id), run}
				if name := found[key].name; name != id && name == methodid.Brief(id) && len(v.Labels) == 0 && v.Note != nil {
					v.Note(name + " is named after a hash of its numbers; to rename it, give one --label for each method ('' keeps a name)")
				}
			}
			return found[key]
		}
		m := merger{whole: b.whole}
		var add func([]string) error
		err := m.pass(ctx, b.files, func(cells []string) error {
			if add == nil { // only now, so that a damaged file is reported as such and not as lacking the value
				if err := cmp.Or(errValue, checkWideSize(m.rows, m.prec)); err != nil {
					return err
				}
				add = p.adder(m.layout, methodOf)
			}
			if at := place(m.columns, "optimal"); at >= 0 && cells[at] == stopped && v.Note != nil {
				v.Note(fmt.Sprintf("%s at N = %s, q = %s: %s", strconv.Quote(b.files[0].Name), cells[cellN], cells[cellQ], (&Design{Optimal: stopped}).Warning()))
			}
			return add(cells)
		})
		if err != nil {
			return err
		}
	}
	return p.write(ctx, w, format, len(batches) > 1)
}

// A batch is the files that one run has written: its shards, or a single file that is no shard.
type batch struct {
	files   []ShardFile
	first   map[string]string // the cells of the first row, or nil if there is none
	whole   map[string]string // see [merger]
	isMixed bool              // a file that is no shard has several methods
}

// nameOf returns the name of a method that has no label. A hash tells a reader nothing, so the name of the file is preferred to it.
func (b batch) nameOf(id string) string {
	name := filepath.Base(b.files[0].Name)
	if methodid.Brief(id) == id || b.whole == nil || b.isMixed || name == "-" {
		return methodid.Name(id)
	}
	return strings.TrimSuffix(name, filepath.Ext(name))
}

// sortIntoBatches finds which files belong together. Only worst cases can form more than one batch.
func sortIntoBatches(ctx context.Context, files []ShardFile) (batches []batch, _ error) {
	var others []batch // of η*, empty or damaged
	for _, file := range files {
		b := survey(ctx, file)
		at := slices.IndexFunc(batches, func(other batch) bool { return b.whole == nil && other.first["grid"] == b.first["grid"] })
		switch _, isWorstCase := b.first["measure"]; {
		case !isWorstCase:
			others = append(others, b)
		case at < 0:
			batches = append(batches, b)
		default:
			batches[at].files = append(batches[at].files, file)
		}
	}
	switch {
	case others == nil && batches != nil:
		return batches, nil
	case len(files) == 1:
		return others, nil
	case len(batches) > 1 || len(batches) == 1 && batches[0].whole != nil:
		return nil, fault.Invalid.Errorf("%s has no rows of worst cases; merge takes those that worst and design write as CSV without --wide, and adds η* itself", strconv.Quote(others[0].files[0].Name))
	}
	all := batch{files: files} // the shards of one table, of which some may be empty
	for _, b := range slices.Concat(batches, others) {
		if all.first == nil {
			all.first = b.first
		}
	}
	return []batch{all}, nil
}

// survey returns a file as a batch of its own. It checks nothing, since the merge reads the file again and meets any fault.
func survey(ctx context.Context, file ShardFile) batch {
	b := batch{files: []ShardFile{file}}
	s, err := openShard(file)
	if err != nil {
		return b
	}
	defer s.stop()
	rows, digits := 0, 1 // the most of any result, as some may have lost their trailing zeros
	for record, err, ok := s.next(); ok && err == nil && ctx.Err() == nil; record, err, ok = s.next() {
		if rows++; rows == 1 {
			b.first = record.Cells
		}
		if isShardRow(record) {
			return b
		}
		b.isMixed = b.isMixed || methodid.AnyN(record.Cells["method"]) != methodid.AnyN(b.first["method"])
		results := []string{"eta"}
		if _, isWorstCase := record.Cells["measure"]; isWorstCase {
			results = append(results, "lower", "upper")
		}
		for _, name := range results {
			if d, err := number.Computed.Decimal(record.Cells[name]); err == nil {
				digits = max(digits, digitsOf(d))
			}
		}
	}
	b.whole = map[string]string{"rows": strconv.Itoa(rows), "prec": fmt.Sprint(root.PrecFor(digits)), "grid": strings.Repeat("g", gridCellLength)}
	return b
}

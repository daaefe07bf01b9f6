package compare

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/number"
	"github.com/exactrisk/exact/internal/records"
	"github.com/exactrisk/exact/internal/steps"
)

// This file words the errors that show the flag that would read a file. A suggestion is
// only an example: nothing is judged by it.

// mostInOrder is the most columns that a suggestion names in order.
const mostInOrder = 50

// renamed returns a renaming to ours for each of the names.
func renamed(names []string, ours string) (candidates []string) {
	for _, name := range names {
		candidates = append(candidates, name+"="+ours)
	}
	return candidates
}

// errNoValue is the error for a record with no value column.
func (f *file) errNoValue(record records.Record) error {
	names, otherwise := slices.Concat(f.in.Ignored, f.unused), ""
	if f.in.IsJSON() {
		names = slices.Concat(f.unused, record.Numeric)
		otherwise = `; each object must be one row, as pandas writes them with orient="records"`
	}
	if f.in.IsJSON() && f.holdsRows(record) {
		names = nil
	}
	slices.Reverse(names)
	advice := cmp.Or(f.suggest("; name it", renamed(names, "eta")...), otherwise)
	return fault.Invalid.Errorf("there is no value column (%s)%s", valueColumnsHint, advice)
}

// holdsRows reports whether a JSON object has rows inside it, as pandas writes them with the
// orient split, table or index. A renaming would read one of them at most.
func (f *file) holdsRows(record records.Record) bool {
	has := func(name string) bool { return slices.Contains(f.in.Ignored, name) }
	isNumbered := func(path string) bool {
		label, _, isNested := strings.Cut(path, ".")
		return isNested && strings.Trim(label, "0123456789") == ""
	}
	return has("data") && (has("columns") || has("schema")) || slices.ContainsFunc(record.Numeric, isNumbered)
}

// errNoN is the error for a record without N.
func (f *file) errNoN(record records.Record) error {
	names := slices.Concat(f.in.Ignored, record.Numeric)
	if slices.Contains(f.unused, "k") {
		names = slices.Insert(names, 0, "k")
	}
	return fault.Invalid.Errorf("there is no N: add a column N, or give --N%s", f.suggest("; or name the column", renamed(names, "N")...))
}

// adviseOnHeader adds a suggestion to an error of the reader, if the header has the right
// names with the wrong separator, as from numpy.savetxt(…, header="N, q, eta").
func (f *file) adviseOnHeader(err error) error {
	if names := f.in.HeaderInOrder(); names != "" {
		return fmt.Errorf("%w%s", err, f.suggest("; name the columns", names))
	}
	return err
}

// errNoHeader is the error for rows that have no header and are no step matrix, for the reason given.
func (f *file) errNoHeader(rows []records.Row, reason error) error {
	title := f.in.Title()
	hasNames := len(title) > 1 && (len(rows) == 0 || len(title) == len(rows[0].Cells))
	const longestName = 30 // bytes; more is a sentence
	var candidates []string
	if hasNames && !slices.ContainsFunc(title, func(name string) bool { return len(name) > longestName }) {
		candidates = renamings(title)
	}
	if len(rows) > 0 {
		candidates = append(candidates, positions(rows)...)
	} else {
		candidates = append(candidates, positions([]records.Row{{Cells: title}})...)
	}
	advice := f.suggest("name the columns", candidates...)
	// Below names, unlike the labels 0, 1, 2 of pandas, the rows are a table whatever their shape.
	isUsual := errors.Is(reason, steps.ErrUsual) && (!hasNames || title[0] == "0" || f.in.Expression() != "")
	switch {
	case isUsual && advice == "":
		return reason
	case isUsual && len(rows) > 0:
		return fmt.Errorf("%w; or if this is a table, %s", reason, advice)
	}
	err := fmt.Errorf("%w (%s)", records.ErrNoHeader, valueColumnsHint)
	if advice != "" {
		err = fmt.Errorf("%w; %s", err, advice)
	}
	if len(rows) > 0 && !errors.Is(reason, errTable) && !hasNames {
		return fmt.Errorf("%w; or else %w", err, reason)
	}
	return err
}

var (
	// wideHeader matches how package tables starts a wide table, in any format: N, and then a
	// heading that states q or κ.
	wideHeader = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?m)^[\s|\[{"$]*N[$"]*(: \d+)?[\s,|&"$]+(risk[\s&\\$]+)*(q|\\?kappa|κ) ?=`)
	})
	// wideHeading matches a heading in any format but LaTeX, which spreads it over several
	// lines, and the table over several blocks.
	wideHeading = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(risk )?(q|kappa)=([\w.+/-]+)(?: w=([\w.+/:-]+))?(?: R2=[\w.+/-]+)?`)
	})
)

// refuseWide returns an error if the file is a wide table, whose headings would pass for
// unknown columns. It shows how to read the first column.
func (f *file) refuseWide(r *bufio.Reader) error {
	const enough = 1024 // bytes, to see the first heading
	start, err := r.Peek(enough)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if !bytes.ContainsRune(start, '=') || bytes.Contains(bytes.ToLower(start), []byte("eta")) {
		return nil // above a column eta or theta, such a line is a title
	}
	at := wideHeader().FindIndex(start)
	if at == nil {
		return nil
	}
	const refusal = "this is a wide table, with a column for each problem; write it without --wide"
	heading := wideHeading().FindStringSubmatch(string(start[at[0]:]))
	if heading == nil {
		return fault.Invalid.Errorf(refusal)
	}
	_, _ = io.CopyN(io.Discard, r, records.MaxLine) // for the trials; after an error they have less to go by
	value, flags := "eta", fmt.Sprintf(" --%s %s --w %s", heading[2], heading[3], strings.ReplaceAll(cmp.Or(heading[4], "x"), ":", ","))
	if heading[1] != "" {
		value, flags = "risk", flags+", with the table's --L and its radius for these weights"
	}
	var candidates []string
	for others := range mostInOrder {
		candidates = append(candidates, "N,"+value+strings.Repeat(",-", others))
	}
	if bytes.ContainsRune(start, '{') {
		candidates = nil // JSON fields have no order
	}
	advice := f.suggest(", or pick one column", append(candidates, heading[0]+"="+value)...)
	if advice == "" {
		flags = ""
	}
	return fault.Invalid.Errorf("%s%s%s", refusal, advice, flags)
}

// renamings suggests that an unknown name is eta, the last for preference, and that the first is N.
func renamings(title []string) (candidates []string) {
	var unknown []string
	hasN := false
	for _, written := range title[:min(len(title), mostInOrder)] {
		name, role := schema(strings.ToLower(written))
		hasN = hasN || name == "N"
		if written != "" && role != records.Parameter {
			unknown = append(unknown, written)
		}
	}
	slices.Reverse(unknown)
	values := renamed(unknown, "eta")
	if last := len(unknown) - 1; !hasN && last > 0 {
		for _, value := range values[:last] {
			candidates = append(candidates, unknown[last]+"=N,"+value)
		}
	}
	return append(candidates, values...)
}

// positions suggests names for the columns of rows, in order.
func positions(rows []records.Row) (candidates []string) {
	width := len(rows[0].Cells)
	switch {
	case width > mostInOrder:
		return nil
	case width <= 1:
		return []string{"eta"}
	case width == 2:
		return []string{"N,eta"}
	case width == 3 && len(rows) > 2 && isCounting(rows[2:3], 1):
		candidates = []string{"k,i,h"}
	}
	rest := strings.Repeat("-,", width-3) + "eta"
	return append(candidates, "N,q,"+rest, "N,-,"+rest, "-,N,"+rest)
}

// isCounting reports whether a column holds only whole numbers from 1 up, as N does.
func isCounting(rows []records.Row, column int) bool {
	return !slices.ContainsFunc(rows, func(row records.Row) bool {
		if column >= len(row.Cells) {
			return true
		}
		r, err := records.Rat(row.Cells[column], number.Typed)
		return err != nil || !r.IsInt() || r.Sign() <= 0
	})
}

// shellWord makes text from a file safe to show, and to paste into a shell.
func shellWord(text string) string {
	const longest = 120
	if len(text) > longest && strings.Contains(text, "=") || strings.ContainsFunc(text, func(c rune) bool { return !unicode.IsPrint(c) }) {
		return "theirs=" + cmp.Or(text[strings.LastIndex(text, "=")+1:], "eta")
	}
	if strings.ContainsFunc(text, func(c rune) bool {
		return !unicode.IsLetter(c) && !unicode.IsDigit(c) && !strings.ContainsRune("_-.,=/", c)
	}) {
		return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	}
	return text
}

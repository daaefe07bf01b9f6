package compare

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/read/records"
	"github.com/exactrisk/exact/internal/read/stated"
	"github.com/exactrisk/exact/internal/read/stepfile"
	"github.com/exactrisk/exact/tables/internal/sheet"
)

// This file builds the errors for a file whose columns are not recognised. They suggest a value of
// --columns that has been tried on the first rows. A suggestion is only shown, and never applied.

// mostInOrder is the most columns that a suggestion names in order.
const mostInOrder = 50

// suggest returns lead followed by the first candidate for --columns that reads the file, or "" if none does.
func (f *file) suggest(lead string, candidates ...string) string {
	if f.isTrial || f.rows > 0 {
		return ""
	}
	if i := slices.IndexFunc(candidates, f.isReadBy); i >= 0 {
		return lead + ", as in --columns " + records.ShellWord(candidates[i])
	}
	return ""
}

// isReadBy reports whether the first rows state valid problems and values once columns is
// added to the options. They may still lack N, which a flag can give. Nothing is solved.
func (f *file) isReadBy(columns string) bool {
	const mostRows = 100
	in, err := f.in.Retry(columns)
	if err != nil {
		return false
	}
	trial := &file{Options: f.Options, in: stated.Reader{Reader: in, Defaults: f.Defaults}, isTrial: true}
	trial.in.Defaults.N = cmp.Or(f.Defaults.N, 1)
	err = trial.each(func(record records.Record, entries []entry) error {
		params, _, err := trial.parseQuery(record, entries[0].column)
		if _, _, invalid := params.Resolve(); trial.rows < mostRows {
			return cmp.Or(err, invalid)
		}
		return records.ErrCut
	})
	return trial.rows > 0 && (err == nil || errors.Is(err, records.ErrCut))
}

// errNoValue is the error for a record with no value column.
func (f *file) errNoValue(record records.Record) error {
	_, hasN := record.Cells["N"]
	names := slices.Concat(f.in.Unbound(), f.in.Ignored)
	return fault.Invalid.Errorf("there is no value column (%s)%s", valueColumnsHint, f.suggest("; name it", renamings(names, hasN || f.Defaults.N != 0)...))
}

// errNoN is the error for a record without N.
func (f *file) errNoN() error {
	var candidates []string
	for _, name := range slices.Concat([]string{"k"}, f.in.Unbound()) {
		candidates = append(candidates, name+"=N")
	}
	return fault.Invalid.Errorf("there is no N: add a column N, or give --N%s", f.suggest("; or name the column", candidates...))
}

var errNoHeader = fault.Invalid.Errorf("no header names a value column (%s)", valueColumnsHint)

// errNoHeader is the error for rows that have no header and are no step matrix, for the reason given.
func (f *file) errNoHeader(reason error) error {
	rows, title := f.grid.Rows, f.in.Title
	hasNames := len(title) > 1 && (len(rows) == 0 || len(title) == len(rows[0].Numbers))
	const longestName = 30 // bytes; more is a sentence
	var candidates []string
	if hasNames && !slices.ContainsFunc(title, func(name string) bool { return len(name) > longestName }) {
		candidates = renamings(title, slices.ContainsFunc(title, func(name string) bool { return strings.EqualFold(name, "N") }))
	}
	if len(rows) > 0 {
		candidates = append(candidates, positions(rows)...)
	} else {
		candidates = append(candidates, positions([]records.Record{{Numbers: title}})...)
	}
	advice := f.suggest("name the columns", candidates...)
	// Rows under a line of names are a table, so no advice on step matrices fits. The labels 0, 1, 2 of pandas are no names.
	isUsual := errors.Is(reason, stepfile.ErrUsual) && (!hasNames || title[0] == "0")
	switch {
	case isUsual && advice == "":
		return reason
	case isUsual && len(rows) > 0:
		return fmt.Errorf("%w; or if this is a table, %s", reason, advice)
	}
	err := errNoHeader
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
	// heading that states q or κ, or in LaTeX whichever of q, w and R² varies.
	wideHeader = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?m)^[\s|\[{"$]*N[$"]*(: \d+)?[\s,|&"$]+(risk[\s&\\$]+)*(q|\\?kappa|κ|w|R\^2) ?=`)
	})
	// wideHeading matches a heading in any format but LaTeX, which spreads it over several
	// lines, and the table over several panels.
	wideHeading = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(risk )?(q|kappa)=([\w.+/-]+)(?: w=([\w.+/:-]+))?(?: R2=[\w.+/-]+)?`)
	})
)

// refuseWide returns an error if the file is a wide table, whose headings would pass for
// unknown columns. It shows how to read the first column.
func (f *file) refuseWide() error {
	const enough = 1024 // bytes, to see the first heading
	start := f.in.Head(enough)
	const refusal = "this is a wide table, with a column for each problem; write it without --wide"
	if sheet.IsWide([]byte(start)) && wideHeader().FindStringIndex(start) == nil { // its heads start with methods
		return fault.Invalid.Errorf(refusal)
	}
	if !strings.ContainsRune(start, '=') || strings.Contains(strings.ToLower(start), "eta") {
		return nil // above a column eta or theta, such a line is a title
	}
	at := wideHeader().FindStringIndex(start)
	if at == nil {
		return nil
	}
	heading := wideHeading().FindStringSubmatch(start[at[0]:])
	if heading == nil {
		return fault.Invalid.Errorf(refusal)
	}
	value, flags := "eta", fmt.Sprintf(" --%s %s --w %s", heading[2], heading[3], strings.ReplaceAll(cmp.Or(heading[4], "x"), ":", ","))
	if heading[1] != "" {
		value, flags = "risk", flags+", with the table's --L and its radius for these weights"
	}
	var candidates []string
	for others := range mostInOrder {
		candidates = append(candidates, "N,"+value+strings.Repeat(",-", others))
	}
	advice := f.suggest(", or pick one column", append(candidates, heading[0]+"="+value)...)
	if advice == "" {
		flags = ""
	}
	return fault.Invalid.Errorf("%s%s%s", refusal, advice, flags)
}

// renamings suggests that an unknown name is eta, the last for preference, and that the first is N.
func renamings(names []string, hasN bool) (candidates []string) {
	var unknown []string
	for _, written := range names[:min(len(names), mostInOrder)] {
		if _, role := records.Known(strings.ToLower(written)); written != "" && role != records.Parameter && !slices.Contains(unknown, written) {
			unknown = append(unknown, written)
		}
	}
	var alone []string
	for i, name := range slices.Backward(unknown) {
		if alone = append(alone, name+"=eta"); !hasN && i > 0 {
			candidates = append(candidates, unknown[0]+"=N,"+name+"=eta")
		}
	}
	return append(candidates, alone...)
}

// positions suggests names for the columns of rows, in order.
func positions(rows []records.Record) (candidates []string) {
	width := len(rows[0].Numbers)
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
func isCounting(rows []records.Record, column int) bool {
	return !slices.ContainsFunc(rows, func(row records.Record) bool {
		if column >= len(row.Numbers) {
			return true
		}
		r, err := records.Rat(row.Numbers[column], number.Typed)
		return err != nil || !r.IsInt() || r.Sign() <= 0
	})
}

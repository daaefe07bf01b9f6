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
)

// This file words the errors that show the flag that would read a file. A suggestion is
// only an example: nothing is read by it.

// errNoValue is the error for a record with no value column.
func (f *file) errNoValue(record records.Record) error {
	names := slices.Concat([]string{"theirs"}, f.in.Ignored, f.unused)
	likely, otherwise := names[len(names)-1], ""
	if f.in.IsJSON() {
		likely = cmp.Or(record.Numeric, slices.Concat(f.unused, names)[0])
		otherwise = `, or write one object for each row, as pandas does with orient="records"`
	}
	return fault.Invalid.Errorf("there is no value column (%s); name it, as in --columns %s%s", valueColumnsHint, shellWord(likely+"=eta"), otherwise)
}

// likelyN returns a column that may be N.
func (f *file) likelyN() string {
	if slices.Contains(f.unused, "k") {
		return "k"
	}
	return slices.Concat(f.in.Ignored, []string{"theirs"})[0]
}

// errNoHeader is the error for rows that have no header and are no step matrix, for the
// reason given, if any.
func (f *file) errNoHeader(rows []records.Row, reason error) error {
	title := f.in.Title()
	isHeader := len(rows) == 0 || len(title) == len(rows[0].Cells)
	const longestName = 30 // bytes; more is a sentence
	example := positions(rows)
	if isHeader && len(title) > 1 && !slices.ContainsFunc(title, func(name string) bool { return len(name) > longestName }) {
		example = renamings(title)
	}
	err := fmt.Errorf("%w (%s); name the columns, as in --columns %s", records.ErrNoHeader, valueColumnsHint, shellWord(example))
	if len(rows) > 0 && reason != nil && !errors.Is(reason, errTable) && (!isHeader || len(title) <= 1) {
		return fmt.Errorf("%w; or else %w", err, reason)
	}
	return err
}

// wideHeader matches how package tables starts a wide table, in any format: N, and then a
// heading that states q.
var wideHeader = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?m)^[\s|{"$]*N[$"]*(: \d+)?[\s,|&"$]+(risk[\s&\\$]+)*q ?=`)
})

// refuseWide returns an error if the file is a wide table, whose headings would pass for
// unknown columns.
func refuseWide(r *bufio.Reader) error {
	const enough = 1024 // bytes, to see the first heading
	start, err := r.Peek(enough)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if bytes.ContainsRune(start, '=') && wideHeader().Match(start) {
		return fault.Invalid.Errorf("this is a wide table, with a column for each problem; write it without --wide, or pick one column, as in --columns N,-,eta --q 0.1")
	}
	return nil
}

// renamings suggests that the first unknown name is N, and the last one eta.
func renamings(title []string) string {
	var unknown []string
	hasN := false
	for _, written := range title {
		name, role := schema(strings.ToLower(written))
		hasN = hasN || name == "N"
		if written != "" && role != records.Parameter {
			unknown = append(unknown, written)
		}
	}
	switch {
	case len(unknown) == 0 || strings.Contains(strings.Join(unknown, ""), ","):
		return positions([]records.Row{{Cells: title}})
	case hasN || len(unknown) == 1:
		return unknown[len(unknown)-1] + "=eta"
	}
	return unknown[0] + "=N," + unknown[len(unknown)-1] + "=eta"
}

// positions suggests names for the columns of rows, in order.
func positions(rows []records.Row) string {
	const mostShown = 12
	width := 3
	if len(rows) > 0 && len(rows[0].Cells) <= mostShown {
		width = len(rows[0].Cells)
	}
	switch {
	case width <= 1:
		return "eta"
	case width == 2:
		return "N,eta"
	case width == 3 && len(rows) > 2 && isCounting(rows[2:3], 1):
		return "k,i,h"
	}
	return "N,q," + strings.Repeat("-,", width-3) + "eta"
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
	if len(text) > longest || strings.ContainsFunc(text, func(c rune) bool { return !unicode.IsPrint(c) }) {
		return "theirs=" + cmp.Or(text[strings.LastIndex(text, "=")+1:], "eta")
	}
	if strings.ContainsFunc(text, func(c rune) bool {
		return !unicode.IsLetter(c) && !unicode.IsDigit(c) && !strings.ContainsRune("_-.,=/", c)
	}) {
		return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	}
	return text
}

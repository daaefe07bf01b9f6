package sheet

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
)

// This file reads a wide table back, to draw it.

// headsComment starts the line of a LaTeX table that repeats its heads as CSV has them.
const headsComment = "% columns: "

// latexOpening matches the start of such a table, which may have moved into a paper.
const latexOpening = `% needs .*\n[ \t]*` + headsComment

// A Cell is a value of a wide table.
type Cell struct {
	N, Value string
	Name     string            // of the method, or Optimum; "" if the table names none
	Proximal bool              // the head says so
	Holds    string            // risk or excess, or "" for η* or an upper end
	Problem  map[string]string // the labels of the head that have a value, such as q and w
}

const statedProblem = `((?:measure=\w )?(?:q|kappa)=[\w.+/-]+(?: (?:w|L|R2)=[\w.+/:-]+)*)`

// IsWide reports whether a file that starts so is a wide table that [ReadWide] can read.
func IsWide(start []byte) bool {
	const (
		opening   = `(^\x{feff}?(N,|N  |\| N \| |\[\s*\{"N": \d+, )|` + latexOpening + `N,)`
		lastHead  = `(.*[ ",])?` + statedProblem + `("?\r?\n| \|\r?\n|": "[\w.*-]+"\})`
		plainHead = `^\x{feff}?(N,[^,"=\n]*,|N  +[^=\n]*[^=\s]  |\| N \| [^=\n]* \| )` // as in "N,eta,q=0.1", where the last is a remark
	)
	return regexp.MustCompile(opening+lastHead).Match(start) && !regexp.MustCompile(plainHead).Match(start)
}

var errMisfit = fault.Invalid.Errorf("the rows of this wide table do not fit its heads")

// ReadWide returns the cells of a table that [Wide.Write] has written, column by column and without the blank ones.
func ReadWide(file []byte) (cells []Cell, _ error) {
	text := strings.TrimSpace(strings.ReplaceAll(strings.TrimPrefix(string(file), "\ufeff"), "\r", ""))
	split := splitPlain
	switch inLaTeX := regexp.MustCompile(latexOpening).Split(text, -1); {
	case len(inLaTeX) > 2:
		return nil, fault.Invalid.Errorf("there are several wide tables; give each a file of its own")
	case len(inLaTeX) == 2:
		split, text = splitLaTeX, inLaTeX[1]
	case strings.HasPrefix(text, "|"):
		split = splitMarkdown
	case strings.HasPrefix(text, "["):
		split = splitJSON
	}
	rows, err := split(text)
	if err != nil || slices.ContainsFunc(rows, func(row []string) bool { return len(row) != len(rows[0]) }) {
		return nil, errMisfit
	}
	head := regexp.MustCompile(`^(?:(.*?) )??(f\+h )?(?:(risk|excess) )?` + statedProblem + `$`)
	for j := 1; j < len(rows[0]); j++ {
		parts := head.FindStringSubmatch(rows[0][j])
		if parts == nil {
			return nil, fault.Invalid.Errorf("the column %s of this wide table does not state its q", fault.Quote(rows[0][j]))
		}
		problem := map[string]string{}
		for label := range strings.FieldsSeq(parts[4]) {
			name, value, _ := strings.Cut(label, "=")
			problem[name] = strings.ReplaceAll(value, ":", ",")
		}
		for _, row := range rows[1:] {
			if row[j] != "" {
				cells = append(cells, Cell{row[0], strings.TrimSuffix(row[j], Mark), parts[1], parts[2] != "", parts[3], problem})
			}
		}
	}
	return cells, nil
}

// splitPlain splits CSV, or aligned text, in which each cell starts below its head.
func splitPlain(text string) (rows [][]string, err error) {
	if strings.HasPrefix(text, "N,") {
		if rows, err = csv.NewReader(strings.NewReader(text)).ReadAll(); err == nil {
			for j, head := range rows[0] {
				rows[0][j] = strings.TrimPrefix(head, "'")
			}
		}
		return rows, err
	}
	lines := strings.Split(text, "\n")
	heads := regexp.MustCompile(`\S+( \S+)* *`).FindAllString(lines[0], -1)
	for _, line := range lines {
		rest, row := []rune(line), []string{}
		for j, head := range heads {
			end := len(rest)
			if j < len(heads)-1 {
				end = min(end, len([]rune(head)))
			}
			if end < len(rest) && rest[end-1] != ' ' { // half a number would still be a number
				return nil, errMisfit
			}
			row, rest = append(row, strings.TrimSpace(string(rest[:end]))), rest[end:]
		}
		rows = append(rows, row)
	}
	return rows, nil
}

func splitMarkdown(text string) (rows [][]string, _ error) {
	escaped := regexp.MustCompile(`\\(.)`)
	for line := range strings.Lines(text) {
		row := strings.Split(strings.TrimSuffix(strings.TrimPrefix(strings.TrimSpace(line), "| "), " |"), " | ")
		for j, cell := range row {
			row[j] = escaped.ReplaceAllString(cell, "$1")
		}
		if row[0] != "---" {
			rows = append(rows, row)
		}
	}
	return rows, nil
}

// splitJSON goes by tokens, since a map would lose the order of the columns. A row has no field
// for a blank cell, so a new head goes after the one that it follows in its row.
func splitJSON(text string) ([][]string, error) {
	var objects []json.RawMessage
	err := json.Unmarshal([]byte(text), &objects)
	rows := [][]string{{"N"}}
	for _, object := range objects {
		in, at := json.NewDecoder(bytes.NewReader(object)), 0
		rows = append(rows, make([]string, len(rows[0])))
		for in.Token(); in.More(); { // Unmarshal has checked the syntax
			var value json.RawMessage
			token, _ := in.Token()
			if err := in.Decode(&value); err != nil {
				return nil, err
			}
			head, _ := token.(string)
			if !slices.Contains(rows[0], head) {
				for i := range rows {
					rows[i] = slices.Insert(rows[i], at+1, "")
				}
				rows[0][at+1] = head
			}
			at = slices.Index(rows[0], head)
			rows[len(rows)-1][at] = strings.Trim(string(value), `"`)
		}
	}
	return rows, err
}

// splitLaTeX starts at the heads in their comment. It joins the rows of the panels, each of which
// has every N, and the lines of a long number.
func splitLaTeX(text string) ([][]string, error) {
	heads, rest, _ := strings.Cut(text, "\n")
	rest, _, isWhole := strings.Cut(rest, `\endgroup`)
	if !isWhole {
		return nil, errMisfit
	}
	rows, err := splitPlain(heads)
	plain := strings.NewReplacer(`{\cdot}10^{`, "e", `\times10^{`, "e", "{}^{*}", "", `\infty`, "inf", `\quad`, "", "}", "", "$", "", " ", "", "\t", "")
	body := regexp.MustCompile(`(?s)\\toprule.*?\\midrule`).ReplaceAllString(rest, "")
	var last []string // the cells of the latest row of a panel
	for _, found := range regexp.MustCompile(`(?m)^[ \t]*(\d*)[ \t]*&(.*?)(\\\\.*)?$`).FindAllStringSubmatch(body, -1) {
		n, cells := found[1], strings.Split(plain.Replace(found[2]), "&")
		if n == "" && len(cells) != len(last) {
			return nil, errMisfit
		} else if n == "" {
			for j := range last {
				last[j] += cells[j]
			}
			continue
		}
		i := slices.IndexFunc(rows, func(row []string) bool { return slices.Index(row, n) == 0 })
		if i < 0 {
			i, rows = len(rows), append(rows, []string{n})
		}
		rows[i] = append(rows[i], cells...)
		last = rows[i][len(rows[i])-len(cells):]
	}
	return rows, err
}

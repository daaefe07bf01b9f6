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

// A Cell is a value of a wide table.
type Cell struct {
	N, Value string
	Name     string            // of the method, or Optimum; "" if the table names none
	Holds    string            // risk or excess, or "" for η* or an upper end
	Problem  map[string]string // the labels of the head that have a value, such as q and w
}

const statedProblem = `((?:measure=\w )?(?:q|kappa)=[\w.+/-]+(?: (?:w|L|R2)=[\w.+/:-]+)*)`

// IsWide reports whether a file that starts so is a wide table that [ReadWide] can read.
func IsWide(start []byte) bool {
	const (
		opening   = `^\x{feff}?(N,|N  |\| N \| |\[\s*\{"N": \d+, |% needs .*\n` + headsComment + `N,)`
		lastHead  = `(.*[ ",])?` + statedProblem + `("?\r?\n| \|\r?\n|": "[\w.*-]+"\})`
		plainHead = `^\x{feff}?(N,[^,"=\n]*,|N  +[^=\n]*[^=\s]  |\| N \| [^=\n]* \| )` // as in "N,eta,q=0.1", where the last is a remark
	)
	return regexp.MustCompile(opening+lastHead).Match(start) && !regexp.MustCompile(plainHead).Match(start)
}

// ReadWide returns the cells of a table that [Wide.Write] has written, column by column and without the blank ones.
func ReadWide(file []byte) (cells []Cell, _ error) {
	text := strings.TrimSpace(strings.ReplaceAll(strings.TrimPrefix(string(file), "\ufeff"), "\r", ""))
	rows, err := map[byte]func(string) ([][]string, error){'N': splitPlain, '|': splitMarkdown, '[': splitJSON, '%': splitLaTeX}[text[0]](text)
	if err != nil || slices.ContainsFunc(rows, func(row []string) bool { return len(row) != len(rows[0]) }) {
		return nil, fault.Invalid.Errorf("the rows of this wide table do not fit its heads")
	}
	head := regexp.MustCompile(`^(?:(.*?) )??(?:(risk|excess) )?` + statedProblem + `$`)
	for j := 1; j < len(rows[0]); j++ {
		parts := head.FindStringSubmatch(rows[0][j])
		if parts == nil {
			return nil, fault.Invalid.Errorf("the column %s of this wide table does not state its q", fault.Quote(rows[0][j]))
		}
		problem := map[string]string{}
		for label := range strings.FieldsSeq(parts[3]) {
			name, value, _ := strings.Cut(label, "=")
			problem[name] = strings.ReplaceAll(value, ":", ",")
		}
		for _, row := range rows[1:] {
			if row[j] != "" {
				cells = append(cells, Cell{row[0], strings.TrimSuffix(row[j], Mark), parts[1], parts[2], problem})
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

// splitJSON goes by tokens, since a map would lose the order of the columns. A row has no field for a blank cell.
func splitJSON(text string) ([][]string, error) {
	var objects []json.RawMessage
	err := json.Unmarshal([]byte(text), &objects)
	rows := [][]string{{"N"}}
	for _, object := range objects {
		in, row := json.NewDecoder(bytes.NewReader(object)), make([]string, len(rows[0]))
		for in.Token(); in.More(); { // Unmarshal has checked the syntax
			var value json.RawMessage
			token, _ := in.Token()
			if err := in.Decode(&value); err != nil {
				return nil, err
			}
			head, _ := token.(string)
			if !slices.Contains(rows[0], head) {
				for i := range rows {
					rows[i] = append(rows[i], "")
				}
				rows[0][len(row)], row = head, append(row, "")
			}
			row[slices.Index(rows[0], head)] = strings.Trim(string(value), `"`)
		}
		rows = append(rows, row)
	}
	return rows, err
}

// splitLaTeX takes the heads from their comment, and joins the rows of the panels, each of which has every N.
func splitLaTeX(text string) ([][]string, error) {
	_, rest, _ := strings.Cut(text, headsComment)
	heads, rest, _ := strings.Cut(rest, "\n")
	rows, err := splitPlain(heads)
	plain := strings.NewReplacer(`{\cdot}10^{`, "e", "{}^{*}", "", `\infty`, "inf", "}", "", "$", "", " ", "")
	for _, found := range regexp.MustCompile(`(?m)^(\d+) & (.*)\\\\`).FindAllStringSubmatch(rest, -1) {
		i := slices.IndexFunc(rows, func(row []string) bool { return row[0] == found[1] })
		if i < 0 {
			i, rows = len(rows), append(rows, []string{found[1]})
		}
		rows[i] = append(rows[i], strings.Split(plain.Replace(found[2]), "&")...)
	}
	return rows, err
}

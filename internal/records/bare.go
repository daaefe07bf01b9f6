package records

import (
	"slices"
	"strconv"
	"strings"
)

// A Row is a row of numbers in a file without a header.
type Row struct {
	Place
	Cells []string
}

// bareState is the position in a file without a header.
type bareState struct {
	next         func() (Row, error)
	title        string // the last line of words above the rows
	skippedAbove int    // Reader.Skipped at the first row
	rows         int    // read so far
	width        int    // the number of cells in the latest row
	separator    string // the first that the latest row has, but for spaces
	labelled     bool   // each row starts with a label
	semicolons   bool   // they separate the cells
	bits         int    // of the floats of a binary file
}

// bareSeparators are tried in this order where no header tells them apart. The comma comes
// late, since it may be a decimal one.
const bareSeparators = "\t;|&, "

// Title returns the cells of the last line of words above the rows, after [ErrNoHeader].
// They may be a header with unknown names.
func (r *Reader) Title() []string {
	var cells []string
	for _, separator := range bareSeparators {
		if len(cells) <= 1 {
			cells, _ = split(r.bare.title, separator) // a title that cannot be split names nothing
		}
	}
	return cells
}

// NextRow returns the next row of a file for which Next has returned [ErrNoHeader], with
// its numbers in plain notation, or io.EOF.
func (r *Reader) NextRow() (Row, error) {
	row, err := r.bare.next()
	if err == nil && !r.Binary {
		err = r.cleanCells(row.Cells, row.Line, func(i int) string { return "cell " + strconv.Itoa(i+1) })
	}
	return row, r.locate(err, row.Place)
}

// nextNamedRow gives the user's names to the cells of a literal or an array.
func (r *Reader) nextNamedRow() (Record, error) {
	names := r.columns.inOrder
	if names == nil {
		return Record{}, ErrNoHeader
	}
	row, err := r.bare.next()
	record := Record{Place: row.Place, Cells: make(map[string]string, len(names))}
	if err != nil {
		return record, err
	}
	if len(row.Cells) != len(names) {
		return record, r.errCount(len(row.Cells))
	}
	for i, name := range names {
		if name == "" {
			continue
		}
		record.Cells[name] = row.Cells[i]
		if r.bare.bits > 0 && !r.role(name).isValue() {
			// The float 0.1 means 1/10, as it does once it is printed.
			f, _ := strconv.ParseFloat(row.Cells[i], 64)
			record.Cells[name] = strconv.FormatFloat(f, 'g', -1, r.bare.bits)
		}
	}
	return record, nil
}

// nextPlainRow returns the next line of numbers.
func (r *Reader) nextPlainRow() (Row, error) {
	line, err := r.nextLine(r.bare.isBlankRow)
	if err != nil {
		return Row{}, err
	}
	b, row := r.bare, Row{Place: Place{Line: r.lines.number}}
	row.Cells, err = splitBare(line)
	if err != nil {
		return row, err
	}
	b.rows, b.width, b.separator = b.rows+1, len(row.Cells), ""
	if at := strings.IndexAny(line, "\t;,"); at >= 0 {
		b.separator = line[at : at+1]
	}
	b.semicolons = b.semicolons || strings.Contains(line, ";")
	if b.rows == 1 && b.title != "" {
		// Above the labels, pandas and R leave a blank.
		title := r.Title()
		b.labelled = len(title) == len(row.Cells) && len(title) > 1 && title[0] == "" || isLabels(b.title) && len(title) == len(row.Cells)-1
	}
	if b.labelled {
		r.guess("the first cell of each row is a label")
		row.Cells = row.Cells[min(1, len(row.Cells)):]
	}
	return row, nil
}

// isBlankRow reports whether a blank line is a row of the matrix, as pandas writes one of NaN:
// it has the cells of the row above, and the matrix is not yet square.
func (b *bareState) isBlankRow(line string) bool {
	return b.separator != "" && b.rows < b.width && strings.Count(line, b.separator)+1 == b.width
}

// splitBare splits a line at the first separator that leaves only numbers and blanks, or
// failing that at the first that it has.
func splitBare(line string) ([]string, error) {
	line = strings.TrimSuffix(strings.TrimRight(line, " "), `\\`) // the end of a LaTeX row
	var first []string
	for _, separator := range bareSeparators {
		if separator != ' ' && !strings.ContainsRune(line, separator) {
			continue
		}
		cells, err := split(line, separator)
		if err != nil || !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" && !isNumber(cell) }) {
			return cells, err
		}
		if first == nil {
			first = cells
		}
	}
	return first, nil
}

package sheet

import (
	"bufio"
	"io"
	"strings"
)

// A Wide table has a number that names each row, and then columns of values. All of it
// is known before it is written, so it can be laid out to fit.
type Wide struct {
	Index string     // the name of the first column, which holds integers
	Heads [][]Label  // of each further column; there is at least one
	Rows  [][]string // each with a cell for Index and one for each head

	// Caption, if not nil, is lines of LaTeX that stand above the table, which is then fitted to one of two columns.
	Caption []string
	// Quantity is LaTeX that says what a table of worst cases bounds. It stands above
	// the table, whose title then needs no Measure or Composite.
	Quantity string
}

// Mark may end a value of a wide table, to single it out.
const Mark = "*"

// The names of some labels in a table of methods.
const (
	Optimum   = "eta" // heads the column of η*
	Composite = "f+h" // follows the name of a proximal method
	Measure   = "measure"
)

// A Label is part of the head of a column, or of the title of a table. It is a name alone, a name
// with one value, such as q, or a name with several, such as w.
type Label struct {
	Name   string
	Values []string
	IsText bool // the name is text from a user, which names a method
}

// String returns a text such as "risk", "q=0.1" or "w=0.2:0.3:0.5".
func (l Label) String() string {
	if len(l.Values) == 0 {
		return l.Name
	}
	return l.Name + "=" + strings.Join(l.Values, ":")
}

func namesMethod(head []Label) bool { return len(head) > 0 && head[0].IsText }

// columns returns the columns with each head as one text, escaped for the format.
func (t Wide) columns(format string) []Column {
	columns := []Column{{Name: t.Index, Kind: Literal}}
	for _, head := range t.Heads {
		words := make([]string, len(head))
		for i, label := range head {
			words[i] = label.String()
		}
		name := strings.Join(words, " ")
		if escape := styles[format].text; escape != nil && namesMethod(head) {
			name = escape(name)
		}
		columns = append(columns, Column{Name: name})
	}
	return columns
}

// Write writes t in the named format.
func (t Wide) Write(w io.Writer, format string) error {
	if format == latex {
		return t.latexTable().write(bufio.NewWriter(w))
	}
	columns := t.columns(format)
	for _, row := range t.Rows {
		for j, cell := range row {
			columns[j].Width = max(columns[j].Width, len(cell))
		}
	}
	out, err := NewWriter(w, format, columns, false)
	if err != nil {
		return err
	}
	for _, row := range t.Rows {
		if err := out.Row(row); err != nil {
			return err
		}
	}
	return out.Close()
}

package records

import (
	"slices"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"

	"github.com/exactrisk/exact/internal/fault"
)

// A Role says what the caller makes of a column.
type Role int

// The roles. A header has a Value, or an Indexed beside an Index.
const (
	Ignored Role = iota
	Parameter
	Value
	Index
	Indexed // a value whose name, such as a or h, means nothing without an index
)

func (r Role) isValue() bool { return r == Value || r == Indexed }

type roleCount [Indexed + 1]int

func (c roleCount) hasValue() bool { return c[Value] > 0 || c[Indexed] > 0 && c[Index] > 0 }

// A Schema gives the usual name and the role of a column. It is asked with a name
// in lower case, without spaces, underscores or markup.
type Schema func(folded string) (name string, role Role)

// Known is the schema of all the columns that the commands read.
func Known(folded string) (string, Role) {
	switch folded {
	case "eta", "etastar", "η":
		return "eta", Value
	case "theta", "θ":
		return "theta", Value
	case "risk":
		return folded, Value
	case "a", "b", "c", "d", "momentum", "h", "upper":
		return folded, Indexed
	case "oneminusa", "1-a":
		return "one_minus_a", Indexed
	case "coverb", "c/b":
		return "c_over_b", Indexed
	case "k", "i", "measure": // the measure tells a worst case from the upper end of η*
		return folded, Index
	case "mu", "μ", "µ":
		return "mu", Parameter
	case "mu/l", "μ/l", "µ/l":
		return "mu/L", Parameter
	case "l/mu", "l/μ", "l/µ":
		return "L/mu", Parameter
	case "kappa", "κ":
		return "kappa", Parameter
	case "q", "w", "wx", "wf", "wg", "form":
		return folded, Parameter
	case "n", "l", "r", "r2", "rx", "rf", "rg":
		return string(folded[0]-'a'+'A') + folded[1:], Parameter
	}
	return "", Ignored
}

// names looks up the column names of a file, after applying [Options.Columns]. The name "" skips a column.
type names struct {
	schema  Schema
	legacy  bool // the file is not UTF-8
	inOrder []string
	renames []rename
	seen    map[string]*column
}

type rename struct {
	theirs, folded, ours string
	matched              bool
}

// parseNames reads [Options.Columns].
func parseNames(list string, schema Schema, legacy bool) (names, error) {
	n := names{schema: schema, legacy: legacy, seen: map[string]*column{}}
	if strings.TrimSpace(list) == "" {
		return n, nil
	}
	var taken []string
	hasValue := false
	for item := range strings.SplitSeq(list, ",") {
		equals := strings.LastIndex(item, "=")
		theirs, ours := strings.TrimSpace(item[:max(equals, 0)]), strings.TrimSpace(item[equals+1:])
		name, role := schema(fold(ours))
		switch {
		case role == Ignored && ours != "-":
			return n, fault.Invalid.Blame("columns", "%s is not a known column; write - to skip one", fault.Quote(ours))
		case name != "" && slices.Contains(taken, name):
			return n, fault.Invalid.Blame("columns", "there are two columns named %s", name)
		case equals < 0:
			n.inOrder = append(n.inOrder, name)
		default:
			n.renames = append(n.renames, rename{theirs: theirs, folded: fold(theirs), ours: name})
		}
		taken, hasValue = append(taken, name), hasValue || role.isValue()
	}
	switch {
	case n.inOrder != nil && n.renames != nil:
		return n, fault.Invalid.Blame("columns", "either name every column in order, or rename some as in theirs=ours")
	case n.inOrder != nil && !hasValue:
		return n, fault.Invalid.Blame("columns", "none of them is a value column")
	}
	return n, nil
}

// renaming returns the rename that applies to a column, or nil. An exact match is preferred, so that K and k can be told apart.
func (n *names) renaming(written string) *rename {
	i := slices.IndexFunc(n.renames, func(x rename) bool { return x.theirs == written })
	if i < 0 {
		i = slices.IndexFunc(n.renames, func(x rename) bool { return x.folded == fold(written) })
	}
	if i < 0 {
		return nil
	}
	return &n.renames[i]
}

// lookUp returns the usual name and the role of a column as it is written.
func (n *names) lookUp(written string) (string, Role) {
	if x := n.renaming(written); x != nil {
		written = x.ours
	}
	return n.schema(fold(n.greek(written)))
}

// unmatched returns an error if the user has renamed a column that the file does not have.
func (n *names) unmatched() error {
	for _, x := range n.renames {
		if !x.matched {
			return fault.Invalid.Blame("columns", "the file has no column %s", fault.Quote(x.theirs))
		}
	}
	return nil
}

func (n *names) errCount(cells int) error {
	return fault.Invalid.Errorf("--columns names %d columns, and this row has %d cells; write - for one to skip", len(n.inOrder), cells)
}

// fold drops the letter case, spaces and markup of a name.
func fold(written string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsSpace(c) || strings.ContainsRune(`_$\{}^*"'`+"`\ufeff\u200b", c) {
			return -1
		}
		return unicode.ToLower(c)
	}, written)
}

// greek restores the Greek letters of a name from a file that is not UTF-8.
func (n *names) greek(written string) string {
	if !n.legacy {
		return written
	}
	return legacyGreek().Replace(written)
}

// legacyGreek restores η, θ, κ and μ in text of another code page that was decoded as Windows-1252. The
// page need not be known, since no two pages use the same bytes for different ones of these letters.
var legacyGreek = sync.OnceValue(func() *strings.Replacer {
	// The double-byte pages are written out, as their tables are large: Shift JIS,
	// GBK, EUC-KR and Big5.
	var pairs []string
	add := func(saved, letter string) {
		misread, _ := charmap.Windows1252.NewDecoder().String(saved) // it cannot fail
		if misread != "µ" {
			pairs = append(pairs, misread, letter)
		}
	}
	for letter, all := range map[string]string{
		"η": "\x83\xc5 \xa6\xc7 \xa5\xe7 \xa3b", "θ": "\x83\xc6 \xa6\xc8 \xa5\xe8 \xa3c",
		"κ": "\x83\xc8 \xa6\xca \xa5\xea \xa3e", "μ": "\x83\xca \xa6\xcc \xa5\xec \xa3g",
	} {
		for saved := range strings.SplitSeq(all, " ") {
			add(saved, letter)
		}
	}
	for _, page := range []encoding.Encoding{charmap.Windows1253, charmap.CodePage437} {
		for _, letter := range []string{"η", "θ", "κ", "μ", "µ"} {
			if saved, err := page.NewEncoder().String(letter); err == nil {
				add(saved, letter)
			}
		}
	}
	return strings.NewReplacer(pairs...)
})

// ShellWord makes a list for --columns, with names from a file, safe to show, and to paste into a shell.
func ShellWord(text string) string {
	const longest = 120
	if len(text) > longest && strings.Contains(text, "=") || strings.ContainsFunc(text, func(c rune) bool { return !unicode.IsPrint(c) }) {
		return "theirs=" + text[strings.LastIndex(text, "=")+1:]
	}
	if strings.ContainsFunc(text, func(c rune) bool {
		return !unicode.IsLetter(c) && !unicode.IsDigit(c) && !strings.ContainsRune("_-.,=/", c)
	}) {
		return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	}
	return text
}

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

// columns is what the user has said of a file's columns. A name "" skips its column.
type columns struct {
	inOrder []string
	renames []rename
}

type rename struct {
	theirs, ours string
	matched      bool
}

// SetColumns names the columns in order, as in "N,-,eta", or renames some, as in
// "K=N,c_K=risk". A "-" skips its column. It must come before the first read.
func (r *Reader) SetColumns(list string) error {
	if strings.TrimSpace(list) == "" {
		return nil
	}
	var taken []string
	for item := range strings.SplitSeq(list, ",") {
		equals := strings.LastIndex(item, "=")
		theirs, ours := strings.TrimSpace(item[:max(equals, 0)]), strings.TrimSpace(item[equals+1:])
		name, role := r.schema(fold(ours))
		switch {
		case role == Ignored && ours != "-":
			return fault.Invalid.Blame("columns", "%s is not a known column; write - to skip one", fault.Quote(ours))
		case name != "" && slices.Contains(taken, name):
			return fault.Invalid.Blame("columns", "there are two columns named %s", name)
		case equals < 0:
			r.columns.inOrder = append(r.columns.inOrder, name)
		default:
			r.columns.renames = append(r.columns.renames, rename{theirs: theirs, ours: name})
		}
		taken = append(taken, name)
	}
	switch {
	case r.columns.inOrder == nil:
	case r.columns.renames != nil:
		return fault.Invalid.Blame("columns", "either name every column in order, or rename some as in theirs=ours")
	case !slices.ContainsFunc(taken, func(name string) bool { return r.role(name).isValue() }):
		return fault.Invalid.Blame("columns", "none of them is a value column")
	}
	return nil
}

// find returns the renaming of a column, or nil. One in the same spelling comes first,
// so that K and k can be told apart.
func (c *columns) find(written string) *rename {
	i := slices.IndexFunc(c.renames, func(x rename) bool { return x.theirs == written })
	if i < 0 {
		i = slices.IndexFunc(c.renames, func(x rename) bool { return fold(x.theirs) == fold(written) })
	}
	if i < 0 {
		return nil
	}
	return &c.renames[i]
}

// unmatched is the error for a renaming that no column has answered to.
func (c *columns) unmatched() error {
	for _, x := range c.renames {
		if !x.matched {
			return fault.Invalid.Blame("columns", "the file has no column %s", fault.Quote(x.theirs))
		}
	}
	return nil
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

// role returns the role of a column by its usual name.
func (r *Reader) role(name string) Role {
	_, role := r.schema(fold(name))
	return role
}

// column looks up a name as it is written.
func (r *Reader) column(written string) (string, Role) {
	if x := r.columns.find(written); x != nil {
		return x.ours, r.role(x.ours)
	}
	return r.schema(fold(r.greek(written)))
}

// claim enters a column in seen, which must not have it yet, or notes it as unknown.
func (r *Reader) claim(seen map[string]string, written, cell string) error {
	name, role := r.column(written)
	renaming := r.columns.find(written)
	if renaming != nil {
		renaming.matched = true
	}
	if role == Ignored {
		if renaming == nil {
			r.ignore(written)
		}
		return nil
	}
	if _, twice := seen[name]; twice {
		return fault.Invalid.Errorf("there are two columns named %s; skip one with --columns", name)
	}
	if greek := r.greek(written); renaming == nil && greek != written {
		r.guess("the column " + fault.Quote(written) + " is " + greek + " in a legacy code page")
	}
	seen[name] = cell
	return nil
}

// ignore notes a column as unknown.
func (r *Reader) ignore(written string) {
	switch {
	case fold(written) == "" || slices.Contains(r.Ignored, written):
	case len(r.Ignored) < listed:
		r.Ignored = append(r.Ignored, written)
	default:
		r.MoreIgnored = true
	}
}

func (r *Reader) guess(text string) {
	if len(r.Guesses) < listed && !slices.Contains(r.Guesses, text) {
		r.Guesses = append(r.Guesses, text)
	}
}

// greek restores the Greek letters of a name from a file that is not UTF-8.
func (r *Reader) greek(written string) string {
	if !r.lines.legacy {
		return written
	}
	return legacyGreek().Replace(written)
}

// legacyGreek undoes the reading as Windows-1252 of the letters that name columns. No
// two of these pages use the same bytes for different ones of these letters.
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

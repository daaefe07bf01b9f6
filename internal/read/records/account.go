package records

import (
	"fmt"
	"slices"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
)

// maxListed is how many columns, lines and warnings of a kind an Account names.
const maxListed = 12

// An Account lists everything in a file that was not read, so that the answer can say so.
type Account struct {
	Ignored      []string // the first few names of unknown columns, as written
	MoreIgnored  bool     // there are others
	Skipped      int      // lines with text that are neither a record nor the header
	FirstSkipped []int    // the numbers of the first few
	Unread       int      // of those, the lines that are not titles. Each of the first few has a warning
	Taken        string   // the variable or field that was read, if the user did not name it
	Warnings     []string // guesses about the layout, and whatever else may make an answer mislead

	quoted listing // the other lines that were skipped and hold a number
	hidden listing // the rows and columns that a spreadsheet does not show
}

// Warn adds a warning, unless it has been given.
func (a *Account) Warn(text string) {
	if !slices.Contains(a.Warnings, text) {
		a.Warnings = append(a.Warnings, text)
	}
}

// Ignore notes a column as unknown or unused.
func (a *Account) Ignore(written string) {
	switch {
	case fold(written) == "" || slices.Contains(a.Ignored, written):
	case len(a.Ignored) < maxListed:
		a.Ignored = append(a.Ignored, written)
	case !a.MoreIgnored:
		a.MoreIgnored = true
		a.Warn("there are more unknown columns than are listed")
	}
}

func (a *Account) skip(line int) {
	if n := len(a.FirstSkipped); n == 0 || a.FirstSkipped[n-1] != line {
		if a.Skipped++; n < maxListed {
			a.FirstSkipped = append(a.FirstSkipped, line)
		}
	}
}

// quote notes a line that is not read, if its text, which is the line without markup, holds a number.
func (a *Account) quote(l line, text string) {
	if strings.ContainsAny(text, digits) {
		a.quoted.add(fmt.Sprintf("%s (line %d)", fault.Quote(strings.TrimSpace(l.text)), l.number))
	}
}

// warnUnread warns of a line that is not read. The format takes its number and its text.
func (a *Account) warnUnread(format string, l line) {
	if a.Unread == maxListed {
		a.Warn("there are more such lines")
		return
	}
	a.Warn(fmt.Sprintf(format, l.number, fault.Quote(strings.TrimSpace(l.text))))
	a.Unread++
}

// A listing keeps the first few of its items, and counts the rest.
type listing struct {
	first []string
	more  int
}

func (l *listing) add(item string) {
	if len(l.first) < maxListed {
		l.first = append(l.first, item)
	} else {
		l.more++
	}
}

// note returns the items after a lead, or nothing if there are none.
func (l listing) note(lead string) []string {
	switch lead += strings.Join(l.first, ", "); {
	case l.first == nil:
		return nil
	case l.more > 0:
		lead += fmt.Sprintf(" and %d more", l.more)
	}
	return []string{lead}
}

// Notes says what was chosen, and which lines were passed over.
func (a *Account) Notes() (notes []string) {
	if a.Taken != "" {
		notes = append(notes, "the rows are those of "+fault.Quote(a.Taken))
	}
	lines := strings.Trim(fmt.Sprint(a.FirstSkipped), "[]")
	if more := a.Skipped - len(a.FirstSkipped); more > 0 {
		lines += fmt.Sprintf(" and %d more", more)
	}
	if a.Skipped > 0 {
		notes = append(notes, "lines passed over as titles, comments or rules: "+lines)
	}
	return slices.Concat(notes, a.quoted.note("text with numbers that is not read: "), a.hidden.note("hidden in the sheet, and read like the rest: "))
}

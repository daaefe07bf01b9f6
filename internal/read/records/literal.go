package records

import (
	"cmp"
	"io"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
)

// A literal is a matrix in brackets, as Python, Julia, MATLAB or Mathematica has it. In
// [[a], [b, c]] each inner list is a row. In [a 0; b c] a row ends at a semicolon or with its line.
type literal struct {
	reader    *Reader
	lines     *cursor
	lead      string // the line above it, if that is continued
	rest      string // of the current line
	depth     int    // of brackets
	calls     int    // such as array( around the literal, that are still open
	nested    bool   // the rows are inner lists
	continued bool   // the current line ends in MATLAB's ...
	closed    bool
	count     int // of rows

	wantsCell    bool // a comma now would leave a cell blank
	hasFractions bool // some cell is not written as an integer
}

var (
	// What looks like the start of a literal, as in "H = np.array([" or "Float32[". The method open checks the names.
	literalLead = pattern(`^\s*(?:(?:const )?[\pL_][\w.]*\s*=\s*)?(?:[\pL_][\w.]*\(\s*)*(?:\pL\w*(?:\{[\w{}, ]*\})?\[|\[|\{\s*\{)`)
	// What stands around a row in a Python list of arrays: [array([1.5], dtype=float32), …].
	rowWrapper = pattern(`^(?:(?:np\.|numpy\.)?array\(|(?:dtype=([\w.]+))?\))$`)
)

// opensLiteral reports whether line starts a literal.
func opensLiteral(line string) bool {
	const enough = 400 // bytes to see the lead and the first number in
	line = closeSpaces(line[:min(len(line), enough)])
	lead := literalLead().FindString(line)
	first := strings.TrimLeft(line[len(lead):], "[ \t\"'")
	first = first[:strings.IndexAny(first+" ", cellEnds)]
	return lead != "" && (first == "" || first == "..." || first == "null" || first == "None" || isNumber(first) || rowWrapper().MatchString(first))
}

const cellEnds = " \t,;[]{}\"#%"

// rows is the format of a literal.
func (l *literal) rows(yield func(row) error) error {
	var next row
	startsLine := false
	for !l.closed {
		token, err := l.token()
		if err != nil {
			return err
		}
		// In a list, [1; ; 2] and [1, ] may have lost an entry. A bracket on a line of its own often follows a separator.
		if list := l.reader.list; list != nil && l.wantsCell && (token == ";" || (token == "]" || token == "}") && !startsLine) {
			if next.numbers == nil {
				list.noteGap(line{number: l.lines.number})
			} else {
				next.numbers = append(next.numbers, "")
			}
		}
		if startsLine = token == "\n"; !startsLine {
			l.wantsCell = token == "[" || token == "{" || token == ";"
		}
		endsRow := false
		switch wrapper := l.depth == 1 && rowWrapper().MatchString(token); {
		case token == "[" || token == "{":
			if l.depth++; l.depth > 2 || l.depth == 2 && !l.nested && (l.count > 0 || next.numbers != nil) {
				return l.lines.errorf(fault.Invalid, "the brackets are nested too deep for a matrix")
			}
			l.nested = l.depth == 2
		case token == "]" || token == "}":
			l.depth--
			l.closed, endsRow = l.depth == 0, true
		case token == ";" || token == "\n":
			endsRow = !l.nested
		case wrapper:
			err = l.checkType(rowWrapper().FindStringSubmatch(token)[1])
		case l.nested && l.depth == 1:
			err = l.lines.errorf(fault.Invalid, "%s stands between the rows", fault.Quote(token))
		case len(next.numbers) == maxColumns:
			err = next.Locate(errTooWide)
		default:
			next.Place, next.numbers = cmp.Or(next.Place, Place{l.lines.number, l.count + 1}), append(next.numbers, token)
			l.hasFractions = l.hasFractions || strings.Trim(token, "+-0123456789") != ""
		}
		if endsRow && next.numbers != nil {
			err, next, l.count = yield(next), row{}, l.count+1
		}
		if err != nil {
			return err
		}
	}
	return l.finish()
}

// token returns the next bracket, semicolon, line end or cell, which may be blank.
func (l *literal) token() (string, error) {
	for {
		if l.skipGap() {
			return "", nil
		}
		if l.rest == "" {
			text, err := l.lines.next()
			if err == io.EOF {
				return "", l.lines.errorf(fault.Invalid, "a bracket is never closed")
			} else if err != nil {
				return "", err
			}
			if l.rest = closeSpaces(text); strings.TrimSpace(text) == "" && !l.nested {
				l.reader.list.noteGap(line{number: l.lines.number})
			}
			if l.depth == 0 {
				at := firstBracket(l.rest)
				if err := l.open(l.lead + l.rest[:at]); err != nil {
					return "", err
				}
				l.rest = l.rest[at:]
			}
			if !l.continued {
				return "\n", nil
			}
			l.continued = false
			continue
		}
		size := strings.IndexAny(l.rest, cellEnds)
		if size < 0 {
			size = len(l.rest)
		}
		size = max(size, 1)
		token := l.rest[:size]
		l.rest = l.rest[size:]
		switch {
		case token == "#" && spreadsheetError().MatchString(token+l.rest):
			return "", l.lines.errorf(fault.Invalid, "%s starts with the error of a spreadsheet, in place of a number", fault.Quote(token+l.rest))
		case token == "#" || token == "%":
			l.reader.passOverRemark(line{l.lines.number, token + l.rest}, true)
			l.rest = ""
		case token != "..." && token != "…":
			return token, nil
		case l.nested || token == "…" || !literalTail().MatchString(l.rest):
			return "", l.lines.errorf(fault.Invalid, `the printout leaves entries out; write them all, as with numpy.savetxt("out.txt", X)`)
		default:
			l.continued = true
		}
	}
}

// skipGap passes over the spaces, commas and quotation marks before a token. It stops at a
// blank cell, and reports whether it did.
func (l *literal) skipGap() (isBlank bool) {
	for {
		l.rest = strings.TrimLeft(l.rest, " \t\u00a0")
		switch {
		case strings.HasPrefix(l.rest, `""`):
			l.rest = l.rest[2:]
			return true
		case strings.HasPrefix(l.rest, ",") && l.wantsCell:
			return true
		case strings.HasPrefix(l.rest, ","):
			l.wantsCell = true
		case !strings.HasPrefix(l.rest, `"`):
			return false
		}
		l.rest = l.rest[1:]
	}
}

// firstBracket returns the place of the bracket that opens the literal on line.
func firstBracket(line string) int {
	lead := literalLead().FindString(line)
	if strings.HasSuffix(lead, "[") {
		return len(lead) - 1
	}
	return max(strings.Index(lead, "{"), 0)
}

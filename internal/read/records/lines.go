package records

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/exactrisk/exact/internal/fault"
)

// MaxLine is the most bytes in a line or a record. It holds a row of seven numbers at the highest precision.
const MaxLine = 16 << 20

// ErrLongLine is the error for a line past MaxLine.
var ErrLongLine = fault.Limit.Errorf("a line is past the limit of 16 MiB")

// startLines bounds the start of a file, in which the header is looked for. It counts the lines that have digits and are not comments.
const startLines = 128

// lineOverhead is the bytes that a line takes beside its text, so that blank lines count against a limit too.
const lineOverhead = 32

// A line is UTF-8 text, with its line number in the file. Where one line of LaTeX is split into rows, they share its number.
type line struct {
	number int
	text   string
}

// A start is the buffered beginning of a text file, or the whole of a binary one.
type start struct {
	lines  []line
	err    error                // what ended the lines early, such as io.EOF, or nil
	more   func() (line, error) // the rest
	legacy bool                 // some line was not UTF-8
	sheet  *sheet               // of a workbook, or nil
	arrays *node                // of a binary file
}

func readStart(in io.Reader, take string) (*start, error) {
	s := new(start)
	text, err := s.unpack(in, take)
	if text == nil || err != nil {
		return s, err
	}
	s.more = splitMatrices(unfoldTabulars(s.scan(text)))
	for size, count := 0, 0; size < MaxLine && count < startLines; {
		l, err := s.more()
		if s.err = err; err != nil {
			break
		}
		s.lines, size = append(s.lines, l), size+len(l.text)+lineOverhead
		if !isComment(l.text) && strings.ContainsAny(l.text, digits) {
			count++
		}
	}
	return s, nil
}

// A cursor yields the lines of a file, from a place in its start.
type cursor struct {
	ahead  []line
	more   func() (line, error)
	number int // of the latest line
}

// next returns the next line, or io.EOF.
func (c *cursor) next() (string, error) {
	var l line
	var err error
	if len(c.ahead) > 0 {
		l, c.ahead = c.ahead[0], c.ahead[1:]
	} else if l, err = c.more(); err != nil {
		return "", err
	}
	c.number = l.number
	return l.text, nil
}

// errorf returns an error about the latest line.
func (c *cursor) errorf(kind fault.Kind, format string, args ...any) error {
	return Place{Line: c.number}.Locate(kind.Errorf(format, args...))
}

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, or UTF-16 by the zero byte of its first character.
func wideEncoding(start []byte) encoding.Encoding {
	switch s := string(start); {
	case len(s) < 2:
	case s == "\xff\xfe\x00\x00", s == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case s[:2] == "\xff\xfe", s[:2] == "\xfe\xff", s[0] != 0 && s[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case s[0] == 0 && s[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// scan returns a function that yields the lines of in, whatever its encoding and line ends. Its error repeats.
func (s *start) scan(in *bufio.Reader) func() (line, error) {
	var text io.Reader = in
	first, _ := in.Peek(4) // an error comes back on the first read
	if e := wideEncoding(first); e != nil {
		text = e.NewDecoder().Reader(text)
	}
	scanner, searched := bufio.NewScanner(text), 0 // bytes of the next line that are known to hold no line end
	scanner.Buffer(nil, MaxLine)
	scanner.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		end := len(data)
		if i := bytes.IndexAny(data[searched:], "\r\n"); i >= 0 {
			end = searched + i
		}
		if len(data) == 0 || !atEOF && bytes.HasPrefix([]byte("\r\r"), data[end:]) {
			searched = end
			return 0, nil, nil
		}
		searched = 0
		for _, ending := range []string{"\r\n", "\r\r\n"} { // Python's csv module can write the second on Windows
			if bytes.HasPrefix(data[end:], []byte(ending)) {
				return end + len(ending), data[:end], nil
			}
		}
		return min(end+1, len(data)), data[:end], nil
	})
	var err error
	number := 0
	return func() (line, error) {
		number++
		switch {
		case err != nil:
		case !scanner.Scan():
			if err = cmp.Or(scanner.Err(), io.EOF); errors.Is(err, bufio.ErrTooLong) {
				err = Place{Line: number}.Locate(ErrLongLine)
			}
		case bytes.IndexByte(scanner.Bytes(), 0) >= 0:
			err = Place{Line: number}.Locate(fault.Invalid.Errorf("this is not a text file; save it as CSV"))
		default:
			text := scanner.Text()
			if !utf8.ValidString(text) { // numbers are ASCII in every legacy code page, and names.greek mends the names
				text, _ = charmap.Windows1252.NewDecoder().String(text)
				s.legacy = true
			}
			return line{number, strings.Trim(text, "\ufeff\x1a")}, nil
		}
		return line{}, err
	}
}

const opensMatrix = `\\begin\{(?:\w*matrix\*?\}|array\}(?:\{[^{}]*\})?)`

var (
	matrixOpens = pattern(opensMatrix)
	matrixBreak = pattern(opensMatrix + `|\\end\{(?:\w*matrix\*?|array)\}|\\\\(?:\[[\d.]+\w\w\])?`)
)

// splitMatrices gives a line of its own to each row of a LaTeX matrix, and to what stands before and after it.
// An empty row becomes an empty cell, and the white space around the rows gives no lines.
func splitMatrices(next func() (line, error)) func() (line, error) {
	var pieces []line
	inside, rowIsEmpty := false, false
	return func() (line, error) {
		for len(pieces) == 0 {
			l, err := next()
			if err != nil || !inside && (!strings.Contains(l.text, `\begin{`) || strings.IndexAny(strings.TrimSpace(l.text), `%#{"`) == 0) {
				return l, err
			}
			if inside = inside || matrixOpens().MatchString(l.text); !inside {
				return l, nil
			}
			text, comment, hasComment := strings.Cut(l.text, "%")
			for piece := range strings.SplitSeq(matrixBreak().ReplaceAllString(text, "\n$0\n"), "\n") {
				if strings.TrimSpace(piece) == "" {
					continue
				}
				endsRow := strings.HasPrefix(piece, `\\`)
				if endsRow && rowIsEmpty {
					pieces = append(pieces, line{l.number, `""`})
				}
				pieces, inside = append(pieces, line{l.number, piece}), inside && !strings.HasPrefix(piece, `\end{`)
				rowIsEmpty = endsRow || matrixOpens().MatchString(piece)
			}
			if hasComment {
				pieces = append(pieces, line{l.number, "%" + comment})
			}
		}
		l := pieces[0]
		pieces = pieces[1:]
		return l, nil
	}
}

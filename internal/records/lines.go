package records

import (
	"bufio"
	"bytes"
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

// MaxLine is the most bytes in a line or a record. It holds a row of seven numbers
// at the highest precision.
const MaxLine = 16 << 20

// ErrLongLine is the error for a line past MaxLine.
var ErrLongLine = fault.Limit.Errorf("a line is past the limit of 16 MiB")

// lines yields the lines of a file as UTF-8, whatever its encoding and line ends.
type lines struct {
	scanner  *bufio.Scanner
	number   int // of the latest line
	searched int // bytes of the next line that are known to hold no line end
}

func newLines(r io.Reader) *lines {
	in := bufio.NewReader(r)
	start, _ := in.Peek(4) // an error comes back on the first read
	r = in
	if e := wideEncoding(start); e != nil {
		r = e.NewDecoder().Reader(in)
	}
	l := &lines{scanner: bufio.NewScanner(r)}
	l.scanner.Buffer(nil, MaxLine)
	l.scanner.Split(l.split)
	return l
}

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, or UTF-16 by the
// zero byte of its first character.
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

// split ends a line at LF, CRLF or CR.
func (l *lines) split(data []byte, atEOF bool) (advance int, line []byte, _ error) {
	end := len(data)
	if i := bytes.IndexAny(data[l.searched:], "\r\n"); i >= 0 {
		end = l.searched + i
	}
	rest := data[end:]
	if len(data) == 0 || !atEOF && (len(rest) == 0 || string(rest) == "\r") {
		l.searched = end
		return 0, nil, nil
	}
	if l.searched = 0; bytes.HasPrefix(rest, []byte("\r\n")) {
		return end + 2, data[:end], nil
	}
	return min(end+1, len(data)), data[:end], nil
}

// next returns the next line, or io.EOF.
func (l *lines) next() (string, error) {
	if !l.scanner.Scan() {
		err := l.scanner.Err()
		if errors.Is(err, bufio.ErrTooLong) {
			l.number++
			return "", ErrLongLine
		}
		if err == nil {
			err = io.EOF
		}
		return "", err
	}
	l.number++
	line := l.scanner.Text()
	if strings.Contains(line, "\x00") || strings.HasPrefix(line, "PK\x03\x04") {
		return "", fault.Invalid.Errorf("this is not a text file; save it as CSV")
	}
	if !utf8.ValidString(line) {
		// Numbers and column names are ASCII in every legacy code page, so the choice
		// of page can change only text that is not used.
		line, _ = charmap.Windows1252.NewDecoder().String(line)
	}
	return strings.Trim(line, "\ufeff\x1a"), nil
}

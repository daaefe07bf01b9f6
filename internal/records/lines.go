package records

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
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
	raw      *bufio.Reader
	scanner  *bufio.Scanner // made on the first read
	searched int            // bytes of the next line that are known to hold no line end
	err      error          // that ended the scan

	number int      // of the latest line
	legacy bool     // some line was not UTF-8
	ahead  []string // lines to yield before any more are scanned

	holding   bool // the lines are being kept, for rewind
	held      []string
	heldBytes int
}

func newLines(r io.Reader) *lines { return &lines{raw: bufio.NewReader(r)} }

// next returns the next line, or io.EOF.
func (l *lines) next() (string, error) {
	if len(l.peek(1)) == 0 {
		if errors.Is(l.err, fault.Limit) || errors.Is(l.err, fault.Invalid) {
			l.number++ // the fault is in the line that was not yielded
		}
		return "", l.err
	}
	line := l.ahead[0]
	l.ahead, l.number = l.ahead[1:], l.number+1
	if l.holding {
		l.held, l.heldBytes = append(l.held, line), l.heldBytes+len(line)+1
	}
	return line, nil
}

// peek returns up to count of the coming lines, or as many as pass MaxLine together.
func (l *lines) peek(count int) []string {
	size := 0
	for i := 0; i < count && size < MaxLine; i++ {
		if i == len(l.ahead) && !l.scan() {
			break
		}
		size += len(l.ahead[i])
	}
	return l.ahead[:min(count, len(l.ahead))]
}

// unread puts back the latest line.
func (l *lines) unread(line string) {
	l.ahead, l.number = slices.Insert(l.ahead, 0, line), l.number-1
}

// hold starts to keep lines, with the latest one.
func (l *lines) hold(line string) { l.holding, l.held, l.heldBytes = true, []string{line}, len(line) }

// release forgets the lines that were kept.
func (l *lines) release() { l.holding, l.held, l.heldBytes = false, nil, 0 }

// rewind puts back the lines that were kept, and returns the first.
func (l *lines) rewind() string {
	l.ahead, l.number = append(l.held, l.ahead...), l.number-len(l.held)
	l.release()
	return l.ahead[0]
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
	l.searched = 0
	if bytes.HasPrefix(rest, []byte("\r\n")) {
		return end + 2, data[:end], nil
	}
	return min(end+1, len(data)), data[:end], nil
}

// scan adds a line to l.ahead, or else sets l.err.
func (l *lines) scan() bool {
	if l.scanner == nil {
		var text io.Reader = l.raw
		start, _ := l.raw.Peek(4) // an error comes back on the first read
		if e := wideEncoding(start); e != nil {
			text = e.NewDecoder().Reader(text)
		}
		l.scanner = bufio.NewScanner(text)
		l.scanner.Buffer(nil, MaxLine)
		l.scanner.Split(l.split)
	}
	if l.err != nil {
		return false
	}
	if !l.scanner.Scan() {
		l.err = cmp.Or(l.scanner.Err(), io.EOF)
		if errors.Is(l.err, bufio.ErrTooLong) {
			l.err = ErrLongLine
		}
		return false
	}
	line := l.scanner.Text()
	if strings.Contains(line, "\x00") {
		l.err = fault.Invalid.Errorf("this is not a text file; save it as CSV")
		return false
	}
	if !utf8.ValidString(line) {
		// Numbers are ASCII in every legacy code page. Reader.greek mends the names.
		line, _ = charmap.Windows1252.NewDecoder().String(line)
		l.legacy = true
	}
	l.ahead = append(l.ahead, strings.Trim(line, "\ufeff\x1a"))
	return true
}

// Package certfile reads the JSON of certificates strictly: letter case matters, no
// field may repeat, and numbers cannot grow out of proportion to the file.
package certfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/fault"
)

// MaxSize is the most bytes that Read accepts.
const MaxSize = budget.Max

// maxFields is the most fields of one object.
const maxFields = 1000

// An Object holds the fields of a JSON object, still as text.
type Object map[string]json.RawMessage

// A File is a certificate of any kind. Its methods convert the values in it. They keep
// the first error, and after one they return zero values.
type File struct {
	Top Object

	digitsLeft float64 // how many more digits the exponents of its numbers may expand to
	err        error
}

// Read reads a file that holds one JSON object.
func Read(r io.Reader) (*File, error) {
	limited := &io.LimitedReader{R: r, N: MaxSize + 1}
	metered := &meteredReader{r: limited}
	top, err := ReadObject(decoded(metered))
	if metered.err != nil {
		return nil, metered.err
	}
	if limited.N == 0 {
		return nil, fault.Limit.Errorf("the certificate is past the limit of 1 GiB")
	}
	if err != nil {
		return nil, err
	}
	size := MaxSize + 1 - limited.N
	return &File{Top: top, digitsLeft: 2*float64(size) + 1e6}, nil
}

// A meteredReader fails once the text that it has read, with the copies that parsing makes, would not fit in
// the memory of the process.
type meteredReader struct {
	r     io.Reader
	bytes float64
	err   error
}

func (m *meteredReader) Read(p []byte) (int, error) {
	const copies = 6 // the decoder's buffer, which doubles; the fields; and their numbers
	if m.err = budget.CheckRoom("the certificate", copies*m.bytes); m.err != nil {
		return 0, m.err
	}
	n, err := m.r.Read(p)
	m.bytes += float64(n)
	return n, err
}

// decoded returns the text of r in UTF-8. It removes a byte order mark, and converts UTF-16 that has one.
func decoded(r io.Reader) io.Reader {
	return &fullReader{r: transform.NewReader(r, unicode.BOMOverride(transform.Nop))}
}

// A fullReader fills each buffer that it is given. A json.Decoder scans a run of blanks anew after every read,
// so with short reads its time would be quadratic.
type fullReader struct {
	r   io.Reader
	err error
}

func (f *fullReader) Read(p []byte) (n int, err error) {
	for n < len(p) && f.err == nil {
		var more int
		more, f.err = f.r.Read(p[n:])
		n += more
	}
	return n, f.err
}

// Err returns the first error of a conversion.
func (f *File) Err() error { return f.err }

// Fail records err, unless an error came before it.
func (f *File) Fail(err error) {
	if f.err == nil {
		f.err = err
	}
}

// Header checks that the file has the given format, which is a kind, a slash and a
// version. It returns the field N.
func (f *File) Header(want string) (n int, err error) {
	var format string
	if json.Unmarshal(f.Top["format"], &format) != nil || !sameKind(format, want) {
		return 0, fault.Invalid.Errorf(`not a certificate: there is no "format": %q`, want)
	}
	if format != want {
		return 0, fault.Invalid.Errorf("the certificate has format %s, and this version reads %q; a newer exact may read it", fault.Quote(format), want)
	}
	if json.Unmarshal(f.Top["N"], &n) != nil {
		return 0, fault.Invalid.Errorf(`"N" is missing or is not an integer`)
	}
	return n, nil
}

// Object converts a nested object.
func (f *File) Object(name string, raw json.RawMessage) Object {
	object, err := ReadObject(bytes.NewReader(raw))
	if err != nil {
		f.Fail(fault.Invalid.Errorf("%q is missing or is not an object with distinct fields", name))
	}
	return object
}

// ErrTwice marks an object with a field that is repeated, in any letter case.
var ErrTwice = errors.New("appears twice")

// ReadObject reads one JSON object. Unlike json.Unmarshal, it matches names by exact case, and refuses a field that
// is repeated in any letter case. Otherwise another program could read different claims from the same file.
func ReadObject(r io.Reader) (Object, error) {
	d := json.NewDecoder(r)
	if open, err := d.Token(); open != json.Delim('{') {
		return nil, malformed(err)
	}
	object, seen := Object{}, map[string]bool{}
	for d.More() {
		token, err := d.Token()
		var value json.RawMessage
		if err == nil {
			err = d.Decode(&value)
		}
		if err != nil {
			return nil, malformed(err)
		}
		name := fmt.Sprint(token)
		folded := strings.ToLower(strings.ToUpper(name))
		if seen[folded] {
			return nil, fault.Invalid.Errorf("the field %s %w", fault.Quote(name), ErrTwice)
		}
		seen[folded] = true
		if object[name] = value; len(object) > maxFields {
			return nil, fault.Limit.Errorf("the certificate is past the limit of %d fields", maxFields)
		}
	}
	if _, err := d.Token(); err != nil {
		return nil, malformed(err)
	}
	if _, err := d.Token(); err != io.EOF {
		return nil, fault.Invalid.Errorf("there is more text after the certificate")
	}
	return object, nil
}

func malformed(err error) error {
	switch {
	case err == nil:
		return fault.Invalid.Errorf("not a certificate: it is not a JSON object")
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return fault.Invalid.Errorf("the certificate is empty or truncated")
	}
	return fault.Invalid.Errorf("the certificate cannot be read as JSON: %w", err)
}

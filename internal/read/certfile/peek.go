package certfile

import (
	"bytes"
	"encoding/json"
	"io"
	"slices"
	"strings"
)

// Is reports whether r holds a certificate of the same kind as one of the formats, in any version. It reads only as far as
// the field "format". It also returns a reader of the whole text, so r may be a pipe. It reports no errors,
// and leaves them for Read to find.
func Is(r io.Reader, formats ...string) (is bool, whole io.Reader) {
	var seen bytes.Buffer
	found := peekFormat(json.NewDecoder(decoded(io.TeeReader(&meteredReader{r: io.LimitReader(r, MaxSize)}, &seen))))
	return slices.ContainsFunc(formats, func(format string) bool { return sameKind(found, format) }), io.MultiReader(&seen, r)
}

// Is reports whether f is of the same kind as format, in any version.
func (f *File) Is(format string) bool {
	var found string
	return json.Unmarshal(f.Top["format"], &found) == nil && sameKind(found, format)
}

func peekFormat(d *json.Decoder) (format string) {
	open, _ := d.Token()
	for fields := 0; open == json.Delim('{') && d.More() && fields < maxFields; fields++ {
		name, err := d.Token()
		if name == "format" {
			_ = d.Decode(&format) // on an error, format stays empty
			return format
		}
		if err != nil || d.Decode(new(json.RawMessage)) != nil {
			break
		}
	}
	return ""
}

// sameKind reports whether found begins as the format want does, up to its slash.
func sameKind(found, want string) bool {
	kind, _, _ := strings.Cut(want, "/")
	return strings.HasPrefix(found, kind+"/")
}

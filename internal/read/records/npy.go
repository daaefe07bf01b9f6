package records

import (
	"archive/zip"
	"cmp"
	"encoding/binary"
	"io/fs"
	"strconv"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
)

// This file reads the numeric part of NumPy's formats, in versions 1 to 3.

const npyMagic = "\x93NUMPY"

// The header is a Python dict with three keys, in any order and with either kind of quotes.
var (
	npyType  = pattern(`["']descr["']\s*:\s*["']([<>|=]?)(f[48]|[iu][1248]|U\d\d?)["']`)
	npyOrder = pattern(`["']fortran_order["']\s*:\s*(True|False)`)
	npyShape = pattern(`["']shape["']\s*:\s*\(\s*(?:(\d+)L?\s*,\s*(?:(\d+)L?\s*,?\s*)?)?\)`)
)

func readNpy(file []byte) node {
	fail := func(format string, args ...any) node { return node{err: fault.Invalid.Errorf(format, args...)} }
	const versionAt, lengthAt = len(npyMagic), len(npyMagic) + 2
	if len(file) < lengthAt+4 || string(file[:versionAt]) != npyMagic {
		return fail("the .npy file is cut off")
	}
	textAt, length := lengthAt+4, binary.LittleEndian.Uint32(file[lengthAt:])
	if version := file[versionAt]; version == 1 {
		textAt, length = lengthAt+2, length&0xffff
	} else if version != 2 && version != 3 {
		return fail("version %d of .npy is not read", version)
	}
	if int64(length) > int64(len(file)-textAt) {
		return fail("the .npy file is cut off")
	}
	header := string(file[textAt:][:length])
	descr, order, shape := npyType().FindStringSubmatch(header), npyOrder().FindStringSubmatch(header), npyShape().FindStringSubmatch(header)
	if descr == nil || order == nil || shape == nil || strings.Count(header, ":") != 3 || descr[2][0] == 'U' && shape[1] != "" {
		return fail(`the array is not a matrix of integers or of 32-bit or 64-bit floats; export it with pandas.DataFrame(X).to_csv("out.csv", index=False)`)
	}
	a := array{kind: descr[2][0], order: binary.LittleEndian, data: file[textAt:][length:], byColumn: order[1] == "True"}
	if descr[1] == ">" {
		a.order = binary.BigEndian
	}
	a.width, _ = strconv.Atoi(descr[2][1:])
	a.rows, _ = strconv.Atoi(cmp.Or(shape[1], "1")) // on overflow, the largest int
	a.columns, _ = strconv.Atoi(cmp.Or(shape[2], "1"))
	if a.kind == 'U' {
		return node{text: ascii(a.data)}
	}
	if err := a.checkSize(); err != nil {
		return node{err: err}
	}
	switch size := a.rows * a.columns * a.width; {
	case len(a.data) < size:
		return fail("the .npy file is cut off")
	case len(a.data) > size:
		return fail("the .npy file goes on after its array; save one array in a file")
	}
	return a.node()
}

// ascii returns a word such as "cumulative", whatever the width of its characters.
func ascii(data []byte) string {
	return strings.ToValidUTF8(strings.ReplaceAll(string(data), "\x00", ""), "?")
}

// readNpz returns the arrays of an archive as an object. One that cannot be read matters only if it is taken.
func readNpz(archive *zip.Reader) node {
	keys, items := []string{}, []node{}
	for _, f := range archive.File {
		file, err := fs.ReadFile(archive, f.Name)
		if err != nil {
			return node{err: damaged(".npz archive", err)}
		}
		keys, items = append(keys, strings.TrimSuffix(f.Name, ".npy")), append(items, readNpy(file))
	}
	return container(keys, items)
}

package records

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
)

const (
	maxUnpacked = 256 << 20 // bytes of a binary file, and of all that is unpacked from it
	maxNumbers  = 1 << 24   // of one array
)

var errTooLarge = fault.Limit.Errorf("the file is past the limit of %d MiB, packed or unpacked", maxUnpacked>>20)

// foreign lists files that are not read, by their first bytes, with the way to save each otherwise.
var foreign = []struct{ magic, advice string }{
	{"MATLAB 7.3 MAT-file", `it is a .mat file of version 7.3; save its variable H with save("out.mat", "H", "-v7")`},
	{"Octave-1-", `it is in Octave's binary format; save its variable H with save("-v7", "out.mat", "H")`},
	{"\x89HDF", "it is HDF5; save it as .npy, or as .mat of version 7"},
	{"\xd0\xcf\x11\xe0", "it is an .xls workbook; save it as .xlsx or CSV"},
	{"\x1f\x8b", "it is compressed; unpack it with gunzip"},
}

// unpack returns the text of a file, or of the sheet to take. For a file of arrays it sets s.arrays and returns nil.
func (s *start) unpack(source io.Reader, take string) (*bufio.Reader, error) {
	in := bufio.NewReader(source)
	first, err := in.Peek(matHeader)
	if err != nil && err != io.EOF {
		return nil, err
	}
	has := func(magic string) bool { return bytes.HasPrefix(first, []byte(magic)) }
	for _, f := range foreign {
		if has(f.magic) {
			return nil, fault.Invalid.Errorf("this file is not read: %s", f.advice)
		}
	}
	read := readNpy
	switch {
	case isMat4(first):
		return nil, fault.Invalid.Errorf(`this file is not read: it is a .mat file of version 4; save its variable H with save("out.mat", "H", "-v7"), or in SciPy with format="5"`)
	case has(npyMagic):
		if err := readNpy(first).err; errors.Is(err, fault.Limit) { // the header shows too large an array, so even a pipe need not be read
			return nil, err
		}
	case has("MATLAB 5.0 MAT-file"):
		read = readMat
	case has("PK\x03\x04"):
		read = nil
	default:
		return in, nil
	}
	file, err := readWhole(in, source)
	switch {
	case err != nil:
		return nil, err
	case read != nil:
		s.arrays = new(read(file))
		return nil, s.arrays.err
	}

	archive, err := zip.NewReader(bytes.NewReader(file), int64(len(file)))
	if err != nil {
		return nil, damaged("zip archive", err)
	}
	room := uint64(maxUnpacked) // package zip holds each file to the size that it states
	for _, f := range archive.File {
		if f.UncompressedSize64 > room {
			return nil, errTooLarge
		}
		room -= f.UncompressedSize64
	}
	if len(archive.File) > 0 && strings.HasSuffix(archive.File[0].Name, ".npy") {
		s.arrays = new(readNpz(archive))
		return nil, s.arrays.err
	}
	s.sheet = new(sheet)
	text, err := s.sheet.read(archive, take)
	return bufio.NewReader(bytes.NewReader(text)), err
}

// readWhole reads all of in, which buffers source. Unless that is a pipe, too large a file is refused before it is read.
func readWhole(in *bufio.Reader, source io.Reader) ([]byte, error) {
	if file, ok := source.(io.Seeker); ok {
		if here, err := file.Seek(0, io.SeekCurrent); err == nil {
			end, errEnd := file.Seek(0, io.SeekEnd)
			if _, err := file.Seek(here, io.SeekStart); err != nil || errEnd != nil {
				return nil, cmp.Or(errEnd, err)
			} else if int64(in.Buffered())+end-here > maxUnpacked {
				return nil, errTooLarge
			}
		}
	}
	whole, err := io.ReadAll(io.LimitReader(in, maxUnpacked+1))
	if len(whole) > maxUnpacked {
		return nil, errTooLarge
	}
	return whole, err
}

// damaged is the error for a file that does not follow its format.
func damaged(what string, err error) error {
	if errors.Is(err, fault.Limit) || errors.Is(err, fault.Invalid) {
		return err
	}
	return fault.Invalid.Errorf("the %s is damaged or cut off: %s", what, fault.Quote(err.Error()))
}

// An array is numbers as they lie in a file.
type array struct {
	kind          byte // f, i or u, as NumPy has them
	width         int  // bytes
	order         binary.ByteOrder
	data          []byte // nil while it is packed
	rows, columns int
	byColumn      bool
}

// checkSize refuses a shape past the limits. Its product then cannot overflow.
func (a array) checkSize() error {
	if a.rows > maxNumbers || a.columns > maxNumbers/max(a.rows, 1) {
		return fault.Limit.Errorf("the array is past the limit of %d numbers", maxNumbers)
	}
	return nil
}

// node returns a scalar, a vector or a list of rows.
func (a array) node() node {
	entries := func(size, first, stride int) node {
		return node{size: size, item: func(i int) node { return node{text: a.text(first + i*stride)} }}
	}
	switch count := a.rows * a.columns; {
	case count == 1:
		return node{text: a.text(0)}
	case min(a.rows, a.columns) <= 1:
		return entries(count, 0, 1)
	case a.byColumn:
		return node{size: a.rows, item: func(k int) node { return entries(a.columns, k, a.rows) }}
	}
	return node{size: a.rows, item: func(k int) node { return entries(a.columns, k*a.columns, 1) }}
}

// text writes number i exactly. A float32 ends in f, as in C.
func (a array) text(i int) string {
	if a.data == nil {
		return opaque
	}
	var bits uint64
	for j := range a.width {
		if a.order == binary.LittleEndian {
			j = a.width - 1 - j
		}
		bits = bits<<8 | uint64(a.data[i*a.width+j])
	}
	f, suffix := math.Float64frombits(bits), ""
	switch spare := 64 - 8*a.width; {
	case a.kind == 'u':
		return strconv.FormatUint(bits, 10)
	case a.kind == 'i':
		return strconv.FormatInt(int64(bits<<spare)>>spare, 10)
	case a.width == 4:
		f, suffix = float64(math.Float32frombits(uint32(bits))), "f"
	}
	if math.IsNaN(f) || math.IsInf(f, 0) {
		suffix = ""
	}
	return strconv.FormatFloat(f, 'x', -1, 64) + suffix
}

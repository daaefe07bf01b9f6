package records

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"strconv"
	"strings"

	"codeberg.org/sbinet/npyio/npy"

	"github.com/exactrisk/exact/internal/fault"
)

const (
	fromMat   = `load("in.mat"); dlmwrite("out.csv", X, "precision", 17)`
	fromExcel = `pandas.read_excel("in.xlsx").to_csv("out.csv", index=False)`
	fromNpy   = `pandas.DataFrame(numpy.load("in.npy")).to_csv("out.csv", index=False)`
)

// foreign lists files that are not read, by their first bytes, with the way to export each.
var foreign = []struct{ magic, advice string }{
	{"MATLAB 5.0 MAT-file", "it is a .mat file; export its variable X with " + fromMat},
	{"MATLAB 7.3 MAT-file", "it is a .mat file; export its variable X with " + fromMat},
	{"Octave-1-", "it is Octave's binary format; export its variable X with " + fromMat},
	{"\xd0\xcf\x11\xe0", "it is an .xls workbook; save it as CSV, or export it with " + strings.Replace(fromExcel, "xlsx", "xls", 1)},
	{"PK\x03\x04", "it is an .xlsx workbook or another zip archive; save it as CSV, or export it with " + fromExcel},
	{"\x1f\x8b", "it is compressed; unpack it with gunzip"},
}

// startBinary reports whether the file is in a binary format that it knows, and opens it if it is .npy.
func (r *Reader) startBinary() (bool, error) {
	const enough = 128 // bytes, to see the name of the first file in a zip archive
	first, err := r.lines.raw.Peek(enough)
	if err != nil && !errors.Is(err, io.EOF) {
		return true, err
	}
	start := string(first)
	if strings.HasPrefix(start, string(npy.Magic[:])) {
		return true, r.startNpy()
	}
	if strings.HasPrefix(start, "PK\x03\x04") && strings.Contains(start, ".npy") {
		return true, fault.Invalid.Errorf(`this is not a text file: it is an .npz archive; export its array X with numpy.save("out.npy", numpy.load("in.npz")["X"])`)
	}
	for _, f := range foreign {
		if strings.HasPrefix(start, f.magic) {
			return true, fault.Invalid.Errorf("this is not a text file: %s", f.advice)
		}
	}
	return false, nil
}

const (
	maxNpyHeader  = 4000    // bytes; that of a matrix has about 120
	maxNpyNumbers = 1 << 24 // 128 MiB of float64
)

// npyHeader matches the header of a plain array of at most two dimensions. npyio trusts
// its input, and may panic or allocate without bound, so it sees no other.
var npyHeader = pattern(`^\{'descr': '[<>]([fi][48])', 'fortran_order': (?:True|False), 'shape': \((\d+)?,? ?(\d+)?\), \} *\n$`)

var errNpyCut = fault.Invalid.Errorf("the .npy file is cut off")

// checkNpy reads the header of a .npy file into file, and returns the type and shape of its array.
func checkNpy(in io.Reader, file *bytes.Buffer) (kind string, shape [2]int, err error) {
	const versionAt, lengthAt = len(npy.Magic), len(npy.Magic) + 2
	if err := copyNpy(file, in, lengthAt+4); err != nil {
		return "", shape, err
	}
	textAt, length := lengthAt+2, uint32(binary.LittleEndian.Uint16(file.Bytes()[lengthAt:]))
	switch version := file.Bytes()[versionAt]; version {
	case 1:
	case 2:
		textAt, length = lengthAt+4, binary.LittleEndian.Uint32(file.Bytes()[lengthAt:])
	default:
		return "", shape, fault.Invalid.Errorf("version %d of .npy is not read; export the array with %s", version, fromNpy)
	}
	if length > maxNpyHeader {
		return "", shape, fault.Limit.Errorf("the .npy header is past the limit of %d bytes", maxNpyHeader)
	}
	if err := copyNpy(file, in, textAt+int(length)-file.Len()); err != nil {
		return "", shape, err
	}
	m := npyHeader().FindStringSubmatch(file.String()[textAt:])
	if m == nil {
		return "", shape, fault.Invalid.Errorf("the .npy array is not a matrix of 32-bit or 64-bit floats or integers; export it with %s", fromNpy)
	}
	for i := range shape {
		shape[i], _ = strconv.Atoi(cmp.Or(m[2+i], "1")) // on overflow, the largest int
	}
	switch {
	case shape[1] > maxColumns:
		return "", shape, fault.Limit.Errorf("the rows of the .npy array are past the limit of %d cells", maxColumns)
	case shape[0] > maxNpyNumbers/max(shape[1], 1):
		return "", shape, fault.Limit.Errorf("the .npy array is past the limit of %d numbers", maxNpyNumbers)
	}
	return m[1], shape, nil
}

// copyNpy copies size bytes. The buffer grows with the bytes that come, not with those promised.
func copyNpy(file *bytes.Buffer, in io.Reader, size int) error {
	_, err := io.CopyN(file, in, int64(size))
	if errors.Is(err, io.EOF) {
		return errNpyCut
	}
	return err
}

// startNpy reads a .npy file. A vector is one column, unless the user has named as many as it has entries.
func (r *Reader) startNpy() error {
	var file bytes.Buffer
	kind, shape, err := checkNpy(r.lines.raw, &file)
	if err != nil {
		return err
	}
	rows, columns, size := shape[0], shape[1], int(kind[1]-'0')
	if err := copyNpy(&file, r.lines.raw, rows*columns*size); err != nil {
		return err
	}
	if _, err := r.lines.raw.Peek(1); err == nil {
		return fault.Invalid.Errorf("the .npy file goes on after its array; save one array in a file")
	}
	in, err := npy.NewReader(&file)
	var cell func(i int) string
	r.Binary, r.bare = true, new(bareState)
	switch {
	case err != nil:
	case kind == "f8":
		r.bare.bits = 64
		cell, err = readNpy(in, hexFloat[float64])
	case kind == "f4":
		r.bare.bits = 32
		cell, err = readNpy(in, hexFloat[float32])
	case kind == "i8":
		cell, err = readNpy(in, wholeNumber[int64])
	default:
		cell, err = readNpy(in, wholeNumber[int32])
	}
	if err != nil {
		return fault.Invalid.Errorf("the .npy file is malformed: %w", err)
	}
	if columns == 1 && rows == len(r.columns.inOrder) {
		rows, columns = 1, rows
	}
	down, across := columns, 1
	if in.Header.Descr.Fortran {
		down, across = 1, rows
	}
	r.bare.next = func() (Row, error) {
		if r.bare.rows == rows || columns == 0 {
			return Row{}, io.EOF
		}
		row := Row{Place{Row: r.bare.rows + 1}, make([]string, columns)}
		for j := range row.Cells {
			row.Cells[j] = cell(r.bare.rows*down + j*across)
		}
		r.bare.rows++
		return row, nil
	}
	return nil
}

// readNpy reads the numbers of an array, and returns what writes the i-th as a cell.
func readNpy[T float32 | float64 | int32 | int64](in *npy.Reader, format func(T) string) (func(i int) string, error) {
	var data []T
	err := in.Read(&data)
	return func(i int) string { return format(data[i]) }, err
}

func hexFloat[T float32 | float64](x T) string { return strconv.FormatFloat(float64(x), 'x', -1, 64) }

func wholeNumber[T int32 | int64](n T) string { return strconv.FormatInt(int64(n), 10) }

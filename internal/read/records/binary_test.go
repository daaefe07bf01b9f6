package records

import (
	"archive/zip"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/exactrisk/exact/internal/fault"
)

// npyFile lays out a file of version 1. A shape that ends in T is in Fortran's order.
func npyFile(kind, shape, data string) string {
	order := "False"
	if cut, ok := strings.CutSuffix(shape, "T"); ok {
		shape, order = cut, "True"
	}
	header := fmt.Sprintf("%-117s\n", fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': %s, }", kind, order, shape))
	return "\x93NUMPY\x01\x00" + string([]byte{byte(len(header)), byte(len(header) >> 8)}) + header + data
}

func TestNpy(t *testing.T) {
	const (
		oneToFour = "\x01\x00\x00\x00\x02\x00\x00\x00\x03\x00\x00\x00\x04\x00\x00\x00"
		tenth32   = "\x3d\xcc\xcc\xcd"
		tenth64   = "\x3f\xb9\x99\x99\x99\x99\x99\x9a"
	)
	square := npyFile("<i4", "(2, 2)", oneToFour)
	for _, c := range []struct{ file, columns, want string }{
		{square, "", "[1 2]; [3 4]"},
		{strings.Replace(square, "\x01\x00v\x00", "\x02\x00v\x00\x00\x00", 1), "", "[1 2]; [3 4]"},
		{strings.Replace(square, "\x01\x00v\x00", "\x03\x00v\x00\x00\x00", 1), "", "[1 2]; [3 4]"},
		{strings.ReplaceAll(square, "'", `"`), "", "[1 2]; [3 4]"},
		{npyFile("|i1", "(2,)", "\xff\x01"), "", "[-1]; [1]"},
		{npyFile(">u2", "(1,)", "\xff\x01"), "", "[65281]"},
		{npyFile("<i4", "(2, 2)T", oneToFour), "", "[1 3]; [2 4]"},
		{npyFile("<i8", "(2,)", oneToFour), "", "[8589934593]; [17179869187]"},
		{npyFile("<f8", "(0, 3)", ""), "", ""},
		{npyFile("<f8", "(3, 0)", ""), "", ""},
		{npyFile(">f8", "()", tenth64), "", "[0x1.999999999999ap-04]"},
		// A parameter is its shortest decimal, and a value is exact.
		{npyFile(">f8", "(2,)", tenth64+tenth64), "q,eta", "eta=0x1.999999999999ap-04 q=0.1"},
		{npyFile(">f4", "(1, 2)", tenth32+tenth32), "q,eta", "eta=0x1.99999ap-04 q=0.1"},
	} {
		if got, r, err := dump(strings.NewReader(c.file), c.columns); err != nil || got != c.want || !r.Binary {
			t.Errorf("%q: got %s, %v; want %s", c.file, got, err, c.want)
		}
	}
}

func TestHostileFilesAllocateNothing(t *testing.T) {
	for file, want := range map[string]string{
		matFile(binary.LittleEndian, matPacked("\x0e\x00\x00\x00\x01\x00\x00\x10"+longVariable("H")[8:])):       "limit of 256 MiB",
		matFile(binary.LittleEndian, matPacked(longVariable("H")[:1500])):                                       "not have its stated size",
		matFile(binary.LittleEndian, matPacked(longVariable("eta")[:1500])):                                     "not have its stated size",
		"\x00\x00\x03\xe8\x00\x00\x00\x01\x00\x00\x00\x01\x00\x00\x00\x00\x00\x00\x00\x02H\x0012345678":         "version 4",
		matFile(binary.LittleEndian, matPacked("\x0e\x00\x00\x00\x00\x00\x00\x08")):                             "not have its stated size",
		matFile(binary.LittleEndian, matVariable(binary.LittleEndian, "H", matDouble, 1<<20, 1<<20, 9, "")):     "limit of 16777216 numbers",
		matFile(binary.LittleEndian, matVariable(binary.LittleEndian, "H", matDouble, 2, 2, 2, "123")):          "not have its stated size",
		matFile(binary.LittleEndian, matVariable(binary.LittleEndian, "H", matDouble|matComplex, 1, 1, 2, "1")): "not a full, real matrix",
		matFile(binary.LittleEndian, "\x0e\x00\x00\x00\xff\xff\xff\x7f"):                                        "cut off",
		zipBomb(): "limit of 256 MiB",
		strings.Replace(workbook(""), "cellXfs>", "cellXfz>", 1): "workbook is damaged",
		zipFile("a.txt", "1"): "neither .xlsx nor .npz",
		workbook(`<row r="2"><c><v>1</v></c></row><row r="1"/>`): "rows are out of order",
		workbook(`<row><c r="B1"><v>1</v></c><c r="A1"/></row>`): "cells are out of order",
		workbook(`<row><c t="s"><v>7</v></c></row>`):             "string is missing",
		workbook(`<row><c r="A1"><f>1/2</f></c></row>`):          `"A1" has a formula but no computed value`,
		workbook(`<row><c><v>1</v>`):                             "workbook is damaged",
		npyFile("<f8", "(1000000000, 1000)", ""):                 "limit of 16777216 numbers",
		npyFile("<f8", "(99999999999999999999999, 2)", ""):       "limit of 16777216 numbers",
		npyFile("<f8", "(4294967296, 4294967296)", ""):           "limit of 16777216 numbers",
		npyFile("<f8", "(4000, 4000)", "12345678"):               "cut off",
		npyFile("<f8", "(1,)", "123456789"):                      "goes on after its array",
		npyFile("<f8", "(-1, 2)", ""):                            "not a matrix",
		npyFile("<f8", "(2, 2, 2)", ""):                          "not a matrix",
		npyFile("|O", "(1,)", "\x80\x02."):                       "not a matrix",
		npyFile("<U999999999", "(1,)", ""):                       "not a matrix",
		"\x93NUMPY\x02\x00\xff\xff\xff\xff{":                     "cut off",
		"\x93NUMPY\x01\x00\x00\x00{}":                            "not a matrix",
		"\x93NUMPY\x01\x00\x76\x00{'descr'":                      "cut off",
		"\x93NUMPY\x01":                                          "cut off",
		"\x93NUMPY\x04\x00\x76\x00\x00\x00":                      "version 4",
	} {
		var err error
		used := allocated(func() { _, _, err = dump(strings.NewReader(file), "") })
		if !errors.Is(err, fault.Invalid) && !errors.Is(err, fault.Limit) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", file, err, want)
		}
		if used > 1<<20 {
			t.Errorf("%q: %d bytes were allocated", file, used)
		}
	}
}

// longVariable is a vector too long to be unpacked before it is needed.
func longVariable(name string) string {
	return matVariable(binary.LittleEndian, name, matDouble, 2000, 1, 2, strings.Repeat("\x07", 2000))
}

func TestOnlyTheVariablesThatAreReadAreUnpacked(t *testing.T) {
	little := binary.LittleEndian
	// It states 122 MiB and is cut off, so the file is refused if it is unpacked.
	unused := func(name string) string {
		return matPacked("\x0e\x00\x00\x00\x00\x20\xa1\x07" + matVariable(little, name, matDouble, 4000, 4000, 9, strings.Repeat("\x00", 2000))[8:])
	}
	others := unused("X") + unused("Y") + unused("Q")
	for _, c := range []struct{ elements, columns, want string }{
		{others + matPacked(longVariable("H")), " take H", strings.Repeat("[7]; ", 1999) + "[7]"},
		{unused("X") + matPacked(longVariable("eta")) + matPacked(longVariable("N")), "", strings.Repeat("eta=7 n=7; ", 1999) + "eta=7 n=7"},
	} {
		if got, _, err := dump(strings.NewReader(matFile(little, c.elements)), c.columns); err != nil || got != c.want {
			t.Errorf("got %.40s, %v", got, err)
		}
	}
}

// zeros is a file that has only zero bytes after the magic of .npy.
type zeros struct{}

func (zeros) ReadAt(p []byte, at int64) (int, error) {
	clear(p)
	if at == 0 {
		copy(p, npyMagic)
	}
	return len(p), nil
}

// stuck is a file that can tell where it is, but cannot move.
type stuck struct{ io.Reader }

func (stuck) Seek(_ int64, whence int) (int64, error) {
	if whence != io.SeekCurrent {
		return 0, io.ErrNoProgress
	}
	return 0, nil
}

func TestAFailedSeekIsReported(t *testing.T) {
	if _, _, err := dump(stuck{strings.NewReader(workbook(table))}, ""); !errors.Is(err, io.ErrNoProgress) {
		t.Error(err)
	}
}

func TestTooLargeAFileIsRefusedBeforeItIsRead(t *testing.T) {
	var err error
	file := io.NewSectionReader(zeros{}, 0, maxUnpacked+1)
	if used := allocated(func() { _, _, err = dump(file, "") }); !errors.Is(err, errTooLarge) || used > 1<<20 {
		t.Errorf("%v, after allocating %d bytes", err, used)
	}
	if _, _, err := dump(io.MultiReader(strings.NewReader(npyFile("<f8", "(6200, 6200)", "")), iotest.ErrReader(io.ErrClosedPipe)), ""); !errors.Is(err, fault.Limit) {
		t.Error(err)
	}
	pipe := io.MultiReader(io.NewSectionReader(zeros{}, 0, 2*maxUnpacked))
	if _, _, err := dump(pipe, ""); !errors.Is(err, errTooLarge) {
		t.Error(err)
	}
}

func TestCellsThatAreNotWhatWasTyped(t *testing.T) {
	const header = `<row><c t="s"><v>1</v></c><c t="str"><v>when</v></c></row>`
	for cell, want := range map[string]string{
		`<c s="1"><v>2</v></c>`: "date", `<c s="2"><v>2</v></c>`: "date", `<c t="d"><v>2026-01-04</v></c>`: "date", `<c><f>1/4</f></c>`: "formula",
		`<c s="3"><v>2</v></c>`: "", `<c s="4"><v>2</v></c>`: "", `<c s="9"><v>2</v></c>`: "", `<c s="1" t="str"><v>2</v></c>`: "",
	} {
		got, _, err := dump(strings.NewReader(workbook(header+"<row>"+cell+"</row>")), "")
		if want == "" && got != "eta=2" || want != "" && (!strings.Contains(fmt.Sprint(err), want) || !strings.Contains(fmt.Sprint(err), `line 2: the cell "A2"`)) {
			t.Errorf("%s: got %s, %v", cell, got, err)
		}
		if got, _, err := dump(strings.NewReader(workbook(header+"<row><c><v>1</v></c>"+cell+"</row>")), ""); err != nil || got != "eta=1" {
			t.Errorf("%s in a column that is not read: got %s, %v", cell, got, err)
		}
	}
}

func TestASheetIsLimitedByItsText(t *testing.T) {
	wide := `<row><c r="ZZZ1"><v>1</v></c></row>` + strings.Repeat("<row><c><v>1</v></c></row>", 15_000)
	if _, _, err := dump(strings.NewReader(workbook(wide)), ""); !errors.Is(err, errTooLarge) {
		t.Error(err)
	}
}

func TestHiddenCellsAreNoted(t *testing.T) {
	const sheet = `<col min="1" max="2" hidden="1"/><col min="3" max="3"/><col min="27" max="99" hidden="true"/><col min="200" max="300" hidden="1"/>` +
		`<row hidden="1"/><row hidden="1"><c r="B2"><v>1</v></c><c r="AB2"><v>1</v></c></row>`
	if _, r, err := dump(strings.NewReader(workbook(sheet)), ""); err != nil || fmt.Sprint(r.hidden.first) != "[row 2 column B columns AA to AB]" {
		t.Error(r.Notes(), err)
	}
}

// FuzzNpy changes the parts of a file, where FuzzReader would seldom get past the header.
func FuzzNpy(f *testing.F) {
	f.Add("<f8", "(1, 2)T", "0123456789abcdef", "q,eta")
	f.Add(">i4", "(3,)", "0123456789ab", "")
	f.Fuzz(func(t *testing.T, kind, shape, data, columns string) {
		got, _, err := dump(strings.NewReader(npyFile(kind, shape, data)), columns)
		requireOneLine(t, err)
		if cells := len(strings.Fields(got)); err == nil && columns == "" && kind == "<f8" && cells*8 != len(data) {
			t.Fatalf("%d bytes gave %s", len(data), got)
		}
	})
}

func zipFile(namesAndTexts ...string) string {
	var file strings.Builder
	w := zip.NewWriter(&file)
	for i := 0; i < len(namesAndTexts); i += 2 {
		part, _ := w.CreateHeader(&zip.FileHeader{Name: namesAndTexts[i]})
		fmt.Fprint(part, namesAndTexts[i+1])
	}
	w.Close()
	return file.String()
}

// zipBomb states a size past the limit.
func zipBomb() string {
	var file strings.Builder
	w := zip.NewWriter(&file)
	w.CreateRaw(&zip.FileHeader{Name: "H.npy", Method: zip.Deflate, UncompressedSize64: maxUnpacked + 1})
	w.Close()
	return file.String()
}

// workbook has a sheet with these rows, and an empty one. Of its styles, 1 and 2 are dates.
func workbook(rows string) string {
	return zipFile("xl/workbook.xml", `<w><sheet name="Empty" r:id="a"/><sheet name="Mine" r:id="b"/></w>`,
		"xl/_rels/workbook.xml.rels", `<R><Relationship Id="a" Target="/xl/a.xml"/><Relationship Id="b" Target="b.xml"/></R>`,
		"xl/sharedStrings.xml", `<sst><si><t>N</t></si><si><r><t>e</t></r><r><t>ta</t></r></si></sst>`,
		"xl/styles.xml", `<s><numFmts><numFmt numFmtId="164" formatCode="[$-409]D\-MMM"/><numFmt numFmtId="165" formatCode="[Red]0.0E+00&quot;days&quot;\s"/></numFmts>`+
			`<cellXfs><xf/><xf numFmtId="16"/><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="12"/></cellXfs></s>`,
		"xl/a.xml", `<w><row><c s="1"/></row></w>`, "xl/b.xml", "<w>"+rows+"</w>")
}

func matElement(order binary.AppendByteOrder, kind uint32, data string) string {
	return string(order.AppendUint32(order.AppendUint32(nil, kind), uint32(len(data)))) + data + strings.Repeat("\x00", -len(data)&7)
}

func matVariable(order binary.AppendByteOrder, name string, class, rows, columns, kind uint32, data string) string {
	pair := func(a, b uint32) string { return string(order.AppendUint32(order.AppendUint32(nil, a), b)) }
	return matElement(order, matMatrix, matElement(order, 6, pair(class, 0))+matElement(order, 5, pair(rows, columns))+matElement(order, 1, name)+matElement(order, kind, data))
}

// matPacked stores an element without compressing it, which would take a megabyte.
func matPacked(element string) string {
	var packed strings.Builder
	w, _ := zlib.NewWriterLevel(&packed, zlib.NoCompression)
	fmt.Fprint(w, element)
	w.Close()
	return matElement(binary.LittleEndian, matCompressed, packed.String())[:8+packed.Len()]
}

func matFile(order binary.AppendByteOrder, elements string) string {
	return fmt.Sprintf("%-126s", "MATLAB 5.0 MAT-file") + string(order.AppendUint16(nil, 'M'<<8|'I')) + elements
}

const table = `<row r="2"><c r="B2" t="inlineStr"><is><t>My "run"</t></is></c></row><row r="4"><c r="B4" t="s"><v>0</v></c><c t="s"><v>1</v></c><c r="E4" t="str"><v>ok</v></c></row>` +
	`<row><c r="B5"><v>1</v></c><c><f>1/4</f><v>0.25</v></c><c r="E5" t="b"><v>1</v></c></row><row><c r="B6"><v>2</v></c><c><v>0.11999999999999999556</v></c></row>`

func TestContainers(t *testing.T) {
	big, little := binary.BigEndian, binary.LittleEndian
	vector := func(data string) string { return npyFile("|u1", "(2,)", data) }
	for _, c := range []struct{ file, columns, want string }{
		{matFile(big, matVariable(big, "H", matDouble, 2, 2, 3, "\x00\x01\x00\x02\x00\x00\xff\xff")), "", "[1 0]; [2 -1]"},
		{matFile(little, matPacked(matVariable(little, "H", matDouble, 1, 1, 2, "\x07"))+matVariable(little, "w", matChar, 1, 1, 4, "f\x00")), "", "w=f [7]"},
		{zipFile("N.npy", vector("\x01\x02"), "eta.npy", vector("\x03\x04"), "notes.npy", npyFile("|O", "()", "")), "", "eta=3 n=1; eta=4 n=2"},
		{zipFile("w.npy", npyFile("<U1", "()", "g\x00\x00\x00"), "X.npy", vector("\x01\x02")), "N,eta", "eta=2 n=1 w=g"},
		{workbook(table), "", twoRows},
		{workbook(table), " take Mine", twoRows},
		{workbook(`<row><c t="s"><v>1</v></c></row><row><c><v>0.25</v></c><c><v>7</v></c></row>`), "", "eta=0.25"},
		{workbook(`<row><c><v>1</v></c><c t="inlineStr"/><c s="3"/></row>`), "", "[1 ]"},
		{workbook(""), "", ""},
	} {
		if got, _, err := dump(strings.NewReader(c.file), c.columns); err != nil || got != c.want {
			t.Errorf("%q: got %s, %v; want %s", c.file, got, err, c.want)
		}
	}
}

func FuzzMat(f *testing.F) {
	f.Add(matVariable(binary.LittleEndian, "H", matDouble, 2, 2, 2, "1234")+matVariable(binary.LittleEndian, "q", 7, 1, 1, 7, "1234"), "")
	f.Add(matPacked(matVariable(binary.LittleEndian, "w", matChar, 1, 1, 4, "f\x00")), " take w")
	f.Fuzz(func(t *testing.T, elements, columns string) {
		_, _, err := dump(strings.NewReader(matFile(binary.LittleEndian, elements)), columns)
		requireOneLine(t, err)
	})
}

func FuzzNpz(f *testing.F) {
	f.Add("N", npyFile("|u1", "(2,)", "12"), "eta", npyFile("<f4", "(2, 1)", "12345678"), "")
	f.Fuzz(func(t *testing.T, name, array, otherName, other, columns string) {
		if len(name+otherName) < 1000 {
			_, _, err := dump(strings.NewReader(zipFile(name+".npy", array, otherName+".npy", other)), columns)
			requireOneLine(t, err)
		}
	})
}

func FuzzXlsx(f *testing.F) {
	f.Add(table, "")
	f.Fuzz(func(t *testing.T, rows, columns string) {
		_, _, err := dump(strings.NewReader(workbook(rows)), columns)
		requireOneLine(t, err)
	})
}

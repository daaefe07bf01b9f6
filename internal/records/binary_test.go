package records

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"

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

func TestHostileNpyAllocatesNothing(t *testing.T) {
	for file, want := range map[string]string{
		npyFile("<f8", "(1000000000, 1000)", ""):           "limit of 16777216 numbers",
		npyFile("<f8", "(99999999999999999999999, 2)", ""): "limit of 16777216 numbers",
		npyFile("<f8", "(4294967296, 4294967296)", ""):     "limit of 20000 cells",
		npyFile("<f8", "(4000, 4000)", "12345678"):         "cut off",
		npyFile("<f8", "(1,)", "123456789"):                "goes on after its array",
		npyFile("<f8", "(-1, 2)", ""):                      "not a matrix",
		npyFile("<f8", "(2, 2, 2)", ""):                    "not a matrix",
		npyFile("|O", "(1,)", "\x80\x02."):                 "not a matrix",
		npyFile("<U999999999", "(1,)", ""):                 "not a matrix",
		"\x93NUMPY\x02\x00\xff\xff\xff\xff{":               "header is past the limit",
		"\x93NUMPY\x01\x00\x00\x00{}":                      "not a matrix",
		"\x93NUMPY\x01\x00\x76\x00{'descr'":                "cut off",
		"\x93NUMPY\x01":                                    "cut off",
		"\x93NUMPY\x03\x00\x76\x00\x00\x00":                "version 3",
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, err := dump(strings.NewReader(file), "")
		runtime.ReadMemStats(&after)
		if !errors.Is(err, fault.Invalid) && !errors.Is(err, fault.Limit) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", file, err, want)
		}
		if used := after.TotalAlloc - before.TotalAlloc; used > 1<<20 {
			t.Errorf("%q: %d bytes were allocated", file, used)
		}
	}
}

// FuzzNpy changes the parts of a file, where FuzzReader would seldom get past the header.
func FuzzNpy(f *testing.F) {
	f.Add("<f8", "(1, 2)T", "0123456789abcdef", "q,eta")
	f.Add(">i4", "(3,)", "0123456789ab", "")
	f.Fuzz(func(t *testing.T, kind, shape, data, columns string) {
		got, _, err := dump(strings.NewReader(npyFile(kind, shape, data)), columns)
		if err != nil && !errors.Is(err, fault.Invalid) && !errors.Is(err, fault.Limit) {
			t.Fatal(err)
		}
		if cells := len(strings.Fields(got)); err == nil && columns == "" && cells*4 != len(data) && cells*8 != len(data) {
			t.Fatalf("%d bytes gave %s", len(data), got)
		}
	})
}

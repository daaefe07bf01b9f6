package tables

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/exactrisk/exact/bigrec"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/root"
)

var ctx = context.Background()

func table(t testing.TB, n, q string, digits int, weights ...string) Table {
	out := Table{N: ref.Must(ParseAxis(n))(t), Q: ref.Must(ParseAxis(q))(t), Prec: root.PrecFor(digits)}
	for _, w := range weights {
		out.W = append(out.W, ref.Must(bigrec.ParseWeights(w))(t))
	}
	return out
}

func written(t testing.TB, table interface {
	Write(context.Context, io.Writer, Format) error
}, format Format) string {
	t.Helper()
	var b strings.Builder
	if err := table.Write(ctx, &b, format); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func read(t testing.TB, path string) string { return string(ref.Must(os.ReadFile(path))(t)) }

func TestRowsMatchTheReference(t *testing.T) {
	grid := table(t, "1,2,5,30,200", "1/1000,0.1,0.9", 100, "x", "f", "g", "2,3,5")
	grid.Float64 = true
	rows := ref.Must(csv.NewReader(strings.NewReader(written(t, grid, CSV))).ReadAll())(t)
	if got := strings.Join(rows[0][:8], ","); got != "N,q,wx,wf,wg,eta,lower,upper" || len(rows) != 61 {
		t.Fatalf("%d lines under %s", len(rows), got)
	}
	for i, want := range ref.Rows(t, 200)[10:70] {
		row := rows[i+1]
		eta, _ := want.Eta.Round(100)
		f, _ := want.Eta.Mid().Float64()
		shortest, hex := ref.Must(strconv.ParseFloat(row[8], 64))(t), ref.Must(strconv.ParseFloat(row[9], 64))(t)
		if !slices.Equal(row[:5], problemCells(want.Problem)) || row[5] != eta.String() || shortest != f || hex != f || (row[10] == "underflow") != (f == 0) {
			t.Errorf("%v: got %v", want.Problem, row)
		}
	}
}

func TestShippedTableIsCurrent(t *testing.T) {
	grid := table(t, "1:10,20,50,100,1000", "0,0.001,0.01,0.1", 40, "x", "1,1,1")
	if grid.Float64 = true; written(t, grid, CSV) != read(t, "reference.csv") {
		t.Error("reference.csv is out of date: run go generate ./tables")
	}
}

func shards(t *testing.T, grid Table, count int) []string {
	var out []string
	for i := range count {
		grid.Shard = Shard{i + 1, count}
		out = append(out, written(t, grid, CSV))
	}
	return out
}

func merge(format Format, shards ...string) (string, error) {
	var files []ShardFile
	for i, text := range shards {
		files = append(files, ShardFile{fmt.Sprint("part", i), strings.NewReader(text)})
	}
	var b strings.Builder
	err := Merge(ctx, &b, format, files...)
	return b.String(), err
}

func TestBytesDoNotDependOnJobsMethodOrShards(t *testing.T) {
	grid := table(t, "1:45", "0,0.6", 6, "x", "1,2,0")
	grid.Float64 = true
	for _, format := range []Format{CSV, JSON, Markdown, LaTeX, Text} {
		want := written(t, grid, format)
		for _, count := range []int{1, 7, 200} {
			other := grid
			if other.Jobs = count; count == 7 {
				other.Method = root.Bisect
			}
			parts := shards(t, grid, count)
			slices.Reverse(parts)
			if written(t, other, format) != want || ref.Must(merge(format, append(parts, parts[count-1])...))(t) != want {
				t.Errorf("%s differs with %d jobs or shards", format, count)
			}
		}
	}
	var rows []struct {
		N   int
		W   [3]string
		Eta string
	}
	if err := json.Unmarshal([]byte(written(t, grid, JSON)), &rows); err != nil || len(rows) != 180 || rows[0].Eta != "0.250000" || rows[45].W[1] != "2/3" {
		t.Errorf("the JSON reads as %v, %v", rows, err)
	}
}

func TestMergeRefuses(t *testing.T) {
	grid := table(t, "1:6", "0.1", 10, "x")
	s := shards(t, grid, 2)
	lastRow := strings.LastIndex(s[1][:len(s[1])-1], "\n") + 1
	for want, parts := range map[string][]string{
		"row 2 of 6 is in no shard": {s[0]},
		"row 6 of 6 is in no shard": {s[0], s[1][:lastRow]},
		"torn":                      {s[0], s[1][:len(s[1])-3]},
		"another grid":              {s[0], shards(t, table(t, "1:6", "0.2", 10, "x"), 2)[1]},
		"or precision":              {s[0], shards(t, table(t, "1:6", "0.1", 11, "x"), 2)[1]},
		"conflicts with line":       {s[0], s[1], strings.Replace(s[0], "\n5,", "\n4,", 1)},
		"do not agree":              {strings.Replace(s[0], "0.2121597166,", "0.2121597167,", 1), s[1]},
		"is not a parameter":        {strings.Replace(s[0], "\n1,0.1", "\n1,=cmd()", 1), s[1]},
		"not the header of a shard": {written(t, grid, CSV)},
		"no rows":                   {},
	} {
		if out, err := merge(CSV, parts...); !errors.Is(err, bigrec.ErrInvalid) || !strings.Contains(err.Error(), want) || out != "" {
			t.Errorf("want %q, got %v and %d bytes", want, err, len(out))
		}
	}
}

func resume(t testing.TB, grid Table, start string) (string, error) {
	path := filepath.Join(t.TempDir(), "table.csv")
	f := ref.Must(os.Create(path))(t)
	defer f.Close()
	ref.Must(f.WriteString(start))(t)
	err := grid.Resume(ctx, f)
	return read(t, path), err
}

func TestResumeFromEveryByte(t *testing.T) {
	for _, shard := range []Shard{{}, {2, 3}} {
		grid := table(t, "9:11", "0,1/3", 3, "x")
		grid.Shard, grid.Float64 = shard, shard.Count > 0
		want := written(t, grid, CSV)
		for cut := range len(want) + 1 {
			if got, err := resume(t, grid, want[:cut]+strings.Repeat("\x00", cut%2)); err != nil || got != want {
				t.Fatalf("cut at %d: %v\n%s", cut, err, got)
			}
		}
	}
}

func TestResumeRefusesAndLeavesOtherFiles(t *testing.T) {
	grid := table(t, "1:5", "0.1", 10, "x")
	for name, other := range map[string]string{
		"another q":          written(t, table(t, "1:3", "0.2", 10, "x"), CSV),
		"another precision":  written(t, table(t, "1:3", "0.1", 11, "x"), CSV),
		"a longer grid":      written(t, table(t, "1:6", "0.1", 10, "x"), CSV),
		"another format":     written(t, grid, JSON),
		"a shard":            shards(t, grid, 2)[0],
		"a damaged row":      strings.Replace(written(t, grid, CSV), "0.2121", "0.2131", 1),
		"somebody's letter":  "Dear all",
		"a foreign torn row": "N,q,wx,wf,wg,eta,lower,upper\n7,0.1",
	} {
		if got, err := resume(t, grid, other); !errors.Is(err, bigrec.ErrInvalid) || got != other {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// fullDisk accepts a number of bytes and then fails.
type fullDisk struct {
	bytes.Buffer
	room int
}

var errFull = errors.New("no space left")

func (d *fullDisk) Write(p []byte) (int, error) {
	n, _ := d.Buffer.Write(p[:min(len(p), d.room-d.Len())])
	if n < len(p) {
		return n, errFull
	}
	return n, nil
}

func TestResumeAfterAFullDisk(t *testing.T) {
	grid := table(t, "1:3000", "0", 20, "x")
	disk := &fullDisk{room: 100_001}
	if err := grid.Write(ctx, struct{ io.Writer }{disk}, CSV); !errors.Is(err, errFull) {
		t.Fatal(err)
	}
	if got, err := resume(t, grid, disk.String()); err != nil || got != written(t, grid, CSV) {
		t.Errorf("the resumed table differs: %v", err)
	}
}

func TestInvalidGridsAreRefusedBeforeWork(t *testing.T) {
	for _, grid := range []Table{
		table(t, "1:5", "0.1,0", 5, "x", "f"), table(t, "1:5", "0:1:0.25", 5), table(t, "1:5:0.5", "0", 5), table(t, "0:5", "0", 5),
		table(t, "1,1e9", "0.5", 5), table(t, "1:1e6", "0:0.5:0.01", 5), table(t, "1", "0", 0), {Prec: 64},
	} {
		var b strings.Builder
		if err := grid.Write(ctx, &b, CSV); !errors.Is(err, bigrec.ErrInvalid) && !errors.Is(err, bigrec.ErrLimit) || b.Len() > 0 {
			t.Errorf("%v: %v", grid, err)
		}
	}
}

// The files in testdata were written by a release, and must never change.
func TestReleasedFormatsStillOpen(t *testing.T) {
	grid, old := table(t, "1:4", "0,1/3", 20, "2,3,5"), read(t, "testdata/table-1.csv")
	grid.Float64 = true
	if got, err := resume(t, grid, old[:len(old)/2]); err != nil || got != old {
		t.Errorf("resume: %v\n%s", err, got)
	}
	if got, err := merge(CSV, read(t, "testdata/shard-1a.csv"), read(t, "testdata/shard-1b.csv")); err != nil || got != old {
		t.Errorf("merge: %v\n%s", err, got)
	}
	grid.Shard = Shard{1, 2}
	if got, err := resume(t, grid, read(t, "testdata/shard-1a.csv")); err != nil || got != read(t, "testdata/shard-1a.csv") {
		t.Errorf("resuming a shard: %v\n%s", err, got)
	}
	options := CompareOptions{Tolerance: Printed(), Defaults: bigrec.Parameters{N: 3, Q: big.NewRat(1, 10)}}
	for name, rows := range map[string]int{
		"table-1.csv": 8, "table-1.json": 8, "table-1.md": 8, "table-1.tex": 8, "table-1.txt": 8, "coeffs-1.csv": 3, "steps-1.csv": 6,
	} {
		if r, err := Compare(ctx, strings.NewReader(read(t, "testdata/"+name)), options); err != nil || !r.OK || r.Rows != rows {
			t.Errorf("%s: %v, %v", name, r, err)
		}
	}
}

func FuzzOwnTables(f *testing.F) {
	f.Add(read(f, "testdata/shard-1a.csv"), read(f, "testdata/shard-1b.csv"))
	f.Add(read(f, "testdata/table-1.csv"), "")
	grid := table(f, "1:4", "0,1/3", 20, "2,3,5")
	grid.Float64 = true
	g := ref.Must(grid.grid())(f)
	f.Fuzz(func(t *testing.T, a, b string) {
		if out, err := merge(JSON, a, b); err == nil && !json.Valid([]byte(out)) || err != nil && out != "" {
			t.Fatalf("%v\n%s", err, out)
		}
		if rows, size, err := g.scan(ctx, strings.NewReader(a)); err == nil && size > 0 && strings.Count(a[:size], "\n") != rows+1 {
			t.Fatalf("%d rows in %q", rows, a[:size])
		}
	})
}

func BenchmarkTable(b *testing.B) {
	for _, c := range []struct{ n, q string }{{"1:1000", "0.01"}, {"1:10000", "0"}, {"1:100000", "0"}} {
		b.Run("N="+c.n+"/q="+c.q, func(b *testing.B) {
			grid := table(b, c.n, c.q, 154, "1,1,1")
			for b.Loop() {
				if err := grid.Write(ctx, io.Discard, CSV); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

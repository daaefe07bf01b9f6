package tables

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/big"
	"strings"
	"testing"

	"github.com/exactrisk/exact/bigrec"
)

// A memoryFile is a File whose operation named broken fails.
type memoryFile struct {
	*strings.Reader
	text, broken string
}

var errBroken = errors.New("broken")

func newFile(text, broken string) *memoryFile {
	return &memoryFile{strings.NewReader(text), text, broken}
}

func (f *memoryFile) Read(p []byte) (int, error) {
	if f.broken == "read" {
		return 0, errBroken
	}
	return f.Reader.Read(p)
}

func (f *memoryFile) Seek(offset int64, whence int) (int64, error) {
	if f.broken == "rewind" || f.broken == "seek" && offset > 0 {
		return 0, errBroken
	}
	return f.Reader.Seek(offset, whence)
}

func (f *memoryFile) Truncate(size int64) error {
	if f.broken == "truncate" {
		return errBroken
	}
	f.text = f.text[:size]
	return nil
}

func (f *memoryFile) Write(p []byte) (int, error) {
	if at, _ := f.Reader.Seek(0, io.SeekCurrent); int(at) != len(f.text) {
		return 0, errors.New("the write is not at the end")
	}
	f.text += string(p)
	_, err := f.Reader.Seek(int64(len(p)), io.SeekCurrent)
	return len(p), err
}

func resume(grid Table, start string) (string, error) {
	f := newFile(start, "")
	err := grid.Resume(ctx, f)
	return f.text, err
}

func TestResumeFromEveryByte(t *testing.T) {
	for _, shard := range []Shard{{}, {2, 3}} {
		grid := table(t, "9:11", "0,1/3", 3, "x")
		grid.Shard, grid.Float64 = shard, shard.Count > 0
		if grid.Float64 {
			grid.R = big.NewRat(2, 3)
		}
		want := written(t, grid, CSV)
		for cut := range len(want) + 1 {
			if got, err := resume(grid, want[:cut]+strings.Repeat("\x00", cut%2)); err != nil || got != want {
				t.Fatalf("cut at %d: %v\n%s", cut, err, got)
			}
		}
	}
}

func TestResumeRefusesAndLeavesOtherFiles(t *testing.T) {
	grid := table(t, "1:5", "0.1", 10, "x")
	own, risky, wide, shard := written(t, grid, CSV), withRadius(grid, 2), grid, grid
	wide.Wide, shard.Shard = true, Shard{1, 2}
	repeats := table(t, "1,1,1,1", "0.1", 10, "x") // only the cell row tells its shards apart
	repeats.Shard = Shard{1, 2}
	for _, c := range []struct {
		grid        Table
		start, want string
	}{
		{grid, written(t, table(t, "1:3", "0.2", 10, "x"), CSV), "another grid"},
		{grid, written(t, table(t, "1:3", "0.1", 11, "x"), CSV), "another precision"},
		{grid, written(t, table(t, "1:6", "0.1", 10, "x"), CSV), "only 5 rows"},
		{grid, written(t, grid, JSON), "the header should be"},
		{grid, written(t, shard, CSV), "the header should be"},
		{grid, written(t, risky, CSV), "the header should be"},
		{grid, "Dear all", "the header should be"},
		{grid, strings.Replace(own, "0.2121", "0.2131", 1), "do not agree"},
		{grid, strings.Replace(own, "0.2121", "0.21x1", 1), "not a result"},
		{grid, strings.Replace(own, "\n2,", ",\n2,", 1), "9 cells, not 8"},
		{grid, strings.ReplaceAll(own, "\n", "\r\n"), "line 1 is not from this table: its line ends"},
		{grid, strings.Replace(own, "\n2,", "\r\n2,", 1), "line 2 is not from this table: its line ends"},
		{grid, "N,q,wx,wf,wg,eta,lower,upper\n7,0.1", "another grid"},
		{shard, shards(t, grid, 2)[1], "line 2 is not from this table: it is of another grid or shard"},
		{shard, shards(t, grid, 3)[0], "line 3 is not from this table: it is of another grid or shard"},
		{shard, shards(t, table(t, "1:4", "0.1", 10, "x"), 2)[0], "another shard, grid or precision"},
		{repeats, shards(t, repeats, 2)[1], "another shard, grid or precision"},
		{risky, written(t, withRadius(grid, 3), CSV), "another L or radius"},
		{wide, "", "cannot be resumed"},
		{Table{}, own, "no N"},
	} {
		if got, err := resume(c.grid, c.start); !errors.Is(err, bigrec.ErrInvalid) || !strings.Contains(err.Error(), c.want) || got != c.start {
			t.Errorf("want %q, got %v", c.want, err)
		}
	}
	if _, err := resume(grid, strings.Repeat("1", 17<<20)); !errors.Is(err, bigrec.ErrLimit) {
		t.Errorf("a long line: %v", err)
	}
	for _, operation := range []string{"rewind", "read", "truncate", "seek"} {
		if f := newFile(own, operation); !errors.Is(grid.Resume(ctx, f), errBroken) || f.text != own {
			t.Errorf("a failed %s is not reported, or does harm", operation)
		}
	}
	if f := newFile(own, ""); !errors.Is(grid.Resume(cancelled(), f), context.Canceled) || f.text != own {
		t.Error("a cancelled scan is not reported, or does harm")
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
	if got, err := resume(grid, disk.String()); err != nil || got != written(t, grid, CSV) {
		t.Errorf("the resumed table differs: %v", err)
	}
}

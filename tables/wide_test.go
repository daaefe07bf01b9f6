package tables

import (
	"encoding/csv"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/exactrisk/exact/bigrec"
	ref "github.com/exactrisk/exact/internal/reference"
)

func mergeWide(format Format, shards ...string) (string, error) {
	var b strings.Builder
	err := MergeWide(ctx, &b, format, shardFiles(shards...)...)
	return b.String(), err
}

func TestWideHoldsTheValuesOfTheRows(t *testing.T) {
	for head, grid := range map[string]Table{
		"N,q=0,q=1/3": table(t, "3,1,2", "0,1/3", 6),
		"N,q=0.1 w=g": table(t, "1:2", "0.1", 6, "g"),
		"N,q=0 w=x,q=0 w=0.2:0.3:0.5,q=0.1 w=x,q=0.1 w=0.2:0.3:0.5": table(t, "1:3", "0,0.1", 6, "x", "2,3,5"),
		"N,risk q=0,risk q=0.1":         withRadius(table(t, "1:3", "0,0.1", 6), 3),
		"N,risk q=0 R2=9,risk q=0 R2=3": withRadius(table(t, "1:3", "0", 6, "x", "3,0,0"), 3),
	} {
		cellsOf := func(grid Table) [][]string {
			return ref.Must(csv.NewReader(strings.NewReader(written(t, grid, CSV))).ReadAll())(t)
		}
		long, parts := cellsOf(grid), shards(t, grid, 2)
		grid.Wide = true
		wide, value := cellsOf(grid), max(slices.Index(long[0], "eta"), slices.Index(long[0], "risk"))
		if got := strings.Join(wide[0], ","); got != head || len(wide) != 1+grid.N.Len() {
			t.Fatalf("%d lines under %s", len(wide), got)
		}
		for i, row := range long[1:] {
			if line := wide[1+i%grid.N.Len()]; line[0] != row[0] || line[1+i/grid.N.Len()] != row[value] {
				t.Errorf("%v is not in %v", row, line)
			}
		}
		for _, format := range []Format{CSV, JSON, Markdown, LaTeX, Text} {
			if ref.Must(mergeWide(format, parts...))(t) != written(t, grid, format) {
				t.Errorf("%s: merged %s differs", head, format)
			}
		}
	}
}

func TestWideDropsRepeats(t *testing.T) {
	repeats, plain := table(t, "1,2,1", "0,0,0.1,0", 4, "x", "2,0,0"), table(t, "1,2", "0,0.1", 4)
	repeats.Wide, plain.Wide = true, true
	if got := written(t, repeats, CSV); got != written(t, plain, CSV) {
		t.Error(got)
	}
}

func TestWideRefusesRowsThatAreNoGrid(t *testing.T) {
	shard := shards(t, table(t, "1:2", "0,0.1", 4), 1)[0]
	out, err := mergeWide(CSV, strings.Replace(shard, "\n2,0.1,", "\n3,0.1,", 1))
	if !errors.Is(err, bigrec.ErrInvalid) || out != "" {
		t.Errorf("%v\n%s", err, out)
	}
}

func TestMergeWideRefusesATableTooLargeToHold(t *testing.T) {
	grid := table(t, "1:1e7", "0", 100)
	grid.Shard = Shard{1, MaxRows}
	if _, err := mergeWide(CSV, written(t, grid, CSV)); !errors.Is(err, bigrec.ErrLimit) {
		t.Error(err)
	}
}

// The merged rows are aligned as they come, and a single run must foresee the widths.
func TestMergedTextWithARadius(t *testing.T) {
	grid := withRadius(table(t, "1:12", "0,0.6", 4, "x", "1,2,4"), 1000)
	if got := ref.Must(merge(Text, shards(t, grid, 3)...))(t); got != written(t, grid, Text) {
		t.Error(got)
	}
}

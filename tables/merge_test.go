package tables

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/exactrisk/exact/bigrec"
	ref "github.com/exactrisk/exact/internal/reference"
)

// resaved reverses the columns, and writes numbers as 1E-02, rounded to so many decimals. It leaves alone the float64 column.
func resaved(shard string, decimals int) string {
	var out strings.Builder
	names := strings.Split(shard[:strings.Index(shard, "\n")], ",")
	for line := range strings.Lines(shard) {
		cells := strings.Split(strings.TrimSpace(line), ",")
		for i, cell := range cells {
			if f, err := strconv.ParseFloat(cell, 64); err == nil && !strings.HasPrefix(names[i], "float64") {
				f, _ = strconv.ParseFloat(strconv.FormatFloat(f, 'E', decimals, 64), 64)
				cells[i] = strconv.FormatFloat(f, 'E', -1, 64)
			}
		}
		slices.Reverse(cells)
		out.WriteString(strings.Join(cells, ",") + "\n")
	}
	return out.String()
}

func TestMergeReadsShardsThatWereSavedAgain(t *testing.T) {
	grid := withRadius(table(t, "1:3", "0,0.01,1/3", 5), 2)
	grid.Float64 = true
	want, parts := written(t, grid, CSV), shards(t, grid, 2)
	quoted := func(s string) string {
		return strings.TrimSuffix(`"`+strings.NewReplacer(",", `","`, "\n", "\"\r\n\"").Replace(s), `"`)
	}
	for name, change := range map[string]func(string) string{
		"quotes":           quoted,
		"mark and quotes":  func(s string) string { return "\ufeff" + quoted(s) },
		"CRLF":             strings.NewReplacer("\n", "\r\n").Replace,
		"padding":          strings.NewReplacer(",", " , ").Replace,
		"blank lines":      func(s string) string { return "\n" + s + "\r\n \n,,,\n\n" },
		"semicolons":       strings.NewReplacer(",", ";").Replace,
		"tabs":             strings.NewReplacer(",", "\t").Replace,
		"a spreadsheet":    func(s string) string { return resaved(s, 14) },
		"no final newline": strings.TrimSpace,
		"UTF-16": func(s string) string {
			return ref.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(s))(t)
		},
	} {
		if got, err := merge(CSV, change(parts[0]), parts[1], change(parts[1])); err != nil || got != want {
			t.Errorf("%s: %v\n%s", name, err, got)
		}
	}
}

func TestMergeWideTakesATableThatIsNoShard(t *testing.T) {
	for _, grid := range []Table{worstTable(t, "1:3", "0,0.1", 20, "x", "f"), withRadius(table(t, "1:3", "0,1/3", 5), 2)} {
		rows := written(t, grid, CSV)
		grid.Wide = true
		for _, saved := range []string{rows, resaved(rows, 14)} {
			if got, err := mergeWide(CSV, saved); err != nil || got != written(t, grid, CSV) {
				t.Errorf("%v\n%s", err, got)
			}
		}
		lastRow := strings.LastIndex(rows[:len(rows)-1], "\n") + 1
		for want, text := range map[string]string{"do not form a grid": rows[:lastRow], "digits were lost": strings.Replace(rows, "0.25", "0.24", 1), "empty": "", "not read": "\x1f\x8b"} {
			if out, err := mergeWide(CSV, text); !errors.Is(err, bigrec.ErrInvalid) || !strings.Contains(err.Error(), want) || out != "" {
				t.Errorf("want %q, got %v", want, err)
			}
		}
	}
}

func TestMergeRefuses(t *testing.T) {
	grid := table(t, "1:6", "0.1", 10, "x")
	s, risky := shards(t, grid, 2), shards(t, withRadius(grid, 2), 2)
	lastRow := strings.LastIndex(s[1][:len(s[1])-1], "\n") + 1
	long, floats := shards(t, table(t, "1:2", "0.12345678901234567891", 5), 2), grid
	floats.Float64 = true
	damaged := func(parts []string, old, new string) []string {
		return []string{strings.Replace(parts[0], old, new, 1), parts[1]}
	}
	for want, parts := range map[string][]string{
		"row 2 of 6 is in no shard":                  {s[0]},
		"row 6 of 6 is in no shard":                  {s[0], s[1][:lastRow]},
		"line 4: the last row is t":                  {s[0], s[1][:len(s[1])-3]},
		"the last row is torn":                       {s[0], s[1][:lastRow+5] + "\x00\x00"},
		"the shard is empty":                         {s[0], ""},
		"another grid":                               {s[0], shards(t, table(t, "1:6", "0.2", 10, "x"), 2)[1]},
		"or precision":                               {s[0], shards(t, table(t, "1:6", "0.1", 11, "x"), 2)[1]},
		"radius":                                     {risky[0], shards(t, withRadius(grid, 3), 2)[1]},
		"the columns conflict":                       {s[0], risky[1]},
		"conflicts with line":                        {s[0], s[1], strings.Replace(s[0], "\n5,", "\n4,", 1)},
		"lower and upper do not":                     damaged(s, "0.2121597166,", "0.2121597167,"),
		`"=cmd()" is not a param`:                    damaged(s, "\n1,0.1", "\n1,=cmd()"),
		"digits were lost or changed":                {resaved(s[0], 10), s[1]},
		"digits were lost":                           {resaved(long[0], 14), long[1]},
		`"part1", line 2: it conflicts with "part0"`: {strings.ReplaceAll(s[0], "34,g", "34,h"), s[1]},
		`a shard has no column "time"`:               {strings.ReplaceAll(s[0], "\n", ",time\n"), s[1]},
		`line 1 is not read: "q = 0.2"`:              {"q = 0.2\n" + s[0], s[1]},
		"not a number of calls":                      damaged(s, "\n1,", "\n1.5,"),
		"12 cells, and this row 13":                  damaged(s, "\n1,", "\n1,,"),
		"rows and prec cells":                        damaged(s, ",1,6,34,", ",1,6,0,"),
		"row cell is damaged":                        damaged(s, ",3,6,34,", ",7,6,34,"),
		"row 1 follows row 1":                        damaged(s, ",3,6,34,", ",1,6,34,"),
		"risk does not agree":                        damaged(risky, "0.4243194332,", "0.4243194333,"),
		"not agree with its eta":                     damaged(risky, "0.4243194332,", "0.42431943,"),
		"with its eta, L and R2":                     damaged(risky, ",1,4,1,6,", ",2,4,1,6,"),
		`"x" is not a parameter`:                     damaged(risky, ",1,4,1,6,", ",1,x,1,6,"),
		"float64 cells do not agree":                 damaged(shards(t, floats, 2), "0x1.", "0x2."),
		"not the header of a shard":                  damaged(s, ",grid", ",excess"),
		`"part0" is no shard`:                        {written(t, grid, CSV), s[1]},
		"no rows":                                    {},
	} {
		for _, merge := range []func(Format, ...string) (string, error){merge, mergeWide} {
			if out, err := merge(CSV, parts...); !errors.Is(err, bigrec.ErrInvalid) || !strings.Contains(err.Error(), want) || out != "" {
				t.Errorf("want %q, got %v and %d bytes", want, err, len(out))
			}
		}
	}
	for want, err := range map[string]error{
		"there is no file": Merge(ctx, io.Discard, CSV, ShardFile{}),
		"a regular file":   Merge(ctx, io.Discard, CSV, ShardFile{"pipe", newFile(s[0], "rewind")}),
		"broken":           Merge(ctx, io.Discard, CSV, ShardFile{"disk", newFile(s[0], "read")}),
		"is not one of":    Merge(ctx, io.Discard, "xls", shardFiles(s...)...),
		"canceled":         Merge(cancelled(), io.Discard, CSV, shardFiles(s...)...),
		"no space":         Merge(ctx, &fullDisk{}, CSV, shardFiles(shards(t, table(t, "1:300", "0", 100), 1)...)...),
	} {
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

package tables

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/progress"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/pep/proof"
)

// worstTable stands in for the search. At N its ends are (N·1000 + shift ± 10)/10⁴, short at N = 5 and not found at N = 6.
func worstTable(t testing.TB, n, q string, shift int, w ...string) Table {
	grid := table(t, n, q, 1, w...)
	grid.Worst = &Worst{Method: "mine", Measure: proof.F, Digits: 4, Prove: func(_ context.Context, n int, _ proof.Setting) (Ends, error) {
		end := func(by int) interval.Decimal { return interval.NewDecimal(big.NewInt(int64(1000*n+shift+by)), -4) }
		ends := Ends{Lower: end(-10), Upper: end(10)}
		switch n {
		case 5:
			ends.Shortfall = "too far apart"
		case 6:
			return Ends{}, fmt.Errorf("no end: %w", bigrec.ErrUndecided)
		}
		return ends, nil
	}}
	return grid
}

// writtenWithMarks is written for a table that has marked rows.
func writtenWithMarks(t *testing.T, grid Table, format Format) string {
	t.Helper()
	var out strings.Builder
	if err := grid.Write(ctx, &out, format); !errors.Is(err, ErrMarked) || !errors.Is(err, bigrec.ErrUndecided) {
		t.Fatalf("got %v", err)
	}
	return out.String()
}

// At q = 0, η* is 1/θ_N² with θ₁ = 2, so an upper end of 0.1030 has the excess 0.4120, rounded up.
func TestWorstRows(t *testing.T) {
	grid := withRadius(worstTable(t, "1,5,6", "0", 20, "x", "f"), 2)
	var notes []string
	grid.Note = func(text string) { notes = append(notes, text) }
	lines := strings.Split(writtenWithMarks(t, grid, CSV), "\n")
	for i, want := range map[int]string{
		0: "N,q,wx,wf,wg,measure,lower,upper,eta,excess,risk,L,R2,note,method,checksum",
		1: "1,0,1,0,0,f,0.1010,0.1030,0.2500,0.412",
		4: "1,0,0,1,0,f,0.1010,0.1030,,,0.2060,1,4,,mine,c",
		5: "5,0,0,1,0,f,0.5010,0.5030,,,1.006,1,4,short,mine,c",
		6: "6,0,0,1,0,f,0,inf,,,inf,1,4,failed,mine,c",
	} {
		if !strings.HasPrefix(lines[i], want) {
			t.Errorf("got %s, want %s", lines[i], want)
		}
	}
	if len(notes) != 4 || notes[0] != "at N = 5, q = 0, w = (1, 0, 0), measure f: too far apart" {
		t.Errorf("the notes are %q", notes)
	}
	grid.Wide, grid.Value = true, "upper"
	if got := writtenWithMarks(t, grid, CSV); got != "N,q=0 w=x,q=0 w=f\n1,0.1030,0.1030\n5,0.5030*,0.5030*\n6,inf*,inf*\n" {
		t.Errorf("got %s", got)
	}
}

func TestWorstRowsResumeAndMerge(t *testing.T) {
	grid := withRadius(worstTable(t, "4:6", "0,1/3", 20, "f"), 2)
	want := writtenWithMarks(t, grid, CSV)
	for cut := range len(want) + 1 {
		if got, err := resume(grid, want[:cut]); got != want || fmt.Sprint(err) != "rows marked as short or failed: 4 of 6" {
			t.Fatalf("cut at %d: %v\n%s", cut, err, got)
		}
	}
	part := func(index int) string {
		shard := grid
		shard.Shard = Shard{index, 2}
		return writtenWithMarks(t, shard, CSV)
	}
	parts, wide := []string{part(2), resaved(part(1), 14)}, grid
	wide.Wide = true
	for _, format := range []Format{CSV, JSON, Markdown, LaTeX, Text} {
		if got, err := merge(format, parts...); !errors.Is(err, ErrMarked) || got != writtenWithMarks(t, grid, format) {
			t.Errorf("%s: %v\n%s", format, err, got)
		}
		if got, err := mergeWide(format, parts...); !errors.Is(err, ErrMarked) || got != writtenWithMarks(t, wide, format) {
			t.Errorf("wide %s: %v\n%s", format, err, got)
		}
	}
}

func TestMergeKeepsTheBetterOfTwoMachines(t *testing.T) {
	machine := func(shift int) Table { return worstTable(t, "2:3", "0", shift) }
	failing := machine(0)
	failing.Shard, failing.Worst.Prove = Shard{1, 1}, func(context.Context, int, proof.Setting) (Ends, error) { return Ends{}, bigrec.ErrLimit }
	copies := []string{shards(t, machine(15), 1)[0], shards(t, machine(0), 1)[0], writtenWithMarks(t, failing, CSV)}
	for range 2 {
		if got, err := merge(CSV, copies...); err != nil || got != written(t, machine(0), CSV) {
			t.Errorf("%v\n%s", err, got)
		}
		slices.Reverse(copies)
	}
	// These ends overlap those of the best copy, and not those of the other.
	if out, err := merge(CSV, append(copies, shards(t, machine(-15), 1)[0])...); !strings.Contains(fmt.Sprint(err), "row 1 conflicts") || out != "" {
		t.Errorf("ends that are apart: %v", err)
	}
}

func TestWorstRowsOfAnotherQuestionAreRefused(t *testing.T) {
	variant := func(change func(*Worst)) Table {
		grid := worstTable(t, "2:3", "0.1", 0)
		grid.Worst.Measure = proof.G
		change(grid.Worst)
		return grid
	}
	grid := variant(func(*Worst) {})
	own, parts := written(t, grid, CSV), shards(t, grid, 2)
	for want, other := range map[string]Table{
		"another method":    variant(func(w *Worst) { w.Method = "yours" }),
		"has the measure":   variant(func(w *Worst) { w.Measure = proof.X }),
		"another precision": variant(func(w *Worst) { w.Digits = 5 }),
	} {
		if got, err := resume(other, own); !strings.Contains(fmt.Sprint(err), want) || got != own {
			t.Errorf("want %q, got %v", want, err)
		}
		if _, err := merge(CSV, parts[0], shards(t, other, 2)[1]); !strings.Contains(fmt.Sprint(err), "it conflicts with") {
			t.Errorf("%s: %v", want, err)
		}
	}
	// forged changes a row and gives it the right checksum.
	forged := func(old, new string) string {
		head, row, _ := strings.Cut(strings.Replace(parts[0], old, new, 1), "\n")
		cells := strings.Split(row, ",")
		sum := place(ref.Must(grid.grid())(t).columns(), "checksum")
		cells[sum] = checksum(cells[:sum])
		return head + "\n" + strings.Join(cells, ",")
	}
	for _, c := range [][2]string{
		{"its checksum", strings.Replace(parts[0], "0.2010", "0.2009", 1)},
		{"its checksum", resaved(parts[0], 1)},
		{"its checksum", forged(",,mine", ",fine,mine")},
		{"not a result", forged("0.2010", "inf")},
		{"cannot name a method", forged("mine", "=cmd()")},
		{"is not one of x, f and g", forged(",g,", ",h,")},
	} {
		if out, err := merge(CSV, c[1], parts[1]); !errors.Is(err, bigrec.ErrInvalid) || !strings.Contains(err.Error(), c[0]) || out != "" {
			t.Errorf("want %q, got %v", c[0], err)
		}
	}
}

func TestWorstTablesThatCannotBeWritten(t *testing.T) {
	for want, change := range map[string]func(*Table){
		"needs a function":     func(t *Table) { t.Worst.Prove = nil },
		"no float64 columns":   func(t *Table) { t.Float64 = true },
		"cannot name a method": func(t *Table) { t.Worst.Method = "a,b" },
		"precision":            func(t *Table) { t.Worst.Digits = 0 },
		"limit of 400":         func(t *Table) { t.N = NewAxis(big.NewRat(401, 1)) },
		"must be positive":     func(t *Table) { t.W = []bigrec.Weights{{}} },
		"no such method":       func(t *Table) { t.Worst.Exists = func(proof.Setting) error { return errors.New("no such method") } },
		"broken": func(t *Table) {
			t.Worst.Prove = func(context.Context, int, proof.Setting) (Ends, error) { return Ends{}, errBroken }
		},
	} {
		grid := worstTable(t, "2", "0", 0)
		change(&grid)
		if err := grid.Write(ctx, io.Discard, CSV); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
	if err := worstTable(t, "2", "0", 0).Solve(ctx, nil); !errors.Is(err, bigrec.ErrInvalid) {
		t.Errorf("Solve: %v", err)
	}
}

func TestProgressNamesTheAwaitedRow(t *testing.T) {
	grid, heard := worstTable(t, "2:3", "0.1", 0), make(chan struct{})
	prove, isOpen := grid.Worst.Prove, true
	grid.Worst.Prove = func(ctx context.Context, n int, s proof.Setting) (Ends, error) {
		if n == 3 {
			<-heard
		}
		return prove(ctx, n, s)
	}
	listening := progress.With(ctx, func(stage string, done, _ int) {
		if done == 1 && isOpen {
			if isOpen = false; !strings.HasPrefix(stage, "rows; at N = 3, q = 0.1,") {
				t.Errorf("the stage is %q", stage)
			}
			close(heard)
		}
	})
	if err := grid.Write(listening, io.Discard, CSV); err != nil {
		t.Error(err)
	}
}

func TestAStoppedDesignIsNotedWithItsReason(t *testing.T) {
	grid := worstTable(t, "1", "0", 0, "x")
	prove := grid.Worst.Prove
	grid.Worst.Prove = func(ctx context.Context, n int, s proof.Setting) (Ends, error) {
		ends, err := prove(ctx, n, s)
		ends.Design = &Design{Optimal: "stopped", Reason: "it is lost"}
		return ends, err
	}
	var notes string
	grid.Worst.Designs, grid.Wide, grid.Note = OfMatrices, true, func(text string) { notes += text }
	if err := grid.Write(ctx, io.Discard, CSV); err != nil || !strings.HasSuffix(notes, "stopped early: it is lost") {
		t.Errorf("%v, with the notes %q", err, notes)
	}
}

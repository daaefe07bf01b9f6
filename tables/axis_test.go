package tables

import (
	"errors"
	"fmt"
	"math/big"
	"strings"
	"sync"
	"testing"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/arith/number"
	ref "github.com/exactrisk/exact/internal/reference"
)

func listed(a Axis) string {
	var values []string
	for i := range a.Len() {
		values = append(values, number.Format(a.At(i)))
	}
	return strings.Join(values, " ")
}

func TestParseAxis(t *testing.T) {
	for text, want := range map[string]string{
		"1:3, 010,0:1/2:0.2": "1 2 3 10 0 0.2 0.4",
		"0,1e-3:0.1:log5":    "0 0.001 0.00316 0.01 0.0316 0.1",
		"0.1:1e-4: LOG4":     "0.1 0.01 0.001 0.0001",
		"1/3:0.9999:log3":    "1/3 0.577 0.9999",
		"0.9996:0.9999:log5": "0.9996 0.9999",       // the values between would round to 1
		"0.1:0.1010025:log3": "0.1 0.101 0.1010025", // 0.1005 is a tie
		"0.5:0.5:log3":       "0.5",
		"1e-646:1:log3":      "1e-646 1e-323 1", // e^−744 is where bigfloat.Exp fails
		"1:1e-10000:log4":    "1 4.64e-3334 2.15e-6667 1e-10000",
	} {
		if got := listed(ref.Must(ParseAxis(text))(t)); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
	for text, want := range map[string]string{
		"": "not a finite number", "1,": "not a finite number", "1:": "not a finite number", "1:2:x": "not a finite number",
		"10:-1:1": "step comes last", "3:1": "is empty", "1:3:0": "is empty", "1:3:-1": "is empty", "10:5:100": "write 10:100:5",
		"1:2:3:4": "not a range", "0.01:0.1": "miss the end", "1:1e30": "limit", "1:2e9,1": "limit",
		"0:1:log5": "positive", "1:-1:log5": "positive", "1:9:log": "such as log10", "1:9:log1": "such as log10",
		"1:9:log2.5": "such as log10", "1:9:log1e5": "such as log10", "1:log5:9": "count comes last",
	} {
		if _, err := ParseAxis(text); !errors.Is(err, bigrec.ErrInvalid) && !errors.Is(err, bigrec.ErrLimit) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: want %q, got %v", text, want, err)
		}
	}
}

func TestLogRangesOfN(t *testing.T) {
	for text, want := range map[string]string{
		"1:1e9:log10":         "1 10 100 1000 10000 100000 1000000 10000000 100000000 1000000000",
		"1:10:log12,7":        "1 2 3 4 5 7 8 10 7",
		"3,1000:1e6:log3,5:6": "3 1000 31623 1000000 5 6",
		"1:6.25:log3":         "1 3 6", // 2.5 is a tie
	} {
		if got := listed(ref.Must(ParseAxis(text))(t).Whole()); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
	if written(t, table(t, "1:100:log4", "0", 5), CSV) != written(t, table(t, "1,5,22,100", "0", 5), CSV) {
		t.Error("a table does not round its N to whole numbers")
	}
}

// Value i of a:b:logK is nearest to n if (2n − 1)^(K−1) < 2^(K−1)·a^(K−1−i)·b^i < (2n + 1)^(K−1).
// The ranges run at once, so that the race detector sees bigfloat's cache of π.
func TestLogRangesAgainstIntegers(t *testing.T) {
	power := func(base int64, n int) *big.Int { return new(big.Int).Exp(big.NewInt(base), big.NewInt(int64(n)), nil) }
	var group sync.WaitGroup
	for _, c := range []struct {
		a, b int64
		k    int
	}{{1, 1e9, 28}, {1, 1 << 29, 30}, {999, 999_999_937, 200}, {1e9, 7, 13}, {999_999_000, 1e9, 77}} {
		group.Go(func() {
			axis, err := ParseAxis(fmt.Sprintf("%d:%d:log%d", c.a, c.b, c.k))
			if axis = axis.Whole(); axis.Len() != c.k {
				t.Errorf("%v: %d values, %v", c, axis.Len(), err)
			}
			for i := range axis.Len() {
				n, exact := axis.At(i).Num().Int64(), new(big.Int).Mul(power(2*c.a, c.k-1-i), power(2*c.b, i))
				if power(2*n-1, c.k-1).Cmp(exact) >= 0 || power(2*n+1, c.k-1).Cmp(exact) <= 0 {
					t.Errorf("%v: value %d is not %d", c, i, n)
				}
			}
		})
	}
	group.Wait()
}

func TestParseKappaAxis(t *testing.T) {
	a := ref.Must(ParseKappaAxis("inf,2:5, +Infinity,10:1e3:log3"))(t)
	for _, c := range []struct {
		factor *big.Rat
		want   string
	}{
		{nil, "0 0.5 1/3 0.25 0.2 0 0.1 0.01 0.001"},
		{big.NewRat(3, 1), "0 1.5 1 0.75 0.6 0 0.3 0.03 0.003"},
		{new(big.Rat), "0 0 0 0 0 0 0 0 0"},
	} {
		if got := listed(a.Times(c.factor)); got != c.want {
			t.Errorf("times %v: got %s", c.factor, got)
		}
	}
	for _, text := range []string{"1", "0", "-2", "1:5", "10:0.5:log3", "2:inf", "-inf", "x"} {
		if _, err := ParseKappaAxis(text); !errors.Is(err, bigrec.ErrInvalid) {
			t.Errorf("%q: %v", text, err)
		}
	}
	if _, err := (Table{N: ref.Must(ParseKappaAxis("2"))(t).Times(big.NewRat(2, 1)), Prec: 16}).Rows(); !errors.Is(err, bigrec.ErrInvalid) {
		t.Errorf("kappa as N: %v", err)
	}
}

func TestRangesInMATLABsOrder(t *testing.T) {
	for text, want := range map[string]string{
		"10:10:100": "10:100:10", "0:0.1:0.5": "0:0.5:0.1", "1,1:2:9": "1:9:2",
		"10:100:10": "", "0:0.1:0.1": "", "5:5:1": "", "1:10:10": "", "5:5": "", "0:0:1": "",
	} {
		got := ref.Must(ParseAxis(text))(t).Whole().Warnings()
		if len(got) != min(len(want), 1) || want != "" && !strings.HasSuffix(got[0], "write "+want) {
			t.Errorf("%s: %q", text, got)
		}
	}
}

func TestAnAxisMayBeLongerThanATable(t *testing.T) {
	grid := table(t, "1:1e9", "0", 5)
	if grid.N.Len() != 1e9 || grid.N.At(1e9-1).Num().Int64() != 1e9 || grid.N.At(1e9) != nil {
		t.Errorf("%d values", grid.N.Len())
	}
	if _, err := grid.Rows(); !errors.Is(err, bigrec.ErrLimit) {
		t.Error(err)
	}
}

func FuzzAxis(f *testing.F) {
	f.Add("1:10,20:100:10", "0,1/3:0.9:1e-2")
	f.Add("1:1e9:log28", "1e-8:0.9999:log9")
	f.Fuzz(func(t *testing.T, n, q string) {
		grid := Table{Prec: 16}
		grid.N, _ = ParseAxis(n)
		grid.Q, _ = ParseAxis(q)
		g, err := grid.grid()
		if err != nil {
			return
		}
		c := cursor{grid: g} // a grid that passed has no invalid point
		for i := 0; i < g.rows; i += 1 + g.rows/20 {
			r := c.at(i)
			if _, err := bigrec.NewProblem(r.n, r.q, r.w); err != nil {
				t.Fatalf("row %d: %v", i, err)
			}
		}
	})
}

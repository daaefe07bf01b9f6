package steps

import (
	"fmt"
	"math/big"
	"testing"
)

func TestConvert(t *testing.T) {
	for _, c := range []struct {
		rows     [][]int64
		from, to Form
		want     string
	}{
		{[][]int64{{1}, {2, 3}, {4, 5, 6}}, Incremental, Cumulative, "[[1/1] [3/1 3/1] [7/1 8/1 6/1]]"},
		{[][]int64{{1}, {3, 3}, {7, 8, 6}}, Cumulative, Incremental, "[[1/1] [2/1 3/1] [4/1 5/1 6/1]]"},
		{[][]int64{{1}, {2, 3}}, Cumulative, Cumulative, "[[1/1] [2/1 3/1]]"},
	} {
		h := make(Matrix, len(c.rows))
		for k, row := range c.rows {
			for _, entry := range row {
				h[k] = append(h[k], big.NewRat(entry, 1))
			}
		}
		got := h.Convert(c.from, c.to)
		h[0][0].Set(new(big.Rat)) // the result is a copy
		if fmt.Sprint(got) != c.want {
			t.Errorf("%v: got %v, want %s", c.rows, got, c.want)
		}
	}
}

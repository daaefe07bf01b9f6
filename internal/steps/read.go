package steps

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math/big"

	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/number"
	"github.com/exactrisk/exact/internal/records"
)

// Read reads a step matrix of at most maxN rows: square or ragged text, a bracketed
// literal, .npy, or the long form with the columns k, i and h. Decimals, fractions and
// binary floats are all taken exactly. An entry that is blank, or that the long form
// leaves out, is nil. An entry above the diagonal must be 0.
func Read(r io.Reader, maxN int) (Matrix, error) {
	in := records.NewReader(r, schema)
	var h Matrix
	for {
		record, err := in.Next()
		switch {
		case errors.Is(err, records.ErrNoHeader):
			return readBare(in, maxN)
		case errors.Is(err, io.EOF) && h == nil:
			return nil, fault.Invalid.Errorf("there is no step matrix in the file")
		case errors.Is(err, io.EOF):
			return h, nil
		case err != nil:
			return nil, err
		}
		if err := h.enter(record.Cells, maxN); err != nil {
			return nil, fmt.Errorf("%v: %w", record.Place, err)
		}
	}
}

func schema(folded string) (string, records.Role) {
	switch folded {
	case "n":
		return "N", records.Parameter
	case "k", "i":
		return folded, records.Index
	case "h":
		return folded, records.Indexed
	}
	return "", records.Ignored
}

func readBare(in *records.Reader, maxN int) (Matrix, error) {
	rows, err := ReadGrid(in, maxN)
	if err != nil {
		return nil, err
	}
	var h Matrix
	h.grow(len(rows))
	for j, row := range rows {
		for i, cell := range row.Cells {
			if err := h.set(j+1, i, cell); err != nil {
				return nil, fmt.Errorf("%v: %w", row.Place, err)
			}
		}
	}
	return h, nil
}

// enter takes in one row of the long form. A column N says how many rows the matrix has.
func (h *Matrix) enter(cells map[string]string, maxN int) error {
	for _, name := range []string{"k", "i", "h"} {
		if _, ok := cells[name]; !ok {
			return fault.Invalid.Errorf("there is no column %s: the long form of a step matrix has k, i and h", name)
		}
	}
	index := func(name string, least int) (int, error) {
		n, err := number.Typed.Int(cells[name], least, maxN)
		if errors.Is(err, fault.Limit) {
			return 0, errTooLarge(maxN)
		} else if err != nil {
			return 0, fmt.Errorf("%s: %w", name, err)
		}
		return n, nil
	}
	k, errK := index("k", 1)
	i, errI := index("i", 0)
	if err := cmp.Or(errK, errI); err != nil {
		return err
	}
	if _, ok := cells["N"]; ok {
		n, err := index("N", k)
		if err != nil {
			return err
		}
		if len(*h) > 0 && len(*h) != n {
			return fault.Invalid.Errorf("N is %d here and %d above: the file must hold one matrix", n, len(*h))
		}
		h.grow(n)
	}
	h.grow(k)
	return h.set(k, i, cells["h"])
}

// grow adds rows of missing entries until there are n.
func (h *Matrix) grow(n int) {
	for k := len(*h) + 1; k <= n; k++ {
		*h = append(*h, make([]*big.Rat, k))
	}
}

// set stores h_{k,i}.
func (h Matrix) set(k, i int, cell string) error {
	if cell == "" {
		return nil
	}
	value, err := records.Rat(cell, number.Typed)
	switch {
	case err != nil:
		return err
	case i >= k && value.Sign() != 0:
		return fault.Invalid.Errorf("the entry at k = %d, i = %d is above the diagonal and is not 0; is the matrix transposed, or does i count from 1?", k, i)
	case i >= k:
	case h[k-1][i] != nil:
		return fault.Invalid.Errorf("the entry at k = %d, i = %d is given twice: the file must hold one matrix", k, i)
	default:
		h[k-1][i] = value
	}
	return nil
}

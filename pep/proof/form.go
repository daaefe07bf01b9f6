package proof

import (
	"context"
	"math/big"

	"github.com/exactrisk/exact/internal/progress"
)

// A form is the symmetric matrices with every entry within rad of that of half + halfᵀ.
type form struct {
	half [][]big.Int
	rad  *big.Int
}

func newForm(n int) form {
	f := form{make([][]big.Int, n), new(big.Int)}
	for a := range f.half {
		f.half[a] = make([]big.Int, n)
	}
	return f
}

// add adds u·vᵀ + v·uᵀ to f.
func (f form) add(u, v vector) {
	for a := range u.mid {
		addMultiple(f.half[a], &u.mid[a], v.mid)
	}
	err := productError(u.top, u.rad, v.top, v.rad)
	f.rad.Add(f.rad, err.Lsh(err, 1))
}

// shifted returns the lower triangle of the middle of f, with shift added to the diagonal.
func (f form) shifted(shift *big.Int) [][]big.Int {
	rows := make([][]big.Int, len(f.half))
	for a := range rows {
		rows[a] = make([]big.Int, a+1)
		for b := range rows[a] {
			rows[a][b].Add(&f.half[a][b], &f.half[b][a])
		}
		rows[a][a].Add(&rows[a][a], shift)
	}
	return rows
}

// reduced returns the lower triangle of the middle of f over a positive common divisor of its entries, and that divisor.
// An exact unit is far longer than the entries need, and every minor would carry it.
func (f form) reduced() (rows [][]big.Int, divisor *big.Int) {
	rows, divisor = f.shifted(new(big.Int)), new(big.Int)
	for _, row := range rows {
		for b := range row {
			divisor.GCD(nil, nil, divisor, &row[b])
		}
	}
	if divisor.Sign() == 0 {
		return rows, one
	}
	for _, row := range rows {
		for b := range row {
			row[b].Quo(&row[b], divisor)
		}
	}
	return rows, divisor
}

// margin returns δ = n·(rad + 2B) + 1, where B² bounds the diagonal of the middle of f plus δ.
// It also returns the largest entry of that diagonal, or 0.
func (f form) margin() (delta, top *big.Int) {
	n, top := big.NewInt(int64(len(f.half))), new(big.Int)
	for a := range f.half {
		if entry := new(big.Int).Lsh(&f.half[a][a], 1); entry.Cmp(top) > 0 {
			top = entry
		}
	}
	// B = ⌊√(top + n·rad)⌋ + 1 + 2n has B·(B − 2n) > top + n·rad, that is B² ≥ top + δ.
	bound := new(big.Int).Mul(n, f.rad)
	bound.Add(bound, top).Sqrt(bound).Add(bound, one).Add(bound, n).Add(bound, n)
	delta = new(big.Int).Lsh(bound, 1)
	return delta.Add(delta, f.rad).Mul(delta, n).Add(delta, one), top
}

// semidefinite holds if every matrix of f is positive semidefinite, and fails if none is.
//
// Let A be the middle of f and S any matrix of it. Cholesky's method in integers factors
// A ∓ δ·I + E exactly, where no entry of E passes 2B if B² bounds the diagonal. The entries
// of D = A + E − S are at most rad + 2B, so ‖D‖ < δ = n·(rad + 2B) + 1. If A − δ·I + E is
// positive definite then so is S, which exceeds it by δ·I − D. If A + δ·I + E is not, then
// S, which is less by δ·I + D, has a negative eigenvalue.
func (f form) semidefinite(ctx context.Context) (verdict, error) {
	delta, top := f.margin()
	definite, err := cholesky(ctx, f.shifted(new(big.Int).Neg(delta)))
	if err != nil {
		return open, err
	}
	if definite {
		return holds, nil
	}
	definite, err = cholesky(ctx, f.shifted(delta))
	size := float64(len(f.half))
	switch {
	case err != nil:
		return open, err
	case !definite:
		return fails, nil
	case f.rad.Sign() == 0 && affordable(size*size/8, size*size*size/8, size*float64(top.BitLen())):
		rows, _ := f.reduced()
		return eliminate(ctx, rows)
	}
	return open, nil
}

// cholesky overwrites a lower triangle with an integer factor L, and reports whether every
// pivot was positive. Cutting a quotient changes the entry that it came from by less than
// L_bb, and cutting a root by at most 2·L_aa.
func cholesky(ctx context.Context, rows [][]big.Int) (definite bool, err error) {
	for a, row := range rows {
		for b := range a {
			row[b].Sub(&row[b], dot(row[:b], rows[b][:b])).Quo(&row[b], &rows[b][b])
		}
		pivot := row[a].Sub(&row[a], dot(row[:a], row[:a]))
		if pivot.Sign() <= 0 {
			return false, nil
		}
		pivot.Sqrt(pivot)
		if err := progress.Report(ctx, "proof", a, len(rows)); err != nil {
			return false, err
		}
	}
	return true, nil
}

// eliminate decides exactly whether a lower triangle is positive semidefinite, by Bareiss's
// elimination. Each entry stays a minor of the matrix, so the divisions leave nothing.
func eliminate(ctx context.Context, rows [][]big.Int) (verdict, error) {
	previous := one
	var product big.Int
	for k := range rows {
		pivot := &rows[k][k]
		if pivot.Sign() < 0 {
			return fails, nil
		}
		for a := k + 1; a < len(rows); a++ {
			if pivot.Sign() == 0 { // the whole column must be 0, and then it drops out
				if rows[a][k].Sign() != 0 {
					return fails, nil
				}
				continue
			}
			for b := k + 1; b <= a; b++ {
				entry := &rows[a][b]
				entry.Mul(entry, pivot).Sub(entry, product.Mul(&rows[a][k], &rows[b][k])).Quo(entry, previous)
			}
			if err := progress.Report(ctx, "proof", k, len(rows)); err != nil {
				return open, err
			}
		}
		if pivot.Sign() > 0 {
			previous = pivot
		}
	}
	return holds, nil
}

package proof

import (
	"context"
	"math"
	"math/big"

	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/calls"
	"github.com/exactrisk/exact/internal/fault"
)

// A Square is Weight·‖Σ Vector[a]·b_a‖², in the basis b = (x₀, g₀, …, g_N), or (x₀, g₀, s₁, g₁, …, s_N, g_N) for a proximal method.
type Square struct {
	Weight *big.Rat
	Vector []*big.Rat
}

const maxSquareDigits = 1000

// Squares verifies the upper end, and writes Upper·Start − Measure − Σ λ_ij·I_ij as a sum of squares. With digits = 0
// the sum is exact. Otherwise it is for display: numbers are rounded, and terms that do not show in so many digits are left out.
func (c *Certificate) Squares(ctx context.Context, digits int) ([]Square, error) {
	if digits < 0 || digits > maxSquareDigits {
		return nil, fault.Invalid.Errorf("the digits of a square must be from 0 to %d", maxSquareDigits)
	}
	if err := c.VerifyUpper(ctx, nil); err != nil {
		return nil, err
	}
	data := []*big.Rat{c.Upper}
	for _, m := range c.placed(c.calls()) {
		data = append(data, m.Lambda)
	}
	unit := new(big.Int).Lsh(one, uint(2*c.firstBits()+4*digits))
	if digits == 0 {
		unit = c.exactUnit(data)
	}
	if unit == nil || digits == 0 && !affordable(0, math.Pow(float64(len(c.calls())), 3)/8, float64(2*len(c.calls())*unit.BitLen())) {
		return nil, fault.Limit.Errorf("the exact squares are past the limit on work")
	}
	rest, err := c.remainder(ctx, grid{unit}, nil)
	if err != nil {
		return nil, err
	}
	// Exact squares come from Bareiss's elimination, and rounded ones from Cholesky's method. Both leave a multiple of
	// the vector of square k in column k, and its weight follows from the pivots.
	matrix, scale := rest.shifted(new(big.Int)), new(big.Int).Lsh(new(big.Int).Mul(unit, unit), 1)
	var rows [][]big.Int
	divisor, previous := one, one
	if digits == 0 {
		rows, divisor = rest.reduced()
		_, err = eliminate(ctx, rows)
	} else {
		delta, _ := rest.margin()
		rows = rest.shifted(delta) // which is definite, since the form is proved not to have a negative eigenvalue
		_, err = cholesky(ctx, rows)
	}
	if err != nil {
		return nil, err
	}
	// shows reports whether an entry of the Cholesky factor is more than 10^−places of its row.
	shows := func(a, k int, places float64) bool {
		size := func(x *big.Int) float64 { return number.Log2(new(big.Float).SetInt(x)) }
		return rows[a][k].Sign() != 0 && (digits == 0 || matrix[a][a].Sign() > 0 && size(new(big.Int).Abs(&rows[a][k])) > size(&matrix[a][a])/2-places*math.Log2(10))
	}
	var squares []Square
	for k := range rows {
		pivot, size, matters := &rows[k][k], calls.Axis(len(c.calls())), false
		if pivot.Sign() <= 0 {
			continue
		}
		s := Square{new(big.Rat).SetFrac(new(big.Int).Mul(divisor, pivot), new(big.Int).Mul(scale, previous)), make([]*big.Rat, size)}
		if digits == 0 {
			previous = pivot
		} else {
			s.Weight = number.Rounded(s.Weight.Mul(s.Weight, new(big.Rat).SetInt(pivot)), digits+1)
		}
		for place := range s.Vector {
			a := place - (size - len(rows)) // the form may lack x₀
			if s.Vector[place] = new(big.Rat); a >= k && shows(a, k, float64(digits)) {
				matters = matters || shows(a, k, float64(digits)/2)
				if s.Vector[place].SetFrac(&rows[a][k], pivot); digits > 0 {
					s.Vector[place] = number.Rounded(s.Vector[place], digits+1)
				}
			}
		}
		if matters {
			squares = append(squares, s)
		}
	}
	return squares, nil
}

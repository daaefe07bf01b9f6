package proof

import (
	"math/big"
	"slices"

	"github.com/exactrisk/exact/bigrec"
)

// This file is the verifier's plain twin. It takes the definitions as they stand, in rationals, with
// I_ij in x, g and f, and shares no formula with the verifier.

type rats = []*big.Rat

func add(x, y *big.Rat) *big.Rat { return new(big.Rat).Add(x, y) }
func sub(x, y *big.Rat) *big.Rat { return new(big.Rat).Sub(x, y) }
func mul(x, y *big.Rat) *big.Rat { return new(big.Rat).Mul(x, y) }
func quo(x, y *big.Rat) *big.Rat { return new(big.Rat).Quo(x, y) }
func whole(n int64) *big.Rat     { return big.NewRat(n, 1) }
func zeros(n int) rats           { return slices.Repeat(rats{whole(0)}, n) }

// less returns u − t·v.
func less(u rats, t *big.Rat, v rats) rats {
	out := make(rats, len(u))
	for a := range u {
		out[a] = sub(u[a], mul(t, v[a]))
	}
	return out
}

func plainInner(u, v rats) *big.Rat {
	sum := whole(0)
	for a := range u {
		sum.Add(sum, mul(u[a], v[a]))
	}
	return sum
}

// A plainRun holds the iterates of a witness, and then the minimiser.
type plainRun struct {
	*Certificate
	x, g []rats
	f    rats
}

func (c *Certificate) plainRun(w Witness) plainRun {
	xs := []rats{w.X0}
	for k, row := range c.Steps {
		x := xs[k]
		for i, h := range row {
			x = less(x, h, w.G[i])
		}
		xs = append(xs, x)
	}
	origin := zeros(len(w.X0))
	return plainRun{c, append(xs, origin), append(slices.Clone(w.G), origin), append(slices.Clone(w.F), whole(0))}
}

func (r plainRun) inequality(i, j int) *big.Rat {
	i, j = (i+len(r.x))%len(r.x), (j+len(r.x))%len(r.x)
	dx, dg := less(r.x[i], whole(1), r.x[j]), less(r.g[i], whole(1), r.g[j])
	bend := add(plainInner(dg, dg), mul(r.Q, sub(plainInner(dx, dx), mul(whole(2), plainInner(dg, dx)))))
	return sub(sub(sub(r.f[i], r.f[j]), plainInner(r.g[j], dx)), quo(bend, mul(whole(2), sub(whole(1), r.Q))))
}

func (r plainRun) sizes(k int) map[Measure]*big.Rat {
	return map[Measure]*big.Rat{X: plainInner(r.x[k], r.x[k]), F: mul(whole(2), r.f[k]), G: plainInner(r.g[k], r.g[k])}
}

func (r plainRun) start(w bigrec.Weights) *big.Rat {
	s := r.sizes(0)
	return plainInner(rats{w.X, w.F, w.G}, rats{s[X], s[F], s[G]})
}

// rest returns upper·Start − Measure − Σ λ_ij·I_ij.
func (r plainRun) rest() *big.Rat {
	sum := sub(mul(r.Upper, r.start(r.W)), r.sizes(r.N())[r.Measure])
	for _, m := range r.Multipliers {
		sum = sub(sum, mul(m.Lambda, r.inequality(m.I, m.J)))
	}
	return sum
}

func (c *Certificate) plainLower() bool {
	r := c.plainRun(*c.Witness)
	for i := Star; i <= c.N(); i++ {
		for j := Star; j <= c.N(); j++ {
			if r.inequality(i, j).Sign() < 0 {
				return false
			}
		}
	}
	return r.start(c.W).Sign() > 0 && r.sizes(c.N())[c.Measure].Cmp(mul(c.Lower, r.start(c.W))) >= 0
}

// restAt evaluates the rest on a run in one dimension, with the values (x₀, g₀, …, g_N) and f.
func (c *Certificate) restAt(values, f rats) *big.Rat {
	w := Witness{X0: values[:1], F: f}
	for k := range f {
		w.G = append(w.G, values[k+1:k+2])
	}
	return c.plainRun(w).rest()
}

func unit(n, a int) rats { return slices.Replace(zeros(n), a, a+1, whole(1)) }

// plainBalance returns the coefficient of each f_k in the rest.
func (c *Certificate) plainBalance() (coefficients rats) {
	for k := range c.N() + 1 {
		coefficients = append(coefficients, c.restAt(zeros(c.N()+2), unit(c.N()+1, k)))
	}
	return coefficients
}

// plainForm returns twice the matrix of the rest at f = 0, by polarisation.
func (c *Certificate) plainForm() []rats {
	n := c.N() + 2
	at := func(values rats) *big.Rat { return c.restAt(values, zeros(n-1)) }
	matrix, alone := make([]rats, n), make(rats, n)
	for a := range n {
		matrix[a], alone[a] = zeros(n), at(unit(n, a))
		for b := range a + 1 {
			matrix[a][b] = sub(at(less(unit(n, a), whole(-1), unit(n, b))), add(alone[a], alone[b]))
			matrix[b][a] = matrix[a][b]
		}
	}
	return matrix
}

func isNonZero(r *big.Rat) bool { return r.Sign() != 0 }

func plainSemidefinite(matrix []rats) bool {
	matrix = slices.Clone(matrix)
	for k := range matrix {
		pivot := matrix[k][k]
		if pivot.Sign() < 0 || pivot.Sign() == 0 && slices.ContainsFunc(matrix[k], isNonZero) {
			return false
		}
		for a := k + 1; a < len(matrix) && pivot.Sign() > 0; a++ {
			matrix[a] = less(matrix[a], quo(matrix[a][k], pivot), matrix[k])
		}
	}
	return true
}

func (c *Certificate) plainUpper() bool {
	isNegative := func(m Multiplier) bool { return m.Lambda.Sign() < 0 }
	return !slices.ContainsFunc(c.Multipliers, isNegative) && !slices.ContainsFunc(c.plainBalance(), isNonZero) && plainSemidefinite(c.plainForm())
}

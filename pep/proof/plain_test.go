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

// A plainRun holds the iterates of a witness, and then the minimiser. For a proximal method y, s and h do so too,
// after an entry 0 that no inequality has.
type plainRun struct {
	*Certificate
	x, g, y, s []rats
	f, h       rats
}

func (c *Certificate) plainRun(w Witness) plainRun {
	origin := zeros(len(w.X0))
	r := plainRun{Certificate: c, g: append(slices.Clone(w.G), origin), f: append(slices.Clone(w.F), whole(0))}
	r.s, r.h = slices.Repeat([]rats{origin}, c.N()+2), zeros(c.N()+2)
	copy(r.s[1:], w.S)
	copy(r.h[1:], w.H)
	points := func(steps []rats) []rats {
		xs := []rats{w.X0}
		for k, row := range steps {
			x := xs[k]
			for i, h := range row {
				x = less(less(x, h, r.g[i]), h, r.s[i+1])
			}
			xs = append(xs, x)
		}
		return append(xs, origin)
	}
	r.x = points(c.Steps)
	if c.ProxSteps != nil {
		r.y = points(c.ProxSteps)
		r.x[c.N()] = r.y[c.N()]
	}
	return r
}

// convexity returns J_ij.
func (r plainRun) convexity(i, j int) *big.Rat {
	i, j = (i+len(r.x))%len(r.x), (j+len(r.x))%len(r.x)
	return sub(sub(r.h[i], r.h[j]), plainInner(r.s[j], less(r.y[i], whole(1), r.y[j])))
}

func (r plainRun) inequality(i, j int) *big.Rat {
	i, j = (i+len(r.x))%len(r.x), (j+len(r.x))%len(r.x)
	dx, dg := less(r.x[i], whole(1), r.x[j]), less(r.g[i], whole(1), r.g[j])
	bend := add(plainInner(dg, dg), mul(r.Q, sub(plainInner(dx, dx), mul(whole(2), plainInner(dg, dx)))))
	return sub(sub(sub(r.f[i], r.f[j]), plainInner(r.g[j], dx)), quo(bend, mul(whole(2), sub(whole(1), r.Q))))
}

func (r plainRun) sizes(k int) map[Measure]*big.Rat {
	g := less(r.g[k], whole(-1), r.s[k])
	return map[Measure]*big.Rat{X: plainInner(r.x[k], r.x[k]), F: mul(whole(2), add(r.f[k], r.h[k])), G: plainInner(g, g)}
}

func (r plainRun) start(w bigrec.Weights) *big.Rat {
	s := r.sizes(0)
	return plainInner(rats{w.X, w.F, w.G}, rats{s[X], s[F], s[G]})
}

// rest returns upper·Start − Measure − Σ λ_ij·I_ij − Σ μ_ij·J_ij.
func (r plainRun) rest() *big.Rat {
	sum := sub(mul(r.Upper, r.start(r.W)), r.sizes(r.N())[r.Measure])
	for _, m := range r.Multipliers {
		sum = sub(sum, mul(m.Lambda, r.inequality(m.I, m.J)))
	}
	for _, m := range r.ProxMultipliers {
		sum = sub(sum, mul(m.Lambda, r.convexity(m.I, m.J)))
	}
	return sum
}

func (c *Certificate) plainLower() bool {
	r := c.plainRun(*c.Witness)
	for i := Star; i <= c.N(); i++ {
		for j := Star; j <= c.N(); j++ {
			if r.inequality(i, j).Sign() < 0 || c.ProxSteps != nil && i*j != 0 && r.convexity(i, j).Sign() < 0 {
				return false
			}
		}
	}
	return r.start(c.W).Sign() > 0 && r.sizes(c.N())[c.Measure].Cmp(mul(c.Lower, r.start(c.W))) >= 0
}

// plainOrder returns the number of vectors in (x₀, g₀, …, g_N) or (x₀, g₀, s₁, g₁, …, s_N, g_N).
func (c *Certificate) plainOrder() int { return c.N() + 2 + len(c.ProxSteps) }

// restAt evaluates the rest on a run in one dimension. It is given those vectors, and the value that goes with each but x₀.
func (c *Certificate) restAt(vectors, values rats) *big.Rat {
	w := Witness{X0: vectors[:1]}
	for k, value := range values {
		if c.ProxSteps != nil && k%2 == 1 {
			w.S, w.H = append(w.S, vectors[k+1:k+2]), append(w.H, value)
		} else {
			w.G, w.F = append(w.G, vectors[k+1:k+2]), append(w.F, value)
		}
	}
	return c.plainRun(w).rest()
}

func unit(n, a int) rats { return slices.Replace(zeros(n), a, a+1, whole(1)) }

// plainBalance returns the coefficient of each value in the rest.
func (c *Certificate) plainBalance() (coefficients rats) {
	for k := range c.plainOrder() - 1 {
		coefficients = append(coefficients, c.restAt(zeros(c.plainOrder()), unit(c.plainOrder()-1, k)))
	}
	return coefficients
}

// plainForm returns twice the matrix of the rest at f = 0, by polarisation.
func (c *Certificate) plainForm() []rats {
	n := c.plainOrder()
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
	return !slices.ContainsFunc(slices.Concat(c.Multipliers, c.ProxMultipliers), isNegative) && !slices.ContainsFunc(c.plainBalance(), isNonZero) && plainSemidefinite(c.plainForm())
}

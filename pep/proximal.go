package pep

import (
	"cmp"
	"context"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/pep/proof"
)

// FromProxSteps returns a method that minimises f + h, for a closed convex h. Call k takes the gradient g_k at x_k, and then
// one proximal step, which yields y_{k+1} and a subgradient s_{k+1} of h there. With d_i = (g_i + s_{i+1})/L and y₀ = x₀,
//
//	x_k = x_{k−1} − Σ_{i<k} steps[k−1][i]·d_i,   y_k = y_{k−1} − Σ_{i<k} prox[k−1][i]·d_i.
//
// The diagonal of prox holds the sizes of the proximal steps, which must be positive. The output is y_N, so the
// last row of steps is not used.
func FromProxSteps(steps, prox [][]*big.Rat) (Method, error) {
	if err := proof.CheckProxSteps(steps, prox, nil); err != nil {
		return Method{}, err
	}
	x, errX := FromSteps(steps)
	y, errY := FromSteps(prox)
	if err := cmp.Or(errX, errY); err != nil {
		return Method{}, err
	}
	return Method{n: x.n, exact: slices.Concat(x.exact, y.exact), proximal: true}, nil
}

// WithProx returns the proximal method with the steps of m, in which every iterate is a proximal point: y_k = x_k.
// A method that is proximal already stays as it is.
func (m Method) WithProx() (Method, error) {
	name := m.name
	if name != "" {
		name = "proximal " + name
	}
	switch err := proof.CheckProxN(m.n); {
	case m.proximal:
		return m, nil
	case err != nil:
		return Method{}, err
	case m.enclose != nil:
		return Method{n: m.n, name: name, enclose: withProx(m.enclose), proximal: true}, nil
	}
	proximal, err := FromProxSteps(m.exact, m.exact)
	proximal.name, proximal.sampled = name, m.sampled
	return proximal, err
}

// Proximal reports whether the method takes proximal steps.
func (m Method) Proximal() bool { return m.proximal }

// ProxSteps is [Method.Steps] for the second matrix of a proximal method. It is nil for a smooth one.
func (m Method) ProxSteps(ctx context.Context, s proof.Setting, prec uint) ([][]*interval.Interval, error) {
	rows, err := m.enclosed(ctx, s, prec)
	_, prox := split(m, rows)
	return prox, err
}

// rows returns how many rows the matrices of the method have together.
func (m Method) rows() int {
	if m.proximal {
		return 2 * m.n
	}
	return m.n
}

// split parts those rows into the two matrices.
func split[Row any](m Method, rows []Row) (steps, prox []Row) {
	if len(rows) <= m.n {
		return rows, nil
	}
	return rows[:m.n:m.n], rows[m.n:]
}

// withProx makes every iterate a proximal point.
//
// That turns gradient descent into ISTA, which is in the paper on FISTA. It turns OGM into POGM: A. B. Taylor, J. M. Hendrickx
// and F. Glineur, "Exact worst-case performance of first-order methods for composite convex optimization", SIAM Journal on
// Optimization 27(3) (2017), 1283–1313, arXiv:1512.07516.
func withProx(smooth recipe) recipe {
	return func(ctx context.Context, prec interval.Prec, n int, s proof.Setting) ([]move, error) {
		rows, err := smooth(ctx, prec, n, s)
		return slices.Concat(rows, rows), err
	}
}

// fista is Nesterov's method with y_{k+1} = x_k − h·d_k a proximal point. A. Beck and M. Teboulle, "A fast iterative
// shrinkage-thresholding algorithm for linear inverse problems", SIAM Journal on Imaging Sciences 2(1) (2009), 183–202.
// That is their method at q = 0. At q > 0 it has the constant momentum of nesterov.
//
// The code uses y_{k+1} − y_k = (x_k − x_{k−1}) + h·d_{k−1} − h·d_k.
func fista(step, momentum *big.Rat) recipe {
	return func(ctx context.Context, prec interval.Prec, n int, s proof.Setting) ([]move, error) {
		rows, err := nesterov(step, momentum)(ctx, prec, n, s)
		if err != nil {
			return nil, err
		}
		h := prec.Rat(step)
		rows = append(rows, move{h})
		for k, row := range rows[:n-1] {
			rows = append(rows, append(slices.Clone(row[:k]), prec.Sub(row[k], h), h))
		}
		return rows, nil
	}
}

// optista asks at the points of OGM, and has y_{k+1} = y_k − γ_k·d_k with γ_k = 2θ_k(θ_N² − 2θ_k² + θ_k)/θ_N². U. Jang,
// S. Das Gupta and E. K. Ryu, "Computer-assisted design of accelerated composite optimization methods: OptISTA",
// arXiv:2305.15704.
func optista(ctx context.Context, prec interval.Prec, n int, s proof.Setting) ([]move, error) {
	one := prec.Int(1)
	theta := []scalar{one}
	for k := range n {
		twos := 2
		if k == n-1 {
			twos = 3
		}
		theta = append(theta, prec.Scale(prec.Add(one, prec.Sqrt(prec.Add(one, prec.Scale(prec.Sqr(theta[k]), twos)))), -1))
	}
	rows, err := ogm(ctx, prec, n, s)
	return append(rows, diagonal(n, prec.Int(0), func(k int) scalar {
		twice := prec.Scale(theta[k], 1)
		return prec.Mul(twice, prec.Sub(one, prec.Quo(prec.Mul(theta[k], prec.Sub(twice, one)), prec.Sqr(theta[n]))))
	})...), err
}

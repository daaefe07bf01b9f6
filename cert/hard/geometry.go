package hard

import (
	"math/big"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cert"
)

// A scalar is a rounded number, for searching, or an interval, for proving.
type scalar interface {
	*big.Float | *interval.Interval
}

type arithmetic[T scalar] interface {
	Rat(*big.Rat) T
	Add(x, y T, more ...T) T
	Sub(x, y T) T
	Mul(x, y T, more ...T) T
}

// floats is the arithmetic of big floats of one precision.
type floats uint

func (m floats) new() *big.Float                { return new(big.Float).SetPrec(uint(m)) }
func (m floats) Rat(r *big.Rat) *big.Float      { return m.new().SetRat(r) }
func (m floats) Sub(x, y *big.Float) *big.Float { return m.new().Sub(x, y) }
func (m floats) Quo(x, y *big.Float) *big.Float { return m.new().Quo(x, y) }

func (m floats) Add(x, y *big.Float, more ...*big.Float) *big.Float {
	z := m.new().Add(x, y)
	for _, t := range more {
		z.Add(z, t)
	}
	return z
}

func (m floats) Mul(x, y *big.Float, more ...*big.Float) *big.Float {
	z := m.new().Mul(x, y)
	for _, t := range more {
		z.Mul(z, t)
	}
	return z
}

// A geometry holds the sites by their offsets t_i = q̄s_i − x*:
//
//	t_i = q·Σ_{ℓ<i} δ_ℓ·e_ℓ + γ_i·e_i  for i ≤ N,    t_{N+1} = t_* = q·Σ D_ℓ·e_ℓ.
//
// Projecting x onto K is projecting y = q̄x − x* onto their hull. If that gives p,
// then ∇F(x) = L(qx + p) and dist(x, K) = ‖y − p‖/q̄. Each method takes O(N) operations.
type geometry[T scalar] struct {
	m                    arithmetic[T]
	d, gamma, qd, qDelta []T // qDelta[N] is 0
	zero, q, qBar, l     T
	halfL, perQBar       T
}

func newGeometry[T scalar](m arithmetic[T], p bigrec.Problem, chain cert.Chain, l *big.Rat) geometry[T] {
	g := geometry[T]{
		m: m, zero: m.Rat(new(big.Rat)), q: m.Rat(p.Q()), qBar: m.Rat(p.QBar()), l: m.Rat(l),
		halfL: m.Rat(new(big.Rat).Quo(l, big.NewRat(2, 1))), perQBar: m.Rat(new(big.Rat).Inv(p.QBar())),
	}
	for k, d := range chain.D {
		g.d, g.gamma = append(g.d, m.Rat(d)), append(g.gamma, m.Rat(chain.Gamma[k]))
		g.qd = append(g.qd, m.Mul(g.q, g.d[k]))
	}
	for _, delta := range chain.Delta {
		g.qDelta = append(g.qDelta, m.Mul(g.q, m.Rat(delta)))
	}
	g.qDelta = append(g.qDelta, g.zero)
	return g
}

// target returns y = q̄x − x*.
func (g geometry[T]) target(x []T) []T {
	y := make([]T, len(x))
	for i := range x {
		y[i] = g.m.Add(g.m.Mul(g.qBar, x[i]), g.d[i])
	}
	return y
}

// point returns Σ α_i·t_i.
func (g geometry[T]) point(alpha []T) []T {
	m, star := g.m, len(g.d)
	p, tail := make([]T, star), g.zero
	for i := star - 1; i >= 0; i-- {
		p[i] = m.Add(m.Mul(g.gamma[i], alpha[i]), m.Mul(g.qDelta[i], tail), m.Mul(g.qd[i], alpha[star]))
		tail = m.Add(tail, alpha[i])
	}
	return p
}

// products returns ⟨r, t_i⟩ for every site.
func (g geometry[T]) products(r []T) []T {
	m := g.m
	out, head := make([]T, len(r), len(r)+1), g.zero
	for i := range r {
		out[i] = m.Add(head, m.Mul(g.gamma[i], r[i]))
		head = m.Add(head, m.Mul(g.qDelta[i], r[i]))
	}
	return append(out, g.dot(g.qd, r))
}

// gains returns ⟨r, t_i − p⟩ for every site, where p = Σ α_i·t_i. With r = y − p,
// p is the projection of y exactly when no gain is positive.
func (g geometry[T]) gains(r, alpha []T) []T {
	gains := g.products(r)
	level := g.dot(gains, alpha)
	for i := range gains {
		gains[i] = g.m.Sub(gains[i], level)
	}
	return gains
}

// norms returns ‖t_i‖² for every site.
func (g geometry[T]) norms() []T {
	m := g.m
	var out []T
	head := g.zero
	for i, gamma := range g.gamma {
		out = append(out, m.Add(head, m.Mul(gamma, gamma)))
		head = m.Add(head, m.Mul(g.qDelta[i], g.qDelta[i]))
	}
	return append(out, g.dot(g.qd, g.qd))
}

// value returns F(x), given the squared distance of y from the hull.
func (g geometry[T]) value(x []T, distance2 T) T {
	m, sum := g.m, g.zero
	for i := range x {
		offset := m.Add(x[i], g.d[i])
		sum = m.Add(sum, m.Mul(offset, offset))
	}
	return m.Mul(g.halfL, m.Sub(sum, m.Mul(g.perQBar, distance2)))
}

func (g geometry[T]) dot(x, y []T) T {
	sum := g.zero
	for i := range x {
		sum = g.m.Add(sum, g.m.Mul(x[i], y[i]))
	}
	return sum
}

func (g geometry[T]) minus(x, y []T) []T {
	z := make([]T, len(x))
	for i := range x {
		z[i] = g.m.Sub(x[i], y[i])
	}
	return z
}

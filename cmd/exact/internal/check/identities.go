package check

import (
	"context"
	"math/big"
	"math/rand/v2"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cert"
	"github.com/exactrisk/exact/cert/itemw"
	"github.com/exactrisk/exact/root"
)

// A bench holds one sequence on which identities are checked. Its η is about 3η*/4:
// at the root H vanishes, and with it any error in a term that H multiplies.
type bench struct {
	problem             bigrec.Problem
	prec                uint
	m                   interval.Prec
	etaExact            *big.Rat
	eta, one            *interval.Interval
	q, qBar, wx, wf, wg *interval.Interval
	seq                 *bigrec.Sequence
	method              *itemw.Method
	random              *rand.Rand
}

// Identities checks, for one problem, the invariant, the boundary identities, the
// certificate decomposition, the admissibility of the candidate chain, and the
// identities of the potential.
func Identities(ctx context.Context, p bigrec.Problem, prec uint) ([]Result, error) {
	s, err := root.Solve(ctx, p, min(prec+2, root.MaxPrec))
	if err != nil {
		return nil, err
	}
	b, err := newBench(ctx, s, prec)
	if err != nil {
		return nil, err
	}
	results := append([]Result{b.invariant()}, b.boundary()...)
	decomposition, err := b.decomposition(ctx)
	if err != nil {
		return nil, err
	}
	admissible, err := admissibility(ctx, s, prec)
	if err != nil {
		return nil, err
	}
	potential, err := b.potential(ctx)
	return append(append(results, decomposition, admissible), potential...), err
}

func newBench(ctx context.Context, s *root.Solution, prec uint) (*bench, error) {
	p, w := s.Problem, s.Problem.W()
	m := interval.Prec(prec + 3*p.GuardBits() + 64)
	b := &bench{
		problem: p, prec: prec, m: m, one: m.Int(1), random: rand.New(rand.NewPCG(1, 2)),
		q: m.Rat(p.Q()), qBar: m.Rat(p.QBar()), wx: m.Rat(w.X), wf: m.Rat(w.F), wg: m.Rat(w.G),
	}
	eta := new(big.Float).SetPrec(16).Mul(s.Enclosure().Lo(), big.NewFloat(0.75))
	b.eta = interval.Point(eta)
	b.etaExact, _ = eta.Rat(nil)
	var err error
	if b.seq, err = bigrec.NewSequence(ctx, p, b.eta, uint(m)); err != nil {
		return nil, err
	}
	b.method, err = itemw.New(ctx, p, b.eta, uint(m))
	return b, err
}

func (b *bench) compare(name string, left, right *interval.Interval) Result {
	return compare(name, b.problem, left, right, b.prec)
}

func (b *bench) radius2() *interval.Interval {
	m := b.m
	return m.Add(b.q, m.Mul(b.eta, m.Sub(m.Mul(b.qBar, b.wx), m.Mul(b.q, b.wf))))
}

// invariant checks q·a² + b² = r² on pairs made by the paper's rotation. The stored
// b_k would prove nothing, since they are computed from the invariant.
func (b *bench) invariant() Result {
	m, s, n := b.m, b.seq, b.problem.N()
	r2 := b.radius2()
	result := b.compare("invariant", m.Add(m.Mul(b.q, m.Sqr(s.A[n])), m.Mul(b.qBar, m.Sqr(s.A[n]))), r2)
	for k := n; k > 1; k-- {
		rotated := m.Sub(m.Mul(s.D[k], s.B[k]), m.Mul(b.q, s.C[k], s.A[k]))
		result = worst(result, b.compare("invariant", m.Add(m.Mul(b.q, m.Sqr(s.A[k-1])), m.Sqr(rotated)), r2))
		result = worst(result, b.compare("invariant", rotated, s.B[k-1]))
	}
	return result
}

// boundary checks the paper's identities for the boundary pair.
func (b *bench) boundary() []Result {
	m, s := b.m, b.seq
	a1, b1, c1, qBarH := s.A[1], s.B[1], s.C[1], m.Mul(b.qBar, s.H)
	return []Result{
		worst(b.compare("boundary-a0", s.U[0], m.Add(m.Mul(b.eta, b.wf), qBarH)),
			b.compare("boundary-a0", s.A[0], m.Sub(b.one, m.Add(m.Mul(b.eta, b.wf), qBarH)))),
		b.compare("boundary-b0", s.B[0], m.Sub(m.Mul(b.qBar, b1), m.Mul(b.q, a1, m.Sqrt(m.Mul(b.qBar, b.eta))))),
		b.compare("boundary-c1", m.Add(m.Sqr(c1), m.Mul(b.eta, b.wf), m.Scale(qBarH, 1)),
			m.Add(m.Mul(s.U[1], m.Add(b.one, s.D[1])), m.Mul(b.eta, b.qBar, b.wg))),
		b.compare("boundary-cross", m.Sub(m.Mul(s.A[0], b1), m.Mul(a1, s.B[0])), m.Mul(b.radius2(), c1)),
	}
}

// draw returns a fixed pseudo-random number in [1, 2), times 2ᵉ.
func (b *bench) draw(e int) *interval.Interval {
	return b.m.Scale(b.m.Int(1<<20+b.random.Int64N(1<<20)), e-20)
}

// decomposition checks the certificate decomposition on an arbitrary tuple, scaled
// like a real chain so that the terms of every index count.
func (b *bench) decomposition(ctx context.Context) (Result, error) {
	s, n := b.seq, b.problem.N()
	size := func(k int) int { return (s.U[1].Hi().MantExp(nil) - s.U[min(k+1, n)].Hi().MantExp(nil)) / 2 }
	rat := func(x *interval.Interval) *big.Rat { r, _ := x.Lo().Rat(nil); return r }
	m := b.m + interval.Prec(-size(n)) // δ_k − D_k is that much smaller than D₀
	var c cert.Chain
	for k := 0; k <= n; k++ {
		c.D, c.Gamma = append(c.D, rat(b.draw(size(k)))), append(c.Gamma, rat(b.draw(size(k)-2)))
		if k < n {
			c.Delta = append(c.Delta, rat(m.Add(m.Rat(c.D[k]), b.draw(size(n)))))
		}
	}
	d, err := c.Decompose(ctx, b.problem, b.etaExact, uint(m))
	if err != nil {
		return Result{}, err
	}
	return b.compare("decomposition", b.m.Rat(d.Gap), d.Sum()), nil
}

// admissibility builds the candidate chain, tests it exactly, and compares the
// bracket from its ratio Φ/B to the upper bound with the solver's enclosure.
func admissibility(ctx context.Context, s *root.Solution, prec uint) (Result, error) {
	p, m := s.Problem, interval.Prec(prec+64)
	chain, err := cert.Candidate(ctx, p, s.Lower.Rat(), nil, s.Prec)
	if err != nil {
		return Result{}, err
	}
	v, err := chain.Quantities(p)
	if err != nil {
		return Result{}, err
	}
	ratio := m.Quo(m.Rat(v.Phi), m.Rat(v.Budget(p)))
	result := compare("admissibility", p, m.Hull(ratio, m.Decimal(s.Upper)), s.Enclosure(), prec)
	if err := chain.Check(ctx, p); err != nil {
		result.Failure = err.Error()
	}
	return result, ctx.Err()
}

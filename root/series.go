package root

import (
	"context"
	"math/big"
	"slices"
	"sync"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/root/closed"
)

// A Series solves for many N at one q and w, faster than one at a time if N rises.
// At q = 0 all rows share one sweep of the formula of [Convex]. Otherwise the latest
// results give the first guess for the next. It is safe for concurrent use.
type Series struct {
	problem bigrec.Problem
	prec    uint
	convex  *closed.ConvexSeries // nil unless q = 0

	mu     sync.Mutex
	latest []node
}

// A node is a result to extrapolate from.
type node struct {
	n   int
	eta *interval.Interval
}

// nodes is the number of terms that extrapolate fits.
const nodes = 4

// NewSeries prepares for results of prec bits with the q and w of p. Its N plays no part.
func NewSeries(p bigrec.Problem, prec uint) (*Series, error) {
	if err := checkRequest(p, prec, MaxPrec); err != nil {
		return nil, err
	}
	s := &Series{problem: p, prec: prec}
	if p.Q().Sign() == 0 {
		s.convex = closed.NewConvexSeries(p, prec+spareBits)
	}
	return s, nil
}

// Solve returns what [Solve] would for n oracle calls.
func (s *Series) Solve(ctx context.Context, n int) (*Solution, error) {
	p, err := s.problem.WithN(n)
	if err != nil {
		return nil, err
	}
	eta, err := s.enclose(ctx, p)
	if err != nil {
		return nil, err
	}
	return newSolution(ctx, p, s.prec, eta)
}

// Enclose encloses η* for n oracle calls, to somewhat more than prec bits.
func (s *Series) Enclose(ctx context.Context, n int) (*interval.Interval, error) {
	p, err := s.problem.WithN(n)
	if err != nil {
		return nil, err
	}
	return s.enclose(ctx, p)
}

func (s *Series) enclose(ctx context.Context, p bigrec.Problem) (*interval.Interval, error) {
	n, prec := p.N(), s.prec+spareBits
	if s.convex != nil {
		if eta, err := s.convex.Eta(ctx, n); err != nil || eta.Accuracy() >= int(prec) {
			return eta, err
		}
	}
	s.mu.Lock()
	latest := slices.Clone(s.latest)
	s.mu.Unlock()

	guess, known := extrapolate(p, latest, prec)
	eta, err := Auto.enclose(ctx, newSearch(p, prec), guess, known)
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.latest = append(s.latest[max(len(s.latest)+1-nodes, 0):], node{n, new(interval.Interval).Set(eta)})
	return eta, nil
}

// extrapolate guesses η* from results at other N, or returns nil if float64 would do
// as well. With t = (1 − √q)^(2N), η*/t is a series in t whose coefficients are
// polynomials in N. Fitting 1, t, Nt and t² leaves an error about as large as the
// last term's share, so the guess has about 2·log₂(1/t) correct bits.
func extrapolate(p bigrec.Problem, from []node, prec uint) (guess *big.Float, known int) {
	const floatBits = 64
	if len(from) < nodes || 2*float64(p.N())*p.Decay() < floatBits {
		return nil, 0
	}
	m := interval.Prec(prec/2 + 128) // the solver can use no more than half of its goal
	growth := m.Sqr(m.Quo(m.Add(one, m.Sqrt(m.Rat(p.Q()))), m.Rat(p.QBar())))

	// Each row holds the four terms, with N and t counted from p, and what is left of
	// η*/t. The last row is p itself, where elimination gathers minus the fit.
	var rows [][nodes + 1]*interval.Interval
	for _, at := range append(from, node{p.N(), m.Int(0)}) {
		t := m.Pow(growth, uint(max(p.N()-at.n, at.n-p.N())))
		if at.n > p.N() {
			t = m.Quo(one, t)
		}
		rows = append(rows, [...]*interval.Interval{one, t, m.Mul(t, m.Int(int64(at.n-p.N()))), m.Sqr(t), m.Quo(at.eta, t)})
	}
	var before *interval.Interval
	for i := range nodes {
		before = rows[nodes][nodes]
		for j := i + 1; j <= nodes; j++ {
			factor := m.Quo(rows[j][i], rows[i][i])
			for k := i + 1; k <= nodes; k++ {
				rows[j][k] = m.Sub(rows[j][k], m.Mul(factor, rows[i][k]))
			}
		}
	}
	fit := m.Neg(rows[nodes][nodes])
	if known = m.Hull(fit, m.Neg(before)).Accuracy() - 4; known < floatBits || !fit.IsPositive() {
		return nil, 0
	}
	return fit.Mid(), known
}

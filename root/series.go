package root

import (
	"context"
	"slices"
	"sync"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/cost"
	"github.com/exactrisk/exact/root/closed"
)

// A Series solves for many N at one q and w, faster than separate calls of [Solve]. It is safe for concurrent use.
//
// At q = 0 it uses the closed form of the paper's Proposition B.1. At q > 0, η* falls geometrically once it
// is tiny, and one asymptotic formula then serves all larger N. Before that, rows that come in rising order are
// read off one forward orbit. For the other rows it searches, with a first guess that is extrapolated from the latest results.
type Series struct {
	problem    bigrec.Problem
	prec       uint
	convex     *closed.ConvexSeries // nil unless q = 0
	asymptotic asymptoticRows
	orbit      orbitRows

	mu           sync.Mutex
	latest       []solvedRow    // the last results of searches, to extrapolate from
	lastFormulaN int            // the largest N that the closed form has served
	searches     cost.BreakEven // the time of the searches since the closed form was last used
}

// NewSeries prepares for results of prec bits with the q and w of p. Its N plays no part.
func NewSeries(p bigrec.Problem, prec uint) (*Series, error) {
	if err := checkRequest(p, prec, MaxPrec); err != nil {
		return nil, err
	}
	s := &Series{problem: p, prec: prec}
	if p.Q().Sign() == 0 {
		s.convex = closed.NewConvexSeries(p, prec+spareBits)
	} else {
		s.orbit.end = asymptoticOnset(p, prec+spareBits)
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

// Expect tells s how many rows it will be asked for, and the N of the last. That changes no result. It lets s judge
// whether an orbit will repay the steps up to the first of them.
func (s *Series) Expect(rows, last int) {
	s.orbit.mu.Lock()
	defer s.orbit.mu.Unlock()
	s.orbit.expected, s.orbit.last = s.orbit.seen+rows, last
}

func (s *Series) enclose(ctx context.Context, p bigrec.Problem) (*interval.Interval, error) {
	prec := s.prec + spareBits
	eta, err := s.byShortcut(ctx, p, prec)
	if err != nil || eta != nil && eta.Accuracy() >= int(prec) {
		return eta, err
	}
	return s.search(ctx, p, prec)
}

func (s *Series) search(ctx context.Context, p bigrec.Problem, prec uint) (*interval.Interval, error) {
	s.mu.Lock()
	latest := slices.Clone(s.latest)
	s.mu.Unlock()

	eta, err := Auto.enclose(ctx, newSearch(p, prec), extrapolate(p, latest, prec))
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.latest = append(s.latest[max(len(s.latest)+1-fitTerms, 0):], solvedRow{p.N(), new(interval.Interval).Set(eta)})
	return eta, nil
}

// byShortcut encloses η* by the closed form, the orbit or the asymptotic formula. It returns nil if a search is quicker.
func (s *Series) byShortcut(ctx context.Context, p bigrec.Problem, prec uint) (*interval.Interval, error) {
	if s.convex == nil && p.N() >= s.orbit.end {
		return s.asymptotic.enclose(ctx, p, prec)
	}
	if s.convex == nil {
		return s.orbit.enclose(ctx, p, prec, func() (*interval.Interval, error) { return s.search(ctx, p, prec) })
	}
	if !s.formulaPays(p, prec) {
		return nil, nil
	}
	return s.convex.Eta(ctx, p.N())
}

// formulaPays decides between the closed form and a search. At high precision a search can be quicker for
// one row, but the closed form makes the neighbours of that row nearly free.
func (s *Series) formulaPays(p bigrec.Problem, prec uint) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	// For a row near the last one, the cost of the steps between them decides. Testing that first saves
	// cost.Convex from planning the series for θ.
	steps := float64(p.N()-s.lastFormulaN) * cost.Step(prec)
	if !s.searches.Reached(cost.Solver(p, prec), steps) && !s.searches.Reached(0, cost.Convex(p, prec)) && !closed.Quick(p, prec) {
		return false
	}
	s.searches, s.lastFormulaN = cost.BreakEven{}, max(s.lastFormulaN, p.N())
	return true
}

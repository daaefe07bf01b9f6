package search

import (
	"context"
	"math/big"

	"github.com/exactrisk/exact/pep/internal/sdp"
)

// A Search is run once for each precision. It holds the goal and the limits, and lets each run go on from the last.
type Search struct {
	// Goal is the relative distance between the two ends at which to stop.
	Goal float64
	// Floor, if it is not nil, is a lower end that has been found already.
	Floor *big.Float
	// Work is what may still be spent, in the units of dense.Field.Cost.
	Work float64
	// Rows is the most inequalities that the program may grow to.
	Rows int
	// Reached is set if the last run met the goal, and Exhausted once one of these limits is in the way.
	Reached, Exhausted bool
	// Portable keeps to the plain twin of the tuned algebra.
	Portable bool

	// Where the next precision starts.
	cuts    []pair
	state   state
	warm    func() sdp.Point[*big.Float]
	scales  *scales
	dropped map[pair]int // how often each pair has lost its row; if forgotten, each precision would drop the same needed rows
}

// Run searches with at least the given bits, until the goal is reached, or the precision or the work
// runs out. It returns the best proposal for each end. The primal one is nil if none beats the floor,
// and the dual one if none was found.
func (s *Search) Run(ctx context.Context, m *Model, bits int) (*Dual, *Primal, error) {
	if s.scales == nil {
		s.scales, s.cuts, s.dropped = &m.scales, m.firstCuts(), map[pair]int{}
	}
	m.scales = *s.scales // a warm start is in the scales of the first model, so later models keep them
	return programWith(bits, s.Portable, m, s.cuts).run(ctx, s)
}

func (p *program[T]) run(ctx context.Context, s *Search) (*Dual, *Primal, error) {
	m := p.model
	w := newPath(p, s)
	var it *sdp.Iterate[T]
	if s.warm != nil {
		it = p.Resume(ctx, sdp.Convert(s.warm(), p.OfBig))
	}
	if it == nil {
		it = w.start(ctx)
	}
	end, err := w.follow(ctx, it, s.state, s)
	if err != nil {
		return nil, nil, err
	}
	s.Work, s.Reached, s.Exhausted = s.Work-p.Spent, end == reached, end == exhausted
	s.cuts, s.warm, s.state = p.cuts, nil, relaxed
	if len(p.cuts) > len(m.firstCuts()) {
		s.state = cutting
	}
	// If the multipliers circulate, newProgram adds a bound on ψ whose value depends on the precision.
	// The next precision then solves another program, and cannot go on from an iterate of this one.
	if sound, found := w.lastAccurate(); found && !m.circulates() {
		s.cuts, s.state = sound.cuts, sound.state
		s.warm = func() sdp.Point[*big.Float] { return sdp.Convert(sound.Point, p.Big) }
	}
	var primal *Primal
	if w.lower != nil {
		primal = p.primal(w.lower, w.cushion)
	}
	var dual *Dual
	if w.upper != nil {
		dual = p.dual(w.upper, w.upperCuts)
	}
	return dual, primal, nil
}

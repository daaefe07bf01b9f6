package search

import (
	"context"
	"math/big"

	"github.com/exactrisk/exact/pep/internal/dense"
	"github.com/exactrisk/exact/pep/internal/sdp"
)

// A Search is what one precision hands on to the next.
type Search struct {
	// Goal is the relative distance between the two ends at which to stop.
	Goal float64
	// Floor, if it is not nil, is a lower end that is known already.
	Floor *big.Float
	// Work is what may still be spent, in the units of [dense.Field.Cost].
	Work float64
	// Rows is the most inequalities that the program may grow to.
	Rows int

	cuts   []cut
	warm   *sdp.Point[*big.Float]
	scales *scales
}

// Run searches with at least the given bits, until the goal is reached, or the precision or the work
// runs out. It returns the best proposal for each end. The primal one is nil if none beats the floor,
// and the dual one if none was found.
func (s *Search) Run(ctx context.Context, m *Model, bits int) (*Dual, *Primal, error) {
	if s.scales == nil {
		s.scales, s.cuts = &m.scales, m.firstCuts()
	}
	m.scales = *s.scales // as the warm start has them
	switch {
	case bits <= dense.Float64{}.Bits():
		return run(ctx, s, newProgram(dense.Float64{}, m, s.cuts))
	case bits <= dense.Double{}.Bits():
		return run(ctx, s, newProgram(dense.Double{}, m, s.cuts))
	}
	return run(ctx, s, newProgram(dense.Big(bits), m, s.cuts))
}

func run[T any](ctx context.Context, s *Search, p *program[T]) (*Dual, *Primal, error) {
	m := p.model
	w := newPath(p, s.Goal, s.Floor)
	var it *sdp.Iterate[T]
	if s.warm != nil {
		it = p.Resume(ctx, sdp.Convert(*s.warm, p.OfBig))
	}
	if it == nil {
		it = w.start(ctx)
	}
	if err := w.follow(ctx, it, s); err != nil {
		return nil, nil, err
	}

	s.cuts = p.cuts
	s.warm = nil
	sound, found := w.unspoilt()
	if found && !w.done() && !m.circulates() { // whose bound on ψ moves with the precision
		warm := sdp.Convert(sound, p.Big)
		s.warm = &warm
	}
	var primal *Primal
	if w.lower != nil {
		primal = p.primal(w.lower, w.cushion)
	}
	return w.upper, primal, nil
}

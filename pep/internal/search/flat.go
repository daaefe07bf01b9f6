package search

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/internal/calls"
	"github.com/exactrisk/exact/pep/internal/dense"
	"github.com/exactrisk/exact/pep/internal/planes"
	"github.com/exactrisk/exact/pep/internal/tol"
)

// This file looks for a lower end in few dimensions. Dropping the small directions of a run breaks its inequalities
// slightly, but its planes still make a function of the class. The method's run on that function breaks none.

// Flat offers runs of at least the floor to proves, each in fewer dimensions than the last that it accepted.
// The ordinary run may be nil.
func (s *Simplifier) Flat(ctx context.Context, ordinary *Primal, floor *big.Float, proves func(*Primal) bool) {
	best := math.MaxInt
	// try projects p on the span of 1, 2, … of its own vectors, by Gram and Schmidt with pivoting. It offers a
	// projection where the share that is left out has just fallen sharply.
	try := func(p *Primal) (improved bool) {
		rest, flat := s.scaled(p), make([]vector, len(p.basis))
		for pivot, first, before := 0, s.Of(0), 1.0; len(flat[0])+1 < best && ctx.Err() == nil; {
			squares := dense.Map(rest, func(v vector) *big.Float { return s.Dot(v, v) })
			largest := slices.MaxFunc(squares, (*big.Float).Cmp)
			if first.Sign() == 0 {
				first = largest
			}
			left := s.Float64(s.Quo(largest, first))
			if left < max(tol.Flat*before, s.Room*s.Room) {
				if run := s.runOnPlanes(ctx, flat, p.psi); run != nil && run.Value.Cmp(floor) >= 0 && proves(run) {
					best = len(flat[0])
					return true
				}
			}
			if before = left; left < tol.Sharpest*s.Room || s.Work < -tol.LeastWork {
				break
			}
			if flat[0] != nil || squares[0].Sign() == 0 { // x₀ comes first, so that it lies on an axis
				pivot = slices.Index(squares, largest)
			}
			unit := s.times(s.Quo(s.Of(1), s.Sqrt(squares[pivot])), rest[pivot])
			for a, v := range rest {
				along := s.Dot(v, unit)
				s.AddScaled(v, s.Sub(s.Of(0), along), unit)
				flat[a] = append(flat[a], s.Ldexp(along, s.axis[a]))
			}
			rest[pivot], s.Work = s.Zero(len(unit)), s.Work-3*s.Cost()*float64(len(rest)*len(unit))
		}
		return false
	}

	worst := s.worstQuadratic()
	p := &Primal{basis: dense.Map(worst.basis, func(x *big.Float) vector { return vector{x} }), psi: worst.psi}
	// Without w_x the worst may be a function so flat that the method hardly moves.
	level := &Primal{basis: append([]vector{{s.Of(1)}}, s.Zeros(len(s.x), func(int) int { return 1 })...), psi: s.Zero(len(s.x))}
	if try(p) || s.setting.Adrift() && try(level) {
		return
	}
	if ordinary != nil {
		p = ordinary
	}
	for round := 0; round < tol.Reweightings && best > 1 && s.Work > 0; round++ {
		if p = s.tilted(ctx, p, floor); p == nil || !try(p) && round > 0 {
			break
		}
	}
	if best == math.MaxInt && ordinary != nil {
		s.Work = 0
		try(ordinary)
	}
}

// scaled returns the vectors of p on the scaled axes, all of one length.
func (m *Model) scaled(p *Primal) (rows []vector) {
	for a, v := range p.basis {
		rows = append(rows, m.padded(m.times(m.Ldexp(m.Of(1), -m.axis[a]), v), len(p.basis[len(p.basis)-1])))
	}
	return rows
}

// tilted searches again, with a slight penalty on the directions in which p is small. The penalty is the gradient of log det
// at the Gram matrix of p (Fazel, Hindi and Boyd's heuristic for the rank). It is scaled to cost p a share of the room.
func (s *Simplifier) tilted(ctx context.Context, p *Primal, floor *big.Float) (next *Primal) {
	f, rows := dense.Algebra[float64]{Field: dense.Float64{}}, dense.MapRows(s.scaled(p)[s.firstAxis():], s.Float64)
	gram, one := f.Products(rows, rows), f.Identity(len(rows), 1)
	factor := f.Cholesky(ctx, f.Lower(f.Sum(gram, tol.Blur*f.Inner(gram, one), one)))
	if factor == nil {
		return nil
	}
	m, price, room := *s.Model, factor.Inverse(), min(s.Room, tol.MostRoom)
	unit := m.Mul(floor, m.Of(tol.Tilt*room/f.Inner(price, gram)))
	m.price = dense.MapRows(price, func(x float64) *big.Float { return m.Mul(unit, m.Of(x)) })

	search := Search{Goal: tol.Tilted * room, Work: s.Work, Rows: s.From.Rows, cuts: s.From.cuts, scales: &m.scales, dropped: map[pair]int{}}
	for _, bits := range Precisions(int(-math.Log10(search.Goal))) {
		if bits+m.Spread() > m.Bits() || search.Reached || search.Exhausted {
			break
		}
		if _, found, _ := search.Run(ctx, &m, bits); found != nil { // its only error is that of ctx
			next, search.Floor = found, found.Value
		}
	}
	s.Work = search.Work
	return next
}

// SlackBits is log₂(1/ε), for the ε by which a run on planes keeps its curvatures off the ends of their range.
// A model needs twice as many bits to show that slack.
func (m *Model) SlackBits(room float64) int {
	return int(-math.Log2(room)) + tol.SlackBits + m.Spread()
}

// runOnPlanes returns the run on the functions that the planes of the given data make, or nil. Their maximum is smoothed
// by ε and gains ε‖p‖²/2, which leaves slack in every inequality.
func (s *Simplifier) runOnPlanes(ctx context.Context, basis []vector, psi vector) *Primal {
	m, dim, x0 := s.Model, len(basis[0]), basis[0]
	s.Work -= tol.Planes * m.Cost() * float64(len(m.x)*dim*dim*(len(m.x)+dim*dim))
	functions := dense.Map(m.byFunction, func([]int) *planes.Max { return planes.New(3*m.Bits(), dim) })
	for point := range m.x {
		p := m.Zero(dim)
		for a, coefficient := range m.p(point) {
			m.AddScaled(p, coefficient, basis[a])
		}
		functions[m.function(point)].Include(basis[calls.Axis(point)], p, psi[point])
	}
	epsilon := m.Ldexp(m.Of(1), -m.SlackBits(s.Room))
	// A program without x₀ has no minimiser either. A very long proximal step finds one, which becomes the origin.
	if f := functions[calls.F]; m.Dot(x0, x0).Sign() == 0 {
		centre, _ := f.Prox(x0, m.Quo(m.Of(1), epsilon))
		x0, f.Offsets = m.Moved(x0, m.Of(-1), centre), m.Moved(m.Moved(f.Offsets, m.Of(-1), f.Apply(f.Slopes, centre)), f.At(centre), m.Filled(len(f.Offsets), 1))
		f.Offsets[0] = m.Of(0)
	}
	for _, f := range functions {
		for k, offset := range f.Offsets {
			if offset.Sign() < 0 { // no plane may pass above the minimum
				f.Offsets[k] = m.Of(0)
			}
		}
	}

	run := &Primal{basis: []vector{x0}, bits: m.Bits() - m.Spread()}
	var xs, answers []vector
	var values vector // twice those of f and h
	err := m.run(ctx, m.Bits(), x0, func(point int, v vector) vector {
		f, step := functions[m.function(point)], m.Quo(m.Of(1), m.qBar) // v = p + step·e
		if m.function(point) == calls.H {
			step = m.proxStep(point)
		}
		shrink := m.Quo(m.Of(1), m.Add(m.Of(1), m.Mul(step, epsilon)))
		at, slope := f.Prox(m.times(shrink, v), m.Add(epsilon, m.Mul(shrink, step)))
		p := m.Moved(at, epsilon, slope)
		e := m.Moved(slope, epsilon, p)
		value := m.Add(m.Ldexp(f.At(at), 1), m.Mul(epsilon, m.Add(m.Dot(slope, slope), m.Dot(p, p))))
		run.basis, run.psi = append(run.basis, e), append(run.psi, m.Ldexp(value, -1))
		if m.function(point) == calls.F {
			value, e = m.Add(value, m.Add(m.Mul(m.q, m.Dot(v, v)), m.Mul(step, m.Dot(e, e)))), m.Moved(e, m.q, v)
		}
		xs, answers, values = append(xs, v), append(answers, e), append(values, value)
		return e
	})
	if err != nil {
		return nil
	}
	sizes := func(points ...int) vector {
		x, g, value := xs[points[calls.F]], m.Zero(dim), m.Of(0)
		for _, point := range points {
			g, value = m.Moved(g, m.Of(1), answers[point]), m.Add(value, values[point])
		}
		return vector{m.Dot(x, x), value, m.Dot(g, g)}
	}
	start := m.Dot(m.weights(m.setting.W), sizes(0))
	if start.Sign() <= 0 {
		return nil
	}
	run.Value = m.Quo(m.Dot(m.weights(m.setting.Measure.Weights()), sizes(m.output()...)), start)
	return run
}

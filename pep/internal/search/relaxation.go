package search

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/internal/calls"
	"github.com/exactrisk/exact/internal/progress"
	"github.com/exactrisk/exact/pep/internal/dense"
	"github.com/exactrisk/exact/pep/internal/sdp"
	"github.com/exactrisk/exact/pep/internal/tol"
	"github.com/exactrisk/exact/pep/proof"
)

// A Relaxation estimates upper ends on a set of pairs that it keeps from one method to the next. That is all
// that a design needs, and near an optimal method it costs far less than a lower end. No method may repeat a point.
type Relaxation struct {
	// Goal is the relative error that is small enough in any case.
	Goal float64
	// Work is what may still be spent, in the units of [dense.Field.Cost]. A solve ends early once it is negative.
	Work float64

	further []pair // beyond firstCuts
}

// An Estimate is the solution of a program on the pairs of a Relaxation.
type Estimate struct {
	*Dual
	// Error is the relative distance between the primal and the dual objective.
	Error float64
	// Change has the coefficient of each direction, if the program had any.
	Change []*big.Float

	violated, slack []pair // of those without a row, and of those with one
}

// Gain returns how far e lies below another estimate, relative to that.
func (e *Estimate) Gain(over *Estimate) float64 {
	share, _ := new(big.Float).Quo(new(big.Float).Sub(over.Value, e.Value), over.Value).Float64()
	return share
}

// Between returns the mean of the multipliers of two estimates.
func Between(a, b *Estimate) *Dual {
	f, mean := dense.Big(max(a.bits, b.bits)), &Dual{lambda: map[pair]*big.Float{}}
	for _, e := range []*Estimate{a, b} {
		for at, lambda := range e.lambda {
			mean.lambda[at] = f.Add(cmp.Or(mean.lambda[at], f.Of(0)), f.Ldexp(lambda, -1))
		}
	}
	return mean
}

// Include gives rows to the pairs of a proof for m.
func (r *Relaxation) Include(m *Model, c *proof.Certificate) {
	for function, points := range m.byFunction {
		first := m.calls[m.first[points[0]]].Index
		for _, at := range [][]proof.Multiplier{calls.F: c.Multipliers, calls.H: c.ProxMultipliers}[function] {
			if at.I != proof.Star && at.J != proof.Star {
				r.include(m, pair{points[at.I-first], points[at.J-first]})
			}
		}
	}
}

// IncludeOutput gives rows to the pairs of the output with each point, on which bounds on the gradient rest.
func (r *Relaxation) IncludeOutput(m *Model) {
	for j := range m.output()[calls.F] {
		r.include(m, pair{m.output()[calls.F], j})
	}
}

func (r *Relaxation) include(m *Model, pairs ...pair) {
	for _, at := range pairs {
		if !slices.Contains(r.further, at) && !slices.Contains(m.firstCuts(), at) {
			r.further = append(r.further, at)
		}
	}
}

// Admit gives rows to the pairs that the worst run of e violates most, and reports whether there are any.
func (r *Relaxation) Admit(m *Model, e *Estimate) bool {
	r.include(m, e.violated...)
	return len(e.violated) > 0
}

// Prune drops the rows that have slack in both estimates.
func (r *Relaxation) Prune(a, b *Estimate) {
	r.further = slices.DeleteFunc(r.further, func(at pair) bool { return slices.Contains(a.slack, at) && slices.Contains(b.slack, at) })
}

// Pairs returns the number of rows beyond those that every program has.
func (r *Relaxation) Pairs() int { return len(r.further) }

// Bound estimates the upper end of m with at least the given bits. It returns nil if they, the work or ctx do not allow a step.
func (r *Relaxation) Bound(ctx context.Context, m *Model, bits int) *Estimate {
	return r.Improve(ctx, m, bits, nil, nil, 0)
}

// Improve minimises the upper end over the multipliers and a change of the method together. The coefficient of each direction
// is at most the radius in size. The program is solved only until its gain over at, the estimate of m, stands out from its error.
func (r *Relaxation) Improve(ctx context.Context, m *Model, bits int, at *Estimate, along []Direction, radius float64) *Estimate {
	return programWith(bits, false, m, append(m.firstCuts(), r.further...)).improve(ctx, r, at, along, radius)
}

func (p *program[T]) improve(ctx context.Context, r *Relaxation, at *Estimate, along []Direction, radius float64) *Estimate {
	w, rows, values := newPath(p, new(Search)), len(p.Rows), len(p.Gain)
	if along != nil { // Model.bend gives the directions one more axis
		p.C = append(dense.Map(p.C, func(row []T) []T { return append(row, p.Of(0)) }), append(p.Zero(len(p.C)), p.Of(-1)))
		w.cushion.factor = append(w.cushion.factor, p.Zero(1))
	}
	reach := p.addDirections(along, radius)
	var before *T
	if at != nil {
		before = new(p.OfBig(p.model.Ldexp(at.Value, -p.model.measure)))
	}
	best, distance := p.converge(ctx, w.start(ctx), r, before)
	if best == nil {
		return nil
	}
	y := p.Y(*best)
	e := &Estimate{Dual: p.dual(y[:rows], p.cuts), Error: distance}
	for k, shifted := range y[rows:] {
		e.Change = append(e.Change, p.Big(p.Mul(reach[k], p.Sub(shifted, p.Of(1)))))
	}
	// Near the solution, a slack times its multiplier is about the gap. So a slack within √gap of 0 is taken for 0.
	slacks, small := p.slacksOf(best.X, best.U[:values]), math.Sqrt(distance)
	var violated []candidate
	for at := range p.model.allPairs {
		if slack := slacks.of(at); slack < -small && !p.hasRow(at) {
			violated = append(violated, candidate{at, -slack})
		} else if p.hasRow(at) && slack > tol.Inactive*p.Float64(y[*p.rowOf(at)]) {
			e.slack = append(e.slack, at)
		}
	}
	e.violated = dense.Map(neediest(violated, len(violated)), func(c candidate) pair { return c.pair })
	return e
}

// addDirections appends a row for each direction, whose coefficient is then reach·(y − 1) for the multiplier y of that row.
// Like any multiplier y is at least 0, and a new entry of u adds the dual constraint y ≤ 2. So the coefficient is at most
// the reach in size, which is the radius, or less for a steep direction.
func (p *program[T]) addDirections(along []Direction, radius float64) (reach []T) {
	shift, weight := p.Identity(len(p.C), 0), p.Of(-tol.StartMu) // with that weight, y starts near 1
	for _, d := range along {
		row := sdp.Row[T]{Linear: []sdp.Entry[T]{{Index: len(p.Gain), Factor: weight}}, Bound: p.Of(0)}
		excess := 0
		for _, t := range d {
			excess = max(excess, slices.Max(dense.Map(t.Line, exponent))-tol.Steepest)
		}
		reach = append(reach, p.Ldexp(p.Of(radius), -excess))
		for _, t := range d {
			line := p.Zero(len(t.Line))
			p.AddScaled(line, p.Of(radius), p.convert(t.Line, -excess))
			p.AddScaled(shift[t.Axis], p.Of(1), line)
			row.Terms = append(row.Terms, sdp.Term[T]{Axis: t.Axis, Line: line})
		}
		p.Rows, p.Gain = append(p.Rows, row), append(p.Gain, p.Ldexp(weight, 1))
	}
	p.AddSymmetric(p.C, 1, shift)
	return reach
}

// converge follows the central path until the objectives are close enough, or come no closer. It returns the best point and
// their distance there. That is relative to the value before a change, if one is given, since a linearised value may reach 0.
func (p *program[T]) converge(ctx context.Context, it *sdp.Iterate[T], r *Relaxation, before *T) (best *sdp.Point[T], distance float64) {
	defer func() { r.Work -= p.Spent }()
	distance = math.Inf(1)
	record := distance                 // the distance when it was last halved, idle steps ago
	infeasible := float64(tol.StartMu) // about the error of the equations, which each step cuts by its stride
	// The solver's estimate of its work assumes one term in each row. The row of a direction has many, so more is added below.
	terms := 0.0
	for _, row := range p.Rows {
		terms += float64(len(row.Terms))
	}
	for idle := 0; it != nil && p.Spent < r.Work; idle++ {
		if it = p.Step(ctx, it, nil); it == nil {
			break
		}
		p.Spent += p.Cost() * terms * terms * float64(len(p.C))
		value := p.Y(it.Point)[0]
		share := func(x T) float64 { return p.Float64(p.Quo(x, *cmp.Or(before, &value))) }
		gap, shown := share(p.Gap(it.Point)), max(share(p.Sub(*cmp.Or(before, &value), value)), 0)
		infeasible *= 1 - it.Stride
		apart := max(gap, infeasible, math.Abs(share(p.Sub(value, p.Add(p.Inner(p.C, it.X), p.Dot(p.Gain, it.U))))))
		if trace := progress.Trace(ctx); trace != nil {
			fmt.Fprintf(trace, "search  bits %-3d  rows %-4d  stride %.2f  gap %.1e  apart %.1e\n", p.Bits(), len(p.Rows), it.Stride, gap, apart)
		}
		if apart < record/2 {
			record, idle = apart, 0
		}
		if apart < distance {
			best, distance = &it.Point, apart
		}
		patience := 2 * p.Bits()
		// The gap alone says nothing while the equations do not hold. It is small from the first step
		// if the method does far worse than on any quadratic, since the quadratics set the scales.
		if max(gap, infeasible) < distance/tol.Fall { // only rounding keeps the objectives apart
			patience = 0
		} else if distance < tol.Near {
			patience = tol.Patience
		}
		if distance <= max(tol.Spare*r.Goal, min(tol.Sharp, tol.Square*shown)*shown) || idle > patience {
			break
		}
	}
	return best, distance
}

package search

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/internal/progress"
	"github.com/exactrisk/exact/pep/internal/tol"
	"github.com/exactrisk/exact/pep/proof"
)

// This file looks for an upper end with few multipliers. An interior-point method returns the centre of
// the optimal ones, which is the densest proof.

// A Simplifier looks for simpler proofs of the two ends that a Search has found.
type Simplifier struct {
	*Model
	// Room is the relative distance that the ends may have.
	Room float64
	// Work is what may still be spent, in the units of dense.Field.Cost.
	Work float64
	// From is the search that has ended.
	From *Search
}

// Sparse drops pairs from a proof while its value stays below the ceiling and proves accepts it. It returns
// the multipliers of the pairs that are left, as accurately as it can, or nil.
func (s *Simplifier) Sparse(ctx context.Context, d *Dual, ceiling *big.Float, proves func(*Dual) bool) (sharp *Dual) {
	allowed := s.Work
	s.scales = *s.From.scales
	kept := slices.SortedFunc(maps.Keys(d.lambda), comparePairs)
	for point := range s.x {
		kept = append(kept, pair{point, proof.Star})
	}
	ladder := slices.DeleteFunc(Precisions(int(-math.Log10(s.Room))), func(bits int) bool { return float64(bits) < -2*math.Log2(s.Room) })
	// drop takes a group out of kept if the other pairs still give a proof.
	drop := func(group []pair) (dropped bool) {
		rest := slices.DeleteFunc(slices.Clone(kept), func(at pair) bool { return slices.Contains(group, at) })
		for _, bits := range ladder {
			tries, before := 0, s.Work
			decided := s.solve(ctx, rest, bits, ceiling, func(next *Dual, _ float64) bool {
				if tries++; proves(next) {
					kept, d, dropped = rest, next, true
				}
				return dropped || tries == tol.ProofTries
			})
			// Go at most one precision past that of the proof, and only if there is ample work left.
			if decided || bits > d.bits || bits == d.bits && s.Work < tol.Dearer*(before-s.Work) {
				break
			}
		}
		return dropped
	}
	ofKinds := func(kinds ...kind) (groups [][]pair) {
		for _, k := range kinds {
			for _, points := range s.byFunction {
				groups = append(groups, slices.DeleteFunc(slices.Clone(kept), func(at pair) bool {
					return s.kindOf(at) != k || !slices.Contains(points, max(at.i, at.j))
				}))
			}
		}
		return groups
	}
	// A group that cannot go is halved, the lighter pairs first. Large groups come first, in case the work runs out.
	thin := func(queue [][]pair, reserve float64) {
		for ; len(queue) > 0 && s.Work > reserve && ctx.Err() == nil; queue = queue[1:] {
			if group := queue[0]; len(group) > 0 && !drop(group) && len(group) > 1 {
				slices.SortStableFunc(group, func(a, b pair) int { return cmp.Compare(s.weight(d, a), s.weight(d, b)) })
				queue = append(queue, group[:len(group)/2], group[len(group)/2:])
			}
		}
	}
	if s.circulates() { // circulate needs both pairs of every two neighbours, so only far pairs may go
		thin(ofKinds(far), 0)
	} else {
		drop(slices.Concat(ofKinds(far, backward, toStar)...))
		thin(ofKinds(far), tol.Reserve*allowed)
		thin(ofKinds(backward, toStar), 0)
		thin(ofKinds(forward, fromStar), 0)
	}

	// Solve the last program far beyond the digits, so that its weights and squares show no noise and fractions can be read off.
	s.Work = allowed
	due := tol.Shown * s.Room
	s.solve(ctx, kept, max(d.bits, ladder[min(1, len(ladder)-1)]), ceiling, func(next *Dual, gap float64) bool {
		if sharp = next; gap < due {
			proves(next)
			due = gap * tol.Shown * tol.Shown
		}
		return gap < tol.Sharpest*s.Room
	})
	return sharp
}

func comparePairs(a, b pair) int { return cmp.Or(a.j-b.j, a.i-b.i) }

// A kind says how the points of a pair are related. Most proofs by hand use only forward and fromStar pairs.
type kind int

const (
	far      kind = iota // two points that are not neighbours
	backward             // (i + 1, i)
	toStar               // (i, *)
	forward              // (i, i + 1)
	fromStar             // (*, i)
)

func (m *Model) kindOf(at pair) kind {
	if at.i == proof.Star {
		return fromStar
	} else if at.j == proof.Star {
		return toStar
	}
	points := m.byFunction[m.function(at.j)]
	return map[int]kind{-1: backward, 1: forward}[slices.Index(points, at.j)-slices.Index(points, at.i)]
}

// weight returns the binary exponent of a pair's term in the proof.
func (m *Model) weight(d *Dual, at pair) int {
	if d.lambda[at] == nil {
		return none
	}
	return exponent(d.lambda[at]) + m.scaleOf(at)
}

// solve solves the program on some pairs. It shows each feasible proof below the ceiling, with its relative gap, to
// enough, until that returns true. It reports whether it came to an end before the precision did.
func (s *Simplifier) solve(ctx context.Context, pairs []pair, bits int, ceiling *big.Float, enough func(*Dual, float64) bool) bool {
	cuts := slices.DeleteFunc(slices.Clone(pairs), func(at pair) bool { return at.j == proof.Star })
	return programWith(bits, false, s.Model, cuts).prove(ctx, s, pairs, ceiling, enough)
}

func (p *program[T]) prove(ctx context.Context, s *Simplifier, pairs []pair, ceiling *big.Float, enough func(*Dual, float64) bool) bool {
	p.Spent = tol.Setup * s.Cost() * float64(len(p.C)*(len(p.C)+len(p.Rows)))
	defer func() { s.Work -= p.Spent }()
	it := newPath(p, new(Search)).start(ctx)
	if it == nil {
		return false
	}
	// The pair (k, *) says ψ_k ≥ 0. Without it ψ_k is free, but the solver needs a bound, so ψ_k ≥ −depth takes its place.
	// The multiplier of so distant a bound is slight, and reroute moves it to other pairs.
	free, depth := map[int]bool{}, p.Zero(len(p.Gain))
	for k := range depth {
		if !slices.Contains(pairs, pair{k, proof.Star}) {
			free[k], depth[k] = true, p.Of(tol.Depth)
			it.U[k] = p.Add(it.U[k], depth[k])
			it.Z[k] = p.Quo(p.Of(tol.StartMu), it.U[k])
		}
	}
	for r, row := range p.Rows {
		for _, e := range row.Linear {
			p.Rows[r].Bound = p.Add(p.Rows[r].Bound, p.Mul(e.Factor, depth[e.Index]))
		}
	}
	most, record := p.OfBig(s.Ldexp(ceiling, -s.measure)), math.Inf(1)
	for idle := 0; p.Spent < s.Work && (idle < tol.Patience || record > tol.Near && idle < p.Bits()); idle++ {
		if it = p.Step(ctx, it, nil); it == nil {
			return false
		}
		y, gap := p.Y(it.Point), p.Float64(p.Quo(p.Gap(it.Point), most))
		if gap < record/2 {
			record, idle = gap, 0
		}
		above := p.Float64(p.Quo(p.Sub(p.Add(p.Inner(p.C, it.X), p.Dot(p.Gain, p.Moved(it.U[:len(depth)], p.Of(-1), depth))), most), most))
		if trace := progress.Trace(ctx); trace != nil {
			fmt.Fprintf(trace, "explain bits %-3d  rows %-4d  stride %.2f  gap %.1e  above the ceiling %+.1e\n", p.Bits(), len(p.Rows), it.Stride, gap, above)
		}
		if it.PrimalFeasible() && above > 0 || above > tol.Unbounded { // these pairs allow a run above the ceiling, so they prove too little
			return true
		}
		if p.Positive(p.Sub(most, y[0])) {
			if y = p.feasible(ctx, y); y != nil {
				d := p.dual(y, p.cuts)
				if d.free = free; enough(d, gap) {
					return true
				}
			}
		}
		if gap < math.Ldexp(1, tol.LastBits-p.Bits()) {
			break
		}
	}
	return false
}

// reroute finds another way to cancel the value at each point k whose pair (k, *) has been dropped. It returns those points,
// each with a pair whose multiplier is to be adjusted. That passes the surplus on to the other point of the pair, so a point
// comes before the one that it passes to. The largest multipliers are chosen, since they change least in proportion.
func (m *Model) reroute(d *Dual) (points []int, by []pair) {
	heaviest := slices.SortedFunc(maps.Keys(d.lambda), func(a, b pair) int { return cmp.Or(d.lambda[b].Cmp(d.lambda[a]), comparePairs(a, b)) })
	for open := maps.Clone(d.free); ; {
		k := slices.IndexFunc(heaviest, func(at pair) bool { return open[at.i] != open[at.j] })
		if k < 0 {
			return points, by
		}
		point := heaviest[k].j
		if !open[point] {
			point = heaviest[k].i
		}
		points, by, open[point] = slices.Insert(points, 0, point), slices.Insert(by, 0, heaviest[k]), false
	}
}

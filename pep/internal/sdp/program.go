// Package sdp is a primal-dual interior-point method for semidefinite programs whose
// constraints have low rank. It is written once for any precision, and it only proposes:
// nothing that it returns is proved.
//
// The primal and the dual are
//
//	maximise ⟨C, X⟩ + c·u  with  ⟨A_r, X⟩ + b_r·u + s_r = bound_r,  X ⪰ 0,  u, s ≥ 0,
//	minimise bound·y       with  S = Σ y_r·A_r − C ⪰ 0,  z = Σ y_r·b_r − c ≥ 0,  y ≥ 0.
package sdp

import (
	"context"
	"math"

	"github.com/exactrisk/exact/pep/internal/dense"
	"github.com/exactrisk/exact/pep/internal/tol"
)

// A Program is the data of the pair of problems. Rows may be appended between steps.
type Program[T any] struct {
	dense.Algebra[T]
	C    dense.Matrix[T]
	Gain []T // c
	// Spent adds up the estimated work of the steps so far, in the units of [dense.Field.Cost].
	Spent float64
	Rows  []Row[T]

	scratch dense.Scratch[T] // for what a step needs only until the next one
}

// A Row is one constraint.
type Row[T any] struct {
	Terms  []Term[T]  // their sum is A_r
	Linear []Entry[T] // b_r
	Bound  T
	Room   float64 // the least slack that it starts with; positive
}

// A Term is (a·dᵀ + d·aᵀ)/2, for the unit vector a along Axis and d = Line.
type Term[T any] struct {
	Axis int
	Line []T // without its last zeros
}

// An Entry is a coefficient of u.
type Entry[T any] struct {
	Index  int
	Factor T
}

// A Point is an iterate, or a direction. An iterate is inside the cones, but need not satisfy
// the equations.
type Point[T any] struct {
	X, S dense.Matrix[T]
	U, Z []T // u followed by s, and z followed by y
}

// Convert returns the point in another arithmetic.
func Convert[S, T any](at Point[S], convert func(S) T) Point[T] {
	return Point[T]{dense.MapRows(at.X, convert), dense.MapRows(at.S, convert), dense.Map(at.U, convert), dense.Map(at.Z, convert)}
}

// Start returns a point with the given X and u, at which every product of a primal and a dual variable
// is mu. X must be positive definite and u positive.
func (p *Program[T]) Start(ctx context.Context, x dense.Matrix[T], u []T, mu float64) *Iterate[T] {
	factor := p.Cholesky(ctx, p.Lower(x))
	if factor == nil {
		return nil
	}
	s := p.AddTo(p.Identity(len(x), 0), p.Of(mu), factor.Inverse())
	z := dense.Map(u, func(u T) T { return p.Quo(p.Of(mu), u) })
	slackOf := func(row Row[T]) T {
		return p.Of(max(math.Abs(p.Float64(p.Sub(row.Bound, p.Value(row, x, u)))), row.Room))
	}
	return p.enter(ctx, p.extend(Point[T]{x, s, u, z}, slackOf), tol.ColdCentring)
}

// Y returns the multipliers of the rows.
func (p *Program[T]) Y(at Point[T]) []T { return at.Z[len(p.Gain):] }

// Gap returns ⟨X, S⟩ + u·z + s·y. At a feasible point it is the distance between the objectives.
func (p *Program[T]) Gap(at Point[T]) T { return p.Add(p.Inner(at.X, at.S), p.Dot(at.U, at.Z)) }

// RelativeGap returns the gap over the dual objective.
func (p *Program[T]) RelativeGap(at Point[T]) float64 {
	bounds := dense.Map(p.Rows, func(row Row[T]) T { return row.Bound })
	return p.Float64(p.Quo(p.Gap(at), p.Dot(bounds, p.Y(at))))
}

// mu returns the mean product of a primal and a dual variable.
func (p *Program[T]) mu(at Point[T]) T { return p.Quo(p.Gap(at), p.Of(float64(len(at.X)+len(at.U)))) }

// Value returns ⟨A_r, x⟩ + b_r·u for a symmetric x.
func (p *Program[T]) Value(row Row[T], x dense.Matrix[T], u []T) T {
	sum := p.Of(0)
	for _, t := range row.Terms {
		sum = p.Add(sum, p.Dot(t.Line, x[t.Axis]))
	}
	for _, e := range row.Linear {
		sum = p.Add(sum, p.Mul(e.Factor, u[e.Index]))
	}
	return sum
}

// combine returns Σ y_r·A_r and Σ y_r·b_r.
func (p *Program[T]) combine(y []T) (dense.Matrix[T], []T) {
	s, z := p.Identity(len(p.C), 0), p.Zero(len(p.Gain))
	for r, row := range p.Rows {
		for _, t := range row.Terms {
			p.AddScaled(s[t.Axis], y[r], t.Line)
		}
		for _, e := range row.Linear {
			z[e.Index] = p.Add(z[e.Index], p.Mul(y[r], e.Factor))
		}
	}
	return p.AddSymmetric(p.Identity(len(s), 0), 1, s), z
}

// Slacks returns the S and z that the dual equations give for y.
func (p *Program[T]) Slacks(y []T) (dense.Matrix[T], []T) {
	s, z := p.combine(y)
	return p.AddTo(s, p.Of(-1), p.C), p.Moved(z, p.Of(-1), p.Gain)
}

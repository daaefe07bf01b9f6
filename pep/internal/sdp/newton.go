package sdp

import (
	"context"

	"github.com/exactrisk/exact/pep/internal/dense"
	"github.com/exactrisk/exact/pep/internal/tol"
)

// A newton is the linearised conditions of the central path at one iterate. With Y = S⁻¹ and a
// target μ, a direction satisfies the primal and the dual equations and
//
//	ΔX = μ·Y − X − sym((X·ΔS + second order)·Y),   Δu = (μ − u·Δz − second order)/z − u.
//
// ΔS and Δz are linear in Δy, so the primal equations become schur·Δy = what they lack at Δy = 0.
type newton[T any] struct {
	*Program[T]
	at      Point[T]
	inverse dense.Matrix[T]     // Y
	byY     dense.Transposed[T] // Y again, as a right factor
	schur   *dense.Factor[T]
	// Y/4, and X and Y/4 times the lines of all terms, for the Schur matrix.
	quarterY, xe, ye dense.Matrix[T]
	damping          float64 // the ulps by which the diagonal of the Schur matrix was raised
	// The dual slacks that y gives, less those of the iterate.
	lackS dense.Matrix[T]
	lackZ []T
	// X·lackS
	xLack dense.Matrix[T]
}

// linearize returns nil if the Schur matrix has no factor.
func (p *Program[T]) linearize(ctx context.Context, it *Iterate[T]) *newton[T] {
	n := &newton[T]{Program: p, inverse: it.FactorS.Inverse()}
	n.byY, n.quarterY = p.Transposed(n.inverse), p.AddTo(p.Identity(len(p.C), 0), p.Of(0.25), n.inverse)
	if it.system != nil {
		n.damping, it.system = it.system.damping/2, nil // free the old factor, which may be the largest thing in memory
	}
	if !n.grow(ctx, it.Point) {
		return nil
	}
	return n
}

// grow takes in the rows that are new to n, whose values are in at. It reports whether the Schur matrix has a factor.
func (n *newton[T]) grow(ctx context.Context, at Point[T]) bool {
	n.at = at
	s, z := n.Slacks(n.Y(at))
	n.lackS = n.AddTo(s, n.Of(-1), at.S)
	n.lackZ = append(n.Moved(z, n.Of(-1), at.Z[:len(z)]), n.Zero(len(n.Rows))...)
	n.xLack = n.Products(at.X, n.lackS)

	n.Spent += n.Work()
	if n.schur != nil {
		n.Spent -= n.factorWork(len(n.schur.L))
		n.schur = n.schur.Bordered(ctx, n.schurRows(len(n.schur.L)))
	} else {
		n.schur = n.Cholesky(ctx, n.schurRows(0))
	}
	// Near the end the matrix is singular to working precision. A slightly larger diagonal damps
	// the directions that rounding has spoilt.
	for n.schur == nil && n.damping < tol.MostDamping {
		n.Spent += n.factorWork(len(n.Rows))
		n.damping = max(tol.FirstDamping, tol.MoreDamping*n.damping)
		n.schur = n.Cholesky(ctx, n.schurRows(0))
	}
	return n.schur != nil
}

// direction aims at the point of the central path with the given μ. The second-order terms are
// those of the predictor, if there is one.
func (n *newton[T]) direction(mu T, predictor *Point[T]) Point[T] {
	at, one, minusOne := n.at, n.Of(1), n.Of(-1)
	product := n.xLack
	if predictor != nil {
		product = n.AddTo(n.Products(predictor.X, predictor.S), one, product)
	}
	d := Point[T]{S: n.lackS, U: make([]T, len(at.U)), Z: n.lackZ}
	d.X = n.AddTo(n.Identity(len(at.X), 0), mu, n.inverse)
	n.AddTo(d.X, minusOne, at.X)
	n.AddSymmetric(d.X, -1, n.byY.Products(product))
	for k := range d.U {
		top := n.Sub(mu, n.Mul(at.U[k], d.Z[k]))
		if predictor != nil {
			top = n.Sub(top, n.Mul(predictor.U[k], predictor.Z[k]))
		}
		d.U[k] = n.Sub(n.Quo(top, at.Z[k]), at.U[k])
	}
	return n.correct(d)
}

// correct adds to d the Δy, and all that follows from it, with which a full step satisfies the
// primal equations. It overwrites d.X.
func (n *newton[T]) correct(d Point[T]) Point[T] {
	at, one := n.at, n.Of(1)
	x, u := n.Sum(at.X, one, d.X), n.Moved(at.U, one, d.U)
	excess := make([]T, len(n.Rows))
	for r, row := range n.Rows {
		excess[r] = n.Sub(n.Add(n.Value(row, x, u), u[len(n.Gain)+r]), row.Bound)
	}
	y := n.schur.Solve(excess)
	s, z := n.combine(y)
	z = append(z, y...)
	for k := range u {
		u[k] = n.Sub(d.U[k], n.Quo(n.Mul(at.U[k], z[k]), at.Z[k]))
	}
	x = n.AddSymmetric(d.X, -1, n.byY.Products(n.Products(at.X, s)))
	return Point[T]{x, n.AddTo(s, one, d.S), u, n.Moved(d.Z, one, z)}
}

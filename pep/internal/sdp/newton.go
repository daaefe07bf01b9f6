package sdp

import (
	"context"
	"math"

	"github.com/exactrisk/exact/pep/internal/dense"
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
	inverse dense.Matrix[T] // Y
	schur   *dense.Factor[T]
	// The dual slacks that y gives, less those of the iterate.
	lackS dense.Matrix[T]
	lackZ []T
	// X·lackS
	xLack dense.Matrix[T]
}

func (p *Program[T]) linearize(ctx context.Context, it *Iterate[T]) *newton[T] {
	n := &newton[T]{Program: p, at: it.Point, inverse: it.FactorS.Inverse()}
	s, z := p.Slacks(p.Y(it.Point))
	n.lackS = p.AddTo(s, p.Of(-1), it.S)
	n.lackZ = append(p.Moved(z, p.Of(-1), it.Z[:len(z)]), p.Filled(len(p.Rows), 0)...)
	n.xLack = p.Products(it.X, n.lackS)

	// Near the end the matrix is singular to working precision. A slightly larger diagonal damps
	// the directions that rounding has spoilt.
	schur := n.schurMatrix()
	for _, ulps := range []float64{0, 1 << 3, 1 << 7, 1 << 11} {
		for r, row := range schur {
			row[r] = p.Add(row[r], p.Mul(row[r], p.Of(math.Ldexp(ulps, -p.Bits()))))
		}
		n.schur = p.Cholesky(ctx, schur)
		if n.schur != nil {
			return n
		}
	}
	return nil
}

// schurMatrix returns the lower triangle of tr(A_r·X·A_s·Y) + Σ_k b_rk·b_sk·u_k/z_k, with s_r/y_r on
// the diagonal. For terms on the axes a, b and the lines d, e, the trace is a quarter of
//
//	(dᵀXb)(eᵀYa) + (eᵀXa)(dᵀYb) + (dᵀXe)(aᵀYb) + (aᵀXb)(dᵀYe).
func (n *newton[T]) schurMatrix() dense.Matrix[T] {
	x, y := n.at.X, n.inverse
	dx, dy := n.Products(n.Lines, x), n.Products(n.Lines, y)
	dxd, dyd := n.LowerProducts(n.Lines, dx), n.LowerProducts(n.Lines, dy)
	ratios := make([]T, len(n.at.U))
	for k := range ratios {
		ratios[k] = n.Quo(n.at.U[k], n.at.Z[k])
	}
	quarter := n.Of(0.25)

	schur := make(dense.Matrix[T], len(n.Rows))
	n.Each(len(schur), 25*len(schur), func(r int) {
		out, ofX, ofY := n.Filled(r+1, 0), make([]T, 4), make([]T, 4)
		for _, t := range n.Rows[r].Terms {
			a, d, factor := t.Axis, t.Line, n.Mul(quarter, t.Factor)
			for s := range out {
				for _, other := range n.Rows[s].Terms {
					b, e := other.Axis, other.Line
					ofX[0], ofX[1], ofX[2], ofX[3] = dx[d][b], dx[e][a], dxd[max(d, e)][min(d, e)], x[a][b]
					ofY[0], ofY[1], ofY[2], ofY[3] = dy[e][a], dy[d][b], y[a][b], dyd[max(d, e)][min(d, e)]
					out[s] = n.Add(out[s], n.Mul(n.Mul(factor, other.Factor), n.Dot(ofX, ofY)))
				}
			}
		}
		for _, e := range n.Rows[r].Linear {
			weight := n.Mul(e.Factor, ratios[e.Index])
			for s := range out {
				for _, other := range n.Rows[s].Linear {
					if other.Index == e.Index {
						out[s] = n.Add(out[s], n.Mul(weight, other.Factor))
					}
				}
			}
		}
		out[r] = n.Add(out[r], ratios[len(n.Gain)+r])
		schur[r] = out
	})
	return schur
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
	n.AddTo(d.X, minusOne, n.Symmetrize(n.Products(product, n.inverse)))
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
	x = n.AddTo(d.X, n.Of(-1), n.Symmetrize(n.Products(n.Products(at.X, s), n.inverse)))
	return Point[T]{x, n.AddTo(s, one, d.S), u, n.Moved(d.Z, one, z)}
}

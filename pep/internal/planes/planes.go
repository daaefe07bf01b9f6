// Package planes evaluates the largest of some planes, and its proximal step. Both functions of a worst case are
// made of that: h is such a maximum, and f is q‖x‖²/2 plus the Moreau envelope of one. Nothing here is proved.
package planes

import (
	"context"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/pep/internal/dense"
)

type vector = []*big.Float

// A Max is φ(p) = max_i ⟨Slopes[i], p⟩ − Offsets[i]. Its first plane is 0.
type Max struct {
	dense.Algebra[*big.Float]
	Slopes  []vector
	Offsets vector
}

// New returns the function 0. A third of the bits are accurate in a proximal step.
func New(bits, dimension int) *Max {
	f := dense.Algebra[*big.Float]{Field: dense.Big(bits)}
	return &Max{f, []vector{f.Zero(dimension)}, f.Zero(1)}
}

// Include adds the plane with the slope e and the value psi at p.
func (m *Max) Include(e, p vector, psi *big.Float) {
	m.Slopes, m.Offsets = append(m.Slopes, e), append(m.Offsets, m.Sub(m.Dot(e, p), psi))
}

func (m *Max) heights(p vector) vector { return m.Moved(m.Apply(m.Slopes, p), m.Of(-1), m.Offsets) }

// At returns φ(p).
func (m *Max) At(p vector) *big.Float { return slices.MaxFunc(m.heights(p), (*big.Float).Cmp) }

// Prox returns the p that minimises φ(p) + ‖p − v‖²/(2·step), and the subgradient e = (v − p)/step.
//
// That e is a mean of the slopes of the planes that are highest at p. As in Wolfe's method for the nearest
// point of a polytope, the highest plane joins the mean, and planes leave it when their share falls to 0.
func (m *Max) Prox(v vector, step *big.Float) (p, e vector) {
	// The ridge on the Gram matrix makes dependent slopes independent. Heights closer than that count as equal.
	ridge := m.Ldexp(slices.MaxFunc(dense.Map(m.Slopes, func(e vector) *big.Float { return m.Dot(e, e) }), (*big.Float).Cmp), -m.Bits()/3)
	atV := m.heights(v)
	active, shares := []int{highest(atV)}, m.Filled(1, 1)
	for rounds := 20 * len(m.Slopes); ; rounds-- {
		e = m.Zero(len(v))
		for k, i := range active {
			m.AddScaled(e, shares[k], m.Slopes[i])
		}
		p = m.Moved(v, m.Sub(m.Of(0), step), e)
		heights := m.heights(p)
		next := highest(heights)
		if rounds == 0 || m.Sub(heights[next], heights[active[0]]).Cmp(m.Ldexp(m.Mul(step, ridge), 1)) <= 0 {
			return p, e
		}
		active, shares = append(active, next), append(shares, m.Of(0))
		for {
			way, stride, leaving := m.Moved(m.level(active, atV, step, ridge), m.Of(-1), shares), m.Of(1), -1
			for k := range way {
				if m.Add(shares[k], m.Mul(stride, way[k])).Sign() < 0 && way[k].Sign() < 0 {
					stride, leaving = m.Quo(shares[k], m.Sub(m.Of(0), way[k])), k
				}
			}
			if m.AddScaled(shares, stride, way); leaving < 0 {
				break
			}
			active, shares = slices.Delete(active, leaving, leaving+1), slices.Delete(shares, leaving, leaving+1)
		}
	}
}

func highest(list vector) int { return slices.Index(list, slices.MaxFunc(list, (*big.Float).Cmp)) }

// level returns the shares, of any sign and with the sum 1, at which the active planes are equally high.
func (m *Max) level(active []int, atV vector, step, ridge *big.Float) vector {
	slopes, gram := dense.Map(active, func(i int) vector { return m.Slopes[i] }), make([]vector, len(active))
	for k := range gram {
		gram[k] = m.Apply(slopes[:k+1], slopes[k])
		gram[k][k] = m.Add(gram[k][k], ridge)
	}
	factor, ones := m.Cholesky(context.Background(), gram), m.Filled(len(active), 1)
	shares := factor.Solve(dense.Map(active, func(i int) *big.Float { return m.Quo(m.Sub(atV[i], atV[active[0]]), step) }))
	even := factor.Solve(ones)
	return m.Moved(shares, m.Quo(m.Sub(m.Of(1), m.Dot(ones, shares)), m.Dot(ones, even)), even)
}

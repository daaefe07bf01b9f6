package kernel

import (
	"context"
	"math/big"
)

// An interpolant is the polynomial through M + 1 consecutive computed values of u, in Newton's form
//
//	U(t) = Σ C(t, j)·Δʲ  over j ≤ M.
//
// Here t counts steps from the first value, and the forward differences Δʲ are exact integers.
type interpolant struct {
	delta []big.Int   // Δʲ, in units of 2⁻ˢᶜᵃˡᵉ
	size  []magnitude // |Δʲ|
	scale int64
	fine  *stepper // takes the M steps, at a higher precision than the sweep
}

// fit takes degree steps with p.fine, and interpolates the values of u. It fails with errUndecided
// if a step is out of order.
func (p *interpolant) fit(ctx context.Context, degree int) error {
	if cap(p.delta) <= degree {
		p.delta, p.size = make([]big.Int, 2*degree), make([]magnitude, 2*degree)
	}
	p.delta, p.size, p.scale = p.delta[:degree+1], p.size[:degree+1], p.fine.scale
	p.fine.u(&p.delta[0])
	for i := 1; i <= degree; i++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		if !p.fine.evaluate() || !p.fine.step() {
			return errUndecided
		}
		if shift := uint(p.fine.scale - p.scale); shift > 0 {
			for j := range i {
				p.delta[j].Lsh(&p.delta[j], shift)
			}
			p.scale = p.fine.scale
		}
		p.fine.u(&p.delta[i])
	}
	for j := 0; j <= degree && ctx.Err() == nil; j++ {
		p.size[j] = magInt(&p.delta[j], p.scale)
		for i := degree; i > j; i-- {
			p.delta[i].Sub(&p.delta[i], &p.delta[i-1])
		}
	}
	return ctx.Err()
}

func (p *interpolant) degree() int { return len(p.delta) - 1 }

// at returns U(t) exactly.
func (p *interpolant) at(t int) *big.Float {
	var sum, term, factor, rest big.Int
	binomial := big.NewInt(1)
	for j := range p.delta {
		sum.Add(&sum, term.Mul(binomial, &p.delta[j]))
		term.Mul(binomial, factor.SetInt64(int64(t-j)))
		binomial.QuoRem(&term, factor.SetInt64(int64(j+1)), &rest)
	}
	u := new(big.Float).SetInt(&sum)
	return u.SetMantExp(u, int(-p.scale))
}

// onCircle bounds |U(t)| and |U(t) − U(t + 1)| for complex |t| = radius.
func (p *interpolant) onCircle(radius float64) (u, drop magnitude) {
	u, drop = negligible, negligible
	binomial := pow2(0) // |C(t, j)| ≤ radius·(radius + 1)⋯(radius + j − 1)/j!
	for j, size := range p.size {
		u = u.add(size.mul(binomial))
		if j < p.degree() {
			drop = drop.add(p.size[j+1].mul(binomial))
		}
		binomial = normalize(binomial.m*(radius+float64(j))/float64(j+1), binomial.e)
	}
	return u, drop
}

// staysBetween reports whether U(t) is proved to lie between U(0) and U(1) for 0 ≤ t ≤ 1. It is so
// if the higher differences sum to less than |Δ¹|. As |C(t, j)| ≤ t(1 − t)/2 there for j ≥ 2,
// that test has a factor 2 to spare.
func (p *interpolant) staysBetween() bool {
	higher := negligible
	for _, size := range p.size[2:] {
		higher = higher.add(size)
	}
	return higher.less(p.size[1])
}

// choose returns the binomial coefficient C(n, k), for n ≥ k.
func choose(n, k int) magnitude {
	c := pow2(0)
	for j := range k {
		c = normalize(c.m*float64(n-j)/float64(j+1), c.e)
	}
	return c
}

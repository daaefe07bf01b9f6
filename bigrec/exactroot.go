package bigrec

import "math/big"

// IsRoot reports whether rational arithmetic proves eta = η*, which intervals never
// can. It succeeds when every square root on the way is rational. For N = 1 that
// covers every rational η*; for larger N, false proves nothing.
func (p Problem) IsRoot(eta *big.Rat) bool {
	if p.Err() != nil || eta == nil || eta.Sign() <= 0 {
		return false
	}
	add := func(x, y *big.Rat) *big.Rat { return new(big.Rat).Add(x, y) }
	sub := func(x, y *big.Rat) *big.Rat { return new(big.Rat).Sub(x, y) }
	mul := func(x, y *big.Rat) *big.Rat { return new(big.Rat).Mul(x, y) }
	one, two, q := big.NewRat(1, 1), big.NewRat(2, 1), &p.q

	s := mul(&p.kappa, eta)
	bSquared := func(u *big.Rat) *big.Rat { return add(s, mul(mul(q, u), sub(two, u))) }
	r := rationalRoot(add(q, s))
	if r == nil {
		return false
	}
	u := sub(one, r)
	for k := p.n; k > 1 && u.Sign() > 0; k-- {
		qu := mul(q, u)
		bc := rationalRoot(mul(bSquared(u), mul(u, sub(two, qu))))
		if bc == nil {
			return false
		}
		next := sub(mul(u, sub(add(one, q), qu)), bc)
		if cbNext := sub(mul(&p.qBar, u), mul(sub(one, qu), next)); cbNext.Sign() <= 0 {
			return false
		}
		u = next
	}
	last := rationalRoot(mul(new(big.Rat).Quo(eta, &p.qBar), bSquared(u)))
	return last != nil && u.Cmp(add(mul(eta, add(&p.wx, &p.wf)), last)) == 0
}

// rationalRoot returns √x if that is a positive rational, and otherwise nil.
func rationalRoot(x *big.Rat) *big.Rat {
	if x.Sign() <= 0 {
		return nil
	}
	root := new(big.Rat).SetFrac(new(big.Int).Sqrt(x.Num()), new(big.Int).Sqrt(x.Denom()))
	if new(big.Rat).Mul(root, root).Cmp(x) != 0 {
		return nil
	}
	return root
}

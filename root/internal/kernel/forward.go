package kernel

import (
	"math/big"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/isqrt"
)

// This file takes one step of an [Orbit], from y at the lower index to x. The conditions are numbered as in
// docs/proofs/orbit.md. The new x is the larger root of
//
//	P = V² − T·C,  where V = y + q̄x,  T = 2y + κ  and  C = 2x − qηx².

const (
	// parameterBits is how many more bits than x the parameters of a step have.
	parameterBits = 32
	// log2Linear is log₂ of the most that the error of x may be, as a share of the rise of x in a step.
	log2Linear = -40
	// The factors by which the bound of a step exceeds its terms of first order: all of them, and the new ones.
	carriedMargin, addedMargin = 1 + 0x1p-32, 1.125
	// mostPull keeps ∂x/∂y from falling below −x/y.
	mostPull = 1.75
)

// A forwardStep holds the parameters and the buffers of a step.
type forwardStep struct {
	// The parameters are for this τ̄ and scale, and each is within 2 units. Those of q are 2⁻ᵇⁱᵗˢ, and those
	// of κ are ulps. The three coefficients of qη turn x² from ulps squared into 2⁻²ᵇⁱᵗˢ ulps.
	tau      *interval.Interval
	scale    int64
	bits     uint
	q, kappa *big.Int
	qEta     [3]*big.Int
	mostQEta magnitude // the largest qη, times an ulp

	v, t, c, square, rise                polynomial
	tails                                [4][]magnitude
	ofX, ofV, ofT, ofC                   factor // the terms that are complete
	root                                 isqrt.Scratch
	inV, inC, inSquare, miss, work, zero big.Int
}

// setParameters converts the parameters if τ̄ or the scale has changed, and reports whether they are close enough.
func (s *forwardStep) setParameters(y *Row, prec int) bool {
	if s.tau == y.tau && s.scale == y.scale {
		return true
	}
	in, allOK := y.in, true
	convert := func(x *interval.Interval, scale int64) *big.Int {
		ulps, ok := inUlps(x, scale)
		allOK = allOK && ok
		return ulps
	}
	s.bits = uint(prec + parameterBits/2)
	s.q, s.kappa = convert(y.q, int64(s.bits)), convert(y.kappa, y.scale)
	half := in.Scale(y.tau, -1)
	bend := in.Mul(y.gamma, in.Sqr(half))
	for i, term := range []*interval.Interval{in.Sub(half, bend), in.Sub(half, in.Scale(bend, 1)), in.Neg(bend)} {
		s.qEta[i] = convert(in.Mul(y.q, term), 2*int64(s.bits)-y.scale)
	}
	s.mostQEta = magFloat(in.Mul(y.q, y.eta(in.Int(1))).Mag()).mul(pow2(-y.scale))
	if allOK {
		s.tau, s.scale = y.tau, y.scale
	}
	return allOK
}

// take returns the row after y.
func (s *forwardStep) take(o *Orbit, y *Row) (Row, error) {
	if !s.setParameters(y, o.prec) {
		return Row{}, errUndecided
	}
	next := *y
	next.n++
	solved, ok := s.solve(o, &next.x, y.x)
	if !ok {
		return Row{}, errUndecided
	}
	defect, most := s.defect(next.x, solved)

	// All sizes are in ulps.
	leastRise := s.rise.least()
	next.least = y.least.add(leastRise)
	harmonic := y.least.mul(leastRise).quo(next.least) // g
	slope, pull, against := harmonic, s.mostQEta.mul(most).mul(most), negligible
	if kappa := magInt(s.kappa, 0); s.kappa.Sign() > 0 {
		slope, pull = slope.add(kappa), pull.add(kappa)
	} else {
		against = kappa.add(magOf(2))
	}
	added := y.err.mul(against).add(defect.quo(next.least)).quo(slope)
	next.err = y.err.add(added.times(addedMargin)).times(carriedMargin)
	if !most.below(int64(s.bits)-2) || // (F1)
		!next.err.mul(most).mul(most).quo(next.least).quo(harmonic).below(log2Linear) || // (F2)
		!pull.less(slope.times(mostPull)) { // (F3)
		return Row{}, errUndecided
	}
	return next, nil
}

// defect bounds |P|, given the part of it that solve has summed. It adds the terms that were cut off, and the
// roundings of V, T and C. It also returns the norm of x.
func (s *forwardStep) defect(x polynomial, solved magnitude) (defect, most magnitude) {
	n := len(x)
	tailX, tailV, tailT, tailC := x.tails(&s.tails[0]), s.v.tails(&s.tails[1]), s.t.tails(&s.tails[2]), s.c.tails(&s.tails[3])
	qEta := magOf(6)
	for _, term := range s.qEta {
		qEta = qEta.add(magInt(term, 0))
	}
	cutOfC := x.productTail(tailX, n-2).mul(qEta).mul(pow2(-2 * int64(s.bits)))
	cut := s.v.productTail(tailV, n).add(s.c.productTail(tailT, n)).add(cutOfC.mul(tailT[0]).times(2))
	rounding := tailV[0].add(tailT[0]).add(tailC[0]).times(3 * float64(n+1))
	return solved.add(cut).add(rounding), tailX[0]
}

// solve finds x term by term, so that each coefficient of P nearly vanishes. It returns the sum of their sizes,
// which are exact for the rounded V, T and C. So no proof depends on how a term is chosen.
func (s *forwardStep) solve(o *Orbit, x *polynomial, y polynomial) (defect magnitude, ok bool) {
	*x, defect = newPolynomial(len(y)+1, o.prec), negligible
	s.v, s.t, s.c, s.square, s.rise = s.v[:0], s.t[:0], s.c[:0], s.square[:0], s.rise[:0]
	factors := [...]*factor{&s.ofX, &s.ofV, &s.ofT, &s.ofC}
	for _, f := range factors {
		f.clear()
	}
	var slope *big.Int // of a coefficient of P, as a function of the same coefficient of x
	for i := 0; i < len(y) || !o.isCutOff(*x); i++ {
		xi, yi, ti := x.extend(), &s.zero, s.t.extend()
		if i < len(y) {
			yi = &y[i]
		}
		ti.Lsh(yi, 1)
		s.v.extend()
		s.c.extend()
		s.square.extend()

		// First the parts of the coefficients of x², of qηx² and of P that do not depend on xi.
		s.innerSquare(&s.inSquare, *x, &s.ofX, i)
		s.inC.SetInt64(0)
		for j := 1; j <= min(i, 2); j++ {
			s.inC.Add(&s.inC, s.work.Mul(s.qEta[j], &s.square[i-j]))
		}
		s.inV.Sub(s.innerSquare(&s.inV, s.v, &s.ofV, i), s.ofT.convolve(&s.work, &s.ofC, i, i-1))
		if i == 0 {
			slope = s.constantTerm(xi, yi, ti.Add(ti, s.kappa))
		} else {
			s.inV.Sub(&s.inV, s.work.Mul(ti, &s.c[0]))
			// This is the coefficient of P for xi = 0, as complete would find it.
			s.work.Rsh(s.work.Add(s.work.Mul(s.qEta[0], &s.inSquare), &s.inC), 2*s.bits)
			s.miss.Add(s.miss.Add(s.miss.Mul(&s.t[0], &s.work), &s.inV), s.work.Mul(&s.v[0], ti))
			xi.QuoRem(s.miss.Neg(&s.miss), slope, &s.work)
		}
		if slope.Sign() <= 0 || i > o.mostTerms() {
			return defect, false
		}
		defect = defect.add(magInt(s.complete(*x, yi, i), 0))
		s.rise.extend().Sub(xi, yi)
		for j, term := range [...]*big.Int{xi, &s.v[i], ti, &s.c[i]} {
			factors[j].push(term)
		}
	}
	return defect, true
}

// innerSquare sets sum to coefficient n of p², but for its terms with p[n]. The factor holds the earlier terms of p.
func (s *forwardStep) innerSquare(sum *big.Int, p polynomial, f *factor, n int) *big.Int {
	if sum.Lsh(f.convolve(sum, f, n, (n-1)/2), 1); n%2 == 0 && n > 0 {
		sum.Add(sum, s.miss.Mul(&p[n/2], &p[n/2]))
	}
	return sum
}

// complete sets coefficient i of x², V and C from that of x, and returns that of P.
func (s *forwardStep) complete(x polynomial, yi *big.Int, i int) *big.Int {
	twice := uint(min(i, 1))
	square, v, c, work := &s.square[i], &s.v[i], &s.c[i], &s.work
	square.Add(&s.inSquare, work.Lsh(work.Mul(&x[0], &x[i]), twice))
	v.Sub(v.Add(yi, &x[i]), work.Rsh(work.Mul(s.q, &x[i]), s.bits))
	c.Sub(c.Lsh(&x[i], 1), work.Rsh(work.Add(work.Mul(s.qEta[0], square), &s.inC), 2*s.bits))
	s.miss.Add(&s.inV, work.Lsh(work.Mul(&s.v[0], v), twice))
	return s.miss.Sub(&s.miss, work.Mul(&s.t[0], c))
}

// constantTerm estimates the larger root of P = Ax² − 2Bx + y² at z = 0. It returns ∂P/∂x there, or 0 if there is no root.
func (s *forwardStep) constantTerm(x, y, t *big.Int) (slope *big.Int) {
	var qBar, a, b, rest, work big.Int
	qBar.Sub(qBar.SetBit(&qBar, int(s.bits), 1), s.q)
	a.Add(a.Mul(&qBar, &qBar), work.Mul(s.qEta[0], t)) // in units of 2⁻²ᵇⁱᵗˢ
	b.Sub(t, b.Rsh(b.Mul(&qBar, y), s.bits))
	rest.Sub(rest.Mul(&b, &b), work.Rsh(work.Mul(&a, work.Mul(y, y)), 2*s.bits))
	if slope = new(big.Int); rest.Sign() > 0 && a.Sign() > 0 {
		s.root.Sqrt(slope, &rest)
		x.Quo(b.Lsh(b.Add(&b, slope), 2*s.bits), &a)
	}
	return slope.Lsh(slope, 1)
}

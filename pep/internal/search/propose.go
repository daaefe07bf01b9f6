package search

import (
	"cmp"
	"context"
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/calls"
	"github.com/exactrisk/exact/pep/internal/dense"
	"github.com/exactrisk/exact/pep/proof"
)

// This file turns what the search found into the exact numbers of a certificate.

// A Dual is a proposal for the upper end.
type Dual struct {
	Value  *big.Float
	lambda map[pair]*big.Float
	bits   int
	free   map[int]bool // the points k that do without the pair (k, *)
}

// A Primal is a proposal for the lower end.
type Primal struct {
	Value *big.Float
	basis []vector // the coordinates of x₀, e₀, e₁, …
	psi   vector
	bits  int
}

// A rounder cuts numbers to decimals. It keeps the powers of ten, which most entries of a witness share.
type rounder struct {
	digits int
	scales map[int]*big.Float // 10^k, rounded
}

// newRounder returns a rounder that keeps a few more digits than so many bits hold.
func newRounder(bits int) rounder {
	return rounder{int(float64(bits)*math.Log10(2)) + 3, map[int]*big.Float{}}
}

func (r rounder) decimal(x *big.Float) *big.Rat {
	if x.Sign() == 0 {
		return new(big.Rat)
	}
	places, prec := r.digits-int(math.Floor(float64(exponent(x))*math.Log10(2))), uint(4*r.digits)
	if r.scales[places] == nil {
		r.scales[places] = new(big.Float).SetPrec(prec).SetRat(interval.NewDecimal(big.NewInt(1), places).Rat())
	}
	count, _ := new(big.Float).SetPrec(prec).Mul(x, r.scales[places]).Int(nil)
	return interval.NewDecimal(count, -places).Rat()
}

// Multipliers returns the multipliers of d, of f and of h, for a claim of upper, which must not be below d.Value.
// They are completed so that the value at every call cancels exactly.
func (m *Model) Multipliers(d *Dual, upper *big.Rat) (ofF, ofH []proof.Multiplier) {
	lambda, surplus := map[pair]*big.Rat{}, make([]big.Rat, len(m.calls)) // by calls; surplus is the coefficient of each value
	add := func(i, j int, amount *big.Rat) {
		lambda[pair{i, j}] = new(big.Rat).Add(amount, cmp.Or(lambda[pair{i, j}], new(big.Rat)))
		if i != proof.Star {
			surplus[i].Sub(&surplus[i], amount)
		}
		if j != proof.Star {
			surplus[j].Add(&surplus[j], amount)
		}
	}
	two := big.NewRat(2, 1)
	surplus[0].Mul(two, upper).Mul(&surplus[0], m.setting.W.F)
	ofMeasure := two.Mul(two, m.setting.Measure.Weights().F)
	round := newRounder(d.bits)
	addAt := func(at pair, amount *big.Rat) { // of distinct points
		if at.i != proof.Star {
			at.i = m.first[at.i]
		}
		add(at.i, m.first[at.j], amount)
	}
	for at, x := range d.lambda {
		addAt(at, round.decimal(x))
	}
	for _, last := range m.calls.Output() {
		surplus[last].Sub(&surplus[last], ofMeasure)
		if first := m.first[m.point[last]]; first != last {
			add(first, last, ofMeasure)
		}
	}

	// The model gave two calls at one point the same answer, but the verifier treats the answers as independent. For such calls
	// I_ij + I_ji = −‖g_i − g_j‖²/q̄, and likewise for h. So a large weight on both makes the form definite in that difference.
	// If a repeat is not plain, that sum also holds the differences of earlier repeats, which then need far larger weights.
	large := m.Ldexp(m.Of(1), m.Bits()+max(0, exponent(d.Value)))
	for _, again := range slices.Backward(m.repeats) {
		weight := round.decimal(large)
		add(again.call, again.earlier, weight)
		add(again.earlier, again.call, weight)
		if !again.plain {
			large = m.Ldexp(large, m.Spread()+32)
		}
	}

	// Cancel what is left of each value: through the pair (k, *) as a rule, through another if that one has been
	// dropped, and through the point before if the multipliers circulate.
	free, by := m.reroute(d)
	for k, point := range free {
		amount := new(big.Rat).Set(&surplus[m.first[point]])
		if by[k].j == point {
			amount.Neg(amount)
		}
		addAt(by[k], amount)
	}
	for point, k := range slices.Backward(m.first) {
		amount := new(big.Rat).Abs(&surplus[k])
		switch {
		case !m.circulates() || point == 0:
			add(k, proof.Star, amount.Set(&surplus[k]))
		case surplus[k].Sign() > 0:
			add(k, m.first[point-1], amount)
		default:
			add(m.first[point-1], k, amount)
		}
	}

	index := func(k int) int {
		if k == proof.Star {
			return k
		}
		return m.calls[k].Index
	}
	var lists [2][]proof.Multiplier
	for _, at := range slices.SortedFunc(maps.Keys(lambda), comparePairs) {
		if lambda[at].Sign() != 0 {
			function := m.calls[max(at.i, at.j)].Function
			lists[function] = append(lists[function], proof.Multiplier{I: index(at.i), J: index(at.j), Lambda: lambda[at]})
		}
	}
	return lists[calls.F], lists[calls.H]
}

// Witness returns the run of p. Each gradient is rounded before the next iterate is made from it, so
// rounding moves e_k in its own last digits, however small it has become.
func (m *Model) Witness(ctx context.Context, p *Primal) (*proof.Witness, error) {
	basis := p.basis
	if basis[0] == nil { // the program had no x₀
		basis = m.anchored(p)
	}
	dim := len(basis[len(basis)-1])
	decimal := newRounder(p.bits + 24 - int(number.Log2(m.qBar))).decimal // e and ψ may be some q̄/N² times smaller than g and f
	round := func(v vector) ([]*big.Rat, vector) {
		exact := dense.Map(v, decimal)
		rounded := dense.Map(exact, m.rat)
		for len(exact) < dim {
			exact = append(exact, new(big.Rat))
		}
		return exact, rounded
	}

	var answers [][]*big.Rat
	var values []*big.Rat
	start, x0 := round(basis[0])
	err := m.run(ctx, p.bits+m.Spread()+48, x0, func(point int, x vector) vector {
		e := basis[calls.Axis(point)]
		answer, value := e, p.psi[point]
		if m.function(point) == calls.F {
			twice := m.Add(m.Mul(m.q, m.Dot(x, x)), m.Quo(m.Dot(e, e), m.qBar)) // 2(f − ψ)
			answer, value = m.Moved(e, m.q, x), m.Add(value, m.Ldexp(twice, -1))
		}
		exact, rounded := round(answer)
		answers, values = append(answers, exact), append(values, decimal(value))
		return rounded
	})
	if err != nil {
		return nil, err
	}
	w := &proof.Witness{X0: start}
	for _, point := range m.point {
		if m.function(point) == calls.F {
			w.G, w.F = append(w.G, answers[point]), append(w.F, values[point])
		} else {
			w.S, w.H = append(w.S, answers[point]), append(w.H, values[point])
		}
	}
	return w, nil
}

// anchored completes a run whose program left out x₀ and the minimiser. It adds a dimension in which the function has a
// constant slope ε, too slight to matter in I_ij for two iterates. It puts x₀ so far from the minimiser along that
// dimension that ε·x₀ outweighs the other terms of I_*j.
func (m *Model) anchored(p *Primal) []vector {
	squares := m.Of(0) // bounds ψ_j + |⟨e_j, p_j⟩|, with p_j taken from x₀
	for point := range m.x {
		e := p.basis[calls.Axis(point)]
		at := m.Zero(len(e))
		for earlier, coefficient := range m.p(point)[calls.Axis(0):] {
			m.AddScaled(at, coefficient, p.basis[calls.Axis(earlier)])
		}
		squares = m.Add(squares, m.Add(p.psi[point], m.Add(m.Dot(e, e), m.Dot(at, at))))
	}
	slope := m.Ldexp(m.Of(1), slices.Min(m.axis)-p.bits-m.Spread()/2)
	basis := []vector{{m.Ldexp(m.Quo(squares, slope), 1)}}
	for _, e := range p.basis[1:] {
		basis = append(basis, append(vector{slope}, e...))
	}
	return basis
}

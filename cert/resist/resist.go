// Package resist is the resisting oracle of the paper's Lemma 3.2. It plays the hard
// function F of an admissible chain against any deterministic method, adaptive or not.
//
// The method sees the function
//
//	f(x) = F(Uᵀx) + (μ/2)‖x − UUᵀx‖²
//
// on ℝ²ᴺ⁺², where U has the orthonormal columns u₀, …, u_N. The oracle fixes u_j only when
// a gradient first needs it, orthogonal to every query so far. N calls fix at most N of
// them. The others are orthogonal to the method's result, so f(result) − f* ≥ (L/2)·Φ.
//
// The answers are rounded, and the ratio that a result achieves is proved.
// docs/proofs/oracle.md has the derivation.
package resist

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/big"
	"math/bits"
	"slices"
	"sync"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cert"
	"github.com/exactrisk/exact/cert/hard"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/fault"
)

// MaxN is the largest number of calls. Queries that leave the span of the gradients
// cost O(N²) operations each, and O(N²) memory in all.
const MaxN = 2000

// maxExcess is log₂ of the largest coordinate that a query may have, in units of the largest coordinate
// of x*. It admits every float64, provided that x* is within the range of float64 too.
const maxExcess = 4096

// ErrNoCallsLeft is the error of every call after the first N.
var ErrNoCallsLeft = errors.New("no calls are left")

// An Oracle is one run against one method, which starts from x₀ = 0. The minimum of its
// function is 0. It is safe for concurrent use, and a call that fails changes nothing.
type Oracle struct {
	problem    bigrec.Problem
	chain      cert.Chain
	l, r2      *big.Rat
	leastRatio *big.Rat // Φ/R², below which no result can get
	prec       uint
	log2Size   int // log₂ of the largest D_k, rounded up
	log2Finest int // log₂ of the smallest q̄γ_k, rounded down

	mu        sync.Mutex
	frame     frame
	calls     int
	functions map[uint]*hard.Function // F for L = 1, by precision
}

// CheckSize returns a [bigrec.ErrLimit] if N is past [MaxN], or a run at prec bits could
// take more than 1 GiB. It is quick, so it can come before the solve.
func CheckSize(p bigrec.Problem, prec uint) error {
	if err := cmp.Or(p.Err(), budget.CheckPrec(prec, budget.MaxPrec)); err != nil {
		return err
	}
	if p.N() > MaxN {
		return fault.Limit.Blame("N", "N = %d is past the oracle's limit of %d", p.N(), MaxN)
	}
	n := float64(p.N())
	return budget.CheckMemory("the oracle", integerBytes(n*n, float64(prec)+n*p.Decay()/2+float64(p.GuardBits())))
}

// New returns the oracle of an admissible chain whose budget is at most R², such as
// [cert.Candidate] gives. A nil L or R² in scale is 1. The chain must not change afterwards.
//
// Gradients are good to 2⁻ᵖʳᵉᶜ of the smallest Lγ_k in norm, and values to prec bits.
func New(ctx context.Context, p bigrec.Problem, chain cert.Chain, scale bigrec.Scale, prec uint) (*Oracle, error) {
	if err := CheckSize(p, prec); err != nil {
		return nil, err
	}
	one := big.NewRat(1, 1)
	o := &Oracle{
		problem: p, chain: chain, prec: prec, functions: map[uint]*hard.Function{},
		l: new(big.Rat).Set(cmp.Or(scale.L, one)), r2: new(big.Rat).Set(cmp.Or(scale.R2, one)),
	}
	if o.l.Sign() <= 0 || o.r2.Sign() <= 0 {
		return nil, fault.Invalid.Errorf("L and R² must be positive")
	}
	if _, err := o.function(ctx, prec, 0); err != nil { // this checks the chain
		return nil, err
	}
	v, err := chain.Quantities(p)
	if err != nil {
		return nil, err
	}
	if v.Budget(p).Cmp(o.r2) > 0 {
		return nil, fault.Invalid.Errorf("the chain breaks the initial condition: its budget is above R² = %s", number.Brief(o.r2))
	}
	o.leastRatio = new(big.Rat).Quo(v.Phi, o.r2)
	o.log2Size = int(math.Ceil(number.Log2Rat(slices.MaxFunc(chain.D, (*big.Rat).Cmp))))
	o.log2Finest = int(math.Floor(number.Log2Rat(slices.MinFunc(chain.Gamma, (*big.Rat).Cmp)) + number.Log2Rat(p.QBar())))
	return o, nil
}

// Dim returns the dimension, 2N + 2: one axis for each u_j, each query and the result.
func (o *Oracle) Dim() int { return 2*o.problem.N() + 2 }

// Calls returns the number of calls that have been answered.
func (o *Oracle) Calls() int {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.calls
}

// Eval answers one call with f(x) and ∇f(x). A point that comes again gets the same
// answer, and counts again.
func (o *Oracle) Eval(ctx context.Context, x []*big.Rat) (value *big.Float, grad []*big.Float, err error) {
	return o.call(ctx, x, func(*big.Float) bool { return true })
}

// Eval64 is Eval for float64: it stores the gradient in grad, unless that is nil.
// An answer that overflows is a [bigrec.ErrLimit].
func (o *Oracle) Eval64(ctx context.Context, x, grad []float64) (float64, error) {
	if grad != nil && len(grad) != len(x) {
		return 0, fault.Invalid.Errorf("the gradient has length %d and the point %d", len(grad), len(x))
	}
	value, g, err := o.call(ctx, Rats(x), func(t *big.Float) bool { return !math.IsInf(nearest64(t), 0) })
	if err != nil {
		return 0, err
	}
	for i := range grad {
		grad[i] = nearest64(g[i])
	}
	return nearest64(value), nil
}

// Rats returns x as exact rationals. An entry that is not finite becomes nil, which
// [Oracle.Eval] and [Oracle.Ratio] refuse.
func Rats(x []float64) []*big.Rat {
	point := make([]*big.Rat, len(x))
	for i := range x {
		point[i] = new(big.Rat).SetFloat64(x[i])
	}
	return point
}

func nearest64(x *big.Float) float64 {
	f, _ := x.Float64()
	return f
}

// call answers a query and counts it, if every number of the answer fits.
func (o *Oracle) call(ctx context.Context, x []*big.Rat, fits func(*big.Float) bool) (*big.Float, []*big.Float, error) {
	if err := o.checkPoint(x); err != nil {
		return nil, nil, err
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.calls == o.problem.N() {
		return nil, nil, ErrNoCallsLeft
	}
	next := o.frame // a frame only appends, so o.frame is unchanged if the call fails
	value, grad, err := o.answer(ctx, &next, x)
	if err != nil {
		return nil, nil, err
	}
	if !fits(value) || slices.ContainsFunc(grad, func(t *big.Float) bool { return !fits(t) }) {
		return nil, nil, fault.Limit.Errorf("the answer at this point overflows float64")
	}
	o.frame = next
	o.calls++
	return value, grad, nil
}

// answer returns f(x) and ∇f(x). It fixes the axes of the frame that the query and the gradient need.
func (o *Oracle) answer(ctx context.Context, f *frame, x []*big.Rat) (*big.Float, []*big.Float, error) {
	at, err := o.locate(ctx, f, x, o.prec, true)
	if err != nil {
		return nil, nil, err
	}
	value, slope, err := at.function.Eval(ctx, at.along)
	if err != nil {
		return nil, nil, err
	}

	// The coordinates of ∇f/L are those of ∇F along the chain, and q·y across it.
	// By Proposition 3.7, ∇F reaches at most one direction past the fixed ones.
	g, q := at.across, o.problem.Q()
	for i := range g {
		g[i].Quo(g[i].Mul(&g[i], q.Num()), q.Denom())
	}
	for j, s := range slope[:len(f.chain)+1] {
		units, _ := new(big.Float).SetMantExp(s, -at.unit).Int(nil)
		if j == len(f.chain) {
			if units.Sign() == 0 {
				break
			}
			f.reveal()
		}
		g[f.chain[j]].Set(units)
	}
	if err := f.fromCoordinates(ctx, g); err != nil {
		return nil, nil, err
	}

	l := new(big.Float).SetPrec(at.function.Prec()).SetRat(o.l)
	grad := make([]*big.Float, len(g))
	for i := range g {
		grad[i] = scaledFloat(&g[i], at.unit)
		grad[i].SetPrec(max(grad[i].Prec(), l.Prec())).Mul(grad[i], l)
	}
	sum := new(big.Float).SetPrec(l.Prec()).SetRat(at.penalty)
	return sum.Mul(sum.Add(sum, value), l), grad, nil
}

// A location is a point in the coordinates of a frame. It is split as in the formula for f: into the part
// along the directions u_j, on which F acts, and the part across them, which pays the quadratic penalty.
type location struct {
	unit     int            // the unit of length is 2^unit
	along    []*big.Float   // Uᵀx, with 0 for the directions that are not fixed
	across   vector         // the coordinates, with 0 for the axes of the chain
	penalty  *big.Rat       // (q/2)‖across‖²
	function *hard.Function // F, with the precision that along calls for
}

// locate finds the coordinates of x in the frame, to within 2⁻ᵖʳᵉᶜ/16 of the smallest γ_k. With grow, it fixes
// a new axis if the fixed ones do not span x.
func (o *Oracle) locate(ctx context.Context, f *frame, x []*big.Rat, prec uint, grow bool) (*location, error) {
	unit := o.log2Finest - int(prec) - 4 - bits.Len64(uint64(frameError(o.Dim())))
	y := make(vector, len(x))
	for i := range x {
		y[i].Lsh(x[i].Num(), uint(max(-unit, 0)))
		y[i].Quo(&y[i], new(big.Int).Lsh(x[i].Denom(), uint(max(unit, 0))))
	}
	if err := f.toCoordinates(ctx, y, grow); err != nil {
		return nil, err
	}

	at := &location{unit: unit, across: y, along: slices.Repeat([]*big.Float{new(big.Float)}, o.problem.N()+1)}
	excess := 0
	for j, axis := range f.chain {
		excess = max(excess, y[axis].BitLen()+unit-o.log2Size)
		at.along[j] = scaledFloat(&y[axis], unit)
		y[axis].SetInt64(0)
	}
	at.penalty, _ = scaledFloat(dot(y, y), 2*unit-1).Rat(nil)
	at.penalty.Mul(at.penalty, o.problem.Q())

	var err error
	at.function, err = o.function(ctx, prec, excess)
	return at, err
}

func (o *Oracle) checkPoint(x []*big.Rat) error {
	if o.leastRatio == nil {
		return fault.Invalid.Errorf("the oracle is empty: make one with resist.New")
	}
	if len(x) != o.Dim() {
		return fault.Invalid.Errorf("the point has length %d, and dim is %d", len(x), o.Dim())
	}
	for i, xi := range x {
		switch {
		case xi == nil:
			return fault.Invalid.Errorf("coordinate %d is not finite", i)
		case xi.Sign() != 0 && xi.Num().BitLen()-xi.Denom().BitLen() > o.log2Size+maxExcess:
			return fault.Limit.Errorf("coordinate %d is past the limit of 2^%d times the size of x*", i, maxExcess)
		}
	}
	return nil
}

// function returns F, good to prec bits at points that are 2^excess times the size of x*. At such points
// F is a small difference of two large squared distances, so it needs excess more bits.
func (o *Oracle) function(ctx context.Context, prec uint, excess int) (*hard.Function, error) {
	const least = 16 // the extra bits are rounded up to a power of two, so that few functions are built
	prec += max(least, uint(1)<<bits.Len(uint(excess+least/2)))
	if f := o.functions[prec]; f != nil {
		return f, nil
	}
	f, err := hard.New(ctx, o.problem, o.chain, nil, prec)
	if err != nil {
		return nil, err
	}
	o.functions[prec] = f
	return f, nil
}

// scaledFloat returns n·2^unit, exactly.
func scaledFloat(n *big.Int, unit int) *big.Float {
	x := new(big.Float).SetInt(n)
	return x.SetMantExp(x, unit)
}

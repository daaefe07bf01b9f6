package kernel

import (
	"errors"
	"math"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
)

// This file tests the bounds of docs/proofs/kernel.md one by one, in big floats that are far
// longer than the kernel's numbers.

// A model is the map f at one q and s, straight from its formula.
type model struct {
	in   interval.Prec
	q, s *interval.Interval
}

func newModel(q *big.Rat, s *interval.Interval, bits int) model {
	in := interval.Prec(2*bits + 200)
	return model{in, in.Rat(q), s}
}

func (f model) parts(u *interval.Interval) (b2, c2, midpoint *interval.Interval) {
	in := f.in
	qu := in.Mul(f.q, u)
	return in.Add(f.s, in.Mul(qu, in.Sub(in.Int(2), u))), in.Mul(u, in.Sub(in.Int(2), qu)), in.Add(u, in.Mul(qu, in.Sub(in.Int(1), u)))
}

// next returns f(u) as a point, or the whole line where it has no value.
func (f model) next(u *interval.Interval) *interval.Interval {
	b2, c2, midpoint := f.parts(u)
	next := f.in.Sub(midpoint, f.in.Sqrt(f.in.Mul(b2, c2)))
	if !next.IsPositive() {
		return wholeLine()
	}
	return interval.Point(next.Mid())
}

// first returns u_N.
func (f model) first() *interval.Interval {
	return f.in.Sub(f.in.Int(1), f.in.Sqrt(f.in.Add(f.q, f.s)))
}

// share returns |x − y|/bound.
func (f model) share(x, y *interval.Interval, bound magnitude) float64 {
	distance := f.in.Sub(x, y)
	if !distance.IsBounded() {
		return math.Inf(1)
	}
	return magFloat(distance.Mag()).quo(bound).float64()
}

// The constants must satisfy the inequalities that the proof has for them.
func TestConstantsFitTheProof(t *testing.T) {
	const boundRounding = 1 + 0x1p-14
	load := math.Exp2(maxLog2Load) * boundRounding
	for name, holds := range map[string]bool{
		"the defect has room for c²'s error and the root's": factorUlps+2.01+0.51*factorUlps*1.01 <= defectUlps,
		"the defect has room for b²'s error":                0.51*factorUlps*2 <= defectUlps,
		"errors of 5 ulps move a root by 0.51 of that":      2*(1-math.Sqrt(1-load))/load <= 1.02,
		"t = qu² errs by 2 + 1 + 1 + 1 ulps":                2+1+1+1 <= factorUlps,
		"7τ is within exp(±7.2τ)":                           -math.Log1p(-7*load) <= 7.2*load,
		"the path stays inside the tube":                    math.Exp(24*load)*boundRounding < 1.1 && 1.1 < margin,
		"slopes stay within their spread":                   math.Expm1(48*load)*boundRounding <= slopeSpread*load,
	} {
		if !holds {
			t.Error("it is false that", name)
		}
	}
}

// Floors lose the most where s and qu end in runs of ones, and where u fills its words.
func TestDefectOfOneStep(t *testing.T) {
	worst := 0.0
	property.Check(t, 3000, func(t *rapid.T) {
		keep := 64*rapid.IntRange(1, 3).Draw(t, "words") - headroom
		q := big.NewRat(rapid.Int64Range(1, 40).Draw(t, "top"), rapid.Int64Range(41, 1e6).Draw(t, "bottom"))
		u := new(big.Float).SetPrec(400).SetRat(big.NewRat(rapid.Int64Range(900, 1008).Draw(t, "u"), 1009))
		u.SetMantExp(u, -rapid.SampledFrom([]int{0, 1, 5, 300}).Draw(t, "small"))
		s := new(big.Float).SetPrec(400).SetRat(big.NewRat(rapid.Int64Range(-900, 900).Draw(t, "s"), 997))
		s.Mul(s, u).Mul(s, new(big.Float).SetRat(q))

		z, tube := newStepper(q, exactly(s), keep), tube{q: pow2(0), qBar: pow2(0), err: negligible, slope: negligible, roundingLoad: negligible, curvature: negligible}
		z.start(u)
		z.evaluate()
		tube.enter(z)
		f := newModel(q, interval.Point(s), keep)
		want := f.next(z.point())
		if z.step() && z.evaluate() {
			tube.advanceStep(z)
			worst = max(worst, f.share(z.point(), want, tube.err))
		}
	})
	if worst > 1 || worst < 0.4 {
		t.Errorf("the defect comes to %.3g of its bound", worst)
	}
}

// reach returns the largest Δ that the tube admits.
func (t *tube) reach() magnitude {
	return pow2(maxLog2Load).quo(t.curvature).times(1 - t.roundingLoad.quo(pow2(maxLog2Load)).float64()).times(0.999)
}

// shifted returns the model at s₀ + side·delta.
func (sw *sweeper) shifted(side float64, delta magnitude) model {
	f := newModel(sw.stepper.q, sw.s0, sw.stepper.prec)
	f.s = f.in.Add(sw.s0, f.in.Mul(interval.Point(big.NewFloat(side)), interval.Point(delta.float())))
	return f
}

// shortSweeper draws a sweeper at low precision, at an η that may be out of order.
func shortSweeper(t *rapid.T) *sweeper {
	p := ref.Problems(12).Draw(t, "problem")
	eta := times(roughRoot(p, 12), rapid.Int64Range(-500, 500).Draw(t, "k"), 9)
	sw, err := newSweeper(p, eta, rapid.UintRange(16, 60).Draw(t, "bits")+p.GuardBits()*rapid.UintRange(0, 1).Draw(t, "guard"))
	if err != nil || !sw.tube.isValid() {
		t.Skip()
	}
	return sw
}

// At every index, go out to the very rim of the tube. The proof gives 1.1 times the
// first-order error there, and slopes within 1 ± 64T of one another.
func TestTubeHoldsAtItsRim(t *testing.T) {
	var worstRounding, worstRim, worstSpread float64
	property.Check(t, 300, func(t *rapid.T) {
		sw := shortSweeper(t)
		for steps := 0; ; steps++ {
			tube, delta := &sw.tube, sw.tube.reach()
			orbit := func(side float64) (model, *interval.Interval) {
				f := sw.shifted(side, delta)
				u := f.first()
				for range steps {
					u = f.next(u)
				}
				return f, u
			}
			f, centre := orbit(0)
			worstRounding = max(worstRounding, f.share(centre, sw.stepper.point(), tube.err))
			var slopes []*interval.Interval
			for _, side := range []float64{-1, 1} {
				_, rim := orbit(side)
				worstRim = max(worstRim, f.share(rim, sw.stepper.point(), tube.err.add(tube.slope.mul(delta))))
				if ball := tube.enclose(f.in, sw.stepper.point(), delta); !ball.IsBounded() || !inside(rim, ball) {
					t.Fatalf("after %d steps %v is not in %v", steps, rim, ball)
				}
				_, inner := orbit(side * (1 - 0x1p-10))
				slopes = append(slopes, f.in.Abs(f.in.Sub(rim, inner)))
			}
			if sw.ends.checkOrder(sw.stepper.point()) == nil {
				worstSpread = max(worstSpread, f.share(f.in.Quo(slopes[0], slopes[1]), f.in.Int(1), tube.loadAt(delta)))
			}
			if tube.enclose(f.in, sw.stepper.point(), delta.times(1.01)).IsBounded() {
				t.Fatalf("the tube reaches past T = 2^%d", maxLog2Load)
			}
			if sw.k == 1 || sw.ends.checkOrder(sw.stepper.point()) != nil || sw.step() != nil {
				return
			}
		}
	})
	t.Logf("shares of e, of e + SΔ and of T: %.3g, %.5g, %.3g", worstRounding, worstRim, worstSpread)
	if worstRounding > 1.1 || worstRounding < 0.1 || worstRim > 1.1 || worstRim <= 1 || worstSpread > slopeSpread || worstSpread < 0.4 {
		t.Error("a bound fails, or the cases no longer come near it")
	}
}

// The relative distances of u, b² and c² from their computed values are at most 3τ, 6τ and 7τ.
func TestLoadBoundsRelativeDistances(t *testing.T) {
	var worst [3]float64
	property.Check(t, 300, func(t *rapid.T) {
		sw := shortSweeper(t)
		for {
			tube, before := &sw.tube, sw.tube
			if sw.k == 1 || sw.step() != nil {
				return
			}
			// τ is what this index adds to T, at Δ = 0 and at a Δ that outweighs rounding.
			for _, delta := range []magnitude{negligible, tube.reach()} {
				tau := tube.loadAt(delta).float64() - before.loadAt(delta).float64()
				if tau < 1e-6*tube.loadAt(delta).float64() || tau < 1e-200 {
					continue
				}
				for _, side := range []float64{-1, 1} {
					f := sw.shifted(side, delta)
					u := f.in.Add(sw.stepper.point(), f.in.Mul(f.in.Int(int64(3*side)), interval.Point(tube.err.add(tube.slope.mul(delta)).float())))
					b2, c2, _ := f.parts(u)
					computed := sw.stepper.parts()
					worst[0] = max(worst[0], f.share(u, sw.stepper.point(), tube.u.times(3*tau)))
					worst[1] = max(worst[1], f.share(b2, computed.b2, tube.b2.times(6*tau)))
					worst[2] = max(worst[2], f.share(c2, computed.c2, tube.c2.times(7*tau)))
				}
			}
		}
	})
	if slices.Max(worst[:]) > 1+1e-6 || slices.Min(worst[:]) < 0.4 {
		t.Errorf("the distances come to %.3g of their bounds", worst)
	}
}

func TestMagnitudeArithmetic(t *testing.T) {
	const in = interval.Prec(100)
	property.Check(t, 500, func(t *rapid.T) {
		draw := func() magnitude {
			return magnitude{rapid.Float64Range(1, 2).Draw(t, "m"), rapid.Int64Range(-300, 300).Draw(t, "e")}
		}
		x, y, n := draw(), draw(), rapid.IntRange(1, 1<<20).Draw(t, "n")
		a, b := interval.Point(x.float()), interval.Point(y.float())
		whole := new(big.Int).Exp(big.NewInt(-3), big.NewInt(int64(n%200)), nil)
		for i, c := range []struct {
			got       magnitude
			want      *interval.Interval
			roundings int
		}{
			{magInt(whole, 7), in.Abs(dyadic{whole, 7}.point()), 1},
			{x.add(y), in.Add(a, b), 1}, {x.mul(y), in.Mul(a, b), 1}, {x.quo(y), in.Quo(a, b), 1}, {x.sqrt(), in.Sqrt(a), 1},
			{x.pow(n), in.Pow(a, uint(n)), 2 * n}, {choose(n+3, 3), in.Quo(in.Mul(in.Int(int64(n+3)), in.Int(int64(n+2)), in.Int(int64(n+1))), in.Int(6)), 6},
		} {
			if off := (model{in: in}).share(interval.Point(c.got.float()), c.want, c.got); off > float64(c.roundings)*0x1p-51 {
				t.Fatalf("operation %d is off by %g", i, off)
			}
		}
	})
}

func TestTooFewBitsAreUndecided(t *testing.T) {
	for name, c := range map[string]struct {
		n    int
		q, w string
		eta  float64
		bits uint
	}{
		"r² cannot be told from 0":  {5, "1/3", "f", 1 - 1e-15, 8},
		"b² rounds to 0":            {5, "1e-30", "g", 1, 20},
		"the load grows in steps":   {400, "0", "x", 1e-6, 20},
		"it grows in a jump":        {1e7, "0", "x", 1e-16, 58},
		"N = 1 has no step to stop": {1, "0", "x", 1e-3, 4},
	} {
		if _, err := Run(ctx, ref.Problem(t, c.n, c.q, c.w), big.NewFloat(c.eta), c.bits); !errors.Is(err, bigrec.ErrUndecided) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	sw := ref.Must(newSweeper(ref.Problem(t, 5, "0", "x"), big.NewFloat(0.01), 64))(t)
	if err := sw.start(sw.in.Int(0), negligible, negligible); !errors.Is(err, bigrec.ErrUndecided) {
		t.Errorf("a start at u = 0 gives %v", err)
	}
}

// Next to the η at which b₁ changes sign, the sweep stops and its order is undecided.
func TestOrderIsOpenAtItsEdge(t *testing.T) {
	p := ref.Problem(t, 2, "0.5", "f")
	lo, hi := 0.1, 0.999
	for range 52 {
		if _, err := twin(p, big.NewFloat((lo+hi)/2), 100); err == nil {
			lo = (lo + hi) / 2
		} else {
			hi = (lo + hi) / 2
		}
	}
	if _, err := Run(ctx, p, big.NewFloat(lo), 30); !errors.Is(err, bigrec.ErrUndecided) {
		t.Errorf("got %v", err)
	}
}

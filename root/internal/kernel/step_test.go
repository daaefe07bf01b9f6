package kernel

import (
	"fmt"
	"math/big"
	"math/bits"
	"runtime"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/bigrec/interval"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
	"github.com/exactrisk/exact/root/internal/limbs"
)

// In tests, every odd precision takes its steps in limbs. So each property is tried on both kinds of registers, on every machine.
func init() {
	usual := usesLimbs
	usesLimbs = func(q *big.Rat, prec int) bool { return prec%2 == 1 || prec > 5000 && usual(q, prec) }
}

type stepParts struct{ u, b2, c2, midpoint *interval.Interval }

// parts returns what evaluate has computed.
func (z *stepper) parts() stepParts {
	if r, ok := z.registers.(*wordRegisters); ok {
		return stepParts{z.point(), dyadic{&r.b2, z.scale}.point(), dyadic{&r.c2, z.scale}.point(), dyadic{&r.midpoint, z.scale}.point()}
	}
	r, scale := z.registers.(*limbRegisters), z.scale+200
	point := func(x *limbs.Number) *interval.Interval {
		var negated limbs.Number
		if negated.Sum(-1, x, 0, x, 0, x) {
			ulps := negated.Int(new(big.Int), scale)
			return dyadic{ulps.Neg(ulps), scale}.point()
		}
		return dyadic{x.Int(new(big.Int), scale), scale}.point()
	}
	var midpoint limbs.Number
	midpoint.Sum(1, r.u, 1, r.v, -1, &r.t)
	return stepParts{point(r.u), point(&r.b2), point(&r.c2), point(&midpoint)}
}

// The local bounds of one step, against narrow intervals. Limbs keep b², c² and the midpoint far closer than words do.
func TestStepIsWithinItsUlps(t *testing.T) {
	property.Check(t, 1500, func(t *rapid.T) {
		q := ref.Problems(1).Draw(t, "problem").Q()
		prec := rapid.OneOf(rapid.IntRange(8, 600), rapid.IntRange(8, 600), rapid.IntRange(2000, 5000)).Draw(t, "prec")
		if prec%8 == 1 && prec > 2000 {
			prec = leastFractionBits + 1
		}
		m := interval.Prec(4*prec + 2000)
		at := new(big.Float).SetPrec(uint(m)).SetRat(big.NewRat(rapid.Int64Range(1, 1009).Draw(t, "u"), 1009))
		if rapid.Bool().Draw(t, "a run of ones") {
			at.SetFloat64(1).Sub(at, pow2(-int64(rapid.IntRange(1, prec+headroom).Draw(t, "ones"))).float())
		}
		at.SetMantExp(at, -rapid.OneOf(rapid.Just(0), rapid.IntRange(0, 2*prec)).Draw(t, "small"))
		s := new(big.Float).Mul(at, big.NewFloat(rapid.Float64Range(-1, 1).Draw(t, "sigma")))
		z := newStepper(q, exactly(s), prec)
		z.start(at)
		isPositive, got, u := z.evaluate(), z.parts(), z.point()
		_, inLimbs := z.registers.(*limbRegisters)
		most := map[bool]float64{false: factorUlps, true: 8.0 / (1 << limbs.SlackBits)}[inLimbs]
		scale := int(z.scale)
		check := func(name string, got, want *interval.Interval, most float64) {
			if off := m.Scale(m.Sub(got, want), scale); off.Mag().Cmp(big.NewFloat(most)) > 0 {
				t.Fatalf("%s is off by %v ulps", name, off)
			}
		}
		b2, c2, midpoint := model{m, m.Rat(q), interval.Point(s)}.parts(u)
		check("b²", got.b2, b2, most)
		check("c²", got.c2, c2, most)
		check("the midpoint", got.midpoint, midpoint, most)
		if !isPositive {
			return
		}
		next := m.Sub(got.midpoint, m.Sqrt(m.Mul(got.b2, got.c2)))
		if z.step() {
			check("the next u", z.point(), next, 2)
			check("the next u in whole ulps", z.point(), z.parts().u, 0)
			if length := z.u(new(big.Int)).BitLen(); length < prec || length > prec+headroom || !m.Sub(u, z.point()).IsPositive() {
				t.Fatalf("the next u has %d bits, or has not fallen", length)
			}
		} else if ball := m.Ball(next, pow2(int64(1-scale)).float()); ball.IsPositive() && m.Sub(u, ball).IsPositive() {
			t.Fatal("a step in order was refused")
		}
		check("the u before the step", z.registers.beforeStep().point(), u, 0)
	})
}

// The digits of q have to reach as far as the factor does, also where that is one bit past a word.
func TestMultiplierIsLowByLessThanTwo(t *testing.T) {
	for size := 1; size <= 4*bits.UintSize; size++ {
		x := new(big.Int).Lsh(big.NewInt(1), uint(size))
		x.Sub(x, big.NewInt(1))
		for num := int64(1); num < 101; num++ {
			q, got := big.NewRat(num, 101), new(big.Int)
			m := newMultiplier(q, size)
			m.apply(got, x)
			if low := q.Sub(q.Mul(q, new(big.Rat).SetInt(x)), new(big.Rat).SetInt(got)); low.Sign() < 0 || low.Cmp(big.NewRat(2, 1)) >= 0 {
				t.Fatalf("%d/101 of %d bits is low by %v", num, size, low)
			}
		}
	}
}

// Far below 1, u² is too small to keep. The work of a step must not depend on how far.
func TestStepAtATinyUStaysShort(t *testing.T) {
	for _, prec := range []int{2000, 2001, leastFractionBits + 1} {
		z := newStepper(big.NewRat(1, 2), exactly(new(big.Float)), prec)
		z.start(pow2(-1 << 28).float())
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		ok := z.evaluate() && z.step()
		if runtime.ReadMemStats(&after); !ok || after.TotalAlloc-before.TotalAlloc > 1<<20 {
			t.Errorf("a step at %d bits failed, or took %d bytes", prec, after.TotalAlloc-before.TotalAlloc)
		}
	}
}

// slowStepper is in a stretch where u falls slowly enough for 10⁹ steps.
func slowStepper(prec int) (*stepper, *tube) {
	z := newStepper(ref.Rat("1/700000000000000000"), exactly(big.NewFloat(1e-19)), prec)
	z.start(big.NewFloat(0.9))
	z.evaluate()
	t := &tube{q: pow2(-63), qBar: pow2(0), err: negligible, slope: negligible, roundingLoad: negligible, curvature: negligible}
	t.enter(z)
	return z, t
}

func TestStepDoesNotAllocate(t *testing.T) {
	for _, prec := range []int{128, 576, 577, 4160, 4161, leastFractionBits + 1} {
		z, tube := slowStepper(prec)
		if allocs := testing.AllocsPerRun(200, func() { z.step(); z.evaluate(); tube.advanceStep(z) }); allocs > 0 && !raceDetector {
			t.Errorf("%v allocations in a step at %d bits", allocs, prec)
		}
	}
}

// BenchmarkStep times both kinds of registers, on both sides of leastLimbBits, leastFractionBits and mostLimbBits.
func BenchmarkStep(b *testing.B) {
	defer func(before func(*big.Rat, int) bool) { usesLimbs = before }(usesLimbs)
	for _, prec := range []int{128, 512, 768, 1024, 2048, 4160, leastFractionBits - 100, leastFractionBits, 10_000, 33_284, 100_000, 332_264, 450_000, 550_000, 1_000_000} {
		for _, kind := range []string{"words", "limbs"} {
			if kind == "limbs" && !limbs.HasVectors {
				continue
			}
			usesLimbs = func(*big.Rat, int) bool { return kind == "limbs" }
			b.Run(fmt.Sprintf("bits=%d/%s", prec, kind), func(b *testing.B) {
				z, tube := slowStepper(prec)
				for b.Loop() {
					z.step()
					z.evaluate()
					tube.advanceStep(z)
				}
			})
		}
	}
}

// BenchmarkThresholds times both sides of divisionCost.
func BenchmarkThresholds(b *testing.B) {
	var z big.Int
	for _, words := range []int{divisionCost / 2, divisionCost, 2 * divisionCost} {
		size := words * bits.UintSize
		x := new(big.Int).Quo(new(big.Int).Lsh(big.NewInt(1), uint(size)), big.NewInt(7))
		y := new(big.Int).Sub(x, big.NewInt(1))
		q := big.NewRat(1, 7)
		dividing, multiplying := multiplier{num: q.Num(), den: q.Denom()}, multiplier{num: x, words: words}
		for _, way := range []struct {
			name string
			do   func()
		}{
			{"q by division", func() { dividing.apply(&z, y) }}, {"q by product", func() { multiplying.apply(&z, y) }},
		} {
			b.Run(fmt.Sprintf("words=%d/%s", words, way.name), func(b *testing.B) {
				for b.Loop() {
					way.do()
				}
			})
		}
	}
}

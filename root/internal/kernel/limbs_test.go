package kernel

import (
	"math/big"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/reference/property"
	"github.com/exactrisk/exact/root/internal/limbs"
)

// edgyInt returns a number of n bits: the least, the greatest, or noise.
func edgyInt(random *rand.Rand, n int) *big.Int {
	x, kind := big.NewInt(1), random.IntN(4)
	for range (n + 62) / 64 {
		x.Lsh(x, 64).Or(x, new(big.Int).SetUint64([]uint64{0, 1<<64 - 1, random.Uint64(), random.Uint64()}[kind]))
	}
	return x.Rsh(x, uint(x.BitLen()-n))
}

// edgyQ returns 0, or a q that may be next to 0 or 1, and whose denominator may be about as long as a Fraction allows.
func edgyQ(random *rand.Rand, prec int) *big.Rat {
	length := []int{2 + random.IntN(60), limbs.FractionBits + random.IntN(6), 2 + random.IntN(2*prec)}[random.IntN(3)]
	q := new(big.Rat).SetFrac(edgyInt(random, 1+random.IntN(length-1)), edgyInt(random, length))
	return []*big.Rat{new(big.Rat), q, q, new(big.Rat).Sub(big.NewRat(1, 1), q)}[random.IntN(4)]
}

// edgyS returns an s that puts the step from u at an edge.
func edgyS(random *rand.Rand, in interval.Prec, q *big.Rat, u *interval.Interval, prec int) *big.Float {
	b2, c2, midpoint := model{in, in.Rat(q), in.Int(0)}.parts(u)
	part := in.Mul(u, dyadic{edgyInt(random, 60), int64(60 + random.IntN(prec+100))}.point())
	leadingTo := func(next *interval.Interval) *interval.Interval {
		return in.Sub(in.Quo(in.Sqr(in.Sub(midpoint, next)), c2), b2)
	}
	return []*interval.Interval{
		in.Int(0),
		part,
		in.Sub(in.Int(0), part),
		in.Sub(part, b2),           // b² may be far below an ulp
		leadingTo(part),            // u may lose all its bits in one step
		leadingTo(in.Sub(u, part)), // u may not fall
		in.Scale(u, random.IntN(900)),
		in.Scale(u, random.IntN(6)),
		in.Sub(in.Int(0), in.Scale(u, random.IntN(900))),
	}[random.IntN(9)].Mid()
}

// Several steps in a row, so that the registers go from frame to frame, and start again after a step has failed.
func TestLimbStepsAtTheEdges(t *testing.T) {
	random, taken, refused := property.Random(5), 0, 0
	for trial := range property.Cases(1500) {
		prec := []int{1 + random.IntN(60), 1 + random.IntN(500), 1 + random.IntN(1200)}[trial%3] | 1
		if trial%16 == 0 {
			prec = (leastFractionBits + random.IntN(500)) | 1
		}
		in, q := interval.Prec(2*prec+2400), edgyQ(random, prec)
		first := dyadic{edgyInt(random, prec+headroom), int64(prec + headroom + random.IntN(2)*random.IntN(2*prec+500))}.point()
		s := edgyS(random, in, q, first, prec)
		z, f := newStepper(q, exactly(s), prec), model{in, in.Rat(q), interval.Point(s)}
		for i, ok := 0, false; i < 5; i++ {
			if !ok {
				z.start(in.Scale(first, -i*random.IntN(2)*random.IntN(200)).Lo())
			}
			u, ulp := z.point(), dyadic{big.NewInt(1), z.scale}.point()
			check := func(name string, got, want *interval.Interval, most float64) {
				if off := in.Quo(in.Sub(got, want), ulp); off.Mag().Cmp(big.NewFloat(most)) > 0 {
					t.Fatalf("trial %d, step %d: %s is off by %v ulps", trial, i, name, off)
				}
			}
			const epsilon = 1.0 / 256
			ok = z.evaluate()
			got := z.parts()
			b2, c2, midpoint := f.parts(u)
			check("b²", got.b2, b2, 8*epsilon)
			check("c²", got.c2, c2, 3*epsilon)
			check("the midpoint", got.midpoint, midpoint, 5*epsilon)
			check("v", in.Sub(in.Add(got.midpoint, u), got.c2), in.Mul(f.q, u), 2*epsilon)
			if ok != got.b2.IsPositive() {
				t.Fatalf("trial %d, step %d: b² is %v, but evaluate reports %v", trial, i, got.b2, ok)
			}
			if !ok {
				continue
			}
			next := in.Sub(got.midpoint, in.Sqrt(in.Mul(got.b2, got.c2)))
			if ok = z.step(); ok {
				taken++
				check("the next u", z.point(), in.Sub(next, in.Scale(ulp, -1)), 0.75+epsilon)
				check("the next u in whole ulps", z.point(), dyadic{z.registers.current(new(big.Int), z.scale+200), z.scale + 200}.point(), 0)
				if length := z.u(new(big.Int)).BitLen(); length < prec || length > prec+headroom || !in.Sub(u, z.point()).IsPositive() {
					t.Fatalf("trial %d, step %d: the next u has %d bits, or has not fallen", trial, i, length)
				}
			} else if refused++; in.Sub(next, in.Scale(ulp, 1)).IsPositive() && in.Sub(in.Sub(u, ulp), next).IsPositive() {
				t.Fatalf("trial %d, step %d: a step in order was refused", trial, i)
			}
			check("the u before the step", z.registers.beforeStep().point(), u, 0)
		}
	}
	if least := property.Cases(600); taken < least || refused < least {
		t.Errorf("only %d steps were taken and %d refused", taken, refused)
	}
}

// No root fails on a sound processor, so this asks for one that is finer than its frame.
func TestStepFailsWithItsRoot(t *testing.T) {
	z := newStepper(big.NewRat(1, 7), exactly(big.NewFloat(0.01)), 501)
	z.start(big.NewFloat(0.3))
	if !z.evaluate() || z.registers.step(z.scale+200) != 0 {
		t.Error("the step went on with a root that is not proved")
	}
}

// The derivation allows for an error of 2⁻⁸ ulps from cutting off q, at the greatest u.
func TestLongQHasEnoughBits(t *testing.T) {
	const size, scale = 500, 1000
	in := interval.Prec(2 * scale)
	for num := int64(1); num < 101; num++ {
		q := big.NewRat(num, 101)
		got := dyadic{newLimbRegisters(q, exactly(new(big.Float)), size).(*limbRegisters).longQ.Int(new(big.Int), scale), scale}.point()
		if low := in.Scale(in.Sub(in.Rat(q), got), size+8); !low.IsNonNegative() || !in.Sub(in.Int(1), low).IsPositive() {
			t.Fatalf("%v is low by %v of its bound", q, low)
		}
	}
}

// Here u and s are as large as their exponent allows, and the frame begins at every distance above them.
func TestFrameHasRoomForTheRoot(t *testing.T) {
	for shift := range 52 {
		for prec := 401; prec < 401+8*52; prec += 52 {
			u := new(big.Float).SetMantExp(big.NewFloat(0.999), -shift)
			z := newStepper(big.NewRat(99, 100), exactly(u), prec)
			z.start(u)
			z.start(u) // as after a jump: the frame stays, and u has to move into it again
			r, sum := z.registers.(*limbRegisters), new(limbs.Number)
			if r.frame != limbs.NewFrame(int64(4-shift), z.scale) || !z.evaluate() || !r.root.Subtract(sum.Clear(r.frame), &r.b2, &r.c2, z.scale) {
				t.Fatalf("at 2^-%d and %d bits the frame is %v, or the root has failed", shift, prec, r.frame)
			}
			if !reflect.DeepEqual(r.u.Carry(), new(limbs.Number).Set(r.frame, r.u).Carry()) {
				t.Fatalf("at 2^-%d and %d bits u is not in the frame", shift, prec)
			}
		}
	}
}

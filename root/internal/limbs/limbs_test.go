package limbs

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/exactrisk/exact/internal/reference/property"
)

// onEachProcessor runs a test on the portable loops, and on the vector instructions if there are any.
func onEachProcessor(t *testing.T, test func(*testing.T, *rand.Rand)) {
	usual := HasVectors
	defer func() { HasVectors = usual }()
	for name, vectors := range map[string]bool{"portable": false, "vectors": true} {
		if HasVectors = vectors; usual || !vectors {
			t.Run(name, func(t *testing.T) { test(t, property.Random(1)) })
		}
	}
}

// edgyLimbs returns noise, or runs of limbs at which carries travel far.
func edgyLimbs(random *rand.Rand, n int) []int64 {
	limbs, edges, change := make([]int64, n), []int64{0, 0, mask, mask, 1, mask - 1, base / 2, base/2 - 1, -1}, 1+random.IntN(40)
	run := edges[max(random.IntN(2*len(edges))-len(edges), 0)] - int64(random.IntN(2))
	for i := range limbs {
		if limbs[i] = run; run < 0 {
			limbs[i] = random.Int64N(base)
		}
		if random.IntN(change) == 0 && change%3 != 0 {
			run = edges[random.IntN(len(edges))]
		}
	}
	return limbs
}

// numberAt returns the number that has these limbs from a place on.
func numberAt(frame Frame, place int, limbs []int64) *Number {
	x := new(Number).Clear(frame)
	x.from, x.to = place, place+len(limbs)
	copy(x.at(place), limbs)
	return x
}

// edgy returns a tidy, positive number that begins in one of the first places after the given one.
func edgy(random *rand.Rand, frame Frame, after int) *Number {
	place := min(after+1+random.IntN(2)*random.IntN(5), frame.to-1)
	limbs := edgyLimbs(random, max(frame.to-place-random.IntN(2)*random.IntN(frame.to-place), 1))
	limbs[0] = max(limbs[0]>>(random.IntN(2)*random.IntN(limbBits)), 1)
	return numberAt(frame, place, limbs)
}

// someFrame returns a frame of about n limbs or fewer, which begins near the place 0, and its scale.
func someFrame(random *rand.Rand, n int) (Frame, int64) {
	exponent := random.Int64N(6*limbBits) - 3*limbBits
	scale := random.Int64N(int64(n)*limbBits) - exponent
	return NewFrame(exponent, scale), scale
}

// value adds up the buffer of x in units of β^−at, and checks what its fields say about it.
func value(t *testing.T, x *Number, at int) *big.Int {
	t.Helper()
	if x.from < x.frame.from || x.to > x.frame.to {
		t.Fatalf("[%d, %d) is not in %v", x.from, x.to, x.frame)
	}
	sum := new(big.Int)
	for i, limb := range x.buffer {
		p := x.frame.from - margin + i
		if limb != 0 && (p < x.from || p >= x.to) || max(limb, -limb)>>limbBits >= int64(x.load) || x.load > maxLoad+3 {
			t.Fatalf("the limb at %d is %d, in [%d, %d) of %v with the load %d", p, limb, x.from, x.to, x.frame, x.load)
		}
		if x.frame.from <= p && p < x.frame.to {
			sum.Add(sum.Lsh(sum, limbBits), big.NewInt(limb))
		}
	}
	return sum.Lsh(sum, uint(limbBits*(at+1-x.frame.to)))
}

func isTidy(x *Number) bool {
	return !slices.ContainsFunc(x.buffer, func(limb int64) bool { return limb&^mask != 0 })
}

// ratio returns x/2^e.
func ratio(x *big.Int, e int) float64 {
	f, _ := new(big.Float).SetMantExp(new(big.Float).SetInt(x), -e).Float64()
	return f
}

func TestConstantsFitTheProof(t *testing.T) {
	for claim, holds := range map[string]bool{
		"2 units for each of 2²³ limbs are within the slack": 1+23-guardBits <= -SlackBits,
		"a sum and its carries fit in 63 bits":               2*maxLoad+40 < 1<<(63-limbBits),
		"a tidy number has room for a pass of a square":      1+4*maxRows <= maxLoad,
		"each constant of a Fraction costs less than 1/4":    maxLoad*base <= 1<<62 && 3<<FractionBits <= 1<<62,
	} {
		if !holds {
			t.Errorf("it is false that %s", claim)
		}
	}
}

func TestFrames(t *testing.T) {
	for exponent := int64(-110); exponent < 110; exponent++ {
		for scale := -exponent - 1000; scale < 900; scale += 7 {
			f := NewFrame(exponent, scale)
			below := limbBits*int64(f.to-1) - scale
			if below < 32 || below >= 32+limbBits || limbBits*int64(1-f.from) < exponent || f.to == f.from || (f.to-f.from)%lanes != 0 {
				t.Fatalf("the frame for 2^%d at the scale %d is %v", exponent, scale, f)
			}
		}
	}
}

func TestVectorLoopsAreThePortableOnes(t *testing.T) {
	random := property.Random(2)
	for range property.Cases(3000) {
		n, a, b := 1+random.IntN(70), random.Int64N(5)-2, random.Int64N(2001)-1000
		x, y, got := edgyLimbs(random, n), edgyLimbs(random, n+blockLen), [blockLen]int64(edgyLimbs(random, blockLen))
		want := got
		sumColumns(&got, a, x, y)
		if sumColumnsPortable(&want, a, x, y); got != want {
			t.Fatalf("the columns of %d rows differ", n)
		}
		n = lanes * (1 + n/lanes)
		x, y, w, sum, plain := edgyLimbs(random, n), edgyLimbs(random, n), edgyLimbs(random, n), make([]int64, n), make([]int64, n)
		b >>= 10 * random.IntN(2)
		if sumTerms(sum, a, x, b, y, -1, w) != sumTermsPortable(plain, a, x, b, y, -1, w) || !slices.Equal(sum, plain) {
			t.Fatalf("the sums of %d limbs differ", n)
		}
	}
}

func TestSums(t *testing.T) {
	onEachProcessor(t, func(t *testing.T, random *rand.Rand) {
		var z Number // it goes from frame to frame
		for trial := range property.Cases(5000) {
			frame, _ := someFrame(random, 40)
			x, y, w := edgy(random, frame, frame.from), edgy(random, frame, frame.from), edgy(random, frame, frame.from)
			factors, want := [3]int64{random.Int64N(5) - 2, random.Int64N(5) - 2, random.Int64N(3) - 1}, new(big.Int)
			if trial%4 == 0 { // all but the last limbs cancel
				y, w, factors[1] = x, edgy(random, frame, frame.to-3), -factors[0]
			}
			for i, term := range []*Number{x, y, w} {
				want.Add(want, new(big.Int).Mul(big.NewInt(factors[i]), value(t, term, frame.to)))
			}
			isPositive := z.Sum(factors[0], x, factors[1], y, factors[2], w)
			if value(t, &z, frame.to).Cmp(want) != 0 || isPositive != (want.Sign() > 0) || isPositive && !isTidy(&z) {
				t.Fatalf("trial %d: the sum is wrong, or is not tidy", trial)
			}
			if isPositive && (int(z.Exponent()) != want.BitLen()-limbBits*frame.to || z.Less(x) != (want.Cmp(value(t, x, frame.to)) < 0)) {
				t.Fatalf("trial %d: the exponent or the order is wrong", trial)
			}
		}
	})
}

func TestConversions(t *testing.T) {
	const at = 100
	random := property.Random(3)
	var z Number
	for range property.Cases(5000) {
		frame, scale := someFrame(random, 20)
		x := edgy(random, frame, frame.from-1+random.IntN(2)*random.IntN(20))
		whole, cut := value(t, x, at), uint(limbBits*at-scale)
		m, e := x.Float()
		mantissa, _ := big.NewFloat(m).Int(nil)
		if off := ratio(mantissa.Sub(mantissa.Lsh(mantissa, uint(limbBits*at+e)), whole), limbBits*at+int(e)) / m; math.Abs(off) >= 0x1p-52 {
			t.Fatalf("the float is off by %g", off)
		}
		other := NewFrame(x.Exponent(), scale+random.Int64N(400)-200)
		lost := uint(limbBits * (at + 1 - other.to))
		if kept := new(big.Int).Rsh(whole, lost); value(t, z.Set(other, x), at).Cmp(kept.Lsh(kept, lost)) != 0 {
			t.Fatalf("Set differs from %v to %v", frame, other)
		}
		floor := new(big.Int).Rsh(whole, cut)
		if x.Int(new(big.Int), scale).Cmp(floor) != 0 {
			t.Fatalf("Int differs at the scale %d", scale)
		}
		want := new(big.Int).Lsh(floor, cut)
		if x.Floor(scale) != (floor.Sign() > 0) || value(t, x, at).Cmp(want) != 0 {
			t.Fatalf("Floor differs at the scale %d", scale)
		}
		if z.SetInt(floor.Mul(floor, big.NewInt(1-2*random.Int64N(2))), scale); value(t, &z, at).Cmp(want) != 0 || !isTidy(&z) {
			t.Fatalf("SetInt differs at the scale %d", scale)
		}
	}
}

// productError adds x·y to z. It returns how much of the product was left out, as a share of its bound.
func productError(t *testing.T, z, x, y *Number) float64 {
	t.Helper()
	at := max(x.frame.to, y.frame.to, z.frame.to, 0)
	before, product := value(t, z, 2*at), new(big.Int).Mul(value(t, x, at), value(t, y, at))
	added := value(t, z.AddProduct(x, y), 2*at)
	share := ratio(product.Sub(product, added.Sub(added, before)), limbBits*(2*at+1-z.frame.to)) / float64(2*(x.to-x.from))
	if product.Sign() < 0 || share > 1 {
		t.Fatalf("%d by %d limbs: the error is %g of its bound", x.to-x.from, y.to-y.from, share)
	}
	return share
}

func TestProducts(t *testing.T) {
	onEachProcessor(t, func(t *testing.T, random *rand.Rand) {
		worst := 0.0
		for trial := range property.Cases(4000) {
			n := []int{3, 40, 150}[trial%3]
			if trial%100 == 0 { // the rows are taken in several passes, and the carries between them
				n = 5 * maxRows
			}
			xFrame, _ := someFrame(random, n)
			yFrame, _ := someFrame(random, n)
			x, y := edgy(random, xFrame, xFrame.from-1), edgy(random, yFrame, yFrame.from-1)
			if trial%8 < 3 {
				y = x
			}
			exponent := x.Exponent() + y.Exponent() + 1
			frame := NewFrame(exponent, random.Int64N(limbBits*int64(n+n/2+8))-exponent-4*limbBits)
			worst = max(worst, productError(t, edgy(random, frame, frame.from), x, y))
		}
		if worst < 0.6 {
			t.Errorf("the errors come to only %g of their bound", worst)
		}
	})
}

// Both halves of the square of β − 2²⁶ + 1 are next to β, and a column has more of them than 64 bits can hold.
func TestLongProductsDoNotOverflow(t *testing.T) {
	onEachProcessor(t, func(t *testing.T, _ *rand.Rand) {
		for _, n := range []int{maxLoad/2 + 40, maxLoad - 8, 2500} {
			frame := NewFrame(0, int64(n)*limbBits)
			x := numberAt(frame, 1, slices.Repeat([]int64{base - 1<<26 + 1}, n))
			for _, y := range []*Number{x, new(Number).Set(frame, x)} {
				productError(t, new(Number).Set(frame, x), x, y)
			}
		}
	})
}

// Over a whole square the doubled rows and the shortened ones even out, but the carries are passed on between passes.
func TestLoadCoversOnePassOfASquare(t *testing.T) {
	const n = 3 * maxRows
	frame := NewFrame(0, n*limbBits)
	x, z := numberAt(frame, 1, slices.Repeat([]int64{base - 1<<26 + 1}, n)), new(Number).Clear(frame)
	z.addRowsOfSquare(x.part(1, 1+maxRows), 1, x)
	value(t, z, frame.to)
	for range maxLoad {
		if z.reserve(1, 1, 2); z.load > maxLoad {
			t.Fatalf("the load has come to %d", z.load)
		}
	}
}

func TestFractions(t *testing.T) {
	random, worst := property.Random(1), 0.0
	for trial := range property.Cases(10000) {
		most := uint64(1)<<(2+random.IntN(FractionBits-1)) - 1
		den := []uint64{most, most/2 + 1, 2 + random.Uint64N(most-1)}[trial%3]
		num := []uint64{1, den - 1, random.Uint64N(den), random.Uint64N(den)}[trial%4]
		frame, _ := someFrame(random, 30)
		x, y := edgy(random, frame, frame.from), edgy(random, frame, frame.from)
		for i := range y.buffer { // a square, whose carries wait
			y.buffer[i] *= maxLoad
		}
		y.load = maxLoad
		before := []*big.Int{value(t, x, frame.to), value(t, y, frame.to)}
		NewFraction(num, den).Multiply(x, y)
		for i, got := range []*Number{x, y} {
			want := before[i].Quo(before[i].Mul(before[i], new(big.Int).SetUint64(num)), new(big.Int).SetUint64(den))
			off := ratio(want.Sub(want, value(t, got, frame.to)), limbBits)
			if worst = max(worst, off); off < 0 || off >= 3 {
				t.Fatalf("%d/%d: the result is low by %g units", num, den, off)
			}
		}
	}
	if worst < 2 {
		t.Errorf("the errors come to only %g units", worst)
	}
}

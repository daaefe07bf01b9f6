package long

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/decimal"
	"github.com/exactrisk/exact/internal/reference/property"
)

const shapes = 5

// edgy returns a number of so many bits: all ones, a power of two, one more than that, long runs, or noise.
func edgy(random *rand.Rand, bits, shape int) *big.Int {
	x := new(big.Int).Lsh(one, uint(bits-1))
	switch shape % shapes {
	case 0:
		return x.Sub(x.Lsh(x, 1), one)
	case 1:
		return x
	case 2:
		return x.SetBit(x, 0, 1)
	}
	words, run := x.Bits(), big.Word(0)
	for i := range len(words) - 1 {
		if random.IntN(50) == 0 {
			run = ^run
		}
		if words[i] = run; shape%shapes == 4 {
			words[i] = big.Word(random.Uint64())
		}
	}
	return x
}

func allLoops() []*loops {
	return byProcessor([]*loops{&portableLoops, &vectorLoops}, []*loops{&portableLoops})
}

// The transforms are tested without the check of mul, which would hide a wrong product.
func TestTransformsAroundEveryLength(t *testing.T) {
	random := property.Random(1)
	for n := 2 * leafLen; n <= 1<<15; n *= 2 {
		length := 2 * (n - 1) * digitBits(n) // about the longest product of that transform
		offsets := []int{0, -1, 1, digitBits(n), digitBits(n) - 1, 64, 0, 128, -63, 65}
		for shape, off := range slices.Repeat(offsets, property.Cases(1)) {
			x := edgy(random, max(length/2+off, 1), shape)
			for _, y := range []*big.Int{x, edgy(random, length/2, shape), edgy(random, 1+random.IntN(length), shape+3)} {
				for _, l := range allLoops() {
					if new(big.Int).SetBits(l.product(x, y)).Cmp(new(big.Int).Mul(x, y)) != 0 {
						t.Fatalf("%d by %d bits, shape %d", x.BitLen(), y.BitLen(), shape)
					}
				}
			}
		}
	}
}

// The error bound is reached most nearly when all digits are as large as they can be. The coefficients are then
// known, so the error itself can be held against the bound, up to the longest transform.
func TestTheLargestDigitsStayWithinTheBound(t *testing.T) {
	for n := 2 * leafLen; n*digitBits(n) < maxProductBits; n *= 4 {
		for _, l := range allLoops() {
			digit, a := math.Ldexp(1, digitBits(n)-1), make([]float64, 2*n)
			for i := range n {
				a[i] = -digit
			}
			s := signal{a[:n], a[n:]}
			(&plan{l, rootsFor(2 * n / leafLen), make([]float64, 4*chunkLen)}).convolve(s, s, 1)
			bound := 16 * math.Log2(float64(2*n/leafLen)) * 0x1p-53 * float64(n) * digit * digit
			for i, got := range a {
				if miss := math.Abs(got*leafLen/float64(n) - float64(min(i+1, 2*n-1-i))*digit*digit); miss > bound || bound >= 0.5 {
					t.Fatalf("length %d: coefficient %d is off by %g, and the bound is %g", n, i, miss, bound)
				}
			}
		}
	}
}

// Each root is checked in 200 bits against c₁ = i and c_2k = −c_2k+1 = √c_k.
func TestRootsAreWithinTheirBound(t *testing.T) {
	const in = interval.Prec(200)
	roots, random := rootsFor(1<<20), property.Random(2)
	for range property.Cases(200) {
		re, im := in.Int(0), in.Int(1)
		for k := 1; k < len(roots); {
			dRe, dIm := in.Sub(re, interval.Point(big.NewFloat(real(roots[k])))), in.Sub(im, interval.Point(big.NewFloat(imag(roots[k]))))
			if !in.Sub(in.Scale(in.Int(1), -106), in.Add(in.Sqr(dRe), in.Sqr(dIm))).IsPositive() {
				t.Fatalf("c_%d = %v is off by %v, %v", k, roots[k], dRe, dIm)
			}
			cos, sin := in.Sqrt(in.Scale(in.Add(in.Int(1), re), -1)), in.Sqrt(in.Scale(in.Sub(in.Int(1), re), -1))
			if im.IsNegative() { // the angle is between π and 2π
				cos = in.Neg(cos)
			}
			if re, im, k = cos, sin, 2*k; random.IntN(2) == 1 {
				re, im, k = in.Neg(re), in.Neg(im), k+1
			}
		}
	}
}

func TestAFaultyTransformIsCaught(t *testing.T) {
	faulty := portableLoops
	faulty.join = func(a signal, roots []complex128, half int) { portableLoops.join(a, roots, half); a.re[3] += 100 }
	x := edgy(property.Random(3), 5000, 4)
	want := new(big.Int).Mul(x, x)
	if new(big.Int).SetBits(faulty.product(x, x)).Cmp(want) == 0 || mul(new(big.Int), x, x, &faulty).Cmp(want) != 0 {
		t.Error("the fault had no effect, or was passed on")
	}
	if got, want := residue(x.Bits()), new(big.Int).Mod(x, big.NewInt(checkPrime)); got != want.Uint64() {
		t.Errorf("the residue is %d, not %d", got, want)
	}
}

// lowThresholds lets short numbers take the long ways on any machine.
func lowThresholds(t *testing.T) {
	before := productBits
	productBits, quotientBits = 1000, 4000
	t.Cleanup(func() { productBits, quotientBits = before, 3*before })
}

func TestIntegersAroundEveryThreshold(t *testing.T) {
	t.Run("as set", func(t *testing.T) { tryIntegers(t, byProcessor(1, 5)) })
	t.Run("low", func(t *testing.T) { lowThresholds(t); tryIntegers(t, 1) })
}

func tryIntegers(t *testing.T, stride int) {
	random, tried := property.Random(4), 0
	for _, centre := range []int{productBits, quotientBits, 2 * quotientBits, 4 * quotientBits} {
		for shape := range property.Cases(shapes * shapes) {
			if tried++; tried%stride != 0 {
				continue
			}
			x, y := edgy(random, centre+shape%3-1, shape), edgy(random, centre+shape/3%3-1, shape/shapes)
			if shape&1 == 1 {
				x.Neg(x)
			}
			if shape&2 == 2 {
				y.Neg(y)
			}
			product, alias := new(big.Int).Mul(x, y), new(big.Int).Set(x)
			if Mul(alias, alias, y).Cmp(product) != 0 {
				t.Fatalf("the product at %d bits, shape %d", centre, shape)
			}
			for _, dividend := range []*big.Int{product, new(big.Int).Sub(product, one), new(big.Int).Lsh(product, uint(2*centre))} {
				var q, r big.Int
				wantQ, wantR := new(big.Int).QuoRem(dividend, y, new(big.Int))
				if QuoRem(&q, &r, dividend, y); q.Cmp(wantQ) != 0 || r.Cmp(wantR) != 0 {
					t.Fatalf("the quotient at %d bits, shape %d", centre, shape)
				}
			}
			var root big.Int
			NewRoots().Sqrt(&root, product.Abs(product))
			below, above := new(big.Int).Sub(&root, big.NewInt(2)), new(big.Int).Add(&root, big.NewInt(2))
			if below.Mul(below, below).Cmp(product) >= 0 || above.Mul(above, above).Cmp(product) <= 0 {
				t.Fatalf("the root at %d bits, shape %d", centre, shape)
			}
			ten := decimal.Power(10, centre*3/10+shape)
			for _, m := range []*big.Int{x.Abs(x), ten, new(big.Int).Sub(ten, one)} {
				if Digits(m) != m.String() {
					t.Fatalf("the digits at %d bits, shape %d", centre, shape)
				}
			}
		}
	}
}

// Each result must hold the plain one for the ends of its operands, which is worked in far more bits, and be nearly as narrow.
func TestIntervalsAgainstThePlainOnes(t *testing.T) {
	lowThresholds(t)
	random := property.Random(5)
	for trial := range property.Cases(300) {
		in := Prec(leastBits - 1 + trial%3*(trial%300))
		draw := func() enclosure {
			m := edgy(random, []int{3, int(in) / 2, int(in), 2 * int(in)}[random.IntN(4)], random.IntN(shapes))
			if random.IntN(4) == 0 {
				m.Neg(m)
			}
			x := scaled(m, random.IntN(2001)-1000)
			if width := []int{0, 30, 64, 66, 70, int(in) / 2, int(in)}[random.IntN(7)]; width > 0 {
				x = interval.Prec(3*in).Ball(x, shortPrec.Scale(x, -width).Mag())
			}
			return x
		}
		x, y, r := draw(), draw(), big.NewRat(random.Int64N(99)-49, 7)
		if trial%5 == 0 { // too long to divide by in linear time
			r.Quo(r, new(big.Rat).SetInt(decimal.Power(7, int(in)/8)))
		}
		fine := interval.Prec(8 * in)
		for name, results := range map[string][3]enclosure{
			"x·y": {in.Mul(x, y), in.plain().Mul(x, y), fine.Mul(x, y)},
			"x²":  {in.Sqr(x), in.plain().Sqr(x), fine.Sqr(x)},
			"x/y": {in.Quo(x, y), in.plain().Quo(x, y), fine.Quo(x, y)},
			"√x":  {in.Sqrt(x), in.plain().Sqrt(x), fine.Sqrt(x)},
			"x⁵":  {in.Pow(x, 5), in.plain().Pow(x, 5), fine.Pow(x, 5)},
			"r·x": {in.Times(r, x), in.plain().Mul(in.Rat(r), x), fine.Quo(fine.Mul(scaled(r.Num()), x), scaled(r.Denom()))},
		} {
			got, plain, truth := results[0], results[1], results[2]
			if !got.Contains(truth.Lo()) || !got.Contains(truth.Hi()) || got.Accuracy() < min(plain.Accuracy(), int(in))-4 {
				t.Fatalf("trial %d: %s has %d bits, the plain one %d, and may miss the truth", trial, name, got.Accuracy(), plain.Accuracy())
			}
		}
		const digits = leastBits * 293 / 1000 // nearly all that the precision has
		want, wantOK := x.Round(digits)
		got, ok := Rounding(x, digits+3)(digits)
		if wantOK && x.Accuracy() < int(x.Prec())-8 && !ok || ok && wantOK && got.String() != want.String() {
			t.Fatalf("trial %d: the roundings differ", trial)
		}
	}
}

// Random operands hide the smallest terms under the rounding of the others. Here nothing is rounded.
func TestExactOperandsShowTheSmallestTerms(t *testing.T) {
	const in = Prec(leastBits)
	end := in.Add(in.Int(1), in.Scale(in.Int(1), -70))
	if x := in.Hull(in.Int(1), end); !in.Sqr(x).Contains(in.plain().Sqr(end).Hi()) {
		t.Error("the square misses the term dx·dy")
	}
	if got := withinTwo(big.NewInt(1000), 3); !got.Contains(big.NewFloat(8*998)) || !got.Contains(big.NewFloat(8*1002)) {
		t.Errorf("%v does not hold all that package isqrt allows", got)
	}
}

func TestStrings(t *testing.T) {
	for _, m := range []*big.Int{decimal.Power(10, 6000), decimal.Power(7, 6000), big.NewInt(5)} {
		for _, e := range []int{0, -2, -6002, -9000} {
			long := interval.NewDecimal(new(big.Int).Mul(m, big.NewInt(1000)), e-3)
			all := []interval.Decimal{interval.NewDecimal(m, e), long.Step(-1), long.Step(1), interval.NewDecimal(m, 50)}
			for i, text := range Strings(all...) {
				if text != all[i].String() {
					t.Errorf("decimal %d at the exponent %d differs", i, e)
				}
			}
		}
	}
}

func BenchmarkThresholds(b *testing.B) {
	random := property.Random(6)
	for _, bits := range []int{5000, 8000, 10_000, 16_600, 20_000, 33_220, 66_000, 332_200, 3_322_000} {
		x, y, z, r := edgy(random, bits, 4), edgy(random, bits, 4), new(big.Int), new(big.Int)
		product := new(big.Int).Mul(x, y)
		ways := []struct {
			name string
			run  func()
		}{
			{"product/plain", func() { z.Mul(x, y) }},
			{"product/portable", func() { mul(z, x, y, &portableLoops) }},
			{"product/long", func() { mul(z, x, y, byProcessor(&vectorLoops, &portableLoops)) }},
			{"quotient/plain", func() { z.QuoRem(product, y, r) }},
			{"quotient/long", func() { newDivisor(y, bits/2+1).divMod(z, r, product) }},
			{"root/long", func() { NewRoots().Sqrt(z, product) }},
			{"digits/plain", func() { _ = x.String() }},
			{"digits/long", func() { Digits(x) }},
		}
		for _, way := range ways {
			b.Run(fmt.Sprint(bits, "/", way.name), func(b *testing.B) {
				for b.Loop() {
					way.run()
				}
			})
		}
	}
}

func TestExtremeExponentsAreLeftToThePlainOperations(t *testing.T) {
	const in = Prec(leastBits)
	x, y := in.Scale(in.Int(1), -1000), in.Scale(in.Int(1), big.MinExp)
	if got := in.Quo(x, y); !got.IsBounded() || !got.Overlaps(in.plain().Quo(x, y)) {
		t.Errorf("the quotient is %s", got.Text(10))
	}
}

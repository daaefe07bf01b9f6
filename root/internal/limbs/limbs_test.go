package limbs

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/exactrisk/exact/internal/reference/property"
)

// fine is a scale at which every number of these tests is whole.
const fine = 1 << 19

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

// edgy returns a positive number of up to n limbs, whose first is at a place within reach of 0.
func edgy(random *rand.Rand, n, reach int) *Number {
	limbs, from := edgyLimbs(random, 1+random.IntN(n)), random.IntN(2*reach+1)-reach
	limbs[0] = max(limbs[0]>>(random.IntN(2)*random.IntN(limbBits)), 1)
	return &Number{limbs, from, from, from + len(limbs)}
}

// value adds up the limbs of x, in units of 2^−scale, and checks their ranges.
func value(t *testing.T, x *Number, scale int) *big.Int {
	t.Helper()
	sum := new(big.Int)
	for p := x.from; p < x.to; p++ {
		limb := x.buffer[p-x.origin]
		if limb >= base || p > x.from && limb < 0 || p == x.from && (limb < -base || limb == 0 || limb == -1 && p+1 < x.to) {
			t.Fatalf("limb %d is %d", p-x.from, limb)
		}
		sum.Add(sum.Lsh(sum, limbBits), big.NewInt(limb))
	}
	if sum.Sign() == 0 {
		return sum
	}
	return sum.Lsh(sum, uint(scale-limbBits*(x.to-1)))
}

// ratio returns x/2^e.
func ratio(x *big.Int, e int) float64 {
	f, _ := new(big.Float).SetMantExp(new(big.Float).SetInt(x), -e).Float64()
	return f
}

// lastUnit returns log₂ of the unit of the last limb that an operation keeps, in units of 2^−at.
func lastUnit(t *testing.T, scale int64, at int) int {
	unit := at - limbBits*(endOf(scale)-1)
	if below := at - int(scale) - unit; below < 32 || below >= 32+limbBits {
		t.Fatalf("the last limb ends %d bits below an ulp", below)
	}
	return unit
}

func TestVectorLoopsAreThePortableOnes(t *testing.T) {
	random := property.Random(2)
	for range property.Cases(3000) {
		n, factor := 1+random.IntN(70), random.Int64N(5)-2
		x, y, start := edgyLimbs(random, n), edgyLimbs(random, n+blockLen), (*[blockLen]int64)(edgyLimbs(random, blockLen))
		var got, want [blockLen]int64
		sumColumns(&got, start, factor, x, y)
		if sumColumnsPortable(&want, start, factor, x, y); got != want {
			t.Fatalf("the columns of %d rows differ", n)
		}
		plain := slices.Clone(y)
		if addTerms(y[1:], x, factor) != addTermsPortable(plain[1:], x, factor, 0) || !slices.Equal(y, plain) {
			t.Fatalf("the sums of %d limbs differ", n)
		}
	}
}

// One number goes through many sums, so that it changes sign, and grows and shrinks at both ends of its buffer.
func TestSums(t *testing.T) {
	onEachProcessor(t, func(t *testing.T, random *rand.Rand) {
		const at = 100 * limbBits
		var z Number
		for range property.Cases(20000) {
			x, factor, scale := edgy(random, 40, 15), random.Int64N(5)-2, random.Int64N(4000)-900
			switch random.IntN(5) {
			case 0:
				z.Clear()
			case 1: // all but the last limbs cancel
				x, factor = new(Number).Set(&z), -1
			case 2:
				x = new(Number).Add(-1, x, at)
			}
			want := value(t, x, at)
			want.Add(want.Mul(want, big.NewInt(factor)), value(t, &z, at))
			got := value(t, z.Add(factor, x, scale), at)
			if off := ratio(want.Sub(want, got), lastUnit(t, scale, at)); math.Abs(off) > math.Abs(float64(factor)) {
				t.Fatalf("the sum is off by %g units", off)
			}
			size := ratio(got, at+int(max(z.Exponent(), -at)))
			if z.Sign() != int64(got.Sign()) || math.Abs(size) > 1 || size > 0 && got.BitLen() != at+int(z.Exponent()) {
				t.Fatalf("%v has the sign %d and the exponent %d", got, z.Sign(), z.Exponent())
			}
		}
	})
}

func TestConversions(t *testing.T) {
	const at = 100 * limbBits
	random := property.Random(3)
	for range property.Cases(5000) {
		x, scale := edgy(random, 20, 5), random.Int64N(1800)-400
		whole, cut := value(t, x, at), uint(at-scale)
		m, e := x.Float()
		mantissa, _ := big.NewFloat(m).Int(nil)
		if off := ratio(mantissa.Sub(mantissa.Lsh(mantissa, uint(at+e)), whole), at+int(e)) / m; math.Abs(off) >= 0x1p-52 {
			t.Fatalf("the float is off by %g", off)
		}
		floor := new(big.Int).Rsh(whole, cut)
		if x.Int(new(big.Int), scale).Cmp(floor) != 0 {
			t.Fatalf("Int differs at the scale %d", scale)
		}
		if x.Floor(scale); value(t, x, at).Cmp(new(big.Int).Lsh(floor, cut)) != 0 {
			t.Fatalf("Floor differs at the scale %d", scale)
		}
		floor.Mul(floor, big.NewInt(1-2*random.Int64N(2)))
		if value(t, x.SetInt(floor, scale), at).Cmp(floor.Lsh(floor, cut)) != 0 {
			t.Fatalf("SetInt differs at the scale %d", scale)
		}
	}
}

// productError adds sign·x·y to z. It returns how much of the product was left out, as a share of its bound.
func productError(t *testing.T, w *Scratch, z *Number, sign int64, x, y *Number, scale int64, at int) float64 {
	t.Helper()
	before, product := value(t, z, 2*at), new(big.Int).Mul(value(t, x, at), value(t, y, at))
	added := value(t, w.AddProduct(z, sign, x, y, scale), 2*at)
	added.Mul(added.Sub(added, before), big.NewInt(sign))
	share := ratio(product.Sub(product, added), lastUnit(t, scale, 2*at)) / float64(2*(x.to-x.from))
	if product.Sign() < 0 || share > 1 {
		t.Fatalf("%d by %d limbs: the error is %g of its bound", x.to-x.from, y.to-y.from, share)
	}
	return share
}

func TestProducts(t *testing.T) {
	onEachProcessor(t, func(t *testing.T, random *rand.Rand) {
		var w Scratch
		worst := 0.0
		for trial := range property.Cases(6000) {
			n := []int{3, 40, 150}[trial%3]
			x, y, z := edgy(random, n, 4), edgy(random, n, 4), new(Number).Add(random.Int64N(3)-1, edgy(random, n, 4), fine)
			if trial%4 == 0 {
				y = x
			}
			scale := random.Int64N(limbBits*int64(n+16)) - 8*limbBits
			worst = max(worst, productError(t, &w, z, 1-2*random.Int64N(2), x, y, scale, 200*limbBits))
		}
		if worst < 0.6 {
			t.Errorf("the errors come to only %g of their bound", worst)
		}
	})
}

// Both halves of the square of β − 2²⁶ + 1 are next to β, and a column has more of them than 64 bits can hold.
func TestLongProductsDoNotOverflow(t *testing.T) {
	onEachProcessor(t, func(t *testing.T, _ *rand.Rand) {
		const n = 4500
		x := &Number{slices.Repeat([]int64{base - 1<<26 + 1}, n), 0, 0, n}
		for _, y := range []*Number{x, new(Number).Set(x)} {
			productError(t, new(Scratch), new(Number).Set(x), 1, x, y, n*limbBits, fine)
		}
	})
}

// The rows of a long product are taken in several passes, which end at different columns.
func TestLongProductsAtEveryLength(t *testing.T) {
	random := property.Random(5)
	var w Scratch
	for trial := range property.Cases(60) {
		n := maxRows - 2 + trial%4 + trial%3*random.IntN(maxRows/2+trial%60*8)
		x := &Number{edgyLimbs(random, n), 0, 0, n}
		x.buffer[0] |= 1
		y := []*Number{x, x, edgy(random, n, 2)}[trial%3]
		productError(t, &w, new(Number), 1, x, y, limbBits*int64(n+random.IntN(n+50)), 2000*limbBits)
	}
}

func TestFractions(t *testing.T) {
	onEachProcessor(t, func(t *testing.T, random *rand.Rand) {
		const at = 100 * limbBits
		var w Scratch
		worst := 0.0
		for trial := range property.Cases(20000) {
			most := uint64(1)<<(2+random.IntN(FractionBits-1)) - 1
			den := []uint64{most, most/2 + 1, 2 + random.Uint64N(most-1)}[trial%3]
			num := []uint64{1, den - 1, random.Uint64N(den), random.Uint64N(den)}[trial%4]
			x, scale := edgy(random, 30, 4), random.Int64N(2000)-300
			want := value(t, x, at)
			want.Quo(want.Mul(want, new(big.Int).SetUint64(num)), new(big.Int).SetUint64(den))
			off := ratio(want.Add(want, value(t, w.AddFraction(new(Number), -1, NewFraction(num, den), x, scale), at)), lastUnit(t, scale, at))
			if worst = max(worst, off); off < 0 || off >= 4 {
				t.Fatalf("%d/%d: the result is low by %g units", num, den, off)
			}
		}
		if worst < 2.5 {
			t.Errorf("the errors come to only %g units", worst)
		}
	})
}

// rootCase draws factors whose root may be exact, or have long runs of zeros or ones.
func rootCase(random *rand.Rand, trial int) (x, y *Number, scale int64) {
	n := []int{2, 12, 40, 130}[trial%4]
	x, y, scale = edgy(random, n, 3), edgy(random, n, 3), random.Int64N(limbBits*int64(n+8))-4*limbBits
	if trial%3 == 0 {
		y.Set(x).Add(random.Int64N(2), edgy(random, 2, n), fine)
	}
	return x, y, scale
}

// rootError returns |xy − z²|/√(xy) in ulps, which bounds |z − √(xy)|. It is infinite for z < 0.
func rootError(t *testing.T, z, x, y *Number, scale int64) float64 {
	const at = 280 * limbBits
	product, root := new(big.Int).Mul(value(t, x, at), value(t, y, at)), value(t, z, at)
	if root.Sign() < 0 {
		return math.Inf(1)
	}
	rest := root.Sub(product, root.Mul(root, root))
	return math.Abs(ratio(rest.Quo(rest, product.Sqrt(product)), at-int(scale)))
}

// A sloppy proposer spoils each block of the estimator, and counts them.
type sloppy struct {
	estimator
	spoil  func(block *Number, sign int64) int64
	blocks int
}

func (s *sloppy) next(block, rest, twice *Number, end int) int64 {
	s.blocks++
	return s.spoil(block, s.estimator.next(block, rest, twice, end))
}

func TestGeometricMean(t *testing.T) {
	onEachProcessor(t, func(t *testing.T, random *rand.Rand) {
		var w Scratch
		var z Number
		counted, enough := sloppy{spoil: func(_ *Number, sign int64) int64 { return sign }}, 0
		for trial := range property.Cases(1500) {
			x, y, scale := rootCase(random, trial)
			if !w.GeometricMean(&z, x, y, scale) || rootError(t, &z, x, y, scale) > 0.5 {
				t.Fatalf("trial %d: the root failed, or is off by %g ulps", trial, rootError(t, &z, x, y, scale))
			}
			w.geometricMean(&z, x, y, scale, &counted)
			enough += (z.to-z.from)/(blockDigits-1) + 1
		}
		if counted.blocks > enough {
			t.Errorf("the roots took %d blocks, where %d are enough", counted.blocks, enough)
		}
	})
}

// A root that fails stalls its sweep. Next to a tie between two digits, a block that ends early could repeat for ever.
func TestRootsNeverFail(t *testing.T) {
	random := property.Random(9)
	var w Scratch
	var z Number
	for trial := range property.Cases(20000) {
		x, y, scale := rootCase(random, trial)
		if trial%5 == 0 {
			y = edgy(random, 40, 1)
			x.Set(y)
		}
		if !w.GeometricMean(&z, x, y, scale) {
			t.Fatalf("trial %d failed", trial)
		}
	}
}

// The estimator is so good that only spoilt blocks bring a root near its bound.
func TestPoorBlocksNeverGiveAWrongRoot(t *testing.T) {
	random := property.Random(4)
	var w Scratch
	var z Number
	worst, refused := 0.0, 0
	for trial := range property.Cases(2000) {
		x, y, scale := rootCase(random, trial)
		spoil := []func(*Number, int64) int64{
			func(block *Number, sign int64) int64 { // by up to an ulp
				block.Add(1, new(Number).SetInt(big.NewInt(random.Int64N(2001)-1000), scale+10), scale)
				return sign
			},
			func(_ *Number, sign int64) int64 { return -sign },
			func(block *Number, sign int64) int64 { // the same term, but from a block that is no factor of a product
				block.Set(new(Number).Add(-1, block, scale))
				return -sign
			},
			func(block *Number, sign int64) int64 { // this leads to the negative root
				block.Set(new(Number).Add(sign, block, fine).Add(2, &z, fine))
				return -1
			},
		}[max(trial%7-3, 0)]
		if !w.geometricMean(&z, x, y, scale, &sloppy{spoil: spoil}) {
			refused++
		} else if worst = max(worst, rootError(t, &z, x, y, scale)); worst > 0.25+1.0/64 {
			t.Fatalf("trial %d: the root is off by %g ulps", trial, worst)
		}
	}
	if worst < 0.2 || refused < property.Cases(300) {
		t.Errorf("the errors come to only %g ulps, and only %d roots were refused", worst, refused)
	}
}

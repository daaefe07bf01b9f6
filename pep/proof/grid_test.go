package proof

import (
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/bigrec"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
)

// These tests use grids so coarse that a radius which is short by one unit shows.

var (
	fractions = rapid.Custom(func(t *rapid.T) *big.Rat {
		return big.NewRat(rapid.Int64Range(-30, 30).Draw(t, "top"), rapid.Int64Range(1, 12).Draw(t, "bottom"))
	})
	grids = rapid.Map(rapid.Int64Range(1, 300), func(unit int64) grid { return grid{big.NewInt(unit)} })
	signs = rapid.Map(rapid.Int64Range(-1, 1), whole)
)

func (g grid) value(count *big.Int) *big.Rat { return new(big.Rat).SetFrac(count, g.unit) }

func (g grid) mustHold(t *rapid.T, what string, x ball, want *big.Rat) {
	if miss := sub(g.value(x.mid), want); miss.Abs(miss).Cmp(g.value(x.rad)) > 0 {
		t.Fatalf("%s is %v ± %v in units of 1/%v, and misses %v", what, x.mid, x.rad, g.unit, want)
	}
}

func (g grid) mustHoldAll(t *rapid.T, what string, v vector, want rats) {
	for a := range want {
		x := g.ball(whole(0))
		if a < len(v.mid) {
			x = ball{&v.mid[a], v.rad}
		}
		g.mustHold(t, what, x, want[a])
	}
}

func TestEveryOperationEnclosesItsResult(t *testing.T) {
	property.Check(t, 3000, func(t *rapid.T) {
		on, lists := grids.Draw(t, "grid"), rapid.SliceOfN(fractions, 3, 3)
		r, s, u, v := fractions.Draw(t, "r"), fractions.Draw(t, "s"), lists.Draw(t, "u"), lists.Draw(t, "v")
		on.mustHold(t, "r + s", on.ball(r).add(on.ball(s)), add(r, s))
		on.mustHold(t, "r − s", on.ball(r).sub(on.ball(s)), sub(r, s))
		on.mustHold(t, "r·s", on.ball(r).times(s), mul(r, s))
		wide, corner := on.ball(r).widen(on.ball(s)), add(r, mul(signs.Draw(t, "sign"), s))
		on.mustHold(t, "r ± s", wide, corner)
		sum, want := on.sum(term{on.ball(whole(1)), on.vector(u)}, term{wide.neg(), on.vector(v)}), less(u, corner, v)
		on.mustHoldAll(t, "u − (r ± s)·v", sum, want)
		on.squared().mustHold(t, "⟨u, v⟩", inner(on.vector(u), on.vector(v)), plainInner(u, v))
		on.squared().mustHold(t, "its square", inner(sum, sum), plainInner(want, want))
	})
}

func TestSigns(t *testing.T) {
	for _, c := range []struct {
		mid, rad              int64
		nonNegative, positive verdict
	}{{0, 0, holds, fails}, {0, 1, open, open}, {1, 1, holds, open}, {2, 1, holds, holds}, {-1, 1, open, fails}, {-2, 1, fails, fails}} {
		x := ball{big.NewInt(c.mid), big.NewInt(c.rad)}
		if x.nonNegative() != c.nonNegative || x.positive() != c.positive {
			t.Errorf("%+v: got %v and %v", c, x.nonNegative(), x.positive())
		}
	}
}

// The matrices are Gram matrices of low rank, moved a little, so most lie next to the edge of the cone.
func TestSemidefiniteNeverContradictsElimination(t *testing.T) {
	seen := map[verdict]int{}
	property.Check(t, 3000, func(t *rapid.T) {
		n := rapid.IntRange(1, 5).Draw(t, "n")
		f := newForm(n)
		for range rapid.IntRange(0, n).Draw(t, "rank") {
			v := grid{one}.vector(rapid.SliceOfN(rapid.Map(rapid.Int64Range(-3000, 3000), whole), n, n).Draw(t, "v"))
			f.add(v, v)
		}
		shift := rapid.OneOf(rapid.Int64Range(-1, 1), rapid.Int64Range(-1e5, 1e5)).Draw(t, "shift")
		f.rad.SetInt64(rapid.SampledFrom([]int64{0, 0, 1, 30_000}).Draw(t, "rad"))
		member := make([]rats, n)
		for a := range n {
			f.half[a][a].Add(&f.half[a][a], big.NewInt(shift))
			member[a] = zeros(n)
			for b := range a + 1 {
				entry := new(big.Rat).SetInt(new(big.Int).Add(&f.half[a][b], &f.half[b][a]))
				member[a][b] = add(entry, mul(signs.Draw(t, "sign"), new(big.Rat).SetInt(f.rad)))
				member[b][a] = member[a][b]
			}
		}
		got, want := ref.Must(f.semidefinite(t.Context()))(t), plainSemidefinite(member)
		seen[got]++
		if got == open && f.rad.Sign() == 0 || got != open && (got == holds) != want {
			t.Fatalf("the verdict is %v, and a member has %v", got, want)
		}
	})
	if len(seen) != 3 {
		t.Errorf("not every verdict came up: %v", seen)
	}
}

// The proof needs δ > n·(rad + |E_ab|) for every entry of the error E of the integer factor.
func TestTheMarginCoversTheErrorOfTheFactor(t *testing.T) {
	property.Check(t, 500, func(t *rapid.T) {
		n := rapid.IntRange(1, 4).Draw(t, "n")
		f := newForm(n)
		f.rad.SetInt64(rapid.SampledFrom([]int64{0, 1, 100}).Draw(t, "rad"))
		for a := range n {
			f.half[a][a].SetInt64(rapid.Int64Range(1e6, 2e6).Draw(t, "diagonal"))
			for b := range a {
				f.half[a][b].SetInt64(rapid.Int64Range(-3e5, 3e5).Draw(t, "entry"))
			}
		}
		delta, _ := f.margin()
		for _, shift := range []*big.Int{delta, new(big.Int).Neg(delta)} {
			matrix, factor := f.shifted(shift), f.shifted(shift)
			if !ref.Must(cholesky(t.Context(), factor))(t) {
				t.Fatal("a matrix with a dominant diagonal has no factor")
			}
			for a := range n {
				for b := range a + 1 {
					e := dot(factor[b], factor[a])
					if need := int64(n) * (f.rad.Int64() + e.Sub(e, &matrix[a][b]).Abs(e).Int64()); delta.Int64() <= need {
						t.Fatalf("δ is %v, and entry (%d, %d) needs more than %d", delta, a, b, need)
					}
				}
			}
		}
	})
}

// The multipliers are arbitrary but for their balance, and the true steps are at a corner of their box.
func TestTheRemainderEnclosesThePlainForm(t *testing.T) {
	property.Check(t, 300, func(t *rapid.T) {
		n, on := rapid.IntRange(1, 3).Draw(t, "N"), grid{big.NewInt(rapid.Int64Range(1, 1e6).Draw(t, "unit"))}
		w := rapid.SampledFrom([]string{"x", "f", "g", "0.2,0.3,0.5"}).Draw(t, "w")
		c := Certificate{Upper: fractions.Draw(t, "upper"), Setting: Setting{
			ref.Rat(rapid.SampledFrom([]string{"0", "1/7", "0.9"}).Draw(t, "q")), ref.Must(bigrec.ParseWeights(w))(t),
			rapid.SampledFrom([]Measure{X, F, G}).Draw(t, "measure"),
		}}
		radius := big.NewRat(rapid.Int64Range(0, 2).Draw(t, "radius"), 100)
		draw := func() (steps, corner [][]*big.Rat) {
			for k := range n {
				steps = append(steps, rapid.SliceOfN(fractions, k+1, k+1).Draw(t, "row"))
				corner = append(corner, less(steps[k], radius, rapid.SliceOfN(signs, k+1, k+1).Draw(t, "corner")))
			}
			return steps, corner
		}
		var corner, proxCorner [][]*big.Rat
		c.Steps, corner = draw()
		if rapid.Bool().Draw(t, "proximal") {
			c.W = X.Weights()
			c.ProxSteps, proxCorner = draw()
			for range rapid.IntRange(0, 5).Draw(t, "count") {
				index := rapid.OneOf(rapid.Just(Star), rapid.IntRange(1, n))
				c.ProxMultipliers = append(c.ProxMultipliers, Multiplier{index.Draw(t, "i"), index.Draw(t, "j"), fractions.Draw(t, "mu")})
			}
		}
		for range rapid.IntRange(0, 5).Draw(t, "count") {
			index := rapid.IntRange(Star, n)
			c.Multipliers = append(c.Multipliers, Multiplier{index.Draw(t, "i"), index.Draw(t, "j"), fractions.Draw(t, "lambda")})
		}
		for k, coefficient := range c.plainBalance() {
			switch {
			case c.ProxSteps == nil:
				c.Multipliers = append(c.Multipliers, Multiplier{k, Star, coefficient})
			case k%2 == 0:
				c.Multipliers = append(c.Multipliers, Multiplier{k / 2, Star, coefficient})
			default:
				c.ProxMultipliers = append(c.ProxMultipliers, Multiplier{k/2 + 1, Star, coefficient})
			}
		}
		if err := c.verifyBalance(t.Context()); err != nil {
			t.Fatal(err)
		}

		got := ref.Must(c.remainder(t.Context(), on, radius))(t)
		c.Steps, c.ProxSteps = corner, proxCorner
		middle, dropped := got.shifted(new(big.Int)), c.plainOrder()-len(got.half)
		for a, row := range c.plainForm() {
			for b, want := range row[:a+1] {
				entry := on.ball(whole(0))
				if b >= dropped {
					entry = ball{&middle[a-dropped][b-dropped], got.rad}
				}
				on.squared().mustHold(t, "an entry", entry, want)
			}
		}
	})
}

// The numbers lie next to powers of two, where a slot that is a bit too short or a lost borrow shows.
func TestPackedRowsAgreeWithPlainSums(t *testing.T) {
	packed := 0
	property.Check(t, 3000, func(t *rapid.T) {
		numbers := func(bits int) *rapid.Generator[big.Int] {
			return rapid.Custom(func(t *rapid.T) (x big.Int) {
				x.Lsh(one, uint(rapid.SampledFrom([]int{0, bits / 2, bits, bits}).Draw(t, "bits"))).Sub(&x, one)
				return *x.Mul(&x, big.NewInt(rapid.SampledFrom([]int64{-1, 1, 1}).Draw(t, "sign")))
			})
		}
		sizes := rapid.SampledFrom([]int{1, 29, 30, 31, 32, 61, 62, 63, 64, 65, 127, 2000})
		entryBits, factorBits := sizes.Draw(t, "entry bits"), sizes.Draw(t, "factor bits")
		rows := rapid.SliceOfN(rapid.SliceOfN(numbers(entryBits), 0, 4), 1, 7).Draw(t, "rows")
		factors := rapid.SliceOfN(numbers(factorBits), 0, len(rows)).Draw(t, "factors")
		r := pack(rows, rapid.SampledFrom([]int{factorBits, factorBits, factorBits / 2}).Draw(t, "promised bits"))
		if r.packed != nil {
			packed++
		}
		for a, got := range r.combination(factors, 4) {
			want := new(big.Int)
			for i := range factors {
				if a < len(rows[i]) {
					want.Add(want, new(big.Int).Mul(&factors[i], &rows[i][a]))
				}
			}
			if got.Cmp(want) != 0 {
				t.Fatalf("entry %d is %v, not %v", a, &got, want)
			}
		}
	})
	if packed == 0 {
		t.Error("nothing was packed")
	}
}

// With c + e + f = 3 + 53 + 8 bits, the sums need a whole word and then a sign.
func TestASlotHasRoomForTheLargestSum(t *testing.T) {
	const entry, factor, rows = 1<<53 - 1, 255, 7
	row, want := []big.Int{*big.NewInt(entry), *big.NewInt(-entry)}, new(big.Int).SetUint64(rows*factor*entry)
	got := pack(slices.Repeat([][]big.Int{row}, rows), 8).combination(slices.Repeat([]big.Int{*big.NewInt(factor)}, rows), 2)
	if got[0].Cmp(want) != 0 || got[1].Cmp(new(big.Int).Neg(want)) != 0 {
		t.Errorf("the sums are %v and %v, not ±%v", &got[0], &got[1], want)
	}
}

// The digits of 5 − 2^W, cut to one slot, would read as −5.
func TestAPackedRowIsNeverCutShort(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("a row that is longer than the result gives a result")
		}
	}()
	pack([][]big.Int{{*big.NewInt(5), *big.NewInt(-1)}}, 8).combination([]big.Int{*big.NewInt(1)}, 1)
}

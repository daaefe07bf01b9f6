package limbs

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/exactrisk/exact/internal/reference/property"
)

// A rootCase has factors whose root may be exact, or have long runs of zeros or ones.
type rootCase struct {
	x, y  *Number
	scale int64
}

func newRootCase(random *rand.Rand, trial int) rootCase {
	n := []int{2, 12, 40, 130}[trial%4]
	if trial%250 == 0 { // the rest has to pass its carries on
		n = 1500
	}
	frame, scale := someFrame(random, n)
	x, y := edgy(random, frame, frame.from+1), edgy(random, frame, frame.from+1+random.IntN(2)*random.IntN(n))
	if trial%3 == 0 {
		y.Sum(1, x, random.Int64N(2), edgy(random, frame, frame.from+1+random.IntN(n)), 0, x)
	}
	return rootCase{x, y, scale}
}

// miss returns |xy − z²|/√(xy) in ulps, which bounds |z − √(xy)|, given −z. It is infinite for z < 0.
func (c rootCase) miss(t *testing.T, negated *Number) float64 {
	at := c.x.frame.to
	product, root := new(big.Int).Mul(value(t, c.x, at), value(t, c.y, at)), value(t, negated, at)
	if root.Sign() > 0 {
		return math.Inf(1)
	}
	rest := root.Sub(product, root.Mul(root, root))
	return math.Abs(ratio(rest.Quo(rest, product.Sqrt(product)), limbBits*at-int(c.scale)))
}

// A sloppy proposer spoils the blocks of the estimator after the first, and counts them.
type sloppy struct {
	estimator
	spoil  func(digits []int64, place int, twice *Number) ([]int64, int)
	blocks int
}

func (s *sloppy) next(rest, twice *Number, restExponent int64, end int) ([]int64, int) {
	digits, place := s.estimator.next(rest, twice, restExponent, end)
	if s.blocks++; s.spoil == nil {
		return digits, place
	}
	return s.spoil(digits, place, twice)
}

func TestRoots(t *testing.T) {
	onEachProcessor(t, func(t *testing.T, random *rand.Rand) {
		var w Root
		var z Number
		for trial := range property.Cases(1500) {
			c, counted := newRootCase(random, trial), sloppy{}
			if !w.subtract(z.Clear(c.x.frame), c.x, c.y, c.scale, &counted) || c.miss(t, &z) > 0.5 {
				t.Fatalf("trial %d: the root failed, or is off by %g ulps", trial, c.miss(t, &z))
			}
			if n := z.to - w.twice.from; counted.blocks > n/(blockDigits-1)+6 {
				t.Fatalf("trial %d: a root of %d limbs took %d blocks", trial, n, counted.blocks)
			}
		}
	})
}

// A root that fails stalls its sweep.
func TestRootsNeverFail(t *testing.T) {
	random := property.Random(9)
	var w Root
	var z Number
	for trial := range property.Cases(20000) {
		if c := newRootCase(random, trial); !w.Subtract(z.Clear(c.x.frame), c.x, c.y, c.scale) {
			t.Fatalf("trial %d failed", trial)
		}
	}
}

// Four times the root only just fits the frame. The rest needs room for its square, and its own guard bits.
func TestRootsThatFillTheirFrame(t *testing.T) {
	onEachProcessor(t, func(t *testing.T, random *rand.Rand) {
		var w Root
		var z Number
		for trial := range property.Cases(300) {
			frame, scale := someFrame(random, 40)
			c := rootCase{edgy(random, frame, frame.from), edgy(random, frame, frame.from), scale}
			for _, x := range []*Number{c.x, c.y} {
				x.from, x.at(frame.from)[0] = frame.from, (base/4-1)>>(random.IntN(2)*random.IntN(limbBits-2))
			}
			if !w.Subtract(z.Clear(frame), c.x, c.y, scale) || c.miss(t, &z) > 0.5 {
				t.Fatalf("trial %d: the root failed, or is off by %g ulps", trial, c.miss(t, &z))
			}
			value(t, &w.rest, w.rest.frame.to)
			if least := (c.x.Exponent() + c.y.Exponent() - 2) >> 1; limbBits*int64(w.rest.frame.to-1) < scale-least+guardBits {
				t.Fatalf("trial %d: the frame of the rest ends too soon", trial)
			}
		}
	})
}

// A script proposes blocks of one digit, all at one place.
type script struct {
	digits []int64
	place  int
}

func (s *script) first(_, _ *Number) (digits []int64, place int) {
	n := min(len(s.digits), 1)
	digits, s.digits = s.digits[:n], s.digits[n:]
	return digits, s.place
}

func (s *script) next(_, _ *Number, _ int64, _ int) ([]int64, int) { return s.first(nil, nil) }

// The root is 5, in the first limb of its frame. Each script has to be refused at its last block but one.
func TestRootStaysPositiveAndInItsFrame(t *testing.T) {
	const scale = 100
	frame := NewFrame(0, scale)
	x := numberAt(frame, frame.from, []int64{5})
	for name, digits := range map[string][]int64{
		"the negative root leaves no rest": {10, -15, 1},
		"the root comes to 0":              {10, -10, 5},
		"the old z and the new are 0":      {10, -20, 1},
		"their sum is negative":            {10, -25, 1},
		"their sum outgrows the frame":     {base/2 - 1, 3, 1},
		"2z outgrows the frame":            {base/2 + 1, 1},
	} {
		var w Root
		blocks := script{digits, frame.from}
		if w.subtract(new(Number).Clear(frame), x, x, scale, &blocks) || len(blocks.digits) != 1 {
			t.Errorf("%s, but the root went on", name)
		}
	}
}

// The estimator is so good that only spoilt blocks bring a root near its bound, or reach the guards.
func TestPoorBlocksNeverGiveAWrongRoot(t *testing.T) {
	random := property.Random(4)
	var w Root
	var z Number
	worst, refused := 0.0, 0
	for trial := range property.Cases(3000) {
		c := newRootCase(random, trial)
		last, below := placeOf(c.scale + 10)
		spoil := []func([]int64, int, *Number) ([]int64, int){
			func(digits []int64, place int, _ *Number) ([]int64, int) { // by up to an ulp
				if i := last - place; 0 <= i && i < len(digits) {
					digits[i] += (random.Int64N(2001) - 1000) << below
				}
				return digits, place
			},
			func(digits []int64, place int, _ *Number) ([]int64, int) { return digits, place - 1 - random.IntN(20) },
			func(digits []int64, place int, _ *Number) ([]int64, int) { return digits, place + 1 },
			func(digits []int64, place int, _ *Number) ([]int64, int) {
				return append(digits[:0], random.Int64(), -random.Int64()), place
			},
			func(_ []int64, _ int, twice *Number) ([]int64, int) { // this leads to the negative root
				digits := slices.Clone(twice.part(twice.from, min(twice.to, twice.from+blockLen)))
				for i := range digits {
					digits[i] = -digits[i]
				}
				return digits, twice.from
			},
			func(_ []int64, _ int, twice *Number) ([]int64, int) { return []int64{mask}, twice.frame.from }, // 2z outgrows the frame
		}[max(trial%11-5, 0)]
		if !w.subtract(z.Clear(c.x.frame), c.x, c.y, c.scale, &sloppy{spoil: spoil}) {
			refused++
		} else if worst = max(worst, c.miss(t, &z)); worst > 0.25+1.0/128 {
			t.Fatalf("trial %d: the root is off by %g ulps", trial, worst)
		}
	}
	if worst < 0.2 || refused < property.Cases(300) {
		t.Errorf("the errors come to only %g ulps, and only %d roots were refused", worst, refused)
	}
}

// The limbs after the one that is read last can add nearly maxLoad to it, or cancel it.
func TestFoldKeepsTheValueAndBoundsIt(t *testing.T) {
	random := property.Random(6)
	for trial := range property.Cases(5000) {
		frame, _ := someFrame(random, 12)
		z := edgy(random, frame, frame.from-1)
		z.to, z.load = frame.to, maxLoad
		for p, limbs := 0, z.part(z.from, z.to); p < len(limbs); p++ {
			limbs[p] = random.Int64N(2*maxLoad+100) - maxLoad - 50
			if p++; p < len(limbs) {
				limbs[p] = []int64{maxLoad*base - 1, 1 - maxLoad*base, -min(max(limbs[p-1], 1-maxLoad), maxLoad-1) * base}[random.IntN(3)]
			}
		}
		want := value(t, z, frame.to)
		if exponent := z.fold(); value(t, z, frame.to).Cmp(want) != 0 || int64(want.BitLen()-limbBits*frame.to) > exponent {
			t.Fatalf("trial %d: the value has changed, or is not below 2^%d", trial, exponent)
		}
	}
}

// The later limbs lift the first one just past a power of two. A rest may also have no limbs at all.
func TestFoldAtItsExtremes(t *testing.T) {
	frame := NewFrame(0, 100)
	z := numberAt(frame, 0, []int64{2048 - maxLoad, maxLoad*base - 1, maxLoad*base - 1})
	if exponent := z.fold(); exponent < 12 {
		t.Errorf("a number above 2048 is not below 2^%d", exponent)
	}
	if exponent := z.Clear(frame).fold(); exponent > -100 {
		t.Errorf("0 is only below 2^%d", exponent)
	}
}

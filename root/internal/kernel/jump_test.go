package kernel

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
)

// slowProblems draws problems in which u changes slowly, with s of either sign.
func slowProblems(maxN int) *rapid.Generator[bigrec.Problem] {
	return rapid.Custom(func(t *rapid.T) bigrec.Problem {
		q := rapid.SampledFrom([]string{"0", "1e-30", "1e-12", "1/7000000", "1e-6", "3e-5", "1/1025"}).Draw(t, "q")
		weights := []string{"x", "1,1,1", "1e-6,1,0", "f", "g", "0,1,1", "0,1e-5,1"}
		if q == "0" {
			weights = weights[:3]
		}
		return ref.Problem(t, rapid.IntRange(300, maxN).Draw(t, "N"), q, rapid.SampledFrom(weights).Draw(t, "w"))
	})
}

// reckless plans jumps at random, with no regard for accuracy: only the proof holds them back.
func reckless(seed uint64) func(*sweeper) jumpPlan {
	random := rand.New(rand.NewPCG(seed, 0))
	return func(sw *sweeper) jumpPlan {
		degree := minDegree + random.IntN(20)
		return jumpPlan{
			steps: min(2*degree<<random.IntN(7), sw.k-2), degree: degree, bits: sw.stepper.prec + degree*(4+random.IntN(8)),
			log2Mismatch: 2*sw.tube.bc().log2() - 20 - 40*random.Float64(), wait: 40,
		}
	}
}

// η ranges from far below the root, past it, to beyond the edge of order.
func TestJumpsAgreeWithSteps(t *testing.T) {
	outcomes := map[string]int{}
	property.Check(t, 250, func(t *rapid.T) {
		p := slowProblems(6000).Draw(t, "problem")
		eta := times(roughRoot(p, 24), rapid.Int64Range(-15, 40).Draw(t, "k"), rapid.IntRange(4, 22).Draw(t, "bits"))
		prec := rapid.UintRange(20, 70).Draw(t, "prec") + p.GuardBits()*rapid.UintRange(1, 2).Draw(t, "halves")/2
		plain, wantErr := runPlainly(p, eta, 2*prec+100)

		sw, err := newSweeper(p, eta, prec)
		if err != nil {
			return
		}
		if rapid.Bool().Draw(t, "reckless") {
			sw.planJump = reckless(rapid.Uint64().Draw(t, "seed"))
		}
		w, err := sw.run(ctx)
		switch {
		case errors.Is(err, bigrec.ErrUndecided):
		case errors.Is(err, bigrec.ErrNotOrdered) && errors.Is(wantErr, bigrec.ErrNotOrdered):
			outcomes["not ordered"] += min(sw.jumped, 1)
		case err == nil && wantErr == nil && inside(plain.H, w.H):
			outcomes[fmt.Sprint("s of sign ", p.Kappa().Sign())] += min(sw.jumped, 1)
			near := times(eta, -1, w.Log2Curvature()+12)
			if h := w.ResidualNear(ref.Must(runPlainly(p, times(eta, -1, w.Log2Curvature()+10), 2*prec))(t), near); !inside(ref.Must(runPlainly(p, near, 2*prec+100))(t).H, h) {
				t.Fatalf("Near gives %v", h)
			}
		default:
			t.Fatalf("with jumps: %+v, %v; in steps: %+v, %v", w, err, plain, wantErr)
		}
	})
	if len(outcomes) < 4 || slices.Min(slices.Collect(maps.Values(outcomes))) < 5 {
		t.Errorf("too few cases with jumps: %v", outcomes)
	}
}

// The constants must satisfy the inequalities that docs/proofs/jumps.md has for them.
func TestConstantsOfAJumpFitTheProof(t *testing.T) {
	mostY := math.Sqrt(1 + 1.0/mismatchShare)                          // Y/y
	mostK := 1/(fallPerStep*2.0*minDegree) + 2*math.Exp2(maxLog2Q/2.0) // K/y
	loss := 2 * mostY * mostK                                          // of y², in a step
	for name, holds := range map[string]bool{
		"Q₀ bounds the nodes":     (12.01+75.0/1280)*(1+0x1p-7) <= mismatchUlps,
		"u falls in a good step":  mostK < math.Sqrt(1-1.0/mismatchShare),
		"y falls by at most 1.3K": (1-math.Sqrt(1-loss))/mostK <= 1.3,
		"y stays above the floor": 1.99-1.3/fallPerStep > 1,
		"h bounds the drop of u":  (mostY+1.0/roundingShare)*2/(1-math.Exp2(maxLog2Q)) <= dropPerFall,
		"h is below a quarter":    dropPerFall*mostK < 0.25,
	} {
		if !holds {
			t.Error("it is false that", name)
		}
	}
}

// Follow the polynomial of a proved jump index by index, and hold each bound to it.
func TestBoundsOfAJump(t *testing.T) {
	worst := map[string]float64{}
	property.Check(t, 200, func(t *rapid.T) {
		p := slowProblems(1e5).Draw(t, "problem")
		eta := roughRoot(p, 4)
		sw := ref.Must(newSweeper(p, eta, 40+p.GuardBits()))(t)
		for range rapid.IntRange(1, min(p.N()-200, 3000)).Draw(t, "first steps") {
			if err := sw.step(); err != nil {
				t.Fatal(err)
			}
		}
		plan := reckless(rapid.Uint64().Draw(t, "seed"))(sw)
		sw.poly.fine = sw.stepper.finer(plan.bits)
		if err := sw.poly.fit(ctx, plan.degree); err != nil {
			t.Fatal(err)
		}
		radius, _ := sw.chooseCircle(plan)
		steps := min(plan.steps, 400)
		j, err := sw.prove(steps, radius)
		for err != nil && steps > 2*plan.degree {
			steps = steps * 9 / 10
			j, err = sw.prove(steps, radius)
		}
		if err != nil {
			return
		}

		note := func(name string, value, bound magnitude) { worst[name] = max(worst[name], value.quo(bound).float64()) }
		f := newModel(sw.stepper.q, sw.s0, plan.bits)
		size := func(x *interval.Interval) magnitude { return magFloat(x.Mag()) }
		nu, lambda := sw.fallBound()
		path, product, u := sw.tube, pow2(0), interval.Point(sw.poly.at(0))
		gFirst := path.b2.mul(path.u).sqrt()
		for i := range steps {
			next := interval.Point(sw.poly.at(i + 1))
			b2, c2, midpoint := f.parts(u)
			nextB2, nextC2, _ := f.parts(next)
			y, drop := f.in.Sub(midpoint, next), f.in.Sub(u, next)
			if !y.IsPositive() || !drop.IsPositive() || !nextB2.IsPositive() {
				t.Fatalf("the polynomial leaves the orbit at t = %d", i)
			}
			bc := f.in.Sqrt(f.in.Mul(b2, c2))
			mismatch, fall := size(f.in.Sub(f.in.Sqr(y), f.in.Mul(b2, c2))), nu.add(lambda.mul(size(bc)))
			note("Q", mismatch, j.mismatch)
			if i < plan.degree {
				note("Q at a node", mismatch, sw.nodeMismatch(plan.bits))
			}
			note("the fall of bc", size(f.in.Sub(bc, f.in.Sqrt(f.in.Mul(nextB2, nextC2)))), fall.times(fallPerStep))
			note("the drop of u", size(drop), size(u).mul(fall).quo(size(bc)).times(dropPerFall))

			a := size(nextB2).quo(size(b2)).sqrt().mul(size(next).add(path.qBar.mul(size(u)))).quo(size(c2))
			product = normalize(product.m*a.m, product.e+a.e)
			path.err = a.mul(path.err).add(size(f.in.Sub(y, bc)))
			path.slope = a.mul(path.slope).add(size(c2).quo(size(b2)).sqrt().times(0.5))
			path.u, path.b2, path.ulp, u = size(next), size(nextB2), negligible, next
			path.perB2 = pow2(0).quo(path.b2)
			path.accumulate()
		}
		if sw.land(j, u.Lo()) == nil {
			note("the product of A", product, j.growth.mul(path.b2.mul(path.u).sqrt()).quo(gFirst).times(1+1e-9))
			note("e", path.err, sw.tube.err)
			note("S", path.slope, sw.tube.slope)
			note("T₀", path.roundingLoad, sw.tube.roundingLoad)
			note("Γ", path.curvature, sw.tube.curvature)
		}
	})
	t.Log(worst)
	for name, least := range map[string]float64{
		"Q": 1e-3, "Q at a node": 0.1, "the fall of bc": 0.6, "the drop of u": 0.8, "the product of A": 0.999, "e": 0.9, "S": 0.9, "T₀": 0.5, "Γ": 0.5,
	} {
		if worst[name] > 1+0x1p-48 || worst[name] < least { // a bound can be attained, and both sides are rounded magnitudes
			t.Errorf("%s comes to %.6g of its bound", name, worst[name])
		}
	}
}

// fitted returns a sweeper that has taken some steps and fitted a polynomial there.
func fitted(t *testing.T, p bigrec.Problem, eta float64, keep uint, steps, degree, fineBits int) *sweeper {
	sw := ref.Must(newSweeper(p, big.NewFloat(eta), keep))(t)
	for range steps {
		if err := sw.step(); err != nil {
			t.Fatal(err)
		}
	}
	sw.poly.fine = sw.stepper.finer(fineBits)
	if err := sw.poly.fit(ctx, degree); err != nil {
		t.Fatal(err)
	}
	return sw
}

// Where b passes through 0 the polynomial goes on smoothly, on the other root of Q = 0.
// Q is tiny all the way and both ends look ordered, but the sequence is not.
func TestJumpPastTheEdgeIsRefused(t *testing.T) {
	const eta, degree, steps, left = 0.5, 96, 500, 300 // s = −q/2
	p := ref.Problem(t, 1e5, "1e-8", "f")
	plain := ref.Must(newSweeper(p, big.NewFloat(eta), 200))(t)
	for plain.ends.checkOrder(plain.stepper.point()) == nil && plain.step() == nil {
	}
	sw := fitted(t, p, eta, 200, p.N()-plain.k-left, degree, 1200)
	radius, _ := sw.chooseCircle(jumpPlan{steps: steps, degree: degree})

	end := interval.Point(sw.poly.at(steps))
	if sw.ends.checkOrder(end) != nil || end.Lo().Cmp(sw.stepper.point().Lo()) >= 0 || !sw.mismatch(steps, radius).below(-200) {
		t.Fatalf("the trap is not set: the jump ends at %v with Q below 2^%.0f", end, sw.mismatch(steps, radius).log2())
	}
	if _, err := sw.prove(steps, radius); err != errEdge {
		t.Errorf("got %v, want %v", err, errEdge)
	}
	if _, err := Run(ctx, p, big.NewFloat(eta), 200); !errors.Is(err, bigrec.ErrNotOrdered) {
		t.Errorf("the sweep gives %v", err)
	}
}

func TestEachConditionOfAJump(t *testing.T) {
	p := ref.Problem(t, 1e4, "0", "x")
	usual := func() *sweeper { return fitted(t, p, 1e-8, 80, 1, 12, 300) }
	bent, coarse, strained := usual(), usual(), usual()
	strained.tube.roundingLoad = pow2(maxLog2Load)
	bent.poly.size[2] = bent.poly.size[1]
	coarse.tube.ulp = coarse.tube.bc().times(0.1)
	coarse.poly.fine.prec += 100
	for name, c := range map[string]struct {
		sw     *sweeper
		steps  int
		radius float64
		want   error
	}{
		"all hold":             {usual(), 200, 5000, nil},
		"the degree is low":    {fitted(t, p, 1e-8, 80, 1, 7, 300), 200, 5000, errShape},
		"the tube is full":     {strained, 200, 5000, errShape},
		"the jump is short":    {usual(), 23, 5000, errShape},
		"no step is left":      {usual(), p.N() - 2, 5e4, errShape},
		"the circle is inside": {usual(), 200, 200, errShape},
		"q is large":           {fitted(t, ref.Problem(t, 1e4, "1/1024", "g"), 1, 80, 1, 12, 300), 24, 100, errSteep},
		"U bends":              {bent, 200, 5000, errSteep},
		"the edge is near":     {usual(), 5000, 1e4, errEdge},
		"the circle is small":  {usual(), 200, 210, errMismatch},
		"the nodes are rough":  {fitted(t, p, 1e-8, 80, 1, 12, 80), 200, 5000, errMismatch},
		"an ulp is large":      {coarse, 200, 5000, errMismatch},
	} {
		if _, err := c.sw.prove(c.steps, c.radius); err != c.want {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

func TestLandingBelowTheEdgeIsUndecided(t *testing.T) {
	sw := ref.Must(newSweeper(ref.Problem(t, 1e4, "1e-8", "f"), big.NewFloat(0.5), 80))(t)
	if err := sw.land(jump{steps: 100}, big.NewFloat(0.1)); !errors.Is(err, bigrec.ErrUndecided) {
		t.Errorf("got %v", err)
	}
}

// A jump that is not proved must leave no trace: the sweep is then the plain one, bit for bit.
func TestFailedJumpsFallBackToSteps(t *testing.T) {
	p := ref.Problem(t, 3000, "0", "x")
	for _, eta := range []*big.Float{roughRoot(p, 20), times(roughRoot(p, 20), 1, 3)} { // the second runs into the edge
		sw, tries := ref.Must(newSweeper(p, eta, 80))(t), 0
		sw.planJump = func(sw *sweeper) jumpPlan {
			tries++
			return jumpPlan{steps: 500, degree: 60, bits: sw.stepper.prec, log2Mismatch: math.Inf(1), wait: 50} // far too few bits
		}
		w, err := sw.run(ctx)
		want, wantErr := runPlainly(p, eta, 80)
		if tries < 40 || sw.jumped > 0 || err != wantErr || err == nil && w.H.Text(40) != want.H.Text(40) {
			t.Errorf("%d tries jumped %d steps, and gave %+v, %v; want %+v, %v", tries, sw.jumped, w, err, want, wantErr)
		}
	}
}

// firstN returns the least N at which the sweep at the root has the property.
func firstN(t *testing.T, p bigrec.Problem, prec uint, has func(*Sweep) bool) int {
	return sort.Search(p.N(), func(n int) bool {
		p := ref.Must(p.WithN(max(n, 1)))(t)
		return has(ref.Must(Run(ctx, p, roughRoot(p, 14), prec))(t))
	})
}

func TestAroundTheOnsetsOfJumpsAndOfTheSkip(t *testing.T) {
	jumps, skips := func(w *Sweep) bool { return w.jumped > 0 }, func(w *Sweep) bool { return w.skipped > 0 }
	for _, c := range []struct {
		q, w string
		has  func(*Sweep) bool
	}{{"0", "x", jumps}, {"1e-7", "f", jumps}, {"1e-6", "1,1,1", jumps}, {"2e-5", "x", skips}, {"2e-5", "f", skips}, {"2e-5", "g", skips}} {
		const prec = 56
		far := ref.Problem(t, 16000, c.q, c.w)
		onset := firstN(t, far, prec, c.has)
		for _, n := range []int{onset - 1, onset, onset + 1} {
			p := ref.Must(far.WithN(n))(t)
			eta := roughRoot(p, 14)
			w := ref.Must(Run(ctx, p, eta, prec))(t)
			want := ref.Must(runPlainly(p, eta, 3*prec))(t).H
			if n == onset {
				want = ref.Must(bigrec.Residual(ctx, p, interval.Point(eta), 3*prec))(t)
			}
			if n <= onset && c.has(w) != (n == onset) || n == onset && w.jumped == 0 || !inside(want, w.H) || w.H.Accuracy() < 1 {
				t.Errorf("%v: jumped %d and skipped %d steps; got %v, want %v", p, w.jumped, w.skipped, w.H, want)
			}
		}
	}
}

// Counting steps shows that the cost does not grow with N, without timing anything.
func TestFewStepsAreLeftAtAnyN(t *testing.T) {
	for _, row := range ref.Long(t) {
		w := ref.Must(Run(ctx, row.Problem, times(row.Eta.Lo(), -1, 100), 200+row.Problem.GuardBits()))(t)
		if steps := row.Problem.N() - w.jumped - w.skipped; steps > 20_000 || !w.H.IsPositive() {
			t.Errorf("%v: H = %v after %d single steps", row.Problem, w.H, steps)
		}
	}
}

func TestFitStopsWhenCancelled(t *testing.T) {
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	sw := ref.Must(newSweeper(ref.Problem(t, 1e6, "0", "x"), big.NewFloat(1e-12), 100))(t)
	if err := sw.tryJump(cancelled); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkJumps(b *testing.B) {
	p := ref.Problem(b, 1e5, "1e-8", "1,1,1")
	eta := roughRoot(p, 30)
	for _, prec := range []uint{128, 576} {
		b.Run(fmt.Sprintf("bits=%d/jumps", prec), func(b *testing.B) {
			for b.Loop() {
				ref.Must(Run(ctx, p, eta, prec))(b)
			}
		})
		b.Run(fmt.Sprintf("bits=%d/steps", prec), func(b *testing.B) {
			for b.Loop() {
				ref.Must(runPlainly(p, eta, prec))(b)
			}
		})
	}
}

// This is the worked example of docs/proofs/jumps.md.
func Example_jump() {
	const eta, degree, steps, radius = 1e-8, 8, 500, 10000
	p, _ := bigrec.ParseProblem(20000, "0", "x")
	sw, _ := newSweeper(p, big.NewFloat(eta), 80)
	sw.poly.fine = sw.stepper.finer(160)
	_ = sw.poly.fit(ctx, degree)
	for _, size := range sw.poly.size {
		fmt.Printf(" %.1e", size.float64())
	}
	j, _ := sw.prove(steps, radius)
	fmt.Printf("\n|Q| ≤ %.1e on the circle, and ≤ %.1e on the jump\n", sw.circleMismatch(radius).float64(), j.mismatch.float64())

	f, u := newModel(sw.stepper.q, sw.s0, 160), sw.stepper.point()
	for range steps {
		u = f.next(u)
	}
	_ = sw.land(j, sw.poly.at(steps))
	fmt.Printf("u = %.6f, e = %.1e, true error %.1e\n", sw.tube.u.float64(), sw.tube.err.float64(), f.share(u, sw.stepper.point(), pow2(0)))
	// Output:
	// 1.0e+00 1.4e-04 1.0e-08 2.5e-17 3.5e-21 7.5e-25 2.1e-28 7.5e-32 3.2e-35
	// |Q| ≤ 1.2e-07 on the circle, and ≤ 4.8e-18 on the jump
	// u = 0.930440, e = 1.8e-11, true error 8.1e-20
}

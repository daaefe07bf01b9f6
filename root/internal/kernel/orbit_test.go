package kernel

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
)

// This file tests the bounds of docs/proofs/orbit.md one by one, in numbers that are far longer than those of the orbit.
const far = interval.Prec(1500)

// A plainOrbit has the forward formulas of docs/proofs/kernel.md at one η, which use no series and no τ.
type plainOrbit struct{ q, qBar, kappa, wx, omega, eta *interval.Interval }

func newPlainOrbit(p bigrec.Problem, eta *interval.Interval) plainOrbit {
	w := p.W()
	return plainOrbit{far.Rat(p.Q()), far.Rat(p.QBar()), far.Rat(p.Kappa()), far.Rat(w.X), far.Rat(w.F.Add(w.F, w.X)), eta}
}

func (f plainOrbit) first() *interval.Interval {
	alpha, r2 := far.Sub(far.Int(1), far.Mul(f.eta, f.omega)), far.Add(f.q, far.Mul(f.kappa, f.eta))
	root := far.Sqrt(far.Add(far.Mul(f.qBar, far.Add(f.wx, far.Mul(f.q, f.omega, alpha))), far.Mul(f.q, r2)))
	return far.Add(f.omega, far.Quo(far.Add(far.Mul(f.q, alpha), root), far.Add(f.qBar, far.Mul(f.q, f.eta))))
}

func (f plainOrbit) next(y *interval.Interval) *interval.Interval {
	t := far.Add(f.kappa, y, y)
	root := far.Sqrt(far.Mul(far.Add(f.kappa, far.Mul(f.q, y, far.Sub(far.Int(2), far.Mul(f.eta, y)))), t))
	return far.Quo(far.Add(y, far.Mul(f.q, y), f.kappa, root), far.Add(far.Sqr(f.qBar), far.Mul(f.q, f.eta, t)))
}

// defect returns P.
func (f plainOrbit) defect(x, y *interval.Interval) *interval.Interval {
	c := far.Mul(x, far.Sub(far.Int(2), far.Mul(f.q, f.eta, x)))
	return far.Sub(far.Sqr(far.Add(y, far.Mul(f.qBar, x))), far.Mul(far.Add(f.kappa, y, y), c))
}

func valueAt(p polynomial, scale int64, z *interval.Interval) *interval.Interval {
	sum := far.Int(0)
	for i := len(p) - 1; i >= 0; i-- {
		sum = far.Add(far.Mul(sum, z), dyadic{&p[i], scale}.point())
	}
	return sum
}

// shareOf returns |x|/bound.
func shareOf(x *interval.Interval, bound magnitude) float64 {
	return model{in: far}.share(x, far.Int(0), bound)
}

func relativeError(r *Row, z, truth *interval.Interval) float64 {
	return shareOf(far.Sub(far.Quo(truth, valueAt(r.x, r.scale, z)), far.Int(1)), r.err)
}

// orbitFor starts an orbit for the rows from the N of p on.
func orbitFor(p bigrec.Problem, rows int, goal uint) (*Orbit, error) {
	eta := roughRoot(p, 60)
	return OrbitPlan{p, p.N() + rows, goal}.Start(interval.Point(times(eta, 1, 58)))
}

func drawOrbit(t *rapid.T) (bigrec.Problem, *Orbit) {
	q := rapid.SampledFrom([]string{"0.02", "1/300", "1e-4", "1e-7", "1e-11"}).Draw(t, "q")
	w := rapid.SampledFrom([]string{"x", "f", "g", "1,1,1", "0,1,1", "1,0,3", "1e-6,1,0", "1e-9,0,1"}).Draw(t, "w")
	p, _ := bigrec.ParseProblem(rapid.IntRange(1, 20).Draw(t, "N"), q, w)
	o, err := orbitFor(p, 30, rapid.UintRange(40, 140).Draw(t, "goal"))
	if err != nil {
		t.Skip()
	}
	return p, o
}

func points(t *rapid.T) []*interval.Interval {
	return []*interval.Interval{far.Int(-1), far.Int(1), interval.Point(big.NewFloat(rapid.Float64Range(-1, 1).Draw(t, "z")))}
}

// The true orbit runs from index 1, at the η that a z stands for in the last row.
func TestOrbitIsWithinItsBound(t *testing.T) {
	worst, steps := 0.0, 0
	property.Check(t, 150, func(t *rapid.T) {
		p, o := drawOrbit(t)
		for range rapid.IntRange(0, 45).Draw(t, "steps") {
			before := o.row
			if _, err := o.Advance(); err != nil {
				o.row = before
				break
			}
			steps++
		}
		for _, z := range points(t) {
			f := newPlainOrbit(p, interval.Point(o.row.eta(z).Mid()))
			x := f.first()
			for range o.N() - 1 {
				x = interval.Point(f.next(x).Mid())
			}
			worst = max(worst, relativeError(&o.row, z, x))
		}
	})
	if t.Log(worst, steps); worst > 1 || worst < 0.15 || steps < 1000 {
		t.Errorf("in %d steps the error comes to %.3g of its bound", steps, worst)
	}
}

// Each step starts from the worst y that its bound allows. Its terms are cut off early, or only at the last ulp.
func TestEachPartOfAForwardStep(t *testing.T) {
	var moved, defect, carried float64
	property.Check(t, 200, func(t *rapid.T) {
		p, o := drawOrbit(t)
		zs, depth := points(t), o.depth
		for range rapid.IntRange(1, 30).Draw(t, "steps") {
			o.row.err, o.depth = negligible, depth+rapid.IntRange(0, o.prec-depth).Draw(t, "deeper")
			before := o.row
			y, err := o.prepared()
			if err != nil {
				return
			}
			for _, z := range zs {
				old := far.Sub(far.Quo(far.Mul(y.tau, far.Add(z, far.Int(1))), before.tau), far.Int(1))
				if y.err != negligible {
					moved = max(moved, relativeError(&y, z, valueAt(before.x, before.scale, interval.Point(old.Mid()))))
				}
			}
			y.err = pow2(-int64(rapid.IntRange(60, o.prec).Draw(t, "ε")))
			if o.row, err = o.step.take(o, &y); err != nil {
				return
			}
			solved, _ := o.step.solve(o, &o.row.x, y.x)
			bound, _ := o.step.defect(o.row.x, solved)
			for _, z := range zs {
				f, from, to := newPlainOrbit(p, interval.Point(y.eta(z).Mid())), valueAt(y.x, y.scale, z), valueAt(o.row.x, y.scale, z)
				defect = max(defect, shareOf(f.defect(to, from), bound.mul(pow2(-2*y.scale))))
				for _, side := range []int64{-1, 1} {
					start := far.Add(from, far.Mul(from, far.Int(side), interval.Point(y.err.float())))
					carried = max(carried, relativeError(&o.row, z, f.next(start)))
				}
				if shareOf(to, o.row.least.mul(pow2(-y.scale))) < 1-0x1p-40 {
					t.Fatalf("x is below its least at %v", z)
				}
			}
		}
	})
	if t.Log(moved, defect, carried); max(moved, defect, carried) > 1 || moved < 0.3 || defect < 0.03 || carried < 0.999 {
		t.Errorf("the shares of the bounds are %.3g for preparing, %.3g for the defect and %.6g for the error", moved, defect, carried)
	}
}

func TestOrbitConstantsFitTheProof(t *testing.T) {
	const slopeShare, sizeOfTerms, linear = 0.99, 21, 1.0 / (1 << -log2Linear)
	for name, holds := range map[string]bool{
		"the new terms have room for the loss of slope": 1.01/slopeShare <= addedMargin,
		"μ is at most twice the slope":                  mostPull*1.01 <= 2*slopeShare,
		"the second order and the roundings fit":        2*sizeOfTerms/slopeShare*linear+0x1p-36 <= carriedMargin-1,
	} {
		if !holds {
			t.Error("it is false that", name)
		}
	}
}

// A row is checked by the plain backward recurrence. With an error bound that is too large it has to give up.
func TestRowsEncloseTheRoot(t *testing.T) {
	enclosed := 0
	property.Check(t, 60, func(t *rapid.T) {
		p, o := drawOrbit(t)
		for o.N() < p.N()+12 {
			r, err := o.Advance()
			if err != nil {
				return
			}
			eta := r.Eta()
			if r.n < p.N() && eta.IsBounded() {
				t.Fatalf("row %d lies above the range of the orbit, but gives %v", r.n, eta)
			}
			if !eta.IsBounded() {
				continue
			}
			at, _ := p.WithN(r.n)
			lo, errLo := twin(at, eta.Lo(), 200)
			hi, errHi := twin(at, eta.Hi(), 200)
			if enclosed++; errLo != nil || errHi != nil || !lo.IsPositive() || !hi.IsNegative() || eta.Accuracy() < r.goal {
				t.Fatalf("row %d: %v has %d bits, and H is %v, %v (%v, %v)", r.n, eta, eta.Accuracy(), lo, hi, errLo, errHi)
			}
			if r.err = pow2(-int64(r.goal) + 1); r.Eta().Accuracy() >= r.goal+2 && p.Kappa().Sign() >= 0 {
				t.Fatalf("row %d is sharper than its polynomial", r.n)
			}
		}
	})
	if enclosed < 400 {
		t.Errorf("only %d rows were enclosed", enclosed)
	}
}

func TestOrbitsThatCannotBeProved(t *testing.T) {
	for name, c := range map[string]struct {
		q, w string
		eta  float64
	}{
		"η is past the branch point": {"0.01", "f", 1.5}, "b₁ is negative": {"0.01", "x", 110}, "the terms fall too slowly": {"0.01", "g", 1000},
	} {
		if _, err := (OrbitPlan{ref.Problem(t, 5, c.q, c.w), 50, 64}).Start(interval.Point(big.NewFloat(c.eta))); !errors.Is(err, bigrec.ErrUndecided) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	for name, spoil := range map[string]func(*Orbit){
		"nothing":                     func(*Orbit) {},
		"the error is not small":      func(o *Orbit) { o.row.err = pow2(-38) },
		"τ̄ is not known well enough": func(o *Orbit) { o.row.tau = far.Ball(o.row.tau, pow2(-80).float()) },
		"y is not positive":           func(o *Orbit) { o.row.x[1].Lsh(&o.row.x[0], 1); o.nextNarrow = 0 },
		"the step has no root":        func(o *Orbit) { o.row.x[0].Neg(&o.row.x[0]) },
		"the terms never end":         func(o *Orbit) { o.depth = o.prec + 1 },
	} {
		o := ref.Must(orbitFor(ref.Problem(t, 5, "0.001", "1,1,1"), 10, 64))(t)
		spoil(o)
		if _, err := o.Advance(); (name == "nothing") != (err == nil) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	wide := ref.Must(orbitFor(ref.Problem(t, 5, "0.001", "1,1,1"), 10, 64))(t)
	wide.prec, wide.depth = wide.prec-parameterBits/2, wide.depth-parameterBits/2
	if _, err := wide.step.take(wide, &wide.row); !errors.Is(err, errUndecided) {
		t.Errorf("x is as long as the parameters, so (F1) fails, but that gives %v", err)
	}
	large := ref.Must(orbitFor(ref.Problem(t, 3, "0.5", "x"), 100, 50))(t)
	ref.Must(large.Advance())(t)
	if _, err := large.Advance(); !errors.Is(err, errUndecided) {
		t.Errorf("at q = 1/2, (F3) fails at the second step, but that gives %v", err)
	}
	// With η far above η*, u passes 1 and the orbit turns back. The step must fail before that.
	for _, w := range []string{"x", "f", "g"} {
		p := ref.Problem(t, 10, "0.001", w)
		o := ref.Must(orbitFor(p, 1000, 64))(t)
		o.nextNarrow = bigrec.MaxN
		f := newPlainOrbit(p, interval.Point(o.row.eta(far.Int(1)).Mid()))
		for x := f.first(); ; {
			before := x
			x = f.next(x)
			if r, err := o.Advance(); err != nil {
				break
			} else if !far.Sub(x, before).IsPositive() || relativeError(&r, far.Int(1), x) > 1 {
				t.Fatalf("w = %s: row %d has passed the turn", w, r.n)
			}
		}
	}
}

func TestPolynomials(t *testing.T) {
	property.Check(t, 1000, func(t *rapid.T) {
		n := rapid.IntRange(1, 12).Draw(t, "terms")
		draw := func() polynomial {
			p := make(polynomial, n)
			for i := range p {
				p[i].Lsh(big.NewInt(rapid.Int64Range(-3, 3).Draw(t, "top")), 64*rapid.UintRange(0, 3).Draw(t, "words"))
				p[i].Add(&p[i], big.NewInt(rapid.Int64Range(-2, 2).Draw(t, "bottom")))
			}
			return p
		}
		a := draw()
		for _, b := range []polynomial{a, draw()} {
			want := new(big.Int)
			for i := 1; i < n; i++ {
				want.Add(want, new(big.Int).Mul(&a[i], &b[n-i]))
			}
			var f, g factor
			for i := range n {
				f.push(&a[i])
				g.push(&b[i])
			}
			if got := f.convolve(big.NewInt(-7), &g, n, n-1); got.Cmp(want) != 0 {
				t.Fatalf("the sum is %v, not %v", got, want)
			}
			if len(f.words) > 0 && len(g.words) > 0 {
				x, y := f.words[0], g.words[0]
				var tuned, plain [3]uint
				addReversed(&tuned, x[:min(len(x), len(y))], y)
				if addReversedPortable(&plain, x[:min(len(x), len(y))], y); tuned != plain {
					t.Fatal("the assembly differs from its twin")
				}
			}
			degree, tail := rapid.IntRange(-1, 2*n).Draw(t, "degree"), new(big.Int)
			for i := range n * n {
				if product := new(big.Int).Mul(&a[i/n], &b[i%n]); i/n+i%n >= degree {
					tail.Add(tail, product.Abs(product))
				}
			}
			if share := magInt(tail, 0).quo(a.productTail(b.tails(new([]magnitude)), degree)).float64(); tail.Sign() > 0 && math.Abs(share-1) > 1e-13 {
				t.Fatalf("the tail is %g of its bound", share)
			}
		}

		z := dyadic{big.NewInt(rapid.OneOf(rapid.Int64Range(-1024, 1024), rapid.SampledFrom([]int64{-1024, 1024})).Draw(t, "z")), 10}
		a[0].Abs(&a[0])
		value := valueAt(a, 0, z.point())
		if least := a.least(); least != negligible && (!value.IsPositive() || shareOf(value, least) < 1-0x1p-50) {
			t.Fatalf("%v is below the least", value)
		}
		if shareOf(far.Sub(value, dyadic{a.at(z), 0}.point()), magOf(float64(n))) > 1 {
			t.Fatal("the value is off")
		}
		gap := dyadic{big.NewInt(rapid.Int64Range(0, 64).Draw(t, "gap")), 6}
		value = valueAt(a, 0, far.Sub(z.point(), far.Mul(gap.point(), far.Add(z.point(), far.Int(1)))))
		if a.narrow(gap); shareOf(far.Sub(value, valueAt(a, 0, z.point())), magOf(float64(n*n))) > 1 {
			t.Fatal("the narrowed polynomial is off")
		}
	})
}

// BenchmarkOrbit prints the estimates of OrbitPlan.Times beside the times.
func BenchmarkOrbit(b *testing.B) {
	for _, goal := range []uint{80, 190, 700} {
		p := ref.Problem(b, 1000, "1e-6", "x")
		o := ref.Must(orbitFor(p, 10000, goal))(b)
		for o.N() < p.N()+1 {
			ref.Must(o.Advance())(b)
		}
		step, row := OrbitPlan{p, 11000, goal}.Times()
		b.Run(fmt.Sprintf("bits=%d/step", goal), func(b *testing.B) {
			for b.Loop() {
				ref.Must(o.step.take(o, &o.row))(b)
			}
			b.ReportMetric(1e9*step, "estimated-ns")
		})
		b.Run(fmt.Sprintf("bits=%d/row", goal), func(b *testing.B) {
			for b.Loop() {
				o.row.Eta()
			}
			b.ReportMetric(1e9*row, "estimated-ns")
		})
	}
}

package scalars

import (
	"context"
	"errors"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
	"github.com/exactrisk/exact/root"
)

var ctx = context.Background()

// plain returns the scalars by name and index, from the plain sequence in the given bits.
func plain(t ref.Failer, p bigrec.Problem, bits uint) func(name string, k int) *interval.Interval {
	in := interval.Prec(bits + p.GuardBits())
	s := ref.Must(bigrec.NewSequence(ctx, p, ref.Must(root.Enclose(ctx, p, uint(in)))(t), uint(in)))(t)
	return func(name string, k int) *interval.Interval {
		switch {
		case name == "c_over_b":
			return in.Quo(s.C[k], s.B[k])
		case name == "momentum" && k == p.N():
			return in.Int(0)
		case name == "momentum":
			return in.Quo(in.Mul(s.A[k+1], s.U[k]), in.Mul(in.Rat(p.QBar()), s.U[k+1]))
		}
		return map[string][]*interval.Interval{"a": s.A, "b": s.B, "c": s.C, "d": s.D, "one_minus_a": s.U}[name][k]
	}
}

func TestNearMissesNeedNoSharperSource(t *testing.T) {
	for _, c := range []struct {
		why, q, w string
		digits    int
	}{
		{"c/b tends to 2.5 from both sides", "0.16", "x", 1},
		{"the momentum tends to 0.25, and a_N to 0.6", "0.36", "f", 1},
		{"the momentum tends to 0.25 from both sides", "0.36", "x", 1},
		{"a_N is just above 0.25", "0.0625", "x", 1},
		{"d_N is just below 0.953125", "0.0625", "f", 5},
		{"a_{N−1} is next to 0.53125", "0.0625", "x", 4},
		{"c₁/b₁ is next to 1.25", "0.6", "x", 2},
		{"c₁/b₁ is next to 8.5", "0.0625", "g", 1},
		{"s is tiny even beside η*", "0.0625", "1e-30,0,1", 5},
	} {
		p := ref.Problem(t, 150, c.q, c.w)
		r, want := ref.Must(NewRounder(ctx, p, c.digits))(t), plain(t, p, 1200)
		near := 0
		for k := 1; k <= p.N(); k++ {
			for _, name := range Names {
				if _, ok := ref.Must(r.enclose(name, k, 0))(t).Round(c.digits); !ok {
					near++
				}
				got, ok, err := r.Round(ctx, name, k, 0)
				if d, wantOK := want(name, k).Round(c.digits); err != nil || got.String() != d.String() || ok != wantOK {
					t.Fatalf("%s: %s at k = %d is %s, %v, %v; want %s, %v", c.why, name, k, got, ok, err, d, wantOK)
				}
			}
		}
		if near == 0 || r.sharp.Source != r.coarse.Source {
			t.Errorf("%s: %d scalars are near a tie, and η* got %d extra bits", c.why, near, r.sharp.extra)
		}
	}
}

// Each of the three ways must give the true side of the tie next to a scalar, or none.
func TestSidesOfAnyTie(t *testing.T) {
	decided := map[string]int{}
	property.Check(t, 400, func(t *rapid.T) {
		p := ref.Problems(6).Draw(t, "problem")
		name, k := rapid.SampledFrom(Names).Draw(t, "name"), rapid.IntRange(1, p.N()).Draw(t, "k")
		if rapid.Bool().Draw(t, "scale-free") {
			name = Names[rapid.IntRange(5, 6).Draw(t, "which")]
		}
		x := plain(t, p, 200)(name, k)
		below, _, _ := x.Bounds(rapid.IntRange(1, 12).Draw(t, "digits"))
		const in = interval.Prec(300)
		want := sign(in.Sub(in.Scale(x, 1), in.Add(in.Decimal(below), in.Decimal(below.Step(1)))))
		s := newSides(ref.Must(NewSource(ctx, p, 64))(t))
		c := s.criterion(name, k == 1, below)
		if want == 0 || !x.IsPositive() || c == nil {
			return
		}
		if name == "momentum" {
			k++
		}
		if !c.appliesAt(s.u(k)) {
			return
		}
		got := map[string]int{"at hand": sign(c.at(s.u(k), s.eta)), "from the last": ref.Must(s.fromLast(ctx, c, k))(t)}
		if c.a[0].Sign() == 0 {
			got["from the first"] = ref.Must(s.fromFirst(ctx, c, k))(t)
		}
		for way, side := range got {
			if side == -want {
				t.Fatalf("%s, the side of %v after %s is %d", way, x, below, side)
			}
			decided[way] += side * side
		}
	})
	if decided["at hand"] < 200 || decided["from the last"] < 200 || decided["from the first"] < 100 {
		t.Errorf("the outcomes were %v", decided)
	}
	// The proviso fails too seldom to leave that to chance.
	s := newSides(ref.Must(NewSource(ctx, ref.Problem(t, 4, "1/997", "g"), 64))(t))
	if s.criterion("momentum", false, interval.NewDecimal(big.NewInt(3), -2)).appliesAt(s.u(4)) {
		t.Error("the criterion applies though its proviso fails")
	}
}

// With w = g and q = 1/16, d_N = 0.953125 at any N.
func TestExactTieIsCalledInAShortProblem(t *testing.T) {
	const n = 2000
	r := ref.Must(NewRounder(ctx, ref.Problem(t, n, "0.0625", "g"), 5))(t)
	d, ok, err := r.Round(ctx, "d", n, 0)
	if d.String() != "0.95312" || ok || err != nil || r.sharp.Source != r.coarse.Source {
		t.Errorf("got %s, %v, %v, with %d extra bits", d, ok, err, r.sharp.extra)
	}
	for _, name := range []string{Step, CumulativeStep} {
		want, _ := ref.Must(r.coarse.Enclose(name, n-1, n-5))(t).Round(5)
		if got, ok, err := r.roundInShort(ctx, 6, name, n-1, n-5); got.String() != want.String() || !ok || err != nil {
			t.Errorf("%s is %s, %v, %v in a short problem, and %s in the long one", name, got, ok, err, want)
		}
	}
}

// At N = 1 and q = 0 the step is 3/2 exactly, and a tiny w_g moves it by about as much.
func TestATieNeedsAllThePromisedBits(t *testing.T) {
	r := ref.Must(NewRounder(ctx, ref.Problem(t, 1, "0", "x"), 1))(t)
	if d, ok, err := r.Round(ctx, Step, 1, 0); d.String() != "1" || ok || err != nil {
		t.Errorf("got %s, %v, %v", d, ok, err)
	}
	x := ref.Must(r.sharp.Enclose(Step, 1, 0))(t)
	const in = interval.Prec(1000)
	promised := int(r.sharp.extra)
	x = in.Ball(x, in.Scale(x, -2*promised).Hi()) // in case it is a point
	if promised < 256 || !r.sharp.showsTie(x, 1) || r.sharp.showsTie(in.Ball(x, in.Scale(x, -promised).Hi()), 1) {
		t.Errorf("a tie is called at %d extra bits, where the step has %d", promised, x.Accuracy())
	}

	r = ref.Must(NewRounder(ctx, ref.Problem(t, 1, "0", "1,0,1e-300"), 1))(t)
	if _, ok, err := r.Round(ctx, Step, 1, 0); !ok || err != nil {
		t.Errorf("a near miss gives %v, %v", ok, err)
	}
	// Were Refine to stop short, the miss would be an error and still no tie.
	r = ref.Must(NewRounder(ctx, ref.Problem(t, 400, "0.16", "x"), 1))(t)
	r.final = true
	if _, _, err := r.roundSharply(ctx, "c_over_b", 200, 0); !errors.Is(err, bigrec.ErrUndecided) {
		t.Errorf("too few bits give %v", err)
	}
}

func TestFailures(t *testing.T) {
	stopped, stop := context.WithCancel(ctx)
	stop()
	round := func(ctx context.Context, q, w string, digits int, name string, k, i int) error {
		_, _, err := ref.Must(NewRounder(t.Context(), ref.Problem(t, 150, q, w), digits))(t).Round(ctx, name, k, i)
		return err
	}
	start := func(ctx context.Context, n int) error {
		_, err := NewRounder(ctx, ref.Problem(t, n, "0.1", "x"), 5)
		return err
	}
	// A source that asks for 2³¹ bits stands for one whose next step is past the limit.
	r := ref.Must(NewRounder(ctx, ref.Problem(t, 400, "0.16", "x"), 1))(t)
	r.coarse.prec = 1 << 31
	_, _, pastLimit := r.roundSharply(ctx, "c_over_b", 200, 0)
	_, tooFew := coarsestSource(ctx, ref.Must(root.Solve(ctx, ref.Problem(t, 3, "0.1", "x"), 8))(t), 2000)
	for i, c := range [][2]error{
		{start(ctx, 1e8), bigrec.ErrLimit}, {start(stopped, 5), context.Canceled},
		{round(ctx, "0.1", "x", 1, "a", 0, 0), bigrec.ErrInvalid}, {round(ctx, "0.1", "x", 1, CumulativeStep, 2, 2), bigrec.ErrInvalid},
		{round(stopped, "0.0625", "x", 4, "a", 149, 0), context.Canceled}, {round(stopped, "0.0625", "g", 5, "d", 150, 0), context.Canceled},
		{pastLimit, bigrec.ErrUndecided}, {tooFew, bigrec.ErrUndecided},
	} {
		if !errors.Is(c[0], c[1]) {
			t.Errorf("case %d: got %v, want %v", i, c[0], c[1])
		}
	}
	s := r.sides
	if s.criterion("b", false, interval.NewDecimal(big.NewInt(1), -maxPlaces-1)) != nil || precisionBeside(interval.Prec(8).Scale(s.eta, -root.MaxPrec)) != 0 {
		t.Error("work past the bounds is taken on")
	}
}

// Where a way does not apply it must stay silent, and leave the scalar to a sharper source.
func TestSidesThatAreNotProved(t *testing.T) {
	const in = interval.Prec(64)
	decimal := func(m int64) interval.Decimal { return interval.NewDecimal(big.NewInt(m), 0) }
	s := newSides(ref.Must(NewSource(ctx, ref.Problem(t, 3, "0.1", "x"), 64))(t))
	silent := func(why string, side int, err error) {
		if side != 0 || err != nil {
			t.Errorf("%s: got %d, %v", why, side, err)
		}
	}
	side, err := s.ofTie(ctx, "c", 1, decimal(1))
	silent("c₁ has no criterion", side, err)
	side, err = s.ofTie(ctx, "momentum", 1, decimal(99))
	silent("v is past the larger root of P", side, err)

	ratio := s.criterion("c_over_b", false, decimal(1))
	s.rows[0].k, s.rows[0].Coefficients = 2, ref.Must(s.row(1))(t) // u₂ = u₁
	side, err = s.fromFirst(ctx, ratio, 2)
	silent("the root for y is not known", side, err)
	s.rows[0].OneMinusA = in.Scale(in.Int(1), -root.MaxPrec)
	side, err = s.fromFirst(ctx, ratio, 2)
	silent("u is too small", side, err)
	s.eta = in.Hull(s.eta, in.Int(2))
	side, err = s.fromLast(ctx, ratio, 3)
	silent("η is too wide", side, err)
	s.eta = s.rows[0].OneMinusA
	side, err = s.fromLast(ctx, ratio, 3)
	silent("η is too small", side, err)
}

// a_N = √(q + κη*) misses the tie 0.995 by less than 2^(−4·10⁶), on the side that κ has.
func TestTheSignOfKappaSettlesATieInTheLastRow(t *testing.T) {
	for w, want := range map[string]string{"x": "1.0", "f": "0.99"} {
		const n = 280_000
		r := ref.Must(NewRounder(t.Context(), ref.Problem(t, n, "0.990025", w), 2))(t)
		if d, ok, err := r.Round(t.Context(), "a", n, 0); !ok || err != nil || d.String() != want {
			t.Errorf("w = %s: %v, %v, %v", w, d, ok, err)
		}
	}
}

package orbit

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

// The orbit of a wide η at a low precision must hold the plain sequences of both its ends.
func TestOrbitHoldsThePlainSequence(t *testing.T) {
	const fine = 3000
	seen := map[error]int{}
	property.Check(t, 400, func(t *rapid.T) {
		p := ref.Problems(12).Draw(t, "problem")
		prec := p.GuardBits() + rapid.UintRange(8, 80).Draw(t, "prec")
		in := interval.Prec(prec)
		factor := big.NewRat(rapid.SampledFrom([]int64{1, 8, 8, 9, 12, 20, 80}).Draw(t, "eighths"), 8)
		eta := in.Mul(ref.Must(root.Enclose(ctx, p, rapid.UintRange(4, prec).Draw(t, "accuracy")))(t), in.Rat(factor))
		o, err := New(ctx, p, eta, prec)
		if errors.Is(err, bigrec.ErrUndecided) {
			return
		}
		for _, end := range []*big.Float{eta.Lo(), eta.Hi()} {
			plain, want := bigrec.NewSequence(ctx, p, interval.Point(end), fine)
			if err != want {
				t.Fatalf("got %v, want %v", err, want)
			}
			if seen[err]++; err != nil {
				continue
			}
			pairs := [][2]*interval.Interval{{o.H, plain.H}}
			for k := 1; k <= o.N(); k++ {
				r := o.Row(k)
				pairs = append(pairs, [][2]*interval.Interval{
					{r.A, plain.A[k]}, {r.B, plain.B[k]}, {r.C, plain.C[k]}, {r.D, plain.D[k]}, {r.U, plain.U[k]},
					{o.BSquared(k), interval.Prec(fine).Sqr(plain.B[k])},
				}...)
			}
			for i, pair := range pairs {
				if !pair[0].Overlaps(pair[1]) {
					t.Fatalf("scalar %d is %v, which misses %v", i, pair[0], pair[1])
				}
			}
		}
	})
	if seen[nil] < 100 || len(seen) != 2 {
		t.Errorf("the outcomes were %v", seen)
	}
}

func TestOrbitIsAsNarrowAsThePlainSequence(t *testing.T) {
	for _, c := range [][2]string{{"0", "x"}, {"1e-4", "f"}, {"0.9", "g"}} {
		p := ref.Problem(t, 1000, c[0], c[1])
		eta := ref.Must(root.Enclose(ctx, p, 200))(t)
		got, want := ref.Must(New(ctx, p, eta, 150))(t).U(1), ref.Must(bigrec.NewSequence(ctx, p, eta, 150))(t).U[1]
		if got.Accuracy() < want.Accuracy()-1 {
			t.Errorf("%v: %d bits, and the plain sequence has %d", p, got.Accuracy(), want.Accuracy())
		}
	}
}

// At q = 1/2 and s = −1/5, b² > 0 from u = 0.226 on, but b′ > 0 only from about 0.354.
// At s = 1/10, u′ > 0 only from u = 2/3 on.
func TestStepTakesNoStepOutOfOrder(t *testing.T) {
	const in = interval.Prec(64)
	p := ref.Problem(t, 2, "1/2", "x")
	for _, c := range []struct {
		s, lo, hi string
		ok        bool
	}{
		{"-1/5", "0.3", "0.3", false}, {"-1/5", "0.3", "0.9", false}, {"-1/5", "0.85", "0.9", true},
		{"1/10", "0.6", "0.9", false}, {"1/10", "0.7", "0.9", true}, {"1/10", "0.7", "1.1", false},
	} {
		u := in.Hull(in.Rat(ref.Rat(c.lo)), in.Rat(ref.Rat(c.hi)))
		if _, ok := newStepper(p, in.Rat(ref.Rat(c.s)), in).step(u); ok != c.ok {
			t.Errorf("%+v: got %v", c, ok)
		}
	}
}

func TestRefusals(t *testing.T) {
	stopped, stop := context.WithCancel(ctx)
	stop()
	try := func(ctx context.Context, n int, eta int64) error {
		_, err := New(ctx, ref.Problem(t, n, "0", "x"), interval.Prec(8).Rat(big.NewRat(eta, 1024)), 64)
		return err
	}
	for i, c := range [][2]error{{try(ctx, 2, 0), bigrec.ErrInvalid}, {try(ctx, 1e9, 1), bigrec.ErrLimit}, {try(stopped, 2, 1), context.Canceled}} {
		if !errors.Is(c[0], c[1]) {
			t.Errorf("case %d: got %v, want %v", i, c[0], c[1])
		}
	}
}

func BenchmarkSweep(b *testing.B) {
	p := ref.Problem(b, 10_000, "1e-4", "x")
	eta := ref.Must(root.Enclose(ctx, p, 160))(b)
	b.Run("tuned", func(b *testing.B) {
		for b.Loop() {
			o := ref.Must(New(ctx, p, eta, 192))(b)
			for k := range p.N() {
				o.Row(k + 1)
			}
		}
	})
	b.Run("plain", func(b *testing.B) {
		for b.Loop() {
			ref.Must(bigrec.NewSequence(ctx, p, eta, 192))(b)
		}
	})
}

package exact_test

import (
	"context"
	"errors"
	"math"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact"
	"github.com/exactrisk/exact/bigrec"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
)

var ctx = context.Background()

func TestTheWitnessesMeetAtTheReferenceValues(t *testing.T) {
	const l, r2 = 3, 5
	met := 0
	for _, row := range ref.Rows(t, 20) {
		eta, _ := row.Eta.Mid().Float64()
		if eta < 1e-9 || eta > 1e3 { // float64 iterates lose too much there
			continue
		}
		f := ref.Must(exact.HardFunction(ctx, row.Problem, bigrec.Scale{L: big.NewRat(l, 1), R2: big.NewRat(r2, 1)}, 64))(t)
		method := ref.Must(exact.ITEMw(ctx, row.Problem))(t)
		z := ref.Must(method.Run64(ctx, l, make([]float64, f.Dim()), func(x, grad []float64) error {
			_, err := f.Eval64(ctx, x, grad)
			return err
		}))(t)
		if ratio := ref.Must(f.Eval64(ctx, z, nil))(t) / (l * r2 / 2.0); math.Abs(ratio/eta-1) > 1e-8 {
			t.Errorf("%v: the ratio is %v, want %v", row.Problem, ratio, eta)
		}
		met++
	}
	if met < 20 {
		t.Errorf("only %d rows were tried", met)
	}
}

func TestEveryProblemHasAMethod(t *testing.T) {
	property.Check(t, 200, func(t *rapid.T) {
		p := ref.Problems(30).Draw(t, "problem")
		if got := ref.Must(exact.ITEMw(ctx, p))(t).N(); got != p.N() {
			t.Fatalf("the method makes %d calls", got)
		}
	})
}

func TestRefusals(t *testing.T) {
	p, huge := ref.Problem(t, 3, "0.1", "x"), ref.Problem(t, 1e9, "0", "x")
	stopped, stop := context.WithCancel(ctx)
	stop()
	hard := func(ctx context.Context, p bigrec.Problem, scale bigrec.Scale, prec uint) error {
		_, err := exact.HardFunction(ctx, p, scale, prec)
		return err
	}
	method := func(ctx context.Context, p bigrec.Problem) error {
		_, err := exact.ITEMw(ctx, p)
		return err
	}
	for name, c := range map[string]struct{ got, want error }{
		"no problem":          {hard(ctx, bigrec.Problem{}, bigrec.Scale{}, 64), bigrec.ErrInvalid},
		"L = 0":               {hard(ctx, p, bigrec.Scale{L: new(big.Rat)}, 64), bigrec.ErrInvalid},
		"R = 0":               {hard(ctx, p, bigrec.Scale{R2: new(big.Rat)}, 64), bigrec.ErrInvalid},
		"no precision":        {hard(ctx, p, bigrec.Scale{}, 0), bigrec.ErrInvalid},
		"huge function":       {hard(ctx, huge, bigrec.Scale{}, 64), bigrec.ErrLimit},
		"stopped function":    {hard(stopped, p, bigrec.Scale{}, 64), context.Canceled},
		"method of a nothing": {method(ctx, bigrec.Problem{}), bigrec.ErrInvalid},
		"huge method":         {method(ctx, huge), bigrec.ErrLimit},
		"stopped method":      {method(stopped, p), context.Canceled},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("%s: got %v, want %v", name, c.got, c.want)
		}
	}
}

// BenchmarkITEMw sets the method up and takes its N steps in one dimension.
func BenchmarkITEMw(b *testing.B) {
	p := ref.Problem(b, 100_000, "1e-4", "x")
	b.ReportAllocs()
	for b.Loop() {
		method := ref.Must(exact.ITEMw(ctx, p))(b)
		ref.Must(method.Run64(ctx, 1, []float64{1}, func(x, grad []float64) error { grad[0] = x[0]; return nil }))(b)
	}
}

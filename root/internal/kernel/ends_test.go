package kernel

import (
	"math/big"
	"testing"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/long"
	ref "github.com/exactrisk/exact/internal/reference"
)

func TestEndsAgreeWithThePlainRecurrence(t *testing.T) {
	for _, prec := range []uint{100, 9000, 17_000, 70_000} {
		for _, q := range []string{"0", "1/97", "0.99"} {
			p, eta := ref.Problem(t, 2, q, "2,3,5"), interval.Prec(prec).Rat(big.NewRat(1, 777)).Lo()
			plain := ref.Must(bigrec.NewRecurrence(p, interval.Point(eta), prec))(t)
			e := newEndFormulas(p, eta, long.Prec(prec))
			_, u, err := e.terminal()
			_, want, errPlain := plain.Terminal()
			if err != nil || errPlain != nil || (e.checkOrder(u) == nil) != (plain.CheckOrder(want) == nil) {
				t.Fatal(err, errPlain)
			}
			for _, both := range []*interval.Interval{interval.Prec(prec).Hull(u, want), interval.Prec(prec).Hull(e.residual(u), plain.Residual(want))} {
				if both.Accuracy() < int(prec)-20 {
					t.Errorf("q = %s at %d bits: they agree to %d", q, prec, both.Accuracy())
				}
			}
		}
	}
}

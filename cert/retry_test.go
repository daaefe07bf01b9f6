package cert

import (
	"errors"
	"math/big"
	"testing"

	"github.com/exactrisk/exact/bigrec"
	ref "github.com/exactrisk/exact/internal/reference"
)

// With δ_k = D_k every π_k is exactly 1, which only points can show.
func TestEqualitiesOfPiNeedRetries(t *testing.T) {
	const n = 100
	p, d := ref.Problem(t, n, "1/11", "x"), big.NewRat(1, 1)
	var c Chain
	for range n + 1 {
		c.D, c.Gamma = append(c.D, d), append(c.Gamma, new(big.Rat).Mul(d, big.NewRat(1, 2)))
		d = new(big.Rat).Mul(d, big.NewRat(1, 7))
	}
	c.Delta = c.D[:n]
	if err := c.Check(t.Context(), p); err != nil {
		t.Error(err)
	}
	z, q := ref.Must(c.integers(p))(t), p.Q()
	g := make([]*big.Int, n)
	for k := range g {
		g[k] = sub(mul(q.Denom(), z.gamma[k]), mul(q.Num(), z.delta[k]))
	}
	if err := z.settlePi(t.Context(), q, g, 0); !errors.Is(err, bigrec.ErrLimit) {
		t.Errorf("without later tries the error is %v", err)
	}

	// One part in 2¹⁰⁰ more, and π rises at the end.
	c.Delta = append(c.D[:n-2:n-2], new(big.Rat).Mul(c.D[n-2], ref.Rat("0x1.0000000000000000000000001p0")), c.D[n-1])
	if v, ok := errors.AsType[*Violation](c.Check(t.Context(), p)); !ok || *v != (Violation{PiFalls, n - 2}) || !errors.Is(v, ErrFalse) ||
		v.Error() != "the chain is not admissible: π_k ≥ π_{k+1} fails at k = 98" {
		t.Errorf("the violation is %v", v)
	}
}

func TestAnOpenSignIsNoVerdict(t *testing.T) {
	c := Certificate{Problem: ref.Problem(t, 1, "1e-200", "x"), Lower: big.NewRat(1, 5), Upper: big.NewRat(1, 4)}
	if err := c.verifyUpper(t.Context(), 0); !errors.Is(err, bigrec.ErrUndecided) {
		t.Errorf("one sweep gives %v", err)
	}
}

// However few the bits, a try either asks for another or gives what Candidate promises.
func TestTooFewBitsNeverGiveABadChain(t *testing.T) {
	const prec = 30
	one, least := big.NewRat(1, 1), big.NewRat(1<<prec-1, 1<<prec)
	for _, c := range [][3]string{{"0.1", "f", "0.0365"}, {"0", "x", "0.03"}, {"0.999", "x", "1e-40"}} {
		p, built := ref.Problem(t, 5, c[0], c[1]), 0
		for bits := uint(1); bits < 200; bits += 3 {
			chain, err := tryCandidate(t.Context(), p, ref.Rat(c[2]), one, prec, bits)
			if errors.Is(err, ErrFalse) || errors.Is(err, bigrec.ErrUndecided) {
				continue
			} else if err != nil {
				t.Fatalf("%v at %d bits: %v", p, bits, err)
			}
			built++
			if spent := ref.Must(chain.Quantities(p))(t).Budget(p); spent.Cmp(one) > 0 || spent.Cmp(least) < 0 {
				t.Errorf("%v at %d bits: the budget is %s", p, bits, spent.FloatString(20))
			}
		}
		if built == 0 || built > 60 {
			t.Errorf("%v: %d tries succeed", p, built)
		}
	}
}

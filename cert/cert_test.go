package cert_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/big"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cert"
	"github.com/exactrisk/exact/internal/progress"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
	"github.com/exactrisk/exact/root"
)

var ctx = context.Background()

func certify(t ref.Failer, p bigrec.Problem, prec uint) *cert.Certificate {
	s := ref.Must(root.Solve(ctx, p, prec))(t)
	c := &cert.Certificate{Problem: p, Lower: s.Lower.Rat(), Upper: s.Upper.Rat()}
	c.Chain = ref.Must(cert.Candidate(ctx, p, c.Lower, nil, prec))(t)
	return c
}

func text(t ref.Failer, c *cert.Certificate) string {
	var b strings.Builder
	if err := c.Write(&b); err != nil {
		t.Fatalf("%v", err)
	}
	return b.String()
}

func verify(file string) error {
	c, err := cert.Read(strings.NewReader(file))
	if err != nil {
		return err
	}
	return c.Verify(ctx)
}

func add(x, y *big.Rat) *big.Rat { return new(big.Rat).Add(x, y) }
func sub(x, y *big.Rat) *big.Rat { return new(big.Rat).Sub(x, y) }
func mul(x, y *big.Rat) *big.Rat { return new(big.Rat).Mul(x, y) }

// plainCheck is the paper's definition of an admissible chain, in big.Rat.
func plainCheck(c cert.Chain, q *big.Rat) *cert.Violation {
	n := len(c.Delta)
	g := func(k int) *big.Rat { return sub(c.Gamma[k], mul(q, c.Delta[k])) }
	if k := slices.IndexFunc(c.D, func(d *big.Rat) bool { return d.Sign() <= 0 }); k >= 0 {
		return &cert.Violation{Condition: cert.PositiveD, Index: k}
	}
	for k := range n {
		if g(k).Sign() <= 0 {
			return &cert.Violation{Condition: cert.GammaOverQ, Index: k}
		} else if c.Delta[k].Sign() < 0 {
			return &cert.Violation{Condition: cert.DeltaSign, Index: k}
		}
	}
	if c.Gamma[n].Sign() <= 0 || c.Gamma[n].Cmp(c.D[n]) >= 0 {
		return &cert.Violation{Condition: cert.TerminalGamma, Index: n}
	}
	for k := range n {
		if mul(g(k), sub(c.D[k], c.Gamma[k])).Cmp(mul(c.Gamma[k+1], c.D[k+1])) < 0 {
			return &cert.Violation{Condition: cert.Balance, Index: k}
		}
	}
	pi := big.NewRat(1, 1)
	for k := range n - 1 {
		next := new(big.Rat).Quo(sub(mul(pi, c.Gamma[k]), mul(q, c.D[k])), g(k))
		if next.Cmp(pi) > 0 {
			return &cert.Violation{Condition: cert.PiFalls, Index: k}
		} else if pi = next; pi.Sign() <= 0 {
			return &cert.Violation{Condition: cert.PiPositive, Index: k + 1}
		}
	}
	if k := n - 1; mul(sub(mul(pi, c.Gamma[k]), mul(q, c.D[k])), sub(c.D[k], c.Gamma[k])).Cmp(mul(q, mul(c.D[n], c.D[n]))) < 0 {
		return &cert.Violation{Condition: cert.TerminalPi, Index: k}
	}
	return nil
}

func TestCheckNamesTheFirstViolation(t *testing.T) {
	seen := map[cert.Condition]int{}
	property.Check(t, 4000, func(t *rapid.T) {
		// Small fractions make equalities common.
		p := ref.Problem(t, rapid.IntRange(1, 5).Draw(t, "N"), rapid.SampledFrom([]string{"0", "1/3", "1/4", "1/10"}).Draw(t, "q"), "x")
		part := func(usual ...int64) *big.Rat {
			if rapid.IntRange(0, 30).Draw(t, "odd") == 17 {
				usual = []int64{-1, 0, 12, 13}
			}
			return big.NewRat(rapid.SampledFrom(usual).Draw(t, "twelfths"), 12)
		}
		var c cert.Chain
		d := big.NewRat(1, 1)
		for range p.N() + 1 {
			c.D, c.Gamma, c.Delta = append(c.D, d), append(c.Gamma, mul(d, part(3, 4, 6, 8))), append(c.Delta, mul(d, part(12, 12, 8, 0)))
			d = mul(d, part(1, 2, 4, 6))
		}
		c.Delta = c.Delta[:p.N()]

		err := c.Check(ctx, p)
		got, _ := errors.AsType[*cert.Violation](err)
		switch want := plainCheck(c, p.Q()); {
		case want == nil && err == nil:
			seen[""]++
		case want != nil && got != nil && *got == *want:
			seen[want.Condition]++
		default:
			t.Fatalf("got %v, want %v", err, want)
		}
	})
	if len(seen) != 9 {
		t.Errorf("not every outcome came up: %v", seen)
	}
}

func TestDecompositionHoldsForAnyTuple(t *testing.T) {
	property.Check(t, 100, func(t *rapid.T) {
		p := ref.Problems(8).Draw(t, "problem")
		eta := mul(ref.Must(root.Solve(ctx, p, 16))(t).Lower.Rat(), big.NewRat(rapid.Int64Range(1, 9).Draw(t, "tenths"), 10))
		list := func(n int) []*big.Rat {
			return rapid.SliceOfN(rapid.Map(rapid.Int64Range(-99, 99), func(k int64) *big.Rat { return big.NewRat(k, 7) }), n, n).Draw(t, "list")
		}
		c := cert.Chain{D: list(p.N() + 1), Gamma: list(p.N() + 1), Delta: list(p.N())}
		d := ref.Must(c.Decompose(ctx, p, eta, 3000))(t)
		if miss := interval.Prec(3000).Sub(d.Sum(), interval.Prec(3000).Rat(d.Gap)); !miss.Contains(new(big.Float)) || miss.Mag().Cmp(big.NewFloat(1e-300)) > 0 {
			t.Fatalf("the sum misses the gap by %v", miss)
		}
	})
}

func TestReferenceRowsCertify(t *testing.T) {
	for _, row := range ref.Rows(t, 200) {
		c := certify(t, row.Problem, 128)
		if err := verify(text(t, c)); err != nil {
			t.Errorf("%v: %v", row.Problem, err)
		}
		if m := interval.Prec(200); !m.Hull(m.Rat(c.Lower), m.Rat(c.Upper)).Overlaps(row.Eta) {
			t.Errorf("%v: the bounds miss η*", row.Problem)
		}
	}
}

func TestCandidateIsAdmissibleAndScaled(t *testing.T) {
	property.Check(t, 100, func(t *rapid.T) {
		p, prec := ref.Problems(8).Draw(t, "problem"), rapid.UintRange(4, 100).Draw(t, "prec")
		r2 := ref.Rat(rapid.SampledFrom([]string{"1", "2/3", "1e40", "1e-40"}).Draw(t, "R²"))
		c := ref.Must(cert.Candidate(ctx, p, ref.Must(root.Solve(ctx, p, prec))(t).Lower.Rat(), r2, prec))(t)
		share, _ := new(big.Rat).Quo(ref.Must(c.Quantities(p))(t).Budget(p), r2).Float64()
		if v := plainCheck(c, p.Q()); v != nil || share > 1 || share < 0.9999 {
			t.Fatalf("violation %v, share of the budget %v", v, share)
		}
	})
}

func TestEveryFalseAlterationIsCaught(t *testing.T) {
	for _, w := range []string{"f", "2,3,5"} {
		p := ref.Problem(t, 6, "0.1", w)
		file := text(t, certify(t, p, 128))
		altered := func(what string, change func(c *cert.Certificate)) {
			c := ref.Must(cert.Read(strings.NewReader(file)))(t)
			if change(c); !errors.Is(verify(text(t, c)), cert.ErrFalse) {
				t.Errorf("w = %s: altering %s gives %v", w, what, verify(text(t, c)))
			}
		}
		altered("lower", func(c *cert.Certificate) { c.Lower = c.Upper })
		altered("upper", func(c *cert.Certificate) { c.Upper = c.Lower })
		altered("upper to 0", func(c *cert.Certificate) { c.Upper = new(big.Rat) })
		altered("w", func(c *cert.Certificate) { c.Problem = ref.Problem(t, 6, "0.1", "x") })
		for _, sign := range []string{"1e-10", "-1e-10"} {
			altered("q", func(c *cert.Certificate) { c.Problem = ref.Problem(t, 6, add(p.Q(), ref.Rat(sign)).String(), w) })
			for i := range 3*p.N() + 2 {
				altered("the chain", func(c *cert.Certificate) {
					entry := slices.Concat(c.Chain.D, c.Chain.Gamma, c.Chain.Delta)[i]
					entry.Add(entry, ref.Rat(sign))
				})
			}
		}
	}
}

func TestTrueClaimsAtTheEdges(t *testing.T) {
	first, second := ref.Problem(t, 1, "0.1", "f"), ref.Problem(t, 2, "3/8", "x")
	// The root itself, r² = 0, far out of order, and u₁ = 0.
	for upper, p := range map[string]bigrec.Problem{"81/121": first, "1": first, "1e300": first, "1/9": second} {
		c := certify(t, p, 64)
		if c.Upper = ref.Rat(upper); c.Verify(ctx) != nil {
			t.Errorf("upper = %s: %v", upper, c.Verify(ctx))
		}
	}
}

// η* is within about 10⁻²⁰⁰ of 1/4: below it for a tiny q, and above it for a tiny w_g.
func TestUpperBoundNextToTheRoot(t *testing.T) {
	for _, c := range []struct {
		q, w string
		want error
	}{{"1e-200", "x", nil}, {"0", "1,0,1e-200", cert.ErrFalse}, {"0", "1,1e-2000,0", cert.ErrFalse}} {
		proof := certify(t, ref.Problem(t, 1, c.q, c.w), 34)
		proof.Upper = big.NewRat(1, 4)
		if err := proof.Verify(ctx); !errors.Is(err, c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

// With w = g and q = 1/16 every step is rational, and η* = 9 at N = 1.
func TestUpperBoundThatOnlyFractionsSettle(t *testing.T) {
	c := certify(t, ref.Problem(t, 1, "1/16", "g"), 20)
	c.Lower = big.NewRat(8, 1)
	for upper, want := range map[string]error{"9": nil, "8." + strings.Repeat("9", 99): cert.ErrFalse} {
		c.Upper = ref.Rat(upper)
		if err := c.Verify(ctx); !errors.Is(err, want) {
			t.Errorf("upper = %.9s: got %v, want %v", upper, err, want)
		}
	}
}

func TestCandidateRetriesWithMoreBits(t *testing.T) {
	p := ref.Problem(t, 4, "0.1", "f")
	below := func(prec uint) *big.Rat { return ref.Must(root.Solve(ctx, p, prec))(t).Lower.Rat() }
	sweeps := 0
	counting := progress.With(ctx, func(stage string, done, _ int) {
		if stage == "recurrence" && done == 0 {
			sweeps++
		}
	})
	c, err := cert.Candidate(counting, p, below(120), nil, 8)
	if err != nil || sweeps < 2 || plainCheck(c, p.Q()) != nil {
		t.Errorf("after %d tries the error is %v", sweeps, err)
	}
	if _, err := cert.Candidate(ctx, p, below(1000), nil, 8); !errors.Is(err, bigrec.ErrUndecided) {
		t.Errorf("an η far too near η* gives %v", err)
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestRefusals(t *testing.T) {
	p, huge := ref.Problem(t, 40, "0.1", "f"), ref.Problem(t, 1e6, "0", "x")
	c := certify(t, p, 300)
	candidate := func(p bigrec.Problem, eta, r2 *big.Rat) error {
		_, err := cert.Candidate(ctx, p, eta, r2, 300)
		return err
	}
	decompose := func(p bigrec.Problem, eta *big.Rat) error {
		_, err := c.Chain.Decompose(ctx, p, eta, 0)
		return err
	}
	coprime := cert.Chain{D: make([]*big.Rat, 4001), Gamma: make([]*big.Rat, 4001), Delta: make([]*big.Rat, 4000)}
	for _, list := range [][]*big.Rat{coprime.D, coprime.Gamma, coprime.Delta} {
		for k := range list {
			list[k] = big.NewRat(1, 1<<40+int64(k))
		}
	}
	for name, c := range map[string]struct{ got, want error }{
		"no η":                   {candidate(p, nil, nil), bigrec.ErrInvalid},
		"R² = 0":                 {candidate(p, c.Lower, new(big.Rat)), bigrec.ErrInvalid},
		"η above η*":             {candidate(p, c.Upper, nil), bigrec.ErrInvalid},
		"η out of order":         {candidate(p, big.NewRat(1, 2), nil), bigrec.ErrInvalid},
		"no problem":             {candidate(bigrec.Problem{}, c.Lower, nil), bigrec.ErrInvalid},
		"a huge chain":           {candidate(huge, c.Lower, nil), bigrec.ErrLimit},
		"terms of no η":          {decompose(p, nil), bigrec.ErrInvalid},
		"terms of no problem":    {decompose(bigrec.Problem{}, c.Lower), bigrec.ErrInvalid},
		"terms of another N":     {decompose(ref.Problem(t, 3, "0.1", "f"), c.Lower), bigrec.ErrInvalid},
		"terms out of order":     {decompose(p, big.NewRat(1, 2)), bigrec.ErrNotOrdered},
		"too many terms":         {decompose(huge, c.Lower), bigrec.ErrLimit},
		"coprime denominators":   {coprime.Check(ctx, ref.Problem(t, 4000, "0", "x")), bigrec.ErrLimit},
		"their certificate":      {(&cert.Certificate{Problem: ref.Problem(t, 4000, "0", "x"), Lower: c.Lower, Upper: c.Upper, Chain: coprime}).Verify(ctx), bigrec.ErrLimit},
		"verifying no bounds":    {new(cert.Certificate).Verify(ctx), bigrec.ErrInvalid},
		"writing no bounds":      {new(cert.Certificate).Write(io.Discard), bigrec.ErrInvalid},
		"writing to a full disk": {c.Write(fullDisk{}), io.ErrShortWrite},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("%s: got %v, want %v", name, c.got, c.want)
		}
	}
}

// A stopsAfter is a context that is cancelled once it has been asked a number of times.
type stopsAfter struct {
	context.Context
	left int
}

func (c *stopsAfter) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestWorkStopsAtEveryStage(t *testing.T) {
	c := certify(t, ref.Problem(t, 3, "0.1", "f"), 20)
	for name, work := range map[string]func(context.Context) error{
		"Verify": c.Verify,
		"Candidate": func(ctx context.Context) error {
			_, err := cert.Candidate(ctx, c.Problem, c.Lower, nil, 20)
			return err
		},
		"Decompose": func(ctx context.Context) error { _, err := c.Chain.Decompose(ctx, c.Problem, c.Lower, 0); return err },
	} {
		for asked := 0; ; asked++ {
			ctx := &stopsAfter{ctx, asked}
			err := work(ctx)
			if stopped := ctx.left < 0; stopped != errors.Is(err, context.Canceled) || !stopped && (err != nil || asked < 5) {
				t.Fatalf("%s, stopped after %d looks at the context, gives %v", name, asked, err)
			} else if !stopped {
				break
			}
		}
	}
}

func TestSumsAreThoseOfTheTerms(t *testing.T) {
	c := certify(t, ref.Problem(t, 9, "0.1", "2,3,5"), 40)
	terms, sums := ref.Must(c.Chain.Decompose(ctx, c.Problem, c.Lower, 0))(t), ref.Must(c.Chain.DecomposeSums(ctx, c.Problem, c.Lower, 0))(t)
	for i, pair := range [][2]cert.Terms{{terms.GammaSquares, sums.GammaSquares}, {terms.DeltaSquares, sums.DeltaSquares}, {terms.Slacks, sums.Slacks}} {
		if len(pair[0]) != 9 || len(pair[1]) != 1 || pair[0].Sum().Text(6) != pair[1][0].Text(6) {
			t.Errorf("family %d adds up to %v, and its sum is %v", i, pair[0].Sum(), pair[1])
		}
	}
}

func TestWriteKeepsTheReleasedLayout(t *testing.T) {
	file := sample(t)
	if got := text(t, ref.Must(cert.Read(strings.NewReader(file)))(t)); got != file {
		t.Error(got)
	}
}

func sample(t testing.TB) string {
	return string(ref.Must(os.ReadFile("testdata/certificate-1.json"))(t))
}

func TestReleasedFormatStillVerifies(t *testing.T) {
	file := sample(t)
	for _, form := range []string{file, "\ufeff" + strings.ReplaceAll(file, "\n", "\r\n"), strings.Replace(file, "{", `{"note": [{}],`, 1)} {
		if err := verify(form); err != nil {
			t.Error(err)
		}
	}
}

func TestBadFiles(t *testing.T) {
	file := sample(t)
	for i := range len(file) - 1 {
		if err := verify(file[:i]); !errors.Is(err, bigrec.ErrInvalid) {
			t.Fatalf("cut at %d: %v", i, err)
		}
	}
	for _, c := range []struct {
		old, new string
		want     error
	}{
		{"certificate/1", "certificate/2", bigrec.ErrInvalid},
		{`"N": 3`, `"N": 4`, bigrec.ErrInvalid},
		{`"N": 3`, `"N": -3`, bigrec.ErrInvalid},
		{`"N": 3`, `"N": 999999999`, bigrec.ErrLimit},
		{`"N": 3`, `"N": 3, "N": 3`, bigrec.ErrInvalid},
		{`"q": "0.1"`, `"q": 0.1`, bigrec.ErrInvalid},
		{`"q": "0.1"`, `"Q": "0.1"`, bigrec.ErrInvalid},
		{`"q": "0.1"`, `"q": null`, bigrec.ErrInvalid},
		{`"0.2",`, `"0.4",`, cert.ErrFalse},
		{`"lower": "`, `"lower": "1e-500000000", "was": "`, bigrec.ErrLimit},
		{`"delta"`, `"δ"`, bigrec.ErrInvalid},
		{"\n}", "\n}{}", bigrec.ErrInvalid},
	} {
		if err := verify(strings.Replace(file, c.old, c.new, 1)); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", c.new, err, c.want)
		}
	}
}

func FuzzCertificate(f *testing.F) {
	f.Add([]byte(sample(f)))
	f.Add([]byte(`{"format":"exact-certificate/1","N":1,"q":"0","w":["1","0","0"],"lower":"1/5","upper":"1/4","chain":{"D":["2","7/5"],"gamma":["1","7/10"],"delta":["3/2"]}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		ctx, cancel := context.WithTimeout(ctx, 20*time.Second)
		defer cancel()
		c, err := cert.Read(bytes.NewReader(data))
		if err == nil {
			err = c.Verify(ctx)
		}
		if err != nil {
			if ctx.Err() != nil || strings.ContainsAny(err.Error(), "\n\r\x1b") {
				t.Fatalf("%q", err)
			}
			return
		}
		const m = interval.Prec(100)
		if eta := ref.Must(root.Enclose(ctx, c.Problem, 64))(t); !eta.Overlaps(m.Hull(m.Rat(c.Lower), m.Rat(c.Upper))) {
			t.Fatalf("verified, but η* is %v", eta)
		}
	})
}

func BenchmarkCertificate(b *testing.B) {
	p := ref.Problem(b, 1000, "0.01", "1,1,1")
	b.Run("cert", func(b *testing.B) {
		for b.Loop() {
			text(b, certify(b, p, 512))
		}
	})
	b.Run("verify", func(b *testing.B) {
		file := text(b, certify(b, p, 512))
		for b.Loop() {
			if err := verify(file); err != nil {
				b.Fatal(err)
			}
		}
	})
}

package proof

import (
	"bytes"
	"context"
	"errors"
	"math/big"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/cert"
	"github.com/exactrisk/exact/internal/fault"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
)

// The samples are released files, and are never written anew. The tight one is the proof of Drori and
// Teboulle for one gradient step, with a Huber function: its form is singular and all its I_ij are 0.
// The next two are of a proximal method. In the last, one step of ISTA has the worst case 1/2, with f = 0 and h = |x|/2.
var samples = []string{"witness", "chain", "tight", "composite", "composite-tight"}

func sampleText(t ref.Failer, name string) string {
	return string(ref.Must(os.ReadFile("testdata/" + name + "-1.json"))(t))
}

func sample(t ref.Failer, name string) *Certificate {
	return ref.Must(Read(strings.NewReader(sampleText(t, name))))(t)
}

func mustFail(t *testing.T, err error, kind fault.Kind, text string) {
	t.Helper()
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want an error of the kind %q with %q", err, kind, text)
	}
}

func TestSamplesVerifyAndAreWrittenAsRead(t *testing.T) {
	for _, name := range samples {
		c := sample(t, name)
		if err := c.Verify(t.Context()); err != nil || !c.plainUpper() || c.Witness != nil && !c.plainLower() {
			t.Errorf("%s does not verify: %v", name, err)
		}
		var out bytes.Buffer
		if err := c.Write(&out); err != nil || out.String() != sampleText(t, name) {
			t.Errorf("%s is written as %s, with the error %v", name, &out, err)
		}
	}
}

// numbers returns the parts of a certificate with a witness, each as a list of its numbers.
func (c *Certificate) numbers() [][]*big.Rat {
	var lambdas rats
	for _, m := range slices.Concat(c.Multipliers, c.ProxMultipliers) {
		lambdas = append(lambdas, m.Lambda)
	}
	w := c.Witness
	parts := [][]*big.Rat{{c.Q}, {c.Lower}, {c.Upper}, slices.Concat(c.Steps...), lambdas, w.X0, slices.Concat(w.G...), w.F}
	if c.ProxSteps != nil {
		parts = append(parts, slices.Concat(c.ProxSteps...), slices.Concat(w.S...), w.H)
	}
	return parts
}

// alter changes one part of c by an amount between gross and far below rounding.
func alter(t *rapid.T, c *Certificate) {
	by := new(big.Rat).SetFrac(big.NewInt(rapid.SampledFrom([]int64{-1, 1}).Draw(t, "sign")), new(big.Int).Lsh(one, rapid.UintRange(1, 150).Draw(t, "bits")))
	i, j := rapid.IntRange(Star, c.N()).Draw(t, "i"), rapid.IntRange(Star, c.N()).Draw(t, "j")
	multipliers := &c.Multipliers
	if c.ProxSteps != nil && i*j != 0 && rapid.Bool().Draw(t, "of h") {
		multipliers = &c.ProxMultipliers
	}
	switch rapid.IntRange(0, 9).Draw(t, "kind") {
	case 0:
		c.Measure = rapid.SampledFrom([]Measure{X, F, G}).Draw(t, "measure")
	case 1:
		if c.ProxSteps != nil { // it has no other weights
			return
		}
		c.W.X, c.W.G = mul(c.W.X, sub(whole(1), by.Abs(by))), add(c.W.G, mul(c.W.X, by))
	case 2:
		m := &(*multipliers)[rapid.IntRange(0, len(*multipliers)-1).Draw(t, "multiplier")]
		m.I, m.J = i, j
	case 3, 4: // it keeps the balance
		*multipliers = append(*multipliers, Multiplier{i, j, by}, Multiplier{j, i, by})
	default:
		r := rapid.SampledFrom(rapid.SampledFrom(c.numbers()).Draw(t, "part")).Draw(t, "number")
		r.Add(r, by)
		c.Q.Abs(c.Q)
	}
}

func TestAnAlteredProofPassesExactlyIfThePlainTwinPassesIt(t *testing.T) {
	seen := map[bool]int{}
	property.Check(t, 400, func(t *rapid.T) {
		c := sample(t, rapid.SampledFrom([]string{"witness", "tight", "composite", "composite-tight"}).Draw(t, "sample"))
		alter(t, c)
		for _, end := range []struct {
			err  error
			want bool
		}{{c.VerifyLower(t.Context(), nil), c.plainLower()}, {c.VerifyUpper(t.Context(), nil), c.plainUpper()}} {
			seen[end.want]++
			if end.want && end.err != nil || !end.want && !errors.Is(end.err, cert.ErrFalse) {
				t.Fatalf("the twin says %v, and the verifier %v", end.want, end.err)
			}
		}

		// A grid that is too coarse may leave the witness open, and must not be wrong.
		on := grid{new(big.Int).Lsh(one, rapid.UintRange(0, 60).Draw(t, "grid"))}
		got, _ := c.verifyWitness(t.Context(), on, nil)
		if got != open && (got == holds) != c.plainLower() {
			t.Fatalf("the verdict with the unit %v is %v", on.unit, got)
		}
	})
	if min(seen[true], seen[false]) < 50 {
		t.Errorf("the alterations are one-sided: %v", seen)
	}
}

func TestFalseAndIncompleteCertificates(t *testing.T) {
	tiny := ref.Rat("1e-200")
	for _, c := range []struct {
		sample string
		alter  func(c *Certificate)
		kind   fault.Kind
		text   string
	}{
		{"tight", func(c *Certificate) { c.Lower.Add(c.Lower, tiny) }, fault.False, "Measure < lower·Start"},
		{"tight", func(c *Certificate) { c.Upper.Sub(c.Upper, tiny) }, fault.False, "not positive semidefinite"},
		{"tight", func(c *Certificate) { c.Witness.F[1].Add(c.Witness.F[1], tiny) }, fault.False, "I_ij < 0 for i = * and j = 1"},
		{"tight", func(c *Certificate) { c.Witness.F[1].SetInt64(0) }, fault.False, "I_ij < 0 for i = 1 and j = *"},
		{"tight", func(c *Certificate) { c.Witness = &Witness{X0: zeros(1), G: []rats{zeros(1), zeros(1)}, F: zeros(2)} }, fault.False, "Start is not positive"},
		{"tight", func(c *Certificate) { c.Multipliers[2].Lambda.Add(whole(1), tiny) }, fault.False, "f_0 does not cancel"},
		{"tight", func(c *Certificate) { c.Multipliers = nil }, fault.False, "f_1 does not cancel"},
		{"tight", func(c *Certificate) { c.Multipliers[0].Lambda.SetInt64(-1) }, fault.False, "i = * and j = 0 is negative"},
		{"tight", func(c *Certificate) { c.W.G = tiny }, fault.False, "do not sum to 1"},
		{"composite-tight", func(c *Certificate) { c.Lower.Add(c.Lower, tiny) }, fault.False, "Measure < lower·Start"},
		{"composite-tight", func(c *Certificate) { c.Upper.Sub(c.Upper, tiny) }, fault.False, "not positive semidefinite"},
		{"composite-tight", func(c *Certificate) { c.Witness.H[0].Add(c.Witness.H[0], tiny) }, fault.False, "I_ij of h < 0 for i = * and j = 1"},
		{"composite-tight", func(c *Certificate) { c.Witness.H[0].SetInt64(-1) }, fault.False, "I_ij of h < 0 for i = 1 and j = *"},
		{"composite-tight", func(c *Certificate) { c.ProxMultipliers = nil }, fault.False, "h_1 does not cancel"},
		{"composite-tight", func(c *Certificate) { c.ProxMultipliers[0].Lambda.SetInt64(-1) }, fault.False, "of h for i = * and j = 1 is negative"},
		{"composite-tight", func(c *Certificate) { c.ProxMultipliers[0].I = 0 }, fault.Invalid, "prox_multipliers[0] needs a lambda, and indices among 1"},
		{"composite-tight", func(c *Certificate) { c.ProxSteps[0][0].SetInt64(0) }, fault.Invalid, "must be positive"},
		{"composite-tight", func(c *Certificate) { c.ProxSteps[0] = nil }, fault.Invalid, "row 1 of the proximal steps"},
		{"composite-tight", func(c *Certificate) { c.ProxSteps = c.ProxSteps[:0] }, fault.Invalid, "the proximal steps for N = 0"},
		{"composite-tight", func(c *Certificate) { c.Witness.S[0] = nil }, fault.Invalid, "subgradients of the length of x0"},
		{"composite-tight", func(c *Certificate) { c.Witness.H = nil }, fault.Invalid, "values of h"},
		{"composite-tight", func(c *Certificate) { c.W = F.Weights() }, fault.Invalid, "w = x alone"},
		{"composite", func(c *Certificate) { c.ProxSteps = nil }, fault.False, "I_ij < 0"},
		{"chain", func(c *Certificate) { c.Lower = c.Upper }, fault.False, "Φ < lower·Start"},
		{"chain", func(c *Certificate) { c.Chain.D[1].Add(c.Chain.D[1], whole(1)) }, fault.False, "not admissible"},
		{"chain", func(c *Certificate) { c.Measure = X }, fault.False, "nothing about the measure x"},
		{"chain", func(c *Certificate) { c.Q, c.W = whole(0), F.Weights() }, fault.False, "nothing with q = 0 and w_x = 0"},
		{"chain", func(c *Certificate) { c.Steps[1][1] = whole(1) }, fault.False, "not positive semidefinite"},
		{"chain", func(c *Certificate) { c.Steps = c.Steps[:1] }, fault.Invalid, "not one for N = 1"},
		{"chain", func(c *Certificate) { c.Chain = nil }, fault.Invalid, "exactly one of"},
		{"tight", func(c *Certificate) { c.Chain = new(cert.Chain) }, fault.Invalid, "exactly one of"},
		{"tight", func(c *Certificate) { c.Q = nil }, fault.Invalid, "lacks q"},
		{"tight", func(c *Certificate) { c.Q = whole(1) }, fault.Invalid, "0 ≤ q < 1"},
		{"tight", func(c *Certificate) { c.W.X, c.W.F = whole(2), whole(-1) }, fault.Invalid, "must not be negative"},
		{"tight", func(c *Certificate) { c.W = G.Weights() }, fault.Invalid, "infinite"},
		{"tight", func(c *Certificate) { c.Lower = nil }, fault.Invalid, "lacks its lower end"},
		{"tight", func(c *Certificate) { c.Upper = nil }, fault.Invalid, "lacks its upper end"},
		{"tight", func(c *Certificate) { c.Steps = nil }, fault.Invalid, "at least 1"},
		{"tight", func(c *Certificate) { c.Steps[0] = zeros(2) }, fault.Invalid, "row 1"},
		{"tight", func(c *Certificate) { c.Witness.G[1] = nil }, fault.Invalid, "of the length of x0"},
		{"tight", func(c *Certificate) { c.Multipliers[0].J = 2 }, fault.Invalid, "multipliers[0]"},
		{"tight", func(c *Certificate) { c.Witness.X0 = zeros(MaxDimension + 1) }, fault.Limit, "coordinates"},
		{"tight", func(c *Certificate) { c.Multipliers[0].Lambda = ref.Rat("1e-90000") }, fault.Limit, "common denominator"},
		{"tight", func(c *Certificate) { c.Witness.X0[0].SetInt(new(big.Int).Lsh(one, 1<<26)) }, fault.Limit, "limit on work"},
		{"tight", func(c *Certificate) { // off by far less than any grid can see, and too long for the exact one
			c.Witness.F[0].Sub(c.Witness.F[0], ref.Rat("1e-60000"))
			c.Witness.F[1].Sub(c.Witness.F[1], new(big.Rat).SetFrac(one, new(big.Int).Lsh(one, 200_000)))
		}, fault.Undecided, "too close to equality"},
		{"tight", func(c *Certificate) { c.Q.SetFrac(one, new(big.Int).Lsh(one, maxSettingBits)) }, fault.Limit, "q and w have denominators"},
		{"tight", func(c *Certificate) { c.Lower.SetInt(new(big.Int).Lsh(one, 1<<26)) }, fault.Limit, "limit on work"},
	} {
		proof := sample(t, c.sample)
		c.alter(proof)
		mustFail(t, proof.Verify(t.Context()), c.kind, c.text)
	}
	var none *Certificate
	mustFail(t, none.Verify(t.Context()), fault.Invalid, "no certificate")
	mustFail(t, none.Write(new(bytes.Buffer)), fault.Invalid, "no certificate")
	if got := (Setting{}).String(); got != "an incomplete setting" {
		t.Errorf("the zero setting is %q", got)
	}
}

func TestARadiusCoversEveryMethodWithinIt(t *testing.T) {
	for _, verify := range []func(*Certificate, context.Context, *big.Rat) error{(*Certificate).VerifyLower, (*Certificate).VerifyUpper} {
		if err := verify(sample(t, "witness"), t.Context(), ref.Rat("1e-25")); err != nil {
			t.Error(err)
		}
		mustFail(t, verify(sample(t, "witness"), t.Context(), ref.Rat("0.01")), fault.Undecided, "not proved")
		mustFail(t, verify(sample(t, "tight"), t.Context(), ref.Rat("1e-100")), fault.Undecided, "not proved")
		if err := verify(sample(t, "composite"), t.Context(), ref.Rat("1e-25")); err != nil {
			t.Error(err)
		}
		mustFail(t, verify(sample(t, "composite-tight"), t.Context(), ref.Rat("1e-100")), fault.Undecided, "not proved")
		mustFail(t, verify(sample(t, "composite-tight"), t.Context(), whole(1)), fault.Invalid, "must be positive")
		mustFail(t, verify(sample(t, "tight"), t.Context(), whole(-1)), fault.Invalid, "radius")

		stopped, stop := context.WithCancel(t.Context())
		stop()
		if err := verify(sample(t, "tight"), stopped, nil); !errors.Is(err, context.Canceled) {
			t.Errorf("a stopped check gives %v", err)
		}
	}
}

func TestNoSolverIsImported(t *testing.T) {
	deps := string(ref.Must(exec.Command("go", "list", "-deps", ".").Output())(t))
	for _, solver := range []string{"exact/root", "pep/internal", "gonum"} {
		if strings.Contains(deps, solver) {
			t.Errorf("the verifier depends on %s", solver)
		}
	}
}

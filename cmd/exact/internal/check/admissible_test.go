package check

import (
	"errors"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/cert"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
	"github.com/exactrisk/exact/root"
)

func chainOf(d, gamma, delta string) cert.Chain {
	list := func(text string) (out []*big.Rat) {
		for entry := range strings.FieldsSeq(text) {
			out = append(out, ref.Rat(entry))
		}
		return out
	}
	return cert.Chain{D: list(d), Gamma: list(gamma), Delta: list(delta)}
}

func TestEachConditionCanFail(t *testing.T) {
	s := ref.Must(root.Solve(ctx, ref.Problem(t, 2, "1/8", "2,3,5"), prec))(t)
	for _, c := range [][4]string{ // D, γ, δ and the failure
		{"8 2 0.25", "4 1 0.125", "6 1", "the enclosures are too wide"}, // admissible, but far from the best
		{"8 0 0.25", "4 1 0.125", "6 1", "D_k > 0 fails at k = 1"},
		{"8 2 0.25", "4 1 0.125", "6 8", "γ_k > q·δ_k fails at k = 1"},
		{"8 2 0.25", "4 1 0.125", "-1 1", "δ_k ≥ 0 fails at k = 0"},
		{"8 2 0.25", "4 1 0", "6 1", "0 < γ_N < D_N fails at k = 2"},
		{"8 2 0.25", "4 1 0.25", "6 1", "0 < γ_N < D_N fails at k = 2"},
		{"8 2 1", "4 1 0.9", "6 1", string(cert.Balance) + " fails at k = 1"},
		{"8 2 0.25", "4 1 0.125", "9 1", "π_k ≥ π_{k+1} fails at k = 0"},
		{"8 2 0.25", "1 1 0.125", "1 1", "π_k > 0 fails at k = 1"},
		{"8 2 3", "4 1 0.125", "6 1", string(cert.TerminalPi) + " fails at k = 1"},
		{"8 2 7/6", "4 1 3/4", "6 1", string(cert.Balance) + " is undecided at k = 1"}, // an equality
	} {
		if got := ref.Must(judgeChain(ctx, chainOf(c[0], c[1], c[2]), s, prec))(t).Failure; got != c[3] {
			t.Errorf("%v: got %q", c, got)
		}
	}
}

// The candidate has no slack to spare, so a change far below the precision can break it.
func TestTheTwoRoutesAgreeOnSpoiledCandidates(t *testing.T) {
	broken := 0
	property.Check(t, 100, func(t *rapid.T) {
		p := ref.Problems(6).Draw(t, "problem")
		s := ref.Must(root.Solve(ctx, p, prec+2))(t)
		chain := ref.Must(cert.Candidate(ctx, p, s.Lower.Rat(), nil, s.Prec))(t)
		entry := rapid.SampledFrom(append(append(chain.Delta, chain.D...), chain.Gamma...)).Draw(t, "entry")
		change := ref.Rat(rapid.SampledFrom([]string{"1e-45", "-1e-45", "0.01", "-0.5", "-2"}).Draw(t, "change"))
		entry.Add(entry, change.Mul(change, entry))

		got := ref.Must(judgeChain(ctx, chain, s, prec))(t).Failure
		violation, violated := errors.AsType[*cert.Violation](chain.Check(ctx, p))
		if violated {
			broken++
		}
		if violated != strings.Contains(got, "at k =") || violated && !strings.HasPrefix(got, string(violation.Condition)) {
			t.Fatalf("in intervals %q, and in integers %v", got, violation)
		}
	})
	if broken < 20 {
		t.Errorf("only %d chains were broken", broken)
	}
}

func TestAWrongSolutionFailsAdmissibility(t *testing.T) {
	s := ref.Must(root.Solve(ctx, ref.Problem(t, 6, "0.1", "2,3,5"), prec))(t)
	s.Lower = s.Upper
	if r := ref.Must(admissibility(ctx, s, prec))(t); !strings.Contains(r.Failure, "above η*") {
		t.Errorf("a lower bound above η*: got %q", r.Failure)
	}
}

package bigrec_test

import (
	"context"
	"encoding/json"
	"errors"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
)

var ctx = context.Background()

func TestResidualChangesSignAtTheReferenceValues(t *testing.T) {
	for _, row := range ref.Rows(t, 200) {
		prec := 540 + row.Problem.GuardBits() // not growing with N·√q
		below := ref.Must(bigrec.Residual(ctx, row.Problem, interval.Point(row.Eta.Lo()), prec))(t)
		above := ref.Must(bigrec.Residual(ctx, row.Problem, interval.Point(row.Eta.Hi()), prec))(t)
		if !below.IsPositive() || !above.IsNegative() {
			t.Errorf("%v: H goes from %v to %v", row.Problem, below, above)
		}
	}
}

// The paper's own form: rotate (a, b), and test the order on the results.
func TestSequenceIsThePapers(t *testing.T) {
	property.Check(t, 100, func(t *rapid.T) {
		const m = interval.Prec(12000)
		p := ref.Problems(6).Draw(t, "problem")
		one, q, qBar := m.Int(1), m.Rat(p.Q()), m.Rat(p.QBar())
		eta := m.Scale(m.Int(rapid.Int64Range(1, 999).Draw(t, "eta")*2+1), -rapid.IntRange(8, 24).Draw(t, "scale"))
		s, err := bigrec.NewSequence(ctx, p, eta, 1000)

		a := m.Sqrt(m.Add(q, m.Mul(eta, m.Sub(m.Mul(qBar, m.Rat(p.W().X)), m.Mul(q, m.Rat(p.W().F))))))
		b := m.Mul(m.Sqrt(qBar), a)
		for k := p.N(); m.Sub(one, a).IsPositive() && b.IsPositive(); k-- {
			d := m.Add(qBar, m.Mul(q, a))
			c := m.Sqrt(m.Mul(m.Sub(one, a), m.Add(one, d)))
			if k == 1 {
				c = m.Add(b, m.Sqrt(m.Mul(qBar, eta)))
			}
			if err == nil && !(s.A[k].Overlaps(a) && s.B[k].Overlaps(b) && s.C[k].Overlaps(c) && s.D[k].Overlaps(d)) {
				t.Fatalf("index %d differs", k)
			}
			a, b = m.Add(m.Mul(d, a), m.Mul(c, b)), m.Sub(m.Mul(d, b), m.Mul(q, c, a))
			if k == 1 {
				if err != nil || !s.A[0].Overlaps(a) || !s.B[0].Overlaps(b) || !s.U[0].Overlaps(m.Sub(one, a)) {
					t.Fatalf("an ordered sequence gives %v, or a wrong boundary pair", err)
				}
				return
			}
		}
		if !errors.Is(err, bigrec.ErrNotOrdered) {
			t.Fatalf("a sequence out of order gives %v", err)
		}
	})
}

func TestInvalidProblems(t *testing.T) {
	for _, c := range []struct {
		n    int
		q, w string
		want error
	}{
		{0, "0", "x", bigrec.ErrInvalid}, {1, "1", "x", bigrec.ErrInvalid}, {1, "-0.1", "x", bigrec.ErrInvalid},
		{1, "0", "f", bigrec.ErrInvalid}, {1, "0", "0,0,0", bigrec.ErrInvalid}, {1, "0", "1,-1,1", bigrec.ErrInvalid},
		{1, "0", "1,1", bigrec.ErrInvalid}, {1, "nan", "x", bigrec.ErrInvalid},
		{1e9 + 1, "0", "x", bigrec.ErrLimit}, {1e9, "0.1", "x", bigrec.ErrLimit}, {1, "1e-10001", "x", bigrec.ErrLimit},
	} {
		if _, err := bigrec.ParseProblem(c.n, c.q, c.w); !errors.Is(err, c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
	if _, err := bigrec.Residual(ctx, bigrec.Problem{}, interval.Prec(8).Int(1), 64); !errors.Is(err, bigrec.ErrInvalid) {
		t.Errorf("the zero problem gives %v", err)
	}
}

func TestCmpExact(t *testing.T) {
	for _, c := range []struct {
		n         int
		q, w, eta string
		sign      int
		ok        bool
	}{
		{1, "0", "x", "1/4", 0, true}, {1, "0.1", "f", "81/121", 0, true},
		{1, "0", "x", "1/9", -1, true}, {1, "0", "x", "4/9", +1, true}, {1, "0", "x", "81/100", +1, true},
		{2, "0", "x", "1/81", -1, true},
		{5, "0.1", "x", "1", +1, true},   // r² = 1
		{5, "0.1", "f", "1", +1, true},   // r² = 0
		{2, "3/8", "x", "1/9", +1, true}, // u₁ = 0
		{1, "0", "x", "1/5", 0, false}, {2, "0", "x", "1/16", 0, false},
	} {
		if sign, ok := ref.Problem(t, c.n, c.q, c.w).CmpExact(ref.Rat(c.eta)); sign != c.sign || ok != c.ok {
			t.Errorf("%+v: got %d, %v", c, sign, ok)
		}
	}
}

func TestProblemKeepsItsOwnNumbers(t *testing.T) {
	q, x := big.NewRat(1, 10), big.NewRat(2, 1)
	p := ref.Must(bigrec.NewProblem(3, q, bigrec.Weights{X: x, G: big.NewRat(4, 1)}))(t)
	for _, r := range []*big.Rat{q, x, p.Q(), p.W().X} {
		r.SetInt64(7)
	}
	if got := p.String(); got != "N = 3, q = 0.1, w = (1/3, 0, 2/3)" {
		t.Error(got)
	}
}

func TestProblemInJSON(t *testing.T) {
	property.Check(t, 100, func(t *rapid.T) {
		p := ref.Problems(1000).Draw(t, "problem")
		var back bigrec.Problem
		err := json.Unmarshal(ref.Must(json.Marshal(p))(t), &back)
		if err != nil || back.N() != p.N() || back.Q().Cmp(p.Q()) != 0 || back.W().Strings() != p.W().Strings() {
			t.Fatalf("read back as %v, %v", back, err)
		}
	})
	const before = `{"N":5,"q":"0.1","w":["1/3","0","2/3"]}`
	for _, c := range []struct {
		text, after string
		want        error
	}{
		{`null`, before, nil},
		{`{}`, `{}`, nil},
		{`{"N":2,"q":"1/2","w":["2","0","0"],"eta":"0.1"}`, `{"N":2,"q":"0.5","w":["1","0","0"]}`, nil},
		{`{"N":2,"q":0.5,"w":["1","0","0"]}`, before, bigrec.ErrInvalid},
		{`{"N":2,"w":["1","0","0"]}`, before, bigrec.ErrInvalid},
		{`{"N":2,"q":"1","w":["1","0","0"]}`, before, bigrec.ErrInvalid},
		{`{"N":2,"q":"0","w":["1","0"]}`, before, bigrec.ErrInvalid},
		{`{"N":2,"q":"0","w":["1","0","1e-999999"]}`, before, bigrec.ErrLimit},
	} {
		p := ref.Problem(t, 5, "0.1", "1,0,2")
		err := json.Unmarshal([]byte(c.text), &p)
		if after := string(ref.Must(json.Marshal(p))(t)); !errors.Is(err, c.want) || after != c.after {
			t.Errorf("%s gives %s, %v", c.text, after, err)
		}
	}
}

func TestGuards(t *testing.T) {
	const in = interval.Prec(64)
	p, between := ref.Problem(t, 2, "3/8", "x"), func(lo, hi string) *interval.Interval { return in.Hull(in.Rat(ref.Rat(lo)), in.Rat(ref.Rat(hi))) }
	_, noEta := bigrec.Residual(ctx, p, between("0", "1"), 64)
	_, noSequence := bigrec.NewSequence(ctx, p, nil, 64)
	_, huge := bigrec.NewSequence(ctx, ref.Problem(t, 1e9, "0", "x"), in.Int(1), 64)
	_, edge := bigrec.Residual(ctx, p, between("0.11", "0.12"), 64) // u₁ = 0 at η = 1/9
	_, noProblem := bigrec.Problem{}.WithN(1)
	// At q = 1/2 and s = −1/5, b² < 0 at u = 0.1.
	r := ref.Must(bigrec.NewRecurrence(ref.Problem(t, 2, "1/2", "f"), in.Rat(big.NewRat(2, 5)), 64))(t)
	if u, err := r.Step(between("0.1", "0.9")); err == nil {
		t.Errorf("a step from out of order gives %v", u)
	}
	for i, c := range [][2]error{
		{noEta, bigrec.ErrInvalid}, {noSequence, bigrec.ErrInvalid}, {huge, bigrec.ErrLimit}, {edge, bigrec.ErrUndecided}, {noProblem, bigrec.ErrInvalid},
	} {
		if !errors.Is(c[0], c[1]) {
			t.Errorf("case %d: got %v, want %v", i, c[0], c[1])
		}
	}
	if _, ok := p.CmpExact(nil); ok || (bigrec.Problem{}).GuardBits() != 0 {
		t.Error("nothing gives an answer")
	}
	if sign, ok := p.CmpExact(new(big.Rat)); sign != -1 || !ok {
		t.Errorf("0 compares as %d, %v", sign, ok)
	}
}

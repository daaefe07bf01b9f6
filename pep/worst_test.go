package pep

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/big"
	"os"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/exactrisk/exact"
	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/progress"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/reference/property"
	"github.com/exactrisk/exact/pep/internal/dense"
	"github.com/exactrisk/exact/pep/internal/search"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/root"
)

func setting(t ref.Failer, q, w string, measure proof.Measure) proof.Setting {
	return ref.Must(proof.NewSetting(ref.Rat(q), ref.Must(bigrec.ParseWeights(w))(t), measure))(t)
}

// named reads a name, and after it perhaps a list of steps and a momentum.
func named(t ref.Failer, text string, n int) Method {
	var tuning Tuning
	words := strings.Fields(text)
	if len(words) > 1 {
		tuning.Step = dense.Map(strings.Split(words[1], ","), ref.Rat)
	}
	if len(words) > 2 {
		tuning.Momentum = ref.Rat(words[2])
	}
	return ref.Must(Named(words[0], n, tuning))(t)
}

// proved returns a result that has the digits, and whose certificate verifies from its file.
func proved(t ref.Failer, m Method, s proof.Setting, digits int) *Result {
	t.Helper()
	return verified(t, ref.Must(Worst(context.Background(), m, s, digits))(t), digits)
}

// provedOnBothPaths is proved, and fails unless the portable algebra proves ends that overlap those.
func provedOnBothPaths(t ref.Failer, m Method, s proof.Setting, digits int) *Result {
	t.Helper()
	r, portable := proved(t, m, s, digits), search.Search{Work: maxWork, Rows: maxRows, Portable: true}
	mustEnclose(t, verified(t, ref.Must(worst(context.Background(), m, s, digits, portable))(t), digits), r.Upper.Rat(), math.Pow10(-digits))
	return r
}

func verified(t ref.Failer, r *Result, digits int) *Result {
	t.Helper()
	n, s := r.Certificate.N(), r.Certificate.Setting
	lower, upper := r.Lower.Rat(), r.Upper.Rat()
	allowed := new(big.Rat).Mul(lower, ref.Rat(fmt.Sprint("1e-", digits)))
	if !r.Tight || lower.Cmp(upper) > 0 || upper.Cmp(allowed.Add(allowed, lower)) > 0 {
		t.Fatalf("N = %d, %v: [%v, %v] is short of %d digits", n, s, r.Lower, r.Upper, digits)
	}
	var file bytes.Buffer
	if err := r.Certificate.Write(&file); err != nil {
		t.Fatalf("%v", err)
	}
	c := ref.Must(proof.Read(&file))(t)
	if err := c.Verify(context.Background()); err != nil || c.Lower.Cmp(lower) != 0 || c.Upper.Cmp(upper) != 0 {
		t.Fatalf("N = %d, %v: the certificate has [%v, %v] and the error %v", n, s, c.Lower, c.Upper, err)
	}
	return r
}

// mustEnclose fails unless r holds a value within a relative doubt of want.
func mustEnclose(t ref.Failer, r *Result, want *big.Rat, doubt float64) {
	t.Helper()
	room := new(big.Rat).Mul(want, new(big.Rat).SetFloat64(doubt))
	if new(big.Rat).Add(want, room).Cmp(r.Lower.Rat()) < 0 || new(big.Rat).Sub(want, room).Cmp(r.Upper.Rat()) > 0 {
		t.Fatalf("N = %d, %v: [%v, %v] misses %v", r.Certificate.N(), r.Certificate.Setting, r.Lower, r.Upper, interval.Prec(200).Rat(want))
	}
}

func power(base string, n int64) string {
	r, e := ref.Rat(base), big.NewInt(n)
	return new(big.Rat).SetFrac(new(big.Int).Exp(r.Num(), e, nil), new(big.Int).Exp(r.Denom(), e, nil)).String()
}

// itemBound is 1/(1 + q·A_N), from Taylor and Drori.
func itemBound(n int, q float64) string {
	a := 0.0
	for range n {
		a = ((1+q)*a + 2 + 2*math.Sqrt((1+a)*(1+q*a))) / ((1 - q) * (1 - q))
	}
	return fmt.Sprint(1 / (1 + q*a))
}

type knownCase struct {
	method  string
	n       int
	q, w    string
	measure proof.Measure
	want    string
	doubt   float64
}

func checkKnown(t *testing.T, digits int, cases []knownCase) {
	for _, c := range cases {
		t.Run(fmt.Sprint(c.method, " ", c.n, " ", c.q, " ", c.w, " ", c.measure), func(t *testing.T) {
			mustEnclose(t, proved(t, named(t, c.method, c.n), setting(t, c.q, c.w, c.measure), digits), ref.Rat(c.want), c.doubt)
		})
	}
}

const (
	pepit   = 3e-6 // the doubt of a value in the documentation of PEPit's examples
	ogmAt5  = "0.03717627332730210602064445884374906181828129435477512494171909729"
	ogmAt30 = "0.00182544838786714591776538721072445253187146842366398837041809850"
)

func TestKnownValues(t *testing.T) {
	checkKnown(t, 6, []knownCase{
		{"gd", 1, "0", "x", "f", "1/3", 0}, // 1/(2Nh + 1), from Drori and Teboulle
		{"gd", 20, "0", "x", "f", "1/41", 0},
		{"gd 1/3", 7, "0", "x", "f", "3/17", 0},
		{"gd 1.9", 4, "0", "x", "f", power("0.9", 8), 0},
		{"silver", 7, "0", "x", "f", "0.03684308", pepit},
		{"silver", 15, "0", "x", "f", fmt.Sprint(1 / (2*math.Pow(1+math.Sqrt2, 4) - 1)), 1e-13}, // a Huber function; it takes many cuts
		{"nesterov", 2, "0.1", "0.1,1,0", "f", "0.38236242", pepit},                             // 1.1 × 0.3476022
		{fmt.Sprint("heavy-ball 1/2 ", math.Sqrt(0.475)), 2, "0.1", "f", "f", "0.753493", pepit},
		{"triple-momentum", 4, "0.1", "x", "f", "0.477850", pepit},
		{"item", 1, "0.5", "x", "x", itemBound(1, 0.5), 1e-13},
		{"item", 15, "0.1", "x", "x", itemBound(15, 0.1), 1e-13},
		{"ogm", 5, "0", "x", "f", ogmAt5, 1e-60},
		{"ogm-g", 5, "0", "f", "g", ogmAt5, 1e-60}, // from Kim and Fessler
		{"ogm-g", 30, "0", "f", "g", ogmAt30, 1e-60},
		{"itemw-common", 5, "0.1", "g", "f", fmt.Sprint(3.83825 * 0.1876750696140357), pepit}, // a float64 solver's factor, times η*
	})
}

func TestManyDigits(t *testing.T) {
	checkKnown(t, 14, []knownCase{{"gd", 8, "0", "x", "f", "1/17", 0}})
	checkKnown(t, 30, []knownCase{
		{"gd", 4, "0", "x", "f", "1/9", 0},
		{"ogm", 5, "0", "x", "f", ogmAt5, 1e-60},
		{"ogm-g", 5, "0", "f", "g", ogmAt5, 1e-60},
	})
	checkKnown(t, MaxDigits, []knownCase{{"gd", 1, "0", "x", "f", "1/3", 0}})
}

// Gradient descent with the step h multiplies each of the three sizes by at most max(|1 − h|, |1 − qh|)²
// (Taylor, Hendrickx and Glineur), and a quadratic attains that.
func TestHardCases(t *testing.T) {
	checkKnown(t, 6, []knownCase{
		{"gd 100", 12, "0", "x", "x", power("99", 24), 0},
		{"gd -1", 6, "0.1", "x", "x", power("2", 12), 0},
		{"gd", 20, "0.9", "f", "f", "1e-40", 0},
		{"gd", 3, "0." + strings.Repeat("9", 50), "g", "g", "1e-300", 0},
		{"gd", 4, "1e-12", "g", "g", power("0.999999999999", 8), 0},
		// Repeated points
		{"gd 0", 4, "0", "x", "f", "1", 0},
		{"heavy-ball 0 0.3", 3, "0.1", "g", "f", "10", 0},
		{"gd 1,0", 6, "0", "x", "f", "1/7", 0},
		{"gd 0,0,1/3", 7, "0", "x", "f", "3/7", 0},
		{"gd 1,1e-12", 4, "0", "x", "f", "1/5", 1e-11},
		// q = 0 with w_x = 0
		{"gd", 5, "0", "f", "f", "1", 0},
		{"gd", 5, "0", "0,1,3", "f", "4", 0},
		{"gd", 5, "0", "g", "g", "1", 0},
		{"gd 3", 4, "0", "g", "g", "256", 0},
		{"gd 0,1", 5, "0", "g", "g", "1", 0},
	})
}

// x₂ = x₀, and x₄ = x₁ only because g₂ = g₀. So the output is one gradient step from the start.
func TestAReturnThatRestsOnAnother(t *testing.T) {
	steps := dense.MapRows([][]string{{"1"}, {"-1", "0"}, {"0", "1/2", "1/3"}, {"0", "-1/2", "2/3", "0"}}, ref.Rat)
	mustEnclose(t, proved(t, ref.Must(FromSteps(steps))(t), setting(t, "0", "x", "f"), 6), big.NewRat(1, 3), 0)
}

func TestITEMwEnclosesEta(t *testing.T) {
	for _, row := range ref.Rows(t, 30) {
		p := row.Problem
		eta, _ := row.Eta.Mid().Rat(nil)
		mustEnclose(t, proved(t, named(t, "itemw", p.N()), proof.Setting{Q: p.Q(), W: p.W(), Measure: proof.F}, 6), eta, 1e-150)
	}
}

// bench/record.py wrote the file. CSDP stops at a relative gap of 10⁻⁸, against 1 + |value|.
func TestAgreesWithCSDP(t *testing.T) {
	var cases []struct {
		Q       json.Number
		W       [3]int
		Measure proof.Measure
		Value   float64
		Steps   [][]json.Number
	}
	if err := json.Unmarshal(ref.Must(os.ReadFile("testdata/csdp.json"))(t), &cases); err != nil || len(cases) == 0 {
		t.Fatal("no cases:", err)
	}
	for _, c := range cases {
		m := ref.Must(FromSteps(dense.MapRows(c.Steps, func(h json.Number) *big.Rat { return ref.Rat(h.String()) })))(t)
		s := setting(t, c.Q.String(), fmt.Sprintf("%d,%d,%d", c.W[0], c.W[1], c.W[2]), c.Measure)
		mustEnclose(t, provedOnBothPaths(t, m, s, 7), new(big.Rat).SetFloat64(c.Value), 2e-7*(1+1/c.Value))
	}
}

// descend runs a method from x with the given gradient, and returns its output.
func descend(steps [][]*big.Rat, x []float64, gradient func(x []float64) []float64) []float64 {
	var gradients [][]float64
	for _, row := range steps {
		gradients = append(gradients, gradient(x))
		x = append([]float64(nil), x...)
		for i, h := range row {
			step, _ := h.Float64()
			for a := range x {
				x[a] -= step * gradients[i][a]
			}
		}
	}
	return x
}

func TestNoRunBeatsTheUpperEnd(t *testing.T) {
	entries := rapid.Map(rapid.OneOf(rapid.Just[int64](0), rapid.Int64Range(-5, 25)), func(n int64) *big.Rat { return big.NewRat(n, 10) })
	property.Check(t, 40, func(t *rapid.T) {
		steps := make([][]*big.Rat, rapid.IntRange(1, 6).Draw(t, "N"))
		for k := range steps {
			steps[k] = rapid.SliceOfN(entries, k+1, k+1).Draw(t, "row")
		}
		p := ref.Problem(t, len(steps), rapid.SampledFrom([]string{"0", "1/1000", "0.1", "0.9"}).Draw(t, "q"),
			rapid.SampledFrom([]string{"x", "2,3,5", "1e-3,1,0", "1e-3,0,1"}).Draw(t, "w"))
		r := provedOnBothPaths(t, ref.Must(FromSteps(steps))(t), proof.Setting{Q: p.Q(), W: p.W(), Measure: proof.F}, 6)
		approx := func(r *big.Rat) float64 { return dense.Float64{}.OfBig(new(big.Float).SetRat(r)) }
		check := func(what string, value float64) {
			if !(value <= approx(r.Upper.Rat())*(1+1e-12)) {
				t.Fatalf("%s gives %v, above %v", what, value, r.Upper)
			}
		}
		check("η*", ref.Must(ref.Must(root.Solve(t.Context(), p, 64))(t).Float64(t.Context()))(t))

		hard := ref.Must(exact.HardFunction(t.Context(), p, bigrec.Scale{L: big.NewRat(1, 1), R2: big.NewRat(1, 1)}, 64))(t)
		x := descend(steps, make([]float64, hard.Dim()), func(x []float64) []float64 {
			g := make([]float64, len(x))
			ref.Must(hard.Eval64(t.Context(), x, g))(t)
			return g
		})
		check("the hard function", 2*ref.Must(hard.Eval64(t.Context(), x, nil))(t))

		for k := range 101 {
			c, w := approx(p.Q())+approx(p.QBar())*float64(k)/100, p.W()
			x := descend(steps, []float64{1}, func(x []float64) []float64 { return []float64{c * x[0]} })
			check("a quadratic", c*x[0]*x[0]/(approx(w.X)+approx(w.F)*c+approx(w.G)*c*c))
		}
	})
}

func mustFail(t *testing.T, err error, kind error, text string) {
	t.Helper()
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want an error of the kind %q with %q", err, kind, text)
	}
}

func TestRunningOutOfWorkIsHonest(t *testing.T) {
	m, s := named(t, "gd", 10), setting(t, "0", "x", "f")
	_, err := worst(t.Context(), m, s, 6, search.Search{Work: 1, Rows: maxRows})
	mustFail(t, err, fault.Undecided, "proved to be at least 0.01")

	for want, r := range map[string]*Result{
		"1/21":       ref.Must(worst(t.Context(), m, s, 30, search.Search{Work: 3e7, Rows: maxRows}))(t),
		"0.03684308": ref.Must(worst(t.Context(), named(t, "silver", 7), s, 6, search.Search{Work: maxWork, Rows: 25}))(t),
		// Its first model is just within the limit on bits, and a later one is not.
		"1e4880": ref.Must(Worst(t.Context(), named(t, "gd 1e2440", 1), s, 80))(t),
	} {
		mustEnclose(t, r, ref.Rat(want), pepit)
		if err := r.Certificate.Verify(t.Context()); err != nil || r.Tight {
			t.Errorf("Tight is %v, and the certificate has the error %v", r.Tight, err)
		}
	}
}

func TestAProposalThatFailsItsProofIsNotKept(t *testing.T) {
	j := &job{method: named(t, "gd", 2), digits: 6, best: proof.Certificate{Setting: setting(t, "0", "x", "f")}}
	j.search = search.Search{Goal: 1e-6, Work: maxWork, Rows: maxRows}
	if err := j.prepare(t.Context(), 53); err != nil {
		t.Fatal(err)
	}
	dual, primal, err := j.search.Run(t.Context(), j.model, 53)
	if err != nil {
		t.Fatal(err)
	}
	c := j.best
	c.Witness = ref.Must(j.model.Witness(t.Context(), primal))(t)
	dual.Value = big.NewFloat(0.19999) // the truth is 1/5
	err = errors.Join(j.proveLower(t.Context(), c, big.NewFloat(0.20001), nil), j.proveUpper(t.Context(), c, dual))
	if err != nil || j.best.Lower != nil || j.best.Upper != nil {
		t.Errorf("kept [%v, %v], with the error %v", j.best.Lower, j.best.Upper, err)
	}
	mustFail(t, j.shortfall(), fault.Undecided, "no lower end")
}

func TestRefusals(t *testing.T) {
	plain := setting(t, "0", "x", "f")
	for _, c := range []struct {
		method  Method
		setting proof.Setting
		digits  int
		kind    fault.Kind
		text    string
	}{
		{Method{}, plain, 6, fault.Invalid, "the method is empty"},
		{named(t, "gd", 1), plain, 0, fault.Invalid, "at least one digit"},
		{named(t, "gd", 1), plain, MaxDigits + 1, fault.Limit, "limit of 100"},
		{named(t, "gd", 1), proof.Setting{}, 6, fault.Invalid, "weight"},
		{named(t, "gd", 1), proof.Setting{W: proof.F.Weights(), Measure: proof.X}, 6, fault.Invalid, "infinite"},
		{named(t, "gd", 1), proof.Setting{W: proof.G.Weights(), Measure: proof.F}, 6, fault.Invalid, "infinite"},
		{named(t, "itemw-common", 1), setting(t, "0", "f", "f"), 6, fault.Invalid, "no ITEM-w"},
		{named(t, "triple-momentum", 1), plain, 6, fault.Invalid, "q > 0"},
		{named(t, "gd 1e9000", 3), plain, 6, fault.Limit, "so wide a range"},
		{named(t, "heavy-ball 1/3 1e9000", 8), plain, 6, fault.Limit, "cannot be enclosed"},
	} {
		_, err := Worst(t.Context(), c.method, c.setting, c.digits)
		mustFail(t, err, c.kind, c.text)
	}
}

func TestEveryStageReportsAndStops(t *testing.T) {
	for _, stage := range []string{"model", "search with 53", "search with 102", "proof"} {
		ctx, stop := context.WithCancel(t.Context())
		ctx = progress.With(ctx, func(heard string, _, _ int) {
			if strings.HasPrefix(heard, stage) {
				stop()
			}
		})
		_, err := Worst(ctx, named(t, "nesterov", 5), setting(t, "0", "x", "f"), 15)
		mustFail(t, err, context.Canceled, "")
		stop()
	}
}

package compare

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"sync/atomic"
	"testing"
	"testing/iotest"

	"github.com/exactrisk/exact/bigrec"
	ref "github.com/exactrisk/exact/internal/reference"
)

// At N = 1 and w = x, η* is 1/4 for q = 0, and this for q = 1/10, by oracle.py.
const etaTenth = "0.21215971661087016"

var tenth = bigrec.Parameters{Q: big.NewRat(1, 10)}

// An outcome is what comparing a text must give: a report, or else an error, that holds want.
type outcome struct {
	text    string
	options Options
	want    string // "…" stands for anything
}

func (c outcome) check(t *testing.T) {
	t.Helper()
	r, err := compare(c.text, c.options)
	got := "error: " + fmt.Sprint(err)
	if err == nil {
		got = r.String()
	} else if !errors.Is(err, bigrec.ErrInvalid) && !errors.Is(err, bigrec.ErrLimit) {
		t.Errorf("%.80q: the error has no kind: %v", c.text, err)
	}
	rest := got
	for i, part := range strings.Split(c.want, "…") {
		before, after, found := strings.Cut(rest, part)
		if !found || i == 0 && before != "" {
			t.Errorf("%.80q: want %s, got\n%s", c.text, c.want, got)
			return
		}
		rest = after
	}
}

func TestNothingIsAssumedSilently(t *testing.T) {
	const pass = "PASS: 1 of 1 rows are within a relative 1e-12."
	for _, c := range []outcome{
		{"N,q,w,eta,lower,upper\n1,0,x,0.25,0,1", Options{}, pass + "\n"},
		{"N,eta\n1,0.25", Options{}, pass + " Assumed q = 0, w = x (give --q, --w to change that).\n"},
		{"N,q,w,risk\n1,0,x,0.125", Options{}, pass + " Assumed L = 1, R = 1 ("},
		{"N,q,wx,L,risk\n1,0,4,1,0.125", Options{}, pass + " Assumed R = 1 for the weights scaled"},
		{"N,mu,Rx,eta\n1,0.1,2," + etaTenth, Options{}, pass + " Assumed L = 1 ("},
		{"N,q,w,cond,k,measure,eta\n1,0,x,10,10,gap,0.25", Options{}, pass + ` Columns not understood: "cond", "k", "measure" (`},
		{"N,eta,s,t,u,v,x,y,z,aa,bb,cc,dd,ee,ff\n1,0.25", Options{}, pass + "…There are more unknown columns"},
		{"N,w,\xe6,L,eta\n1,x,1,10," + etaTenth, Options{}, pass + ` The column "æ" is µ in a legacy code page.`},

		{"N,w,mu/L,eta\n1,x,0.1," + etaTenth, Options{}, pass + "\n"},
		{"N,w,L/μ,eta\n1,x,10," + etaTenth, Options{}, pass + "\n"},
		{"N,w,$\\kappa$,eta\n1,x,Inf,0.25", Options{}, pass + "\n"},
		{"N,w,kappa,eta\n1,x,10," + etaTenth, Options{Defaults: bigrec.Parameters{Mu: big.NewRat(1, 2)}}, pass + " The file states q = 0.1, which"},
		{"N,Rx,mu,kappa,risk\n1,1,0.2,10," + etaTenth, Options{}, pass + "\n"}, // L = 2
		{"N,w,mu,L,kappa,eta\n1,x,1,10,10," + etaTenth, Options{}, pass + "\n"},
		{"N,kappa,eta\n1,0.1,0.25", Options{}, "error: line 2: kappa: the condition number…--columns kappa=q"},
		{"N,kappa,eta\n1,big,0.25", Options{}, `error: line 2: kappa: "big"`},
		{"N,q,eta\n1,,0.25", Options{}, "error: line 2: q: the cell is blank"},
		{"N,L,eta\n1,1e400,0.25", Options{FloatInputs: true}, "error: line 2: a parameter is past the range"},
		{"N,eta\n1,0.25", Options{Tolerance: Relative(big.NewRat(-1, 1))}, "error: the tolerance"},

		{`{"N":1,"w":"x","in":{"kappa":10},"eta":` + etaTenth + `}`, Options{}, pass + `…The field "in.kappa" is read as kappa.`},
		{`{"N":1,"q":0,"w":"x","previous":{"N":2,"q":0.5},"eta":0.25}`, Options{}, pass + "\n"},
		{`{"N":1,"w":"x","in":{"q":0.5},"eta":` + etaTenth + `}`, Options{Defaults: tenth}, pass + `…The field "in.q" is not used`},
		{`{"N":1,"in":{"q":0.5},"out":{"q":0},"eta":0.25}`, Options{}, "error: line 1: two fields differ on q…--columns out.q=q"},
		{`{"N":1,"stats":{"mu":3},"eta":0.25}`, Options{}, pass + `…"stats.mu" is not read`},
		{`{"N":1,"stats":{"mu":3},"eta":0.25}`, Options{Columns: "stats.mu=-"}, pass},
	} {
		c.check(t)
	}
}

// TestAdviceReadsTheFile takes the flag from each error, and tries it.
func TestAdviceReadsTheFile(t *testing.T) {
	for _, text := range []string{
		"1 0.25", "1,0,0.25\n1,0,0.25\n1,0,0.25", "1 0 9 0.25", "[[1, 0.25]]",
		"calls,best gap\n1,0.25", "N,q,c\n1,0,0.25", "N;gap, squared\n1;0.25", "K,eta\n1,0.25", "k,eta\n1,0.25", "N,lower,upper\n1,0,0.25",
		"calls,method,status,gap\n1,ogm,ok,0.25\n1,ogm,ok,0.25",
		"method,N,it's\nogm,1,0.25", "N,q,gap\n1,0.0,0.25\n1,0.0,0.25\n1,0.0,0.25",
		`{"N":1,"gap":0.25,"name":"ogm"}`, `{"N":1,"out":{"gap":0.25}}`, `{"1":0.25,"2":0.12378836479552936}`, `{"runs":[{"N":1,"gap":0.25}]}`, `{"N":{"0":1},"gap":{"0":0.25}}`, `{"N":1,"c":0.25}`,
		"1 9 0.25", "0 1 0.25", "N,gap,status\n1,0.25,ok", "method,K,eta\nogm,1,0.25",
		"1 0" + strings.Repeat(" 9", 20) + " 0.25", strings.Repeat("1 0.25\n", 2000),
	} {
		_, err := compare(text, Options{})
		_, flag, _ := strings.Cut(fmt.Sprint(err), "--columns ")
		flag, _, _ = strings.Cut(flag, ";")
		flag, _, _ = strings.Cut(flag, ", or ")
		flag = strings.ReplaceAll(strings.Trim(flag, "'"), `'\''`, "'")
		if r, errAgain := compare(text, Options{Columns: flag}); flag == "" || errAgain != nil || !r.OK {
			t.Errorf("%q: %v\nthen %v, %v", text, err, r, errAgain)
		}
	}
	for _, c := range []outcome{
		{"1 0 1.5\n2 0 0.1\n2 1 1.7\n3 0 0.1", Options{}, "error: …--columns k,i,h; or else line 4: not a step matrix"},
		{"0.25\n0.12", Options{}, "error: …--columns eta;"},
		{"N,\x1b[2J\n1,0.25", Options{}, "error: …--columns theirs=eta"},
	} {
		c.check(t)
	}
}

func TestNoAdviceThatCannotWork(t *testing.T) {
	for text, want := range map[string]string{
		"This is prose, of which no part is the name of a column.":         "no header",
		"H =\n Columns 1 and 2:\n 1 0\n 2 3\n 4 5\n Column 3:\n 0\n 0\n 6": "dlmwrite(",
		"((1.6, 0), (0.1, 1.7))":                                  "in square brackets",
		"((1.6, 0),\n (0.1, 1.7))":                                "in square brackets",
		"H = 2*[1.6 0\n 0.1 1.7];":                                "in square brackets",
		"((1, 0, 0, 0, 0),\n (2, 3, 0, 0, 0),\n (4, 5, 6, 0, 0))": "in square brackets",
		"H = 2*[1.5];":                                            "in square brackets",
		"1.5 0.2\n2.5 0.1\n3.5 0.1":                               "not a step matrix",
		"method,eta\nogm,0.25":                                    "give --N",
		"$N$ & $\\kappa = 10$ \\\\\n1 & 0.2 \\\\":                 "a wide table",
	} {
		_, err := compare(text, Options{})
		if got := fmt.Sprint(err); !strings.Contains(got, want) || strings.Contains(got, "--columns") {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestAdviceOnWideTables(t *testing.T) {
	for text, want := range map[string]string{
		"N,q=0.01,q=0.2,q=0.3\n1,1,1,1":                    "N,eta,-,- --q 0.01 --w x",
		"N  kappa=100 w=0.5:0:0.5  kappa=inf w=x\n1  1  1": "N,eta,- --kappa 100 --w 0.5,0,0.5",
		"| N | kappa=inf |\n|--|--|\n| 1 | 1 |":            "N,eta --kappa inf --w x",
		"N,risk q=1/3 w=f\n1,1":                            "N,risk --q 1/3 --w f, with the table's --L",
		`[{"N": 1, "q=1e-8 w=g": "1", "q=0.1 w=g": "1"}]`:  "'q=1e-8 w=g=eta' --q 1e-8 --w g",
	} {
		outcome{text, Options{}, "error: this is a wide table…--columns " + want}.check(t)
	}
}

func TestEdgesOfTheTolerance(t *testing.T) {
	// OGM's risk at N = 2 is 1/16.1566…, so η* = 0.123788….
	printed := Options{Tolerance: Printed()}
	oneULP := Options{Tolerance: ULPs(big.NewRat(1, 1)), Defaults: tenth}
	for _, c := range []outcome{
		{"N,risk\n2,1/16.16", printed, "PASS"},
		{"N,risk\n2,1/1.6e1", printed, "PASS"},
		{"N,risk\n2,1/16.15", printed, "FAIL"},
		{"N,risk\n2,1/16.160", printed, "FAIL"},
		{"N,risk\n2,1/16", printed, "FAIL"},
		{"N,risk\n2,0/16.16", printed, "FAIL"},
		{"N,risk\n2,0.1238/2", printed, "PASS"},
		{"N,risk\n2,0.1237/2", printed, "FAIL"},
		{"N,risk\n2,1/16.16", Options{}, "FAIL…try --printed"},
		{"N,risk\n2,1/0.0", printed, "error: line 2: risk:"},
		{"N,eta\n2000,2.4703282292062327e-324", oneULP, "PASS…read as 0"},
		{"N,eta\n2000,2.4703282292062328e-324", Options{Tolerance: ULPs(big.NewRat(1, 2)), Defaults: tenth}, "FAIL"},
		{"N,eta\n2000,2.4703282292062327e-324", Options{Defaults: tenth}, "FAIL"},
		{"N,eta\n1,0.25" + strings.Repeat("0", 900), Options{Tolerance: ULPs(new(big.Rat))}, "PASS"},
	} {
		c.check(t)
	}
}

func TestFloat32(t *testing.T) {
	for cells, want := range map[string]Cause{
		"0.21215972":               Float32,
		"0.212159723":              Float32, // %.9g
		"0.2121597230434418":       Float32, // widened to float64
		"2.121597230434417725e-01": Float32,
		"0.2121597":                FewDigits,
		"0.212159717":              FewDigits,
		"0.2121597230434518":       "",
		"0.31215972":               "",
	} {
		if r := ref.Must(compare("N,q,eta\n1,0.1,"+cells, Options{}))(t); r.OK || r.Columns[0].Cause != want {
			t.Errorf("%s: want %q:\n%v", cells, want, r)
		}
	}
}

func TestGuarantees(t *testing.T) {
	atLeast := Options{AtLeast: true}
	loose := Options{AtLeast: true, Tolerance: Relative(big.NewRat(1, 100))}
	const worst = "N,q,w,measure,lower,upper,eta,excess,risk\n1,0,x,"
	for _, c := range []outcome{
		{"N,eta\n1,0.5\n1,0.3\n1,1e500000000", atLeast, "PASS: 3 of 3 rows are at least…line 3:…1.20000 times the optimum"},
		{"N,eta\n1,0.25", Options{AtLeast: true, Tolerance: Relative(new(big.Rat))}, "PASS"},
		{"N,eta\n1,0.2476", loose, "PASS"},
		{"N,eta\n1,0.2474", loose, "FAIL…by a relative 0.0104"},
		{"N,eta\n1,-1", atLeast, "FAIL"},
		{"N,eta\n1,NaN", atLeast, "FAIL…not finite"},
		{"N,eta\n1,0.125", atLeast, "FAIL…factor 2"},
		{"N,risk\n1,0.125", atLeast, "PASS"},
		{"N,eta\n3,0.075", Options{AtLeast: true, Tolerance: Printed()}, "PASS"}, // η* = 0.07538…
		{"N,eta\n3,0.0753", Options{AtLeast: true, Tolerance: Printed()}, "FAIL"},
		// θ* = 2. A θ that is 0.6% too large is an η that is 1.2% too small.
		{"N,theta\n1,1", atLeast, "PASS…4.00000 times"},
		{"N,theta\n1,2.008", loose, "PASS"},
		{"N,theta\n1,2.012", loose, "FAIL…by a relative 0.0119"},
		{"N,theta\n1,0", atLeast, "FAIL"},
		{"N,theta\n1,-1", atLeast, "FAIL"},
		{"N,k,a\n1,1,0.5", atLeast, "error: line 2: --at-least judges guarantees"},

		{worst + "f,0.3,0.333334,0.25,1.34,9", atLeast, "PASS: 1 of 1 rows are at least the optimum, to within a relative 1e-12.\n…upper: 0 of 1"},
		{worst + "f,0.1,0.2,0.25,0.8,9", atLeast, "FAIL…upper: 1 of 1"},
		{worst + "f,0.3,0.4,0.25,1.6,9", Options{}, "error: …give --at-least"},
		{"N,q,measure,lower,upper\n1,0.1,x,0.3,0.4", atLeast, "error: line 2: the measure of this worst case is x"},
	} {
		c.check(t)
	}
}

func TestRarePaths(t *testing.T) {
	for _, c := range []outcome{
		{"N,k,one_minus_a,c:b,c_over_b\n1,1,0,0,0", Options{}, "FAIL…one_minus_a: 1 of 1…c_over_b: 1 of 1"},
		{strings.Repeat("#\n", 13) + "N,eta\n1,0.25", Options{}, "PASS…11 12 and 1 more"},
		{"N,eta\n1,1\u00a0/\u00a04", Options{}, `PASS…got  "1\u00a0/\u00a04"`},
		{"N  risk q=0.1\n1  0.106", Options{}, "error: this is a wide table"},
		{"N, kappa = inf\nN,eta\n1,0.25", Options{}, "PASS"},
		{"N = 1, q = 0\nN,eta\n1,0.25", Options{}, "PASS"},
		{"N,k,a\n1e9,1,0.5", Options{}, "error: line 2: the coefficients"},
		{"N,q,eta\n1e9,0.9,0.5", Options{}, "error: line 2: at N = 1000000000"},
	} {
		c.check(t)
	}
	if _, err := Eta(ctx, bigrec.Problem{}, 1, Tolerance{}); !errors.Is(err, bigrec.ErrInvalid) {
		t.Error(err)
	}
	if got := ULPs(nil).String(); got != "an invalid tolerance" {
		t.Error(got)
	}
	broken := errors.New("broken disk")
	if _, err := File(ctx, iotest.ErrReader(broken), Options{}); !errors.Is(err, broken) {
		t.Error(err)
	}
	if _, _, err := Points(strings.NewReader("eta\n"+strings.Repeat("1\n", maxPoints+1)), Options{}); !errors.Is(err, bigrec.ErrLimit) {
		t.Error(err)
	}
}

// TestCancellation ends the context at each of the times that it is asked. No verdict may
// come of it, unless it is the whole one.
func TestCancellation(t *testing.T) {
	for _, text := range []string{"N,eta\n40,0.25", "N,q,eta\n2,0.1,0.25", "3 0\n0.5 3"} {
		want := ref.Must(compare(text, Options{}))(t).String()
		for asked := int64(0); ; asked++ {
			fused := &fuse{Context: ctx}
			fused.left.Store(asked)
			r, err := File(fused, strings.NewReader(text), Options{Jobs: 1})
			if err == nil && r.String() == want {
				break
			}
			if !errors.Is(err, context.Canceled) || asked > 1000 {
				t.Fatalf("%q after %d: %v, %v", text, asked, r, err)
			}
		}
		ended, cancel := context.WithCancel(ctx)
		cancel()
		if _, err := File(ended, strings.NewReader(text), Options{}); !errors.Is(err, context.Canceled) {
			t.Errorf("%q: %v", text, err)
		}
	}
}

// A fuse is a context that ends once its Err has been called often enough.
type fuse struct {
	context.Context
	left atomic.Int64
}

func (f *fuse) Err() error {
	if f.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestFilesThatToolsWrote(t *testing.T) {
	table, steps := Options{Columns: "N,q,eta"}, Options{Defaults: tenth}
	for _, c := range []outcome{
		{"table-fortran-order.npy", table, "PASS: 10 of 10…  row "},
		{"table-big-endian.npy", table, "PASS: 10 of 10"},
		{"table-float32.npy", table, "FAIL: 10 of 10…float32…q = 0.1,…got  0.0"},
		{"table-big-endian.npy", Options{}, "error: …--columns N,q,eta"},
		{"pandas.tex", Options{Tolerance: Printed()}, "PASS: 10 of 10 rows are within the digits written. Assumed w = x (give --w to change that).\n"},
		{"pandas-printed.txt", Options{Tolerance: Printed()}, "PASS: 10 of 10"},
		{"pandas-decimal-commas.csv", Options{}, "PASS: 10 of 10"},
		{"steps.npy", steps, "PASS: 3 of 3"},
		{"steps-transposed.npy", steps, "FAIL…it is transposed"},
		{"numpy-repr.txt", steps, "FAIL…float32"},
		{"octave-mat2str.txt", steps, "PASS: 3 of 3"},
		{"octave-display.txt", steps, "PASS: 3 of 3"},
		{"steps.mat", steps, "PASS: 3 of 3"},
		{"table.npz", table, "PASS: 10 of 10"},
		{"records.npy", table, "error: …to_csv("},
	} {
		c.text = read(t, "testdata/written/"+c.text)
		c.check(t)
	}
}

func TestPoints(t *testing.T) {
	for _, c := range []outcome{
		{"N,kappa,w,eta\n3,10,\"1,1,2\",1e-400", Options{}, "3 1/10 [0.25 0.25 0.5] 1e-400 ; []"},
		{"N,q,w,theta,risk\n1,0,x,4,9", Options{}, "1 0/1 [1 0 0] 0.0625 ; []"},
		{"2 6", Options{Columns: "N,risk", Defaults: bigrec.Parameters{L: big.NewRat(3, 1), Rx: big.NewRat(2, 1)}}, "2 0/1 [1 0 0] 1 ; [assumed q = 0 (give --q to change that)]"},
		{"N,q,w,measure,upper,eta\n1,0,x,f,0.5,0.25\n1,0,f,g,0.75,", Options{}, "1 0/1 [1 0 0] 0.5 f; 1 0/1 [0 1 0] 0.75 g; []"},
		{"N,q,w,eta\n1,0,x,0\n1,0,x,nan\n1,0,x,2", Options{}, "1 0/1 [1 0 0] 2 ; [rows left out, as their value is not a positive number: 2]"},
		{"N,eta\n1,-1", Options{}, "there are no rows with a positive value"},
		{"N,theta\n1,1e500000000", Options{}, `line 2: theta: as an η, "1e500000000" is past the range of exponents`},
		{"N,q,eta\n1,2,1", Options{}, "line 2: q = μ/L must"},
		{"eta\n1", Options{}, "line 2: there is no N"},
		{"N,k,a\n1,1,1", Options{}, "line 2: coefficients and steps are not"},
		{"1 0\n2 3", Options{}, "coefficients and steps are not"},
		{"1 0.25", Options{}, "no header names"},
		{"", Options{Columns: "gap"}, `"gap" is not a known column`},
	} {
		points, notes, err := Points(strings.NewReader(c.text), c.options)
		got := ""
		for _, p := range points {
			got += fmt.Sprintf("%d %v %s %.6g %s; ", p.N, p.Q, p.W.Strings(), p.Eta, p.Measure)
		}
		got += fmt.Sprint(notes)
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, c.want) {
			t.Errorf("%q: got %s, want %s", c.text, got, c.want)
		}
	}
}

package compare

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"os"
	"strings"
	"testing"
	"time"
	"unicode"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	xunicode "golang.org/x/text/encoding/unicode"

	"github.com/exactrisk/exact/bigrec"
	ref "github.com/exactrisk/exact/internal/reference"
)

var ctx = context.Background()

func read(t testing.TB, path string) string { return string(ref.Must(os.ReadFile(path))(t)) }

func compare(text string, options Options) (*Report, error) {
	return File(ctx, strings.NewReader(text), options)
}

func TestPublishedNumbers(t *testing.T) {
	printed := Options{Tolerance: Printed(), Defaults: bigrec.Parameters{Q: big.NewRat(1, 10)}}
	for _, c := range []struct {
		source, text string
		options      Options
		errors       string // the relative errors of the failures, worst first
	}{
		{"Taylor and Drori, values", "N,w,risk,eta\n1,x,0.1061,\n2,x,0.0418,\n3,x,0.0189,\n1,f,,0.6694\n2,f,,0.3554\n3,f,,0.1698", printed, ""},
		{"Taylor and Drori, steps", read(t, "testdata/published-steps.csv"), printed, ""},
		{"PEPit", "N,q,L,R,risk\n4,0,3,1,0.0767518", printed, ""},
		{"PEPFlow", "N,theta\n2,2.8422356793243053\n3,3.6421524705465673\n4,4.420804104823752", Options{Tolerance: ULPs(big.NewRat(2, 1))}, ""},
		{"AutoLyap, closed form", "N,risk\n10,6.286478666502e-03\n100,9.303942724771e-05", Options{}, ""},
		{"AutoLyap, semidefinite program", "N,risk\n10,6.286507371234e-03\n100,9.313410111458e-05", Options{}, "0.00102 4.57e-6 "},
	} {
		r, got := ref.Must(compare(c.text, c.options))(t), ""
		for _, f := range r.Columns[0].Worst {
			if !f.OK {
				got += f.Relative.String() + " "
			}
		}
		if got != c.errors || r.OK != (got == "") {
			t.Errorf("%s:\n%v", c.source, r)
		}
	}
}

func TestULPsOfNeighbouringFloats(t *testing.T) {
	for _, row := range ref.Rows(t, 5) {
		nearest, _ := row.Eta.Mid().Float64()
		if nearest < leastNormal || nearest == 0.25 {
			continue
		}
		off := math.Float64frombits(math.Float64bits(nearest) + 3)
		for _, c := range []struct {
			eta, ulps float64
			ok        bool
		}{{nearest, 0.5, true}, {off, 3.5, true}, {off, 2.5, false}, {math.Nextafter(nearest, 0), 0.5, false}} {
			if r := ref.Must(Eta(ctx, row.Problem, c.eta, ULPs(new(big.Rat).SetFloat64(c.ulps))))(t); r.OK != c.ok {
				t.Errorf("%+v:\n%v", c, r)
			}
		}
	}
}

func TestStatistics(t *testing.T) {
	// η* = 1/4, so the relative errors are 0.04, 0 and 0.08.
	c := ref.Must(compare("N,eta\n1,0.26\n1,0.25\n1,0.23\n1,NaN", Options{}))(t).Columns[0]
	got := fmt.Sprintln(c.Values, c.Failed, c.NotFinite, c.MaxRelative, c.RMSRelative, c.Worst[0].Line, c.Worst[1].Line, c.Worst[1].FirstWrongDigit, c.FirstFailure.Line)
	if want := "4 3 1 0.0800 0.0516 5 4 2 2\n"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestVerdictsAndCauses(t *testing.T) {
	tight := Options{Tolerance: Relative(ref.Rat("1e-15"))}
	// oracle.py at N = 500, w = x: q = 1/10, and q = the float64 nearest to it.
	const exactQ, floatQ = "N,q,eta\n500,0.1,3.2246413472076678443e-166", "N,q,eta\n500,0.1,3.2246413472076265639e-166"
	for _, c := range []struct {
		text    string
		options Options
		ok      bool
		cause   Cause
	}{
		{"N,q,eta\n1000,0.5,0", Options{}, false, Underflow},
		{"N,q,eta\n1000,0.1,5e-324", Options{}, false, Underflow},
		{"N,q,eta\n1000,0.1,0", Options{Tolerance: ULPs(big.NewRat(1, 2))}, true, Underflow},
		{"N,q,eta\n1000,0.1,5e-331", Options{Tolerance: ULPs(big.NewRat(1, 2))}, true, Underflow},
		{"N,q,eta\n1000,0.1,5.00000000000000000e-331", Options{Tolerance: ULPs(big.NewRat(1, 2))}, false, ""},
		{"N,eta\n1,0", Options{Tolerance: Printed()}, false, ""},
		{"N,eta\n100,0.000e+00", Options{Tolerance: Printed()}, false, ""},
		{"N,eta\n100,0.000", Options{Tolerance: Printed()}, true, ""},
		{"N,q,eta\n1000,0.1,4.940656458412465442e-324", Options{Tolerance: ULPs(big.NewRat(2, 1))}, true, Underflow},
		{"N,q,Rf,eta\n1,0.1,1,0.669421487603306", Options{}, true, ""},
		{"run,N,eta\n#1,2,0.9\nb,1,0.25", Options{}, false, ""},
		{"N & eta \\\\\n1 & $2.5\\times 10^{-1}$ \\\\ \\hline\n\\hline 2 & 0.9 \\\\", Options{}, false, ""},
		{"N,eta\n1,NaN", Options{}, false, NotFinite},
		{`{"N": 1, "eta": -Infinity}`, Options{}, false, NotFinite},
		{"N,eta\n1,1e500000000", Options{}, false, ""},
		{"N,eta\n1,-0.25", Options{}, false, ""},
		{"N,eta\n1,0.25", Options{Tolerance: Relative(new(big.Rat))}, true, ""},
		{"N,q,w,eta\n1,0.1,f,81/121", Options{Tolerance: Relative(new(big.Rat))}, true, ""},
		{"N,eta\n2,0.1238", Options{Tolerance: Printed()}, true, ""},
		{"N,eta\n2,0.1237", Options{Tolerance: Printed()}, false, ""},
		{"N,eta\n2,0.12380", Options{Tolerance: Printed()}, false, ""},
		{"N,eta\n2,0.25", Options{}, false, OffByOne},
		{"N,eta\n1,0.123788", Options{}, false, OffByOne},
		{"N,eta\n5,0.018588136663651053", Options{}, false, FactorTwo},
		{"N,risk\n5,0.037176273327302106", Options{}, false, FactorTwo},
		{"N,mu,L,Rg,risk\n1,1,10,2,0.935088935932648", Options{}, true, ""}, // η*·Rg²/(2L)
		{exactQ, tight, true, ""},
		{floatQ, tight, false, RoundedInputs},
		{floatQ, Options{Tolerance: tight.Tolerance, FloatInputs: true}, true, ""},
		{exactQ, Options{Tolerance: tight.Tolerance, FloatInputs: true}, false, RoundedInputs},
	} {
		if r := ref.Must(compare(c.text, c.options))(t); r.OK != c.ok || r.Columns[0].Worst[0].Cause != c.cause {
			t.Errorf("%q:\n%v", c.text, r)
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const clean = "N,q,eta,note\n1,0.1,0.21215971661087,café\n5,0.1,0.0078125,b\n"
	encode := func(e encoding.Encoding) string { return ref.Must(e.NewEncoder().String(clean))(t) }
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	summary := func(r *Report) string {
		return fmt.Sprint(r.Rows, r.Failed, r.Columns[0].MaxRelative, r.Columns[0].RMSRelative, r.Columns[0].Worst[1].Relative)
	}
	want := summary(ref.Must(compare(clean, Options{}))(t))
	for name, text := range map[string]string{
		"BOM":              "\ufeff" + clean,
		"UTF-16":           encode(xunicode.UTF16(xunicode.LittleEndian, xunicode.UseBOM)),
		"bare UTF-16":      encode(xunicode.UTF16(xunicode.BigEndian, xunicode.IgnoreBOM)),
		"code page":        encode(charmap.CodePage850),
		"CRLF":             replace("\n", "\r\n"),
		"CR":               replace("\n", "\r"),
		"semicolons":       "sep=;\n" + replace(",", ";", ".", ","),
		"quoted commas":    "N,q,eta\n1,\"0,1\",\"0,21215971661087\"\n5,\"0,1\",\"0,0078125\"",
		"tabs":             replace(",", "\t"),
		"spaces":           replace(",", "   "),
		"case":             replace("N,q,eta", "n,Q,ETA"),
		"padding":          replace(",", " ,\u00a0"),
		"blank rows":       replace("\n", "\n\n,,,\n"),
		"titles":           "Table of eta for q = 0.1\n2026-12-21\neta values\n# a comment, on eta\n" + replace("\n5", "\n% more\n5"),
		"notes like names": "N,q,eta,x,y,z\n1,0.1,0.21215971661087,a,b,eta\n5,0.1,0.0078125,c,d,h",
		"other separator":  "# N, q, eta\n1 0.1 0.21215971661087\n5 0.1 0.0078125",
		"numpy header":     "# " + clean,
		"extra columns":    "id,N,a,q,eta,text\n7,1,x,0.1,0.21215971661087,\"two\nlines, \"\"quoted\"\"\"\n8,5,y,0.1,0.0078125,5\" disk",
		"repeated header":  replace("\n5", "\nN,q,eta,note\n5"),
		"N as a float":     replace("\n5", "\n5.0", "\n1", "\n1.000e+00"),
		"hex":              replace("0.0078125", "0x1p-7"),
		"Fortran":          replace("0.0078125", "7.8125D-3", "0.1,", "1.0-001,"),
		"mu and L":         replace("q", "mu,L", "0.1,", "2,20,"),
		"Markdown":         "```\n| N | q | η |\n|---|--:|---|\n| 1 | 1/10 | 0.21215971661087 |\n| 5 | 0.1 | 0.0078125 |\n```",
		"JSON Lines":       "{\"N\":1,\"q\":0.1,\"eta\":0.21215971661087,\"x\":{\"}\":NaN}}\n\n{\"eta\":\"0.0078125\",\"n\":5.0,\"q\":\"1/10\"}",
		"JSON list":        "[\n {\"N\": 1, \"q\": 0.1,\n \"eta\": 0.21215971661087}, {\"N\": 5, \"q\": 0.1, \"w\": [1, 0, 0], \"eta\": 7.8125e-3}]",
	} {
		if r, err := compare(text, Options{}); err != nil || summary(r) != want {
			t.Errorf("%s: %v, %v", name, r, err)
		}
	}
}

func TestNotesSayWhatWasPassedOver(t *testing.T) {
	r := ref.Must(compare("My results\nN,q,mu,eta,theta,time\n#2,0,0,9,9,9\n1,0,0.5,0.25,,3", Options{Defaults: bigrec.Parameters{N: 5}}))(t)
	const want = `columns not compared: "time"
lines passed over as titles, comments or rules: 1 3
text with numbers that is not read: "#2,0,0,9,9,9" (line 3)
blank value cells passed over: 1`
	if got := strings.Join(r.Notes, "\n"); got != want || !r.OK {
		t.Error(r)
	}
}

func TestUnreadableFiles(t *testing.T) {
	for text, want := range map[string]string{
		"":                          "no rows",
		"N,eta\n":                   "no rows",
		"N,value\n1,0.25":           "value column",
		"1,0.25\n2,0.12":            "value column",
		"N,h\n1,1.5":                "value column",
		"eta\n0.25":                 "line 2: there is no N",
		"1,0.25\nN,eta\n1,0.25":     "rows above the header",
		"N,eta,ETA\n1,0.25,0.25":    "two columns named eta",
		"N,eta\n1,0,25":             "line 2: the header on line 1 has 2 cells, and this row 3; is there a decimal comma?",
		"N,eta\n1,0.25\n2":          "line 3: the header on line 1 has 2 cells, and this row 1",
		"N,eta\n1,0.25\n2,":         "line 3: the row has no value",
		"N,eta\n1,0.25\ntotal,0.25": `line 3: N: "total"`,
		"N,eta\n1,0.25\n#N/A,0.25":  "line 3: N:",
		"eta;N\n0,25;1\n#ZAHL!;2":   "line 3: eta:",
		"eta;N\n0,25;1\n####;2":     "line 3: eta:",
		"N eta status\n2 0.9 did not converge\n1 0.25 ok":     "line 2 above does not fit",
		"# N,eta,status\n2,0.9,failed, no bracket\n1,0.25,ok": "line 2 above does not fit",
		"N & eta\n1 & 0.25\n\\textbf{3} & 0.9":                "line 3: N:",
		"N,eta\n2.5,0.25":                                     "line 2: N: 2.5 is not a whole number",
		"N;eta\n1.000;0,25":                                   `line 2: N: "1.000" is ambiguous`,
		"N,eta\n\"1,000\",0.25":                               "ambiguous",
		"N\teta\n1.000\t2e-6\n1\t0,25":                        "point on line 2 ambiguous",
		"N,q,eta\n1,1,0.25":                                   "line 2: q = μ/L must",
		"N,q,mu,L,eta\n1,0.1,1,5,0.25":                        "q is not mu/L",
		"N,wf,eta\n1,1,0.25":                                  "line 2: wx:",
		"N,k,a\n2,3,0.5":                                      "line 2: k = 3 is outside",
		"N,eta,x\n1,0.25,\"a\n2,9,b":                          "line 2: a quotation mark is never closed",
		"N,eta,x\n1,0.25,\"a\n2,9,\"b":                        "line 2: a quotation mark is not closed",
		"N,eta\n1,\x1b[2J":                                    `"\x1b[2J"`,
		"PK\x03\x04\x14":                                      "zip archive is damaged",
		"[{\"N\":1,\"eta\":0.25},":                            "cut off",
		"{\"N\":1,\"eta\":0.25}\n{\"N\":":                     "line 2: the JSON object is cut off",
		"{\"N\":1,\"eta\":0.25}\n{\"N\":1}":                   "line 2: there is no value column",
		"N,eta\n" + strings.Repeat(",x", 1e5):                 "limit",
	} {
		_, err := compare(text, Options{})
		if !errors.Is(err, bigrec.ErrInvalid) && !errors.Is(err, bigrec.ErrLimit) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.50q: got %v, want %s", text, err, want)
		}
	}
}

func FuzzCompare(f *testing.F) {
	for _, name := range []string{"table-1.csv", "table-1.json", "table-1.tex", "table-1.md", "steps-1.csv"} {
		f.Add(read(f, "../testdata/"+name), "", false)
	}
	f.Add("# title\r\nn;mu;L;wx;wf;R;risk;theta\r\n5.0;1,5;0x1p3;1;2;3;1.0D-3;\"nan\"\r\n", "", true)
	f.Add("[-1.5 0 0; 0.25 2 0; 1/8 0.5 1.75]", "", false)
	f.Add("1.5,0.1,0.2\n0,2,0.3\n0,0,1.75", "", false)
	f.Add(`{"K":[1,2],"in":{"kappa":10},"gap":["1/16.16",0.1]}`, "K=N,gap=risk", true)
	f.Add("\\begin{tabular}{rl}\n\\multicolumn{2}{l}{$N = 3$} \\\\\n$k$ & $h_{k,0}$ \\\\\n1 & $1.6$ \\\\*\n & \\quad$18$ \\\\\n\\end{tabular}\n"+
		"\\begin{tabular}{rl}\n\\multicolumn{2}{l}{(continued)} \\\\\n$k$ & $h_{k,1}$ \\\\\n2 & $2$ \\\\\n\\end{tabular}\n", "", false)
	f.Add("N,measure,upper\n1,f,0.3", "", true)
	f.Add(read(f, "testdata/written/table-float32.npy"), "N,q,theta", false)
	f.Fuzz(func(t *testing.T, text, columns string, atLeast bool) {
		ctx, cancel := context.WithTimeout(ctx, 200*time.Millisecond) // a large N is long work, not a fault
		defer cancel()
		options := Options{Defaults: bigrec.Parameters{N: 3}, Jobs: 1, Columns: columns, AtLeast: atLeast}
		points, _, _ := Points(strings.NewReader(text), options)
		for _, p := range points {
			if p.Eta.Sign() <= 0 || p.Eta.IsInf() {
				t.Fatalf("a point at N = %d cannot be drawn", p.N)
			}
		}
		r, err := File(ctx, strings.NewReader(text), options)
		out := fmt.Sprint(err)
		if err == nil {
			out = strings.ReplaceAll(r.String(), "\n", "")
		}
		if strings.ContainsFunc(out, unicode.IsControl) || err == nil && r.Rows == 0 {
			t.Fatalf("%q", out)
		}
	})
}

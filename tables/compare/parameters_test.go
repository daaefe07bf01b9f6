package compare

import (
	"strings"
	"testing"

	"github.com/exactrisk/exact/bigrec"
	ref "github.com/exactrisk/exact/internal/reference"
)

const passOne = "PASS: 1 of 1 rows are within a relative 1e-12."

// TestNestedQIsRead states q = 1/10 in each way, beside the value for that q and the one for q = 0.
func TestNestedQIsRead(t *testing.T) {
	for _, text := range []string{
		`{"N":1,"eta":V,"params.q":0.1}`, `{"N":1,"eta":V,"params":[{"q":0.1}]}`, `{"N":1,"eta":V,"run":{"params_kappa":10}}`,
		`{"N":1,"eta":V,"params":{"mu":1,"L":10}}`, `{"N":1,"eta":V,"config":{"q":{"value":0.1}}}`, `{"N":1,"eta":V,"c":{"q":[0.1]}}`,
		`{"N":1,"eta":V,"a1":{"q":7,"L":1},"a2":{"q":8},"timing":{"mu":0.5},"in":{"q":0.1}}`,
		`{"N":{"0":1},"params.q":{"0":0.1},"eta":{"0":V}}`, `{"N":[1],"eta":[V],"in":{"q":0.1}}`, `{"eta":V,"in":{"N":1,"q":0.1,"w":1920}}`,
		"N,params.q,eta\n1,0.1,V", "N,params/q,eta\n1,0.1,V", "N,params_q,eta\n1,0.1,V", "N,params[q],eta\n1,0.1,V",
		"N,config/mu/L,eta\n1,0.1,V", "N,p.mu,p.L,eta\n1,1,10,V", "N\tp:κ\teta\n1\t10,0\tV",
	} {
		outcome{strings.Replace(text, "V", etaTenth, 1), Options{}, "PASS…is read as"}.check(t)
		outcome{strings.Replace(text, "V", "0.25", 1), Options{}, "FAIL…is read as"}.check(t)
	}
}

func TestOtherNestedFieldsAreOnlyNamed(t *testing.T) {
	const assumed = passOne + " Assumed q = 0, w = x"
	for _, c := range []outcome{
		{`{"N":1,"eta":0.25,"timing":{"mu":0.003,"sigma":0.1}}`, Options{}, assumed + `…The field "timing.mu" is not read as mu.` + "\n"},
		{`{"N":1,"eta":0.25,"meta":{"n":7,"l":"x","w":1920}}`, Options{}, assumed + `…"meta" (see --columns).` + "\n"},
		{`{"N":1,"eta":0.25,"timing":{"mu":3,"l":2},"box":{"L":9}}`, Options{}, assumed},
		{`{"N":1,"eta":0.25,"log":{"q":"fast","kappa":0.7,"w":"f"}}`, Options{}, assumed + `…"log.q" is not read…"log.w" is not read`},
		{"N,time_mu,eta\n1,0.003,0.25", Options{}, assumed + `…"time_mu" is not read as mu`},
		{"N,seq,eta\n1,0.1,0.25", Options{}, assumed},
		{"N,fit_q,eta\n1,0.1,0.25", Options{Columns: "fit_q=-"}, assumed},
		{"N,p.q,p.w,eta\n1,0,x,0.25", Options{}, passOne + ` The field "p.q" is read as q. The field "p.w" is read as w.` + "\n"},
		{`{"N":1,"q":0,"eta":0.25,"old":{"q":0.1,"w":"f"}}`, Options{}, passOne + `…"old.w" is not read`},
		{`{"N":[1,1],"p.q":[0,0.1],"eta":[0.25,` + etaTenth + `]}`, Options{}, "PASS: 2 of 2"},
		{`{"N":1,"p":[{"q":0},{"q":0.1}],"eta":0.25}`, Options{}, "error: line 1: two fields differ on q"},
		{`{"N":1,"p":{"q":0.5,"kappa":10},"eta":0.25}`, Options{}, "error: line 1: kappa…contradicts…--columns p.kappa=-"},
	} {
		c.check(t)
	}
}

func TestContradictionsAreInTheVerdict(t *testing.T) {
	given := func(v bigrec.Parameters) Options { return Options{Defaults: v} }
	const differ = passOne + " The file states "
	const row = "N,q,w,L,R,risk\n1,0,x,2,1,0.25"
	for _, c := range []outcome{
		{"N,q,w,wx,wf,wg,eta\n1,0,f,1,0,0,0.25", Options{}, passOne + " The column w differs from wx, wf and wg"},
		{"N,q,w,wx,wf,wg,eta\n1,0,x,4,0,0,0.25", Options{}, passOne + "\n"},
		{"N,q,w,mu,eta\n1,0,x,0.1,0.25", Options{}, passOne + " The column mu is not used"},
		{row, given(tenth), differ + "q = 0, which takes precedence over the given q"},
		{row, given(bigrec.Parameters{Mu: ref.Rat("1")}), differ + "q = 0, which takes precedence over the given q"},
		{row, given(bigrec.Parameters{N: 2}), differ + "N = 1,"},
		{row, given(bigrec.Parameters{L: ref.Rat("3")}), differ + "L = 2,"},
		{row, given(bigrec.Parameters{W: bigrec.Weights{F: ref.Rat("1")}}), differ + "another w"},
		{row, given(bigrec.Parameters{R: ref.Rat("3")}), differ + "another radius"},
		{"N,w,mu,L,eta\n1,x,0,2,0.25", given(tenth), differ + "mu = 0,"},
		{row, given(bigrec.Parameters{N: 1, Q: ref.Rat("0"), L: ref.Rat("2"), W: bigrec.Weights{X: ref.Rat("1")}, R: ref.Rat("1")}), passOne + "\n"},
		{"N,w,mu,L,eta\n1,x,1,10," + etaTenth, given(tenth), passOne + "\n"},
	} {
		c.check(t)
	}
}

func TestARowMustAgreeWithItsKappa(t *testing.T) {
	const refused, rounded = "error: line 2: …contradicts", passOne + "…only as a rounded number"
	for cells, want := range map[string]string{
		"q,kappa\n0,10": refused, "q,kappa\n0.0,1000": refused, "q,kappa\n0.1,inf": refused, "q,L/mu\n0.1,3": refused,
		"q,mu/L\n0.1,0.2": refused, "mu,L,kappa\n1,10,11": refused, "mu,kappa\n0,10": refused, "q,kappa\n0.10,12": refused,
		"q,kappa\n1/10,10.1": refused, "q,kappa\n0.0080,1e2": refused, "kappa,L/mu\n10,20": refused,
		"q,kappa\n0.1,9.99999985098839":  rounded, // from a float32
		"mu,L,kappa\n0.3,3.3,10.0":       rounded, // μ was 0.33, so κ counts
		"q,kappa\n0.1,10.00000000000001": "PASS", "q,kappa\n0.1,": passOne + "…states no q", "q,kappa\n0.1,0.1": passOne + "…states no q",
	} {
		outcome{"N,eta," + strings.Replace(cells, "\n", "\n1,"+etaTenth+",", 1), Options{}, want}.check(t)
	}
	for _, c := range []outcome{
		{"N,q,kappa,eta\n1,0,1e16,0.25", Options{}, rounded},
		{"N,q,kappa,eta\n1,0.3,3.33,1", Options{}, "FAIL…kappa agrees with q only…q = 0.3,"},
		{"N,q,kappa,eta\n1,0.03,30,1", Options{}, "FAIL…q agrees with kappa only…q = 1/30,"},
		{"N,q,kappa,eta\n1,0.1,15," + etaTenth, Options{}, "FAIL"},
	} {
		c.check(t)
	}
}

package compare

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/exactrisk/exact/bigrec"
	ref "github.com/exactrisk/exact/internal/reference"
)

// ogm returns OGM's incremental steps in float64, by the recursion of Kim and Fessler.
// Unless last is true, the final step is an ordinary one.
func ogm(n int, last bool) [][]float64 {
	h, theta := make([][]float64, n), 1.0
	for k := range h {
		weight := 4.0
		if last && k == n-1 {
			weight = 8
		}
		next := (1 + math.Sqrt(1+weight*theta*theta)) / 2
		h[k] = make([]float64, n)
		for i := range k {
			h[k][i] = (theta - 1) / next * h[k-1][i]
		}
		if k > 0 {
			h[k][k-1] -= (theta - 1) / next
		}
		h[k][k], theta = 1+(2*theta-1)/next, next
	}
	return h
}

// square writes the n by n matrix with the given entries.
func square(n int, verb string, entry func(k, i int) float64) string {
	var b strings.Builder
	for k := range n {
		for i := range n {
			fmt.Fprintf(&b, verb+" ", entry(k, i))
		}
		b.WriteString("\n")
	}
	return b.String()
}

func TestUsualMistakesInAMatrix(t *testing.T) {
	const n = 5
	h, ordinary := ogm(n, true), ogm(n, false)
	plain := func(k, i int) float64 { return h[k][i] }
	summed := func(k, i int) (sum float64) {
		for j := range k + 1 {
			sum += h[j][i]
		}
		return sum
	}
	changed := func(atK, atI int, value float64) func(k, i int) float64 {
		return func(k, i int) float64 {
			if k == atK && i == atI {
				return value
			}
			return h[k][i]
		}
	}
	for _, c := range []struct {
		entry      func(k, i int) float64
		cumulative bool
		ok         bool
		cause      Cause
		words      string
	}{
		{plain, false, true, "", ""},
		{summed, true, true, "", ""},
		{summed, false, false, OtherForm, "--form cumulative"},
		{plain, true, false, OtherForm, "--form incremental"},
		{func(k, i int) float64 { return -h[k][i] }, false, false, Sign, "sign"},
		{func(k, i int) float64 { return -summed(k, i) }, false, false, OtherForm, "; and its sign"},
		{func(k, i int) float64 { return h[k][i] * 4 }, false, false, Factor, "factor 4.000"},
		{func(k, i int) float64 { return h[i][k] }, false, false, Transposed, "it is transposed:"},
		{func(k, i int) float64 { return h[n-1-i][n-1-k] }, false, false, Transposed, "anti-diagonal"},
		{func(k, i int) float64 { return ordinary[k][i] }, false, false, LastStep, "first rows for N = 6"},
		{func(k, i int) float64 { return h[k][i] * float64(1+k/(n-1)) }, false, false, LastStep, "only the last row"},
		// These have no usual cause.
		{changed(4, 2, 0.7), false, false, "", ""},
		{changed(2, 2, math.NaN()), false, false, "", "not finite"},
		{changed(1, 3, 0.001), false, false, "", "above the diagonal"},
		{func(k, i int) float64 { return float64(1 - min(max(k-i, i-k), 1)) }, false, false, "", ""},
		{func(k, i int) float64 { return 0 }, false, false, "", ""},
	} {
		for verb, tolerance := range map[string]Tolerance{"%v": {}, "%.4f": Printed()} {
			r := ref.Must(compare(square(n, verb, c.entry), Options{Cumulative: c.cumulative, Tolerance: tolerance}))(t)
			if r.OK != c.ok || r.Columns[0].Cause != c.cause || !strings.Contains(r.String(), c.words) || r.Missing != 0 {
				t.Errorf("%s: want %q and %q:\n%v", verb, c.cause, c.words, r)
			}
		}
	}
}

func TestEntriesOfMatrices(t *testing.T) {
	printed := Options{Tolerance: Printed()}
	const two = "N,k,i,h\n2,1,0,1.6180\n2,2,0,0.1344\n2,2,1,1.7867\n"
	for _, c := range []outcome{
		{two + "1,1,0,1.5", printed, "PASS: 4 of 4 rows are within the digits written. Assumed"},
		{two + "2,1,1,-0.0", printed, "PASS: 4 of 4 rows are within the digits written. Assumed"},
		{two + "2,1,1,1e-300", Options{Tolerance: Relative(ref.Rat("0.001"))}, "FAIL: 1 of 4…above the diagonal"},
		{two + "2,1,2,0", printed, "error: line 5: i = 2 is outside"},
		{two + "3,1,0,1.6180\n3,1,0,1.6180\n3,1,2,0", printed, "PASS…. 5 of the 9 entries are missing."},
		{"N,k,i,h\n200,200,0,0\n200,200,64,0\n200,200,128,0", printed, "FAIL…. 20097 of the 20100 entries are missing."},
		// The cause is that of the first matrix that fails.
		{"N,k,i,h\n1,1,0,1.5\n2,1,0,-1.6180\n2,2,0,-0.1344\n3,1,0,9", printed, "FAIL…its sign"},
		{"1.6180,0\n,1.7867", printed, "error: line 2: the entry at k = 2, i = 0 is blank"},
		{",0,1\n0,1.6180,0.0\n1,,\n", printed, "error: line 3: the entry at k = 2, i = 0 is blank"},
		{"1.5,\n,\n", printed, "error: line 2: the entry at k = 2, i = 0 is blank"},
		{"1.5\t\n\t\n", printed, "error: line 2: the entry at k = 2, i = 0 is blank"},
		{`[["1.6180",""],["","1.7867"]]`, printed, "error: line 1, row 2: the entry at k = 2, i = 0 is blank"},
		{"[1.6180,0,0;,2,0;1,2,3]", printed, "error: line 1, row 2: the entry at k = 2, i = 0 is blank"},
		{"1.6180,\n0.1344,1.7867\n,\n", printed, "PASS: 2 of 2"},
		{"N,k,i,h\n3,1,1,0\n3,1,2,0", printed, "error: the step matrix for N = 3 has no entry"},
		{two + "3,1,1,0", printed, "error: the step matrix for N = 3 has no entry"},
		{"N,k,i,h\n3,1,1,1.5", printed, "FAIL…above the diagonal"},
		{"1.6180 0 0\n0.1344 1.7867 0", printed, "error: the last step may be missing (line 1: "},
		{"0,1\n1.6180,0", printed, "error: the last step may be missing"},
		{"N,q\n1,0", printed, "error: no header names a value column"},
		{"1 0.1 0\n2 0.1 0", printed, "error: the last step may be missing…; or if this is a table…--columns N,q,eta"},
		{"0 0 0\n1.6180 0 0\n0.1344 1.7867 0", printed, "FAIL…its first row is zero"},
		{"0 0 0\n0 1.6180 0\n0 0.1344 1.7867", printed, "FAIL…its first row is zero"},
		{"0 0\n1.5 0", Options{Defaults: bigrec.Parameters{N: 1}}, "error: N = 1…its first row is zero"},
		{"1.6180\n0.1344 1.7867", Options{}, "FAIL…try --printed"},
		{"1.6181\n0.1344 1.7867", printed, "FAIL…values fail\n  error in ULP"},
		{"NaN", Options{}, "FAIL…not finite"},
		{"1.5 0\nx 2", Options{}, `error: line 2: "x" is not`},
		{"1.5", Options{Defaults: bigrec.Parameters{N: 1}}, "PASS"},
		{"1.5", Options{Defaults: bigrec.Parameters{N: 2}}, "error: N = 2…is the last step missing?"},
		{"1.5", Options{Defaults: bigrec.Parameters{N: 3}}, "error: N = 3, but the step matrix has 1 rows"},
		{"1.5", Options{Defaults: bigrec.Parameters{Q: ref.Rat("2")}}, "error: q = μ/L must"},
		{"1.5", Options{AtLeast: true}, "error: --at-least judges guarantees"},
		{"1.5" + strings.Repeat(" 0", maxGrid), Options{}, "error: line 1: the step matrix is past the limit of N = 2000"},
		// A table of three rows is square by chance.
		{"1 0.1 0.2\n2 0.1 0.08\n3 0.1 0.03", Options{}, "error: …--columns N,q,eta"},
		{"rate,gap\n0.1,0.2\n0.2,0.1", Options{}, "error: …gap=eta"},
	} {
		c.check(t)
	}
}

// BenchmarkFile gives the time of one value at two sizes, which should be about the same.
func BenchmarkFile(b *testing.B) {
	for _, n := range []int{100, 316} {
		values, h := n*(n+1)/2, ogm(n, true)
		var table, columns, list strings.Builder
		for j := range values {
			fmt.Fprintf(&table, "%d,0,%v\n", j+1, 2/float64(j+2)/float64(j+2))
			fmt.Fprintf(&columns, `,"%d":%v`, j, 2/float64(j+2)/float64(j+2))
			fmt.Fprintf(&list, `,"%d":%d`, j, j+1)
		}
		matrix := square(n, "%v", func(k, i int) float64 { return h[k][i] })
		for _, c := range []struct {
			name, text string
			options    Options
		}{
			{"csv", "N,q,eta\n" + table.String(), Options{AtLeast: true}},
			{"no-header", table.String(), Options{Columns: "N,q,eta", AtLeast: true}},
			{"json-columns", `{"N":{` + list.String()[1:] + `},"eta":{` + columns.String()[1:] + "}}", Options{AtLeast: true}},
			{"matrix", matrix, Options{}},
			{"literal", "[" + strings.ReplaceAll(matrix, "\n", ";") + "]", Options{}},
			{"cumulative", matrix, Options{Cumulative: true}},
		} {
			b.Run(fmt.Sprint(c.name, "/", values), func(b *testing.B) {
				for b.Loop() {
					ref.Must(compare(c.text, c.options))(b)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*values), "ns/value")
			})
		}
	}
}

package steps

import (
	"errors"
	"fmt"
	"io"
	"math/big"
	"strings"
	"testing"
	"unicode"

	"github.com/exactrisk/exact/internal/fault"
	ref "github.com/exactrisk/exact/internal/reference"
)

// layouts all hold the same matrix.
var layouts = map[string]string{
	"square":          "1.5 0 0\n0.25 2 0\n-0.125 0.5 1.75\n",
	"savetxt":         "# steps\n1.500000000000000000e+00,0.000000000000000000e+00,-0.0\n2.5e-01,2.0,0\n-1.25e-01,5e-01,1.75\n",
	"ragged":          "1.5\n0.25, 2\n\n-1/8, 0.5, 1.75",
	"padded":          "1.5,,\n0.25,2,\n-0.125,0.5,1.75,,\n",
	"decimal commas":  "\ufeff1,5;0;0\r\n0,25;2;0\r\n-0,125;0,5;1,75\r\n",
	"title and date":  "Steps of a method\n2026-12-21\n1.5\t0\t0\n0.25\t2\t0\n-0.125\t0.5\t1.75",
	"pandas CSV":      ",0,1,2\n0,1.5,0.0,0.0\n1,0.25,2.0,0.0\n2,-0.125,0.5,1.75\n",
	"pandas, no rows": "0,1,2\n1.5,0.0,0.0\n0.25,2.0,0.0\n-0.125,0.5,1.75\n",
	"pandas print":    "       0    1     2\n0  1.500  0.0  0.00\n1  0.250  2.0  0.00\n2 -0.125  0.5  1.75",
	"R CSV":           "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1.5,0,0\n\"2\",0.25,2,0\n\"3\",-0.125,0.5,1.75",
	"Octave save":     "# name: h\n# type: matrix\n# rows: 3\n# columns: 3\n 1.5 0 0\n 0.25 2 0\n -0.125 0.5 1.75\n\n",
	"Octave display":  "H =\n\n   1.5000        0        0\n   0.2500   2.0000        0\n  -0.1250   0.5000   1.7500\n",
	"Julia display":   "3×3 LowerTriangular{Float64, Matrix{Float64}}:\n  1.5     ⋅    ⋅ \n  0.25   2.0   ⋅ \n -0.125  0.5  1.75",
	"LaTeX":           "\\begin{bmatrix}\n1.5 \\\\\n0.25 & 2 \\\\\n-0.125 & 0.5 & 1.75\n\\end{bmatrix}",
	"MATLAB":          "[1.5 0 0;0.25 2 0;-0.125 0.5 1.75]",
	"MATLAB script":   "% steps\nH = [ ...\n 1.5, 0, 0; % first\n 0.25, ...\n 2, 0\n -0.125, 0.5, 1.75\n];\n",
	"MATLAB lines":    "[\n1.5 0 0\n0.25 2 0\n-0.125 0.5 1.75\n]",
	"Julia Float32":   "Float32[1.5f0 0 0; 1//4 2 0; -1.25f-1 0.5 1.75]",
	"Julia vectors":   "Vector{Float64}[[1.5], [0.25, 2.0], [-0.125, 0.5, 1.75]]",
	"Python":          "[[np.float64(1.5)], [0.25, 2], [-0.125, 0.5, 1.75],]",
	"NumPy repr":      "h = np.array([[ 1.5  ,  0.   ,  0.   ],\n [ 0.25 ,  2.   ,\n 0.   ],\n [-0.125,  0.5  ,  1.75 ]],\n dtype=float32)",
	"list of arrays":  "# a list of h, for k and i\n[array([1.5]), array([0.25, 2.  ], dtype=float32),\n array([-0.125,  0.5  ,  1.75 ])]",
	"call on lines":   "H = torch.tensor(\n [[1.5], [0.25, 2], [-0.125, 0.5, 1.75]],\n dtype=torch.float64,\n)",
	"two calls":       "np.asarray( Matrix([[1.5,,], [0.25, 2, \"\"]\n, [-0.125, 0.5, 1.75]]), dtype='f8')",
	"NumPy print":     "[[ 1.5    0.     0.   ]\n [ 0.25   2.     0.   ]\n [-0.125  0.5    1.75 ]]",
	"JSON":            "[\n [\n  \"1.5\"\n ],\n [\"1/4\", \"2\"],\n [-0.125, 0.5, 1.75]\n]",
	"Mathematica":     "{{1.5, 0, 0}, {2.5*^-1, 2, 0}, {-1/8, 0.5`20., 1.75}}",
	"Arb":             "[[1.5 +/- 1e-9] 0 0; 0.25 2 [+/- 1e-9]; -0.125 0.5 1.75]",
	"long":            "k,i,h\n3,2,1.75\n1,0,1.5\n1,1,0\n2,0,0.25\n2,1,2\n3,0,-0x1p-3\n3,1,0.5\n",
	"long JSON":       `{"N":3,"k":[1,2,2,3,3,3],"i":[0,0,1,0,1,2],"h":[1.5,0.25,2,-0.125,0.5,1.75]}`,
}

func read(text string) (Matrix, error) { return Read(strings.NewReader(text), 4) }

func TestLayouts(t *testing.T) {
	for name, text := range layouts {
		if h, err := read(text); err != nil || fmt.Sprint(h) != "[[3/2] [1/4 2/1] [-1/8 1/2 7/4]]" {
			t.Errorf("%s: %v, %v", name, h, err)
		}
	}
}

func TestMissingEntries(t *testing.T) {
	for text, want := range map[string]int{"1.5": 0, "array([[1], [2, 3]], dtype=int32)": 0, "1.5,\n,": 2, "1.5,\n,2": 1, "k,i,h\n3,0,1": 5, "N,k,i,h\n2,1,0,1": 2} {
		if got := ref.Must(read(text))(t).Missing(); got != want {
			t.Errorf("%q: %d are missing, want %d", text, got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"":                               "no step matrix",
		"words":                          "no rows of numbers",
		"1\n2 3\n4 5":                    "line 3: not a step matrix: row 3 needs 3 entries, and has 2",
		"1 0 0\n2 3 0":                   "the last step may be missing",
		"1 2 3":                          "line 1: not a step matrix: a row has 3 entries",
		"0 0\n1 0\n2 3":                  "stand for x₀",
		"1 2 3\n4 5\n6":                  "transposed",
		"1 2\n0 3":                       "line 1: the entry at k = 1, i = 1 is above the diagonal",
		"1 0\n2 x":                       `line 2: "x" is not`,
		"1 0\nnan 2":                     `line 2: "nan" is not`,
		"1 0\n1e999999999 2":             "line 2: the exponent",
		"0x1p99999999":                   "hex float",
		"1 0 0 0 0":                      "line 1: the step matrix is past the limit of N = 4",
		"1.0e+03 *\n1.5":                 "the numbers are scaled",
		"[1 0; 2 3]'":                    "follows the closing bracket",
		"[1 0; 2 3]\n[1 0; 2 3]":         "line 2: \"[1 0; 2 3]\" follows",
		"[[1], [2, 3]":                   "never closed",
		"H = transpose([1 0; 2 3])":      `"transpose" may change the entries`,
		"np.array(np.linalg.inv([[1]]))": `"np.linalg.inv" may change`,
		"H = cumsum( [1 0; 2 3] );":      `"cumsum" may change`,
		"Sqrt[2]":                        `"Sqrt" may change`,
		"H = inv(\n[1 0; 2 3]\n)":        `"inv" may change`,
		"H = inv(\narray(\n[[1]]))":      "a call from further up",
		"H = 2 * ...\n[1 0; 2 3]":        `"2 *" may change`,
		"H = 2*[1.5];":                   "is not evaluated",
		"array([[1.5]], dtype=int)":      `"dtype=int" may change`,
		"array([[2]], dtype=bool)":       `"dtype=bool" may change`,
		"[array([1.5], dtype=int64)]":    `"dtype=int64" may change`,
		"array([[1]], order='F')":        "follows the closing bracket",
		"Matrix([1 0; 2 3], (1, 4))":     "follows the closing bracket",
		"array([[1]]":                    "parenthesis is never closed",
		"\\begin{bmatrix}\n1.5\n\\end{bmatrix}^{-1}":        "is not evaluated",
		"\\frac{1}{2}\\begin{pmatrix}\n1.5\n\\end{pmatrix}": "is not evaluated",
		"[[[1]]]":                     "too deep",
		"[1, [2, 3]]":                 "too deep",
		"[[1], 2, 3]":                 "between the rows",
		"[[1 0 ... 0]\n ...\n [1 2]]": "leaves entries out",
		"k,i,h\n1,0,1\n1,0,2":         "line 3: the entry at k = 1, i = 0 is given twice",
		"k,i,h\n0,0,1":                "line 2: k: 0 is not",
		"k,i,h\n1e9,0,1":              "limit of N = 4",
		"k,h\n1,1":                    "no column i",
		"k,i,h\n1,0":                  "line 2: the header",
		"N,k,i,h\n1,2,0,1":            "N: 1 is not a whole number of at least 2",
		"N,k,i,h\n1,1,0,1\n2,2,0,1":   "one matrix",
		"1.500;0\n0,25;2":             "ambiguous",
	} {
		_, err := read(text)
		if !errors.Is(err, fault.Invalid) && !errors.Is(err, fault.Limit) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

// endless yields its text for ever.
type endless string

func (e endless) Read(p []byte) (int, error) { return copy(p, e), nil }

func TestLimitEndsTheReading(t *testing.T) {
	for _, r := range []io.Reader{endless("1 0 0 0 0\n"), io.MultiReader(strings.NewReader("[\n"), endless("[1, 0, 0, 0, 0],\n"))} {
		if _, err := Read(r, 4); !errors.Is(err, fault.Limit) {
			t.Error(err)
		}
	}
}

func TestConvert(t *testing.T) {
	for _, c := range []struct {
		text     string
		from, to Form
		want     string
	}{
		{"1\n2 3\n4 5 6", Incremental, Cumulative, "[[1/1] [3/1 3/1] [7/1 8/1 6/1]]"},
		{"1\n3 3\n7 8 6", Cumulative, Incremental, "[[1/1] [2/1 3/1] [4/1 5/1 6/1]]"},
		{"1\n2 3", Cumulative, Cumulative, "[[1/1] [2/1 3/1]]"},
		{"1\n,3\n4 5 6", Incremental, Cumulative, "[[1/1] [<nil> 3/1] [<nil> 8/1 6/1]]"},
		{"1\n,3\n7 8 6", Cumulative, Incremental, "[[1/1] [<nil> 3/1] [<nil> 5/1 6/1]]"},
	} {
		h := ref.Must(read(c.text))(t)
		got := h.Convert(c.from, c.to)
		h[0][0].Set(new(big.Rat)) // the result is a copy
		if fmt.Sprint(got) != c.want {
			t.Errorf("%q: got %v, want %s", c.text, got, c.want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range layouts {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		h, err := read(text)
		if err != nil {
			if strings.ContainsFunc(err.Error(), unicode.IsControl) {
				t.Fatalf("%q", err)
			}
			return
		}
		for j, row := range h {
			if len(row) != j+1 || j >= 4 {
				t.Fatalf("row %d has %d entries", j+1, len(row))
			}
		}
		if back := h.Convert(Incremental, Cumulative).Convert(Cumulative, Incremental); h.Missing() == 0 && fmt.Sprint(back) != fmt.Sprint(h) {
			t.Fatalf("%v came back as %v", h, back)
		}
	})
}

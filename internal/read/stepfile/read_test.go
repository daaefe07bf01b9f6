package stepfile

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode"

	"github.com/exactrisk/exact/internal/fault"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/internal/steps"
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
	"SymPy":           `\left[\begin{matrix}\frac{3}{2} & 0 & 0\\\frac{1}{4} & 2 & 0\\- \frac{1}{8} & \frac12 & 1.75\end{matrix}\right]`,
	"LaTeX display":   "\\[\nH = \\left(\\begin{array}{ccc}\n\\frac{3}{2} \\\\[2pt] % first\n0.25 & 2 \\\\ -0.125 & 0.5 & 1.75\n\\end{array}\\right).\n\\]",
	"assignments":     "q = 0.1;\nalpha = 2\nx0 = zeros(3, 1);\nH = [1.5 0 0;0.25 2 0;-0.125 0.5 1.75]",
	"titles":          "N = 3, q = 0.1\nRun 7, with alpha = 2\n1.5\n0.25 2\n-0.125 0.5 1.75",
	"in a field":      `{"q":0.1,"w":[1,2,3],"seed":7,"in":{"L":2},"h":[[1.5],[0.25,2],[-0.125,0.5,1.75]],"t":[4,5]}`,
	"with a form":     `{"form":"cumulative","N":3,"H":[[1.5],[1.75,2],[1.625,2.5,1.75]]}`,
	"coordinates":     `{"form":"coordinates","h":[[1,0,0,0,0],[1,-1.5,0,0,0],[1,-1.75,-2,0,0],[1,-1.625,-2.5,-1.75,0]]}`,
	"long, with more": "N,mu,L,R,run,k,i,h\n3,1,9,2,7,1,0,1.5\n3,1,9,2,7,2,0,0.25\n3,1,9,2,7,2,1,2\n3,1,9,2,7,3,0,-0.125\n3,1,9,2,7,3,1,0.5\n3,1,9,2,7,3,2,1.75",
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

func read(text string) (steps.Matrix, error) {
	f, err := Read(strings.NewReader(text), Options{MaxN: 4})
	if err != nil {
		return nil, err
	}
	return f.Steps.Convert(f.Form, steps.Incremental), nil
}

func TestLayouts(t *testing.T) {
	for name, text := range layouts {
		if h, err := read(text); err != nil || fmt.Sprint(h) != "[[3/2] [1/4 2/1] [-1/8 1/2 7/4]]" {
			t.Errorf("%s: %v, %v", name, h, err)
		}
	}
}

var (
	digits  = regexp.MustCompile(`\d`)
	comment = regexp.MustCompile(`[#%].*`)
	// The digits of a type, of a radius or precision, or of LaTeX's spacing are no numbers of the method.
	notation = regexp.MustCompile("(?i)float\\d+|'f8'|\\+/- [^]]*|`\\d+|\\d+pt")
)

// TestEveryNumberCounts changes each digit of each layout to every other. The method or its problem must
// change, or the file must be refused, or the answer must name the line or the column of that digit.
func TestEveryNumberCounts(t *testing.T) {
	for name, text := range layouts {
		before := ref.Must(Read(strings.NewReader(text), Options{MaxN: 4}))(t)
		hide := func(part string) string { return strings.Repeat("-", len(part)) }
		for _, at := range digits.FindAllStringIndex(notation.ReplaceAllStringFunc(comment.ReplaceAllStringFunc(text, hide), hide), -1) {
			for step := range byte(9) {
				changed := text[:at[0]] + string('0'+(text[at[0]]-'0'+1+step)%10) + text[at[1]:]
				after, err := Read(strings.NewReader(changed), Options{MaxN: 4})
				if err != nil || fmt.Sprint(after.Steps, after.Parameters) != fmt.Sprint(before.Steps, before.Parameters) || isNamed(changed, at[0], after) {
					continue
				}
				t.Errorf("%s: nothing comes of byte %d in\n%s", name, at[0], changed)
				break
			}
		}
	}
}

// isNamed reports whether the answer names the place of a byte, or that byte is in the exponent of a zero.
func isNamed(text string, at int, f *File) bool {
	said := strings.Join(slices.Concat(f.Warnings, f.Notes), "\n")
	above := strings.Split(text[:at], "\n")
	before := above[len(above)-1]
	_, skipped, _ := strings.Cut(said, "or rules: ")
	if slices.Contains(strings.Fields(skipped), strconv.Itoa(len(above))) && !strings.Contains(text, "&") ||
		strings.Contains(said, "zeros above") && strings.HasPrefix(text[at:], text[at:at+1]+",0\n") || strings.Contains(said, "is a label") && !strings.ContainsAny(before, ", ") || regexp.MustCompile(`0\.0+e\+0?$`).MatchString(before) {
		return true
	}
	column := ""
	if keys := regexp.MustCompile(`"(\w+)":`).FindAllStringSubmatch(before, -1); keys != nil {
		column = keys[len(keys)-1-(strings.Count(before, "{")-1-strings.Count(before, "}"))][1] // or the object around it
	} else if names := strings.Split(above[0], ","); strings.Count(before, ",") < len(names) {
		column = names[strings.Count(before, ",")]
	}
	return strings.Contains(said, column+`"`) && column != ""
}

func TestForms(t *testing.T) {
	const schedule = "[[6/5] [0/1 17/10]]"
	for _, c := range []struct {
		form       steps.Form
		text, want string
	}{
		{steps.Schedule, "steps = [1.2, 1.7];", schedule}, {steps.Schedule, "h\n1.2\n1.7", schedule}, {steps.Schedule, "1,2;1,7;", schedule},
		{steps.Schedule, `{"q":0.1,"sizes":[1.2,1.7]}`, schedule}, {steps.Schedule, "k,h\n0,1.2\n1,1.7", schedule},
		{steps.Schedule, "k,h\n1,1.2\n0,1.7", "k must count up"},
		{steps.Schedule, "1 2\n3 4", "one row or one column"}, {steps.Schedule, "1 2 3 4 5", "limit of N = 4"}, {steps.Schedule, "1,,2", "step 2 is missing"},
		{steps.Schedule, "1.2\n\n1.7", "line 2: a step is missing"}, {steps.Schedule, "1.2\n1.7\n\"\"", "line 3: a step is missing"},
		{steps.Schedule, "\n...\n1.2", "line 2: a step is missing"}, {steps.Schedule, "[1.2;;1.7]", "a step is missing"}, {steps.Schedule, "[[1.2],[],[1.7]]", "a step is missing"},
		{steps.Schedule, "\n1.2\n1.7", schedule + " line 1 has a gap"}, {steps.Schedule, "1.2\n1.7\n\n", schedule + " line 3 has a gap"}, {steps.Schedule, "1.2,1.7,", schedule + " line 1 ends in a gap"},
		{steps.Schedule, "√2\n1", `line 1: "√2" could be a row`}, {steps.Schedule, "NA\n1", `line 1: "NA" could be a row`}, {steps.Schedule, "1\n\\alpha\n1", "line 2: "},
		{steps.Schedule, "size\n1.2\n1.7", schedule + ` line 1 is taken for a title, and not for an entry: "size"`},
		{steps.Schedule, "q,0.1\n1.2\n1.7", schedule + ` line 1 is not read`}, {steps.Schedule, "[1.2 1.7 % 1.4\n]", schedule + " the comment on line 1 is not read"},
		{steps.Schedule, "0\n1.2", "header that pandas writes"}, {steps.Schedule, "0.0\n1.2", "[[0/1] [0/1 6/5]]"}, {steps.Schedule, "h\n0\n1.2", "[[0/1] [0/1 6/5]]"},
		{steps.Schedule, "0,1\n1.2,1.7", schedule}, {steps.Schedule, ",size\n0,1\n1,1.7", "[[1/1] [0/1 17/10]] the first cell"},
		{"", "1 0 0\n2 0\n3 4 5", "line 2 has fewer entries than other rows"},
		{steps.Schedule, "１．５\n1", "could be a row"}, {steps.Schedule, "\"\"\nh\n1.2\n1.7", schedule},
		{steps.Schedule, `{"k":7,"h":[1.2,1.7]}`, "--columns k=-"},
		{steps.Schedule, "k,i,h\n1,0,1", "not in the form schedule"},
		{steps.Coordinates, "1\n1 -1.2\n1 -1.2 -1.7", schedule}, {steps.Coordinates, "1 0\n0.9999999999999999 +2", "[[-2/1]] a weight of x₀ misses"},
		{steps.Coordinates, "1 0\n0.9 -1", "line 2: in the form coordinates the first column"}, {steps.Coordinates, "1 1\n1 -1", "the first row"},
		{steps.Coordinates, "1", "other rows follow"}, {steps.Coordinates, "1 0 0\n1 -1 2", "a row has 2 entries"},
		{steps.Coordinates, "1\n1 1\n1 1 1\n1 1 1 1\n1 1 1 1 1\n1 1 1 1 1 1", "limit of N = 4"},
		{steps.Incremental, "form,k,i,h\ncumulative,1,0,1", "the form cumulative, which takes precedence"}, {"", "form,k,i,h\nmine,1,0,1", `form: "mine" is not one of`},
		{"", "1.2 1.7", "--form schedule"}, {"", "1.2\n1.7", "--form schedule"}, {"", "1 0\n1 -1", "--form coordinates"},
		{"", "1\n1 1", "--form cumulative"}, {steps.Cumulative, "1\n0 1", "--form incremental"}, {"", "-1\n0 -1", "signs seem reversed"},
		{"", "0.01\n0 0.01", "common factor"}, {"", "1\n0 0", "last step may be missing"}, {"", "0\n1 0", "stand for x₀"},
		{"", `{"mu":0.1,"k":2,"A":[[1]]}`, `assumed L = 1 (give --L to change that) not read: "k"`},
	} {
		f, err := Read(strings.NewReader(c.text), Options{MaxN: 4, Form: c.form})
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(f.Steps.Convert(f.Form, steps.Incremental), " ", strings.Join(f.Warnings, " "))
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%q as %s: got %s, want %s", c.text, c.form, got, c.want)
		}
	}
}

func TestNothingMayActOnAMatrix(t *testing.T) {
	for _, above := range []string{`H = 0.5`, `H = -`, `H = \frac{1}{2}`, `\mathbf{H} = c`, `-`, `\frac{1}{L}`, `0.5`, `2 \cdot`, `10^{-3} \times`, `The steps H = alpha *`} {
		for _, matrix := range []string{"\\begin{pmatrix}\n1.5 & 0 \\\\\n0.1 & 1.7\n\\end{pmatrix}", "1.5 0\n0.1 1.7", "[1.5 0; 0.1 1.7]"} {
			if h, err := read(above + "\n" + matrix); !errors.Is(err, fault.Invalid) {
				t.Errorf("%q above %q: %v, %v", above, matrix, h, err)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"":                            "no step matrix",
		"words":                       "no step matrix",
		"1.5,\n,":                     "missing entries (2), the first at k = 2, i = 0",
		"k,i,h\n3,0,1":                "missing entries (5)",
		"N,k,i,h\n2,1,0,1":            "states N = 2, and its steps are for N = 1",
		"[[1],\n[null, 2]]":           `line 2, row 2: "null" is not a finite number such as 0.1, 1e-3 or 1/10 (at k = 2, i = 0)`,
		"[[null]]":                    "(at k = 1, i = 0)",
		`{"h":[[1],[2,null]]}`:        "the first at k = 2, i = 1",
		`{"eta":[0.25]}`:              "no column k",
		"q,k,i,h\n0,1,0,1\n0.1,2,0,1": "one matrix",
		"{\"h\":[[1]]}\n{\"k\":2,\"i\":0,\"h\":1}":   "one matrix",
		"\\begin{bmatrix}1.5\\end{bmatrix} + I":      `"+ I" is not evaluated`,
		"1\n2 3\n4 5":                                "line 3: not a step matrix: row 3 needs 3 entries, and has 2",
		"1 0 0\n2 3 0":                               "the last step may be missing",
		"1 2 3":                                      "line 1: not a step matrix: a row has 3 entries",
		"0 0\n1 0\n2 3":                              "stand for x₀",
		"1 2 3\n4 5\n6":                              "transposed",
		"1 2\n0 3":                                   "line 1: the entry at k = 1, i = 1 is above the diagonal",
		"1 0\n2 x":                                   `line 2: "x" is not`,
		"1 0\nnan 2":                                 `line 2: "nan" is not`,
		"1 0\n1e999999999 2":                         "line 2: the exponent",
		"0x1p99999999":                               "hex float",
		"1 0 0 0 0":                                  "line 1: the step matrix is past the limit of N = 4",
		"1.0e+03 *\n1.5":                             "the numbers are scaled",
		"[1 0; 2 3]'":                                "follows the closing bracket",
		"[1 0; 2 3]\n[1 0; 2 3]":                     "line 2: \"[1 0; 2 3]\" follows",
		"[[1], [2, 3]":                               "never closed",
		"H = transpose([1 0; 2 3])":                  `"transpose" may change the entries`,
		"np.array(np.linalg.inv([[1]]))":             `"np.linalg.inv" may change`,
		"H = cumsum( [1 0; 2 3] );":                  `"cumsum" may change`,
		"Sqrt[2]":                                    `"Sqrt" may change`,
		"H = inv(\n[1 0; 2 3]\n)":                    `"inv" may change`,
		"H = inv(\narray(\n[[1]]))":                  `"H = inv(" is not evaluated`,
		"H = array(\n[[1]]))":                        "a call from further up",
		"H = 2 * ...\n[1 0; 2 3]":                    `"2 *" may change`,
		"H = 2*[1.5];":                               "is not evaluated",
		"array([[1.5]], dtype=int)":                  `"dtype=int" may change`,
		"array([[2]], dtype=bool)":                   `"dtype=bool" may change`,
		"[array([1.5], dtype=int64)]":                `"dtype=int64" may change`,
		"array([[1]], order='F')":                    "follows the closing bracket",
		"Matrix([1 0; 2 3], (1, 4))":                 "follows the closing bracket",
		"array([[1]]":                                "parenthesis is never closed",
		"\\begin{bmatrix}\n1.5\n\\end{bmatrix}^{-1}": "is not evaluated",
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
		"N,k,i,h\n1,2,0,1":            "states N = 1",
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
		if _, err := Read(r, Options{MaxN: 4}); !errors.Is(err, fault.Limit) {
			t.Error(err)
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
		if back := h.Convert(steps.Incremental, steps.Cumulative).Convert(steps.Cumulative, steps.Incremental); fmt.Sprint(back) != fmt.Sprint(h) {
			t.Fatalf("%v came back as %v", h, back)
		}
	})
}

// JSON can hold a row of no numbers, which text cannot.
func TestAnEmptyRowIsRefusedInEveryForm(t *testing.T) {
	for _, rows := range []string{"[]", "[],[1,-1]", "[1],[]", "[1,0],[1,-1],[]", "[1],[1,-1],[]"} {
		for _, form := range steps.Forms {
			if _, err := Read(strings.NewReader(`{"h":[`+rows+`]}`), Options{MaxN: 4, Form: steps.Form(form)}); !errors.Is(err, fault.Invalid) {
				t.Errorf("[%s] in the form %s: got %v", rows, form, err)
			}
		}
	}
}

package records

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode"

	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	ref "github.com/exactrisk/exact/internal/reference"
)

func schema(folded string) (string, Role) {
	switch folded {
	case "n", "q", "w":
		return folded, Parameter
	case "mu", "μ", "µ":
		return "mu", Parameter
	case "eta", "η":
		return "eta", Value
	case "k":
		return folded, Index
	case "h":
		return folded, Indexed
	}
	return "", Ignored
}

// dump writes all that a reader yields: records as name=cell, and bare rows in brackets. The columns may end in " take NAME".
func dump(in io.Reader, columns string) (string, *Reader, error) {
	columns, take, _ := strings.Cut(columns, " take ")
	r, err := Open(in, Options{Schema: schema, Columns: columns, Take: take})
	if err != nil {
		return "", new(Reader), err
	}
	var all []string
	err = r.Each(func(record Record) error {
		var cells []string
		for _, name := range slices.Sorted(maps.Keys(record.Cells)) {
			cells = append(cells, name+"="+record.Cells[name])
		}
		for _, field := range record.Nested {
			cells = append(cells, field.Path+":"+field.Cell)
		}
		if record.Numbers != nil {
			cells = append(cells, fmt.Sprint(record.Numbers))
		}
		all = append(all, strings.Join(cells, " "))
		return nil
	})
	return strings.Join(all, "; "), r, err
}

const twoRows = "eta=0.25 n=1; eta=0.12 n=2"

var layouts = []struct{ text, columns, want string }{
	{"N,eta\r\n1,0.25\r2,0.12\n\x1a", "", twoRows},
	{"title\n2026-12-21\n# N eta\n1 0.25\n% note\n2\t0.12", "", twoRows},
	{"eta values\n| N | η |\n|--|--|\n| 1 | 0.25 |\n| N | η |\n| 2 | 0.12 |", "", twoRows},
	{"N;eta;\n1;0,25\n2;0,12;;", "", twoRows},
	{"{} & N & $\\eta$ \\\\\n\\hline\na & 1 & \\num{0.25} \\\\\nb & 2 & 0.12 \\\\", "", twoRows},
	{"1e-3 *\nN,eta,h\n1,0.25\n2,0.12,1.000", "", twoRows},
	{"eta,N\n\\num{0.25},1\n0.12,2", "", twoRows},
	{"[1] A reference\n[2026]\nN,eta\n1,0.25\n2,0.12", "", twoRows},
	{"id,N,eta\n#7,1,0.25\n#8,2,0.12", "", twoRows},
	{"N,eta\n#3,9\n1,0.25\n2,0.12", "", twoRows},
	{"N,eta,x\n1,0.25,\"a\n\nb\"\n2,0.12,c", "", twoRows},

	{"N,eta\r\r\n1,0.25\r\r\n2,0.12\r\r\n", "", twoRows},

	// A comment at the end of a row, and marks that start none.
	{"1 0.25 # first try\n2 0.12\t# again", "N,eta", twoRows},
	{"# N eta\n1 0.25 # first try\n2 0.12", "", twoRows},
	{"# N eta\n1 0.25 # first try", "", "eta=0.25 n=1"},
	{"N,eta\n1,0.25 # first, rough\n2,0.12", "", twoRows},
	{"N,x,eta\n1,run #1,0.25\n2,\"a # b\",0.12", "", twoRows},
	{"1 #7 0.25\n2 #8 0.12", "N,-,eta", twoRows},
	{"1 # one\n2 3 # two", "", "[1]; [2 3]"},
	{"eta\n0.25\n\"\"\n\n0.12", "", "eta=0.25; eta=; eta=0.12"},

	// Line breaks in the header, and a stray quotation mark above it.
	{"N,\"time\n(s)\",eta\n1,9,0.25\n2,9,0.12", "", twoRows},
	{"\"run\r\nname\";\"N\r\n\";\"a\nb\";eta\nx;1;9;0.25\ny;2;9;0.12", "", twoRows},
	{"\"A title\nN,eta,x\n1,0.25,5\" disk\n2,0.12,", "", twoRows},
	{"\"A title\non two lines\"\nN,eta\n1,0.25\n2,0.12", "", twoRows},

	// Row labels.
	{"   N   eta\n0  1  0.25\n1  2  0.12", "", twoRows},
	{"\"N\",\"eta\"\n\"a\",1,0.25\n\"b\",2,0.12", "", twoRows},
	{"w eta\n0 x 0.25", "", "eta=0.25 w=x"},

	// Legacy code pages: Windows-1252, 437, Windows-1253, Shift JIS, Big5.
	{"\xb5,eta\n1,2", "", "eta=2 mu=1"},
	{"\xe6,eta\n1,2", "", "eta=2 mu=1"},
	{"\xec,\xe7\n1,2", "", "eta=2 mu=1"},
	{"\x83\xca,\x83\xc5\n1,2", "", "eta=2 mu=1"},
	{"\xa3g,eta\n1,2", "", "eta=2 mu=1"},
	{"æ,eta\n1,2", "", "eta=2"},

	// JSON.
	{"[\n\n{\"N\":1,\"eta\":0.25},\n// note\n{\"x\":\"\\\"}\",\"N\":2,\n\"eta\":\"0.12\"}]", "", twoRows},
	{`{"N":[1,2],"eta":[0.25,0.12],"names":["a"]}`, "", twoRows},
	{`{"N":{"b":2,"a":1},"eta":{"a":0.25,"b":0.12}}`, "", twoRows},
	{`{"N":[1],"eta":[0.25]} {"N":2,"eta":0.12}`, "", twoRows},
	{`{"q":0.1,"w":[1,0,0],"eta":[1,2,NaN]}`, "", "eta=1 q=0.1 w=1,0,0; eta=2 q=0.1 w=1,0,0; eta=NaN q=0.1 w=1,0,0"},
	{`{"w":["x","f",[1,1,1]],"eta":[1,null,3]}`, "", "eta=1 w=x; eta= w=f; eta=3 w=1,1,1"},
	{`{"eta":1,"k":[1,2],"h":[3,4]}`, "", "eta=1 h=3 k=1; eta=1 h=4 k=2"},
	{`{"eta":1,"q":[1],"h":{}}`, "", "eta=1 q=[…]"},
	{`{"eta":1,"h":[1,2]}`, "", "eta=1"},
	{`{"eta":1,"a":{"b":{"q":"1//10"},"eta":2,"time":3}}`, "", "eta=1 a.b.q:1/10"},
	{`{"eta":1,"a":{"q":1,"w":"x"},"b":{"q":1},"c":{"q":2},"d":{"q":3}}`, "", "eta=1 a.q:1 a.w:x b.q:1 c.q:2 d.q:3"},
	{`{"eta":1,` + strings.Repeat(`"a":{`, 9) + `"q":1` + strings.Repeat("}", 10), "", "eta=1"},
	{`{"q":0.1,"runs":[{"N":1,"eta":2},{"N":2,"q":0,"eta":3}],"log":[{"t":1}]}`, "", "eta=2 n=1 q=0.1; eta=3 n=2 q=0"},
	{`{"q":0.1,"runs":{"N":[1,2],"eta":[3,4]}}`, "", "eta=3 n=1 q=0.1; eta=4 n=2 q=0.1"},
	{`{"columns":["N","eta"],"index":[0,1],"data":[[1,0.25],[2,0.12]]}`, "", twoRows},
	{`{"columns":["N","eta"],"data":[[1]]}`, "", "does not have a cell for each"},
	{`{"schema":{"fields":[{"name":"N"}]},"data":[{"N":1,"eta":0.25},{"N":2,"eta":0.12}]}`, "", twoRows},
	{`{"0":{"N":1,"eta":0.25},"1":{"N":2,"eta":0.12}}`, "", twoRows},
	{`{"1":0.25,"2":0.12}`, "key=N,value=eta", twoRows},
	{`{"w":[1,0,0],"A":[[1],[2,null]],"B":[[4]]}`, " take A", "w=1,0,0 [1]; w=1,0,0 [2 ]"},
	{`{"A":[[1]],"B":[[4]]}`, "", `the file holds "A", "B"; choose one with --take`},
	{`{"A":[[1]],"A":[[4]]}`, " take A", `holds "A" twice`},
	{`{"A":[[1]]}`, " take B", `the file has no "B"; it holds "A"`},
	{"1 2", " take B", "nothing to choose from"},
	{`{"eta":"\u0031","x":true,"N":1E0}`, "", "eta=1 n=1E0"},
	{`{"x":` + strings.Repeat("[", 2000), "", "limit of 1000 levels"},
	{`{"eta":one}`, "", "malformed"},
	{"[\n", "", "line 1: the JSON list is cut off"},

	// Columns that the user names.
	{"K,k,c_K\n1,7,0.25\n2,7,0.12", "K=N, k=-, c_k=eta", twoRows},
	{`{"in":{"calls":1,"q":5},"out":{"gap":0.25}}`, "in.calls=N,in.q=-,out.gap=eta", "eta=0.25 n=1"},
	{"2026-12-21\nmethod calls gap\n--------\nogm 1 0.25\nogm 2 0.12", "-,N,eta", twoRows},
	{"0,1\n1,0.25,\n2,0.12,", "N,eta", twoRows},
	{"# table\n[[1, 0.25],\n [2, 0.12]]", "N,eta", twoRows},
	{"[1 9 0.25; 2 9 0.12]", "N,-,eta", twoRows},

	// No header. The package steps tests more of these.
	{"h =\n1 0\n2 3", "", "[1 0]; [2 3]"},
	{"# the steps that give eta\n[array([1]), array([2, ...\n3])]", "", "leaves entries out"},
	{"# the steps that give eta\nH = [1, ... % on\n0; 2 3];\n\n```", "", "[1 0]; [2 3]"},
	{"{{1}, {2, 3}}", "", "[1]; [2 3]"},
	{",0,1\n0,1,0\n1,2,3", "", "[1 0]; [2 3]"},
	{"1;2;x\n", "", "[1 2 x]"},
	{"words alone", "", ""},
	{"[1 2]\n" + strings.Repeat("\n", 200), "", "[1 2]"},
	{strings.Repeat("1\n", 150), "", strings.Repeat("[1]; ", 149) + "[1]"},
}

func TestLayouts(t *testing.T) {
	for _, c := range layouts {
		for _, in := range []io.Reader{strings.NewReader(c.text), iotest.OneByteReader(strings.NewReader(c.text))} {
			got, _, err := dump(in, c.columns)
			if err == nil && got != c.want || err != nil && (c.want == "" || !strings.Contains(err.Error(), c.want)) {
				t.Errorf("%.80q: got %s, %v; want %s", c.text, got, err, c.want)
			}
		}
	}
	wide := ref.Must(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewEncoder().String("N,eta\n1,0.25\n2,0.12"))(t)
	for _, text := range []string{wide, "\xff\xfee\x00t\x00a\x00\n\x001\x00", "\x00e\x00t\x00a\x00\n\x001"} {
		if got, _, err := dump(strings.NewReader(text), ""); err != nil || got != twoRows && got != "eta=1" {
			t.Errorf("%q: %s, %v", text, got, err)
		}
	}
}

func TestSpellings(t *testing.T) {
	for written, want := range map[string]string{
		"np.float64(0.25)": "0.25", "numpy.int64(3)": "3", "np.longdouble('1e-400')": "1e-400", "Decimal('0.25')": "0.25", "mpf('0.25')": "0.25",
		"1//100": "1/100", "2.5f-1": "2.5e-1", "⋅": "0",
		"2.5*^-1": "2.5e-1", "0.25`20.": "0.25", "2.5``9*^-1": "2.5e-1",
		"[0.25 +/- 4.1e-18]": "0.25", "[+/- 1e-9]": "0",
		`\num{2.5e-1}`: "2.5e-1", `$2.5 \times 10^{-1}$`: "2.5e-1", "2.5×10^-1": "2.5e-1", "−2.5 · 10⁻¹²": "-2.5e-12", "2.5*10^(-1)": "2.5e-1",
		"2.5D-1": "2.5e-1", "2.5-100": "2.5e-100", "2,5D-1": "2.5e-1", "'0.25": "0.25",
		// These are not on the list.
		"np.sqrt(2)": "np.sqrt(2)", "2026-100": "2026-100", "0x1.fp-3": "0x1.fp-3", "2×3^2": "2×3^2",
	} {
		for _, separator := range []string{"\t", " "} {
			got, _, err := dump(strings.NewReader("N"+separator+"eta\n1"+separator+written), "")
			if err != nil || got != "eta="+want+" n=1" {
				t.Errorf("%s after %q: got %s, %v; want %s", written, separator, got, err, want)
			}
		}
	}
}

func TestWhatWasPassedOver(t *testing.T) {
	names := strings.Join(strings.Split("abcdefgijlmop", ""), ",")
	_, r, err := dump(strings.NewReader(strings.Repeat("title\n", 13)+"\xe6,eta,skipped,"+names+"\nlabel,1,0.25"+strings.Repeat(",9", 14)), "skipped=-")
	got := fmt.Sprintln(err, r.Ignored, r.MoreIgnored, r.Skipped, r.FirstSkipped, r.Warnings)
	const want = `<nil> [a b c d e f g i j l m o] true 13 [1 2 3 4 5 6 7 8 9 10 11 12] [the first cell of each row is a label the column "æ" is µ in a legacy code page there are more unknown columns than are listed]` + "\n"
	if got != want {
		t.Error(got)
	}
	// The lines that turn out to be rows are not counted.
	_, r, _ = dump(strings.NewReader("K gap\n1 0.25\n# note\n2 0.12"), "")
	if got := fmt.Sprint(r.FirstSkipped, r.Title); got != "[1 3] [K gap]" {
		t.Error(got)
	}
}

func TestLinesWithNumbersAreQuoted(t *testing.T) {
	const matrix, table = "1 0\n2 3\n", "N,eta\n1,0.25\n"
	for text, want := range map[string]string{
		"q = 0.1\n" + matrix:             `[line 1 is not read: "q = 0.1"] []`,
		"q: 0.1\n" + matrix:              `[line 1 is not read: "q: 0.1"] []`,
		"q,0.1\n" + matrix:               `[line 1 is not read: "q,0.1"] []`,
		"with mu 2\n" + table:            `[line 1 is not read: "with mu 2"] []`,
		"7 8 9\n" + table:                `[line 1 is not read: "7 8 9"] []`,
		"A title\n" + matrix:             `[] []`,
		"Run 7\n" + matrix + "% 4 5 6":   `[] ["Run 7" (line 1) "% 4 5 6" (line 4)]`,
		"2026-12-21\n" + table:           `[] ["2026-12-21" (line 1)]`,
		table + "2,0.12 # or 0.13":       `[] ["# or 0.13" (line 3)]`,
		"[1 0 % or 2\n2 3] % or 4":       `[the comment on line 1 is not read: "% or 2"] ["% or 4" (line 2)]`,
		"{\"eta\":1}\n// {\"eta\":2}":    `[] ["// {\"eta\":2}" (line 2)]`,
		`\begin{matrix}1\end{matrix} %2`: `[] ["%2" (line 1)]`,
	} {
		_, r, err := dump(strings.NewReader(text), "")
		if got := fmt.Sprint(r.Warnings, r.quoted.first); err != nil || got != want {
			t.Errorf("%q: got %s, %v; want %s", text, got, err, want)
		}
	}
	if _, r, _ := dump(strings.NewReader("0,1\n0.12,2"), "eta,N"); fmt.Sprint(r.Warnings) != `[line 1 is taken for the header that pandas writes: "0,1"]` {
		t.Error(r.Warnings)
	}
	_, r, _ := dump(strings.NewReader(strings.Repeat("# 1\nq = 1\n", maxListed+2)+matrix), "")
	if got := fmt.Sprint(r.Warnings[maxListed:], r.Notes()); !strings.HasPrefix(got, "[there are more such lines]") || !strings.HasSuffix(got, "(line 23) and 2 more]") {
		t.Error(got)
	}
}

func TestRefusals(t *testing.T) {
	cells := strings.Repeat("1,", maxColumns+2) + "1"
	for _, c := range []struct{ text, columns, want string }{
		{"", "N,gap", `"gap" is not a known column`},
		{"", "eta,η", "two columns named eta"},
		{"", "N,x=eta", "either name every column"},
		{"", "N,q", "none of them is a value column"},
		{"N,eta\n1,2", "K=q", `the file has no column "K"`},
		{`{"eta":1}`, "K=q", `the file has no column "K"`},
		{`{"eta":1}`, "eta", "JSON fields have no order"},
		{"x,eta\n1,2", "x=eta", "two columns named eta"},
		{`{"eta":1,"ETA":2}`, "", "two columns named eta"},
		{"1 2 3", "N,eta", "line 1: --columns names 2 columns, and this row has 3"},
		{"1 2\n3", "N,eta", "line 2: --columns names 2 columns, and this row has 1"},
		{"[1 2; 3]", "N,eta", "line 1, row 2: --columns names 2 columns"},
		{"N,eta\n1,0,25", "", "decimal comma"},
		{"N eta\n1 0.25 converged", "", "--columns can name"},
		{"N eta\n0 1 0.25\n2 0.12", "", "line 3: the rows above have a label"},
		{"1,0.25\nN,eta\n1,0.25", "", "rows above the header"},
		{"1,0.25\n7\nN,eta\n1,0.25", "", "rows above the header"},
		{"1 0.9 at the first try\n2 0.12", "N,eta", `line 1: "1 0.9 at the first try" could be a row`},
		{"a,NA\nb,0.12", "-,eta", `line 1: "a,NA" could be a row`},
		{"1 2 x\n1 2 0.12", "-,-,eta", `line 1: "1 2 x" could be a row`},
		{"1/sqrt(2)\n0.12", "eta", "could be a row"},
		{"\\begin{matrix}1 & 0\\end{matrix}\n\\begin{matrix}2\\end{matrix}", "", `line 1: "1 & 0" could be a row`},
		{"N eta x\nno fit\n1 0.25 ok", "", "line 2 above does not fit"},
		{"N;eta\n1.000;0,25", "", `n: "1.000" is ambiguous`},
		{"N\teta\n1.000\t2e-6\n1\t0,25", "", "point on line 2 ambiguous"},
		{"1,000\t0.5", "", `cell 1: "1,000" is ambiguous`},
		{"N,eta\n1,\"2\n3", "", "never closed"},
		{"N,eta\n1,\"2\n3,\"4", "", "not closed where its cell ends"},
		{"N,eta\n1,\"2\n\x00", "", "not a text file"},
		{"1.0e+03 *\n1.5", "", "the numbers are scaled"},
		{"1.0e+03 *\n1.5", "eta", "the numbers are scaled"},

		{`{"N":[1,2],"eta":[1]}`, "", "the column eta has 1 cells, and n has 2"},
		{`{"N":{"a":1},"eta":{"b":1}}`, "", `the column n has no row "b"`},
		{`{"eta":{"a":1,"a":2}}`, "", "repeats a row label"},
		{`{"eta":1,}`, "", "malformed"},
		{"{\"eta\":\"1\n\"}", "", "object is cut off"},
		{"{\"eta\":\n\x00", "", "not a text file"},
		{`{"eta":1} 2`, "", `"2" is not a JSON object`},

		{"[[1], [2", "", "never closed"},
		{"[[[1]]]", "", "too deep"},
		{"[1 #N/A\n2]", "", "the error of a spreadsheet"},
		{"[[1], 2]", "", "between the rows"},
		{"[1 2] / 3", "", `"/ 3" follows the closing bracket`},
		{"[1 2\n\x00", "eta", "not a text file"},

		{"MATLAB 5.0 MAT-file, Platform", "", "the .mat file is damaged"},
		{"MATLAB 7.3 MAT-file, Platform", "", `save("out.mat", "H", "-v7")`},
		{"PK\x03\x04....X.npy", "", "the zip archive is damaged"},
		{"# name: h\n# type: range\n1 2 3", "", "Octave's text format"},
		{"# name: q\n0.1\n# name: h\n1 2", "", "line 3: \"# name: h\" starts a variable"},

		{"N,eta\n" + cells, "", "line 2: a line is past the limit of 20000 cells"},
		{"N,eta," + strings.ReplaceAll(cells, "1", "x") + "\n1,2", "", "limit of 20000 cells"},
		{cells, "", "line 1: a line is past the limit of 20000 cells"},
		{cells, "N,eta", "limit of 20000 cells"},
		{"[" + cells + "]", "", "limit of 20000 cells"},
	} {
		_, _, err := dump(strings.NewReader(c.text), c.columns)
		if !errors.Is(err, fault.Invalid) && !errors.Is(err, fault.Limit) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.50q: got %v, want %s", c.text, err, c.want)
		}
	}
}

// endless yields its text for ever.
type endless string

func (e endless) Read(p []byte) (int, error) { return copy(p, e), nil }

func TestRecordsOfNoEnd(t *testing.T) {
	filler := strings.Repeat("x", 4000)
	for start, rest := range map[string]endless{"N,eta\n": endless(filler), "N,eta\n1,2\n1,\"": endless(filler + "\n")} {
		if _, _, err := dump(io.MultiReader(strings.NewReader(start), rest), ""); !errors.Is(err, ErrLongLine) {
			t.Errorf("%q: %v", start, err)
		}
	}
}

// allocated returns the bytes that job allocates in all.
func allocated(job func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	job()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestALongJSONObjectIsRefusedAsSuch(t *testing.T) {
	var err error
	text := "\n{\"eta\": [\n" + strings.Repeat("0.250000000000,\n", MaxLine/15) + "1]}"
	used := allocated(func() { _, _, err = dump(strings.NewReader(text), "") })
	if !errors.Is(err, errLongObject) || !strings.HasPrefix(err.Error(), "line 2: ") || used > 12*MaxLine {
		t.Errorf("%v, after allocating %d bytes", err, used)
	}
}

func TestReadErrorsAreKept(t *testing.T) {
	broken := errors.New("broken disk")
	for _, start := range []string{"", "N,eta\n" + strings.Repeat("1,2\n", 50), npyFile("<f8", "(9, 9)", "")} {
		if _, _, err := dump(io.MultiReader(strings.NewReader(start), iotest.ErrReader(broken)), ""); !errors.Is(err, broken) {
			t.Errorf("%.20q: %v", start, err)
		}
	}
}

func TestRowsAreCountedBeforeAnyIsUsed(t *testing.T) {
	for rows, want := range map[int]error{5000: nil, 5001: fault.Limit} {
		used := 0
		r := ref.Must(Open(strings.NewReader("eta\n"+strings.Repeat("1\n", rows)), Options{Schema: schema, MaxRows: 5000}))(t)
		if err := r.Each(func(Record) error { used++; return nil }); !errors.Is(err, want) || (used == rows) != (want == nil) || used%rows != 0 {
			t.Errorf("%d rows: %d were used, %v", rows, used, err)
		}
	}
}

func TestRat(t *testing.T) {
	for cell, want := range map[string]string{"0.1": "1/10", "-0x1.8p-3": "-3/16", "0x10": "<nil>", "0x1p99999": "<nil>", "0x_1p0": "<nil>", "0xgp0": "<nil>"} {
		if got, _ := Rat(cell, number.Typed); fmt.Sprint(got) != want {
			t.Errorf("%s: got %v, want %s", cell, got, want)
		}
	}
}

func FuzzReader(f *testing.F) {
	for _, c := range layouts {
		f.Add(c.text, c.columns)
	}
	f.Add(npyFile("<f4", "(2, 1)", "\x00\x00\x80\x3f\x00\x00\x00\x40"), "eta")
	f.Fuzz(func(t *testing.T, text, columns string) {
		got, _, err := dump(strings.NewReader(text), columns)
		requireOneLine(t, err)
		again, _, errAgain := dump(iotest.OneByteReader(strings.NewReader(text)), columns)
		if again != got || fmt.Sprint(errAgain) != fmt.Sprint(err) {
			t.Fatalf("byte by byte: %q, %v; at once: %q, %v", again, errAgain, got, err)
		}
	})
}

// requireOneLine fails unless err, if there is one, blames the input in a line of plain text.
func requireOneLine(t *testing.T, err error) {
	if err != nil && (strings.ContainsFunc(err.Error(), unicode.IsControl) || !errors.Is(err, fault.Invalid) && !errors.Is(err, fault.Limit)) {
		t.Fatalf("%q", err)
	}
}

package prose

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/exactrisk/exact/bigrec"
	ref "github.com/exactrisk/exact/internal/reference"
	"github.com/exactrisk/exact/pep"
	"github.com/exactrisk/exact/pep/proof"
)

func explained(t *testing.T, name, q, w string) *pep.Explanation {
	s := proof.Setting{Q: ref.Rat(q), W: ref.Must(bigrec.ParseWeights(w))(t), Measure: proof.G}
	return ref.Must(pep.Explain(t.Context(), ref.Must(pep.Named(name, 3, pep.Tuning{}))(t), s, 6))(t)
}

func TestLaTeXCompilesAndFitsThePage(t *testing.T) {
	if _, err := exec.LookPath("pdflatex"); err != nil {
		t.Skip("pdflatex is missing")
	}
	var text strings.Builder
	for _, c := range [][3]string{{"gd", "0", "x"}, {"fista", "1e-9", "x"}, {"ogm", "1/3", "1,2,3e-30"}} {
		Of(explained(t, c[0], c[1], c[2]), c[0], "The step is 1e-9.", 6).WriteLaTeX(&text)
	}
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "p.tex"), []byte(`\documentclass[twocolumn]{article}\begin{document}`+text.String()+`\end{document}`), 0o666); err != nil {
		t.Fatal(err)
	}
	latex := exec.Command("pdflatex", "-interaction=nonstopmode", "p.tex")
	latex.Dir = folder
	if log, err := latex.Output(); err != nil || strings.Contains(string(log), "Overfull") {
		t.Errorf("%v\n%s", err, log)
	}
}

func TestLaTeXDefinesItsSymbolsFirstAndKeepsNormsWhole(t *testing.T) {
	var written strings.Builder
	Of(explained(t, "gd", "1/3", "1,2,3"), "gd", "", 3).WriteLaTeX(&written)
	text := strings.Join(strings.Fields(written.String()), " ")
	for _, want := range []string{`$x_* = 0$`, `$g_i = \nabla f(x_i)$`, `\|g_{3}\|^2`, `\langle g_j, x_i - x_j\rangle`, `\|x_i - x_j - g_i + g_j\|^2`} {
		before, after, found := strings.Cut(text, want)
		if !found || strings.HasPrefix(want, "$") && strings.Contains(before, `\|`) {
			t.Fatalf("%s is missing or late in\n%s", want, &written)
		}
		text = after
	}
}

func TestAnOrdinaryProofSaysSo(t *testing.T) {
	why := explained(t, "gd", "0", "x")
	why.FewerMultipliers, why.FewerDimensions = false, false
	for _, want := range []string{"Note: no proof with fewer inequalities", "Note: no function in fewer dimensions", "Note: no worst function"} {
		if strings.HasSuffix(want, "worst function") {
			why.Function = nil
		}
		var text strings.Builder
		if Of(why, "gd", "", 6).WriteText(&text); !strings.Contains(text.String(), want) {
			t.Errorf("%q is not in\n%s", want, &text)
		}
	}
}

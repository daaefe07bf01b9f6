package records

import (
	"fmt"
	"strings"
	"testing"
)

const twoPanels = `\begin{tabular}{@{}rl@{}}
\multicolumn{2}{@{}l@{}}{$q = 0.12$} \\
\multicolumn{2}{@{}l@{}}{\quad$5,\ \ L = 3$} \\
$N$ & $\eta^\star$ \\
1 & $2.5$ \\*
 & \quad$1\times10^{-7}$ \\
2 & $0.5$ \\
\end{tabular}
\begin{tabular}{@{}rl@{}}
\multicolumn{2}{@{}l@{}}{(continued)} \\
$N$ & risk \\
1 & $7$ \\
2 & $8$ \\
\end{tabular}
`

// readTabular returns the cells of each record, then the warnings, and then the error.
func readTabular(text string) string {
	in, err := Open(strings.NewReader(text), Options{Schema: Known})
	if err != nil {
		return err.Error()
	}
	out := ""
	err = in.Each(func(r Record) error {
		out += fmt.Sprintln(r.Line, r.Cells)
		return nil
	})
	return out + fmt.Sprint(in.Warnings, err)
}

func TestTabulars(t *testing.T) {
	edit := func(text string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }
	const short = "\\begin{tabular}{rl}\n\\multicolumn{2}{c}{$q = 0.1$} \\\\\n$N$ & $\\eta$ \\\\ \\hline\n1 & 0.5 \\\\\n\\end{tabular}\n"
	const unread = `is not read: "\\multicolumn`
	for text, want := range map[string]string{
		twoPanels: "5 map[L:3 N:1 eta:2.51e-7 q:0.125 risk:7]\n7 map[L:3 N:2 eta:0.5 q:0.125 risk:8]\n[] <nil>",
		"\\begin{table}\n\\caption{Our results}\n" + short + "\\end{table}\n": "6 map[N:1 eta:0.5 q:0.1]\n[] <nil>",

		// A title holds for its own table alone.
		short + edit(short, "0.1", "0.2"):         "4 map[N:1 eta:0.5 q:0.1]\n9 map[N:1 eta:0.5 q:0.2]\n[] <nil>",
		short + edit(short, "$q = 0.1$", "Other"): "the header on line 3 has 3 cells, and this row 2",

		// A title that is not surely about every row is quoted, and not used.
		edit(short, "0.1", "0.1$ or $0.2"):                                  unread,
		edit(short, "0.1", "0,1"):                                           unread,
		edit(short, "q =", `\alpha =`):                                      unread,
		edit(short, `\end`, "\\multicolumn{2}{c}{$q = 0.2$} \\\\\n\\end"):   "4 map[N:1 eta:0.5]\n[line 2 " + unread,
		short + edit(short, "$q = 0.1$", "(continued)"):                     "9 map[N:1 eta:0.5]\n[line 2 " + unread,
		short + "\\begin{tabular}{l}\n\\multicolumn{1}{l}{(continued)}\\\\": unread,

		// Nothing is joined by guessing.
		edit(twoPanels, "2 & $8$ \\\\\n", ""):          "line 11: this part of the table does not have the same rows",
		edit(twoPanels, "2 & $8$", "3 & $8$"):          "line 11: this part of the table does not have the same rows",
		edit(short, "1 & 0.5", "1 & 0.5 & 0.6"):        unread,
		edit(short, `0.5 \\`, `0.5 \\ 2 & 0.25 \\`):    "the header on line 3 has 2 cells, and this row 3",
		edit(short, `\end{tabular}`, "\x00\n\\end{x}"): "line 5: this is not a text file",
	} {
		if got := readTabular(text); !strings.Contains(got, want) {
			t.Errorf("%s\ngot  %s\nwant %s", text, got, want)
		}
	}
}

func TestLaTeXPastTheLimit(t *testing.T) {
	defer func(limit int) { maxLaTeX = limit }(maxLaTeX)
	maxLaTeX = 1 << 20
	longTitle := "\\begin{tabular}{rl}\n\\multicolumn{2}{c}{$q = 0." + strings.Repeat("1", 2000) + "$} \\\\\nN & eta\n" + strings.Repeat("1 & 0.5\n", 1000)
	for _, text := range []string{twoPanels + strings.Repeat("\n", 1<<16), longTitle} {
		if got := readTabular(text); !strings.Contains(got, "past the limit of 1 MiB") {
			t.Errorf("%.200s", got)
		}
	}
}

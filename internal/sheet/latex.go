package sheet

import "strings"

// A tabular cannot break across pages, so a new one starts after latexRows rows.
const latexRows = 40

const latexTail = "\\bottomrule\n\\end{tabular}\n"

func latexHead(columns []Column) string {
	head := names(columns)
	for i, name := range head {
		switch {
		case name == "eta":
			head[i] = `$\eta^\star$`
		case len(name) == 1:
			head[i] = "$" + name + "$"
		case len(name) == 2 && name[0] == 'w':
			head[i] = "$w_" + name[1:] + "$"
		default:
			head[i] = strings.ReplaceAll(name, "_", `\_`)
		}
	}
	return "% needs \\usepackage{booktabs}\n\\begin{tabular}{" + strings.Repeat("l", len(columns)) + "}\n\\toprule\n" +
		strings.Join(head, " & ") + " \\\\\n\\midrule\n"
}

func latexRow(columns []Column, i int, cells []string) string {
	out := make([]string, len(cells))
	for j, cell := range cells {
		if out[j] = cell; columns[j].Kind == Number {
			if mantissa, exponent, ok := strings.Cut(cell, "e"); ok {
				cell = mantissa + `\times10^{` + exponent + "}"
			}
			out[j] = "$" + cell + "$"
		}
	}
	row := strings.Join(out, " & ") + " \\\\\n"
	if i > 0 && i%latexRows == 0 {
		return latexTail + "\n" + latexHead(columns) + row
	}
	return row
}

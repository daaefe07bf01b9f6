package main

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	ref "github.com/exactrisk/exact/internal/reference"
)

// within reports whether pkg is one of the trees, or lies inside one.
func within(pkg string, trees ...string) bool {
	return slices.ContainsFunc(trees, func(tree string) bool { return strings.HasPrefix(pkg+"/", tree+"/") })
}

// forbidden returns why pkg must not depend on other, or "" if it may.
func forbidden(pkg, other string) string {
	isSolver := within(other, "root", "tables", "pep") && !within(other, "pep/proof")
	switch {
	case within(pkg, "bigrec/interval") && !within(other, "bigrec/interval", "internal"):
		return "the intervals stand alone"
	case within(pkg, "bigrec", "internal") && !within(other, "bigrec", "internal"):
		return "it lies below the other public packages"
	case within(pkg, "root/closed") && within(other, "root") && !within(other, "root/closed"):
		return "the closed forms check the solver"
	case within(pkg, "root") && !within(other, "root", "bigrec", "internal"):
		return "the solver lies below its users"
	case within(pkg, "cert", "pep/proof") && isSolver:
		return "a verifier must not trust a solver"
	case within(pkg, "bigrec", "cert", "pep/proof") && other == "internal/arith/long":
		return "a verifier and the plain recurrence compute with math/big alone"
	case within(pkg, "tables") && within(other, "pep") && !within(other, "pep/proof"):
		return "a table is handed the search, so that tables of η* and merge do without it"
	case within(pkg, "cert/itemw") && other == "cert":
		return "the method must not know the function that it is run on"
	}
	return ""
}

func TestImportsPointOneWay(t *testing.T) {
	const module = "github.com/exactrisk/exact/"
	listing := string(ref.Must(exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, module+"...").Output())(t))
	seen := 0
	for line := range strings.Lines(listing) {
		paths := strings.Fields(line)
		pkg := strings.TrimPrefix(paths[0], module)
		for _, path := range paths[1:] {
			other, ours := strings.CutPrefix(path, module)
			if !ours {
				continue
			}
			seen++
			if why := forbidden(pkg, other); why != "" {
				t.Errorf("%s depends on %s, but %s", pkg, other, why)
			}
		}
	}
	if seen == 0 {
		t.Error("go list found no imports")
	}
}

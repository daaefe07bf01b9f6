package main

import (
	"maps"
	"os"
	"os/exec"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	ref "github.com/exactrisk/exact/internal/reference"
)

const architecture = "../../docs/architecture.md"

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
	case within(pkg, "pep") && within(other, "internal/read") && other != "internal/read/certfile":
		return "a method is given as a matrix, whatever file it came from"
	case within(pkg, "cert/itemw") && (other == "cert" || other == "cert/hard"):
		return "the method must not know the function that it is run on"
	}
	return ""
}

// listed returns, for each package of the module, those of the module that are in the given field of `go list`.
// A package goes by its folder, so the top one is ".".
func listed(t *testing.T, field string) map[string][]string {
	const module = "github.com/exactrisk/exact"
	listing := ref.Must(exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .`+field+` " "}}`, module+"/...").Output())(t)
	all := map[string][]string{}
	for line := range strings.Lines(string(listing)) {
		var ours []string
		for _, pkg := range strings.Fields(line) {
			if within(pkg, module) {
				ours = append(ours, path.Clean("."+strings.TrimPrefix(pkg, module)))
			}
		}
		all[ours[0]] = ours[1:]
	}
	if len(all["cmd/exact"]) == 0 {
		t.Fatal("go list found no imports")
	}
	return all
}

// matches returns the first group of each match of a regular expression.
func matches(expression, text string) (groups []string) {
	for _, match := range regexp.MustCompile(expression).FindAllStringSubmatch(text, -1) {
		groups = append(groups, match[1])
	}
	return groups
}

// packagesOnThePage reads the table of folders, in order. A row stands for the packages
// that it describes, as in "`name`: its job", or for the folder itself if there are none.
func packagesOnThePage(t *testing.T) (order []string) {
	_, table, _ := strings.Cut(string(ref.Must(os.ReadFile(architecture))(t)), "\n| Folder |")
	table, _, _ = strings.Cut(table, "\n\n")
	for _, row := range matches("(?m)^\\| `(.*)", table) {
		folder, job, _ := strings.Cut(row, "`")
		names := matches("`(\\w+)`:", job)
		if names == nil {
			order = append(order, folder)
		}
		for _, name := range names {
			order = append(order, path.Join(folder, name))
		}
	}
	return order
}

func TestThePageListsEveryPackageAboveItsImports(t *testing.T) {
	order, imports := packagesOnThePage(t), listed(t, "Imports")
	for place, pkg := range order {
		if _, exists := imports[pkg]; !exists {
			t.Errorf("%s lists %s, which does not exist", architecture, pkg)
		}
		if slices.Contains(order[:place], pkg) {
			t.Errorf("%s lists %s twice", architecture, pkg)
		}
		for _, other := range imports[pkg] {
			if slices.Contains(order[:place], other) {
				t.Errorf("%s imports %s, which comes before it in %s", pkg, other, architecture)
			}
		}
	}
	for pkg := range imports {
		if !slices.Contains(order, pkg) {
			t.Errorf("%s is missing from the table in %s", pkg, architecture)
		}
	}
}

func TestThePageNamesTheUsersOfLong(t *testing.T) {
	sentence := matches("`long` is imported by (.*)", string(ref.Must(os.ReadFile(architecture))(t)))
	named, users := matches("`(.*?)`", strings.Join(sentence, "")), listed(t, "Imports")
	maps.DeleteFunc(users, func(_ string, imports []string) bool { return !slices.Contains(imports, "internal/arith/long") })
	slices.Sort(named)
	if want := slices.Sorted(maps.Keys(users)); !slices.Equal(named, want) {
		t.Errorf("%s says that long is imported by %v, but it is by %v", architecture, named, want)
	}
}

func TestNoPackageDependsOnAForbiddenOne(t *testing.T) {
	for pkg, dependencies := range listed(t, "Deps") {
		for _, other := range dependencies {
			if why := forbidden(pkg, other); why != "" {
				t.Errorf("%s depends on %s, but %s", pkg, other, why)
			}
		}
	}
}

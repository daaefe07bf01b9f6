package main

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	ref "github.com/exactrisk/exact/internal/reference"
)

var fence = regexp.MustCompile("(?ms)^```(\\w*)(?: file=(\\S+))?\n(.*?)^```$")

// pages lists the README and every page under docs/.
func pages(t *testing.T) []string {
	found := []string{"../../README.md"}
	err := filepath.WalkDir("../../docs", func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) == ".md" {
			found = append(found, filepath.ToSlash(path))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

// scriptName keeps a page's folder in the name of its script, since two folders may have pages of one name.
var scriptName = strings.NewReplacer("../", "", "docs/", "", "/", "-")

// TestDocs turns each page of the manual into a script. In a console block, a line
// that starts with "$ " is a command, and the lines after it are its whole output, in
// which "…" stands for anything. A command shown without output only has to succeed.
// It has to fail if its output starts with a FAIL or an error, and not with a warning.
// A block marked file=NAME is a file that the commands may use.
//
// The tutorial's commands read what its Python session writes, so python/tests/test_manual.py runs that page.
func TestDocs(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("the manual's commands need a POSIX shell")
	}
	repository, scripts := ref.Must(filepath.Abs("../.."))(t), t.TempDir()
	shown := ""
	for _, page := range pages(t) {
		if filepath.Base(page) == "tutorial.md" {
			continue
		}
		var script, files strings.Builder
		for _, block := range fence.FindAllStringSubmatch(string(ref.Must(os.ReadFile(page))(t)), -1) {
			switch language, name, text := block[1], block[2], block[3]; {
			case name != "":
				fmt.Fprintf(&files, "-- %s --\n%s", name, text)
			case language == "console":
				shown += text
				for _, entry := range strings.Split("\n"+strings.TrimSpace(text), "\n$ ")[1:] {
					script.WriteString(scriptLines(entry))
				}
			case regexp.MustCompile(`(?m)^(\$ |exact )`).MatchString(text):
				t.Errorf("%s shows a command outside a console block:\n%s", page, text)
			}
		}
		if err := os.WriteFile(filepath.Join(scripts, scriptName.Replace(page)+".txtar"), []byte(script.String()+files.String()), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for _, cmd := range commands() {
		if !strings.Contains(shown, "$ "+cmd.Example+"\n") {
			t.Errorf("the example of %s --help is not in the manual, so nothing runs it", cmd.Name)
		}
	}
	goEnv := strings.Fields("GOCACHE GOMODCACHE GOFLAGS")
	values := strings.Split(string(ref.Must(exec.Command("go", append([]string{"env"}, goEnv...)...).Output())(t)), "\n")
	testscript.Run(t, testscript.Params{Dir: scripts, Setup: func(env *testscript.Env) error {
		for i, name := range goEnv {
			env.Setenv(name, values[i])
		}
		env.Setenv("GOPROXY", "off")
		env.Setenv("REPOSITORY", repository)
		env.Setenv("HOME", env.WorkDir)
		env.Setenv("GOBIN", env.WorkDir)
		return nil
	}})
}

var (
	link    = regexp.MustCompile(`\]\(([^)#]*)(?:#([^)]*))?\)`)
	heading = regexp.MustCompile(`(?m)^#+ (.*)$`)
	unsafe  = regexp.MustCompile(`[^\pL\pN -]`) // what an anchor leaves out of its heading
)

func TestLinksLeadSomewhere(t *testing.T) {
	for _, page := range pages(t) {
		for _, target := range link.FindAllStringSubmatch(fence.ReplaceAllString(string(ref.Must(os.ReadFile(page))(t)), ""), -1) {
			text, err := os.ReadFile(filepath.Join(filepath.Dir(page), cmp.Or(target[1], filepath.Base(page))))
			anchors := []string{""}
			for _, h := range heading.FindAllStringSubmatch(string(text), -1) {
				anchors = append(anchors, strings.ReplaceAll(unsafe.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-"))
			}
			if err != nil || !slices.Contains(anchors, target[2]) {
				t.Errorf("%s links to %s#%s, which is not there", page, target[1], target[2])
			}
		}
	}
}

// scriptLines translates one command and its output.
func scriptLines(entry string) string {
	quote := func(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }
	command, output, _ := strings.Cut(entry, "\n")
	prefix := ""
	for _, tool := range []string{"parallel", "python3", "octave-cli"} {
		if strings.HasPrefix(command, tool) {
			prefix = "[exec:" + tool + "] "
		}
	}
	if strings.Contains(command, " ./") && strings.HasPrefix(command, "go ") { // it is meant for the checkout
		command = `cd "$REPOSITORY" && ` + command
	}
	run := "exec sh -c " + quote("exec 2>&1; "+command)
	if strings.HasPrefix(output, "FAIL") || strings.HasPrefix(output, "exact:") && !strings.HasPrefix(output, "exact: warning:") {
		run = "! " + run
	}
	if output == "" {
		return prefix + run + "\n"
	}
	pattern := strings.NewReplacer("\n", `\n`, "…", "(?s:.*)").Replace(regexp.QuoteMeta(output))
	return prefix + run + "\n" + prefix + "stdout " + quote(`\A`+pattern+`\n\z`) + "\n"
}

package main

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	ref "github.com/exactrisk/exact/internal/reference"
)

// These tests run several processes on one file.

var smallTable = []string{"table", "--N", "1:400", "--q", "0,0.01", "--digits", "30", "--format", "csv", "--jobs", "1"}

func runTable(more ...string) *exec.Cmd {
	return exec.Command("exact", slices.Concat(smallTable, more)...)
}

// startSlowTable starts a table, and returns once some rows are in the file at path. Bisection
// is slow enough to be caught at work, and gives the same bytes.
func startSlowTable(t *testing.T, path string, more ...string) *exec.Cmd {
	return startUntil(t, slices.Concat(smallTable, []string{"--method", "bisect"}, more), func() bool {
		text, _ := os.ReadFile(path)
		return bytes.Count(text, []byte("\n")) > 2
	})
}

// expectOnly fails unless path holds want and is alone in its directory.
func expectOnly(t *testing.T, path string, want []byte) {
	t.Helper()
	files := ref.Must(os.ReadDir(filepath.Dir(path)))(t)
	if got := ref.Must(os.ReadFile(path))(t); len(files) != 1 || !bytes.Equal(got, want) {
		t.Errorf("%d bytes for %d, and the files %v", len(got), len(want), files)
	}
}

func TestAKilledForceKeepsTheOldTable(t *testing.T) {
	path, want := filepath.Join(t.TempDir(), "eta.csv"), ref.Must(runTable().Output())(t)
	ref.Must(exec.Command("exact", "table", "--N", "7", "--out", path).Output())(t)
	old := ref.Must(os.ReadFile(path))(t)

	first := startSlowTable(t, path+".exact-partial", "--out", path, "--force")
	for _, flags := range [][]string{nil, {"--resume"}, {"--force"}, {"--force", "--wide"}} {
		second := runTable(append(flags, "--out", path)...)
		said, _ := second.CombinedOutput()
		if second.ProcessState.ExitCode() != cli.ExitBadInput || !strings.Contains(string(said), "another run is writing it") {
			t.Errorf("a second run with %v: %v, %s", flags, second.ProcessState, said)
		}
	}
	if err := first.Process.Kill(); err != nil || first.Wait() == nil || !bytes.Equal(ref.Must(os.ReadFile(path))(t), old) {
		t.Fatalf("the old table is gone: %v", err)
	}
	said, err := exec.Command("exact", "table", "--N", "7", "--out", path, "--resume").CombinedOutput()
	if err == nil || !strings.Contains(string(said), "the unfinished replacement") {
		t.Errorf("resuming the old table: %v, %s", err, said)
	}
	ref.Must(runTable("--out", path, "--resume").Output())(t)
	expectOnly(t, path, want)
}

func TestTheNextRunCleansUpAfterAKill(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "eta.tex")
	first := startUntil(t, []string{"table", "--N", "1:1e6", "--method", "bisect", "--out", path}, func() bool {
		return len(ref.Must(filepath.Glob(filepath.Join(dir, ".*.tmp")))(t)) > 0
	})
	if err := first.Process.Kill(); err != nil || first.Wait() == nil {
		t.Fatalf("the run was not cut short: %v", err)
	}
	ref.Must(runTable("--out", path, "--wide").Output())(t)
	expectOnly(t, path, ref.Must(runTable("--wide").Output())(t))
}

func TestRunsThatStartTogether(t *testing.T) {
	long, wide := ref.Must(runTable().Output())(t), ref.Must(runTable("--wide").Output())(t)
	for _, c := range []struct {
		flag    string
		mayPass int // a late run may find the table finished
		want    []byte
	}{{"--force=false", 1, long}, {"--wide", 1, wide}, {"--resume", 4, long}, {"--force", 4, long}} {
		path := filepath.Join(t.TempDir(), "eta.csv")
		var runs []*exec.Cmd
		for range 4 {
			run := runTable(c.flag, "--out", path)
			if err := run.Start(); err != nil {
				t.Fatal(err)
			}
			runs = append(runs, run)
		}
		passed := 0
		for _, run := range runs {
			if run.Wait() == nil {
				passed++
			}
		}
		if passed < 1 || passed > c.mayPass {
			t.Errorf("%v: %d runs succeed", c.flag, passed)
		}
		expectOnly(t, path, c.want)
	}
}

func TestAnInterruptedTableLeavesOnlyItsRows(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a process cannot send Ctrl-C there")
	}
	path, want := filepath.Join(t.TempDir(), "eta.csv"), ref.Must(runTable().Output())(t)
	run := startSlowTable(t, path, "--out", path)
	if err := run.Process.Signal(os.Interrupt); err != nil || run.Wait() == nil {
		t.Fatalf("the run was not cut short: %v", err)
	}
	expectOnly(t, path, want[:ref.Must(os.Stat(path))(t).Size()])
}

func TestStandardOutputByNameKeepsALog(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("there is no /dev/stdout")
	}
	path := filepath.Join(t.TempDir(), "log")
	log := ref.Must(os.Create(path))(t)
	defer log.Close()
	run := runTable("--out", "/dev/stdout", "--force")
	run.Stdout = log
	_, errBefore := log.WriteString("before\n")
	errRun := run.Run()
	_, errAfter := log.WriteString("after\n")
	if err := errors.Join(errBefore, errRun, errAfter); err != nil {
		t.Fatal(err)
	}
	expectOnly(t, path, slices.Concat([]byte("before\n"), ref.Must(runTable().Output())(t), []byte("after\n")))
}

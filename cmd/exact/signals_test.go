//go:build unix

package main

import (
	"os"
	"os/exec"
	"os/signal"
	"strings"
	"syscall"
	"testing"
	"time"

	ref "github.com/exactrisk/exact/internal/reference"
)

// slowCert writes a file, and takes far longer than any test waits.
const slowCert = "exact cert --N 200 --prec 1e6 --out proof.json"

// startScript runs script in an empty directory and a process group of its own, as a
// terminal would, and returns once a file has appeared there.
func startScript(t *testing.T, shell, script string) (cmd *exec.Cmd, files func() []os.DirEntry) {
	if signal.Ignored(syscall.SIGINT) || signal.Ignored(syscall.SIGHUP) {
		t.Skip("a child would inherit an ignored signal")
	}
	if _, err := exec.LookPath(shell); err != nil {
		t.Skip(err)
	}
	cmd = exec.Command(shell, "-c", script)
	cmd.Dir, cmd.SysProcAttr = t.TempDir(), &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	kill := func() { _ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	watchdog := time.AfterFunc(time.Minute, kill)
	t.Cleanup(func() {
		if watchdog.Stop() && cmd.ProcessState == nil {
			kill()
		}
	})
	files = func() []os.DirEntry { return ref.Must(os.ReadDir(cmd.Dir))(t) }
	for start := time.Now(); len(files()) == 0; time.Sleep(time.Millisecond) {
		if time.Since(start) > time.Minute {
			t.Fatal("nothing was written")
		}
	}
	return cmd, files
}

func TestSignalsLeaveNoFile(t *testing.T) {
	for name, c := range map[string]struct {
		shell, script string
		signals       []syscall.Signal
		want          string
	}{
		"interrupt":            {"sh", "exec " + slowCert, []syscall.Signal{syscall.SIGINT}, "signal: interrupt"},
		"hangup":               {"sh", "exec " + slowCert, []syscall.Signal{syscall.SIGHUP}, "signal: hangup"},
		"terminate":            {"sh", "exec " + slowCert, []syscall.Signal{syscall.SIGTERM}, "exit status 130"},
		"nohup":                {"sh", "trap '' HUP; exec " + slowCert, []syscall.Signal{syscall.SIGHUP, syscall.SIGTERM}, "exit status 130"},
		"in the background":    {"sh", "trap '' INT; exec " + slowCert, []syscall.Signal{syscall.SIGINT}, "exit status 130"},
		"a shell sees 130":     {"sh", "trap : INT; " + slowCert + "; exit $?", []syscall.Signal{syscall.SIGINT}, "exit status 130"},
		"a loop in bash stops": {"bash", "for i in 1; do " + slowCert + "; touch went-on; done", []syscall.Signal{syscall.SIGINT}, "signal: interrupt"},
	} {
		t.Run(name, func(t *testing.T) {
			cmd, files := startScript(t, c.shell, c.script)
			for _, s := range c.signals {
				if err := syscall.Kill(-cmd.Process.Pid, s); err != nil {
					t.Fatal(err)
				}
				time.Sleep(20 * time.Millisecond) // so that they arrive in order
			}
			if err := cmd.Wait(); err == nil || cmd.ProcessState.String() != c.want || len(files()) > 0 {
				t.Errorf("%v leaves %v; want %s", cmd.ProcessState, files(), c.want)
			}
		})
	}
}

// The files of a design appear, as temporary ones, only once it handles interrupts.
func TestAnInterruptEndsOnlyTheSearchOfADesign(t *testing.T) {
	cmd, _ := startScript(t, "sh", "exec exact design gd --shape matrix --N 40 --q 0.01 --measure g --out best.json >../design.txt 2>&1")
	for range 2 { // as timeout sends them
		if err := cmd.Process.Signal(syscall.SIGINT); err != nil {
			t.Fatal(err)
		}
	}
	err := cmd.Wait()
	said := string(ref.Must(os.ReadFile(cmd.Dir + "/../design.txt"))(t))
	if err == nil || cmd.ProcessState.String() != "signal: interrupt" || !strings.Contains(said, "Optimal: stopped. The search ended early: it was interrupted; to go on") {
		t.Errorf("%v after %s", cmd.ProcessState, said)
	}
	ref.Must(exec.Command("exact", "verify", cmd.Dir+"/best.json").Output())(t)
}

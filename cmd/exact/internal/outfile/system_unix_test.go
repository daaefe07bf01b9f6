//go:build darwin || dragonfly || freebsd || linux || netbsd || openbsd

package outfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"runtime"
	"testing"

	"github.com/gofrs/flock"

	ref "github.com/exactrisk/exact/internal/reference"
)

func TestOtherNamesOfOneFile(t *testing.T) {
	enter(t, files{"f": "old"})
	must(t, errors.Join(os.Link("f", "hard"), os.Symlink("f", "soft")))
	err := ways["resume"]("f", func() error {
		if err := ways["resume"]("hard", succeed); !errors.Is(err, ErrBusy) {
			t.Errorf("by a hard link: %v", err)
		}
		return ways["whole force"]("soft", succeed)
	})
	expect(t, err, ErrBusy, files{"f": "oldnew", "hard": "oldnew", "soft": "oldnew"})
}

func TestLinksAndModesSurvive(t *testing.T) {
	for _, name := range []string{"whole force", "stream force"} {
		enter(t, files{"f": "old"})
		must(t, errors.Join(os.Chmod("f", 0o640), os.Symlink("f", "soft"), os.Symlink("g", "dangling")))
		err := errors.Join(ways[name]("soft", succeed), ways[name]("dangling", succeed))
		expect(t, err, nil, files{"f": "new", "soft": "new", "g": "new", "dangling": "new"})
		if mode := ref.Must(os.Stat("f"))(t).Mode(); mode != 0o640 {
			t.Errorf("%s leaves the mode %v", name, mode)
		}
	}
}

func TestDescriptorsKeepALog(t *testing.T) {
	for _, name := range []string{"whole", "whole force", "stream", "stream force"} {
		enter(t, nil)
		log := ref.Must(os.Create("log"))(t)
		defer log.Close()
		path := fmt.Sprint("/dev/fd/", log.Fd())
		must(t, os.Symlink(path, "soft"))
		fmt.Fprint(log, "before ")
		err := errors.Join(ways[name](path, succeed), ways[name]("soft", succeed), ways[name](os.DevNull, succeed), os.Remove("soft"))
		fmt.Fprint(log, " after")
		expect(t, err, nil, files{"log": "before newnew after"})
	}
	if ways["whole"]("/dev/fd/987", succeed) == nil || ways["resume"](os.DevNull, succeed) == nil {
		t.Error("a closed descriptor was written, or a device resumed")
	}
}

func TestALogOfAnotherProcess(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("there is no /proc")
	}
	enter(t, files{"log": "old"})
	log := ref.Must(os.OpenFile("log", os.O_WRONLY, 0))(t)
	defer log.Close()
	cat := exec.Command("cat")
	cat.Stdout = log
	input := ref.Must(cat.StdinPipe())(t)
	if err := cat.Start(); err != nil {
		t.Skip(err)
	}
	err := ways["stream force"](fmt.Sprintf("/proc/%d/fd/1", cat.Process.Pid), succeed)
	expect(t, errors.Join(err, input.Close(), cat.Wait()), nil, files{"log": "oldnew"})
}

func TestAbandon(t *testing.T) {
	onEachFileSystem(t, func(t *testing.T) {
		for name, want := range map[string]files{"whole force": {"f": "old"}, "stream force": {"f": "old", "f.exact-partial": "new"}} {
			enter(t, files{"f": "old"})
			err := ways[name]("f", func() error {
				Abandon()
				expect(t, nil, nil, want)
				return errBroken
			})
			expect(t, err, errBroken, want)
		}
	})
}

func TestALockFileThatWasRemovedIsNoLock(t *testing.T) {
	before := tryLock
	defer func() { tryLock = before }()
	tryLock = func(l *flock.Flock) (bool, error) {
		defer os.Remove(l.Path())
		return l.TryLock()
	}
	enter(t, nil)
	expect(t, ways["stream"]("f", succeed), ErrBusy, files{})
}

func TestPermissions(t *testing.T) {
	if os.Geteuid() == 0 {
		t.Skip("root may write anything")
	}
	const lock = ".f.exact-lock"
	for _, c := range []struct {
		way, name string
		mode      fs.FileMode
		err       error
		want      files
	}{
		{"stream force", "f", 0o444, fs.ErrPermission, files{"f": "old"}},
		{"stream force", ".", 0o555, fs.ErrPermission, files{"f": "old"}},
		{"resume", ".", 0o555, nil, files{"f": "oldnew"}},
		{"resume", lock, 0o444, nil, files{"f": "oldnew"}},
		{"resume", lock, 0, ErrBusy, files{"f": "old", lock: ""}},
	} {
		enter(t, files{"f": "old"})
		if c.name == lock {
			must(t, createEmpty(lock))
		}
		must(t, os.Chmod(c.name, c.mode))
		expect(t, ways[c.way]("f", succeed), c.err, c.want)
		must(t, os.Chmod(".", 0o755))
	}
}

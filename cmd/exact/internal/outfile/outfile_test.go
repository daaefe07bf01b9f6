package outfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/gofrs/flock"

	ref "github.com/exactrisk/exact/internal/reference"
)

var errBroken = errors.New("broken")

// files maps names in a directory to contents.
type files map[string]string

// enter moves to a new directory that holds the files.
func enter(t *testing.T, start files) {
	t.Chdir(t.TempDir())
	for name, text := range start {
		must(t, os.WriteFile(name, []byte(text), 0o666))
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// expect fails unless err is the one wanted and the directory holds just these files.
func expect(t *testing.T, err, wantErr error, want files) {
	t.Helper()
	got := files{}
	for _, entry := range ref.Must(os.ReadDir("."))(t) {
		text, _ := os.ReadFile(entry.Name())
		got[entry.Name()] = string(text)
	}
	if !errors.Is(err, wantErr) || !maps.Equal(got, want) {
		t.Errorf("got %v and %v, want %v and %v", err, got, wantErr, want)
	}
}

// A way writes "new" to path, at its end if it resumes, and then calls during.
type way func(path string, during func() error) error

func writing(during func() error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, "new")
		return errors.Join(err, during())
	}
}

var ways = map[string]way{
	"whole":        func(path string, during func() error) error { return Whole(path, false, writing(during)) },
	"whole force":  func(path string, during func() error) error { return Whole(path, true, writing(during)) },
	"stream":       func(path string, during func() error) error { return Stream(path, false, writing(during)) },
	"stream force": func(path string, during func() error) error { return Stream(path, true, writing(during)) },
	"resume": func(path string, during func() error) error {
		return Resume(path, func(f *os.File) error {
			_, err := io.ReadAll(f)
			return errors.Join(err, writing(during)(f))
		})
	},
}

func succeed() error { return nil }

func withoutLocks(t *testing.T) {
	before := tryLock
	t.Cleanup(func() { tryLock = before })
	tryLock = func(*flock.Flock) (bool, error) { return false, errors.ErrUnsupported }
}

func withoutLinks(t *testing.T) {
	t.Cleanup(func() { link = os.Link })
	link = func(_, _ string) error { return errors.ErrUnsupported }
}

func onEachFileSystem(t *testing.T, test func(*testing.T)) {
	t.Run("usual", test)
	t.Run("no locks or links", func(t *testing.T) {
		withoutLocks(t)
		withoutLinks(t)
		test(t)
	})
}

func TestWhatIsLeft(t *testing.T) {
	const partial = "f.exact-partial"
	none, old, both, fresh := files{}, files{"f": "old"}, files{"f": "old", partial: "half"}, files{"f": "new"}
	onEachFileSystem(t, func(t *testing.T) {
		for _, c := range []struct {
			way         string
			start       files
			done, fails files // what success and failure leave; nil if the run is refused
		}{
			{"whole", none, fresh, none},
			{"whole", old, nil, nil},
			{"whole force", none, fresh, none},
			{"whole force", old, fresh, old},
			{"whole force", both, fresh, both},
			{"stream", none, fresh, fresh},
			{"stream", old, nil, nil},
			{"stream", files{partial: "half"}, nil, nil},
			{"stream force", none, fresh, fresh},
			{"stream force", old, fresh, files{"f": "old", partial: "new"}},
			{"stream force", both, fresh, files{"f": "old", partial: "new"}},
			{"stream force", files{partial: "half"}, fresh, fresh},
			{"resume", none, fresh, fresh},
			{"resume", old, files{"f": "oldnew"}, files{"f": "oldnew"}},
			{"resume", both, files{"f": "halfnew"}, files{"f": "old", partial: "halfnew"}},
		} {
			t.Run(fmt.Sprint(c.way, " on ", len(c.start)), func(t *testing.T) {
				for outcome, want := range map[error]files{nil: c.done, errBroken: c.fails} {
					enter(t, c.start)
					err := ways[c.way]("f", func() error { return outcome })
					if want == nil {
						expect(t, err, fs.ErrExist, c.start)
					} else {
						expect(t, err, outcome, want)
					}
				}
			})
		}
	})
}

func TestASecondRunIsRefused(t *testing.T) {
	onEachFileSystem(t, func(t *testing.T) {
		for name, first := range ways {
			enter(t, nil)
			err := first("f", func() error {
				for other, second := range ways {
					if err := second(ref.Must(filepath.Abs("f"))(t), succeed); !errors.Is(err, ErrBusy) {
						t.Errorf("%s during %s: %v", other, name, err)
					}
				}
				return Whole("g", false, writing(succeed))
			})
			expect(t, err, nil, files{"f": "new", "g": "new"})
		}
	})
}

// Lock files come and go all the time here, which is when two runs could hold one each.
func TestRunsNeverOverlap(t *testing.T) {
	enter(t, nil)
	var inside, entered atomic.Int32
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			for range 500 {
				release, err := locate("f").lock()
				if err != nil {
					continue
				}
				entered.Add(1)
				if inside.Add(1) > 1 {
					t.Error("two runs hold the lock")
				}
				runtime.Gosched()
				inside.Add(-1)
				release()
			}
		})
	}
	group.Wait()
	if entered.Load() == 0 {
		t.Error("no run got the lock")
	}
}

func TestWhatAKilledRunLeaves(t *testing.T) {
	enter(t, files{".f.exact-lock": ""})
	expect(t, ways["resume"]("f", succeed), nil, files{"f": "new"})

	const ours, others = ".f.exact-00000000000000ab.tmp", ".g.exact-00000000000000ab.tmp"
	enter(t, files{".f.exact-lock": "", ours: "half", others: "half", "f-1.tmp": "mine"})
	expect(t, ways["whole"]("f", succeed), nil, files{"f": "new", others: "half", "f-1.tmp": "mine"})

	withoutLocks(t)
	left := files{"f": "old", ".f.exact-lock": ""}
	enter(t, left)
	err := ways["resume"]("f", succeed)
	expect(t, err, ErrBusy, left)
	if !strings.HasSuffix(fmt.Sprint(err), "remove .f.exact-lock") {
		t.Error(err)
	}
}

func TestAMachineWithLocksRespectsOneWithout(t *testing.T) {
	enter(t, nil)
	withLocks := tryLock
	withoutLocks(t)
	err := ways["stream"]("f", func() error {
		tryLock = withLocks
		return ways["whole force"]("f", succeed)
	})
	expect(t, err, ErrBusy, files{"f": "new"})
}

func TestAFileThatAppearsMeanwhileStays(t *testing.T) {
	onEachFileSystem(t, func(t *testing.T) {
		enter(t, nil)
		err := ways["whole"]("f", func() error { return os.WriteFile("f", []byte("theirs"), 0o666) })
		expect(t, err, fs.ErrExist, files{"f": "theirs"})
	})
}

func TestErrorsNameTheUsersFile(t *testing.T) {
	enter(t, nil)
	must(t, os.Mkdir("dir", 0o777))
	for name, write := range ways {
		for _, path := range []string{filepath.Join("missing", "f"), "dir", "dir/"} {
			if err := write(path, succeed); err == nil || !strings.Contains(err.Error(), path) || strings.Contains(err.Error(), "exact") {
				t.Errorf("%s to %s: %v", name, path, err)
			}
		}
	}
	err := ways["whole force"]("f", func() error { return os.Mkdir("f", 0o777) })
	if err == nil || len(ref.Must(os.ReadDir("."))(t)) != 2 {
		t.Errorf("replacing a directory: %v", err)
	}
}

func TestLongNamesKeepApart(t *testing.T) {
	a, b := strings.Repeat("η", 126)+"a", strings.Repeat("η", 126)+"b"
	enter(t, files{a: "old", b: "old"})
	err := ways["stream force"](a, func() error { return ways["stream force"](b, succeed) })
	expect(t, err, nil, files{a: "new", b: "new"})
}

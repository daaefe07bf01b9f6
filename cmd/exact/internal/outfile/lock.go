package outfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/gofrs/flock"
)

// ErrBusy marks the refusal of a file that another run is writing.
var ErrBusy = errors.New("another run is writing it")

func (t target) busy() error { return fmt.Errorf("%s is locked: %w", t.name, ErrBusy) }

// tryLock is a variable so that tests can be on a file system without locks.
var tryLock = (*flock.Flock).TryLock

// lock keeps other runs from t until release is called. What is locked is an empty file
// beside t, since t may not exist yet and may be replaced. The system frees the lock of
// a process that is killed, and the next run takes over the file and removes what that process left.
//
// On a file system without locks, the run that creates the lock file owns t, and writes a line in the
// file to say so. A killed run then looks like a live one, so the user has to remove the file.
func (t target) lock() (release func(), err error) {
	name := t.sibling(".", ".exact-lock")
	err = createEmpty(name)
	created := err == nil
	if !created && !errors.Is(err, fs.ErrExist) {
		if errors.Is(err, fs.ErrPermission) {
			// All that can succeed in this directory is to resume a file in place, and
			// isHeld guards that.
			return func() {}, nil
		}
		return nil, renamed(err, name, t.name)
	}
	lock := flock.New(name, flock.SetFlag(os.O_RDWR)) // NFS locks only what is open for writing
	locked, err := tryLock(lock)
	if errors.Is(err, fs.ErrPermission) { // the file may be another user's
		lock = flock.New(name, flock.SetFlag(os.O_RDONLY))
		locked, err = tryLock(lock)
	}
	held, _ := lock.Stat()
	switch {
	case errors.Is(err, fs.ErrNotExist), err == nil && !(locked && isAt(held, name)):
		// Another run holds the file, or held it a moment ago and has removed it.
		_ = lock.Unlock()
		return nil, t.busy()
	case err != nil && created:
		_ = os.WriteFile(name, []byte("held without a lock\n"), 0o666) // for runs on machines that have locks
	case err != nil, held.Size() > 0:
		_ = lock.Unlock()
		return nil, fmt.Errorf("%w, or was killed; no lock can tell here, so if none is running, remove %s", t.busy(), name)
	}
	if !created {
		t.removeTemporaries()
	}
	return cleanup(func() {
		// Remove the file before unlocking it, since afterwards it could be another run's lock. On Windows
		// that fails while the file is open. Removing it later is safe there, for the same reason.
		err := os.Remove(name)
		_ = lock.Unlock()
		if err != nil {
			_ = os.Remove(name)
		}
	}), nil
}

// isAt reports whether the file still has the name.
func isAt(file fs.FileInfo, name string) bool {
	named, err := os.Stat(name)
	return err == nil && os.SameFile(file, named)
}

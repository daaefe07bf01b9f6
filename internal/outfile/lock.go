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
// a process that is killed, and the next run takes over the file.
func (t target) lock() (release func(), err error) {
	name := t.sibling(".", ".exact-lock")
	lock := flock.New(name, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666)) // NFS needs O_RDWR
	locked, err := tryLock(lock)
	if errors.Is(err, fs.ErrPermission) && exists(name) { // it is another user's
		lock = flock.New(name, flock.SetFlag(os.O_RDONLY))
		locked, err = tryLock(lock)
	}
	failure, _ := errors.AsType[*fs.PathError](err)
	cannotOpen := failure != nil && failure.Op == "open"
	switch {
	case cannotOpen && exists(name):
		return nil, err
	case cannotOpen:
		// The directory takes no new file. All that can succeed there is to resume a
		// file in place, and isHeld guards that.
		return func() {}, nil
	case err != nil:
		_ = os.Remove(name)
		return t.mark()
	case !locked:
		return nil, t.busy()
	case !isAt(lock, name): // a run that was at work a moment ago has removed it
		_ = lock.Unlock()
		return nil, t.busy()
	}
	return cleanup(func() {
		// Removed after the unlock, the file could be another run's lock by then. Windows
		// allows only that order, but there nobody can remove a file that is open.
		err := os.Remove(name)
		_ = lock.Unlock()
		if err != nil {
			_ = os.Remove(name)
		}
	}), nil
}

// isAt reports whether the locked file still has the name.
func isAt(lock *flock.Flock, name string) bool {
	held, errHeld := lock.Stat()
	named, errNamed := os.Stat(name)
	return errHeld == nil && errNamed == nil && os.SameFile(held, named)
}

// mark is lock for a file system without locks: the run that creates a marker file holds t.
// Nothing tells the marker of a killed run from that of a live one, so the user has to.
func (t target) mark() (release func(), err error) {
	name := t.sibling(".", ".exact-busy")
	err = createEmpty(name)
	if errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("%w, or was killed; this file system has no locks to tell, so if none is running, remove %s", t.busy(), name)
	}
	if err != nil {
		return nil, err
	}
	return cleanup(func() { _ = os.Remove(name) }), nil
}

// Package outfile writes files without losing what was there. One run at a time may
// write a file, and an old file stays until its replacement is whole and stored.
//
// A device, a pipe or a descriptor such as /dev/stdout is simply written to.
package outfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
)

// Whole makes the file at path appear complete or not at all. An existing file is an
// [fs.ErrExist] unless force is set, and stays as it is if anything fails.
func Whole(path string, force bool, write func(io.Writer) error) error {
	return create(path, force, write, func(t target) error {
		temporary := t.temporary(rand.Uint64())
		defer cleanup(func() { _ = os.Remove(temporary) })()

		err := t.fill(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, func(f *os.File) error { return write(f) })
		if err != nil {
			return renamed(err, temporary, path)
		}
		if !force {
			return renamed(t.publish(temporary), t.path, path)
		}
		if err := t.replace(temporary); err != nil {
			return err
		}
		return t.discardPartial()
	})
}

// Stream lets write fill the file at path as it goes, so that an interrupted run keeps
// its work for [Resume]. An existing file is an [fs.ErrExist] unless force is set. Then
// the new one grows beside it, as a partial file, and takes its place once it is whole.
func Stream(path string, force bool, write func(io.Writer) error) error {
	return create(path, force, write, func(t target) error {
		const flags = os.O_WRONLY | os.O_CREATE | os.O_EXCL
		use := func(f *os.File) error { return write(f) }
		if !force {
			return t.fill(t.path, flags, use)
		}
		// A rename would replace even a file that is protected from writing.
		err := checkWritable(t.path)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		if err := t.discardPartial(); err != nil {
			return err
		}
		if !exists(t.path) {
			return t.fill(t.path, flags, use)
		}
		if err := t.fill(t.partial(), flags, use); err != nil {
			return err
		}
		return t.replace(t.partial())
	})
}

// Resume opens what an interrupted [Stream] has left, or else a new file, for use to read
// and finish. If that is a partial file, it then replaces the old one.
func Resume(path string, use func(*os.File) error) error {
	t := locate(path)
	if t.isSpecial() {
		return fmt.Errorf("%s is not a regular file, so it cannot be resumed", path)
	}
	release, err := t.lock()
	if err != nil {
		return err
	}
	defer release()
	if !exists(t.partial()) {
		return t.fill(t.path, os.O_RDWR|os.O_CREATE, use)
	}
	if err := t.fill(t.partial(), os.O_RDWR, use); err != nil {
		return fmt.Errorf("%s, the unfinished replacement of %s: %w", t.partial(), path, err)
	}
	return t.replace(t.partial())
}

// create locks path and calls makeFile. Without force, it refuses if the file or a partial file exists.
// If path is a device, a pipe or a descriptor, it calls write on that instead.
func create(path string, force bool, write func(io.Writer) error, makeFile func(target) error) error {
	t := locate(path)
	if t.isSpecial() || t.descriptor != noDescriptor {
		f, err := t.openInPlace()
		if err != nil {
			return err
		}
		return cmp.Or(write(f), f.Close())
	}
	release, err := t.lock()
	if err != nil {
		return err
	}
	defer release()
	for _, name := range []string{path, t.partial()} {
		if exists(name) && !force {
			return &fs.PathError{Op: "create", Path: name, Err: fs.ErrExist}
		}
	}
	return makeFile(t)
}

// fill opens name, which is the target or its replacement, for use. It makes sure that
// what was written is stored, even if use fails.
func (t target) fill(name string, flags int, use func(*os.File) error) error {
	f, err := os.OpenFile(name, flags, 0o666)
	if err != nil {
		return err
	}
	if isHeld(f) {
		return cmp.Or(t.busy(), f.Close())
	}
	if old, err := os.Stat(t.path); err == nil && name != t.path {
		_ = f.Chmod(old.Mode().Perm()) // not every file system has modes
	}
	return cmp.Or(use(f), f.Sync(), f.Close(), syncDirectory(name))
}

// replace puts the finished file in the place of the target.
func (t target) replace(finished string) error {
	if err := os.Rename(finished, t.path); err != nil {
		return err
	}
	return syncDirectory(t.path)
}

// link is a variable so that tests can be on a file system without hard links.
var link = os.Link

// publish is replace for a target that must not exist. Another program, which knows
// nothing of the lock, may have made it during the work. Unlike a rename, a link then fails.
func (t target) publish(finished string) error {
	if link(finished, t.path) == nil {
		_ = os.Remove(finished) // if this fails, the cleanup in Whole tries again
		return syncDirectory(t.path)
	}
	// Either the name is taken or there are no hard links. Reserve it with an empty file.
	if err := createEmpty(t.path); err != nil {
		return err
	}
	if err := os.Rename(finished, t.path); err != nil {
		return cmp.Or(err, os.Remove(t.path))
	}
	return syncDirectory(t.path)
}

// discardPartial removes the work of an earlier Stream, which Resume would take up.
func (t target) discardPartial() error {
	if !exists(t.partial()) {
		return nil
	}
	return os.Remove(t.partial())
}

// syncDirectory stores the directory entry of path, so that it survives a power cut.
// Windows, some file systems, and a directory that may not be read offer no way to.
func syncDirectory(path string) error {
	dir, err := os.Open(filepath.Dir(path))
	if err != nil {
		return nil
	}
	defer dir.Close()
	err = dir.Sync()
	if runtime.GOOS == "windows" || errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) {
		return nil
	}
	return err
}

func createEmpty(path string) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	return f.Close()
}

func checkWritable(path string) error {
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return f.Close()
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// renamed replaces the path from in an error with to, so that the user sees their own file and not a hidden one.
func renamed(err error, from, to string) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok && failure.Path == from {
		failure.Path = to
	}
	return err
}

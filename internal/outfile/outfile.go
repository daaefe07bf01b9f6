// Package outfile writes files without losing what was there.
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
	"sync"
)

// unfinished holds the names of temporary files, for Abandon.
var unfinished sync.Map

// Abandon removes the temporary files of a program that is about to exit.
func Abandon() {
	for name := range unfinished.Range {
		_ = os.Remove(name.(string))
	}
}

// Stream lets write fill the file at path as it goes, so that an interrupted run
// keeps its work. An existing file is an [fs.ErrExist] unless force is set.
func Stream(path string, force bool, write func(io.Writer) error) error {
	flags := os.O_WRONLY | os.O_CREATE | os.O_EXCL
	if force || isSpecial(path) {
		flags = os.O_WRONLY | os.O_CREATE | os.O_TRUNC
	}
	return Open(path, flags, func(f *os.File) error { return write(f) })
}

// Open opens path for use, and then makes sure that what was written is stored.
func Open(path string, flags int, use func(*os.File) error) error {
	f, err := os.OpenFile(path, flags, 0o666)
	if err != nil {
		return err
	}
	if err = use(f); err == nil && !isSpecial(path) {
		err = f.Sync()
	}
	return cmp.Or(err, f.Close())
}

// Whole makes the file at path appear complete or not at all. An existing file is an
// [fs.ErrExist] unless force is set, and stays as it is if anything fails.
func Whole(path string, force bool, write func(io.Writer) error) error {
	if isSpecial(path) {
		return Stream(path, force, write)
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	refuse := func() error {
		if _, err := os.Lstat(path); err == nil && !force {
			return &fs.PathError{Op: "create", Path: path, Err: fs.ErrExist}
		}
		return nil
	}
	if err := refuse(); err != nil {
		return err
	}
	temporary := filepath.Join(filepath.Dir(path), fmt.Sprintf(".exact-%016x.tmp", rand.Uint64()))
	unfinished.Store(temporary, true)
	defer unfinished.Delete(temporary)
	defer os.Remove(temporary)

	err := Stream(temporary, false, write)
	if failure, ok := errors.AsType[*fs.PathError](err); ok && failure.Path == temporary {
		failure.Path = path
	}
	if err = cmp.Or(err, refuse()); err != nil { // the work may have taken long
		return err
	}
	if old, err := os.Stat(path); err == nil {
		_ = os.Chmod(temporary, old.Mode().Perm()) // not every file system has modes
	}
	return os.Rename(temporary, path)
}

// isSpecial reports whether path is a device, a pipe or a directory: no file to protect.
func isSpecial(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular()
}

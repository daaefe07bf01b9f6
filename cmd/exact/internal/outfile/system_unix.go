//go:build darwin || dragonfly || freebsd || linux || netbsd || openbsd

package outfile

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
)

// isHeld locks f itself until it is closed, and reports whether another run already has.
// This catches a run that the lock file misses: one that came by a hard link, or in a directory where no lock
// file can be made. Package flock is not used, as it locks a second descriptor, which on SMB blocks writes to f.
func isHeld(f *os.File) bool {
	return errors.Is(syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK)
}

// duplicate returns a file that shares its position with the descriptor.
func duplicate(descriptor int, name string) (*os.File, error) {
	fd, err := syscall.Dup(descriptor)
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: name, Err: err}
	}
	return os.NewFile(uintptr(fd), name), nil
}

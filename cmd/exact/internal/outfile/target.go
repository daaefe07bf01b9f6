package outfile

import (
	"fmt"
	"hash/fnv"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// A target is the file that a name leads to.
type target struct {
	name       string // as the user gave it
	path       string // with symbolic links followed, even to a file that is not there yet
	descriptor int    // that the name stands for, as /dev/stdout does for 1
}

const (
	noDescriptor      = -1
	foreignDescriptor = -2 // one of another process, under /proc

	maxLinks = 40 // Linux gives up on a chain of symbolic links here too
)

func locate(name string) target {
	t := target{name, name, noDescriptor}
	for range maxLinks {
		// Split and not Dir, which would cancel a link against a following "..".
		dir, base := filepath.Split(t.path)
		dir, err := filepath.EvalSymlinks(dir + ".")
		if err != nil || base == "" {
			break // opening the file will name the cause
		}
		t.path = filepath.Join(dir, base)
		if t.descriptor == noDescriptor {
			t.descriptor = descriptorAt(dir, base)
		}
		next, err := os.Readlink(t.path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(next) {
			next = dir + string(filepath.Separator) + next
		}
		t.path = next
	}
	return t
}

// descriptorAt returns the descriptor that a name in a directory without links stands for.
func descriptorAt(dir, base string) int {
	n, err := strconv.Atoi(base)
	if err != nil || n < 0 {
		return noDescriptor
	}
	dir, _ = filepath.Abs(dir)
	if dir == "/dev/fd" {
		return n
	}
	if !strings.HasPrefix(dir, "/proc/") || filepath.Base(dir) != "fd" {
		return noDescriptor
	}
	if self, err := filepath.EvalSymlinks("/proc/self"); err == nil && strings.HasPrefix(dir, self+"/") {
		return n
	}
	return foreignDescriptor
}

// isSpecial reports whether t is a device, a pipe or a directory.
func (t target) isSpecial() bool {
	info, err := os.Stat(t.name)
	return err == nil && !info.Mode().IsRegular()
}

// openInPlace opens a special file or a descriptor. Behind a descriptor there may be a log,
// so it writes where the next write to that descriptor would, or else at the end.
func (t target) openInPlace() (*os.File, error) {
	switch t.descriptor {
	case noDescriptor:
		return os.OpenFile(t.name, os.O_WRONLY, 0)
	case foreignDescriptor:
		return os.OpenFile(t.name, os.O_WRONLY|os.O_APPEND, 0)
	}
	return duplicate(t.descriptor, t.name)
}

// partial names the file in which a replacement of t grows.
func (t target) partial() string { return t.sibling("", ".exact-partial") }

// temporary names a file in which t is written whole. Each run draws its own id, so that two
// runs never share the file, even on machines that cannot see each other's locks.
func (t target) temporary(id uint64) string {
	return t.sibling(".", fmt.Sprintf(".exact-%016x.tmp", id))
}

// removeTemporaries removes the temporary files that killed runs have left for t.
func (t target) removeTemporaries() {
	entries, _ := os.ReadDir(filepath.Dir(t.path)) // a file that stays does no harm
	for _, entry := range entries {
		name := strings.TrimSuffix(entry.Name(), ".tmp")
		id, err := strconv.ParseUint(name[strings.LastIndex(name, "-")+1:], 16, 64)
		if err == nil && entry.Name() == filepath.Base(t.temporary(id)) {
			_ = os.Remove(t.temporary(id))
		}
	}
}

// sibling names a file that belongs to t, in the same directory.
func (t target) sibling(prefix, suffix string) string {
	// File systems allow 255 bytes. This leaves room for the affixes and a hash.
	const longest = 200
	dir, base := filepath.Split(t.path)
	if len(base) > longest {
		hash := fnv.New64a()
		hash.Write([]byte(base))
		base = fmt.Sprintf("%s-%016x", strings.ToValidUTF8(base[:longest], ""), hash.Sum64())
	}
	return dir + prefix + base + suffix
}

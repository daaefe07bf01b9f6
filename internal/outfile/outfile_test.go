package outfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

func TestWholeLosesNothing(t *testing.T) {
	path, broken := filepath.Join(t.TempDir(), "file"), errors.New("broken")
	for i, c := range []struct {
		text       string
		force      bool
		fail, want error
		left       string
	}{
		{"half", false, broken, broken, ""},
		{"first", false, nil, nil, "first"},
		{"second", false, nil, fs.ErrExist, "first"},
		{"half", true, broken, broken, "first"},
		{"third", true, nil, nil, "third"},
	} {
		err := Whole(path, c.force, func(w io.Writer) error {
			_, err := io.WriteString(w, c.text)
			return errors.Join(err, c.fail)
		})
		left, _ := os.ReadFile(path)
		files, _ := os.ReadDir(filepath.Dir(path))
		if !errors.Is(err, c.want) || string(left) != c.left || len(files) != min(len(c.left), 1) {
			t.Errorf("step %d: %v leaves %q and %v", i, err, left, files)
		}
	}
}

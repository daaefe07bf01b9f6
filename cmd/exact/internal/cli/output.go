package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/exactrisk/exact/cmd/exact/internal/outfile"
)

// An Output is the file of --out, or standard output.
type Output struct {
	Path  string
	Force bool
}

// Output declares --out, with the given help, and --force.
func (f *Flags) Output(help string) *Output {
	o := new(Output)
	f.File(&o.Path, "out FILE", help)
	f.Boolean(&o.Force, "force", "replace the file if it exists")
	return o
}

// File declares a flag that names a file to write.
func (f *Flags) File(p *string, usage, help string) {
	f.OfferFiles(Single(f, p, usage, help, func(path string) (string, error) {
		if path == "" {
			return "", errors.New("the file name is empty")
		}
		return path, nil
	}))
}

// IsFile reports whether the output goes to a file.
func (o *Output) IsFile() bool { return o.Path != "" && o.Path != "-" }

// Extension returns that of the path, in lower case and without its dot.
func (o *Output) Extension() string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(o.Path), "."))
}

// Write writes a file whole or not at all.
func (o *Output) Write(c *Console, write func(io.Writer) error) error {
	if !o.IsFile() {
		return write(c.Out)
	}
	c.CatchInterrupts()
	return outfile.Whole(o.Path, o.Force, write)
}

// Open opens a file, or standard input for "-".
func Open(path string) (*os.File, error) {
	if path == "-" {
		return os.Stdin, nil
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	if info, err := f.Stat(); err == nil && info.IsDir() {
		f.Close()
		return nil, fmt.Errorf("%s is a directory", path)
	}
	return f, nil
}

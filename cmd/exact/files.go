package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/exactrisk/exact/cmd/exact/internal/outfile"
	"github.com/exactrisk/exact/tables"
)

// An output is the file of --out, or standard output.
type output struct {
	path  string
	force bool
}

func (f *flags) output(help string) *output {
	o := new(output)
	f.file(&o.path, "out FILE", help)
	f.boolean(&o.force, "force", "replace the file if it exists")
	return o
}

// file declares a flag that names a file to write.
func (f *flags) file(p *string, usage, help string) {
	f.offerFiles(single(f, p, usage, help, func(path string) (string, error) {
		if path == "" {
			return "", errors.New("the file name is empty")
		}
		return path, nil
	}))
}

func (o *output) isFile() bool { return o.path != "" && o.path != "-" }

func (o *output) extension() string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(o.path), "."))
}

// write writes a file whole or not at all.
func (o *output) write(c *console, write func(io.Writer) error) error {
	if !o.isFile() {
		return write(c.out)
	}
	c.catchInterrupts()
	return outfile.Whole(o.path, o.force, write)
}

// rowFormats gives the format for each word of --format. The same words serve as extensions of --out.
var rowFormats = map[string]tables.Format{
	"text": tables.Text, "txt": tables.Text, "csv": tables.CSV, "json": tables.JSON,
	"markdown": tables.Markdown, "md": tables.Markdown, "latex": tables.LaTeX, "tex": tables.LaTeX,
}

// rowFormat declares --format for rows. Without it the extension of o decides.
func (f *flags) rowFormat(o *output) func(byDefault tables.Format) (tables.Format, error) {
	var name string
	f.choice(&name, "format FORMAT", "text, csv, json, markdown (md) or latex (tex)\n(default: by the extension of --out)",
		"text", "csv", "json", "markdown", "latex", "txt", "md", "tex")
	return func(byDefault tables.Format) (tables.Format, error) {
		if name == "" && o.extension() == "" {
			return byDefault, nil
		}
		format, ok := rowFormats[cmp.Or(name, o.extension())]
		if !ok {
			return "", errors.New("--out: the extension is not one of txt, csv, json, md and tex; give --format")
		}
		return format, nil
	}
}

// open opens a file, or standard input for "-".
func open(path string) (*os.File, error) {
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

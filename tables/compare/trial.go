package compare

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/exactrisk/exact/internal/records"
)

// This file tries a --columns on the start of a file, so that errors suggest only one that reads it.

// A recorder keeps what has been read of a file, until its first row is understood.
type recorder struct {
	source  io.Reader
	start   []byte
	isWhole bool // start is the whole file
	stopped bool
}

func (r *recorder) Read(p []byte) (int, error) {
	n, err := r.source.Read(p)
	if !r.stopped && len(r.start) <= records.MaxLine {
		r.start, r.isWhole = append(r.start, p[:n]...), err == io.EOF
	}
	return n, err
}

func (r *recorder) stop() { r.start, r.stopped = nil, true }

// errEnough ends a trial that has found nothing wrong.
var errEnough = errors.New("the trial is over")

// enough is the reader that follows the start of a longer file.
type enough struct{}

func (enough) Read([]byte) (int, error) { return 0, errEnough }

// suggest returns the lead and the first of the candidates that reads the file, as a flag.
// If none does, it returns "".
func (f *file) suggest(lead string, candidates ...string) string {
	if f.isTrial || f.seen.stopped {
		return ""
	}
	i := slices.IndexFunc(candidates, f.isReadBy)
	if i < 0 {
		return ""
	}
	return lead + ", as in --columns " + shellWord(candidates[i])
}

// isReadBy reports whether the first rows state valid problems and values once columns is
// added to the options. They may still lack N, which a flag can give. Nothing is solved.
func (f *file) isReadBy(columns string) bool {
	const mostRows = 100
	var text io.Reader = bytes.NewReader(f.seen.start)
	if !f.seen.isWhole {
		start := f.seen.start
		if !f.in.Binary {
			start = start[:bytes.LastIndexAny(start, "\r\n")+1] // half a line would be a fault of its own
		}
		text = io.MultiReader(bytes.NewReader(start), enough{})
	}
	options := f.Options
	options.Columns = columns
	if f.Columns != "" {
		options.Columns = f.Columns + "," + columns
	}
	trial, err := newFile(text, options)
	if err != nil {
		return false
	}
	trial.isTrial = true
	rows := 0
	err = trial.each(func(record records.Record, entries []entry) error {
		rows++
		if rows > mostRows {
			return errEnough
		}
		params, err := trial.parameters(entries[0].column, record)
		_, _, invalid := params.Resolve()
		in := cellReader{cells: record.Cells, err: cmp.Or(err, invalid)}
		if entries[0].column == "h" {
			in.whole("k", 1, 0)
			in.whole("i", 0, 0)
		}
		return in.err
	})
	return err == nil && rows > 0 || errors.Is(err, errEnough)
}

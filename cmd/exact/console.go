package main

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strconv"
	"strings"
	"unicode"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cert"
)

const (
	exitFailed      = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

// errReported gives exit status 1 and no message, since the output has already said what failed.
var errReported = errors.New("failed")

// A console is where a command writes.
type console struct {
	out, err        io.Writer
	catchInterrupts func() // call it before creating a file that a signal must remove
	// softenInterrupt makes the first Ctrl-C close the channel that it returns, and nothing else.
	softenInterrupt func() <-chan struct{}
}

// note writes a message to standard error. Control characters are escaped, so it is always one line.
func (c *console) note(text string) {
	var line strings.Builder
	for _, r := range text {
		if unicode.IsPrint(r) {
			line.WriteRune(r)
		} else {
			line.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	fmt.Fprintln(c.err, "exact:", line.String())
}

func (c *console) warn(text string) { c.note("warning: " + text) }

// print writes the text that write produces, and reports a failed write.
func (c *console) print(write func(w io.Writer)) error {
	w := bufio.NewWriter(c.out)
	write(w)
	return w.Flush()
}

func printJSON[T any](c *console, value T) error {
	encoder := json.NewEncoder(c.out)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// report says what went wrong, if anything, and returns the exit status.
func (c *console) report(err error) int {
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errReported):
		return exitFailed
	case errors.Is(err, context.Canceled):
		c.note("interrupted")
		return exitInterrupted
	case errors.Is(err, fs.ErrExist):
		c.note(err.Error() + "; use --force to replace it")
		return exitBadInput
	}
	c.note(err.Error())
	if errors.Is(err, cert.ErrFalse) || errors.Is(err, bigrec.ErrUndecided) {
		return exitFailed
	}
	return exitBadInput
}

// verdict is the error of a command that has printed the outcome of a check: the error of the
// write if that failed, and otherwise errReported unless the check was ok.
func verdict(errWrite error, ok bool) error {
	if ok {
		return errWrite
	}
	return cmp.Or(errWrite, errReported)
}

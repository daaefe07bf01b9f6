package cli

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

// The exit statuses, beside 0.
const (
	ExitFailed      = 1
	ExitBadInput    = 2
	ExitInterrupted = 130
)

// ErrReported gives exit status 1 and no message, since the output has already said what failed.
var ErrReported = errors.New("failed")

// A Console is where a command writes.
type Console struct {
	Out, Err        io.Writer
	CatchInterrupts func() // call it before creating a file that a signal must remove
	// SoftenInterrupt makes the first Ctrl-C close the channel that it returns, and nothing else.
	SoftenInterrupt func() <-chan struct{}
}

// Note writes a message to standard error. Control characters are escaped, so it is always one line.
func (c *Console) Note(text string) {
	var line strings.Builder
	for _, r := range text {
		if unicode.IsPrint(r) {
			line.WriteRune(r)
		} else {
			line.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	fmt.Fprintln(c.Err, "exact:", line.String())
}

// Warn is [Console.Note] for something that the user may not have meant.
func (c *Console) Warn(text string) { c.Note("warning: " + text) }

// Print writes the text that write produces, and reports a failed write.
func (c *Console) Print(write func(w io.Writer)) error {
	w := bufio.NewWriter(c.Out)
	write(w)
	return w.Flush()
}

// PrintJSON writes a value as indented JSON.
func PrintJSON[T any](c *Console, value T) error {
	encoder := json.NewEncoder(c.Out)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// Report says what went wrong, if anything, and returns the exit status.
func (c *Console) Report(err error) int {
	switch {
	case err == nil:
		return 0
	case errors.Is(err, ErrReported):
		return ExitFailed
	case errors.Is(err, context.Canceled):
		c.Note("interrupted")
		return ExitInterrupted
	case errors.Is(err, fs.ErrExist):
		c.Note(err.Error() + "; use --force to replace it")
		return ExitBadInput
	}
	c.Note(err.Error())
	if errors.Is(err, cert.ErrFalse) || errors.Is(err, bigrec.ErrUndecided) {
		return ExitFailed
	}
	return ExitBadInput
}

// Verdict is the error of a command that has printed the outcome of a check: the error of the
// write if that failed, and otherwise ErrReported unless the check was ok.
func Verdict(errWrite error, ok bool) error {
	if ok {
		return errWrite
	}
	return cmp.Or(errWrite, ErrReported)
}

// Exact proves the digits of η*, the exact worst case of the best first-order method
// after N gradient calls, and delivers the function and the method that witness it.
//
// Usage:
//
//	exact --prec 512 --N 1000
//	exact --help
//
// The exit status is 0 when done, 1 when a check, proof or comparison failed, 2 for
// bad input, a limit or a failed write, and 130 after an interrupt.
package main

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
	"unicode"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cert"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/outfile"
)

const version = "0.1.0"

const (
	exitFailed      = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

// A command declares its flags on f, and returns what to do once they are parsed.
type command struct {
	name, operands string
	summary        string
	example        string
	declare        func(f *flags) action
}

type action func(ctx context.Context, c *console) error

func commands() []command {
	return []command{
		solveCommand, checkCommand, certCommand, verifyCommand, runCommand, coeffsCommand,
		horizonCommand, tableCommand, mergeCommand, compareCommand, plotCommand,
	}
}

// errReported ends a command whose output has already said what failed.
var errReported = errors.New("failed")

// A console is where a command writes.
type console struct {
	out, err io.Writer
}

// note tells the user something beside the results, in one line whatever text holds.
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

func main() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(300) // the live heap is small, and the default collects too often
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	ctx, c, hideProgress := showProgress(ctx)
	exit := func(err error) {
		hideProgress()
		outfile.Abandon()
		os.Exit(c.report(err))
	}
	go func() {
		time.Sleep(5 * time.Millisecond) // the handler takes threads, which a short run need not pay for
		interrupts := make(chan os.Signal, 1)
		signal.Notify(interrupts, os.Interrupt, syscall.SIGTERM)
		<-interrupts
		cancel()
		// At millions of bits one multiplication takes long, and a read may never return.
		time.Sleep(400 * time.Millisecond)
		exit(context.Canceled)
	}()
	exit(dispatch(ctx, c, os.Args[1:]))
}

func dispatch(ctx context.Context, c *console, args []string) error {
	cmd, named := solveCommand, len(args) > 0 && !strings.HasPrefix(args[0], "-")
	if named && (args[0] == "help" || args[0] == "version") {
		return dispatch(ctx, c, append(slices.Clone(args[1:]), "--"+args[0]))
	}
	if named {
		i := slices.IndexFunc(commands(), func(cmd command) bool { return cmd.name == args[0] })
		if i < 0 {
			return fmt.Errorf("unknown command %s; see exact --help", fault.Quote(args[0]))
		}
		cmd, args = commands()[i], args[1:]
	}
	f := newFlags(cmd)
	act := cmd.declare(f)
	switch err := f.parse(args); {
	case errors.Is(err, flag.ErrHelp):
		return c.print(func(w io.Writer) { f.writeHelp(w, !named) })
	case err != nil:
		return err
	case f.version:
		return c.print(func(w io.Writer) { fmt.Fprintln(w, "exact", version) })
	}
	return f.blame(act(ctx, c))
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

// verdict is the outcome of a command that has tried to print whether all is ok.
func verdict(printed error, ok bool) error {
	if ok {
		return printed
	}
	return cmp.Or(printed, errReported)
}

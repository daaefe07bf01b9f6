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
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/outfile"
)

const version = "0.1.0"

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
		horizonCommand, tableCommand, mergeCommand, compareCommand, plotCommand, worstCommand, oracleCommand,
	}
}

func main() {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	ctx, c, hideProgress := showProgress(ctx)
	exit := func(err error) {
		hideProgress()
		outfile.Abandon()
		os.Exit(c.report(err))
	}
	c.catchInterrupts = sync.OnceFunc(func() {
		interrupts := make(chan os.Signal, 1)
		signal.Notify(interrupts, os.Interrupt, syscall.SIGTERM)
		go func() {
			<-interrupts
			cancel()
			// At millions of bits one multiplication takes long, and a read may never return.
			time.Sleep(400 * time.Millisecond)
			exit(context.Canceled)
		}()
	})
	time.AfterFunc(10*time.Millisecond, c.catchInterrupts) // it takes threads, which a short run need not pay for
	exit(dispatch(ctx, c, os.Args[1:]))
}

// collectRarely suits a command that streams rows. Its live heap is so small that
// the default would collect garbage all the time.
func collectRarely() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(300)
	}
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

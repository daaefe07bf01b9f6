// Exact proves the digits of η*, the exact worst case of the best first-order method
// after N gradient calls, and gives the hardest function and the optimal method, which attain it.
//
// Usage:
//
//	exact --prec 512 --N 1000
//	exact --help
//
// The exit status is 0 when done, 1 when a check, proof or comparison failed, and 2 for
// bad input, a limit or a failed write. After an interrupt a shell sees 130.
package main

import (
	"context"
	"os"
	"runtime/debug"
	"sync"

	"github.com/exactrisk/exact/cmd/exact/internal/outfile"
	"github.com/exactrisk/exact/internal/progress"
	"github.com/exactrisk/exact/pep"
)

// A command is one of the words that may follow "exact".
type command struct {
	name     string
	operands operands
	summary  string // one line, for the list of commands
	details  string // what its own help adds to the summary
	example  string
	declare  func(f *flags) action // declares the flags, and returns what to do once they are parsed
}

// operands describes the arguments of a command that are not flags.
type operands struct {
	usage       string
	least, most int
	words       []string // the words that a shell offers, or nil for files
}

var (
	oneFile    = operands{"FILE", 1, 1, nil}
	methodName = operands{"[NAME]", 0, 1, pep.Names()}
)

const (
	overview = `exact proves η*: after N gradient calls on an L-smooth, μ-strongly convex function,
the best possible guarantee is f − f* ≤ (L/2)·η*·R². Without a command, it runs solve.

` + aboutRisk + `

Numbers are exact: 0.1, 1/10 and 1e-1 are the same. A flag may have one dash or two.
Exit status: 0 done; 1 a check, proof or comparison failed; 2 bad input or past a limit.`

	aboutRisk = `The risk is the guarantee on f − f* in your own units, (L/2)·η*·R². It is given
when you bound the start with a radius: --R, --Rx, --Rf or --Rg.`
)

type action func(ctx context.Context, c *console) error

func commands() []command {
	return []command{
		solveCommand, checkCommand, certCommand, verifyCommand, runCommand, coeffsCommand,
		horizonCommand, tableCommand, mergeCommand, compareCommand, plotCommand, worstCommand, designCommand,
		explainCommand, oracleCommand, completionCommand,
	}
}

func main() {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	ctx, c, hideProgress := showProgress(ctx)
	// With this file, a calling program can read our messages while the user still sees the progress line.
	if path := os.Getenv("EXACT_MESSAGES"); path != "" {
		if file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0); err == nil {
			c.err = file
		}
	}
	if os.Getenv("EXACT_TRACE") != "" {
		ctx = progress.WithTrace(ctx, c.err)
	}
	var signals signalHandler
	var exiting sync.Mutex
	exit := func(err error) {
		exiting.Lock() // never unlocked: if the command ends just as a signal comes, only one of them exits
		hideProgress()
		outfile.Abandon()
		status := c.report(err)
		signals.reraise()
		os.Exit(status)
	}
	c.catchInterrupts = signals.installSoon(cancel, func() { exit(context.Canceled) })
	c.softenInterrupt = func() <-chan struct{} {
		stop := signals.soften(func() { c.note("proving the best steps so far; Ctrl-C again gives them up") })
		c.catchInterrupts()
		return stop
	}
	exit(dispatch(ctx, c, os.Args[1:]))
}

// relaxGC makes garbage collection rarer, for a command that streams rows. Its live heap is so
// small that the default setting would start a collection all the time.
func relaxGC() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(300)
	}
}

// Package cli runs a command line: it parses the flags, words their errors, shows progress, handles signals
// and chooses the exit status. It knows nothing of what the commands compute.
package cli

import (
	"context"
	"os"
	"sync"

	"github.com/exactrisk/exact/cmd/exact/internal/outfile"
	"github.com/exactrisk/exact/internal/progress"
)

// A Program is a set of commands.
type Program struct {
	Overview string // opens the help
	Commands []Command
	Default  Command // runs if the first argument is a flag
}

// A Command is one of the words that may follow "exact".
type Command struct {
	Name     string
	Operands Operands
	Summary  string // one line, for the list of commands
	Details  string // what its own help adds to the summary
	Example  string
	Declare  func(f *Flags) Action // declares the flags, and returns what to do once they are parsed
}

// Operands describes the arguments of a command that are not flags.
type Operands struct {
	Usage       string
	Least, Most int
	Words       []string // the words that a shell offers, or nil for files
}

// An Action is the work of a command. Its error decides the exit status; see [Console.Report].
type Action func(ctx context.Context, c *Console) error

// Main runs the command that the arguments name, and exits.
func (p Program) Main() {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	ctx, c, hideProgress := showProgress(ctx)
	// With this file, a calling program can read our messages while the user still sees the progress line.
	if path := os.Getenv("EXACT_MESSAGES"); path != "" {
		if file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0); err == nil {
			c.Err = file
		}
	}
	if os.Getenv("EXACT_TRACE") != "" {
		ctx = progress.WithTrace(ctx, c.Err)
	}
	var signals signalHandler
	var exiting sync.Mutex
	exit := func(err error) {
		exiting.Lock() // never unlocked: if the command ends just as a signal comes, only one of them exits
		hideProgress()
		outfile.Abandon()
		status := c.Report(err)
		signals.reraise()
		os.Exit(status)
	}
	c.CatchInterrupts = signals.installSoon(cancel, func() { exit(context.Canceled) })
	c.SoftenInterrupt = func() <-chan struct{} {
		stop := signals.soften(func() { c.Note("proving the best steps so far; Ctrl-C again gives them up") })
		c.CatchInterrupts()
		return stop
	}
	exit(p.dispatch(ctx, c, os.Args[1:]))
}

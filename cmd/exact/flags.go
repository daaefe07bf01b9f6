package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/number"
)

// flags parses the arguments of one command. It builds on the standard package, since
// pflag links in the network stack and so adds a third to the time of a short run.
type flags struct {
	command  command
	set      *flag.FlagSet
	help     []string
	given    map[string]bool
	operands []string
	version  bool
	err      error // from the first value that would not parse
}

func newFlags(cmd command) *flags {
	f := &flags{command: cmd, set: flag.NewFlagSet("exact", flag.ContinueOnError), given: map[string]bool{}}
	f.set.SetOutput(io.Discard)
	f.set.BoolVar(&f.version, "version", false, "")
	return f
}

// value declares a flag whose text goes to parse. The usage is "name METAVARIABLE".
func (f *flags) value(usage, help string, parse func(text string) error) {
	name, _, _ := strings.Cut(usage, " ")
	f.help = append(f.help, fmt.Sprintf("  --%-20s %s", usage, help))
	set := func(text string) error {
		if f.given[name] = true; f.err == nil {
			if err := parse(text); err != nil {
				f.err = fmt.Errorf("--%s: %w", name, err)
			}
		}
		return nil
	}
	f.set.Func(name, "", set)
	if name == "N" {
		f.set.Func("n", "", set)
	}
}

func (f *flags) boolean(p *bool, name, help string) {
	f.help = append(f.help, fmt.Sprintf("  --%-20s %s", name, help))
	f.set.BoolVar(p, name, false, "")
}

func (f *flags) rat(p **big.Rat, usage, help string) {
	f.value(usage, help, func(text string) (err error) {
		*p, err = number.Typed.Rat(text)
		return err
	})
}

func (f *flags) whole(p *int, usage, help string, least, most int) {
	f.value(usage, help, func(text string) (err error) {
		*p, err = number.Typed.Int(text, least, most)
		return err
	})
}

// choice declares a flag that takes one of a few words.
func (f *flags) choice(p *string, usage, help string, words ...string) {
	f.value(usage, help, func(text string) error {
		if *p = strings.ToLower(strings.TrimSpace(text)); !slices.Contains(words, *p) {
			return fmt.Errorf("%s is not one of %s", fault.Quote(text), strings.Join(words, ", "))
		}
		return nil
	})
}

// parse reads flags and operands in any order.
func (f *flags) parse(args []string) error {
	for len(args) > 0 {
		if err := f.set.Parse(args); errors.Is(err, flag.ErrHelp) {
			return err
		} else if err != nil {
			reword := strings.NewReplacer("flag provided but not defined: -", "unknown flag --", "flag needs an argument: -", "a value is missing after --")
			return fmt.Errorf("%.200s; see %s --help", reword.Replace(err.Error()), f.commandLine())
		}
		rest, take := f.set.Args(), 1
		if used := len(args) - len(rest); used > 0 && args[used-1] == "--" || len(rest) == 0 {
			take = len(rest)
		}
		f.operands, args = append(f.operands, rest[:take]...), rest[take:]
	}
	most := len(strings.Fields(f.command.operands))
	switch {
	case f.err != nil || f.version:
		return f.err
	case len(f.operands) < most:
		return fmt.Errorf("a file is missing: %s %s", f.commandLine(), f.command.operands)
	case len(f.operands) > most && !strings.HasSuffix(f.command.operands, "..."):
		return fmt.Errorf("unexpected argument %s; see %s --help", fault.Quote(f.operands[most]), f.commandLine())
	}
	return nil
}

func (f *flags) commandLine() string { return strings.TrimSuffix("exact "+f.command.name, " solve") }

func (f *flags) require(name string) error {
	if !f.given[name] {
		return fmt.Errorf("--%s is required; see %s --help", name, f.commandLine())
	}
	return nil
}

// exclusive refuses more than one of the named flags.
func (f *flags) exclusive(names ...string) error {
	f.set.Visit(func(set *flag.Flag) { f.given[set.Name] = set.Value.String() != "false" })
	if given := slices.DeleteFunc(names, func(name string) bool { return !f.given[name] }); len(given) > 1 {
		return fmt.Errorf("give --%s or --%s, not both", given[0], given[1])
	}
	return nil
}

// blame puts the flag in front of an error that its value caused.
func (f *flags) blame(err error) error {
	if name := fault.Parameter(err); f.given[name] {
		return fmt.Errorf("--%s: %w", name, err)
	}
	return err
}

func (f *flags) writeHelp(w io.Writer, overview bool) {
	cmd := f.command
	if overview {
		fmt.Fprint(w, "exact proves η*: after N gradient calls on an L-smooth, μ-strongly convex function,\n"+
			"the best possible guarantee is f − f* ≤ (L/2)·η*·R².\n\nCommands (each has --help):\n")
		for _, c := range commands() {
			fmt.Fprintf(w, "  %-8s %s\n", c.name, c.summary)
		}
	} else {
		fmt.Fprintf(w, "exact %s: %s.\n", cmd.name, cmd.summary)
	}
	fmt.Fprintf(w, "\nUsage:\n  %s\n\nFlags:\n%s\n", strings.TrimSpace(f.commandLine()+" [flags] "+cmd.operands), strings.Join(f.help, "\n"))
	fmt.Fprintf(w, "  --help, --version\n\nExample:\n  %s\n", cmd.example)
	fmt.Fprint(w, "\nNumbers are exact: 0.1, 1/10 and 1e-1 are the same.\n"+
		"Exit status: 0 done; 1 a check, proof or comparison failed; 2 bad input or past a limit.\n")
}

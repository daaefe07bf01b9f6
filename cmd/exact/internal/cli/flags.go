package cli

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/exactrisk/exact/internal/fault"
)

// Flags holds the flags and operands of one command, and the rules that hold between them.
// Cobra's own required and exclusive flags would count --force=false as given, and their
// messages do not say what to do.
type Flags struct {
	node     *cobra.Command
	console  *Console
	commands []Command // of the whole program
	rules    []func() error
	Operands []string
}

// add declares a flag. A name of one letter is its own shorthand, or cobra would not complete its value.
func (f *Flags) add(name, help string, v pflag.Value) *pflag.Flag {
	shorthand := ""
	if len(name) == 1 || name == "out" {
		shorthand = name[:1]
	}
	return f.node.Flags().VarPF(v, name, shorthand, help)
}

// Given reports whether a flag is on the command line. A switch that is set to false is not.
func (f *Flags) Given(name string) bool {
	flag := f.node.Flags().Lookup(name)
	return flag != nil && flag.Changed && (flag.NoOptDefVal == "" || flag.Value.String() == "true")
}

// Typed returns the arguments of a flag that count, as they were typed.
func (f *Flags) Typed(name string) string { return f.node.Flag(name).Value.String() }

// AfterParsing adds a rule that checks or completes the values of flags. The rules run in
// the order in which they were added, and the command runs only if none fails.
func (f *Flags) AfterParsing(rule func() error) { f.rules = append(f.rules, rule) }

// Require refuses a command line that lacks the flag.
func (f *Flags) Require(name string) { f.AfterParsing(func() error { return f.Missing(name) }) }

// Missing returns an error unless the flag is given.
func (f *Flags) Missing(name string) error {
	if !f.Given(name) {
		return fmt.Errorf("--%s is required; %s", name, f.seeHelp())
	}
	return nil
}

// Exclusive allows at most one of the named flags.
func (f *Flags) Exclusive(names ...string) {
	f.AfterParsing(func() error {
		given := slices.DeleteFunc(names, func(name string) bool { return !f.Given(name) })
		if len(given) > 1 {
			return fmt.Errorf("give --%s or --%s, not both", given[0], given[1])
		}
		return nil
	})
}

// check applies the rules, and then warns of each flag that has lost an argument to a later one.
func (f *Flags) check() error {
	for _, rule := range f.rules {
		if err := rule(); err != nil {
			return err
		}
	}
	f.node.Flags().Visit(func(flag *pflag.Flag) {
		if v, ok := flag.Value.(*value); ok && slices.Min(v.texts) != slices.Max(v.texts) {
			f.console.Warn(fmt.Sprintf("--%s is given %d times, and only the last counts: %s", flag.Name, len(v.texts), fault.Quote(v.String())))
		}
	})
	return nil
}

// blame puts the flag in front of an error that its value caused.
func (f *Flags) blame(err error) error {
	name := fault.Parameter(err)
	if name == "q" && f.Given("kappa") {
		name = "kappa"
	}
	if f.Given(name) {
		return fmt.Errorf("--%s: %w", name, err)
	}
	return err
}

// Name returns that of the command.
func (f *Flags) Name() string { return f.node.Name() }

// Warn writes a warning, for a rule that doubts a value and accepts it.
func (f *Flags) Warn(text string) { f.console.Warn(text) }

// Changed reports whether a flag is on the command line, even a switch that is set to false.
func (f *Flags) Changed(name string) bool { return f.node.Flags().Changed(name) }

// Set gives a flag an argument, as if the user had typed it.
func (f *Flags) Set(name, text string) error { return f.node.Flags().Set(name, text) }

// ShowAsOne replaces the help of a flag that takes a list, for a command that accepts only one value of it.
func (f *Flags) ShowAsOne(name, help string) {
	flag := f.node.Flag(name)
	flag.Usage = help
	flag.Value.(interface{ showAsOne() }).showAsOne()
}

func (f *Flags) seeHelp() string { return "see " + f.node.CommandPath() + " --help" }

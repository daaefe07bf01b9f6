package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/number"
)

// flags declares and holds the arguments of one command. All values are parsed here and
// not by pflag, whose numbers are octal after a 0 and may be NaN.
type flags struct {
	command  command
	node     *cobra.Command
	help     []string
	settings []*setting
	rules    []func() error // what must hold between flags, once all are parsed
	given    map[string]bool
	operands []string
	version  bool
	err      error // from the first value that would not parse; --help wins over it
	helpErr  error // from writing the help
}

func newFlags(cmd command, node *cobra.Command) *flags {
	f := &flags{command: cmd, node: node, given: map[string]bool{}}
	node.Args = cobra.ArbitraryArgs // check counts them
	node.ValidArgsFunction = f.offerOperands
	node.SetFlagErrorFunc(func(_ *cobra.Command, err error) error { return f.reword(err) })
	node.Flags().BoolVar(&f.version, "version", false, "print the version")
	return f
}

// A setting is the [pflag.Value] of a flag that takes a value.
type setting struct {
	owner  *flags
	name   string
	parse  func(text string) error
	addsUp bool     // a repeat adds to the earlier values, and does not replace them
	texts  []string // the values as typed
}

func (s *setting) Set(text string) error {
	f := s.owner
	f.given[s.name], s.texts = true, append(s.texts, text)
	if f.err != nil {
		return nil
	}
	if err := s.parse(text); err != nil {
		f.err = fmt.Errorf("--%s: %w", s.name, err)
	}
	return nil
}

func (s *setting) String() string { return strings.Join(s.texts, ",") }

// Type tells cobra whether to offer the flag again once it is given.
func (s *setting) Type() string {
	if s.addsUp {
		return "stringArray"
	}
	return "string"
}

// value declares a flag whose text goes to parse. The usage is "name METAVARIABLE".
//
// The flag behaves as its line of help says. A shell completes a FILE, or the words of
// a metavariable such as "auto|bisect". A repeat gets a warning, unless the
// metavariable is LIST or the help tells the user to "repeat" the flag.
func (f *flags) value(usage, help string, parse func(text string) error) {
	_, metavariable, _ := strings.Cut(usage, " ")
	f.valueAmong(usage, help, wordsOf(metavariable), parse)
}

// valueAmong is value with the words that a shell offers.
func (f *flags) valueAmong(usage, help string, words []string, parse func(text string) error) {
	name, metavariable, _ := strings.Cut(usage, " ")
	s := &setting{owner: f, name: name, parse: parse, addsUp: metavariable == "LIST" || strings.Contains(help, "repeat")}
	f.settings = append(f.settings, s)
	declare := func(name, shorthand string) *pflag.Flag {
		flag := f.node.Flags().VarPF(s, name, shorthand, help)
		_ = f.node.RegisterFlagCompletionFunc(name, offer(metavariable, words)) // it fails only for an unknown flag
		return flag
	}
	switch {
	case name == "out":
		declare(name, "o")
		help += " (also -o)"
	case len(name) == 1:
		declare(name, name)
	default:
		declare(name, "")
	}
	if name == "N" {
		declare("n", "n").Hidden = true
	}
	f.addHelp(usage, help)
}

func (f *flags) boolean(p *bool, name, help string) {
	f.addHelp(name, help)
	f.node.Flags().BoolFunc(name, help, func(text string) (err error) {
		*p, err = strconv.ParseBool(text)
		f.given[name] = *p
		return err
	})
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
	f.valueAmong(usage, help, words, func(text string) error {
		*p = strings.ToLower(strings.TrimSpace(text))
		if !slices.Contains(words, *p) {
			return notOneOf(text, words)
		}
		return nil
	})
}

// reword turns an error of pflag into one that says what to do.
func (f *flags) reword(err error) error {
	if missing, ok := errors.AsType[*pflag.ValueRequiredError](err); ok {
		return fmt.Errorf("a value is missing after --%s; %s", missing.GetFlag().Name, f.seeHelp())
	}
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok { // a setting keeps its errors, so this is a switch
		return fmt.Errorf("--%s: %s is not true or false", invalid.GetFlag().Name, fault.Quote(invalid.GetValue()))
	}
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return fmt.Errorf("%.80s; %s", err, f.seeHelp())
	}
	var names []string
	f.node.Flags().VisitAll(func(flag *pflag.Flag) {
		if !flag.Hidden {
			names = append(names, flag.Name)
		}
	})
	meant := similar(unknown.GetSpecifiedName(), names)
	for i := range meant {
		meant[i] = "--" + meant[i]
	}
	return fmt.Errorf("unknown flag --%.80s; %s", unknown.GetSpecifiedName(), cmp.Or(didYouMean(meant), f.seeHelp()))
}

// check returns the first thing wrong with the parsed arguments.
func (f *flags) check() error {
	least, most := f.command.operandCount()
	switch {
	case len(f.operands) > most && !f.node.HasParent() && isCommand(f.operands[0]):
		return fmt.Errorf("unexpected argument %q; the command comes first: exact %[1]s [flags]", f.operands[0])
	case f.err != nil:
		return f.err
	case len(f.operands) < least && strings.HasPrefix(f.command.operands, "FILE"):
		return fmt.Errorf("a file is missing: %s %s", f.commandLine(), f.command.operands)
	case len(f.operands) < least:
		return fmt.Errorf("an argument is missing: %s %s", f.commandLine(), f.command.operands)
	case len(f.operands) > most:
		return fmt.Errorf("unexpected argument %s; %s", fault.Quote(f.operands[most]), f.seeHelp())
	}
	for _, rule := range f.rules {
		if err := rule(); err != nil {
			return err
		}
	}
	return nil
}

// operandCount returns how many operands cmd takes.
func (cmd command) operandCount() (least, most int) {
	most = len(strings.Fields(cmd.operands))
	least = most - strings.Count(cmd.operands, "[")
	if strings.Contains(cmd.operands, "...") {
		most = math.MaxInt
	}
	return least, most
}

// repeats returns a warning for each flag that has lost a value to a later one.
func (f *flags) repeats() []string {
	var warnings []string
	for _, s := range f.settings {
		if !s.addsUp && len(slices.Compact(slices.Clone(s.texts))) > 1 {
			last := fault.Quote(f.lastText(s.name))
			warnings = append(warnings, fmt.Sprintf("warning: --%s is given %d times, and only the last counts: %s", s.name, len(s.texts), last))
		}
	}
	return warnings
}

// lastText returns the value of a flag that was given, as it was typed.
func (f *flags) lastText(name string) string {
	texts := f.settings[slices.IndexFunc(f.settings, func(s *setting) bool { return s.name == name })].texts
	return texts[len(texts)-1]
}

func (f *flags) commandLine() string { return strings.TrimSuffix("exact "+f.command.name, " solve") }

func (f *flags) seeHelp() string { return "see " + f.commandLine() + " --help" }

func (f *flags) require(name string) error {
	if !f.given[name] {
		return fmt.Errorf("--%s is required; %s", name, f.seeHelp())
	}
	return nil
}

// exclusive refuses more than one of the named flags.
func (f *flags) exclusive(names ...string) error {
	given := slices.DeleteFunc(names, func(name string) bool { return !f.given[name] })
	if len(given) > 1 {
		return fmt.Errorf("give --%s or --%s, not both", given[0], given[1])
	}
	return nil
}

// blame puts the flag in front of an error that its value caused.
func (f *flags) blame(err error) error {
	name := fault.Parameter(err)
	if name == "q" && f.given["kappa"] {
		name = "kappa"
	}
	if f.given[name] {
		return fmt.Errorf("--%s: %w", name, err)
	}
	return err
}

// addHelp adds the line of a flag to the help, or two lines if its usage is long.
func (f *flags) addHelp(usage, help string) {
	const width = 20
	if len(usage) > width {
		usage += "\n" + strings.Repeat(" ", len("  --")+width)
	}
	f.help = append(f.help, fmt.Sprintf("  --%-*s %s", width, usage, help))
}

func (f *flags) writeHelp(w io.Writer) {
	cmd := f.command
	if f.node.HasParent() {
		fmt.Fprintf(w, "exact %s: %s.\n", cmd.name, cmd.summary)
	} else {
		fmt.Fprint(w, "exact proves η*: after N gradient calls on an L-smooth, μ-strongly convex function,\n"+
			"the best possible guarantee is f − f* ≤ (L/2)·η*·R².\n\nCommands (each has --help):\n")
		for _, c := range commands() {
			fmt.Fprintf(w, "  %-10s %s\n", c.name, c.summary)
		}
	}
	fmt.Fprintf(w, "\nUsage:\n  %s\n\nFlags:\n", strings.TrimSpace(f.commandLine()+" [flags] "+cmd.operands))
	for _, line := range f.help {
		fmt.Fprintln(w, line)
	}
	fmt.Fprintf(w, "  --help, --version\n\nExample:\n  %s\n", cmd.example)
	fmt.Fprint(w, "\nNumbers are exact: 0.1, 1/10 and 1e-1 are the same.\n"+
		"Exit status: 0 done; 1 a check, proof or comparison failed; 2 bad input or past a limit.\n")
}

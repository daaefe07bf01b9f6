package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/exactrisk/exact/internal/fault"
)

// This file words the errors of a command line that cannot be read, and suggests what was meant.

// reword turns an error of pflag into one line that says what to do.
func (f *Flags) reword(_ *cobra.Command, err error) error {
	if missing, ok := errors.AsType[*pflag.ValueRequiredError](err); ok {
		return fmt.Errorf("a value is missing after --%s; %s", missing.GetFlag().Name, f.seeHelp())
	}
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		if flag := invalid.GetFlag(); flag.NoOptDefVal != "" {
			return fmt.Errorf("--%s: %s is not true or false", flag.Name, fault.Quote(invalid.GetValue()))
		}
		return fmt.Errorf("--%s: %w", invalid.GetFlag().Name, invalid.Unwrap())
	}
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		var names cobra.Command // cobra suggests only commands, so each flag poses as one
		f.node.Flags().VisitAll(func(flag *pflag.Flag) { names.AddCommand(&cobra.Command{Use: flag.Name, RunE: f.node.RunE}) })
		return fmt.Errorf("unknown flag --%.80s; %s", unknown.GetSpecifiedName(), f.suggest(&names, "--", unknown.GetSpecifiedName()))
	}
	return fmt.Errorf("%.80s; %s", err, f.seeHelp())
}

// suggest names the commands of parent that resemble typed, each after prefix, or else points to the help.
func (f *Flags) suggest(parent *cobra.Command, prefix, typed string) string {
	var names []string
	for typos := 0; len(names) == 0 && typos <= min(len(typed)/2, 2); typos++ { // with more, any short name would do
		parent.SuggestionsMinimumDistance = typos
		names = parent.SuggestionsFor(typed)
	}
	for _, child := range parent.Commands() { // cobra knows names that are cut short, but not "precision" for prec
		if name := child.Name(); len(name) > 2 && strings.HasPrefix(typed, name) && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if typed == "" || len(names) == 0 {
		return f.seeHelp()
	}
	return "did you mean " + prefix + strings.Join(names, " or "+prefix) + "?"
}

// checkOperands refuses too few or too many operands.
func (f *Flags) checkOperands(want Operands) error {
	switch {
	case len(f.Operands) < want.Least && want.Words == nil:
		return fmt.Errorf("a file is missing: %s %s", f.node.CommandPath(), want.Usage)
	case len(f.Operands) < want.Least:
		return fmt.Errorf("an argument is missing: %s %s", f.node.CommandPath(), want.Usage)
	case len(f.Operands) <= want.Most:
		return nil
	}
	extra := f.Operands[want.Most]
	if !f.node.HasParent() && slices.ContainsFunc(f.commands, func(cmd Command) bool { return cmd.Name == extra }) {
		return fmt.Errorf("unexpected argument %q; the command comes first: exact %[1]s [flags]", extra)
	}
	return fmt.Errorf("unexpected argument %s; %s", fault.Quote(extra), f.seeHelp())
}

// notOneOf is the error for text that had to be one of words.
func notOneOf(text string, words []string) error {
	return fmt.Errorf("%s is not one of %s", fault.Quote(text), strings.Join(words, ", "))
}

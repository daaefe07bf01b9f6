package cli

import (
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// This file tells a shell how to complete flags and operands.

// Shells are those that [Flags.WriteCompletion] knows.
var Shells = []string{"bash", "zsh", "fish", "powershell"}

// WriteCompletion writes the script that makes a shell ask this program for completions.
func (f *Flags) WriteCompletion(w io.Writer, shell string) error {
	root := f.node.Root()
	switch shell {
	case "bash":
		return root.GenBashCompletionV2(w, true)
	case "zsh":
		return root.GenZshCompletion(w)
	case "fish":
		return root.GenFishCompletion(w, true)
	case "powershell":
		return root.GenPowerShellCompletionWithDesc(w)
	}
	return notOneOf(shell, Shells)
}

// Offer has a shell complete the argument of a flag with one of words or, if there are none,
// with the name of a file. For other flags a shell offers nothing.
func (f *Flags) Offer(flag *pflag.Flag, words ...string) {
	_ = f.node.RegisterFlagCompletionFunc(flag.Name, func(_ *cobra.Command, _ []string, partial string) ([]string, cobra.ShellCompDirective) {
		return completions(words, partial)
	}) // it fails only for an unknown flag
}

// OfferFiles has a shell complete the argument of a flag with the name of a file.
func (f *Flags) OfferFiles(flag *pflag.Flag) { f.Offer(flag) }

// complete offers another operand, as long as the command takes more.
func (o Operands) complete(_ *cobra.Command, given []string, partial string) ([]string, cobra.ShellCompDirective) {
	if len(given) >= o.Most {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return completions(o.Words, partial)
}

func completions(words []string, partial string) ([]string, cobra.ShellCompDirective) {
	if words == nil {
		return nil, cobra.ShellCompDirectiveDefault
	}
	differs := func(word string) bool { return !strings.HasPrefix(word, partial) }
	return slices.DeleteFunc(slices.Clone(words), differs), cobra.ShellCompDirectiveNoFileComp
}

package main

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

var shells = []string{"bash", "zsh", "fish", "powershell"}

var completionCommand = command{
	name:     "completion",
	operands: "SHELL",
	choices:  shells,
	summary:  "write the completion script for bash, zsh, fish or powershell",
	example:  "exact completion bash > exact.bash",
	declare: func(f *flags) action {
		return func(_ context.Context, c *console) error {
			root := f.node.Root()
			switch f.operands[0] {
			case "bash":
				return root.GenBashCompletionV2(c.out, true)
			case "zsh":
				return root.GenZshCompletion(c.out)
			case "fish":
				return root.GenFishCompletion(c.out, true)
			case "powershell":
				return root.GenPowerShellCompletionWithDesc(c.out)
			}
			return notOneOf(f.operands[0], shells)
		}
	},
}

// complete answers the request of a completion script: what can the word partial
// become, after the arguments before?
func complete(ctx context.Context, c *console, request string, before []string, partial string) error {
	name, args := cutCommand(before)
	f, _ := declareCommand(c, name) // after an unknown command, or after "help", cobra knows what to offer
	line := f.respell(args)
	args = slices.Concat(line.operands, line.flags)
	if line.closed {
		args = slices.Concat(line.flags, []string{"--"}, line.operands)
	}
	return execute(ctx, f, slices.Concat([]string{request}, name, args, []string{partial}))
}

// offer completes a value: with file names if its metavariable says FILE, and otherwise with words.
func offer(metavariable string, words []string) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, partial string) ([]string, cobra.ShellCompDirective) {
		if strings.Contains(metavariable, "FILE") {
			return nil, cobra.ShellCompDirectiveDefault
		}
		misfits := func(word string) bool { return !strings.HasPrefix(word, partial) }
		return slices.DeleteFunc(slices.Clone(words), misfits), cobra.ShellCompDirectiveNoFileComp
	}
}

// offerOperands completes the operands of the command, as long as it takes more.
func (f *flags) offerOperands(node *cobra.Command, operands []string, partial string) ([]string, cobra.ShellCompDirective) {
	if _, most := f.command.operandCount(); len(operands) >= most {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return offer(f.command.operands, f.command.choices)(node, operands, partial)
}

// wordsOf returns the literal alternatives in a metavariable: x, f and g for "X,F,G|x|f|g".
func wordsOf(metavariable string) []string {
	return slices.DeleteFunc(strings.Split(metavariable, "|"), func(word string) bool { return word != strings.ToLower(word) })
}

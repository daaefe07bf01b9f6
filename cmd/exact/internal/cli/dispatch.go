package cli

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/exactrisk/exact"
	"github.com/exactrisk/exact/internal/fault"
)

// dispatch runs the command that args begin with, or the default one if they name none.
func (p Program) dispatch(ctx context.Context, c *Console, args []string) error {
	if len(args) == 1 && strings.HasPrefix(args[0], "@") {
		var err error
		if args, err = readArguments(args[0][1:]); err != nil {
			return err
		}
	}
	if len(args) > 0 && (args[0] == "help" || args[0] == "version") {
		return p.dispatch(ctx, c, append(slices.Clone(args[1:]), "--"+args[0]))
	}
	if last := len(args) - 1; last > 0 && (args[0] == cobra.ShellCompRequestCmd || args[0] == cobra.ShellCompNoDescRequestCmd) {
		// A shell asks how to complete the last word. Cobra answers that even after an unknown command.
		f, _ := p.declareCommand(c, args[1:last])
		return f.execute(ctx, slices.Concat(args[:1], f.respell(args[1:last]), args[last:]))
	}
	f, err := p.declareCommand(c, args)
	if err != nil {
		return err
	}
	args = f.respell(args)
	if !f.node.HasParent() && !slices.Contains(args, "--help") {
		f.node.ResetCommands() // or cobra would look for a command among the flags of the default command
	}
	return f.execute(ctx, args)
}

// readArguments reads a command line that may be too long for the system to pass.
func readArguments(path string) (args []string, err error) {
	text, err := os.ReadFile(path)
	if err == nil && json.Unmarshal(text, &args) != nil {
		err = fmt.Errorf("@%s must hold the arguments as a JSON list of strings", path)
	}
	return args, err
}

// declareCommand builds the tree of commands, whose root is the default one, and returns the flags of
// the one that args begin with. To keep start-up short, the others get no flags.
func (p Program) declareCommand(c *Console, args []string) (*Flags, error) {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{Use: "exact", Long: p.Overview, SilenceErrors: true, SilenceUsage: true}
	root.CompletionOptions.DisableDefaultCmd = true
	root.CompletionOptions.SetDefaultShellCompDirective(cobra.ShellCompDirectiveNoFileComp)
	isNamed := len(args) > 0 && !strings.HasPrefix(args[0], "-")
	f, chosen := &Flags{node: root, console: c, commands: p.Commands}, p.Default
	for _, cmd := range p.Commands {
		node := &cobra.Command{Use: cmd.Name, Short: cmd.Summary, Run: func(*cobra.Command, []string) {}}
		root.AddCommand(node)
		if isNamed && args[0] == cmd.Name {
			node.Use = strings.TrimSpace(cmd.Name + " " + cmd.Operands.Usage)
			node.Long = "exact " + cmd.Name + ": " + cmd.Summary + ".\n\n" + cmd.Details
			f.node, chosen = node, cmd
		}
	}
	f.declare(chosen)
	if isNamed && f.node == root {
		return f, fmt.Errorf("unknown command %s; %s", fault.Quote(args[0]), f.suggest(root, "", args[0]))
	}
	return f, nil
}

// declare gives the node of f the flags and the action of cmd.
func (f *Flags) declare(cmd Command) {
	f.node.Example, f.node.Args, f.node.ValidArgsFunction = "  "+cmd.Example, cobra.ArbitraryArgs, cmd.Operands.complete
	f.node.SetFlagErrorFunc(f.reword)
	f.node.Flags().SortFlags = false
	f.node.Flags().SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		if name == "n" {
			return "N"
		}
		return pflag.NormalizedName(name)
	})
	act := cmd.Declare(f)
	version := f.node.Flags().Bool("version", false, "print the version")
	f.node.RunE = func(node *cobra.Command, operands []string) error {
		if *version {
			node.Println("exact", exact.Version())
			return nil
		}
		f.Operands = operands
		if err := f.checkOperands(cmd.Operands); err != nil {
			return err
		}
		if err := f.check(); err != nil {
			return f.blame(err)
		}
		return f.blame(act(node.Context(), f.console))
	}
}

// execute has cobra parse args and run the command. Cobra ignores a failed write of its help,
// so what it prints is collected, and written here.
func (f *Flags) execute(ctx context.Context, args []string) error {
	var printed bytes.Buffer
	root := f.node.Root()
	root.SetArgs(args)
	root.SetOut(&printed)
	root.SetErr(f.console.Err)
	err := root.ExecuteContext(ctx)
	_, errWrite := printed.WriteTo(f.console.Out)
	return cmp.Or(err, errWrite)
}

// respell gives each flag in args the two dashes that pflag expects. Values and operands stay as
// they are, whatever they look like. If help is asked for, only unknown flags before it are
// kept, so that no other mistake keeps the user from the help.
func (f *Flags) respell(args []string) []string {
	args = append([]string{}, args...) // for nil, cobra would read os.Args
	forHelp := strings.Fields(f.node.CommandPath())[1:]
	for i := 0; i < len(args) && args[i] != "--"; i++ {
		if len(args[i]) < 2 || args[i][0] != '-' {
			continue
		}
		if args[i][1] != '-' {
			args[i] = "--" + f.longForm(args[i][1:])
		}
		name, _, hasValue := strings.Cut(args[i][2:], "=")
		switch flag := f.node.Flags().Lookup(name); {
		case name == "help" || name == "h":
			return append(forHelp, "--help")
		case flag == nil:
			forHelp = append(forHelp, args[i])
		case !hasValue && flag.NoOptDefVal == "":
			i++ // the next argument is its value
		}
	}
	return args
}

// longForm spells out the text after a single dash: "N10" becomes "N=10" and "o" becomes "out", while
// "prec" stays. So does a word such as "output", which is more likely a mistyped flag than -o utput.
func (f *Flags) longForm(text string) string {
	name, _, _ := strings.Cut(text, "=")
	isWord := len(name) > 2 && strings.Trim(strings.ToLower(name), "abcdefghijklmnopqrstuvwxyz-") == ""
	set, letter, rest := f.node.Flags(), text[:1], text[1:]
	flag := cmp.Or(set.ShorthandLookup(letter), set.Lookup(letter)) // the second finds -n
	switch {
	case flag == nil || isWord || set.Lookup(name) != nil:
		return text
	case rest == "":
		return flag.Name
	}
	return flag.Name + "=" + strings.TrimPrefix(rest, "=")
}

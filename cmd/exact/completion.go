package main

import (
	"context"

	"github.com/exactrisk/exact/cmd/exact/internal/cli"
)

var completionCommand = cli.Command{
	Name:     "completion",
	Operands: cli.Operands{Usage: "SHELL", Least: 1, Most: 1, Words: cli.Shells},
	Summary:  "write the completion script for bash, zsh, fish or powershell",
	Example:  "exact completion bash > exact.bash",
	Declare: func(f *cli.Flags) cli.Action {
		return func(_ context.Context, c *cli.Console) error {
			return f.WriteCompletion(c.Out, f.Operands[0])
		}
	},
}

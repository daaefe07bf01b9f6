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
	"os"
	"runtime/debug"

	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/pep"
)

var (
	oneFile    = cli.Operands{Usage: "FILE", Least: 1, Most: 1}
	methodName = cli.Operands{Usage: "[NAME]", Most: 1, Words: pep.Names()}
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

func commands() []cli.Command {
	return []cli.Command{
		solveCommand, checkCommand, certCommand, verifyCommand, runCommand, coeffsCommand,
		horizonCommand, tableCommand, mergeCommand, compareCommand, plotCommand, worstCommand, designCommand,
		explainCommand, oracleCommand, completionCommand,
	}
}

func main() {
	cli.Program{Overview: overview, Commands: commands(), Default: solveCommand}.Main()
}

// relaxGC makes garbage collection rarer, for a command that streams rows. Its live heap is so
// small that the default setting would start a collection all the time.
func relaxGC() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(300)
	}
}

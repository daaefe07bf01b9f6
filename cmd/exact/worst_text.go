package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math/big"
	"strings"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/root"
)

// This file puts the worst case of a single problem into sentences.

// tuningSentence states the steps and the momentum.
func (a *worstAnswer) tuningSentence() string {
	switch steps := strings.Join(a.Step, ", "); {
	case a.Momentum != "":
		return fmt.Sprintf("The step is %s and the momentum is %s.", steps, a.Momentum)
	case len(a.Step) == 1:
		return fmt.Sprintf("The step is %s.", steps)
	case len(a.Step) < a.N:
		return fmt.Sprintf("The steps are %s, in a cycle.", steps)
	default:
		return fmt.Sprintf("The steps are %s.", steps)
	}
}

func (q worstQuery) writeText(ctx context.Context, c *cli.Console, a *worstAnswer, out *cli.Output) error {
	setting, hasRadius := a.certificate.Setting, q.first.HasRadius()
	var matching bigrec.Problem // at the least N for which ITEM-w guarantees as much
	if a.Eta != nil {
		p, errProblem := bigrec.NewProblem(a.N, setting.Q, setting.W)
		var err error
		matching, err = root.Horizon(ctx, p, a.certificate.Upper)
		if err := cmp.Or(errProblem, err); err != nil {
			return err
		}
	}
	guarantee := map[proof.Measure]string{proof.X: "‖x − x*‖² ≤ upper·R²", proof.F: "f − f* ≤ (L/2)·upper·R²", proof.G: "‖∇f‖² ≤ L²·upper·R²"}[a.Measure]
	calls := plural(a.N, "gradient call")
	if a.Proximal {
		guarantee = strings.NewReplacer("f − f*", "F − F*", "‖∇f‖", "‖∇f + s‖").Replace(guarantee)
		calls += " and " + plural(a.N, "proximal step")
	}
	switch {
	case a.Risk != nil:
		guarantee += " ≤ risk"
	case hasRadius && a.Measure == proof.X:
		guarantee += " ≤ " + q.table.View.Up(q.table.Worst.Times(a.ends.Upper, a.scale.R2)).String()
	case hasRadius:
		factor := new(big.Rat).Mul(a.scale.L, a.scale.L)
		guarantee += " ≤ " + q.table.View.Up(q.table.Worst.Times(a.ends.Upper, factor.Mul(factor, a.scale.R2))).String()
	}
	if hasRadius { // R² differs from the square of the radius typed unless the weights sum to 1
		guarantee += ", where R² = " + number.Brief(a.scale.R2) + " belongs to the scaled weights"
	}
	return c.Print(func(w io.Writer) {
		fmt.Fprintf(w, "N = %d, %v\n\nlower  = %s\nupper  = %s\n", a.N, setting, a.Lower, a.Upper)
		if a.Eta != nil {
			fmt.Fprintf(w, "eta    = %s\nexcess = %s\n", a.Eta, a.Excess)
		}
		if a.Risk != nil {
			fmt.Fprintf(w, "risk   = %s\n", a.Risk)
		}
		fmt.Fprintf(w, "\nProved: lower ≤ worst case ≤ upper.\nAfter %s %s guarantees %s.\n", calls, q.method.name, guarantee)
		if a.Proximal {
			fmt.Fprintln(w, "Here F = f + h for any closed convex h, and s is the subgradient of h that the last step yields.")
			fmt.Fprintln(w, "The upper end covers projections too, but the lower end may need another h.")
		}
		if a.Eta != nil && a.Proximal {
			fmt.Fprintf(w, "That is %s times η*, the best possible with h = 0.\n", a.Excess)
		} else if a.Eta != nil {
			fmt.Fprintf(w, "That is %s times η*, the best possible. ITEM-w guarantees as much after %s.\n", a.Excess, plural(matching.N(), "call"))
		}
		if q.method.isTuned && q.designer == nil || q.designer != nil && a.Step != nil {
			fmt.Fprintln(w, a.tuningSentence())
		}
		for _, text := range a.Warnings {
			fmt.Fprintf(w, "Warning: %s.\n", text)
		}
		for _, text := range a.Notes {
			fmt.Fprintf(w, "Note: %s.\n", text)
		}
		if out.IsFile() {
			fmt.Fprintf(w, "The certificate is in %q; exact verify rechecks it.\n", out.Path)
		}
		if q.designer != nil {
			q.designer.describe(w, a, out)
		}
	})
}

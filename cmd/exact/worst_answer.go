package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strings"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/tables"
)

// This file prints the worst case for a single problem. Grids are written by package tables.

// A worstAnswer is the worst case of one method, and its JSON object.
type worstAnswer struct {
	problemFields
	Measure proof.Measure     `json:"measure"`
	Lower   interval.Decimal  `json:"lower"`
	Upper   interval.Decimal  `json:"upper"`
	Eta     *interval.Decimal `json:"eta,omitempty"`
	Excess  *interval.Decimal `json:"excess,omitempty"`
	Risk    *interval.Decimal `json:"risk,omitempty"`
	Note    string            `json:"note,omitempty"` // set if the bounds are further apart than --digits asks

	Proximal bool `json:"proximal,omitempty"` // the problem is f + h

	// The parameters of a method that has any. The steps repeat if there are fewer than N.
	Step     []string `json:"step,omitempty"`
	Momentum string   `json:"momentum,omitempty"`

	// What design has found.
	Optimal   string     `json:"optimal,omitempty"`
	Steps     [][]string `json:"steps,omitempty"`
	ProxSteps [][]string `json:"prox_steps,omitempty"`

	// A warning says why the method may not be the one that was
	// meant, and a note names a part of a file of steps that was not used.
	Warnings []string `json:"warnings,omitempty"`
	Notes    []string `json:"notes,omitempty"`

	certificate *proof.Certificate
	ends        tables.Ends
	scale       bigrec.Scale
}

func fieldsOfCertificate(c *proof.Certificate) problemFields {
	return problemFields{c.N(), number.Format(c.Q), c.W.Strings()}
}

func (q worstQuery) answer(ctx context.Context) (*worstAnswer, error) {
	n := q.first.N
	setting, scale, err := settingOf(q.first, q.table.Worst.Measure)
	if err != nil {
		return nil, err
	}
	ends, certificate, err := q.prove(ctx, n, setting)
	if err != nil {
		return nil, err
	}
	var riskFactor *big.Rat
	if q.first.HasRadius() {
		riskFactor = scale.RiskFactor()
	}
	d, err := q.table.Worst.Derive(ctx, n, setting, riskFactor, ends.Upper)
	a := &worstAnswer{
		problemFields: fieldsOfCertificate(certificate), Measure: setting.Measure, Lower: ends.Lower, Upper: ends.Upper,
		Eta: d.Eta, Excess: d.Excess, Risk: d.Risk, Proximal: certificate.ProxSteps != nil, certificate: certificate, ends: ends, scale: scale,
	}
	a.round(q.table.View)
	if ends.Shortfall != "" {
		a.Note = fmt.Sprintf("at N = %d %s", n, ends.Shortfall)
	}
	a.Step, a.Momentum = q.method.stated(n)
	if found := ends.Design; found != nil {
		a.Step, a.Momentum, a.Optimal, a.Steps = found.Step, found.Momentum, found.Optimal, found.Steps
		a.ProxSteps = formatRows(certificate.ProxSteps)
	}
	a.Warnings, a.Notes = q.caveats(ctx)
	return a, err
}

// round leaves only the digits of --print-digits. The certificate keeps them all.
func (a *worstAnswer) round(v tables.View) {
	a.Lower, a.Upper = v.Down(a.Lower), v.Up(a.Upper)
	if a.Eta != nil {
		a.Eta, a.Excess = new(v.Nearest(*a.Eta)), new(v.Up(*a.Excess))
	}
	if a.Risk != nil {
		a.Risk = new(v.Up(*a.Risk))
	}
}

// writeOne prints the answer. The file of --out gets the certificate. If that or the answer itself writes to
// standard output, which isTaken says, nothing else goes there.
func (q worstQuery) writeOne(ctx context.Context, c *console, out *rowsOutput, answer func(context.Context) (*worstAnswer, error), isTaken bool) error {
	isTaken = isTaken || out.path == "-"
	format, err := out.format(tables.Text)
	switch {
	case out.flags.given("format"):
		if format != tables.Text && format != tables.JSON && out.isFile() && out.extension() != "json" {
			c.warn("for one problem --out takes the certificate, and the row goes to standard output; for a file of rows give a range, such as --N 3:3")
		}
	case err == nil && format != tables.Text && format != tables.JSON:
		return fmt.Errorf("--out: for one problem it takes the certificate, which is JSON; for rows give a range of N, such as --N %d:%[1]d", q.first.N)
	default:
		format = tables.Text
	}
	budget.LimitHeapToRoom()
	var a *worstAnswer
	if out.path == "" {
		a, err = answer(ctx)
	} else {
		err = out.write(c, func(w io.Writer) (err error) {
			if a, err = answer(ctx); err != nil {
				return err
			}
			return a.certificate.Write(w)
		})
	}
	if err != nil {
		return err
	}
	if isTaken || format != tables.Text && format != tables.JSON { // a certificate or a row has no field for them
		for _, text := range slices.Concat(a.Warnings, a.Notes) {
			c.warn(text)
		}
	}
	switch {
	case isTaken:
	case format == tables.Text:
		err = q.writeText(ctx, c, a, out.output)
	case format == tables.JSON:
		err = printJSON(c, a)
	default: // a table of one row, which reuses the bounds just proved
		q.table.Worst.Prove = func(context.Context, int, proof.Setting) (tables.Ends, error) { return a.ends, nil }
		err = new(markedRows).hold(q.table.Write(ctx, c.out, format))
	}
	if a.Note != "" {
		c.note(a.Note)
	}
	return verdict(err, a.Note == "")
}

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

func (q worstQuery) writeText(ctx context.Context, c *console, a *worstAnswer, out *output) error {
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
	return c.print(func(w io.Writer) {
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
		if out.isFile() {
			fmt.Fprintf(w, "The certificate is in %q; exact verify rechecks it.\n", out.path)
		}
		if q.designer != nil {
			q.designer.describe(w, a, out)
		}
	})
}

package main

import (
	"context"
	"fmt"
	"io"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/pep/proof"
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
	// meant, and a note names a part of a file of steps that was not used, or a start of design that lost.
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
	if found := ends.Design; found != nil && found.Note != "" {
		a.Notes = append(a.Notes, found.Note)
	}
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

// writeOne calls answer, prints its result, and writes the certificate to the file of --out. With "--out -", or if
// stdoutIsTaken says that answer writes there itself, the result is not printed: standard output then holds that one file alone.
func (q worstQuery) writeOne(ctx context.Context, c *cli.Console, out *rowsOutput, answer func(context.Context) (*worstAnswer, error), stdoutIsTaken bool) error {
	stdoutIsTaken = stdoutIsTaken || out.Path == "-"
	format, err := out.format(tables.Text)
	switch {
	case out.flags.Given("format"):
		if format != tables.Text && format != tables.JSON && out.IsFile() && out.Extension() != "json" {
			c.Warn("for one problem --out takes the certificate, and the row goes to standard output; for a file of rows give a range, such as --N 3:3")
		}
	case err == nil && format != tables.Text && format != tables.JSON:
		return fmt.Errorf("--out: for one problem it takes the certificate, which is JSON; for rows give a range of N, such as --N %d:%[1]d", q.first.N)
	default:
		format = tables.Text
	}
	budget.LimitHeapToRoom()
	var a *worstAnswer
	if out.Path == "" {
		a, err = answer(ctx)
	} else {
		err = out.Write(c, func(w io.Writer) (err error) {
			if a, err = answer(ctx); err != nil {
				return err
			}
			return a.certificate.Write(w)
		})
	}
	if err != nil {
		return err
	}
	if text := a.ends.Design.Warning(); text != "" && (stdoutIsTaken || format != tables.Text) {
		c.Warn(text)
	}
	if stdoutIsTaken || format != tables.Text && format != tables.JSON { // a certificate or a row has no field for them
		for _, text := range slices.Concat(a.Warnings, a.Notes) {
			c.Warn(text)
		}
	}
	switch {
	case stdoutIsTaken:
	case format == tables.Text:
		err = q.writeText(ctx, c, a, out.Output)
	case format == tables.JSON:
		err = cli.PrintJSON(c, a)
	default: // a table of one row, which reuses the bounds just proved
		q.table.Worst.Prove = func(context.Context, int, proof.Setting) (tables.Ends, error) { return a.ends, nil }
		err = new(markedRows).hold(q.table.Write(ctx, c.Out, format))
	}
	if a.Note != "" {
		c.Note(a.Note)
	}
	return cli.Verdict(err, a.Note == "")
}

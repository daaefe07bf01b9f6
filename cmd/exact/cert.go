package main

import (
	"context"
	"fmt"
	"io"
	"math/big"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cert"
	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/root"
)

const (
	quantityDigits = 20 // the most digits shown of Φ, B_x, B_f and B_g
	termDigits     = 6  // the digits shown of each term of the decomposition
	displayGuard   = 64 // extra bits, so that the intervals are narrow enough to round to those digits
)

var certCommand = cli.Command{
	Name:    "cert",
	Summary: "build a certificate of η* that anyone can recheck",
	Details: aboutRisk,
	Example: "exact cert --N 20 --q 0.1 --w 2,3,5 --out proof.json",
	Declare: func(f *cli.Flags) cli.Action {
		r := requestFlags(f, true)
		solverFlag(f, &r.method)
		wantsJSON, out := jsonFlag(f), f.Output("write the certificate to this file")
		return func(ctx context.Context, c *cli.Console) error {
			err := cert.CheckSize(r.problem, r.prec)
			if err != nil {
				return err
			}
			budget.LimitHeap()
			var a *answer
			var proof *cert.Certificate
			build := func() (err error) {
				if a, err = solve(ctx, *r); err != nil {
					return err
				}
				proof = &cert.Certificate{Problem: r.problem, Lower: a.solution.Lower.Rat(), Upper: a.solution.Upper.Rat()}
				proof.Chain, err = cert.Candidate(ctx, r.problem, proof.Lower, r.scale.R2, r.prec)
				return err
			}
			if out.IsFile() {
				err = out.Write(c, func(w io.Writer) error {
					if err := build(); err != nil {
						return err
					}
					return proof.Write(w)
				})
			} else {
				err = build()
			}
			if err != nil {
				return err
			}
			if wantsJSON() || out.Path == "-" {
				return proof.Write(c.Out)
			}
			d, err := proof.Chain.DecomposeSums(ctx, r.problem, proof.Lower, 0)
			if err != nil {
				return err
			}
			return c.Print(func(w io.Writer) {
				a.write(w)
				writeDecomposition(w, *r, d)
				if out.IsFile() {
					fmt.Fprintf(w, "The certificate is in %q; exact verify rechecks it.\n", out.Path)
				}
			})
		}
	},
}

// writeDecomposition shows the terms whose sum is η·B − Φ. Here Φ is the final gap of the
// chain, and B is the weighted size of its initial condition.
func writeDecomposition(w io.Writer, r request, d *cert.Decomposition) {
	in, digits := interval.Prec(r.prec+displayGuard), min(root.Digits(r.prec), quantityDigits)
	fmt.Fprintf(w, "\nThe chain, scaled to R² = %s, and its decomposition at η = lower:\n\n", number.Brief(r.scale.R2))
	for _, row := range []struct {
		name  string
		value *big.Rat
	}{{"Φ", d.Phi}, {"B_x", d.Bx}, {"B_f", d.Bf}, {"B_g", d.Bg}, {"B = w·(B_x, B_f, B_g)", d.Budget(r.problem)}} {
		fmt.Fprintf(w, "  %-24s %s\n", row.name, roundedText(in.Rat(row.value), digits))
	}
	fmt.Fprintln(w)
	for _, row := range []struct {
		name  string
		value *interval.Interval
	}{
		{"squares in γ_k", d.GammaSquares.Sum()}, {"square in γ_N", d.LastSquare}, {"squares in δ_k", d.DeltaSquares.Sum()},
		{"chain slacks", d.Slacks.Sum()}, {"residual term", d.Residual}, {"their sum", d.Sum()}, {"η·B − Φ", in.Rat(d.Gap)},
	} {
		fmt.Fprintf(w, "  %-24s %s\n", row.name, roundedText(row.value, termDigits))
	}
	fmt.Fprintln(w, "\nThe chain is admissible as exact rationals, and Φ ≥ lower·B.")
}

// roundedText writes x rounded, if its ends round alike, and otherwise as an interval.
func roundedText(x *interval.Interval, digits int) string {
	if d, ok := x.Round(digits); ok {
		return d.String()
	}
	return x.Text(digits)
}

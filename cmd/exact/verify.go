package main

import (
	"cmp"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io"

	"github.com/exactrisk/exact/cert"
	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/budget"
	"github.com/exactrisk/exact/internal/read/certfile"
	"github.com/exactrisk/exact/pep/proof"
)

// recheck is the independent checker.
//
//go:embed recheck.py
var recheck string

var verifyCommand = cli.Command{
	Name:     "verify",
	Operands: cli.Operands{Usage: "FILE", Most: 1},
	Summary:  "recheck a certificate that cert, worst or explain has written, without the solver",
	Example:  "exact verify proof.json",
	Declare: func(f *cli.Flags) cli.Action {
		var script bool
		wantsJSON := jsonFlag(f)
		f.Boolean(&script, "script", "print a Python program that rechecks any certificate with no other code")
		return func(ctx context.Context, c *cli.Console) error {
			switch {
			case script && (len(f.Operands) > 0 || wantsJSON()):
				return errors.New("--script prints a program, and takes no file or format; save it, and run it on the certificate")
			case script:
				return c.Print(func(w io.Writer) { fmt.Fprint(w, recheck) })
			case len(f.Operands) == 0:
				return errors.New("a file is missing: exact verify FILE")
			}
			budget.LimitHeapToRoom()
			claim, err := readClaim(f.Operands[0])
			if err != nil {
				return err
			}
			failure := claim.verify(ctx)
			if wantsJSON() && (failure == nil || errors.Is(failure, cert.ErrFalse)) {
				claim.OK = failure == nil
				if failure != nil {
					claim.Failure = failure.Error()
				}
				return cmp.Or(cli.PrintJSON(c, claim), failure)
			}
			if failure != nil {
				return failure
			}
			return c.Print(func(w io.Writer) {
				fmt.Fprintf(w, "%s\n\nlower = %s\nupper = %s\n\nVerified: %s.\n", claim.subject, claim.Lower, claim.Upper, claim.grounds)
			})
		}
	},
}

// A claim is what a certificate states, of η* or of a worst case, and the JSON object that verify prints.
type claim struct {
	OK bool `json:"ok"`
	problemFields
	Measure  proof.Measure `json:"measure,omitempty"`
	Proximal bool          `json:"proximal,omitempty"`
	Lower    string        `json:"lower"`
	Upper    string        `json:"upper"`
	Failure  string        `json:"failure,omitempty"`

	subject string // the problem, in words
	grounds string // what the verifier checks, in words
	verify  func(context.Context) error
}

func readClaim(path string) (*claim, error) {
	file, err := cli.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var size int64 // stays 0 for a pipe; the readers enforce the limits too
	if info, err := file.Stat(); err == nil {
		size = info.Size()
	}
	if size > cert.MaxFileSize {
		return nil, errors.New("the certificate is past the limit of 1 GiB")
	}
	isWorstCase, text := certfile.Is(file, proof.Format, proof.CompositeFormat)
	switch {
	case isWorstCase && size > proof.MaxFileSize:
		return nil, fmt.Errorf("the certificate is past the limit of %d MiB for a worst case", proof.MaxFileSize>>20)
	case isWorstCase:
		return readWorstCase(text)
	}
	c, err := cert.Read(text)
	if err != nil {
		return nil, err
	}
	return &claim{
		problemFields: fieldsOf(c.Problem), Lower: number.Format(c.Lower), Upper: number.Format(c.Upper),
		subject: c.Problem.String(), verify: c.Verify,
		grounds: "lower ≤ η* by the admissible chain, and η* ≤ upper by the recurrence",
	}, nil
}

func readWorstCase(text io.Reader) (*claim, error) {
	c, err := proof.Read(text)
	if err != nil {
		return nil, err
	}
	evidence := "witness"
	if c.Chain != nil {
		evidence = "admissible chain"
	}
	subject := fmt.Sprintf("N = %d, %v", c.N(), c.Setting)
	if c.ProxSteps != nil {
		subject += ", a proximal method"
	}
	return &claim{
		problemFields: fieldsOfCertificate(c), Measure: c.Measure, Proximal: c.ProxSteps != nil, Lower: number.Format(c.Lower), Upper: number.Format(c.Upper),
		subject: subject, verify: c.Verify,
		grounds: "for the steps in the file, lower ≤ worst case by the " + evidence + ", and worst case ≤ upper by the multipliers",
	}, nil
}

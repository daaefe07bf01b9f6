package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/exactrisk/exact/cert"
	"github.com/exactrisk/exact/internal/number"
)

var verifyCommand = command{
	name:     "verify",
	operands: "FILE",
	summary:  "recheck a certificate, without the solver",
	example:  "exact verify proof.json",
	declare: func(f *flags) action {
		wantsJSON := f.wantsJSON()
		return func(ctx context.Context, c *console) error {
			proof, err := readCertificate(f.operands[0])
			if err != nil {
				return err
			}
			failure := proof.Verify(ctx)
			lower, upper := number.Format(proof.Lower), number.Format(proof.Upper)
			if wantsJSON() && (failure == nil || errors.Is(failure, cert.ErrFalse)) {
				result := struct {
					OK bool `json:"ok"`
					problemFields
					Lower   string `json:"lower"`
					Upper   string `json:"upper"`
					Failure string `json:"failure,omitempty"`
				}{failure == nil, fieldsOf(proof.Problem), lower, upper, ""}
				if failure != nil {
					result.Failure = failure.Error()
				}
				return cmp.Or(printJSON(c, result), failure)
			}
			if failure != nil {
				return failure
			}
			return c.print(func(w io.Writer) {
				fmt.Fprintf(w, "%v\n\nlower = %s\nupper = %s\n\n", proof.Problem, lower, upper)
				fmt.Fprintln(w, "Verified: lower ≤ η* by the admissible chain, and η* ≤ upper by the recurrence.")
			})
		}
	},
}

func readCertificate(path string) (*cert.Certificate, error) {
	file, err := open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Size() > cert.MaxFileSize {
		return nil, errors.New("the certificate is past the limit of 1 GiB")
	}
	return cert.Read(file)
}

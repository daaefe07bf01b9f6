package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math/big"
	"strings"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/read/stepfile"
	"github.com/exactrisk/exact/pep"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/tables"
)

var aboutNames = "NAME is one of\n  " + strings.Join(methodName.Words, ", ")

// A worstMethod is a named method at any N, or the method of a file.
type worstMethod struct {
	name     string                              // in sentences
	id       string                              // in the column "method" of a table
	heading  string                              // above its column of a wide table, if the id would tell a reader nothing
	given    func(calls int) (pep.Method, error) // before --prox is applied
	file     *stepfile.File                      // nil for a named method
	tuning   pep.Tuning                          // of a method that has parameters, with the default step if none was given
	proximal bool
	isTuned  bool // by --step or --momentum
}

// withCalls returns the method with n calls.
func (m worstMethod) withCalls(n int) (pep.Method, error) {
	method, err := m.given(n)
	if err != nil || !m.proximal {
		return method, err
	}
	return method.WithProx()
}

// stated returns the steps that n calls use, and the momentum, or "" if it is not a parameter.
func (m worstMethod) stated(n int) (step []string, momentum string) {
	for _, h := range m.tuning.Step[:min(n, len(m.tuning.Step))] {
		step = append(step, number.Format(h))
	}
	if m.tuning.Momentum != nil {
		momentum = number.Format(m.tuning.Momentum)
	}
	return step, momentum
}

// checkDefined refuses a setting in which the method is not defined, such as q = 0 for triple
// momentum. That does not depend on N, so one step is enough to tell.
func (m worstMethod) checkDefined(ctx context.Context, s proof.Setting) error {
	if err := s.CheckProximal(); m.proximal && err != nil {
		return err
	}
	if m.file != nil {
		return nil
	}
	method, err := m.withCalls(1)
	if err == nil {
		_, err = method.Steps(ctx, s, 64)
	}
	if errors.Is(err, fault.Invalid) {
		return err
	}
	return nil // any other failure is reported in the row that meets it
}

// idOf adds to a name a hash of the exact numbers that make the method, so that its rows are
// never resumed or merged with those of another.
func idOf(name string, numbers ...[]*big.Rat) string {
	hash := sha256.New()
	for _, list := range numbers {
		fmt.Fprintln(hash, list)
	}
	return fmt.Sprintf("%s-%.8x", name, hash.Sum(nil))
}

// A methodFinder finds the methods once the flags are parsed. Without --N, it sets calls to the number of steps
// given. The method of a file comes last. If that file states part of the problem, such as q, it stores that in v.
type methodFinder func(calls *tables.Axis, v *bigrec.Parameters) ([]worstMethod, error)

// methodFlags declares the flags that say which methods are meant.
func methodFlags(f *cli.Flags) methodFinder {
	matrix, tuning := newMatrixFlags(f), tuningFlags(f)
	return func(calls *tables.Axis, v *bigrec.Parameters) ([]worstMethod, error) {
		names, hasFile := f.Operands, f.Given("steps")
		mayHaveBoth := len(names) > 1 || f.Given("wide") && f.Name() == "worst"
		switch {
		case len(names) > 0 && hasFile && !mayHaveBoth:
			return nil, errors.New("give the NAME of a method or --steps, not both; exact worst --wide compares the two")
		case len(names) > 0 && !hasFile && (f.Given("form") || f.Given("columns") || f.Given("take")):
			return nil, errors.New("--form, --columns and --take say how to read --steps, and a named method has no file")
		case f.Given("prox-steps") && !hasFile:
			return nil, errors.New("--prox-steps goes with --steps, which has the matrix of the queries")
		case len(names) == 0 && !hasFile:
			return nil, fmt.Errorf("give --steps FILE or the NAME of a method: %s", strings.Join(pep.Names(), ", "))
		case len(names) == 0 && (f.Given("step") || f.Given("momentum")):
			return nil, errors.New("give --steps, or a NAME with --step and --momentum, not both")
		case hasFile && calls.Len() > 1 && (len(names) == 0 || !f.Given("wide")):
			return nil, errors.New("--N: a range needs a named method; a step matrix has one N, and only --wide can leave the others blank")
		}
		var own []worstMethod
		if hasFile {
			m, err := matrix.read(calls, v)
			if err != nil {
				return nil, err
			}
			own = append(own, m)
		}
		named, err := namedMethods(f, names, *tuning, matrix.prox, calls)
		return append(named, own...), err
	}
}

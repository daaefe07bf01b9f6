package main

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/pep"
	"github.com/exactrisk/exact/pep/design"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/tables"
)

// This file gives a method by its name, with --step and --momentum.

// namedMethods returns the methods of the names. The step and the momentum each go to the one method that takes them.
func namedMethods(f *cli.Flags, names []string, tuning pep.Tuning, prox bool, calls *tables.Axis) (methods []worstMethod, _ error) {
	if len(names) == 0 {
		return nil, nil
	}
	stepOwner, errStep := ownerOf(f, "step", names, design.IsFamily)
	momentumOwner, errMomentum := ownerOf(f, "momentum", names, func(name string) bool { return design.IsFamily(name) && !takesStepsOnly(name) })
	if err := cmp.Or(errStep, errMomentum); err != nil {
		return nil, err
	}
	for i, name := range names {
		var own pep.Tuning
		if i == stepOwner {
			own.Step = tuning.Step
		}
		if i == momentumOwner {
			own.Momentum = tuning.Momentum
		}
		m, err := namedMethod(f, strings.ToLower(name), own, prox, calls)
		if err != nil {
			return nil, err
		}
		methods = append(methods, m)
	}
	return methods, nil
}

// ownerOf returns the index of the name that takes a flag. If none does it returns 0, and that method then refuses the flag.
func ownerOf(f *cli.Flags, flag string, names []string, takes func(name string) bool) (int, error) {
	takers := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !takes(strings.ToLower(name)) })
	switch {
	case len(takers) == 0 || !f.Given(flag):
		return 0, nil
	case len(takers) > 1:
		return 0, fmt.Errorf("--%s could be meant for %s or for %s; write the rows of each to a CSV file, and join them with exact merge --wide", flag, takers[0], takers[1])
	}
	return slices.Index(names, takers[0]), nil
}

// takesStepsOnly reports whether a method cycles through a list of steps, and has no momentum.
func takesStepsOnly(name string) bool { return name == "gd" || name == "ista" }

func namedMethod(f *cli.Flags, name string, tuning pep.Tuning, prox bool, calls *tables.Axis) (worstMethod, error) {
	m := worstMethod{name: name, id: name, given: func(n int) (pep.Method, error) { return pep.Named(name, n, tuning) }}
	first, err := m.withCalls(1)
	if err != nil {
		return m, err
	}
	if m.proximal = prox || first.Proximal(); prox && !first.Proximal() {
		m.id = name + "-prox"
	}
	if m.tuning = tuning; tuning.Step == nil && design.IsFamily(name) {
		m.tuning.Step = []*big.Rat{big.NewRat(1, 1)}
	}
	if m.isTuned = len(tuning.Step) > 0 || tuning.Momentum != nil; m.isTuned {
		m.heading = headingOf(m.id, tuning)
		m.id = idOf(m.id, tuning.Step, []*big.Rat{tuning.Momentum})
	}
	if calls.Len() == 0 {
		if !takesStepsOnly(name) || len(tuning.Step) == 0 {
			return m, f.Missing("N")
		}
		*calls = tables.NewAxis(big.NewRat(int64(len(tuning.Step)), 1))
	}
	largest, most := 0, proof.MaxN
	if m.proximal {
		most = proof.MaxProxN
	}
	for i := range min(calls.Len(), tables.MaxRows) {
		n, err := number.Whole(calls.At(i), 1, most)
		if err != nil {
			return m, fmt.Errorf("--N: %w", err)
		}
		largest = max(largest, n)
	}
	warnOfUnusedSteps(f, tuning, largest)
	return m, nil
}

// headingOf states a tuning for the head of a column, as in "gd, step 1.5". It returns "" if that would be too long.
func headingOf(name string, t pep.Tuning) string {
	const longest = 50
	step, momentum := worstMethod{tuning: t}.stated(len(t.Step))
	if step != nil {
		name += ", step " + strings.Join(step, " ")
	}
	if momentum != "" {
		name += ", momentum " + momentum
	}
	if len(name) > longest {
		return ""
	}
	return name
}

// tuningFlags declares the parameters of named methods.
func tuningFlags(f *cli.Flags) *pep.Tuning {
	t := new(pep.Tuning)
	var lists [][]*big.Rat
	cli.List(f, &lists, "step LIST", "the step h for gd, heavy-ball, nesterov, ista and fista, in units of 1/L\n(default 1); gd and ista cycle through a list", parseSteps)
	f.Rat(&t.Momentum, "momentum BETA", "the momentum β for heavy-ball, nesterov and fista")
	f.AfterParsing(func() error {
		t.Step = slices.Concat(lists...)
		return nil
	})
	return t
}

func parseSteps(text string) ([]*big.Rat, error) {
	parts := number.SplitList(text)
	if h, err := number.Typed.Rat(text); err == nil || len(parts) == 0 { // "1 / 2" is one step, and "[]" is an error
		return []*big.Rat{h}, err
	}
	var sizes []*big.Rat
	for _, part := range parts {
		h, err := number.Typed.Rat(part)
		if err != nil {
			return nil, err
		}
		sizes = append(sizes, h)
	}
	return sizes, nil
}

// warnOfUnusedSteps warns if --step lists more steps than the largest N.
func warnOfUnusedSteps(f *cli.Flags, t pep.Tuning, calls int) {
	if len(t.Step) > calls {
		f.Warn(fmt.Sprintf("--step has %d steps and N is at most %d, which leaves %s unused", len(t.Step), calls, plural(len(t.Step)-calls, "step")))
	}
}

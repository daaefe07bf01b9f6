package main

import (
	"errors"
	"math/big"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/tables"
)

// This file declares the flags of commands that run over a grid of problems.

// An axisKind says what a repeat of an axis flag means: with [cli.Joined] the lists add up, and
// with [cli.Single] the last one counts.
type axisKind func(f *cli.Flags, p *tables.Axis, usage, help string, parse func(string) (tables.Axis, error)) *pflag.Flag

// axisFlag declares a flag that takes lists and ranges, and warns of a range that looks like a mistake.
func axisFlag(f *cli.Flags, kind axisKind, p *tables.Axis, usage, help string, parse func(string) (tables.Axis, error)) {
	name := kind(f, p, usage, help, parse).Name
	f.AfterParsing(func() error {
		if f.Given(name) {
			for _, warning := range p.Warnings() {
				f.Warn("--" + name + ": " + warning)
			}
		}
		return nil
	})
}

func parseCallsAxis(text string) (tables.Axis, error) {
	a, err := tables.ParseAxis(text)
	return a.Whole(), err
}

// ratioFlags declares L, and the three ways to give an axis of q: as q, as κ or as μ.
func ratioFlags(f *cli.Flags, kind axisKind, q *tables.Axis, l **big.Rat, byDefault string) {
	*q, _ = tables.ParseAxis(byDefault)
	*l = big.NewRat(1, 1)
	f.Exclusive("q", "kappa", "mu")
	axisFlag(f, kind, q, "q LIST", "values and ranges of q = μ/L (default "+byDefault+")", tables.ParseAxis)
	axisFlag(f, kind, q, "kappa LIST", "values and ranges of L/μ, in place of --q; inf is q = 0", tables.ParseKappaAxis)
	axisFlag(f, kind, q, "mu LIST", "values and ranges of μ, in place of --q", tables.ParseAxis)
	f.Rat(l, "L L", "smoothness constant (default 1)")
	f.AfterParsing(func() error {
		if (*l).Sign() <= 0 {
			return errors.New("--L: L must be positive")
		}
		if f.Given("mu") {
			*q = q.Times(new(big.Rat).Inv(*l))
		}
		return nil
	})
}

// gridFlags declares the axes of a table, of which N is required.
func gridFlags(f *cli.Flags, t *tables.Table) {
	f.Require("N")
	problemAxes(f, t, cli.Joined)
}

// problemAxes declares N, q and w. A repeated N or w always adds up; ratioKind decides for q, κ and μ.
func problemAxes(f *cli.Flags, t *tables.Table, ratioKind axisKind) {
	axisFlag(f, cli.Joined, &t.N, "N LIST", "gradient calls: values and ranges, such as 1:10,100; a range is\na:b, a:b:step, or a:b:logK for K values spaced logarithmically", parseCallsAxis)
	ratioFlags(f, ratioKind, &t.Q, &t.L, "0")
	f.Offer(cli.List(f, &t.W, weightsUsage, weightsHelp+"; repeat the flag for several", bigrec.ParseWeights), "x", "f", "g")
	jobsFlag(f, &t.Jobs)
}

// isList reports whether any of the flags was given as a list or a range, even of one value.
func isList(f *cli.Flags, names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return strings.ContainsAny(f.Typed(name), ":,") })
}

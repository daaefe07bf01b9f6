package main

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"strings"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/cmd/exact/internal/cli"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/cost"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/ordered"
	"github.com/exactrisk/exact/root"
)

// This file declares the flags that several commands share.

const (
	weightsUsage = "w X,F,G|x|f|g"
	weightsHelp  = "weights of the distance, function gap and gradient at the start\n(default x, the distance alone)"
)

// oneNumber wraps parse so that its error for a list or a range tells the user of exact table, which takes those.
func oneNumber[T any](parse func(string) (T, error)) func(string) (T, error) {
	return func(text string) (T, error) {
		x, err := parse(text)
		switch {
		case err == nil:
		case strings.Contains(text, ":") || strings.Count(text, ",") > 1:
			err = fmt.Errorf("%s is not one number; for lists and ranges use exact table", fault.Quote(text))
		case strings.Contains(text, ","): // perhaps a decimal comma
			err = fmt.Errorf("%w; for a list use exact table", err)
		}
		return x, err
	}
}

func callsFlag(f *cli.Flags, v *bigrec.Parameters) {
	cli.Single(f, &v.N, "N CALLS", "gradient calls, such as 50 or 1e6", oneNumber(cli.WholeBetween(1, bigrec.MaxN)))
}

// classFlags declares the class of functions and the weights of the initial condition.
func classFlags(f *cli.Flags, v *bigrec.Parameters) {
	parseKappa := func(text string) (*big.Rat, error) { return number.ParseKappa(text, number.Typed.Rat) }
	cli.Single(f, &v.Q, "q RATIO", "q = μ/L, with 0 ≤ q < 1 (default 0)", oneNumber(number.Typed.Rat))
	f.Offer(cli.Single(f, &v.Q, "kappa K|inf", "the condition number L/μ, in place of --q: q = 1/K", oneNumber(parseKappa)), "inf")
	cli.Single(f, &v.Mu, "mu MU", "strong convexity constant, in place of --q", oneNumber(number.Typed.Rat))
	f.Exclusive("q", "kappa", "mu")
	f.Rat(&v.L, "L L", "smoothness constant (default 1)")
	f.Offer(cli.Single(f, &v.W, weightsUsage, weightsHelp, bigrec.ParseWeights), "x", "f", "g")
}

func radiusFlags(f *cli.Flags, v *bigrec.Parameters) {
	f.Rat(&v.R, "R R", "radius of the start, with the weights as typed:\nX·‖x₀ − x*‖² + F·(2/L)(f(x₀) − f*) + G·‖∇f(x₀)‖²/L² ≤ R²")
	f.Rat(&v.Rx, "Rx R", "the start has ‖x₀ − x*‖ ≤ R; implies --w x")
	f.Rat(&v.Rf, "Rf R", "the start has f(x₀) − f* ≤ R; implies --w f")
	f.Rat(&v.Rg, "Rg R", "the start has ‖∇f(x₀)‖ ≤ R; implies --w g")
}

func precisionFlags(f *cli.Flags, prec *uint) {
	bits, digits := 256, 0
	f.Whole(&bits, "prec BITS", "accuracy of the result in bits (default 256)", root.MinPrec, root.MaxPrec)
	f.Whole(&digits, "digits D", "accuracy in decimal digits, in place of --prec", 1, root.Digits(root.MaxPrec))
	f.Exclusive("prec", "digits")
	f.AfterParsing(func() error {
		*prec = cmp.Or(root.PrecFor(digits), uint(bits))
		return nil
	})
}

func solverFlag(f *cli.Flags, method *root.Method) {
	var name string
	f.Choice(&name, "method auto|bisect", "how the solver closes in on η*; the result is the same (default auto)", "auto", "bisect")
	f.AfterParsing(func() error {
		if name == "bisect" {
			*method = root.Bisect
		}
		return nil
	})
}

func formFlag(f *cli.Flags, p *string, forms []string) {
	f.Choice(p, "form FORM", "layout of the steps: "+strings.Join(forms, ", ")+"\n(default incremental, in which row k leads from x_{k−1} to x_k)", forms...)
}

func jsonFlag(f *cli.Flags) func() bool {
	var format string
	f.Choice(&format, "format text|json", "format of the output (default text)", "text", "json")
	return func() bool { return format == "json" }
}

func jobsFlag(f *cli.Flags, p *int) {
	f.Whole(p, "jobs COUNT", "cores to use (default all)", 1, ordered.MaxJobs)
}

// A request is one problem, and how to solve it.
type request struct {
	problem   bigrec.Problem
	scale     bigrec.Scale
	hasRadius bool
	prec      uint
	method    root.Method
}

// requestFlags declares the flags of one problem. Without withN, the problem has N = 1.
func requestFlags(f *cli.Flags, withN bool) *request {
	r, v := new(request), bigrec.Parameters{N: 1}
	if withN {
		callsFlag(f, &v)
		f.Require("N")
	}
	classFlags(f, &v)
	radiusFlags(f, &v)
	precisionFlags(f, &r.prec)
	f.AfterParsing(func() (err error) {
		r.problem, r.scale, err = v.Resolve()
		r.hasRadius = v.HasRadius()
		if err == nil && withN {
			warnIfLong(f, cost.Solver(r.problem, r.prec))
		}
		return err
	})
	return r
}

// warnIfLong warns of a solve whose estimated time is above half an hour.
func warnIfLong(f *cli.Flags, seconds float64) {
	const hour = 3600
	if seconds > hour/2 {
		f.Warn(fmt.Sprintf("this will take about %s, by a rough estimate; fewer digits are much quicker", plural(int(math.Ceil(seconds/hour)), "hour")))
	}
}

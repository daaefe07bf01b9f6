package main

import (
	"cmp"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/ordered"
	"github.com/exactrisk/exact/internal/steps"
	"github.com/exactrisk/exact/root"
)

// This file declares the flags that several commands share. Each declaration returns
// a function that yields the value once the flags are parsed.

func (f *flags) calls(v *bigrec.Parameters) {
	f.whole(&v.N, "N CALLS", "gradient calls (also --n, -N); 1e6 is fine", 1, bigrec.MaxN)
}

func (f *flags) class(v *bigrec.Parameters) {
	f.rat(&v.Q, "q RATIO", "q = μ/L, with 0 ≤ q < 1 (default 0)")
	f.rat(&v.Mu, "mu MU", "strong convexity, in place of --q")
	f.rat(&v.L, "L L", "smoothness (default 1)")
	f.value("w X,F,G|x|f|g", "weights of the initial distance, gap and gradient (default x)", func(text string) (err error) {
		v.W, err = bigrec.ParseWeights(text)
		return err
	})
}

func (f *flags) radius(v *bigrec.Parameters) {
	f.rat(&v.R, "R R", "radius of the initial condition, with the weights as typed")
	f.rat(&v.Rx, "Rx R", "‖x₀ − x*‖ ≤ R; implies --w x")
	f.rat(&v.Rf, "Rf R", "f(x₀) − f* ≤ R; implies --w f")
	f.rat(&v.Rg, "Rg R", "‖∇f(x₀)‖ ≤ R; implies --w g")
}

func (f *flags) precision() func() (uint, error) {
	bits, digits := 256, 0
	f.whole(&bits, "prec BITS", "accuracy of the result (default 256)", root.MinPrec, root.MaxPrec)
	f.whole(&digits, "digits D", "accuracy in decimal digits, in place of --prec", 1, root.Digits(root.MaxPrec))
	return func() (uint, error) {
		return cmp.Or(root.PrecFor(digits), uint(bits)), f.exclusive("prec", "digits")
	}
}

func (f *flags) method() func() root.Method {
	var name string
	f.choice(&name, "method auto|bisect", "how to narrow the bracket (default auto)", "auto", "bisect")
	return func() root.Method {
		if name == "bisect" {
			return root.Bisect
		}
		return root.Auto
	}
}

func (f *flags) form() func() steps.Form {
	var name string
	f.choice(&name, "form incremental|cumulative", "whether row k of a step matrix starts from x_{k−1} or from x_0 (default incremental)", "incremental", "cumulative")
	return func() steps.Form {
		if name == "cumulative" {
			return steps.Cumulative
		}
		return steps.Incremental
	}
}

func (f *flags) wantsJSON() func() bool {
	var format string
	f.choice(&format, "format text|json", "(default text)", "text", "json")
	return func() bool { return format == "json" }
}

func (f *flags) jobs(p *int) {
	f.whole(p, "jobs COUNT", "cores to use (default all)", 1, ordered.MaxJobs)
}

// A request is one problem and the accuracy wanted.
type request struct {
	problem   bigrec.Problem
	scale     bigrec.Scale
	hasRadius bool
	prec      uint
}

// request declares the flags of one problem. Without withN, the problem has N = 1.
func (f *flags) request(withN bool) func() (request, error) {
	v := bigrec.Parameters{N: 1}
	if withN {
		f.calls(&v)
	}
	f.class(&v)
	f.radius(&v)
	precision := f.precision()
	return func() (request, error) {
		prec, err := precision()
		p, scale, invalid := v.Resolve()
		if err = cmp.Or(err, f.exclusive("q", "mu"), invalid); err == nil && withN {
			err = f.require("N")
		}
		return request{p, scale, v.HasRadius(), prec}, err
	}
}

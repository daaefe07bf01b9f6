package main

import (
	"cmp"
	"errors"
	"math/big"
	"strings"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/tables"
)

// This file declares the flags of commands that run over a grid of problems.

// axis declares a flag that takes lists and ranges, and may be repeated.
func (f *flags) axis(p *tables.Axis, usage, help string) {
	var texts []string
	f.value(usage, help, func(text string) (err error) {
		texts = append(texts, text)
		*p, err = tables.ParseAxis(strings.Join(texts, ","))
		return err
	})
}

// ratios declares a list of q, or of μ with one L.
func (f *flags) ratios(byDefault string) func() (tables.Axis, error) {
	q, _ := tables.ParseAxis(byDefault)
	l := big.NewRat(1, 1)
	f.axis(&q, "q LIST", "values and ranges of q = μ/L (default "+byDefault+")")
	f.axis(&q, "mu LIST", "values and ranges of μ, in place of --q")
	f.rat(&l, "L L", "smoothness, for --mu (default 1)")
	return func() (tables.Axis, error) {
		if l.Sign() <= 0 {
			return q, errors.New("--L: L must be positive")
		}
		if f.given["mu"] {
			q = q.Times(new(big.Rat).Inv(l))
		}
		return q, f.exclusive("q", "mu")
	}
}

// grid declares the axes of a table.
func (f *flags) grid(t *tables.Table) func() error {
	f.axis(&t.N, "N LIST", "values and ranges a:b or a:b:step, such as 1:10,100 (also --n, -N)")
	ratios := f.ratios("0")
	f.value("w X,F,G|x|f|g", "weights; repeat the flag for several (default x)", func(text string) error {
		w, err := bigrec.ParseWeights(text)
		t.W = append(t.W, w)
		return err
	})
	f.jobs(&t.Jobs)
	return func() (err error) {
		t.Q, err = ratios()
		return cmp.Or(f.require("N"), err)
	}
}

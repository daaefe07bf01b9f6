package root

import (
	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
)

// A node is a result to extrapolate from.
type node struct {
	n   int
	eta *interval.Interval
}

// nodes is the number of terms that extrapolate fits.
const nodes = 4

// extrapolate guesses η* from results at other N, unless float64 would do
// as well. With t = (1 − √q)^(2N), η*/t is a series in t whose coefficients are
// polynomials in N. Fitting 1, t, Nt and t² leaves an error about as large as the
// last term's share, so the guess has about 2·log₂(1/t) correct bits.
func extrapolate(p bigrec.Problem, from []node, prec uint) guess {
	const floatBits = 64
	if len(from) < nodes || 2*float64(p.N())*p.Decay() < floatBits {
		return guess{}
	}
	in := interval.Prec(prec/2 + 2*floatBits) // the solver can use no more than half of its goal
	growth := in.Sqr(in.Quo(in.Add(one, in.Sqrt(in.Rat(p.Q()))), in.Rat(p.QBar())))

	// Each row holds the four terms, with N and t counted from p, and what is left of
	// η*/t. The last row is p itself, where elimination gathers minus the fit.
	var rows [][nodes + 1]*interval.Interval
	for _, at := range append(from, node{p.N(), in.Int(0)}) {
		t := in.Pow(growth, uint(max(p.N()-at.n, at.n-p.N())))
		if at.n > p.N() {
			t = in.Quo(one, t)
		}
		rows = append(rows, [...]*interval.Interval{one, t, in.Mul(t, in.Int(int64(at.n-p.N()))), in.Sqr(t), in.Quo(at.eta, t)})
	}
	var before *interval.Interval
	for i := range nodes {
		before = rows[nodes][nodes]
		for j := i + 1; j <= nodes; j++ {
			factor := in.Quo(rows[j][i], rows[i][i])
			for k := i + 1; k <= nodes; k++ {
				rows[j][k] = in.Sub(rows[j][k], in.Mul(factor, rows[i][k]))
			}
		}
	}
	fit := in.Neg(rows[nodes][nodes])
	known := in.Hull(fit, in.Neg(before)).Accuracy() - slack
	if known < floatBits || !fit.IsPositive() {
		return guess{}
	}
	return guess{fit.Mid(), known, usualBend(p)}
}

package check

import (
	"context"
	"errors"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/cert/itemw"
)

// A line checks the identities of the potential in one dimension, with x* = 0 and
// f* = 0. They are algebraic: they hold whatever values and gradients are reported.
// So each step starts from fresh arbitrary data, and no error accumulates.
type line struct {
	*bench
	l    *interval.Interval // L; not 1, so that a missing factor shows
	star itemw.Sample
	err  error
}

func sample(x, f, g *interval.Interval) itemw.Sample {
	return itemw.Sample{X: []*interval.Interval{x}, F: f, Grad: []*interval.Interval{g}}
}

// ask makes up the oracle's answer at x. Here and below, draws of different sizes keep
// the two sides of an identity away from 0.
func (c *line) ask(x *interval.Interval) itemw.Sample { return sample(x, c.draw(-4), c.draw(0)) }

// plus returns x⁺ = x − ∇f(x)/L.
func (c *line) plus(x itemw.Sample) *interval.Interval {
	return c.work.Sub(x.X[0], c.work.Quo(x.Grad[0], c.l))
}

// keep notes an error for the end, so that an identity can be one expression.
func (c *line) keep(x *interval.Interval, err error) *interval.Interval {
	if c.err = errors.Join(c.err, err); err != nil {
		return c.one
	}
	return x
}

func (c *line) slack(x, z itemw.Sample) *interval.Interval { return c.keep(c.method.Slack(c.l, x, z)) }

func (c *line) value(k int, x itemw.Sample, v *interval.Interval) *interval.Interval {
	return c.keep(c.method.Potential(c.l, k, x, []*interval.Interval{v}, c.star))
}

func (c *line) row(k int) itemw.Coefficients {
	row, err := c.method.Coefficients(k)
	c.err = errors.Join(c.err, err)
	return row
}

// nextV returns v_k from the sample at x_k, z_k and v_{k−1}.
func (c *line) nextV(k int, x itemw.Sample, z, v *interval.Interval) *interval.Interval {
	in := c.work
	h := in.Sub(in.Quo(x.Grad[0], c.l), in.Mul(c.q, in.Sub(x.X[0], z)))
	return in.Sub(v, in.Mul(c.row(k+1).COverB, h))
}

// state makes up x_{k−1} and v_{k−1}, and returns them with z_k.
func (c *line) state(k int) (x itemw.Sample, v, z *interval.Interval) {
	x, v = c.ask(c.draw(1)), c.draw(-1)
	return x, v, c.work.Add(c.work.Mul(c.seq.U[k], c.plus(x)), c.work.Mul(c.seq.A[k], v))
}

func (b *bench) potential(ctx context.Context) ([]Result, error) {
	zero := b.work.Int(0)
	c := &line{bench: b, l: b.work.Int(3), star: sample(zero, zero, zero)}
	results := []Result{c.initial(), c.terminal()}
	var decrease Result
	for k := 1; k < b.problem.N() && ctx.Err() == nil; k++ {
		decrease = worst(decrease, c.decrease(k))
	}
	if decrease.Name != "" {
		results = append(results, decrease)
	}
	return results, errors.Join(c.err, ctx.Err())
}

// decrease checks (6.7): V_k − V_{k+1} = (1 − a_k)·Δ_{k−1,k} + (a_k − a_{k+1})·Δ_{*,k}.
func (c *line) decrease(k int) Result {
	in, u := c.work, c.seq.U
	before, v, z := c.state(k)
	x := c.ask(in.Add(z, in.Mul(c.row(k).Momentum, in.Sub(c.plus(before), v))))
	return c.compare("potential-decrease",
		in.Sub(c.value(k, before, v), c.value(k+1, x, c.nextV(k, x, z, v))),
		in.Add(in.Mul(u[k], c.slack(before, x)), in.Mul(in.Sub(u[k+1], u[k]), c.slack(c.star, x))))
}

// initial checks (6.9), the comparison of V₁ with the weighted initial quantity.
func (c *line) initial() Result {
	in, h := c.work, c.seq.H
	x := c.ask(c.draw(1))
	x0, g := x.X[0], x.Grad[0]
	energy := in.Add(in.Scale(in.Add(in.Mul(c.wx, c.l, in.Sqr(x0)), in.Quo(in.Mul(c.wg, in.Sqr(g)), c.l)), -1), in.Mul(c.wf, x.F))
	weight := in.Add(in.Mul(c.eta, c.wx), in.Mul(in.Sqrt(in.Quo(c.eta, c.qBar)), c.seq.B[1]))
	return c.compare("potential-initial",
		in.Sub(in.Mul(c.eta, energy), c.value(1, x, c.nextV(0, x, x0, x0))),
		in.Sub(in.Mul(weight, c.slack(c.star, x)),
			in.Mul(h, in.Add(c.slack(x, c.star), in.Quo(in.Mul(c.q, c.l, in.Sqr(c.plus(x))), c.qBar)))))
}

// terminal checks (6.10), the comparison of V_N with f(z_N) − f*.
func (c *line) terminal() Result {
	in, n := c.work, c.problem.N()
	a, u := c.seq.A[n], c.seq.U[n]
	x, v, z := c.state(n)
	out := c.ask(z)
	square := in.Sqr(in.Sub(c.plus(out), in.Mul(u, c.plus(x))))
	return c.compare("potential-terminal",
		in.Sub(c.value(n, x, v), out.F),
		in.Add(in.Mul(u, c.slack(x, out)), in.Mul(a, c.slack(c.star, out)), in.Quo(in.Mul(in.Scale(c.l, -1), square), c.qBar)))
}

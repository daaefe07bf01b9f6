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
	l    *interval.Interval
	star itemw.Sample
	err  error
}

func sample(x, f, g *interval.Interval) itemw.Sample {
	return itemw.Sample{X: []*interval.Interval{x}, F: f, Grad: []*interval.Interval{g}}
}

// ask makes up the oracle's answer at x.
func (c *line) ask(x *interval.Interval) itemw.Sample { return sample(x, c.draw(-4), c.draw(0)) }

func (c *line) plus(x itemw.Sample) *interval.Interval {
	return c.m.Sub(x.X[0], c.m.Quo(x.Grad[0], c.l))
}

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
	m := c.m
	h := m.Sub(m.Quo(x.Grad[0], c.l), m.Mul(c.q, m.Sub(x.X[0], z)))
	return m.Sub(v, m.Mul(c.row(k+1).COverB, h))
}

// state makes up x_{k−1} and v_{k−1}, and returns them with z_k.
func (c *line) state(k int) (x itemw.Sample, v, z *interval.Interval) {
	x, v = c.ask(c.draw(1)), c.draw(-1)
	return x, v, c.m.Add(c.m.Mul(c.seq.U[k], c.plus(x)), c.m.Mul(c.seq.A[k], v))
}

func (b *bench) potential(ctx context.Context) ([]Result, error) {
	zero := b.m.Int(0)
	c := &line{bench: b, l: b.m.Int(3), star: sample(zero, zero, zero)}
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

// decrease checks V_k − V_{k+1} = (1 − a_k)·Δ_{k−1,k} + (a_k − a_{k+1})·Δ_{*,k}.
func (c *line) decrease(k int) Result {
	m, u := c.m, c.seq.U
	before, v, z := c.state(k)
	x := c.ask(m.Add(z, m.Mul(c.row(k).Momentum, m.Sub(c.plus(before), v))))
	return c.compare("potential-decrease",
		m.Sub(c.value(k, before, v), c.value(k+1, x, c.nextV(k, x, z, v))),
		m.Add(m.Mul(u[k], c.slack(before, x)), m.Mul(m.Sub(u[k+1], u[k]), c.slack(c.star, x))))
}

// initial checks the comparison of V₁ with the weighted initial quantity.
func (c *line) initial() Result {
	m, h := c.m, c.seq.H
	x := c.ask(c.draw(1))
	x0, g := x.X[0], x.Grad[0]
	energy := m.Add(m.Scale(m.Add(m.Mul(c.wx, c.l, m.Sqr(x0)), m.Quo(m.Mul(c.wg, m.Sqr(g)), c.l)), -1), m.Mul(c.wf, x.F))
	weight := m.Add(m.Mul(c.eta, c.wx), m.Mul(m.Sqrt(m.Quo(c.eta, c.qBar)), c.seq.B[1]))
	return c.compare("potential-initial",
		m.Sub(m.Mul(c.eta, energy), c.value(1, x, c.nextV(0, x, x0, x0))),
		m.Sub(m.Mul(weight, c.slack(c.star, x)),
			m.Mul(h, m.Add(c.slack(x, c.star), m.Quo(m.Mul(c.q, c.l, m.Sqr(c.plus(x))), c.qBar)))))
}

// terminal checks the comparison of V_N with f(z_N) − f*.
func (c *line) terminal() Result {
	m, n := c.m, c.problem.N()
	a, u := c.seq.A[n], c.seq.U[n]
	x, v, z := c.state(n)
	out := c.ask(z)
	square := m.Sqr(m.Sub(c.plus(out), m.Mul(u, c.plus(x))))
	return c.compare("potential-terminal",
		m.Sub(c.value(n, x, v), out.F),
		m.Add(m.Mul(u, c.slack(x, out)), m.Mul(a, c.slack(c.star, out)), m.Quo(m.Mul(m.Scale(c.l, -1), square), c.qBar)))
}

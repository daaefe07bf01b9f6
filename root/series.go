package root

import (
	"context"
	"sync"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
)

// A ConvexSeries evaluates the formula of [Convex] at many N. Since Θ_k does not
// depend on N, a rising run of N costs one sweep in all. Other orders restart
// from a bounded set of saved values. It is safe for concurrent use.
type ConvexSeries struct {
	problem bigrec.Problem
	prec    uint
	wx      *interval.Interval

	mu     sync.Mutex
	k      int
	theta  *interval.Interval   // Θ_k
	saved  []*interval.Interval // saved[i] is Θ at 1 + i·stride
	stride int
}

// NewConvexSeries prepares for results of prec bits with the weights of p, which
// must have q = 0. The N of p plays no part.
func NewConvexSeries(p bigrec.Problem, prec uint) (*ConvexSeries, error) {
	if err := checkFormula(p, prec, p.Q().Sign() == 0, "the convex formula needs q = 0"); err != nil {
		return nil, err
	}
	m := interval.Prec(prec + spareBits + thetaGuard)
	wx, wf := m.Rat(p.W().X), m.Rat(p.W().F)
	theta := m.Sqrt(m.Quo(m.Add(wx, wf, m.Sqrt(wx)), m.Scale(wx, 1)))
	return &ConvexSeries{problem: p, prec: prec, wx: wx, k: 1, theta: theta, saved: []*interval.Interval{theta}, stride: 16}, nil
}

// Enclose encloses η* for n oracle calls.
func (c *ConvexSeries) Enclose(ctx context.Context, n int) (*interval.Interval, error) {
	if _, err := c.problem.WithN(n); err != nil {
		return nil, err
	}
	m := interval.Prec(c.wx.Prec())
	theta, err := c.thetaAt(ctx, m, n)
	if err != nil {
		return nil, err
	}
	return m.Quo(one, m.Mul(c.wx, m.Sqr(nextTheta(m, theta, 8)))), nil
}

// Solve returns what [Solve] would for n oracle calls.
func (c *ConvexSeries) Solve(ctx context.Context, n int) (*Solution, error) {
	p, err := c.problem.WithN(n)
	if err != nil {
		return nil, err
	}
	eta, err := c.Enclose(ctx, n)
	if err != nil {
		return nil, err
	}
	if eta.Accuracy() < int(c.prec+spareBits) {
		return Solve(ctx, p, c.prec)
	}
	return newSolution(ctx, p, c.prec, eta)
}

func (c *ConvexSeries) thetaAt(ctx context.Context, m interval.Prec, n int) (*interval.Interval, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if i := min((n-1)/c.stride, len(c.saved)-1); n < c.k || 1+i*c.stride > c.k {
		c.k, c.theta = 1+i*c.stride, c.saved[i]
	}
	for c.k < n {
		due := 1 + len(c.saved)*c.stride
		stop := min(n, due)
		theta, err := advanceTheta(ctx, m, c.theta, stop-c.k)
		if err != nil {
			return nil, err
		}
		if c.k, c.theta = stop, theta; stop == due {
			c.save(theta, 2+(1<<20)/(int(m)/4+256))
		}
	}
	return c.theta, nil
}

// save keeps theta, and drops every other saved value if there are more than most.
func (c *ConvexSeries) save(theta *interval.Interval, most int) {
	if c.saved = append(c.saved, theta); len(c.saved) <= most {
		return
	}
	var kept []*interval.Interval
	for i := 0; i < len(c.saved); i += 2 {
		kept = append(kept, c.saved[i])
	}
	c.saved, c.stride = kept, 2*c.stride
}

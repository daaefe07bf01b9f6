package closed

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
	m  interval.Prec
	wx *interval.Interval

	mu     sync.Mutex
	k      int
	theta  *interval.Interval   // Θ_k
	saved  []*interval.Interval // saved[i] is Θ at 1 + i·stride
	stride int
}

func NewConvexSeries(p bigrec.Problem, prec uint) *ConvexSeries {
	m := interval.Prec(prec + thetaGuard)
	wx, wf := m.Rat(p.W().X), m.Rat(p.W().F)
	theta := m.Sqrt(m.Quo(m.Add(wx, wf, m.Sqrt(wx)), m.Scale(wx, 1)))
	return &ConvexSeries{m: m, wx: wx, k: 1, theta: theta, saved: []*interval.Interval{theta}, stride: 16}
}

func (c *ConvexSeries) Eta(ctx context.Context, n int) (*interval.Interval, error) {
	theta, err := c.thetaAt(ctx, n)
	if err != nil {
		return nil, err
	}
	m := c.m
	return m.Quo(one, m.Mul(c.wx, m.Sqr(nextTheta(m, theta, 8)))), nil
}

func (c *ConvexSeries) thetaAt(ctx context.Context, n int) (*interval.Interval, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if i := min((n-1)/c.stride, len(c.saved)-1); n < c.k || 1+i*c.stride > c.k {
		c.k, c.theta = 1+i*c.stride, c.saved[i]
	}
	for c.k < n {
		due := 1 + len(c.saved)*c.stride
		stop := min(n, due)
		theta, err := advanceTheta(ctx, c.m, c.theta, stop-c.k)
		if err != nil {
			return nil, err
		}
		if c.k, c.theta = stop, theta; stop == due {
			c.save(theta, 2+(1<<20)/(int(c.m)/4+256))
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

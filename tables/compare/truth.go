package compare

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/tables/internal/scalars"
)

// An oracle proves the values that queries ask for. It remembers what rows share,
// within a fixed budget, and is safe for concurrent use.
type oracle struct {
	etas    memo[*interval.Interval]
	series  memo[*root.Series]
	methods memo[*scalars.Source]
}

// truth encloses the answer to q, to about prec bits.
func (o *oracle) truth(ctx context.Context, q query, prec uint) (*interval.Interval, error) {
	p, scale, err := q.params.Resolve()
	if err != nil {
		return nil, err
	}
	family := fmt.Sprint(p.Q(), p.W().Strings(), prec)
	if !slices.Contains(scalarNames, q.column) {
		source, err := o.methods.get(fmt.Sprint(p.N(), family), p.N()/2000+int(prec>>12), func() (*scalars.Source, error) {
			return scalars.NewSource(ctx, p, prec)
		})
		if err != nil {
			return nil, err
		}
		return source.Enclose(q.column, q.k, q.i)
	}

	eta, err := o.etas.get(fmt.Sprint(p.N(), family), 0, func() (*interval.Interval, error) { return o.eta(ctx, p, family, prec) })
	if err != nil {
		return nil, err
	}
	switch m := interval.Prec(prec + 8); q.column {
	case "theta":
		return m.Quo(m.Int(1), m.Sqrt(eta)), nil
	case "risk":
		return m.Mul(eta, m.Rat(scale.RiskFactor())), nil
	}
	return eta, nil
}

func (o *oracle) eta(ctx context.Context, p bigrec.Problem, family string, prec uint) (*interval.Interval, error) {
	series, err := o.series.get(family, 0, func() (*root.Series, error) { return root.NewSeries(p, prec) })
	if err != nil {
		return nil, err
	}
	return series.Enclose(ctx, p.N())
}

// A memo computes each value once, and forgets them all when they weigh too much.
type memo[T any] struct {
	mu     sync.Mutex
	values map[string]func() (T, error)
	weight int
}

// get returns the value for key. An entry weighs 1, plus extra if it is large.
func (c *memo[T]) get(key string, extra int, compute func() (T, error)) (T, error) {
	const capacity = 64
	c.mu.Lock()
	value, ok := c.values[key]
	if !ok {
		if c.weight += 1 + extra; c.values == nil || c.weight > capacity && len(c.values) > 2 {
			c.values, c.weight = map[string]func() (T, error){}, 1+extra
		}
		value = sync.OnceValues(compute)
		c.values[key] = value
	}
	c.mu.Unlock()
	return value()
}

package compare

import (
	"context"
	"slices"
	"sync"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/tables/internal/scalars"
)

// A truthCache proves the true values that queries ask for. It caches the work that rows of one
// problem share, within a fixed budget, and is safe for concurrent use.
type truthCache struct {
	etas    memo[*interval.Interval]
	series  memo[*root.Series]
	methods memo[*scalars.Source]
}

// truth encloses the answer to q, to about prec bits.
func (c *truthCache) truth(ctx context.Context, q query, prec uint) (*interval.Interval, error) {
	if q.isAboveDiagonal() {
		return new(interval.Interval), nil
	}
	p := q.problem
	id := key{p.N(), q.family, prec}
	if !slices.Contains(scalarNames, q.column) {
		const callsPerUnit, bitsPerUnit = 2000, 4096 // a source of either size adds 1 to its weight in the cache
		source, err := c.methods.get(id, p.N()/callsPerUnit+int(prec/bitsPerUnit), func() (*scalars.Source, error) {
			return scalars.NewSource(ctx, p, prec)
		})
		if err != nil {
			return nil, err
		}
		if q.cumulative && q.column == scalars.Step {
			return source.Enclose(scalars.CumulativeStep, q.k, q.i)
		}
		return source.Enclose(q.column, q.k, q.i)
	}

	eta, err := c.etas.get(id, 0, func() (*interval.Interval, error) { return c.eta(ctx, q.setting, prec) })
	if err != nil {
		return nil, err
	}
	switch m := interval.Prec(prec + 8); q.column {
	case "theta":
		return m.Quo(m.Int(1), m.Sqrt(eta)), nil
	case "risk":
		return m.Mul(eta, m.Rat(q.scale.RiskFactor())), nil
	}
	return eta, nil
}

func (c *truthCache) eta(ctx context.Context, s *setting, prec uint) (*interval.Interval, error) {
	series, err := c.series.get(key{family: s.family, prec: prec}, 0, func() (*root.Series, error) { return root.NewSeries(s.problem, prec) })
	if err != nil {
		return nil, err
	}
	return series.Enclose(ctx, s.problem.N())
}

// A key names a problem and an accuracy.
type key struct {
	n      int
	family string
	prec   uint
}

// A memo is a cache that computes each value once. It is emptied when the weights of its entries pass its capacity.
type memo[T any] struct {
	mu     sync.Mutex
	values map[key]func() (T, error)
	weight int
}

// get returns the value for id. An entry weighs 1, plus extra if it is large.
func (c *memo[T]) get(id key, extra int, compute func() (T, error)) (T, error) {
	const capacity = 64
	c.mu.Lock()
	value, ok := c.values[id]
	if !ok {
		c.weight += 1 + extra
		if c.values == nil || c.weight > capacity && len(c.values) > 2 {
			c.values, c.weight = map[key]func() (T, error){}, 1+extra
		}
		value = sync.OnceValues(compute)
		c.values[id] = value
	}
	c.mu.Unlock()
	return value()
}

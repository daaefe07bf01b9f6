package chart

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/internal/ordered"
	"github.com/exactrisk/exact/internal/progress"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/root"
	"github.com/exactrisk/exact/tables"
)

const (
	maxPoints = 200 // of one curve
	solveBits = 44  // the error is below a pixel, even if the axis spans only minSpan

	// A chord is the straight line between neighbouring points. These limits are fractions of
	// the width or height of the whole curve, which is of the order of 1000 pixels.
	longestChord  = 1.0 / 24   // a longer chord is always split, since it might hide a bend
	shortestChord = 1.0 / 4000 // a shorter chord is never split, since nothing would show
	bendTolerance = 1.0 / 1000 // how far a point may lie off the line through its neighbours
)

// Scales says which axes are logarithmic, besides that of η*, and how q is shown.
type Scales struct {
	LogN  bool
	LogQ  *bool // nil leaves it to the spacing of the values
	Kappa bool  // the labels and the axis give κ = 1/q
}

// A curve is η* against N for one q and w, or against q for one N and w.
type curve struct {
	n              int // the largest of the curve, as is q
	q              *big.Rat
	w              bigrec.Weights // scaled to sum to 1
	qIndex, wIndex int            // the places of its q and w in the chart's lists
	nodes          []*node        // from left to right
}

// A node is a point of a curve.
type node struct {
	point
	value  *big.Rat // N, q or κ
	solved bool
	bent   bool // the chord to the next node may be off the curve
}

// New lays out a chart of the grid of t: against N or, if there is one N and several q,
// against q. It checks the grid, which may be of any length, and solves nothing.
func New(t tables.Table, scales Scales) (*Chart, error) {
	if len(t.W) == 0 {
		t.W = []bigrec.Weights{{X: big.NewRat(1, 1)}}
	}
	if err := checkCalls(t.N); err != nil {
		return nil, err
	}
	ns, qs := valuesOf(t.N), valuesOf(t.Q)
	xAxis, err := chooseVariable(ns, qs, scales)
	if err != nil {
		return nil, err
	}
	if !xAxis.isN {
		t.Q = tables.NewAxis(qs.greatest)
	}
	if count := int64(t.Q.Len()) * int64(len(t.W)); count > MaxCurves {
		return nil, fault.Limit.Errorf("%d curves are past the limit of %d in one plot", count, MaxCurves)
	}
	first := xAxis.all()
	if first == nil {
		first = []*big.Rat{xAxis.least, xAxis.greatest}
	}
	chart := &Chart{xAxis: xAxis, weights: t.W}
	for q := range t.Q.Len() {
		for w, weights := range t.W {
			s, err := proof.NewSetting(t.Q.At(q), weights, proof.G) // the measure g has a worst case even where there is no η*
			if err != nil {
				return nil, err
			}
			c := &curve{n: int(ns.greatest.Num().Int64()), q: s.Q, w: s.W, qIndex: q, wIndex: w}
			for _, x := range first {
				c.nodes = append(c.nodes, xAxis.node(x))
			}
			chart.curves = append(chart.curves, c)
		}
	}
	return chart, nil
}

// checkCalls makes sure that every value is a valid N. Of a range it is enough to check
// the first two values and the last.
func checkCalls(axis tables.Axis) error {
	for _, r := range axis.Parts() {
		for _, i := range []int{0, min(1, r.Len()-1), r.Len() - 1} {
			if _, err := number.Whole(r.At(i), 1, bigrec.MaxN); err != nil {
				return fault.Blaming("N", err)
			}
		}
	}
	return nil
}

func chooseVariable(ns, qs values, scales Scales) (variable, error) {
	logQ := scales.LogQ != nil && *scales.LogQ
	switch againstN := !ns.isSingle() || qs.isSingle(); {
	case againstN && logQ:
		return variable{}, fault.Invalid.Blame("log-q", "the axis is q only with one N and several q; for the axis of N use --log-N")
	case againstN:
		return newVariable(ns, variable{isN: true, isLog: scales.LogN, showsKappa: scales.Kappa}), nil
	case scales.LogN:
		return variable{}, fault.Invalid.Blame("log-N", "with one N the axis is q; use --log-q")
	case qs.least.Sign() < 0:
		return variable{}, fault.Invalid.Blame("q", "q = μ/L must satisfy 0 ≤ q < 1, and is %s", number.Brief(qs.least))
	case logQ && qs.least.Sign() == 0 && scales.Kappa:
		return variable{}, fault.Invalid.Blame("log-q", "a logarithmic axis has no place for κ = ∞")
	case logQ && qs.least.Sign() == 0:
		return variable{}, fault.Invalid.Blame("log-q", "a logarithmic axis has no place for q = 0")
	}
	kind := variable{isLog: logQ || scales.LogQ == nil && qs.crowdNearZero(), showsKappa: scales.Kappa}
	if scales.Kappa && qs.least.Sign() > 0 { // with κ = ∞ in the list, the axis stays q = 1/κ
		kind.isKappa, qs = true, qs.reciprocals()
	}
	return newVariable(qs, kind), nil
}

func (v variable) node(x *big.Rat) *node { return &node{point: point{X: v.position(x)}, value: x} }

// Solve finds the points of the curves, on the given number of cores; 0 means all. If the axis
// has too many values to solve them all, it starts from the two ends and splits the chords of
// each curve until the curve looks smooth.
func (c *Chart) Solve(ctx context.Context, jobs int) error {
	done := 0
	for more := c.showsOptimum(); more; {
		err := ordered.Pipeline[struct{}]{
			Jobs:    jobs,
			Produce: c.submitNodes,
			Consume: func(struct{}) error { done++; return nil },
			Tick:    func() error { return progress.Report(ctx, "points", done, 0) },
		}.Run(ctx)
		if err != nil {
			return err
		}
		more = false
		for _, curve := range c.curves {
			curve.findBends()
			more = curve.refine(c.xAxis) || more
		}
	}
	return nil
}

func (c *Chart) submitNodes(_ context.Context, submit func(ordered.Task[struct{}]) error) error {
	for _, curve := range c.curves {
		for _, n := range curve.nodes {
			if n.solved {
				continue
			}
			err := submit(func(ctx context.Context) (struct{}, error) { return struct{}{}, c.solveNode(ctx, curve, n) })
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *Chart) solveNode(ctx context.Context, curve *curve, n *node) error {
	p, err := c.xAxis.problem(curve, n.value)
	if err != nil {
		return err
	}
	eta, err := root.Enclose(ctx, p, solveBits)
	if err != nil {
		return err
	}
	n.Y, n.solved = log10(eta.Lo()), true
	return nil
}

// findBends marks the chords on both sides of each node that is off the chord of its neighbours.
func (c *curve) findBends() {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, n := range c.nodes {
		lo, hi, n.bent = min(lo, n.Y), max(hi, n.Y), false
	}
	tolerance := bendTolerance * max(hi-lo, minSpan)
	for i := 1; i+1 < len(c.nodes); i++ {
		left, n, right := c.nodes[i-1], c.nodes[i], c.nodes[i+1]
		onChord := left.Y + (right.Y-left.Y)*(n.X-left.X)/(right.X-left.X)
		if math.Abs(n.Y-onChord) > tolerance {
			left.bent, n.bent = true, true
		}
	}
}

// refine adds a node inside each chord that is long or bent, and reports whether it added any.
func (c *curve) refine(xAxis variable) bool {
	old := c.nodes
	width, room := old[len(old)-1].X-old[0].X, maxPoints-len(old)
	c.nodes = slices.Clone(old[:1])
	for i, right := range old[1:] {
		left := old[i]
		chord := right.X - left.X
		if room > 0 && (chord > longestChord*width || left.bent && chord > shortestChord*width) {
			if x := xAxis.middle(left.value, right.value); x != nil {
				c.nodes, room = append(c.nodes, xAxis.node(x)), room-1
			}
		}
		c.nodes = append(c.nodes, right)
	}
	return len(c.nodes) > len(old)
}

package closed

import (
	"cmp"
	"context"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/long"
	"github.com/exactrisk/exact/internal/cost"
	"github.com/exactrisk/exact/internal/progress"
)

// thetaGuard is the extra bits that cover the few roundings in each of up to 10⁹ < 2³⁰ steps.
// These errors only add up, because a step does not magnify a relative error.
const thetaGuard = 40

// nextTheta encloses (1 + √(1 + 4θ²))/2.
func nextTheta(theta *interval.Interval, prec interval.Prec) *interval.Interval {
	in := long.Prec(prec)
	x := in.Sqr(theta)
	return x.Add(half, in.Sqrt(x.Add(quarter, x)))
}

// lastTheta encloses (1 + √(1 + 8θ²))/2.
func lastTheta(theta *interval.Interval, prec interval.Prec) *interval.Interval {
	in := long.Prec(prec)
	return in.Add(half, in.Sqrt(in.Add(quarter, in.Scale(in.Sqr(theta), 1))))
}

// A thetaSequence encloses Θ_k at any k ≥ 1, given Θ₁. It steps from the nearest checkpoint
// below k or, where that is slower, uses the series. It is safe for
// concurrent use, and callers wait for each other only while the series is built.
type thetaSequence struct {
	prec        interval.Prec
	plan        cost.Series
	start       int // the k from which the series applies
	checkpoints *checkpoints

	stepping cost.BreakEven // the time spent on steps that the series would have saved

	building chan struct{} // a lock on series; a channel, so that a cancelled context can stop waiting
	series   *abelSeries
}

func newThetaSequence(first *interval.Interval, prec interval.Prec) *thetaSequence {
	log2First := first.Lo().MantExp(nil) - 1 // never above, as a rounded logarithm could be
	s := &thetaSequence{
		prec: prec, plan: cost.PlanSeries(float64(log2First), uint(prec)), start: 1,
		checkpoints: newCheckpoints(first, prec), building: make(chan struct{}, 1),
	}
	gap := prec.Sub(prec.Scale(one, s.plan.Log2Start), first)
	if !gap.IsNonPositive() {
		steps, _ := prec.Scale(gap, 1).Hi().Int64() // each adds more than ½ to Θ
		s.start += int(min(steps, bigrec.MaxN)) + 1
	}
	return s
}

// at encloses Θ_k. The result is shared, and must not be changed.
func (s *thetaSequence) at(ctx context.Context, k int) (*interval.Interval, error) {
	from := s.checkpoints.before(k)
	// The series is evaluated at a multiple of the stride, so that its checkpoint also serves the rows just below k.
	landing := k - k%checkpointStride
	if landing > s.start && s.seriesPays(landing-from.k) {
		series, err := s.built(ctx)
		if err != nil {
			return nil, err
		}
		from = checkpoint{landing, series.after(landing - s.start)}
		s.checkpoints.add(from)
	}
	return s.stepTo(ctx, from, k)
}

// seriesPays reports whether to use the series in place of so many steps.
func (s *thetaSequence) seriesPays(steps int) bool {
	saving := float64(steps)*cost.Step(uint(s.prec)) - s.plan.Each
	return saving > 0 && s.stepping.Reached(saving, s.plan.Setup)
}

// built returns the series, which the first caller that is not cancelled builds.
func (s *thetaSequence) built(ctx context.Context) (*abelSeries, error) {
	select {
	case s.building <- struct{}{}:
		defer func() { <-s.building }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if s.series != nil {
		return s.series, nil
	}
	known, err := s.stepTo(ctx, s.checkpoints.before(s.start), s.start)
	if err != nil {
		return nil, err
	}
	s.series, err = newAbelSeries(ctx, known, s.plan.Terms, s.prec)
	return s.series, err
}

// stepTo takes plain steps up to Θ_k, and stores checkpoints on the way.
func (s *thetaSequence) stepTo(ctx context.Context, from checkpoint, k int) (*interval.Interval, error) {
	theta := from.theta
	for i := from.k + 1; i <= k; i++ {
		if err := progress.Report(ctx, "closed form", i-from.k-1, k-from.k); err != nil {
			return nil, err
		}
		theta = nextTheta(theta, s.prec)
		if i == k || i%checkpointStride == 0 {
			s.checkpoints.add(checkpoint{i, theta})
		}
	}
	return theta, ctx.Err()
}

// A ConvexSeries evaluates the formula of [Convex] at many N, in any order. Since Θ_k
// does not depend on N, an N just above an earlier one costs a few steps, and any other
// one sum of a series. It is safe for concurrent use. The last bits of an enclosure
// depend on which N came before.
type ConvexSeries struct {
	problem bigrec.Problem
	wx      *interval.Interval
	theta   *thetaSequence
	err     error // what is wrong with the request
}

// NewConvexSeries prepares for enclosures of prec bits with the weights of p, which must
// have q = 0. Its N plays no part. [ConvexSeries.Eta] reports a wrong p or prec.
func NewConvexSeries(p bigrec.Problem, prec uint) *ConvexSeries {
	if err := checkFormula(p, prec, p.Q().Sign() == 0, "the convex formula needs q = 0"); err != nil {
		return &ConvexSeries{err: err}
	}
	in := long.Prec(prec + thetaGuard)
	wx, wf := in.Rat(p.W().X), in.Rat(p.W().F)
	first := in.Sqrt(in.Quo(in.Add(wx, wf, in.Sqrt(wx)), in.Scale(wx, 1))) // equation (B.1)
	return &ConvexSeries{problem: p, wx: wx, theta: newThetaSequence(first, interval.Prec(in))}
}

// Eta encloses η* for n oracle calls, by equation (B.2).
func (c *ConvexSeries) Eta(ctx context.Context, n int) (*interval.Interval, error) {
	if n < 1 || n > bigrec.MaxN || c.theta == nil {
		_, err := c.problem.WithN(n) // only for its error message
		return nil, cmp.Or(c.err, err)
	}
	theta, err := c.theta.at(ctx, n)
	if err != nil {
		return nil, err
	}
	in := long.Prec(c.theta.prec)
	return in.Quo(one, in.Mul(c.wx, in.Sqr(lastTheta(theta, c.theta.prec)))), nil
}

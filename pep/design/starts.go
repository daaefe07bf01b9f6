package design

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/pep"
	"github.com/exactrisk/exact/pep/internal/dense"
	"github.com/exactrisk/exact/pep/internal/tol"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/root"
)

// starts returns the points to descend from. All but a lone known matrix are proved, since only a proof
// shows which inequalities they need.
func (d *designer) starts(ctx context.Context) (starts []point, err error) {
	switch given := d.Start.N() != 0; {
	case d.Shape == Family:
		starts, err = d.familyStarts()
	case d.Shape == Matrix && given:
		return d.givenMatrix(ctx)
	case d.Shape == Matrix:
		return d.knownMatrix(ctx)
	case given:
		starts, err = d.givenSchedule(ctx)
	default:
		return d.knownSchedule(ctx)
	}
	for k := 0; k < len(starts) && err == nil; k++ {
		err = d.prove(ctx, &starts[k])
	}
	return starts, err
}

// givenMatrix returns the start, and before it the known matrix if that is better. From a poor start
// the search may use up its work, or end at a poor local optimum.
func (d *designer) givenMatrix(ctx context.Context) ([]point, error) {
	given := point{method: d.Start}
	if err := d.prove(ctx, &given); err != nil || d.isOptimal(given.proved) {
		return []point{given}, err
	}
	known, err := d.knownMatrix(ctx)
	if err != nil || d.prove(ctx, &known[0]) != nil || known[0].proved.Certificate.Upper.Cmp(given.proved.Certificate.Upper) >= 0 {
		return []point{given}, ctx.Err()
	}
	known[0].isKnown = true
	return append(known, given), nil
}

// familyStarts completes the tuning. The usual momentum of nesterov is poor while N is below 1/√q, and at q = 0 it changes
// from step to step. So there are two starts: the usual momentum, and a constant that suits N.
func (d *designer) familyStarts() (starts []point, err error) {
	step, momenta := d.Tuning.Step[:min(d.N, len(d.Tuning.Step))], []*big.Rat{d.Tuning.Momentum}
	if len(step) == 0 {
		step = []*big.Rat{big.NewRat(1, 1)}
	}
	q, _ := d.Setting.Q.Float64()
	switch forRate := func(rate float64) *big.Rat { return d.round(big.NewFloat((1 - rate) / (1 + rate))) }; {
	case d.Tuning.Momentum != nil || d.Name == "gd" || d.Name == "ista":
	case d.Name == "heavy-ball":
		momenta[0] = new(big.Rat)
	case q == 0:
		momenta = []*big.Rat{forRate(2 / float64(d.N+2)), nil}
	default:
		momenta = []*big.Rat{forRate(2 / float64(d.N+2)), forRate(math.Sqrt(q))}
	}
	for _, momentum := range momenta {
		p, err := d.ofFamily(d.Name, pep.Tuning{Step: step, Momentum: momentum})
		if err != nil {
			return nil, err
		}
		starts = append(starts, p)
	}
	return starts, nil
}

// startBits are enough for the steps of a start.
func (d *designer) startBits() int { return 2*int(root.PrecFor(d.Digits)) + 128 }

// givenSchedule returns the start, which must be gradient descent, as a schedule.
func (d *designer) givenSchedule(ctx context.Context) ([]point, error) {
	steps, err := d.steps(ctx, d.Start, d.startBits())
	if err != nil {
		return nil, err
	}
	var sizes []*big.Rat
	for k, row := range steps {
		if i := slices.IndexFunc(row[:k], func(h *big.Float) bool { return h.Sign() != 0 }); i >= 0 {
			return nil, fault.Invalid.Blame("shape", "a schedule must start from gradient descent, and step %d of the start uses the gradient at x_%d", k+1, i)
		}
		sizes = append(sizes, d.round(row[k]))
	}
	p, err := d.ofFamily("gd", pep.Tuning{Step: sizes})
	return []point{p}, err
}

// knownSchedule returns the best of the joined schedules, silver steps and unit steps.
func (d *designer) knownSchedule(ctx context.Context) ([]point, error) {
	s, f := joinedSchedules(d.N)
	reversed := func(sizes []float64) []float64 {
		sizes = slices.Clone(sizes)
		slices.Reverse(sizes)
		return sizes
	}
	half := d.N / 2
	lists := [][]float64{f[d.N].sizes, reversed(f[d.N].sizes), s[d.N].sizes, slices.Concat(f[half].sizes, reversed(f[d.N-half].sizes)), slices.Repeat([]float64{1}, d.N)}
	if strong, err := pep.Named("silver-strong", d.N, pep.Tuning{}); err == nil && d.Setting.Q.Sign() > 0 {
		steps, err := d.steps(ctx, strong, d.startBits())
		if err != nil {
			return nil, err
		}
		lists = append(lists, dense.Map(steps, func(row []*big.Float) float64 { return dense.Float64{}.OfBig(row[len(row)-1]) }))
	}
	var best point
	var failure error
	for _, sizes := range lists {
		p, err := d.ofFamily("gd", pep.Tuning{Step: dense.Map(sizes, func(h float64) *big.Rat { return d.round(big.NewFloat(h)) })})
		if err == nil {
			err = d.prove(ctx, &p)
		}
		if failure = err; err == nil && (best.proved == nil || p.proved.Certificate.Upper.Cmp(best.proved.Certificate.Upper) < 0) {
			best = p
		}
		if best.proved != nil && d.isStopped() {
			break
		}
	}
	if best.proved == nil || ctx.Err() != nil {
		return nil, cmp.Or(ctx.Err(), failure)
	}
	return []point{best}, nil
}

func (d *designer) isStopped() bool {
	select {
	case <-d.Stop:
		return true
	default:
		return false
	}
}

// A part is a named method for some weights, or its mirror image: the step matrix transposed in its anti-diagonal. The image
// is observed to have the same worst case if start and measure change places, and so do x and g.
type part struct {
	name     string
	w        bigrec.Weights
	mirrored bool
}

// knownMatrix returns the best of the methods that are optimal in some setting. One of them runs ITEM-w from the start to the
// measure f, and then a mirror image from there to the measure. From x to g that is within a small factor of the best.
func (d *designer) knownMatrix(ctx context.Context) ([]point, error) {
	w := d.Setting.W
	toF, fromF := part{"itemw", w, false}, part{"itemw", proof.X.Weights(), true}
	if d.Setting.Measure == proof.X && d.Setting.Q.Sign() > 0 {
		fromF.w = proof.G.Weights()
	}
	known := [][]part{{toF}, {fromF}, {{"item", w, false}}, {{"item", w, true}}, {{"lemniscate", w, false}}, {{"gd", w, false}}, {toF, fromF}}
	if d.Setting.Adrift() { // there is no ITEM-w
		known = known[1 : len(known)-1]
	}
	var best estimated
	for _, parts := range known {
		p, err := d.inTurn(ctx, parts)
		if err != nil || d.floor != nil { // if there is an η*, the first candidate is ITEM-w, which attains it
			return []point{p}, err
		}
		e, err := d.newDescent().estimate(ctx, p)
		if err == nil && e.isSound() && (best.Estimate == nil || e.Gain(best.Estimate) > tol.Joint*float64(len(parts)-1)) {
			best = *e
		} else if best.Estimate == nil {
			best.point = p
		}
		if d.isStopped() {
			break
		}
	}
	return []point{best.point}, ctx.Err()
}

// inTurn returns the method that runs the parts one after the other, each for its share of the calls.
func (d *designer) inTurn(ctx context.Context, parts []part) (point, error) {
	var steps [][]*big.Float
	for k, part := range parts[:min(len(parts), d.N)] {
		done := len(steps)
		method, err := pep.Named(part.name, (d.N-done)/min(len(parts)-k, d.N), pep.Tuning{})
		if err != nil {
			return point{}, err
		}
		enclosed, err := method.Steps(ctx, proof.Setting{Q: d.Setting.Q, W: part.w, Measure: proof.G}, uint(d.startBits()))
		if err != nil {
			return point{}, err
		}
		for k := range enclosed {
			row := slices.Repeat([]*big.Float{new(big.Float)}, done)
			for i := range k + 1 {
				h := enclosed[k][i]
				if last := len(enclosed) - 1; part.mirrored { // in the anti-diagonal
					h = enclosed[last-i][last-k]
				}
				row = append(row, h.Mid())
			}
			steps = append(steps, row)
		}
	}
	return d.ofSteps(steps)
}

package design

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/arith/number"
	"github.com/exactrisk/exact/internal/calls"
	"github.com/exactrisk/exact/internal/progress"
	"github.com/exactrisk/exact/pep"
	"github.com/exactrisk/exact/pep/internal/dense"
	"github.com/exactrisk/exact/pep/internal/search"
	"github.com/exactrisk/exact/pep/internal/tol"
)

// A point is a method in the space that is searched. A schedule is the family gd with N steps.
type point struct {
	method pep.Method
	family string // or "" if all steps are free
	tuning pep.Tuning
	proved *pep.Result // nil until it is needed
	// isKnown marks a known matrix beside a given one. It needs few of the many pairs in its proof, and rows for all would slow each round.
	isKnown bool
}

func (d *designer) ofFamily(name string, t pep.Tuning) (point, error) {
	method, err := pep.Named(name, d.N, t)
	if err == nil && d.Prox {
		method, err = method.WithProx()
	}
	return point{method: method, family: name, tuning: t}, err
}

func (d *designer) ofSteps(steps [][]*big.Float) (point, error) {
	method, err := pep.FromSteps(dense.MapRows(steps, d.round))
	return point{method: method}, err
}

// round cuts a step to a decimal. The search goes on from that, so the steps that it has judged are the ones that get proved.
func (d *designer) round(x *big.Float) *big.Rat {
	// As q nears 1, good steps differ from 1 by about 1 − q. So that many leading digits say nothing.
	alike := -number.Log2(new(big.Float).SetRat(new(big.Rat).Sub(big.NewRat(1, 1), d.Setting.Q))) * math.Log10(2)
	r, _ := new(big.Rat).SetString(x.Text('e', d.Digits+tol.StepDigits+int(alike)-1))
	return r
}

// steps returns the steps of a method, with about so many bits.
func (d *designer) steps(ctx context.Context, m pep.Method, bits int) ([][]*big.Float, error) {
	enclosed, err := m.Steps(ctx, d.Setting, uint(bits))
	return dense.MapRows(enclosed, (*interval.Interval).Mid), err
}

// model returns the model of p with so many bits beyond those that cancel. It never repeats a point: see tol.Stationary.
func (d *designer) model(ctx context.Context, p point, bits int) (*search.Model, error) {
	const guard = 64
	for need := bits + 2*guard; ; {
		steps, err := d.steps(ctx, p.method, need)
		if err != nil {
			return nil, err
		}
		for k, row := range steps {
			if h, _ := row[k].Float64(); math.Abs(h) < tol.Stationary {
				row[k] = new(big.Float).SetPrec(uint(need)).Add(row[k], big.NewFloat(tol.Lengthening))
			}
		}
		list := calls.Of(dense.MapRows(steps, exact))
		if p.method.Proximal() {
			prox, err := p.method.ProxSteps(ctx, d.Setting, uint(need))
			if err != nil {
				return nil, err
			}
			list = calls.Composite(dense.MapRows(steps, exact), dense.MapRows(prox, func(h *interval.Interval) *big.Rat { return exact(h.Mid()) }))
		}
		m, err := search.NewModel(progress.With(ctx, nil), d.Setting, list, need)
		if err != nil || need >= bits+m.Spread()+guard {
			return m, err
		}
		need = bits + m.Spread() + 2*guard
	}
}

func exact(x *big.Float) *big.Rat {
	r, _ := x.Rat(nil)
	return r
}

// parameters lists the steps of a family, and then its momentum if it has one.
func (p point) parameters() []*big.Rat {
	if p.tuning.Momentum != nil {
		return append(slices.Clone(p.tuning.Step), p.tuning.Momentum)
	}
	return slices.Clone(p.tuning.Step)
}

// retuned returns the member of p's family with other parameters.
func (d *designer) retuned(p point, parameters []*big.Rat) (point, error) {
	t := pep.Tuning{Step: parameters[:len(p.tuning.Step)]}
	if p.tuning.Momentum != nil {
		t.Momentum = parameters[len(t.Step)]
	}
	return d.ofFamily(p.family, t)
}

// unit is the change of a parameter that counts as 1. A long step of a schedule changes in proportion.
func unit(parameter *big.Rat) *big.Rat {
	return slices.MaxFunc([]*big.Rat{big.NewRat(1, 1), new(big.Rat).Abs(parameter)}, (*big.Rat).Cmp)
}

// directions returns the ways in which the method of at can change. Those of a family are differences over 2^−bits.
func (d *designer) directions(ctx context.Context, at *estimated, multipliers *search.Dual, bits int) ([]search.Direction, error) {
	if at.family == "" {
		return at.model.Everywhere(multipliers), nil
	}
	var nearby []*search.Model
	for k, parameter := range at.parameters() {
		nudged := at.parameters()
		nudged[k] = new(big.Rat).Mul(unit(parameter), exact(new(big.Float).SetMantExp(big.NewFloat(1), -bits)))
		nudged[k].Add(nudged[k], parameter)
		p, err := d.retuned(at.point, nudged)
		if err != nil {
			return nil, err
		}
		m, err := d.model(ctx, p, bits)
		if err != nil {
			return nil, err
		}
		nearby = append(nearby, m)
	}
	return at.model.Towards(nearby, bits, multipliers), nil
}

// moved returns the point after a change along those directions.
func (d *designer) moved(at *estimated, change []*big.Float) (point, error) {
	if at.family == "" {
		return d.ofSteps(at.model.Shifted(change))
	}
	parameters := at.parameters()
	for k, parameter := range parameters {
		sum := new(big.Rat).Mul(unit(parameter), exact(change[k]))
		if sum.Add(sum, parameter); at.method.Proximal() && k < len(at.tuning.Step) && sum.Sign() <= 0 { // a proximal step stays positive
			sum.Mul(parameter, big.NewRat(1, 2))
		}
		parameters[k] = d.round(new(big.Float).SetRat(sum))
	}
	return d.retuned(at.point, parameters)
}

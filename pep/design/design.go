// Package design looks for the steps with the least worst case, and proves the worst case of those that it finds.
//
// The search is local, and only proposes. What [Find] returns has been through [pep.Worst] like any other method.
package design

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/pep"
	"github.com/exactrisk/exact/pep/internal/tol"
	"github.com/exactrisk/exact/pep/proof"
	"github.com/exactrisk/exact/root"
)

const (
	// MaxN is the most calls of a design. A matrix then has 5,050 unknowns, and its Newton system takes half a gigabyte.
	MaxN = 100
	// maxWork bounds the search, in multiplications of float64 or their like.
	maxWork = 2e13
)

// A Shape says which steps may change.
type Shape string

// The shapes.
const (
	Matrix   Shape = "matrix"   // all of them
	Schedule Shape = "schedule" // the N step sizes of gradient descent
	Family   Shape = "family"   // the step and the momentum of gd, heavy-ball, nesterov, ista or fista
)

// A Task says what to design.
type Task struct {
	N       int
	Setting proof.Setting
	Digits  int
	Shape   Shape
	// Start is where the search for a matrix or a schedule begins. If it is zero, that is the best of some known methods.
	// A matrix is searched from that known method too, if it is better than Start.
	Start pep.Method
	// Name is the family, and Tuning where its search begins. For gd, a list of steps is a cycle of that length.
	Name   string
	Tuning pep.Tuning
	// Prox makes every iterate of a family or a schedule a proximal point. A whole matrix is designed only for smooth methods.
	Prox bool
	// Stop, once it is closed, ends the search, and the best steps so far are proved. The context ends the proof too.
	Stop <-chan struct{}
}

// Optimality says what is known about designed steps, beyond their worst case.
type Optimality string

// What may be known.
const (
	Proved  Optimality = "proved"  // the upper end is within the digits of η*, so no method is better by more
	Local   Optimality = "local"   // the search found no small change that helps; that is not proved
	Stopped Optimality = "stopped" // the search ended early; see [Result.Reason]
)

// A Result is a designed method with its worst case. The steps are those of the certificate.
type Result struct {
	*pep.Result
	// Tuning has the parameters of a family, or a schedule as the steps of gd.
	Tuning  pep.Tuning
	Optimal Optimality
	// Reason says, of a search that has stopped, why it did and what to do next.
	Reason string
	// FromUsualStart says that the task had a Start, and that the steps come from the known method instead.
	FromUsualStart bool
}

// resultAt returns the result at a proved point. The cause is what has ended the search early, or nil.
func (d *designer) resultAt(p point, cause error) *Result {
	r := &Result{Result: p.proved, Tuning: p.tuning, Optimal: Local}
	if d.isOptimal(p.proved) {
		r.Optimal = Proved
	} else if cause != nil {
		r.Optimal, r.Reason = Stopped, cause.Error()
	}
	return r
}

// Find returns the best steps that it can reach, whose upper end is never above that of the start.
// The same task gives the same steps again. Errors are those of [pep.Worst].
func Find(ctx context.Context, t Task) (*Result, error) { return find(ctx, t, maxWork) }

func (t Task) check() error {
	_, errSetting := proof.NewSetting(t.Setting.Q, t.Setting.W, t.Setting.Measure)
	switch {
	case t.N > MaxN:
		return fault.Limit.Blame("N", "N = %d is past the limit of %d for a design", t.N, MaxN)
	case t.Digits < 1:
		return fault.Invalid.Blame("digits", "at least one digit must be asked for")
	case t.Digits > pep.MaxDigits:
		return fault.Limit.Blame("digits", "%d digits are past the limit of %d for a design", t.Digits, pep.MaxDigits)
	case t.Shape != Matrix && t.Shape != Schedule && t.Shape != Family:
		return fault.Invalid.Blame("shape", "the shape %s is not one of matrix, schedule and family", fault.Quote(string(t.Shape)))
	case t.Shape == Family && (!IsFamily(t.Name) || t.Start.N() != 0):
		return fault.Invalid.Blame("shape", "a family is gd, heavy-ball, nesterov, ista or fista, and starts from a step and a momentum")
	case t.Shape != Family && (t.Name != "" || t.Tuning.Step != nil || t.Tuning.Momentum != nil):
		return fault.Invalid.Blame("shape", "a name, a step and a momentum are those of a family; a %s starts from a method", t.Shape)
	case t.Shape == Matrix && (t.Prox || t.Start.Proximal()):
		return fault.Invalid.Blame("shape", "a whole matrix is designed only for a smooth method; a proximal one needs a family or a schedule")
	case t.Start.Proximal():
		return fault.Invalid.Blame("shape", "a proximal schedule starts from the steps of a smooth one, such as gd or silver")
	case t.Start.N() != 0 && t.Start.N() != t.N:
		return fault.Invalid.Blame("N", "N is %d, and the start makes %d calls", t.N, t.Start.N())
	}
	return cmp.Or(proof.CheckN(t.N), errSetting)
}

// IsFamily reports whether a named method has parameters to design.
func IsFamily(name string) bool {
	return slices.Contains([]string{"gd", "heavy-ball", "nesterov", "ista", "fista"}, name)
}

// A designer is one call of Find.
type designer struct {
	Task
	work  float64
	floor *big.Rat // a lower bound on η*, if the measure is f and there is one
}

func newDesigner(ctx context.Context, t Task, work float64) (*designer, error) {
	if err := t.check(); err != nil {
		return nil, err
	}
	t.Setting, _ = proof.NewSetting(t.Setting.Q, t.Setting.W, t.Setting.Measure)
	d := &designer{Task: t, work: work}
	return d, d.findFloor(ctx)
}

func find(ctx context.Context, t Task, work float64) (*Result, error) {
	d, err := newDesigner(ctx, t, work)
	if err != nil {
		return nil, err
	}
	searching, stop := context.WithCancel(ctx)
	defer stop()
	go func() {
		select {
		case <-t.Stop:
			stop()
		case <-searching.Done():
		}
	}()
	starts, err := d.starts(ctx)
	if err != nil {
		return nil, err
	}
	var best *Result
	for _, start := range starts {
		r, err := d.improve(ctx, searching, start)
		if err != nil {
			return nil, err
		}
		if best == nil || r.Certificate.Upper.Cmp(best.Certificate.Upper) < 0 {
			best, r.FromUsualStart = r, start.isKnown
		}
		if best.Optimal == Proved {
			break
		} else if d.isStopped() {
			best.Optimal, best.Reason = Stopped, errInterrupted.Error()
		}
	}
	return best, nil
}

// improve descends from a start until searching is done, and proves where that ends.
func (d *designer) improve(ctx, searching context.Context, from point) (*Result, error) {
	if from.proved != nil && d.isOptimal(from.proved) {
		return d.resultAt(from, nil), nil
	}
	to, cause := d.descend(searching, from)
	switch err := d.prove(ctx, &to); {
	case err != nil && (from.proved == nil || ctx.Err() != nil):
		return nil, err
	case err != nil:
		to, cause = from, errUnproved
	case from.proved != nil && to.proved.Certificate.Upper.Cmp(from.proved.Certificate.Upper) > 0:
		to = from
	}
	return d.resultAt(to, cause), ctx.Err()
}

func (d *designer) prove(ctx context.Context, p *point) (err error) {
	if p.proved == nil {
		p.proved, err = pep.Worst(ctx, p.method, d.Setting, d.Digits)
	}
	return err
}

func (d *designer) findFloor(ctx context.Context) error {
	if d.Setting.Measure != proof.F || d.Setting.Adrift() {
		return nil
	}
	p, err := bigrec.NewProblem(d.N, d.Setting.Q, d.Setting.W)
	if err != nil {
		return err
	}
	eta, err := root.Solve(ctx, p, root.PrecFor(d.Digits+pep.SpareDigits))
	if err == nil {
		d.floor, _ = eta.Enclosure().Lo().Rat(nil)
	}
	return err
}

// isOptimal reports that upper ≤ (1 + 10^−digits)·η*.
func (d *designer) isOptimal(r *pep.Result) bool {
	return d.isNearFloor(r.Certificate.Upper, interval.NewDecimal(big.NewInt(1), -d.Digits).Rat())
}

func (d *designer) isNearFloor(value, share *big.Rat) bool {
	return d.floor != nil && new(big.Rat).Sub(value, d.floor).Cmp(new(big.Rat).Mul(share, d.floor)) <= 0
}

// goal is the relative gain that is too small to matter.
func (d *designer) goal() float64 { return tol.Gain * math.Pow10(-d.Digits) }

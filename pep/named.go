package pep

import (
	"maps"
	"math/big"
	"slices"
	"strings"

	"github.com/exactrisk/exact/internal/fault"
	"github.com/exactrisk/exact/pep/proof"
)

// Tuning holds the parameters of the named methods that have any.
type Tuning struct {
	// Step is h for gd, heavy-ball and nesterov; the default is 1. For gd it may be a list, which repeats.
	Step []*big.Rat
	// Momentum is β for heavy-ball, which requires it, and for nesterov, in place of its usual ones.
	Momentum *big.Rat
}

// recipes are the named methods without parameters.
var recipes = map[string]recipe{
	"silver":          silver,
	"silver-strong":   silverStrong,
	"lemniscate":      lemniscate,
	"triple-momentum": tripleMomentum,
	"ogm":             ogm,
	"ogm-g":           ogmG,
	"item":            item,
	"itemw":           itemW,
	"itemw-common":    itemWCommon,
}

// Names lists the named methods, such as "gd", "nesterov" and "ogm". docs/worst-case.md defines them.
func Names() []string {
	return append([]string{"gd", "heavy-ball", "nesterov"}, slices.Sorted(maps.Keys(recipes))...)
}

// Named returns one of the methods of [Names], with n calls. Those whose steps depend on q or w take
// them from the setting that [Worst] is given.
func Named(name string, n int, t Tuning) (Method, error) {
	if !slices.Contains(Names(), name) {
		return Method{}, fault.Invalid.Errorf("%s is not one of the methods %s", fault.Quote(name), strings.Join(Names(), ", "))
	}
	if err := proof.CheckN(n); err != nil {
		return Method{}, err
	}
	step := t.Step
	if len(step) == 0 {
		step = []*big.Rat{big.NewRat(1, 1)}
	}
	switch {
	case t.Momentum != nil && (name == "gd" || recipes[name] != nil):
		return Method{}, fault.Invalid.Blame("momentum", "%s takes no momentum; heavy-ball and nesterov do", name)
	case len(t.Step) > 0 && recipes[name] != nil:
		return Method{}, fault.Invalid.Blame("step", "%s takes no step; gd, heavy-ball and nesterov do", name)
	case recipes[name] != nil:
		return Method{n: n, enclose: recipes[name]}, nil
	case slices.Contains(step, nil):
		return Method{}, fault.Invalid.Blame("step", "a step is missing")
	case name == "gd":
		return gradientDescent(n, step)
	case t.Momentum == nil && name == "heavy-ball":
		return Method{}, fault.Invalid.Blame("momentum", "heavy-ball needs a momentum")
	case len(step) > 1:
		return Method{}, fault.Invalid.Blame("step", "%s takes one step, not a list", name)
	}
	h, beta := new(big.Rat).Set(step[0]), t.Momentum
	if beta != nil {
		beta = new(big.Rat).Set(beta)
	}
	if name == "nesterov" {
		return Method{n: n, enclose: nesterov(h, beta)}, nil
	}
	return Method{n: n, enclose: heavyBall(h, beta)}, nil
}

// gradientDescent cycles through the steps. For q = 0, w = x and a constant 0 < h ≤ 1 its worst case is
// 1/(2Nh + 1). Y. Drori and M. Teboulle, "Performance of first-order methods for smooth convex minimization:
// a novel approach", Mathematical Programming 145 (2014), 451–482, arXiv:1206.3209.
func gradientDescent(n int, step []*big.Rat) (Method, error) {
	return FromSteps(diagonal(n, new(big.Rat), func(k int) *big.Rat { return step[k%len(step)] }))
}

// diagonal returns the steps of gradient descent with the step h(k) from x_k.
func diagonal[T any](n int, zero T, h func(k int) T) [][]T {
	rows := make([][]T, n)
	for k := range rows {
		rows[k] = append(slices.Repeat([]T{zero}, k), h(k))
	}
	return rows
}

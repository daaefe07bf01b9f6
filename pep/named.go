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
	// Step is h for gd, heavy-ball, nesterov, ista and fista; the default is 1. For gd and ista it may be a list, which repeats.
	Step []*big.Rat
	// Momentum is β for heavy-ball, which requires it, and for nesterov and fista, in place of their usual ones.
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
	"pogm":            withProx(ogm),
	"optista":         optista,
	"prox-item":       proxItem,
}

// proximalNames are the named methods that take proximal steps.
var proximalNames = []string{"ista", "fista", "pogm", "optista", "prox-item"}

// Names lists the named methods, such as "gd", "nesterov" and "ogm". docs/reference/worst-case.md defines them.
func Names() []string {
	smooth := slices.DeleteFunc(slices.Sorted(maps.Keys(recipes)), func(name string) bool { return slices.Contains(proximalNames, name) })
	return slices.Concat([]string{"gd", "heavy-ball", "nesterov"}, smooth, proximalNames)
}

// Named returns one of the methods of [Names], with n calls. Those whose steps depend on q or w take
// them from the setting that [Worst] is given.
func Named(name string, n int, t Tuning) (Method, error) {
	m, err := byName(name, n, t)
	if err == nil {
		m.name = name
	}
	return m, err
}

func byName(name string, n int, t Tuning) (Method, error) {
	if !slices.Contains(Names(), name) {
		return Method{}, fault.Invalid.Errorf("%s is not one of the methods %s", fault.Quote(name), strings.Join(Names(), ", "))
	}
	proximal, checkN := slices.Contains(proximalNames, name), proof.CheckN
	if proximal {
		checkN = proof.CheckProxN
	}
	if err := checkN(n); err != nil {
		return Method{}, err
	}
	step := t.Step
	if len(step) == 0 {
		step = []*big.Rat{big.NewRat(1, 1)}
	}
	switch {
	case t.Momentum != nil && (name == "gd" || name == "ista" || recipes[name] != nil):
		return Method{}, fault.Invalid.Blame("momentum", "%s takes no momentum; heavy-ball and nesterov do, and fista", name)
	case len(t.Step) > 0 && recipes[name] != nil:
		return Method{}, fault.Invalid.Blame("step", "%s takes no step; gd, heavy-ball and nesterov do, and ista and fista", name)
	case recipes[name] != nil:
		return Method{n: n, enclose: recipes[name], proximal: proximal}, nil
	case slices.Contains(step, nil):
		return Method{}, fault.Invalid.Blame("step", "a step is missing")
	case proximal && slices.ContainsFunc(step, func(h *big.Rat) bool { return h.Sign() <= 0 }):
		return Method{}, fault.Invalid.Blame("step", "the size of a proximal step must be positive")
	case name == "gd":
		return gradientDescent(n, step)
	case name == "ista":
		steps := cycle(n, step)
		return FromProxSteps(steps, steps)
	case t.Momentum == nil && name == "heavy-ball":
		return Method{}, fault.Invalid.Blame("momentum", "heavy-ball needs a momentum")
	case len(step) > 1:
		return Method{}, fault.Invalid.Blame("step", "%s takes one step, not a list", name)
	}
	h, beta := new(big.Rat).Set(step[0]), t.Momentum
	if beta != nil {
		beta = new(big.Rat).Set(beta)
	}
	family := map[string]func(step, momentum *big.Rat) recipe{"heavy-ball": heavyBall, "nesterov": nesterov, "fista": fista}[name]
	return Method{n: n, enclose: family(h, beta), proximal: proximal}, nil
}

// gradientDescent cycles through the steps. For q = 0, w = x and a constant 0 < h ≤ 1 its worst case is
// 1/(2Nh + 1). Y. Drori and M. Teboulle, "Performance of first-order methods for smooth convex minimization:
// a novel approach", Mathematical Programming 145 (2014), 451–482, arXiv:1206.3209.
func gradientDescent(n int, step []*big.Rat) (Method, error) { return FromSteps(cycle(n, step)) }

func cycle(n int, step []*big.Rat) [][]*big.Rat {
	return diagonal(n, new(big.Rat), func(k int) *big.Rat { return step[k%len(step)] })
}

// diagonal returns the steps of gradient descent with the step h(k) from x_k.
func diagonal[T any](n int, zero T, h func(k int) T) [][]T {
	rows := make([][]T, n)
	for k := range rows {
		rows[k] = append(slices.Repeat([]T{zero}, k), h(k))
	}
	return rows
}

// Package calls describes a fixed-step method as the list of its oracle calls. The search for a worst case and
// its verifier both work on that list.
package calls

import "math/big"

// A Function is what a call asks about. Interpolation inequalities hold between the calls of one function.
type Function int

// The functions.
const (
	F Function = iota // the smooth one, which answers with its gradient
	H                 // the closed convex one, whose proximal step answers with a subgradient
)

// String returns "f" or "h".
func (f Function) String() string { return [...]string{"f", "h"}[f] }

// Start stands for x₀ where a place in a [List] is expected.
const Start = -1

// A Call asks a function at the point
//
//	(the point of the call From) − Σ_i Steps[i]·(the answer to call i).
//
// The sum is over the earlier calls. For H it ends with the call's own answer, times the size of the proximal step.
type Call struct {
	Function Function
	Index    int // k, for the point x_k of F or y_k of H
	From     int
	Steps    []*big.Rat
}

// A List is the calls of a method in order. It ends with the output, where only the measure asks.
type List []Call

// Axis returns the coordinate that stands for the answer at a place of a list, in the basis of x₀ and all the answers.
// Coordinate 0 is x₀. So a point that is made from the answers before a place has Axis(place) coordinates.
func Axis(place int) int { return place + 1 }

// Of returns the calls of the smooth method x_k = x_{k−1} − Σ_i steps[k−1][i]·g_i. They share the numbers of steps.
func Of(steps [][]*big.Rat) List {
	list := List{{F, 0, Start, nil}}
	for k, row := range steps {
		list = append(list, Call{F, k + 1, k, row})
	}
	return list
}

// Composite returns the calls at x₀, y₁, x₁, …, y_N, x_N of the proximal method
//
//	x_k = x_{k−1} − Σ_i steps[k−1][i]·d_i,   y_k = y_{k−1} − Σ_i prox[k−1][i]·d_i,   d_i = g_i + s_{i+1},
//
// where y₀ = x₀, and x_N is y_N whatever the last row of steps holds. With a nil prox it is [Of].
func Composite(steps, prox [][]*big.Rat) List {
	if prox == nil {
		return Of(steps)
	}
	twice := func(row []*big.Rat) (forBoth []*big.Rat) { // g_i and s_{i+1} are neighbours in the list
		for _, h := range row {
			forBoth = append(forBoth, h, h)
		}
		return forBoth
	}
	list := List{{F, 0, Start, nil}}
	for k := 1; k <= len(prox); k++ { // y_k is at place 2k − 1, and x_k at place 2k
		y, x := Call{H, k, max(0, 2*k-3), twice(prox[k-1])}, Call{F, k, 2*k - 2, twice(steps[k-1])}
		if k == len(prox) {
			x.From, x.Steps = y.From, y.Steps
		}
		list = append(list, y, x)
	}
	return list
}

// ByFunction returns, for each function, the places of its calls.
func (l List) ByFunction() (places [][]int) {
	for place, call := range l {
		if int(call.Function) == len(places) {
			places = append(places, nil)
		}
		places[call.Function] = append(places[call.Function], place)
	}
	return places
}

// Output returns, for each function, the place of its call at the output.
func (l List) Output() (last []int) {
	for _, places := range l.ByFunction() {
		last = append(last, places[len(places)-1])
	}
	return last
}

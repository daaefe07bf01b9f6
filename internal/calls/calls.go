// Package calls describes a fixed-step method as the list of its oracle calls. The search for a worst case and
// its verifier both work on that list.
package calls

import "math/big"

// A Function is what a call asks about. Interpolation inequalities hold between the calls of one function.
type Function int

// F is the smooth function. It answers with its gradient.
const F Function = 0

// Start stands for x₀ where a place in a [List] is expected.
const Start = -1

// A Call asks a function at the point
//
//	(the point of the call From) − Σ_i Steps[i]·(the answer to call i).
type Call struct {
	Function Function
	Index    int // k, for the point x_k
	From     int
	Steps    []*big.Rat
}

// A List is the calls of a method in order. It ends with the output, where only the measure asks.
type List []Call

// Axis returns the coordinate of the answer at a place of a list. That of x₀ is 0.
func Axis(place int) int { return place + 1 }

// Of returns the calls of x_k = x_{k−1} − Σ_i steps[k−1][i]·g_i. They share the numbers of steps.
func Of(steps [][]*big.Rat) List {
	list := List{{F, 0, Start, nil}}
	for k, row := range steps {
		list = append(list, Call{F, k + 1, k, row})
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

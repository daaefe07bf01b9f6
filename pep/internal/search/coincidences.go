package search

import (
	"context"
	"math/big"
	"slices"

	"github.com/exactrisk/exact/internal/calls"
)

// coincidences say which calls of a function are at the same point, whatever the function is. The inequalities force
// equal answers there and have no slack. An interior-point method needs slack, so the model counts such calls once.
type coincidences struct {
	point      []int   // for each call, its index among the distinct points
	first      []int   // for each distinct point, the first call at it
	byFunction [][]int // for each function, its distinct points
	// repeats are the calls that are not the first at their point.
	repeats []repeat
}

// A repeat is a call at the same point as an earlier one. It is plain if the steps alone show that. Otherwise the two
// points agree only because some earlier repeat got the same answer as its original.
type repeat struct {
	call, earlier int
	plain         bool
}

func findCoincidences(ctx context.Context, list calls.List) (coincidences, error) {
	v := coincidences{byFunction: make([][]int, len(list.Output()))}
	byCall := offsets{list: list, group: func(k int) int { return k }}
	byPoint := offsets{list: list, group: func(k int) int { return v.point[k] }}
	for k, call := range list {
		earlier := k - 1
		if k > 0 && v.first[len(v.first)-1] == k-1 && call.Steps[k-1].Sign() != 0 { // the point moves along the newest answer, so it is new
			earlier = calls.Start
		}
		for earlier >= 0 && (list[earlier].Function != call.Function || !byPoint.meet(k, earlier)) {
			earlier--
		}
		if earlier >= 0 {
			v.point, v.repeats = append(v.point, v.point[earlier]), append(v.repeats, repeat{k, earlier, byCall.meet(k, earlier)})
		} else {
			v.byFunction[call.Function] = append(v.byFunction[call.Function], len(v.first))
			v.point, v.first = append(v.point, len(v.first)), append(v.first, k)
		}
		if err := ctx.Err(); err != nil {
			return coincidences{}, err
		}
	}
	return v, nil
}

// offsets write x₀ − x, for the point x of each call, as an exact combination of the answers. The answers in one group
// count as equal. Most methods need no offset, so each is worked out when it is first asked for.
type offsets struct {
	list  calls.List
	group func(call int) int // at most the place of the call
	known [][]*big.Rat       // for each call; a nil entry is 0, and no list ends in one
}

// of returns the offset of call k, without its own answer.
func (o *offsets) of(k int) []*big.Rat {
	for next := len(o.known); next <= k; next++ {
		call, offset := o.list[next], make([]*big.Rat, next)
		if call.From != calls.Start {
			copy(offset, o.withAnswer(call.From, call.From))
		}
		for i, h := range call.Steps[:next] {
			offset[o.group(i)] = plus(offset[o.group(i)], h)
		}
		o.known = append(o.known, trimmed(offset))
	}
	return o.known[k]
}

// withAnswer returns the offset of call k if it gets the answer of the given call. Only a proximal point depends on that.
func (o *offsets) withAnswer(k, call int) []*big.Rat {
	if o.list[k].Function == calls.F {
		return o.of(k)
	}
	offset := make([]*big.Rat, k+1)
	copy(offset, o.of(k))
	offset[o.group(call)] = plus(offset[o.group(call)], o.list[k].Steps[k])
	return trimmed(offset)
}

func trimmed(offset []*big.Rat) []*big.Rat {
	for len(offset) > 0 && offset[len(offset)-1] == nil {
		offset = offset[:len(offset)-1]
	}
	return offset
}

// meet reports whether call k is at the point of an earlier one. A proximal step has exactly one result, so it is
// enough that the earlier answer fits.
func (o *offsets) meet(k, earlier int) bool {
	equal := func(x, y *big.Rat) bool { return x == y || x != nil && y != nil && x.Cmp(y) == 0 }
	return slices.EqualFunc(o.withAnswer(k, earlier), o.withAnswer(earlier, earlier), equal)
}

// plus returns x + h, where nil is 0 in x and in the result.
func plus(x, h *big.Rat) *big.Rat {
	switch {
	case h.Sign() == 0:
		return x
	case x == nil:
		return h
	}
	if sum := new(big.Rat).Add(x, h); sum.Sign() != 0 {
		return sum
	}
	return nil
}

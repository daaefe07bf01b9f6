package search

import (
	"context"
	"math/big"
	"slices"
)

// visits say which iterates are the same point on every function. The inequalities force equal
// gradients there and so leave no slack, which an interior-point method cannot do without.
type visits struct {
	point []int // for each iterate, its index among the distinct points
	first []int // for each distinct point, the first iterate at it
	// returns are the iterates that are not the first at their point.
	returns []revisit
}

// A revisit is an iterate at the same point as an earlier one. It is plain if that is so even when
// the gradients at earlier returns are taken for independent.
type revisit struct {
	iterate, earlier int
	plain            bool
}

func findVisits(ctx context.Context, steps [][]*big.Rat) (visits, error) {
	v := visits{point: []int{0}, first: []int{0}}
	for k := 1; k <= len(steps); k++ {
		again, found := v.findEarlier(steps[:k])
		if found {
			v.point, v.returns = append(v.point, v.point[again.earlier]), append(v.returns, again)
		} else {
			v.point, v.first = append(v.point, len(v.first)), append(v.first, k)
		}
		if err := ctx.Err(); err != nil {
			return visits{}, err
		}
	}
	return v, nil
}

// findEarlier finds the latest iterate that equals the last one of steps.
func (v visits) findEarlier(steps [][]*big.Rat) (revisit, bool) {
	k := len(steps)
	isNew := v.first[len(v.first)-1] == k-1
	if isNew && steps[k-1][k-1].Sign() != 0 { // no earlier iterate has that gradient in it
		return revisit{}, false
	}
	// x_j − x_k, in the gradients of the iterates and of the distinct points
	byIterate, byPoint := make([]big.Rat, k), make([]big.Rat, k)
	isZero := func(list []big.Rat) bool {
		return !slices.ContainsFunc(list, func(r big.Rat) bool { return r.Sign() != 0 })
	}
	for j := k - 1; j >= 0; j-- {
		for i, h := range steps[j] {
			if h.Sign() != 0 {
				byIterate[i].Add(&byIterate[i], h)
				byPoint[v.point[i]].Add(&byPoint[v.point[i]], h)
			}
		}
		if isZero(byPoint) {
			return revisit{k, j, isZero(byIterate)}, true
		}
		if v.first[v.point[j]] == j && byPoint[v.point[j]].Sign() != 0 { // no earlier row can cancel it
			break
		}
	}
	return revisit{}, false
}

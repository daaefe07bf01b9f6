package search

import (
	"cmp"
	"slices"

	"github.com/exactrisk/exact/pep/internal/sdp"
	"github.com/exactrisk/exact/pep/internal/tol"
)

// This file decides which inequalities have a row.

// A candidate is a pair without a row, and how badly it needs one.
type candidate struct {
	pair
	need float64
}

// admitViolated gives rows to pairs that the latest iterate violates, up to so many rows in all.
func (w *path[T]) admitViolated(it *sdp.Iterate[T], mostRows int) {
	here := w.last()
	var violated []candidate
	for at := range w.model.allPairs {
		if violation := -here.of(at); violation > 0 && !w.hasRow(at) {
			violated = append(violated, candidate{at, violation})
		}
	}
	chosen := neediest(violated, mostRows-len(w.Rows))
	for _, c := range chosen {
		w.add(c.pair, max(c.need, tol.LeastRoom*chosen[0].need))
	}
	if len(chosen) > 0 {
		w.Extend(it, false)
	}
}

// guard returns the guard of a step from it, which may bring the program up to so many rows.
func (w *path[T]) guard(it *sdp.Iterate[T], mostRows int) sdp.Guard[T] {
	here, rounds := w.slacksOf(it.X, it.U[:len(w.Gain)]), 0
	return func(d sdp.Point[T], stride float64) float64 {
		change := w.slacksOf(d.X, d.U[:len(w.Gain)])
		var blocking []candidate
		limit := stride
		for at := range w.model.allPairs {
			if slack := here.of(at); slack > 0 && -stride*change.of(at) > tol.ToBoundary*slack && !w.hasRow(at) {
				blocking = append(blocking, candidate{at, -change.of(at) / slack})
				limit = min(limit, tol.ToBoundary*slack/-change.of(at))
			}
		}
		if rounds++; rounds <= tol.GuardRounds && limit < tol.LongEnough*stride {
			for _, c := range neediest(blocking, mostRows-len(w.Rows)) {
				w.add(c.pair, here.of(c.pair))
			}
		}
		return limit
	}
}

// neediest returns the neediest candidate of each i and of each j, in order of need, up to so many in all.
// Other pairs of the same point are much like those, and are mostly mended with them.
func neediest(list []candidate, most int) (chosen []candidate) {
	slices.SortStableFunc(list, func(a, b candidate) int { return cmp.Compare(b.need, a.need) })
	hasI, hasJ := map[int]bool{}, map[int]bool{}
	for _, c := range list {
		if !hasI[c.i] || !hasJ[c.j] {
			chosen = append(chosen, c)
		}
		hasI[c.i], hasJ[c.j] = true, true
	}
	return chosen[:max(0, min(len(chosen), most))]
}

// prune drops the rows that have stopped mattering. Those of firstCuts stay, since they keep the program bounded.
func (w *path[T]) prune(it *sdp.Iterate[T]) {
	here, offset := w.last(), len(w.Rows)-len(w.cuts) // the row of cut k is offset + k
	from := offset + len(w.model.firstCuts())
	gone := make([]bool, len(w.Rows))
	for k, leverage := range w.Leverages(it, from) {
		at := w.cuts[from+k-offset]
		if leverage < either(w.model.isProximal(), tol.Slight, tol.ProxSlight) && here.of(at) > 0 && w.dropped[at] < tol.MaxDrops {
			gone[from+k] = true
			w.dropped[at]++
		}
	}
	w.Drop(it, gone)
	w.cuts = sdp.Without(w.cuts, gone[offset:])
	clear(w.row)
	for k, at := range w.cuts {
		*w.rowOf(at) = offset + k
	}
}

package search

import (
	"context"
	"math"

	"github.com/exactrisk/exact/pep/internal/sdp"
)

// This file decides which inequalities have a row.

const (
	// fall is a fall of the gap that is large enough to see what falls with it.
	fall = 10
	// A violation that vanishes with the gap is left to the cushion. One that falls more slowly than
	// this power of the gap needs a row.
	lasting = 0.6
)

// violated returns the most violated pair of each i and of each j, if it is time to add them.
func (w *path[T]) violated(stuck bool) []pair {
	if len(w.trail) == 0 {
		return nil
	}
	here := w.last()
	before := w.trail[w.back(fall*here.gap)]
	lost := stuck && here.gap > near
	held := here.gap < near && before.gap >= fall*here.gap && // the path is closing in,
		w.above(w.Y(here.Point)[0]) > fall*here.gap && // on a value above the lower end,
		here.outside > max(here.gap/fall, math.Pow(here.gap/before.gap, lasting)*before.outside) // and the violations stay
	if !lost && !held {
		return nil
	}

	byI, byJ := map[int]pair{}, map[int]pair{}
	keep := func(worst map[int]pair, key int, at pair) {
		old, found := worst[key]
		if !found || here.of(at) < here.of(old) {
			worst[key] = at
		}
	}
	for at := range w.model.allPairs {
		if -here.of(at) > 2*here.inside { // rounding violates the rows too, and more rows are no cure for that
			keep(byI, at.i, at)
			keep(byJ, at.j, at)
		}
	}
	var cuts []pair
	for at := range w.model.allPairs {
		if byI[at.i] == at || byJ[at.j] == at {
			cuts = append(cuts, at)
		}
	}
	return cuts
}

// revise drops the rows that do not matter at it, adds the cuts, and returns the iterate to go on from. The
// new rows need room to pull it in, which an earlier one has.
func (w *path[T]) revise(ctx context.Context, it *sdp.Iterate[T], cuts []pair) *sdp.Iterate[T] {
	w.prune(ctx, it)
	for _, at := range cuts {
		w.add(cut{at, -w.last().of(at)})
	}
	k := w.back(fall * w.last().gap)
	from := w.trail[k].Point
	w.trail = w.trail[:k]
	return w.Resume(ctx, from)
}

const (
	// slight is the leverage below which a row is dropped. Of 0.03, 0.1, 0.3 and 0.5 it took the least work for
	// silver steps, heavy ball and Nesterov's method, at N from 31 to 100.
	slight = 0.1
	// maxDrops is how often a pair may lose its row, so that the search cannot go round in a circle.
	maxDrops = 2
)

// prune drops the rows that have stopped mattering at it, from the program and from the trail. The first
// cuts stay, since they keep the program bounded.
func (w *path[T]) prune(ctx context.Context, it *sdp.Iterate[T]) {
	kept := len(w.model.firstCuts())
	if it == nil || len(w.cuts) == kept {
		return
	}
	from := len(w.Rows) - len(w.cuts) + kept
	cuts := w.cuts
	gone := make([]bool, len(it.U)) // by the place of its slack
	for k, leverage := range w.Leverages(ctx, it, from) {
		if at := cuts[kept+k].pair; leverage < slight && w.dropped[at] < maxDrops {
			gone[len(w.Gain)+from+k] = true
			w.dropped[at]++
		}
	}
	w.setCuts(without(cuts, gone[len(gone)-len(cuts):]))
	for k, s := range w.trail {
		w.trail[k].U, w.trail[k].Z = without(s.U, gone), without(s.Z, gone)
	}
}

func without[T any](list []T, gone []bool) []T {
	var rest []T
	for k, x := range list {
		if !gone[k] {
			rest = append(rest, x)
		}
	}
	return rest
}

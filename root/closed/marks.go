package closed

import (
	"cmp"
	"slices"
	"sync"

	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/budget"
)

const (
	// markStride is the distance between the marks that a walk leaves. Keeping one costs
	// less than a step, and a later N between two of them takes 8 steps on average.
	markStride = 16
	// markBytes bounds the memory of the marks of one sequence, down to leastMarks of them.
	markBytes  = 2 << 20
	leastMarks = 8
)

// A mark is a value Θ_k to step from.
type mark struct {
	k     int
	theta *interval.Interval
}

// marks remembers a bounded number of marks. It is safe for concurrent use.
type marks struct {
	mu     sync.Mutex
	sorted []mark // by k; the first is Θ₁
	most   int
}

func newMarks(first *interval.Interval, prec interval.Prec) *marks {
	return &marks{sorted: []mark{{1, first}}, most: max(leastMarks, int(markBytes/budget.Intervals(1, float64(prec))))}
}

func (ms *marks) search(k int) (i int, found bool) {
	return slices.BinarySearchFunc(ms.sorted, k, func(at mark, k int) int { return cmp.Compare(at.k, k) })
}

// before returns the last mark at or before k ≥ 1.
func (ms *marks) before(k int) mark {
	ms.mu.Lock()
	defer ms.mu.Unlock()
	i, _ := ms.search(k + 1)
	return ms.sorted[i-1]
}

// add keeps a mark. If there is no room, it first drops every other one.
func (ms *marks) add(at mark) {
	ms.mu.Lock()
	defer ms.mu.Unlock()
	if len(ms.sorted) >= ms.most {
		kept := make([]mark, 0, ms.most)
		for i := 0; i < len(ms.sorted); i += 2 {
			kept = append(kept, ms.sorted[i])
		}
		ms.sorted = kept
	}
	i, found := ms.search(at.k)
	if !found {
		ms.sorted = slices.Insert(ms.sorted, i, at)
	}
}

package dense

import (
	"runtime"
	"sync/atomic"
	"time"
)

// This file shares loops among the cores. A step of the search has hundreds of loops, and each takes about as long as
// waking a sleeping core does. So a worker does not sleep after a loop. It spins for a while, and joins the next one posted.

const (
	// parallelWork is the least work, in units of Cost, that repays a second core: about 20 µs. BenchmarkEach times both ways.
	parallelWork = 50_000
	// linger is how long a worker waits for another loop before it ends.
	linger = 500 * time.Microsecond
)

// A loop is the calls of one Each.
type loop struct {
	count          int64
	do             func(i int)
	taken, settled atomic.Int64
}

var (
	posted  atomic.Pointer[loop]
	workers atomic.Int64
)

// work makes calls of l until all are taken, and reports whether it has made any.
func (l *loop) work() (worked bool) {
	for l.taken.Load() < l.count {
		if i := l.taken.Add(1) - 1; i < l.count {
			l.do(int(i))
			l.settled.Add(1)
			worked = true
		}
	}
	return worked
}

func spin() {
	defer workers.Add(-1)
	for idle := time.Now(); time.Since(idle) < linger; runtime.Gosched() {
		if l := posted.Load(); l != nil && l.work() {
			idle = time.Now()
		}
	}
}

// tileGain is about how many terms the tuned products take in the time of one portable term. BenchmarkAlgebra times both.
const tileGain = 5

// Each calls do(0), …, do(count − 1), on all cores if that pays. Each call takes about so many
// terms of a dot product. The results must not depend on the order of the calls.
func (f Algebra[T]) Each(count, terms int, do func(i int)) {
	l := &loop{count: int64(count), do: do}
	wanted := min(float64(count)*float64(terms)*f.Cost()/parallelWork, float64(min(count, runtime.GOMAXPROCS(0))-1))
	if wanted >= 1 {
		posted.Store(l)
		defer posted.CompareAndSwap(l, nil)
		for range int64(wanted) - workers.Load() {
			workers.Add(1)
			go spin()
		}
	}
	for l.work(); l.settled.Load() < l.count; {
		runtime.Gosched()
	}
}

// Together is Each for tasks that differ.
func (f Algebra[T]) Together(terms int, tasks ...func()) {
	f.Each(len(tasks), terms, func(i int) { tasks[i]() })
}

// EachBand is Each for the bands of a matrix with so many rows, of which each takes so many terms of a product.
// The last band comes first, since in a triangle it has the most work.
func (f Algebra[T]) EachBand(rows, terms int, do func(from, to int)) {
	band := tileHeight
	if f.tile.width > 0 {
		band, terms = Band, terms/tileGain
	}
	count := (rows + band - 1) / band
	f.Each(count, band*terms, func(i int) {
		from := (count - 1 - i) * band
		do(from, min(from+band, rows))
	})
}

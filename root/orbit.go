package root

import (
	"context"
	"math"
	"runtime"
	"sync"
	"time"

	"github.com/exactrisk/exact/bigrec"
	"github.com/exactrisk/exact/bigrec/interval"
	"github.com/exactrisk/exact/internal/cost"
	"github.com/exactrisk/exact/internal/progress"
	"github.com/exactrisk/exact/root/internal/kernel"
)

// strideRows is over how many rows the stride is averaged. No orbit starts on the evidence of fewer.
const strideRows = 8

// orbitRows serves the rows of a [Series] from one [kernel.Orbit], while their N rises in short strides.
// It decides by estimates of time, on which no digit depends.
type orbitRows struct {
	end int // from this N on, the asymptotic formula is quicker

	mu       sync.Mutex
	orbit    *kernel.Orbit   // nil until one pays, and after it has failed
	recent   [256]kernel.Row // its last rows, since workers ask for them slightly out of order
	first    int             // the first row that it serves; the earlier ones have an η* above its range
	failures int

	highest        int     // of the N that were asked for
	stride         float64 // by how much that has risen for each row, of late
	seen, expected int     // counts of rows; expected is 0 if it is not known
	last           int     // the N of the last row that is expected

	// The seconds that a step takes, and that it saves on a row, near the N of estimatedAt.
	step, saving float64
	estimatedAt  int
}

// enclose returns η* from the orbit, or nil if the row is left to a search. To start an orbit it calls search itself.
func (o *orbitRows) enclose(ctx context.Context, p bigrec.Problem, prec uint, search func() (*interval.Interval, error)) (*interval.Interval, error) {
	if err := o.lock(ctx); err != nil {
		return nil, err
	}
	row, err := o.reach(ctx, p, prec, search)
	orbit := o.orbit
	o.mu.Unlock()
	if err != nil || row.N() != p.N() {
		return nil, err
	}
	if eta := row.Eta(); eta.Accuracy() >= int(prec) {
		return eta, nil
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.orbit == orbit {
		o.abandon()
	}
	return nil, nil
}

// lock waits for the other workers' steps, unless ctx ends first. It yields for a while before it sleeps, since
// waking a thread takes about as long as a step.
func (o *orbitRows) lock(ctx context.Context) error {
	const yields = 5000
	for tries := 0; !o.mu.TryLock(); tries++ {
		if err := ctx.Err(); err != nil {
			return err
		} else if tries < yields {
			runtime.Gosched()
		} else {
			time.Sleep(time.Millisecond)
		}
	}
	return nil
}

func (o *orbitRows) abandon() {
	o.orbit = nil
	clear(o.recent[:])
	o.failures++
}

// A forecast is a guess at the rows that will follow one.
type forecast struct {
	rows, stride float64
	rise         float64 // of that row, above all before it
}

// observe counts the row n, and forecasts the later ones. Unless it is known, half as many will come as have come.
func (o *orbitRows) observe(n int) forecast {
	rise := float64(max(n-o.highest, 0))
	if o.seen > 0 {
		o.stride += (rise - o.stride) / float64(min(o.seen, strideRows))
	}
	o.highest, o.seen = max(o.highest, n), o.seen+1
	rows, last := o.seen/2, o.end
	if o.expected > 0 {
		rows, last = o.expected-o.seen, min(o.last, o.end)
	}
	return forecast{max(min(float64(rows), float64(last-n)/max(o.stride, 1)), 0), o.stride, rise}
}

// reach returns the row of the orbit at the N of p, or some other row if that does not pay or cannot be proved.
func (o *orbitRows) reach(ctx context.Context, p bigrec.Problem, prec uint, search func() (*interval.Interval, error)) (row kernel.Row, err error) {
	n := p.N()
	later, row := o.observe(n), o.recent[n%len(o.recent)]
	plan := kernel.OrbitPlan{First: p, Last: n + int(later.rows*later.stride), Goal: prec}
	if o.orbit != nil && (n <= o.orbit.N() || !o.pays(plan, float64(n-o.orbit.N()), later)) {
		return row, nil
	}
	if o.orbit == nil {
		later.stride = max(later.stride, later.rise)
		steps := math.Ldexp(float64(n), 2*o.failures) // each failure makes the next try dearer
		if later.rise == 0 || o.seen < strideRows || !o.pays(plan, steps, later) {
			return row, nil
		}
		if o.expected == 0 { // far more rows may come
			plan.Last = min(plan.Last, bigrec.MaxN/64) * 64
		}
		eta, err := search()
		if err != nil {
			return row, err
		}
		o.first = n
		if o.orbit, err = plan.Start(eta); err != nil {
			o.abandon()
		}
	}
	for o.orbit != nil && o.orbit.N() < n {
		if err := progress.Report(ctx, "orbit", o.orbit.N(), n); err != nil {
			return row, err
		}
		if row, err = o.orbit.Advance(); err != nil {
			o.abandon()
		} else if row.N() >= o.first {
			o.recent[row.N()%len(o.recent)] = row
		}
	}
	return row, nil
}

// pays reports whether the steps to the first row of the plan cost less than they save: on that row, and on the later
// ones if they keep its stride. Searches run on all cores, and steps on one.
func (o *orbitRows) pays(plan kernel.OrbitPlan, steps float64, later forecast) bool {
	if n := plan.First.N(); max(n-o.estimatedAt, o.estimatedAt-n) > n/16 {
		step, row := plan.Times()
		// cost.Solver counts on jumps, which hardly pay in the first thousands of steps.
		search := max(cost.Solver(plan.First, plan.Goal), float64(min(n, 4000))*2*cost.KernelStep(plan.Goal+min(plan.First.GuardBits(), cost.OrdinaryGuard)))
		o.step, o.saving, o.estimatedAt = step, (search-row)/float64(runtime.GOMAXPROCS(0)), n
	}
	return steps*o.step < o.saving+later.rows*max(o.saving-later.stride*o.step, 0)
}

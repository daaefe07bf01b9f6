package root

import (
	"runtime"
	"time"
)

// A partner is a goroutine that takes one of each two jobs of a search to a second core. An early sweep takes
// hardly longer than waking a thread does, so the two stay awake between jobs.
type partner struct {
	jobs chan func()
	done chan struct{}
}

// newPartner starts a partner, which runs until stop is called.
func newPartner() *partner {
	p := &partner{make(chan func(), 1), make(chan struct{}, 1)}
	go func() {
		for job := receiveSoon(p.jobs); job != nil; job = receiveSoon(p.jobs) {
			job()
			p.done <- struct{}{}
		}
	}()
	return p
}

func (p *partner) stop() { close(p.jobs) }

// each calls job with each i below n ≤ 2. A nil partner leaves both calls to the caller.
func (p *partner) each(n int, job func(i int)) {
	if p != nil && n == 2 {
		p.jobs <- func() { job(1) }
		defer receiveSoon(p.done)
		n = 1
	}
	for i := range n {
		job(i)
	}
}

// receiveSoon receives from c. It yields for a millisecond before it sleeps.
func receiveSoon[T func() | struct{}](c chan T) T {
	for start := time.Now(); len(c) == 0 && time.Since(start) < time.Millisecond; {
		runtime.Gosched()
	}
	return <-c
}

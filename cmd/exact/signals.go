package main

import (
	"os"
	"os/signal"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
)

const (
	// trapDelay spares a short run the threads that catching signals takes.
	trapDelay = 100 * time.Millisecond
	// gracePeriod is how long cancelled work may take to stop. At millions of bits one
	// multiplication takes longer, and a read may never return.
	gracePeriod = 400 * time.Millisecond
	// deliveryTime is how long the program waits to die of a signal that it sent itself.
	deliveryTime = 250 * time.Millisecond
)

// A trap catches the signals that end the program, so that it can clean up first.
type trap struct {
	caught atomic.Pointer[os.Signal]
}

// setSoon sets the trap after trapDelay, or when setNow is called. A signal then
// calls cancel, and exit after the gracePeriod.
func (t *trap) setSoon(cancel, exit func()) (setNow func()) {
	setNow = sync.OnceFunc(func() {
		signals := make(chan os.Signal, 1)
		signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
		if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
			signal.Notify(signals, syscall.SIGHUP)
		}
		go func() {
			t.caught.Store(new(<-signals))
			cancel()
			time.Sleep(gracePeriod)
			exit()
		}()
	})
	time.AfterFunc(trapDelay, setNow)
	return setNow
}

// raiseAgain ends the program by the SIGINT or SIGHUP that was caught, if any. A shell
// stops a loop only if its child died of the interrupt, and not if it exited with 130.
// It returns on Windows, and where the program was started with that signal ignored.
func (t *trap) raiseAgain() {
	caught := t.caught.Load()
	if caught == nil || *caught == syscall.SIGTERM {
		return
	}
	signal.Reset(*caught)
	self, err := os.FindProcess(os.Getpid())
	if err == nil && self.Signal(*caught) == nil {
		time.Sleep(deliveryTime)
	}
}
